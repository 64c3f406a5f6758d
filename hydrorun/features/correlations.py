"""Choosing lags from correlations in the training period. Series may hold NaN."""

from statistics import NormalDist

import numpy as np

from hydrorun.core.arrays import Array, at, lagged
from hydrorun.features.kendall import kendall_tau

_STRONG = 1 / 3
"""A delay is strong if its tau is this share of the largest. On a long record nearly every one is significant."""


def autocorrelation(values: Array, most: int) -> Array:
    """The autocorrelation at lags 0 to `most`, from the pairs that are present."""
    present = np.isfinite(values).astype(np.float64)
    centred = np.nan_to_num(values - np.nanmean(values))
    size = len(values)
    sums, pairs = (np.array([each[k:] @ each[: size - k] for k in range(most + 1)]) for each in (centred, present))
    # Without gaps this is the usual estimate, which divides every sum by the length.
    covariances = sums / np.maximum(pairs, 1) * (1 - np.arange(most + 1) / size)
    return np.asarray(covariances / covariances[0])


def partial_autocorrelation(values: Array, most: int) -> Array:
    """The partial autocorrelation at lags 1 to `most`: the last coefficient of each Yule–Walker autoregression."""
    r = autocorrelation(values, most)
    toeplitz = r[np.abs(np.subtract.outer(np.arange(most), np.arange(most)))]
    return np.array([np.linalg.lstsq(toeplitz[:k, :k], r[1 : k + 1])[0][-1] for k in range(1, most + 1)])


def own_lags(values: Array, most: int) -> list[int]:
    """The issue time, and the steps back whose partial autocorrelation is outside a joint 95% band."""
    band = NormalDist().inv_cdf(1 - 0.025 / most) / np.sqrt(np.isfinite(values).sum())
    return sorted({0, *np.flatnonzero(np.abs(partial_autocorrelation(values, most)) > band).tolist()})


def surprises(values: Array, lags: list[int]) -> Array:
    """For each issue time, what a regression on the series' own lags fails to tell about the next step."""
    steps = np.arange(len(values))
    design, following = np.column_stack([lagged(values, steps, lags), np.ones(len(values))]), at(values, steps + 1)
    rows = np.isfinite(design).all(axis=1) & np.isfinite(following)
    return np.asarray(following - design @ np.linalg.lstsq(design[rows], following[rows])[0])


def delays(driver: Array, response: Array, most: int) -> list[int]:
    """The steps back at which Kendall's tau with the response is strong, and significant at a joint 5%."""
    strengths = np.zeros(most)
    for lag in range(most):
        earlier = at(driver, np.arange(len(driver)) - lag)
        rows = np.isfinite(earlier) & np.isfinite(response)
        if rows.sum() > 3 and np.ptp(earlier[rows]) > 0 and np.ptp(response[rows]) > 0:
            tau, p = kendall_tau(earlier[rows], response[rows])
            strengths[lag] = abs(tau) if p < 0.05 / most else 0
    return [int(lag) for lag in np.flatnonzero((strengths > 0) & (strengths >= _STRONG * strengths.max()))]

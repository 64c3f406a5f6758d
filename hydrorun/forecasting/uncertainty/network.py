"""The pretrained network's own distribution, stretched as far as its recent errors on this river show it must be."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np
import pandas as pd

from hydrorun.features.arrays import Array, at
from hydrorun.forecasting.uncertainty.cases import Cases
from hydrorun.forecasting.uncertainty.distribution import (
    Distribution,
    bound_probabilities,
    limits,
    probabilities_for,
    through,
)
from hydrorun.spec.pretraining import PROBABILITIES

WINDOW = 365
"""Errors."""
_LEAST = 60
_STRETCH = (0.5, 4.0)
_HEADROOM = 5
"""Times the usual ceiling, as a short record may have seen no real flood yet."""
_LOW, _MIDDLE, _HIGH = (PROBABILITIES.index(each) for each in (0.05, 0.5, 0.95))


def stretches(past: Array, series: Array, horizon: int) -> Array:
    """(steps, 2): the factor for the lower and the upper side, from the errors that were known at each step.

    `past` is (steps, PROBABILITIES), as the network gave them; NaN where it gave none, or had been tuned on the step.
    """
    observed = at(series, np.arange(len(series)) + horizon)
    issues = np.flatnonzero(np.isfinite(observed + past[:, _MIDDLE]))
    own, roots = past[issues], np.sqrt(observed[issues].clip(min=0))
    errors = np.where(roots > 0, roots - own[:, _MIDDLE], np.nan)  # dry days are easy, and would narrow the rest
    widths = own[:, [_LOW, _HIGH]] - own[:, [_MIDDLE]]
    scores = pd.DataFrame(errors[:, None] / np.where(widths != 0, widths, np.nan), index=issues + horizon)
    factors = scores.rolling(WINDOW, min_periods=_LEAST).quantile(PROBABILITIES[_HIGH], interpolation="higher")
    return np.asarray(factors.reindex(range(len(series)), method="ffill").fillna(1.0).clip(*_STRETCH))


def network_distribution(cases: Cases, quantiles: Array, stretch: Array, levels: Sequence[float]) -> Distribution:
    """`quantiles` is (cases, PROBABILITIES), of the root of the flow, and `stretch` is (cases, 2)."""
    probabilities, middle = probabilities_for(levels), quantiles[:, [_MIDDLE]]
    sides = np.where(probabilities < 0.5, stretch[:, :1], stretch[:, 1:])
    flows = (middle + sides * ((quantiles - middle) @ _interpolation(probabilities))).clip(min=0) ** 2
    fixed = {}
    for probability in bound_probabilities(levels).values():  # an interval holds its own forecast
        place, outer = probabilities.tolist().index(probability), np.minimum if probability < 0.5 else np.maximum
        fixed[place] = outer(flows[:, place], cases.forecast)
    floor, ceiling = limits(cases, np.full(2, np.nan))
    return Distribution(probabilities, through(flows, fixed).clip(floor[:, None], _HEADROOM * ceiling[:, None]))


def _interpolation(probabilities: Array) -> Array:
    """(PROBABILITIES, probabilities): straight lines on normal probability paper, continued beyond the ends."""
    normal = np.vectorize(NormalDist().inv_cdf)
    known, wanted = normal(PROBABILITIES), normal(probabilities.clip(1e-4, 1 - 1e-4))
    right = np.searchsorted(known, wanted).clip(1, len(known) - 1)
    share, columns = (wanted - known[right - 1]) / np.diff(known)[right - 1], np.arange(len(wanted))
    matrix = np.zeros((len(known), len(wanted)))
    matrix[right - 1, columns], matrix[right, columns] = 1 - share, share
    return matrix

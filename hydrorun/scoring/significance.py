"""Whether a difference between forecasters is more than the luck of one test period.

Errors come in runs, a flood at a time, so both methods first ask how many independent pieces the samples are worth.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr, stdtrit

from hydrorun.scoring.metrics import Array, Sample

RESAMPLES = 2000
LEAST_SAMPLES = 20
RESAMPLED = ("RMSE", "NSE", "Gbench")
FEW_SAMPLES, LONG_RUNS, FEW_FLOODS = (
    "there are too few samples",
    "the errors change too slowly to be tested on so short a period",
    "the difference comes from only a few floods",
)
"""Why no verdict is possible."""

_LEAST_PIECES = 3
_LEAST_FLOODS = 5
"""Even if all favour one forecaster, fewer do so by luck more often than one time in twenty."""
_FLOODS_FOR_SHORT_BLOCKS = 8
_FLAT_SHARE = 0.4
"""The spectrum is taken as flat up to this share of the frequency at which its power halves."""


def independent_pieces(values: Array, horizon: int) -> int:
    """How many of a series' slowest cosine waves show its long-run variance: fewer, the longer its memory.

    The most is the usual rule for the equal-weighted cosine estimate. Memory is judged by the first lag.
    """
    count, centred = len(values), values - values.mean()
    memory = float(centred[1:] @ centred[:-1] / (centred @ centred)) if centred.any() else 0.0
    memory = min(max(memory + (1 + 3 * memory) / count, 1e-3), 1 - 1e-6)  # a short series understates its memory
    flat = _FLAT_SHARE * count * (1 - memory) / (math.pi * math.sqrt(memory))
    return int(min(0.4 * count ** (2 / 3), flat, count / (2 * horizon)))


def effective_floods(values: Array) -> float:
    """How many spells of equal weight the values' sum is worth: 1 if a single flood makes all of it."""
    length = max(1, min(math.isqrt(len(values)), len(values) // 20))
    sizes = np.abs(np.add.reduceat(values, np.arange(0, len(values), length)))
    return float(sizes.sum() ** 2 / (sizes @ sizes)) if sizes.any() else float(len(sizes))


def block_length(squared_errors: Array, horizon: int) -> int:
    """√n; twice that where a few floods make the error; more if the errors' memory asks. At least four blocks fit."""
    count = len(squared_errors)
    usual = math.isqrt(count) * (2 if effective_floods(squared_errors) < _FLOODS_FOR_SHORT_BLOCKS else 1)
    return max(1, min(max(usual, count // max(1, independent_pieces(squared_errors, horizon))), count // 4))


def block_starts(count: int, length: int) -> np.ndarray:
    """(resamples, blocks)."""
    return np.random.default_rng([count, length]).integers(count, size=(RESAMPLES, count // length))


def bootstrap(sample: Sample, horizon: int) -> dict[str, Array]:
    """Values of RMSE, NSE and Gbench whose percentiles are the bounds of a studentised circular block bootstrap.

    All three are ratios of sums. Plain percentiles would be too low, as most test periods lack the rare great flood.
    """
    assert sample.persistence is not None
    errors, benchmark = ((sample.observed - each) ** 2 for each in (sample.forecast, sample.persistence))
    length = block_length(errors, horizon)

    def ratio(divisor: Array) -> Array:
        return _studentised_ratios(errors, divisor, length)

    return {
        "RMSE": np.sqrt(ratio(np.ones(len(errors)))),
        "NSE": 1 - ratio((sample.observed - sample.observed.mean()) ** 2),
        "Gbench": 1 - ratio(benchmark),
    }


def _studentised_ratios(above: Array, below: Array, length: int) -> Array:
    """Σabove / Σbelow, moved on a log scale by each resample's own t statistic. NaN where a resample has no sum."""
    starts = block_starts(len(above), length)
    if not below.any() or not above.any():
        return np.full(len(starts), 0.0 if below.any() else np.nan)
    blocks = [np.convolve(np.append(each, each[: length - 1]), np.ones(length), "valid") for each in (above, below)]
    estimate, drawn = math.log(above.sum() / below.sum()), [each[starts] for each in blocks]
    error = math.sqrt(np.mean((blocks[0] / blocks[0].mean() - blocks[1] / blocks[1].mean()) ** 2) / starts.shape[1])
    if error < 1e-12:
        return np.full(len(starts), math.exp(estimate))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        sums = [each.sum(axis=1, keepdims=True) for each in drawn]
        own_errors = np.linalg.norm(drawn[0] / sums[0] - drawn[1] / sums[1], axis=1)
        return np.asarray(np.exp(estimate - (np.log(sums[0] / sums[1])[:, 0] - estimate) / own_errors * error))


def interval(values: Array, confidence: float) -> tuple[float, float]:
    """The middle share of the resamples that have a value."""
    known = values[np.isfinite(values)]
    if len(known) < len(values) / 2:
        return math.nan, math.nan
    low, high = np.quantile(known, [(1 - confidence) / 2, (1 + confidence) / 2])
    return float(low), float(high)


@dataclass(frozen=True)
class Difference:
    """The RMSE of one forecaster less that of another, and its test."""

    extra: float
    statistic: float = math.nan
    p: float = math.nan
    error: float = math.nan
    """The standard error of `extra`."""
    pieces: int = 1
    obstacle: str | None = None
    """Why there is no test, if there is none."""

    def bounds(self, confidence: float) -> tuple[float, float]:
        """They leave 0 out exactly when the test finds a difference."""
        margin = float(stdtrit(self.pieces, (1 + confidence) / 2)) * self.error
        return self.extra - margin, self.extra + margin


def difference(observed: Array, first: Array, second: Array, horizon: int) -> Difference:
    """Diebold and Mariano's (1995) test of squared errors, two-sided.

    The variance is the mean power of the slowest cosine waves, and Student's t has as many degrees of freedom.
    """
    errors = [(observed - each) ** 2 for each in (first, second)]
    if not len(observed):
        return Difference(math.nan, obstacle=FEW_SAMPLES)
    rmse, losses = [math.sqrt(each.mean()) for each in errors], errors[0] - errors[1]
    extra, count = rmse[0] - rmse[1], len(losses)
    if np.abs(first - second).max() <= 1e-9 * np.abs(observed).max():
        return Difference(0.0, 0.0, 1.0, 0.0)
    if count < LEAST_SAMPLES:
        return Difference(extra, obstacle=FEW_SAMPLES)
    if effective_floods(losses) < _LEAST_FLOODS:
        return Difference(extra, obstacle=FEW_FLOODS)
    if (pieces := independent_pieces(losses, horizon)) < min(_LEAST_PIECES, int(0.4 * count ** (2 / 3))):
        return Difference(extra, obstacle=LONG_RUNS)
    waves = np.fft.rfft(np.append(losses, losses[::-1]))[1 : pieces + 1]  # mirrored, a series has only cosines
    error = math.sqrt(np.mean(np.abs(waves) ** 2) / 2) / count
    statistic = float(losses.mean()) / error if error else math.copysign(math.inf, extra) if extra else 0.0
    return Difference(extra, statistic, float(2 * stdtr(pieces, -abs(statistic))), error / sum(rmse), pieces)


def diebold_mariano(observed: Array, first: Array, second: Array, horizon: int) -> tuple[float, float]:
    """The statistic, positive if `first` has the larger errors, and its p. Both are NaN without a verdict."""
    found = difference(observed, first, second, horizon)
    return found.statistic, found.p


def holm(values: Sequence[float]) -> list[float]:
    """p-values adjusted for being several (Holm 1979). NaN, for a test that was not made, stays and is not counted."""
    ps = np.array(values, dtype=float)
    order = np.argsort(ps, kind="stable")[: int(np.isfinite(ps).sum())]
    ps[order] = np.minimum(np.maximum.accumulate(ps[order] * np.arange(len(order), 0, -1)), 1)
    return list(ps.tolist())

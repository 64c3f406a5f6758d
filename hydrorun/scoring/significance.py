"""Whether a difference between forecasters is more than the luck of one test period.

Errors come in runs, a flood at a time, so every method first asks how many independent pieces the samples are worth.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import stdtr, stdtrit

from hydrorun.scoring import sign_flip
from hydrorun.scoring.metrics import Array, Sample

RESAMPLES = 2000
"""How many times the bootstrap draws a new test period."""
LEAST_SAMPLES = 20
"""With fewer forecasts than this there is no test."""
RESAMPLED = ("RMSE", "NSE", "Gbench")
"""The metrics that `bootstrap` gives bounds for."""

# Why no verdict is possible.
FEW_SAMPLES = "there are too few samples"
LONG_RUNS = "the errors change too slowly to be tested on so short a period"
FEW_FLOODS = "the difference comes from only a few floods"

# The tests, as the column `test` of a report has them.
DIEBOLD_MARIANO = "Diebold-Mariano"
SIGN_FLIP = "sign-flip"
RATIO = "ratio"

_LEAST_PIECES = 3
"""A test needs so many independent pieces, unless the series is too short to have them even without any memory."""
_MANY_FLOODS = 8
"""A sum that is worth fewer floods is far from normal. Its test is by sign flips, and its bootstrap has long blocks."""
_MOST_BLOCKS = 32
"""The sign-flip test has no more blocks than this, so that a flood of a long period is seldom cut in two."""
_RATIO_LEVEL = 0.05
"""The ratio of two RMSEs decides only where its p is below this, and that of the usual test is not."""
_FLAT_SHARE = 0.4
"""The spectrum is taken as flat up to this share of the frequency at which its power halves."""


def _usual_pieces(count: int) -> float:
    """How many waves the usual rule for the equal-weighted cosine estimate takes from a series of `count` values."""
    return float(0.4 * count ** (2 / 3))


def _memory(values: Array) -> float:
    """A series' autocorrelation at the first lag, corrected for its length and kept strictly between 0 and 1."""
    centred = values - values.mean()
    measured = float(centred[1:] @ centred[:-1] / (centred @ centred)) if centred.any() else 0.0
    corrected = measured + (1 + 3 * measured) / len(values)  # a short series understates its memory
    return min(max(corrected, 1e-3), 1 - 1e-6)


def independent_pieces(values: Array, horizon: int) -> int:
    """How many of a series' slowest cosine waves show its long-run variance: fewer, the longer its memory.

    There are never more than the usual rule takes, nor more than one for every two spans of the `horizon`.
    """
    count = len(values)
    memory = _memory(values)
    in_flat_spectrum = _FLAT_SHARE * count * (1 - memory) / (math.pi * math.sqrt(memory))
    return int(min(_usual_pieces(count), in_flat_spectrum, count / (2 * horizon)))


def effective_floods(values: Array) -> float:
    """How many spells of equal weight the values' sum is worth: 1 if a single flood makes all of it.

    A spell is √n steps long, or shorter where that would give fewer than 20 spells.
    """
    spell_length = max(1, min(math.isqrt(len(values)), len(values) // 20))
    sizes = np.abs(np.add.reduceat(values, np.arange(0, len(values), spell_length)))
    if not sizes.any():
        return float(len(sizes))
    return float(sizes.sum() ** 2 / (sizes @ sizes))


def block_length(squared_errors: Array, horizon: int) -> int:
    """How many steps in a row the bootstrap draws at a time.

    That is √n; twice that where a few floods make the error; more if the errors' memory asks. At least four blocks fit.
    """
    count = len(squared_errors)
    usual = math.isqrt(count)
    if effective_floods(squared_errors) < _MANY_FLOODS:
        usual *= 2
    piece_length = count // max(1, independent_pieces(squared_errors, horizon))
    return max(1, min(max(usual, piece_length), count // 4))


def block_starts(count: int, length: int) -> np.ndarray:
    """The random first step of each block, as (resamples, blocks), for `count` steps in blocks of `length`.

    The same arguments always give the same draws.
    """
    return np.random.default_rng([count, length]).integers(count, size=(RESAMPLES, count // length))


def bootstrap(sample: Sample, horizon: int) -> dict[str, Array]:
    """Values of RMSE, NSE and Gbench whose percentiles are the bounds of a studentised circular block bootstrap.

    All three are ratios of sums. Plain percentiles would be too low, as most test periods lack the rare great flood.
    """
    assert sample.persistence is not None
    errors = (sample.observed - sample.forecast) ** 2
    errors_of_the_mean = (sample.observed - sample.observed.mean()) ** 2
    errors_of_persistence = (sample.observed - sample.persistence) ** 2
    length = block_length(errors, horizon)
    return {
        "RMSE": np.sqrt(_studentised_ratios(errors, np.ones(len(errors)), length)),
        "NSE": 1 - _studentised_ratios(errors, errors_of_the_mean, length),
        "Gbench": 1 - _studentised_ratios(errors, errors_of_persistence, length),
    }


def _block_sums(values: Array, length: int) -> Array:
    """For each step, the sum of the `length` values from it on. After the last value comes the first again."""
    return np.convolve(np.append(values, values[: length - 1]), np.ones(length), "valid")


def _studentised_ratios(above: Array, below: Array, length: int) -> Array:
    """For each resample in blocks of `length`: Σabove / Σbelow, moved on a log scale by the resample's t statistic.

    It is NaN where a resample has no sum.
    """
    if not below.any():
        return np.full(RESAMPLES, np.nan)
    if not above.any():
        return np.zeros(RESAMPLES)
    starts = block_starts(len(above), length)
    blocks_above = _block_sums(above, length)
    blocks_below = _block_sums(below, length)

    log_ratio = math.log(above.sum() / below.sum())
    influences = blocks_above / blocks_above.mean() - blocks_below / blocks_below.mean()
    standard_error = math.sqrt(np.mean(influences**2) / starts.shape[1])
    if standard_error < 1e-12:  # every block has the same ratio, but for rounding
        return np.full(RESAMPLES, math.exp(log_ratio))

    drawn_above = blocks_above[starts]
    drawn_below = blocks_below[starts]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        sums_above = drawn_above.sum(axis=1, keepdims=True)
        sums_below = drawn_below.sum(axis=1, keepdims=True)
        own_errors = np.linalg.norm(drawn_above / sums_above - drawn_below / sums_below, axis=1)
        t_statistics = (np.log(sums_above / sums_below)[:, 0] - log_ratio) / own_errors
        return np.asarray(np.exp(log_ratio - t_statistics * standard_error))


def interval(values: Array, confidence: float) -> tuple[float, float]:
    """The low and high bound of the middle share `confidence` of the finite `values`; NaN if under half are finite."""
    known = values[np.isfinite(values)]
    if len(known) < len(values) / 2:
        return math.nan, math.nan
    low, high = np.quantile(known, [(1 - confidence) / 2, (1 + confidence) / 2])
    return float(low), float(high)


@dataclass(frozen=True)
class Difference:
    """The RMSE of one forecaster less that of another, and its test."""

    extra: float
    """The first forecaster's RMSE less the second's."""
    statistic: float = math.nan
    """Diebold and Mariano's t, positive if the first forecaster has the larger errors; NaN in other tests."""
    p: float = math.nan
    error: float = math.nan
    """The standard error of `extra`."""
    pieces: int = 1
    """The degrees of freedom of `statistic`."""
    obstacle: str | None = None
    """Why there is no test, if there is none."""
    test: str = DIEBOLD_MARIANO
    """The test that gave `p`."""
    subsets: Array | None = field(default=None, compare=False, repr=False)
    """In a sign-flip test, what each subset of the blocks makes of `extra`."""

    def bounds(self, confidence: float) -> tuple[float, float]:
        """The low and high confidence bound of `extra`. They leave 0 out exactly when the test finds a difference."""
        if self.subsets is not None:
            return sign_flip.bounds(self.subsets, confidence)
        margin = float(stdtrit(self.pieces, (1 + confidence) / 2)) * self.error
        return self.extra - margin, self.extra + margin


def difference(observed: Array, first: Array, second: Array, horizon: int) -> Difference:
    """How the RMSE of the `first` forecasts differs from that of the `second`, both made `horizon` steps ahead.

    The test is of squared errors, and two-sided. It is Diebold and Mariano's where many floods make the difference,
    and by sign flips where few do. Where neither finds a difference, an overwhelming ratio of the RMSEs still does.
    """
    count = len(observed)
    if not count:
        return Difference(math.nan, obstacle=FEW_SAMPLES)
    differ_only_by_rounding = np.abs(first - second) <= 1e-9 * np.abs(observed).max()
    if differ_only_by_rounding.all():
        return Difference(extra=0.0, statistic=0.0, p=1.0, error=0.0)

    first_errors = (observed - first) ** 2
    errors = _SquaredErrors(first_errors, np.where(differ_only_by_rounding, first_errors, (observed - second) ** 2))
    if count < LEAST_SAMPLES:
        return Difference(errors.extra, obstacle=FEW_SAMPLES)

    pieces = independent_pieces(errors.losses, horizon)
    if pieces < min(_LEAST_PIECES, int(_usual_pieces(count))):
        found = Difference(errors.extra, obstacle=LONG_RUNS)
    elif effective_floods(errors.losses) < _MANY_FLOODS:
        found = _sign_flip_test(errors, pieces, horizon)
    else:
        found = _diebold_mariano_test(errors, pieces)

    by_ratio = _ratio_test(errors)
    is_undecided = found.obstacle is not None or found.p >= _RATIO_LEVEL
    return by_ratio if is_undecided and by_ratio.p < _RATIO_LEVEL else found


@dataclass(frozen=True, eq=False)
class _SquaredErrors:
    """Those of two forecasters, on the same samples."""

    first: Array
    second: Array

    @property
    def losses(self) -> Array:
        """By how much the first forecaster is worse on each sample."""
        return self.first - self.second

    @property
    def rmses(self) -> tuple[float, float]:
        return math.sqrt(self.first.mean()), math.sqrt(self.second.mean())

    @property
    def extra(self) -> float:
        """The first forecaster's RMSE less the second's. It is also the mean of the `losses` over the RMSEs' sum."""
        first, second = self.rmses
        return first - second


def _diebold_mariano_test(errors: _SquaredErrors, pieces: int) -> Difference:
    """Diebold and Mariano's (1995) test, with the variance from so many cosine waves and as many degrees of freedom."""
    error = _standard_error_of_mean(errors.losses, pieces)
    if error:
        statistic = float(errors.losses.mean()) / error
    elif errors.extra:
        statistic = math.copysign(math.inf, errors.extra)
    else:
        statistic = 0.0
    p = float(2 * stdtr(pieces, -abs(statistic)))
    return Difference(errors.extra, statistic, p, error / sum(errors.rmses), pieces)


def _sign_flip_test(errors: _SquaredErrors, pieces: int, horizon: int) -> Difference:
    """The sign-flip test on blocks, of which there are at most two for each of the losses' independent `pieces`.

    Floods hide how long one forecaster stays ahead, so the memory of the losses relative to their size counts too.
    """
    sizes = errors.first + errors.second
    relative_losses = errors.losses / np.where(sizes > 0, sizes, 1)
    blocks = min(_MOST_BLOCKS, 2 * pieces, independent_pieces(relative_losses, horizon))
    blocks = max(blocks, sign_flip.LEAST_BLOCKS)
    if np.count_nonzero(sign_flip.block_sums(errors.losses, blocks)) < sign_flip.LEAST_BLOCKS:
        return Difference(errors.extra, obstacle=FEW_FLOODS)
    subsets = sign_flip.subset_means(errors.losses, blocks) / sum(errors.rmses)
    return Difference(errors.extra, p=sign_flip.p_value(subsets), test=SIGN_FLIP, subsets=subsets)


def _ratio_test(errors: _SquaredErrors) -> Difference:
    """The F test of the RMSEs' ratio, as if the whole period were worth one sample. It gives no bounds.

    It needs nothing of the errors' memory, but p is below 0.05 only if one RMSE is over 25 times the other.
    """
    smaller, larger = sorted(errors.rmses)
    p = 4 / math.pi * math.atan2(smaller, larger) if larger else 1.0
    return Difference(errors.extra, p=p, test=RATIO)


def _standard_error_of_mean(values: Array, pieces: int) -> float:
    """The standard error of a series' mean, from the mean power of its slowest cosine waves, `pieces` in number."""
    mirrored = np.append(values, values[::-1])  # which has only cosines
    waves = np.fft.rfft(mirrored)[1 : pieces + 1]
    return math.sqrt(np.mean(np.abs(waves) ** 2) / 2) / len(values)


def holm(values: Sequence[float]) -> list[float]:
    """p-values adjusted for being several (Holm 1979). NaN, for a test that was not made, stays and is not counted."""
    ps = np.array(values, dtype=float)
    tests_made = int(np.isfinite(ps).sum())
    smallest_first = np.argsort(ps, kind="stable")[:tests_made]
    multiplied = ps[smallest_first] * np.arange(tests_made, 0, -1)
    ps[smallest_first] = np.minimum(np.maximum.accumulate(multiplied), 1)
    return list(ps.tolist())

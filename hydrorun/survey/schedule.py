"""The daily and weekly cycles of a record whose step is under a day, as of snowmelt or below a power station."""

import numpy as np

from hydrorun.features.cycles import SECONDS
from hydrorun.stations.record import Array, Record

_LEAST_CYCLES = 3
"""A cycle is looked for only if the training period holds so many of it."""
_REPEATS = 0.25
"""The correlation of a change with the one a cycle before it, above which the series keeps a schedule."""


def _cycle_steps(record: Record) -> dict[str, int]:
    """The number of steps in a day and in a week, for each that is a whole number. Empty for steps of a day or more."""
    if record.step.whole_days:
        return {}
    size = record.step.size
    return {name: seconds // size for name, seconds in SECONDS.items() if seconds % size == 0}


def schedule_lags(record: Record, training: int, horizons: list[int]) -> dict[str, list[int]]:
    """For each cycle that the target repeats, the lags that hold the issue time and the valid times of an earlier one.

    It is judged on the first `training` steps. The week counts only where it tells more than the day.
    """
    values = record.observed[record.target][:training]
    changes = values[min(horizons) :] - values[: -min(horizons)]
    to_beat = _REPEATS
    lags = {}
    for name, steps in _cycle_steps(record).items():
        if training < _LEAST_CYCLES * steps:
            continue
        correlation = _repetition(changes, steps)
        if correlation > to_beat:
            lags[name] = _lags_a_cycle_before(steps, horizons)
            to_beat = correlation
    return lags


def _lags_a_cycle_before(steps: int, horizons: list[int]) -> list[int]:
    """For each horizon, the lags of the valid time and the issue time in the last past cycle of so many `steps`."""
    lags = []
    for horizon in horizons:
        valid = -horizon % steps
        lags += [valid, valid + horizon]
    return lags


def _repetition(changes: Array, lag: int) -> float:
    """The correlation of the `changes` with those `lag` steps before.

    Floods are cut down first, for a few of them would outweigh any schedule.
    """
    most = np.nanquantile(np.abs(changes), 0.95) or np.inf
    cut = changes.clip(-most, most)
    return paired_correlation(cut[lag:], cut[:-lag])


def paired_correlation(one: Array, other: Array) -> float:
    """The correlation of two series where both have values. 0 if they never do, or if either is constant there."""
    pairs = np.stack([one, other])
    pairs = pairs[:, np.isfinite(pairs).all(axis=0)]
    if not pairs.size or not pairs.std(axis=1).all():
        return 0.0
    return float(np.asarray(np.corrcoef(pairs))[0, 1])

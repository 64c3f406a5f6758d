"""Readings that lie so far beyond all the others of their column that they are taken for faults of the gauge.

The limits are wide, for a record flood must pass. `python -m benchmarks.plausibility` counts the real readings that
they reject.
"""

from typing import NamedTuple

import numpy as np

from hydrorun.core.arrays import Array, Mask
from hydrorun.stations.processing.gaps import runs
from hydrorun.stations.record import Record
from hydrorun.stations.roles import RAIN, TEMP, observed_rain
from hydrorun.stations.step import DAY, HOUR, Step

# A reading's size is its distance from its column's median. Each limit is a multiple of the largest other size.
_OVERFLOW = 1.5
"""For a number that a logger writes when it overflows."""
_STRICT = 3
"""For a temperature; for rain that is also a cloudburst; and for a flow that comes with no rain and is gone at once."""
_MIDDLING = 10
"""For any other rain, and for a flow that comes with no rain."""
_LENIENT = 30
"""For a flow that may have followed rain, and for several different readings in a row."""
_AFTER_RAIN = 1000
"""For a flow that does follow heavy rain."""
_SHORT_WEATHER, _SHORT_RIVER = 4, 30
"""The limits are so many times as wide where the record has seen less than a year of weather, or of running water.

A flashy river counts as such a record, since its next flood may dwarf all that it has had.
"""
_FLASHY = 0.01
"""A river is flashy if it has less than this share of its `_HIGH_WATER` on a quarter of its days."""

_GONE = 20
"""A reading is gone at once if it is so many times the size of the readings on both sides."""
_HEAVY_RAIN = 0.98
_HIGH_WATER = 0.99
"""The quantiles of a record from which rain explains a flood, and a flood bears out rain."""
_ANSWER = 3 * DAY
"""The seconds in which a river answers rain."""
_LEAST_OTHERS = 30


class Fault(NamedTuple):
    """Steps in a row at which a column has impossible readings."""

    column: str
    start: int
    stop: int


def find_faults(record: Record, column: str) -> list[Fault]:
    """The faults of one column, oldest first. Only steps of the `record` have a say, so cut it at the time in hand."""
    values = record.observed[column]
    if np.isfinite(values).sum() <= _LEAST_OTHERS:
        return []
    sizes = np.abs(values - np.nanmedian(values))
    for largest_other in _sizes_below_a_gap(sizes):  # only a fault is left out of what the others are judged by
        above = [Fault(column, start, stop) for start, stop in runs(sizes > largest_other)]
        if all(_is_beyond_belief(record, each, sizes, largest_other) for each in above):
            return above
    return []


def _is_beyond_belief(record: Record, readings: Fault, sizes: Array, largest_other: float) -> bool:
    """Whether each of some readings in a row is beyond their limit. Those that differ bear each other out."""
    steps, limit = slice(readings.start, readings.stop), _limit(record, readings, sizes)
    if np.ptp(record.observed[readings.column][steps]):
        limit = max(limit, _LENIENT)
    return bool(sizes[steps].min() > largest_other * limit)


def is_rain(record: Record, name: str) -> bool:
    """Whether a column comes in bursts, as rain does: by its heading, or as an input that is summed and is no flow."""
    column = record.columns[name]
    return column.kind == RAIN or (column.total and column.kind is None and name != record.target)


def is_impossible_rain(record: Record, column: str, values: Array) -> Mask:
    """Which of some further `values` for a column of rain would be faults, if nothing bore them out."""
    past = record.observed[column]
    widening = 1 if _spans_a_year(np.isfinite(past), record.step) else _SHORT_WEATHER
    limits = [
        _OVERFLOW if _is_an_overflow(value) else _rain_limit(value, record.step) * widening for value in values.ravel()
    ]
    return np.asarray(values > np.reshape(limits, values.shape) * np.nanmax(past))


def _sizes_below_a_gap(sizes: Array) -> list[float]:
    """Each of the largest few sizes that lies well below the next larger one, the smallest first."""
    ranked = np.sort(sizes[sizes > 0])[::-1][: max(3, len(sizes) // 200) + 1]
    return sorted(ranked[1:][ranked[:-1] > _OVERFLOW * ranked[1:]].tolist())


def _limit(record: Record, fault: Fault, sizes: Array) -> float:
    """How many times the size of every other reading this one may be, and still be believed."""
    values = record.observed[fault.column]
    value, is_present = float(values[fault.start]), np.isfinite(values)
    if _is_an_overflow(value):
        return _OVERFLOW
    if is_rain(record, fault.column):
        limit = _MIDDLING if _river_answers(record, fault) else _rain_limit(value, record.step)
    elif record.columns[fault.column].kind == TEMP:
        limit = _STRICT
    else:
        limit = _river_limit(record, fault, sizes)
        is_known = _spans_a_year(is_present & (values != 0), record.step) and not _is_flashy(values)
        return limit if is_known else limit * _SHORT_RIVER
    return limit if _spans_a_year(is_present, record.step) else limit * _SHORT_WEATHER


def _is_flashy(values: Array) -> bool:
    """Whether a river is often all but dry, beside its floods."""
    low, high = np.nanquantile(np.abs(values), [0.25, _HIGH_WATER])
    return bool(low < _FLASHY * high)


def _is_an_overflow(value: float) -> bool:
    """Whether a number is 65535 or 32767, or a tenth or a hundredth of one, as it is written to any decimals."""
    return any(abs(abs(value) * scale - most) <= scale / 10 for most in (65535, 32767) for scale in (1, 10, 100))


def _rain_limit(value: float, step: Step) -> float:
    """Strict for a cloudburst, which is over 100 mm in an hour or 290 mm in a day. Less may be a dry place's storm."""
    cloudburst = 100 * max(1.0, step.seconds / HOUR) ** (1 / 3)
    return _STRICT if value > cloudburst else _MIDDLING


def _river_limit(record: Record, fault: Fault, sizes: Array) -> float:
    """The limit for a flow or a level, by the rain before it and the readings beside it."""
    rain = observed_rain(record)
    fallen = np.array([np.nan])
    if rain:
        fallen = record.observed[rain][max(0, fault.start + 1 - _steps_to_answer(record.step)) : fault.start + 1]
        if (fallen > np.nanquantile(record.observed[rain], _HEAVY_RAIN)).any():
            return _AFTER_RAIN
    if fault.start > 0 and fault.stop < len(sizes) and record.step.seconds <= DAY:  # a week can hold a whole flood
        beside = sizes[[fault.start - 1, fault.stop]]
        if (sizes[fault.start] > _GONE * beside).all():
            return _STRICT
    return _LENIENT if np.isnan(fallen).any() else _MIDDLING


def _river_answers(record: Record, rain: Fault) -> bool:
    """Whether the target rose to high water with this rain, or soon after."""
    if rain.column == record.target:
        return False
    river = record.observed[record.target]
    after = river[rain.start : rain.start + _steps_to_answer(record.step)]
    return bool((after > np.nanquantile(river, _HIGH_WATER)).any())


def _steps_to_answer(step: Step) -> int:
    return max(2, int(_ANSWER // step.seconds))


def _spans_a_year(counted: Mask, step: Step) -> bool:
    """Whether the steps that are marked add up to a year."""
    return bool(counted.sum() * step.seconds >= 365 * DAY)

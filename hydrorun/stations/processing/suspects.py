"""Values that may be faults of the gauge. They are pointed out, never changed."""

from collections.abc import Iterator, Mapping

import numpy as np

from hydrorun.spec.operation import Threshold
from hydrorun.stations.columns import Column
from hydrorun.stations.processing.gaps import runs
from hydrorun.stations.record import Array, Record
from hydrorun.stations.step import DAY, Step, iso

_JUMP = 5
_LEAP = 20
_BACK_TO = 1.3


def spikes(values: Array, rain: Array | None, step: Step) -> list[int]:
    """Single steps far above or below both neighbours, which agree. A real flood follows rain, and recedes."""
    before, now, after = values[:-2], values[1:-1], values[2:]
    low, high = np.minimum(before, after), np.maximum(before, after)
    usual = float(np.nanmean(np.abs(values)))
    level = high - low <= (_BACK_TO - 1) * np.abs(high) + 0.01 * usual
    up = (now > _JUMP * high) & (now - high > 2 * usual)
    down = (now < low / _JUMP) & (low - now > usual / 4)
    if rain is not None:
        wet = np.nan_to_num(rain) > np.nanmean(rain)
        up &= ~(wet[:-2] | wet[1:-1]) | (now > 2 * np.nanquantile(values, 0.999))
    fine = not step.months and step.size <= DAY  # a week or a month can hold a whole flood
    return [int(i) + 1 for i in np.flatnonzero(level & (down | (up & (fine | (now > 10 * _JUMP * high)))))]


def flat_runs(values: Array, step: Step) -> list[tuple[int, int]]:
    """The start and length of each long run of one value other than 0: 14 days, 3 days of finer steps, or 4 longer."""
    least = 4 if step.months or step.size > DAY else 14 if step.size == DAY else max(14, 3 * DAY // step.size)
    same = (values[1:] == values[:-1]) & (values[1:] != 0)
    return [(start, stop - start + 1) for start, stop in runs(same) if stop - start + 1 >= least]


def threshold_warnings(thresholds: Mapping[str, Threshold], values: Array, column: Column) -> Iterator[str]:
    """On those that the series has always passed, or has never come near."""
    present = values[np.isfinite(values)]
    low, high = present.min(), present.max()
    for threshold in thresholds.values():
        passed = threshold.is_passed_by(present)
        is_far = not low - (high - low) / 2 <= threshold.value <= high + (high - low) / 2
        is_under_a_flow = threshold.side == "below" and 0 < threshold.value < low / 3
        if passed.mean() > 0.99 or is_far or is_under_a_flow:
            unit = column.unit or "the file's own unit"
            yield (
                f"A threshold is {threshold.side} {threshold.value:g}, but {column.name} has lain between "
                f"{low:.4g} and {high:.4g}, and {'nearly always' if passed.any() else 'never'} passed it. Check that "
                f"it is in {unit}, and convert it if not."
            )


def newest_value_warnings(record: Record, issue: int) -> list[str]:
    """The newest value has no neighbour after it yet, so a leap is all that can be seen of a spike."""
    values, name, when = record.observed[record.target][: issue + 1], record.target, iso(record.times[issue])
    if record.columns[name].total or issue == 0:
        return []
    if stuck := [length for start, length in flat_runs(values, record.step) if start + length > issue]:
        return [f"{name} has been {values[-1]:g} for {record.step.span(stuck[0])}. Check that the gauge is not stuck."]
    low, high = np.sort(values[-2:])
    if low >= 0 and high > _LEAP * low and high > np.nanmean(np.abs(values)):
        return [f"{name} goes from {values[-2]:.4g} to {values[-1]:.4g} in one step, at {when}. Check that reading."]
    return []

"""Values that may be faults of the gauge. They are pointed out, never changed."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from hydrorun.spec.operation import Threshold
from hydrorun.stations.columns import Column
from hydrorun.stations.kinds import SeriesKind, series_kind
from hydrorun.stations.processing.gaps import runs
from hydrorun.stations.record import Array, Record
from hydrorun.stations.step import DAY, Step, iso

_JUMP = 5
"""A spike is so many times its neighbours, and a leap of a level so many times any earlier change."""
_LEAP = 20
"""An outlier is so many times as far out as the rest, and a leap of a flow so many times the value beside it."""
_BACK_TO = 1.3
"""A spike's two neighbours agree to within about this factor."""
_LEAST_OTHERS = 10
"""How many ordinary values an outlier must stand apart from."""


def spikes(values: Array, rain: Array | None, step: Step) -> list[int]:
    """The single steps far above or below both neighbours, which agree. A real flood follows rain, and recedes."""
    before, now, after = values[:-2], values[1:-1], values[2:]
    low, high = np.minimum(before, after), np.maximum(before, after)
    usual = float(np.nanmean(np.abs(values)))
    neighbours_agree = high - low <= (_BACK_TO - 1) * np.abs(high) + 0.01 * usual
    up = (now > _JUMP * high) & (now - high > 2 * usual)
    down = (now < low / _JUMP) & (low - now > usual / 4)
    if rain is not None:
        wet = np.nan_to_num(rain) > np.nanmean(rain)
        follows_rain = wet[:-2] | wet[1:-1]
        up &= ~follows_rain | (now > 2 * np.nanquantile(values, 0.999))
    if step.seconds > DAY:  # a week or a month can hold a whole flood
        up &= now > 10 * _JUMP * high
    return [int(i) + 1 for i in np.flatnonzero(neighbours_agree & (down | up))]


def outliers(values: Array) -> NDArray[np.intp]:
    """The few steps that lie at least twenty times as far from the median as any other does."""
    present = np.isfinite(values)
    distance = np.abs(values - np.median(values[present])) if present.any() else values
    ranked = np.sort(distance[distance > 0])[::-1]
    most = min(max(3, int(present.sum()) // 200), len(ranked) - _LEAST_OTHERS)
    most = max(most, 0)
    leaps = np.flatnonzero(ranked[:most] > _LEAP * ranked[1 : most + 1])
    if not len(leaps):
        return leaps
    return np.flatnonzero(distance >= ranked[leaps[-1]])


def flat_runs(values: Array, step: Step) -> list[tuple[int, int]]:
    """The start and length of each suspiciously long run of one value other than 0."""
    least = _shortest_suspect_run(step)
    same = (values[1:] == values[:-1]) & (values[1:] != 0)
    found = [(start, stop - start + 1) for start, stop in runs(same)]
    return [(start, length) for start, length in found if length >= least]


def _shortest_suspect_run(step: Step) -> int:
    """How many equal values suggest a stuck gauge: 4 of a step longer than a day; else 14, and 3 days at least."""
    if step.seconds > DAY:
        return 4
    return max(14, 3 * DAY // step.size)


def threshold_warnings(thresholds: Mapping[str, Threshold], values: Array, column: Column) -> Iterator[str]:
    """A warning for each threshold that a column's values have nearly always passed, or have never come near."""
    present = values[np.isfinite(values)]
    low, high = present.min(), present.max()
    margin = (high - low) / 2
    kind = series_kind(column, present)
    for threshold in thresholds.values():
        passed = threshold.is_passed_by(present)
        is_far = not low - margin <= threshold.value <= high + margin
        is_under_a_flow = threshold.side == "below" and 0 < threshold.value < low / 3
        if passed.mean() > 0.99 or is_far or is_under_a_flow:
            unit = column.unit or "the file's own unit"
            yield (
                f"A threshold is {threshold.side} {threshold.value:.10g}, but {column.name} has lain between "
                f"{kind.text(low)} and {kind.text(high)}, and {'nearly always' if passed.any() else 'never'} passed "
                f"it. Check that it is in {unit}, and convert it if not."
            )


def newest_value_warnings(record: Record, issue: int) -> list[str]:
    """A warning, if the target is stuck at the step `issue` or has leapt to it. No later step has a say.

    The newest value has no neighbour after it yet, so a leap is all that can be seen of a spike.
    """
    name = record.target
    values = record.observed[name][: issue + 1]
    when = iso(record.times[issue])
    if record.columns[name].total or issue == 0:
        return []
    for start, length in flat_runs(values, record.step):
        if start + length > issue:
            span = record.step.span(length)
            return [f"{name} has been {values[-1]:.10g} for {span}. Check that the gauge is not stuck."]
    kind = record.kind_of(name, slice(issue + 1))
    if _ends_with_a_leap(values, kind):
        before, now = map(kind.text, values[-2:])
        return [f"{name} goes from {before} to {now} in one step, at {when}. Check that reading."]
    return []


def _ends_with_a_leap(values: Array, kind: SeriesKind) -> bool:
    """Whether the last two values are too far apart: by their ratio for a flow, and else by the earlier changes."""
    low, high = np.sort(values[-2:])
    if kind.is_flow:
        return bool(low >= 0 and high > _LEAP * low and high > np.nanmean(np.abs(values)))
    changes = np.abs(np.diff(values[:-1]))  # a ratio says nothing of a series whose 0 is a matter of choice
    return bool(np.isfinite(changes).sum() > 3 * _LEAST_OTHERS and high - low > _JUMP * np.nanmax(changes))

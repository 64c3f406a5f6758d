"""When each row of a table was observed, and where it lies on a regular step."""

from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hydrorun.core.errors import InputError, SpecError
from hydrorun.core.wording import counted
from hydrorun.spec.data import DataSpec, FileSpec
from hydrorun.stations.cells.dates import read_dates
from hydrorun.stations.cells.grid import infer_step, off_the_step, positions
from hydrorun.stations.cells.numbers import BadCell
from hydrorun.stations.parsing.table import Table
from hydrorun.stations.processing.gaps import runs
from hydrorun.stations.processing.resample import period_starts
from hydrorun.stations.reading.irregular import advised_step, irregular_times, is_uneven, period_values
from hydrorun.stations.reading.stamps import date_columns, on_local_days, stamps_of
from hydrorun.stations.record import Array
from hydrorun.stations.step import Step, iso

_OTHER_STEP_ROWS = 48
"""So many rows in succession at one longer interval are a change of step, not gaps."""
_FIRST_YEAR, _LAST_YEAR = 1800, 2100
"""Hardly a gauge was read before the first, and hardly a model is run beyond the last."""


@dataclass(frozen=True, eq=False)
class Timeline:
    """The times of a table's rows, and the regular grid of steps that they are put on."""

    columns: list[int]
    """The table's columns that hold the date and the time."""
    times: pd.DatetimeIndex
    """One for each row, in order."""
    step: Step
    grid: pd.DatetimeIndex
    """The label of each step."""
    issued: pd.DatetimeIndex
    """When each step of the grid is known."""
    places: NDArray[np.int64] | None
    """Where each distinct time lies on the grid; None for irregular times, of which a step holds several."""
    utc_offset: int | None

    def on_grid(self, values: Array, total: bool) -> Array:
        """One value a step, from one for each distinct time. Irregular ones are averaged, or a `total` summed."""
        if self.places is None:
            edges = self.step.grid(self.grid[0], len(self.grid) + 1)
            return period_values(self.times.unique(), values, edges, total)
        result = np.full(len(self.grid), np.nan)
        result[self.places] = values
        return result


def read_timeline(table: Table, spec: FileSpec, key: str, data: DataSpec, notes: list[str]) -> tuple[Table, Timeline]:
    """The table's rows from `data.start` to `data.end` in order of time, and their timeline. Adds to `notes`."""
    columns = date_columns(table, spec, key)
    try:
        dates = read_dates(stamps_of(table, columns), spec.date_format, key, spec.timezone, spec.calendar)
    except BadCell as bad:
        raise table.refusal(bad) from None
    dates = on_local_days(dates, table.headings[columns[0]], spec.timezone, key)
    if dates.note:
        notes.append(f"{table.file}: {dates.note}")
    table, times = _in_order(table, dates.times, data.start, data.end, notes)
    _note_implausible_years(table, times, key, notes)
    firsts = np.flatnonzero(~times.duplicated())
    rows = replace(table, lines=[table.lines[row] for row in firsts])
    try:
        step, grid, issued, places = _on_a_step(rows, times[firsts], data, notes)
    except BadCell as bad:
        raise rows.refusal(bad) from None
    if spec.step and Step.parse(spec.step) != step and places is not None:
        raise SpecError(
            f"{key}.step",
            f"{table.file} has dates of its own, which are {step.name}. Remove this key; for a longer step, use "
            "data.resample.",
        )
    return table, Timeline(columns, times, step, grid, issued, places, dates.utc_offset)


def _note_implausible_years(table: Table, times: pd.DatetimeIndex, key: str, notes: list[str]) -> None:
    """Notes the sorted `times` of a table if any is outside the plausible years, or all lie beyond next year."""
    is_odd = (times.year < _FIRST_YEAR) | (times.year > _LAST_YEAR)
    if is_odd.any() or times[0].year > date.today().year + 1:
        row = int(is_odd.argmax())
        problem = (
            f"{iso(times[row])} is an unlikely date for a reading; the file runs from the year {times[0].year} to "
            f"{times[-1].year}. If that is wrong, correct the dates, or set {key}.date_format or {key}.calendar."
        )
        notes.append(str(table.error(row, problem)))


class _Grid(NamedTuple):
    """A regular step for some distinct times. The fields are those of a `Timeline`."""

    step: Step
    grid: pd.DatetimeIndex
    issued: pd.DatetimeIndex
    places: NDArray[np.int64] | None


def _on_a_step(table: Table, times: pd.DatetimeIndex, data: DataSpec, notes: list[str]) -> _Grid:
    """The grid for sorted, distinct `times`, whose lines the table has: their own, or if irregular data.resample's."""
    step, labels = infer_step(times)
    off = off_the_step(step, labels)
    uneven = is_uneven(labels, step)
    wanted = Step.parse(data.resample) if data.resample else None
    if wanted and (off.any() or (uneven and data.coverage == 1 and wanted != step)):
        return _in_periods(table, times, wanted, notes)
    if off.any():
        raise irregular_times(times, step, off)
    places = positions(step, labels, times)
    if change := _change_of_step(step, places, labels):
        row, problem = change
        if wanted:
            first, last = _longest_on_one_step(places)
            if last - first < _OTHER_STEP_ROWS:  # no second step, but a few rows between
                return _in_periods(table, times, wanted, notes)
            start, end = times[first].isoformat(), times[last].isoformat()
            remedy = f"Keep to one step with data.start and data.end, such as {start} and {end}."
            raise BadCell(row, f"{problem}. {remedy}", {"data.start": start, "data.end": end})
        notes.append(str(table.error(row, f"{problem}, so most steps there are gaps.")))
    elif uneven and not wanted and len(times) > _OTHER_STEP_ROWS:
        notes.append(
            f"{table.file}: the times are irregular, so most of its {step.name} steps are gaps. To fill a longer "
            f"step, set data.resample to {advised_step(times).key}."
        )
    if moved := _seconds_astray(step, times, labels):
        notes.append(f"{table.file}: the times stray from the {step.name} step by up to {moved} s, and are put on it.")
    grid = step.grid(labels[0], int(places[-1]) + 1)
    issued = grid.to_numpy().copy()
    issued[places] = np.maximum(times.to_numpy(), labels.to_numpy())
    return _Grid(step, grid, pd.DatetimeIndex(issued), places)


def _seconds_astray(step: Step, times: pd.DatetimeIndex, labels: pd.DatetimeIndex) -> int:
    """The furthest that any time lies from its step's label. 0 for days or months, which may be read at any hour."""
    if step.whole_days and times.normalize().is_unique:
        return 0
    return int(np.abs(Step(1).ticks(times) - Step(1).ticks(labels)).max())


def _in_periods(table: Table, times: pd.DatetimeIndex, step: Step, notes: list[str]) -> _Grid:
    """The grid of the periods of `step` that irregular times span wholly. Each is issued in its last second."""
    starts = period_starts(step, times)
    edges = step.grid(starts[0], int(positions(step, starts, times)[-1]) + 1)
    if times[0] > starts[0]:
        edges = edges[1:]
    if len(edges) < 3:
        raise SpecError("data.resample", f"{table.file} spans fewer than {step.span(2)}. Use a shorter step.")
    notes.append(
        f"{table.file}: the times are irregular. Each {step.noun} has the mean over time of its readings, or the sum "
        "of a total such as rain; one without a reading is missing."
    )
    issued = pd.DatetimeIndex(edges[1:] - pd.Timedelta(seconds=1)).as_unit("s")
    return _Grid(step, edges[:-1], issued, places=None)


def _longest_on_one_step(places: NDArray[np.int64]) -> tuple[int, int]:
    """The first and last row of the longest stretch without a change of step, from the rows' places on the grid."""
    intervals = np.diff(places)
    is_own = np.ones(len(intervals), dtype=bool)
    for first, last in _on_other_steps(intervals):
        is_own[first : last + 1] = False
    return max(runs(is_own), key=lambda run: run[1] - run[0], default=(0, 0))


def _on_other_steps(intervals: NDArray[np.int64]) -> list[tuple[int, int]]:
    """The first and last position of each long run of equal `intervals` of more than one step."""
    alike = runs((intervals[1:] == intervals[:-1]) & (intervals[1:] > 1))
    return [(first, last) for first, last in alike if last - first >= _OTHER_STEP_ROWS]


def _change_of_step(step: Step, places: NDArray[np.int64], labels: pd.DatetimeIndex) -> tuple[int, str] | None:
    """The row at which a file first goes over to a longer step than `step`, and words for that; else None."""
    intervals = np.diff(places)
    stretches = _on_other_steps(intervals)
    if not stretches:
        return None
    first, last = stretches[0]
    other = Step(max(1, step.size * int(intervals[first]) // step.parts), step.months)
    return first, f"the file is {step.name}, but {other.name} from {iso(labels[first])} to {iso(labels[last + 1])}"


def _in_order(
    table: Table, times: pd.DatetimeIndex, start: str | None, end: str | None, notes: list[str]
) -> tuple[Table, pd.DatetimeIndex]:
    """The table and its times from `start` to `end`, oldest first. Rows that were in no order earn a note."""
    rows = _rows_between(table, times, start, end)
    kept = times[rows]
    if not (kept.is_monotonic_increasing or kept.is_monotonic_decreasing):
        goes_back = np.diff(kept.to_numpy()) < np.timedelta64(0, "s")
        line = table.lines[rows[int(goes_back.argmax()) + 1]]
        notes.append(f"{table.file}, line {line}: the rows are out of order here, and were sorted by time.")
    rows = rows[np.argsort(kept.to_numpy(), kind="stable")]
    if np.array_equal(rows, np.arange(len(times))):
        return table, times
    return table.select(rows.tolist()), times[rows]


def _rows_between(table: Table, times: pd.DatetimeIndex, start: str | None, end: str | None) -> NDArray[np.intp]:
    """The rows from the beginning of the period `start` to the close of the period `end`. They must have two dates."""
    wanted = np.ones(len(times), dtype=bool)
    if start:
        wanted &= times >= pd.Period(start).start_time
    if end:
        wanted &= times <= pd.Period(end).end_time
    if times[wanted].nunique() < 2:
        if wanted.all():
            raise InputError(f"{table.file}: only one date. A record needs a row for each of many steps.")
        raise SpecError(
            "data.start" if start else "data.end",
            f"{table.file} runs from {iso(times.min())} to {iso(times.max())}, so data.start and data.end leave "
            f"{counted(int(wanted.sum()), 'row')}. Choose dates inside that span.",
        )
    return np.flatnonzero(wanted)

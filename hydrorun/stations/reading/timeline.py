"""When each row of a table was observed, and where it lies on a regular step."""

from dataclasses import dataclass, replace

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


@dataclass(frozen=True, eq=False)
class Timeline:
    columns: list[int]
    """The table's columns that hold the date and the time."""
    times: pd.DatetimeIndex
    """One for each row, in order."""
    step: Step
    grid: pd.DatetimeIndex
    issued: pd.DatetimeIndex
    """When each step of the grid is known."""
    places: NDArray[np.int64] | None
    """Where each distinct time lies on the grid; None for irregular times, of which a step holds several."""
    utc_offset: int | None

    def on_grid(self, values: Array, total: bool) -> Array:
        """From one value for each distinct time."""
        if self.places is None:
            return period_values(self.times.unique(), values, self.step.grid(self.grid[0], len(self.grid) + 1), total)
        result = np.full(len(self.grid), np.nan)
        result[self.places] = values
        return result


def read_timeline(table: Table, spec: FileSpec, key: str, data: DataSpec, notes: list[str]) -> tuple[Table, Timeline]:
    """The table's rows from `data.start` to `data.end` in order of time, and their timeline."""
    columns = date_columns(table, spec, key)
    try:
        dates = read_dates(stamps_of(table, columns), spec.date_format, key, spec.timezone)
    except BadCell as bad:
        raise table.refusal(bad) from None
    dates = on_local_days(dates, table.headings[columns[0]], spec.timezone, key)
    if dates.note:
        notes.append(f"{table.file}: {dates.note}")
    table, times = _in_order(table, dates.times, data.start, data.end, notes)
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


_Grid = tuple[Step, pd.DatetimeIndex, pd.DatetimeIndex, NDArray[np.int64] | None]
"""The fields of a `Timeline` from `step` to `places`."""


def _on_a_step(table: Table, times: pd.DatetimeIndex, data: DataSpec, notes: list[str]) -> _Grid:
    """For distinct times, of which the table has the lines."""
    step, labels = infer_step(times)
    off, uneven = off_the_step(step, labels), is_uneven(labels, step)
    if data.resample and (off.any() or (uneven and data.coverage == 1 and Step.parse(data.resample) != step)):
        return _in_periods(table, times, Step.parse(data.resample), notes)
    if off.any():
        raise irregular_times(times, step, off)
    places = positions(step, labels, times)
    if change := _change_of_step(step, places, labels):
        row, problem = change
        first, last = _longest_on_one_step(places)
        if data.resample and last - first < _OTHER_STEP_ROWS:  # no second step, but a few rows between
            return _in_periods(table, times, Step.parse(data.resample), notes)
        if data.resample:
            start, end = times[first].isoformat(), times[last].isoformat()
            remedy = f"Keep to one step with data.start and data.end, such as {start} and {end}."
            raise BadCell(row, f"{problem}. {remedy}", {"data.start": start, "data.end": end})
        notes.append(str(table.error(row, f"{problem}, so most steps there are gaps.")))
    elif uneven and not data.resample and len(times) > _OTHER_STEP_ROWS:
        notes.append(
            f"{table.file}: the times are irregular, so most of its {step.name} steps are gaps. To fill a longer "
            f"step, set data.resample to {advised_step(times).key}."
        )
    if not (step.whole_days and times.normalize().is_unique) and (
        moved := int(np.abs(Step(1).ticks(times) - Step(1).ticks(labels)).max())
    ):
        notes.append(f"{table.file}: the times stray from the {step.name} step by up to {moved} s, and are put on it.")
    grid = step.grid(labels[0], int(places[-1]) + 1)
    issued = grid.to_numpy().copy()
    issued[places] = np.maximum(times.to_numpy(), labels.to_numpy())
    return step, grid, pd.DatetimeIndex(issued), places


def _in_periods(table: Table, times: pd.DatetimeIndex, step: Step, notes: list[str]) -> _Grid:
    """Those that the times span wholly."""
    starts = period_starts(step, times)
    is_late = int(times[0] > starts[0])
    edges = step.grid(starts[0], int(positions(step, starts, times)[-1]) + 1)[is_late:]
    if len(edges) < 3:
        raise SpecError("data.resample", f"{table.file} spans fewer than {step.span(2)}. Use a shorter step.")
    notes.append(
        f"{table.file}: the times are irregular. Each {step.noun} has the mean over time of its readings, or the sum "
        "of a total such as rain; one without a reading is missing."
    )
    return step, edges[:-1], pd.DatetimeIndex(edges[1:] - pd.Timedelta(seconds=1)).as_unit("s"), None


def _longest_on_one_step(places: NDArray[np.int64]) -> tuple[int, int]:
    """The first and last row of the longest stretch without a change of step."""
    intervals = np.diff(places)
    is_own = np.ones(len(intervals), dtype=bool)
    for start, stop in _on_other_steps(intervals):
        is_own[start : stop + 1] = False
    return max(runs(is_own), key=lambda run: run[1] - run[0], default=(0, 0))


def _on_other_steps(intervals: NDArray[np.int64]) -> list[tuple[int, int]]:
    alike = runs((intervals[1:] == intervals[:-1]) & (intervals[1:] > 1))
    return [(start, stop) for start, stop in alike if stop - start >= _OTHER_STEP_ROWS]


def _change_of_step(step: Step, places: NDArray[np.int64], labels: pd.DatetimeIndex) -> tuple[int, str] | None:
    intervals = np.diff(places)
    for start, stop in _on_other_steps(intervals):
        other = Step(max(1, step.size * int(intervals[start]) // step.parts), step.months)
        return start, f"the file is {step.name}, but {other.name} from {iso(labels[start])} to {iso(labels[stop + 1])}"
    return None


def _in_order(
    table: Table, times: pd.DatetimeIndex, start: str | None, end: str | None, notes: list[str]
) -> tuple[Table, pd.DatetimeIndex]:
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
    rows = np.flatnonzero(wanted)
    if not (times[rows].is_monotonic_increasing or times[rows].is_monotonic_decreasing):
        line = table.lines[rows[int((np.diff(times[rows].to_numpy()) < np.timedelta64(0, "s")).argmax()) + 1]]
        notes.append(f"{table.file}, line {line}: the rows are out of order here, and were sorted by time.")
    rows = rows[np.argsort(times[rows].to_numpy(), kind="stable")]
    if np.array_equal(rows, np.arange(len(times))):
        return table, times
    return table.select(rows.tolist()), times[rows]

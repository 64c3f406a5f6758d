"""When each row of a table was observed, and where it lies on a regular step."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hydrorun.spec.data import DataSpec, FileSpec
from hydrorun.spec.errors import InputError, SpecError, SpecKeyError, counted, listed
from hydrorun.stations.cells.clocks import CLOCK, ZONE
from hydrorun.stations.cells.dates import looks_like_date, read_dates
from hydrorun.stations.cells.grid import infer_step, positions
from hydrorun.stations.cells.numbers import BadCell, is_number
from hydrorun.stations.columns import suggests
from hydrorun.stations.layouts.parts import part_named
from hydrorun.stations.parsing.table import Table
from hydrorun.stations.processing.gaps import runs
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
    places: NDArray[np.int64]
    """Where each distinct time lies on the grid."""
    utc_offset: int | None


def read_timeline(table: Table, spec: FileSpec, key: str, data: DataSpec, notes: list[str]) -> tuple[Table, Timeline]:
    """The table's rows from `data.start` to `data.end` in order of time, and their timeline."""
    columns = _date_columns(table, spec, key)
    stamps = [" ".join(filter(None, cells)) for cells in zip(*_stamp_parts(table, columns), strict=True)]
    try:
        dates = read_dates(stamps, spec.date_format, key, spec.timezone)
    except BadCell as bad:
        raise table.error(bad.row, bad.problem) from None
    if dates.note:
        notes.append(f"{table.file}: {dates.note}")
    table, times = _in_order(table, dates.times, data.start, data.end, notes)
    firsts = np.flatnonzero(~times.duplicated())
    step, labels = infer_step(times[firsts])
    try:
        places = positions(step, labels, times[firsts])
    except BadCell as bad:
        raise table.error(int(firsts[bad.row]), bad.problem) from None
    if change := _change_of_step(step, places, labels):
        row, problem = int(firsts[change[0]]), change[1]
        if data.resample:
            raise table.error(row, f"{problem}. Keep to one step with data.start and data.end.")
        notes.append(str(table.error(row, f"{problem}, so most steps there are gaps.")))
    grid = step.grid(labels[0], int(places[-1]) + 1)
    return table, Timeline(columns, times, step, grid, places, dates.utc_offset)


def _change_of_step(step: Step, places: NDArray[np.int64], labels: pd.DatetimeIndex) -> tuple[int, str] | None:
    intervals = np.diff(places)
    for start, stop in runs((intervals[1:] == intervals[:-1]) & (intervals[1:] > 1)):
        if stop - start >= _OTHER_STEP_ROWS:
            other = Step(step.size * int(intervals[start]), step.months)
            return (
                start,
                f"the file is {step.name}, but {other.name} from {iso(labels[start])} to {iso(labels[stop + 1])}",
            )
    return None


def _refuse_swapped(table: Table, times: pd.DatetimeIndex, rows: NDArray[np.int64]) -> None:
    """A spreadsheet set to another country reads days up to the 12th as months, and leaves the rest."""
    swapped = (times.day <= 12) & (times.day != times.month)
    month, day = np.where(swapped, [times.day, times.month], [times.month, times.day])
    rises = np.diff(10_000 * times.year.to_numpy() + 100 * month + day)
    if swapped.any() and ((rises >= 0).all() or (rises <= 0).all()):
        raise table.error(
            int(rows[swapped.argmax()]),
            "the dates are in order only if day and month change places wherever both are 12 or less, which a "
            "spreadsheet does on import. Export the file again, with dates as 1987-03-04.",
        )


def _date_columns(table: Table, spec: FileSpec, key: str) -> list[int]:
    """The column of dates, and after it any columns of clock times and of time zones."""
    sample = [[cell for cell in column[:20] if cell] for column in table.columns]
    if spec.date:
        found = [i for i, name in enumerate(table.headings) if name.casefold() == spec.date.casefold()]
        if not found:
            choices = listed(table.headings, "or")
            raise SpecKeyError(f"{key}.date", f"{table.file} has no column '{spec.date}'. Use one of: {choices}.")
    else:
        counts = [sum(looks_like_date(cell, spec.date_format) for cell in cells) for cells in sample]
        found = [i for i, count in enumerate(counts) if 2 * count >= max(counts)]
        found = [i for i in found if len(set(table.columns[i][:2000])) > 1] or found
        found = [i for i in found if not is_number(sample[i][0])] or found if max(counts) else found
        found = [i for i in found if suggests(table.headings[i], "date")] or found
        timed = [i for i in found if any(re.search(CLOCK, cell) for cell in sample[i])]
        if len(timed) == 1 and all(sample[timed[0]][0].startswith(sample[i][0]) for i in found):
            found = timed  # the day is given again beside the time
        if len({table.columns[i] for i in found}) > 1:
            names = listed([table.headings[i] for i in found])
            raise SpecError(f"{key}.date", f"{table.file} has dates in {names}. Set this key to one of them.")
    clocks = [i for i, cells in enumerate(sample) if cells and all(re.fullmatch(CLOCK, cell) for cell in cells)]
    has_clock = any(re.search(CLOCK, cell) for cell in sample[found[0]])
    hours = [i for i, cells in enumerate(sample) if cells and _is_hours(table.headings[i], cells)]
    zones = [
        i for i, cells in enumerate(sample) if cells and all(re.fullmatch(ZONE, c) and c[0].isalpha() for c in cells)
    ]
    clocks = [] if has_clock else (clocks or hours)[:1]
    stated = any(re.search(rf"\d ?({ZONE})$", cell[10:]) for cell in sample[found[0]]) and has_clock
    return found[:1] + clocks + zones[:1] * bool((has_clock or clocks) and not stated)


def _is_hours(heading: str, cells: list[str]) -> bool:
    named = (part_named(heading) == "hour" and len(heading) > 1) or heading.casefold() in ("time", "hhmm")
    return named and all(re.fullmatch(r"\d{1,4}", cell) and int(cell) <= 2400 for cell in cells)


def _stamp_parts(table: Table, columns: list[int]) -> list[Sequence[str]]:
    """With a column of whole hours, or of times such as 930, written as clock times."""
    parts: list[Sequence[str]] = [table.columns[i] for i in columns]
    if len(parts) > 1 and all(cell.isascii() and cell.isdecimal() and len(cell) < 5 for cell in parts[1]):
        scale = 1 if max(map(int, parts[1])) > 24 else 100
        parts[1] = ["{:02}:{:02}".format(*divmod(scale * int(cell), 100)) for cell in parts[1]]
    return parts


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
        _refuse_swapped(table, times[rows], rows)
        line = table.lines[rows[int((np.diff(times[rows].to_numpy()) < np.timedelta64(0, "s")).argmax()) + 1]]
        notes.append(f"{table.file}, line {line}: the rows are out of order here, and were sorted by time.")
    rows = rows[np.argsort(times[rows].to_numpy(), kind="stable")]
    if np.array_equal(rows, np.arange(len(times))):
        return table, times
    return table.select(rows.tolist()), times[rows]

"""Tables with a row for each day, and its times across."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hydrorun.stations.cells.clocks import CLOCK, MIDNIGHT, read_clock
from hydrorun.stations.layouts.across import Across, numbered_values, run_along_the_rows
from hydrorun.stations.layouts.parts import part_named
from hydrorun.stations.parsing.rows import SAMPLE_ROWS, IsDate, Row, Sheet, cell_at
from hydrorun.stations.step import HOUR


class _TimesAcross(NamedTuple):
    """The headings of a row that may be times of day."""

    seconds: dict[int, float]
    """Each column's time since midnight."""
    stem: str
    """The text that numbered headings share."""
    are_surely_times: bool
    """False for numbers that are not called hours, which could as well be those of gauges."""


def _times_across(cells: list[str]) -> _TimesAcross | None:
    """The clock times in a row of headings, or else its numbers from 0 to 23 or from 1 to 24; None without either."""
    if clocks := _clock_columns(cells):
        return _TimesAcross(clocks, "", are_surely_times=True)
    for hours in (range(24), range(1, 25)):
        if found := numbered_values(cells, hours):
            seconds: dict[int, float] = {column: hour * HOUR for column, hour in zip(found.columns, hours, strict=True)}
            return _TimesAcross(seconds, found.stem, are_surely_times=part_named(found.stem) == "hour")
    return None


def _clock_columns(cells: list[str]) -> dict[int, float]:
    """The columns that rising times of day head, with their seconds since midnight. A last 00:00 ends the day."""
    clocks = {}
    for column, cell in enumerate(cells):
        if found := re.fullmatch(CLOCK, cell):
            clocks[column], _ = read_clock(*found.groups(""))
    if len(clocks) > 2 and clocks[max(clocks)] == 0:
        clocks[max(clocks)] = 24 * HOUR
    return clocks if len(clocks) > 1 and all(one < other for one, other in pairwise(clocks.values())) else {}


def _is_one_series(rows: list[Row], columns: Sequence[int]) -> bool:
    """Whether the values in these columns run on from each row to the next, as the hours of one gauge would."""
    numbers = []
    for _, cells in rows[:SAMPLE_ROWS]:
        texts = [cell_at(cells, i).replace(",", ".") for i in columns]
        numbers.append([float(text) if re.fullmatch(r"-?\d+\.?\d*", text) else np.nan for text in texts])
    return len(numbers) > 1 and run_along_the_rows(np.array(numbers))


def _day_column(rows: list[Row], before: int, is_date: IsDate) -> int | None:
    """The last column `before` the times that has a date in most rows; None if there is none, or it has times too."""
    sample = [cells for _, cells in rows[:50]]
    dated = [i for i in range(before) if 2 * sum(is_date(cell_at(cells, i)) for cells in sample) > len(sample)]
    if not dated or any(re.search(CLOCK, MIDNIGHT.sub("", cell_at(cells, dated[-1]))) for _, cells in rows):
        return None
    return dated[-1]


def unfold_hours(sheet: Sheet, is_date: IsDate, target: str | None) -> None:
    """Rewrite a table with a row for each day and its times across, if the sheet is one, as one time a row.

    Columns that are numbered but not called hours could be gauges, so there the values must show one series. A `target`
    that is one of those columns is taken at its word.
    """
    heading = sheet.find(lambda cells: len(cells) > 2 and _times_across(cells))
    if heading is None:
        return
    _, headings = sheet.rows[heading]
    if any(map(is_date, headings[:8])):  # a row of data, with several times of day in it
        return
    across = _times_across(headings)
    assert across
    table = Across(sheet, heading, list(across.seconds))
    rows = table.rows()
    day_column = _day_column(rows, min(table.columns), is_date)
    if day_column is None or not (across.are_surely_times or _is_one_series(rows, table.columns)):
        return
    if target and target.casefold() in (headings[i].casefold() for i in table.columns):
        sheet.note(f"{target} holds one time of each day. To read all the times across, remove data.target.")
        return
    times = [_clock_text(seconds) for seconds in across.seconds.values()]
    body = []
    for line, cells in rows:
        day = cell_at(cells, day_column)
        if is_date(day):
            day = MIDNIGHT.sub("", day)
            body += [(line, [f"{day} {time}", *table.cells(cells, i)]) for i, time in enumerate(times)]
        else:
            table.refuse_unless_remark((line, cells), "date")
    how = f"a row for each day, with the times from {times[0]} to {times[-1]} across"
    table.replace_rows(body, None if part_named(across.stem) else across.stem, how)


def _clock_text(seconds: float) -> str:
    """A time since midnight, as 09:30."""
    hours, minutes = divmod(seconds // 60, 60)
    return f"{hours:02.0f}:{minutes:02.0f}"

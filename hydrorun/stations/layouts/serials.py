"""Dates written as one number."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hydrorun.stations.columns import suggests
from hydrorun.stations.parsing.rows import SAMPLE_ROWS, Sheet, cell_at, is_comment

_EVIDENT_SERIAL = re.compile(r"\d{4,14}([.,]\d+)?")
"""A number that speaks for its column being dates."""
_SERIAL = re.compile(r"\d{3,14}([.,]\d+)?")
"""A number that is a date, once its column is known to hold dates."""
_UNHEADED_FROM = 9000
"""Without a heading to say that they are dates, smaller day numbers are taken for a count of rows."""


class _Kind(NamedTuple):
    """A way to write a date as one number."""

    name: str
    low: float
    """The lowest number that is believed, as the median of a column."""
    high: float
    convert: Callable[[float], datetime]

    def reads(self, value: float) -> bool:
        """Whether a number is a date of this kind, as 200113 is no year and month."""
        try:
            self.convert(value)
        except ValueError:
            return False
        return True


def _days_after(epoch: datetime, offset: float = 0) -> Callable[[float], datetime]:
    """A converter, to the minute, of a count of days in which `epoch` has the number `offset`."""
    return lambda value: epoch + timedelta(minutes=round((value - offset) * 1440))


def _digits(form: str) -> Callable[[float], datetime]:
    """A converter of numbers whose digits spell a date in this `strptime` form."""
    return lambda value: datetime.strptime(f"{value:.15g}", form)


_KINDS = (
    _Kind("spreadsheet day numbers", 2200, 80_000, _days_after(datetime(1899, 12, 30))),
    _Kind("year and month", 170_001, 220_012, _digits("%Y%m")),
    _Kind("MATLAB day numbers", 620_000, 800_000, _days_after(datetime(1970, 1, 1), 719_529)),
    _Kind("year and day of the year", 1_700_001, 2_200_366, _digits("%Y%j")),
    _Kind("year, month, day and hour", 1.7e9, 2.2e9, _digits("%Y%m%d%H")),
    _Kind("seconds since 1970 (UTC)", 1e8, 4e9, lambda value: datetime(1970, 1, 1) + timedelta(seconds=value)),
    _Kind("year, month, day, hour and minute", 1.7e11, 2.2e11, _digits("%Y%m%d%H%M")),
    _Kind("year, month, day and time", 1.7e13, 2.2e13, _digits("%Y%m%d%H%M%S")),
)
"""The first that fits a column counts."""


def spell_out_serials(sheet: Sheet) -> bool:
    """Rewrite dates that are single numbers as ISO times. Returns whether the sheet had its dates so.

    They are looked for under any heading for a date, and then in the first column.
    """
    rows = [cells for _, cells in sheet.rows[:SAMPLE_ROWS] if len(cells) > 1]
    headed = [i for cells in rows[:50] for i, cell in enumerate(cells[:8]) if suggests(cell, "date")]
    for column in dict.fromkeys([*headed, 0]):
        numbers = [cell for cells in rows if _EVIDENT_SERIAL.fullmatch(cell := cell_at(cells, column))]
        if len(numbers) < max(2, len(rows) / 2):
            continue
        values = np.array([_value(cell) for cell in numbers])
        if _run_like_dates(values, is_headed=column in headed) and (kind := _kind_of(values)):
            example = f"{kind.convert(values[0]):%Y-%m-%d %H:%M}".removesuffix(" 00:00")
            sheet.note(f"dates are read as {kind.name}: {numbers[0]} is {example}.")
            _rewrite(sheet, column, kind)
            return True
    return False


def _value(cell: str) -> float:
    """The number in a cell that has either decimal mark."""
    return float(cell.replace(",", "."))


def _run_like_dates(values: NDArray[np.float64], is_headed: bool) -> bool:
    """Whether numbers nearly always rise, or fall. Unless headed as dates, they must be large and even, or huge."""
    moves = np.diff(values)
    if max((moves > 0).mean(), (moves < 0).mean()) < 0.9:
        return False
    if is_headed or values.min() > 1e8:
        return True
    usual = np.median(moves)
    is_even = np.median(np.abs(moves - usual)) <= 0.1 * abs(usual)
    return bool(is_even and values.min() >= _UNHEADED_FROM)


def _kind_of(values: NDArray[np.float64]) -> _Kind | None:
    """The first kind of date whose range holds the median of the values, and that reads all that are not above it."""
    for kind in _KINDS:
        if not kind.low <= np.median(values) <= kind.high:
            continue
        if kind is _KINDS[0] and values.min() <= 60:  # spreadsheets disagree on the days before March 1900
            continue
        if all(map(kind.reads, values[values <= kind.high].tolist())):
            return kind
    return None


def _rewrite(sheet: Sheet, column: int, kind: _Kind) -> None:
    """Write a column's numbers as ISO times. One that is no date of this kind is left, to be refused with its line."""
    for _, cells in sheet.rows:
        cell = cell_at(cells, column)
        if is_comment(cells) or not _SERIAL.fullmatch(cell):
            continue
        value = _value(cell)
        if value <= kind.high and kind.reads(value):
            cells[column] = kind.convert(value).isoformat(timespec="seconds")

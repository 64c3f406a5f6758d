"""Dates written as one number."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hydrorun.stations.cells.calendars import GREGORIAN, calendar_of_year, days_in_month
from hydrorun.stations.cells.clocks import read_clock
from hydrorun.stations.cells.spellings import SPREADSHEET_EPOCH
from hydrorun.stations.columns import suggests
from hydrorun.stations.parsing.rows import SAMPLE_ROWS, Sheet, cell_at, is_comment

_EVIDENT_SERIAL = re.compile(r"\d{4,14}([.,]\d+)?")
"""A number that speaks for its column being dates."""
_SERIAL = re.compile(r"\d{3,14}([.,]\d+)?")
"""A number that is a date, once its column is known to hold dates."""
_GROUPED = re.compile(r"\d{1,3}([,. ])\d{3}(\1\d{3})+")
"""A number that a spreadsheet has written with its millions and thousands apart."""
_UNHEADED_FROM = 9000
"""Without a heading to say that they are dates, smaller day numbers are taken for a count of rows."""
_MOST = 0.75
"""The share of a column's numbers that must be dates of a kind. The rest are then refused, each with its line."""


class _Kind(NamedTuple):
    """A way to write a date as one number."""

    name: str
    low: float
    """The lowest number that is believed, as the median of a column."""
    high: float
    convert: Callable[[float], str]
    """Gives the time in ISO form, in the calendar of its own year."""
    year_unit: float = 0
    """What a year adds to a number that opens with its year, as 10,000 does to 19870304. Else 0."""

    def believes(self, value: float) -> bool:
        """Whether a number lies in this kind's range, or opens with a year of another calendar."""
        is_of_other_calendar = self.year_unit and calendar_of_year(int(value // self.year_unit)) != GREGORIAN
        return self.low <= value <= self.high or bool(is_of_other_calendar)

    def is_too_high(self, value: float) -> bool:
        """Whether a number is later than any date that is believed."""
        return value > self.high and not self.believes(value)

    def reads(self, value: float) -> bool:
        """Whether a number is a date of this kind, as 200113 is no year and month."""
        try:
            self.convert(value)
        except (ValueError, OverflowError):
            return False
        return True


def _days_after(epoch: datetime, offset: float = 0) -> Callable[[float], str]:
    """A converter, to the minute, of a count of days in which `epoch` has the number `offset`."""
    return lambda value: (epoch + timedelta(minutes=round((value - offset) * 1440))).isoformat()


def _unix_time(value: float) -> str:
    """The time so many seconds after the start of 1970."""
    return (datetime(1970, 1, 1) + timedelta(seconds=value)).isoformat(timespec="seconds")


def _day_of_year(value: float) -> str:
    """The day in a number such as 1987063."""
    return datetime.strptime(f"{value:.15g}", "%Y%j").isoformat()


def _in_digits(name: str, length: int) -> _Kind:
    """The kind that has so many of the digits of 19870304063000: a year, a month and so on. Its hour may be 24."""

    def convert(value: float) -> str:
        digits = f"{value:.15g}"
        found = re.fullmatch(r"(\d{4})(0[1-9]|1[0-2])(\d\d)(\d\d)(\d\d)(\d\d)", digits + "01000000"[length - 6 :])
        if not found:
            raise ValueError(digits)
        year, month, day, hour, minute, second = found.groups()
        is_day = 1 <= int(day) <= days_in_month(int(year), int(month))
        if not is_day or np.isnan(read_clock(hour, minute, second, "", "").seconds):
            raise ValueError(digits)
        return f"{year}-{month}-{day}T{hour}:{minute}:{second}"

    year_unit = 10 ** (length - 4)
    return _Kind(name, 1700 * year_unit, 2201 * year_unit - 1, convert, year_unit)


_KINDS = (
    _Kind("spreadsheet day numbers", 2200, 80_000, _days_after(SPREADSHEET_EPOCH)),
    _in_digits("year and month", 6),
    _Kind("MATLAB day numbers", 620_000, 800_000, _days_after(datetime(1970, 1, 1), 719_529)),
    _Kind("year and day of the year", 1_700_001, 2_200_366, _day_of_year),
    _in_digits("year, month and day", 8),
    _in_digits("year, month, day and hour", 10),
    _Kind("seconds since 1970 (UTC)", 1e8, 4e9, _unix_time),
    _in_digits("year, month, day, hour and minute", 12),
    _in_digits("year, month, day and time", 14),
)
"""The first that fits a column counts."""


def spell_out_serials(sheet: Sheet) -> bool:
    """Rewrite dates that are single numbers as ISO times. Returns whether the sheet had its dates so.

    They are looked for under any heading for a date, and then in the first column.
    """
    rows = [cells for _, cells in sheet.rows[:SAMPLE_ROWS] if len(cells) > 1]
    headed = [i for cells in rows[:50] for i, cell in enumerate(cells[:8]) if suggests(cell, "date")]
    for column in dict.fromkeys([*headed, 0]):
        numbers = [cell for cells in rows if _EVIDENT_SERIAL.fullmatch(cell := _ungrouped(cell_at(cells, column)))]
        if len(numbers) < max(2, len(rows) / 2):
            continue
        values = np.array([_value(cell) for cell in numbers])
        if _run_like_dates(values, is_headed=column in headed) and (kind := _kind_of(values)):
            first = next(number for number in numbers if kind.reads(_value(number)))
            example = kind.convert(_value(first))[:16].replace("T", " ").removesuffix(" 00:00")
            sheet.note(f"dates are read as {kind.name}: {first} is {example}.")
            _rewrite(sheet, column, kind)
            return True
    return False


def _ungrouped(cell: str) -> str:
    """A cell such as 2,017,030,101 without its marks. Any other as it is."""
    found = _GROUPED.fullmatch(cell)
    return cell.replace(found[1], "") if found else cell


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
    """The first kind of date that believes the median of the values, and that reads most that are not too high."""
    for kind in _KINDS:
        if not kind.believes(float(np.median(values))):
            continue
        if kind is _KINDS[0] and values.min() <= 60:  # spreadsheets disagree on the days before March 1900
            continue
        if kind.convert is _unix_time and _end_in_a_clock(values):
            continue
        if np.mean([kind.reads(value) for value in values.tolist() if not kind.is_too_high(value)]) > _MOST:
            return kind
    return None


def _end_in_a_clock(values: NDArray[np.float64]) -> bool:
    """Whether numbers end in an hour, or in an hour and a minute, that starts again as no count of seconds does."""
    last_two, last_four = values % 100, values % 10_000
    are_hours = last_two.max() <= 24 and np.median(np.abs(np.diff(values))) == 1 and np.ptp(values) > 24
    are_minutes = (
        last_two.max() < 60 and last_four.max() <= 2400 and np.ptp(last_four) >= 1200 and np.ptp(values) > 2400
    )
    return len(values) > 24 and bool(are_hours or are_minutes)


def _rewrite(sheet: Sheet, column: int, kind: _Kind) -> None:
    """Write a column's numbers as ISO times. One that is no date of this kind is left, to be refused with its line."""
    for _, cells in sheet.rows:
        cell = _ungrouped(cell_at(cells, column))
        if is_comment(cells) or not _SERIAL.fullmatch(cell):
            continue
        value = _value(cell)
        if not kind.is_too_high(value) and kind.reads(value):
            cells[column] = kind.convert(value)

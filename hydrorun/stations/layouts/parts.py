"""The year, month, day and time as cells of their own."""

import re
from collections.abc import Iterable
from statistics import mode
from typing import NamedTuple

from hydrorun.core.wording import counted
from hydrorun.stations.cells.calendars import GREGORIAN, JALALI, calendar_of_year, days_in_month
from hydrorun.stations.cells.months import jalali_month_number, month_number
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.columns import words
from hydrorun.stations.parsing.rows import Row, Sheet, is_comment

_HEADINGS = {
    "year": "year years yr yyyy yy y an annee annees ano anos anio agno aaaa jahr anno",
    "month": "month mon mnth mth mo mm m mois mes monat mese",
    "day": "day dd d dy jour jj dia tag giorno",
    "day of year": "doy jday yday julian julianday dayofyear",
    "dekad": "dekad dekade decade decada decadia decendio tenday",
    "hour": "hour hr hh h heure hora stunde ora uhr",
    "minute": "minute min mn mi minuto",
}
"""The headings of each part of a date, in lower case and without accents or blanks."""
_OTHER_SCRIPTS = {
    **{"年": "year", "月": "month", "日": "day", "旬": "dekad", "時": "hour", "时": "hour", "分": "minute"},
    **{"سال": "year", "سال آبی": "year", "ماه": "month", "روز": "day", "ساعت": "hour"},
    **{"ปี": "year", "พ.ศ.": "year", "เดือน": "month", "วัน": "day", "วันที่": "day"},
}
"""The same in Chinese and Japanese, in Persian, and in Thai."""
_WITH_DECIMALS = re.compile(r"\d{1,4}[.,]\d+(e\+0{1,2}\d)?")
"""A number that may be whole though it is written with decimals: 1987.0, or 1.987e+03."""


def part_named(heading: str) -> str | None:
    """The part of a date that a heading names, such as "year" or "day of year"; None if it names none."""
    if heading in _OTHER_SCRIPTS:
        return _OTHER_SCRIPTS[heading]
    if any(map(str.isdigit, heading)):
        return None
    word = "".join(words(heading))
    return next((part for part, names in _HEADINGS.items() if word in names.split()), None)


def whole(cell: str) -> int | None:
    """The whole number in a cell, also as MATLAB saves it: 1.9870000e+03. None for anything else."""
    if cell.isascii() and cell.isdecimal() and len(cell) < 10:
        return int(cell)
    if not _WITH_DECIMALS.fullmatch(cell):
        return None
    value = float(cell.replace(",", "."))
    return int(value) if value.is_integer() else None


def year_of(cell: str) -> int | None:
    """The year in a cell, if it holds one from 1700 to 2200."""
    year = whole(cell.removesuffix("年"))
    return year if year and 1700 <= year <= 2200 else None


def any_year_of(cell: str) -> int | None:
    """The year in a cell, of any calendar that is read. That is too many numbers to tell a year from a value by."""
    year = whole(cell)
    return year if year and calendar_of_year(year) != GREGORIAN else year_of(cell)


def month_in(year: int, cell: str) -> int | None:
    """The month in a cell, if it holds its number, or its name in the calendar of this year."""
    if calendar_of_year(year) == JALALI and whole(cell) is None:
        return jalali_month_number(cell)
    return month_of(cell)


def month_of(cell: str) -> int | None:
    """The month in a cell, from 1 to 12, if it holds the number or the name of one."""
    month = whole(cell) or month_number(cell)
    return month if month and month <= 12 else None


class Dated(NamedTuple):
    """A row whose date is known in parts. The day may be one that the month does not have."""

    line: int
    year: int
    month: int
    day: int
    cells: list[str]
    """What is to follow the date."""


def real_days(sheet: Sheet, rows: Iterable[Dated], values: slice) -> list[Row]:
    """The rows whose day exists, each with its date as the first cell.

    Months are often padded to 31 days. Those days go, with a note if their cells at `values` hold a reading.
    """
    kept = []
    lost = []
    rows = list(rows)
    _require_one_calendar(sheet, rows)
    for line, year, month, day, cells in rows:
        if day <= days_in_month(year, month):
            kept.append((line, [f"{year}-{month:02}-{day:02}", *cells]))
        elif any(is_number(cell) and not cell.startswith("-") for cell in cells[values]):
            lost.append((line, f"{year}-{month:02}-{day}"))
    if lost:
        line, example = lost[0]
        sheet.note(f"left out {counted(len(lost), 'value')} on days that do not exist, such as {example}.", line)
    return kept


def _require_one_calendar(sheet: Sheet, rows: list[Dated]) -> None:
    """Refuse a year that is not of the calendar that most years are of, such as 1398 typed for 1998."""
    lines = {row.year: row.line for row in reversed(rows)}
    if len(set(map(calendar_of_year, lines))) > 1:
        usual = mode(calendar_of_year(row.year) for row in rows)
        line, year = min((line, year) for year, line in lines.items() if calendar_of_year(year) != usual)
        raise sheet.error(line, f"the year {year} is far from the others. Correct or remove the row.")


def by_date(rows: list[Row]) -> list[Row]:
    """Rows that start with an ISO date, sorted by it."""
    return sorted(rows, key=lambda row: row[1][0])


def as_remark(row: Row) -> Row:
    """A row turned into a comment, so that it is taken for neither headings nor data."""
    line, cells = row
    return line, ["# " + " ".join(cells)]


def refuse_unless_remark(sheet: Sheet, row: Row, expected: str) -> None:
    """Refuse a row that has values but lacks the `expected` part of a date, as a mistyped date would.

    Titles, repeated headings and rows of means may stand among the data. Those with numbers earn a note.
    """
    line, cells = row
    first = next(filter(None, cells))
    if not is_comment(cells) and any(map(is_number, cells[1:])):
        if first[0].isdigit() or not cells[0]:
            raise sheet.error(line, f"this row has values, but no usable {expected}. Correct or remove it.")
        sheet.note(f"skipped rows that have no {expected}, such as '{first[:30]}'.")

"""The year, month, day and time as cells of their own."""

import calendar
import re
from collections.abc import Iterable

from hydrorun.core.wording import counted
from hydrorun.stations.cells.months import month_number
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
_EAST_ASIAN = {"年": "year", "月": "month", "日": "day", "旬": "dekad", "時": "hour", "时": "hour", "分": "minute"}


def part_named(heading: str) -> str | None:
    if heading in _EAST_ASIAN:
        return _EAST_ASIAN[heading]
    if any(map(str.isdigit, heading)):
        return None
    word = "".join(words(heading))
    return next((part for part, names in _HEADINGS.items() if word in names.split()), None)


def whole(cell: str) -> int | None:
    """Also as MATLAB saves it: 1.9870000e+03."""
    if cell.isascii() and cell.isdecimal() and len(cell) < 10:
        return int(cell)
    value = float(cell.replace(",", ".")) if re.fullmatch(r"\d{1,4}[.,]\d+(e\+0{1,2}\d)?", cell) else 0.5
    return int(value) if value.is_integer() else None


def year_of(cell: str) -> int | None:
    return year if (year := whole(cell.removesuffix("年"))) and 1700 <= year <= 2200 else None


def month_of(cell: str) -> int | None:
    month = whole(cell) or month_number(cell)
    return month if month and month <= 12 else None


Dated = tuple[int, int, int, int, list[str]]
"""A line, a year, a month, a day, and the row's cells."""


def real_days(sheet: Sheet, rows: Iterable[Dated], values: slice) -> list[Row]:
    """Each with its date first. Months are often padded to 31 days: those days go, with a note if they hold values."""
    kept, lost = [], []
    for line, year, month, day, cells in rows:
        if day <= 28 or day <= calendar.monthrange(year, month)[1]:
            kept.append((line, [f"{year}-{month:02}-{day:02}", *cells]))
        elif any(is_number(cell) and not cell.startswith("-") for cell in cells[values]):
            lost.append((line, f"{year}-{month:02}-{day}"))
    if lost:
        sheet.note(
            f"left out {counted(len(lost), 'value')} on days that do not exist, such as {lost[0][1]}.", lost[0][0]
        )
    return kept


def by_date(rows: list[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: row[1][0])


def refuse_unless_remark(sheet: Sheet, row: Row, expected: str) -> None:
    """Titles, repeated headings and rows of means may stand among the data. A mistyped date may not."""
    line, cells = row
    first = next(filter(None, cells))
    if not is_comment(cells) and any(map(is_number, cells[1:])):
        if first[0].isdigit() or not cells[0]:
            raise sheet.error(line, f"this row has values, but no usable {expected}. Correct or remove it.")
        sheet.note(f"skipped rows that have no {expected}, such as '{first[:30]}'.")

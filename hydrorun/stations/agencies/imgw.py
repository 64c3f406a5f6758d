"""The daily and monthly files of Poland's IMGW, which have no headings."""

import csv
import re
from typing import NamedTuple

from hydrorun.stations.parsing.rows import Sheet

_NO_LEVEL, _NO_FLOW, _NO_TEMP = "9999", "99999.999", "99.9"
"""Each column's code for a missing value. Each is a real value in the other columns."""
_MEAN = 2
"""In a monthly file, 1, 2 and 3 stand in the place of the day for the month's lowest, mean and highest values."""
_NOVEMBER = 11
"""The first month of the water year, which bears the number of the calendar year in which it ends."""


class _Fields(NamedTuple):
    """The cells of one row."""

    station: str
    name: str
    river: str
    water_year: str
    water_month: str
    """1 for November."""
    day: str
    level: str
    flow: str
    temp: str
    month: str
    """1 for January."""


def imgw(sheet: Sheet) -> bool:
    """Rewrites an IMGW file as date, station, flow, level and water temperature. False for any other file."""
    _, first = sheet.rows[0]
    if _fields(first) is None:
        return False
    body = []
    for line, cells in sheet.rows:
        row = _fields(cells)
        if row is None:
            raise sheet.error(line, "this row is not like the other rows of IMGW's format. Correct or remove it.")
        body.append((line, row))

    is_monthly = _is_monthly([row for _, row in body])
    is_swapped = _has_flow_before_level([row for _, row in body])
    sheet.rows = [(1, ["date", "station", "flow (m³/s)", "level (cm)", "water_temp (°C)"])]
    for line, row in body:
        if not is_monthly or int(row.day) == _MEAN:
            sheet.rows.append((line, [_date(row, is_monthly), row.station, *_flow_level_and_temp(row, is_swapped)]))
    sheet.decimal = "."
    return True


def _fields(cells: list[str]) -> _Fields | None:
    """The named cells of a row in IMGW's format, in which the two numbers of the month agree. None for any other."""
    if len(cells) == 1:  # some years have each line in quotes
        cells = [cell.strip() for cell in next(csv.reader(cells))]
    if len(cells) != len(_Fields._fields):
        return None
    row = _Fields(*cells)
    numbers = f"{row.station} {row.water_year} {row.water_month} {row.day} {row.month}"
    if not re.fullmatch(r"\d{9} \d{4}( \d\d?){3}", numbers, re.ASCII):
        return None
    calendar_month = (int(row.water_month) + 9) % 12 + 1
    return row if calendar_month == int(row.month) else None


def _is_monthly(rows: list[_Fields]) -> bool:
    """Whether the rows span several months, and have only the three statistics of a month in the place of days."""
    return {int(row.day) for row in rows} == {1, 2, 3} and len({row.water_month for row in rows}) > 1


def _has_flow_before_level(rows: list[_Fields]) -> bool:
    """Whether the two columns have changed places, as in one issue of 2023. The flow alone has decimals."""
    return sum("." in row.level for row in rows) > sum("." in row.flow for row in rows)


def _date(row: _Fields, is_monthly: bool) -> str:
    """A row's calendar date, as 2000-11-30. In a monthly file, the first of its month."""
    month = int(row.month)
    year = int(row.water_year)
    if month >= _NOVEMBER:
        year -= 1
    day = 1 if is_monthly else int(row.day)
    return f"{year}-{month:02}-{day:02}"


def _flow_level_and_temp(row: _Fields, is_swapped: bool) -> list[str]:
    """A row's three values, each empty if it is missing. `is_swapped` says that the file has the flow first."""
    if is_swapped:
        row = row._replace(level=row.flow, flow=row.level)
    return [
        "" if row.flow == _NO_FLOW else row.flow,
        "" if row.level == _NO_LEVEL else row.level,
        "" if row.temp == _NO_TEMP else row.temp,
    ]

"""Dates in separate columns: year, month, day, and perhaps the hour and minute."""

from itertools import pairwise
from statistics import mode

from hydrorun.core.wording import listed
from hydrorun.stations.cells.calendars import days_in_month
from hydrorun.stations.cells.months import jalali_month_number
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.layouts.parts import (
    Dated,
    any_year_of,
    as_remark,
    month_in,
    month_of,
    part_named,
    real_days,
    refuse_unless_remark,
    whole,
    year_of,
)
from hydrorun.stations.parsing.rows import SAMPLE_ROWS, Row, Sheet, cell_at, is_comment

Fields = dict[str, int]
"""The column of each part of the date."""
_Stamp = dict[str, int]
"""The value of each part of a date, longest part first."""

_ORDER = ("year", "month", "dekad", "day", "day of year", "hour", "minute")
"""The parts of a date, longest first."""
_RANGES = {
    "dekad": range(1, 37),
    "day": range(1, 32),
    "day of year": range(1, 367),
    "hour": range(25),
    "minute": range(60),
}
_ROMAN_DEKADS = {"I": 1, "II": 2, "III": 3}
_USUAL_PLACES: tuple[dict[str, int], ...] = (
    {},
    {"month": 1},
    {"month": -1},
    {"day of year": 1},
    {"month": 1, "day": 2},
    {"month": -1, "day": -2},
    {"month": -2, "day": -1},
    {"month": 1, "day": 2, "hour": 3},
    {"month": -1, "day": -2, "hour": 1},
    {"month": -2, "day": -1, "hour": 1},
    {"month": 1, "day": 2, "hour": 3, "minute": 4},
    {"month": -1, "day": -2, "hour": 1, "minute": 2},
    {"month": -2, "day": -1, "hour": 1, "minute": 2},
)
"""Where files without headings have the other parts, in columns to the right of the year. Fewest parts first."""
_MOST = 0.9
"""The share of rows in which a column must hold its part of the date."""
_NEAR = 6
"""Where no headings name the parts, a line more than so many rows above the data does not head them."""


def join_date_fields(sheet: Sheet) -> bool:
    """Rewrite dates that stand in several columns as one, in the first. Returns whether the sheet had its dates so."""
    sample = {i: cells for i, (_, cells) in enumerate(sheet.rows[:SAMPLE_ROWS]) if len(cells) > 1}
    numeric = {i: cells for i, cells in sample.items() if not is_comment(cells) and sum(map(is_number, cells)) > 1}
    _refuse_early_years(sheet, sample, numeric)
    with_year = {i: cells for i, cells in numeric.items() if any(map(any_year_of, cells[:8]))}
    if len(with_year) < 2:
        return False
    return _join_by_headings(sheet, sample, with_year) or _join_by_values(sheet, list(numeric.values()), with_year)


def _refuse_early_years(sheet: Sheet, sample: dict[int, list[str]], numeric: dict[int, list[str]]) -> None:
    """Refuse a column headed as years that counts through some before 1700 which are of no other calendar.

    `numeric` are the rows of numbers in the `sample`. Both are keyed by their place in the sheet.
    """
    headings = (cells for i, cells in sample.items() if i not in numeric)
    column = next((i for cells in headings for i, cell in enumerate(cells) if part_named(cell) == "year"), None)
    if column is None:
        return
    years = {whole(cell_at(cells, column)) or 0: sheet.rows[i][0] for i, cells in reversed(numeric.items())}
    early = [year for year in years if 1000 <= year < 1700 and not any_year_of(str(year))]
    if any(year + 1 in early for year in early):  # one alone is a slip
        first = min(year for year in years if year >= 1000)
        raise sheet.error(
            years[first],
            f"Gregorian years before 1700 are read only in whole dates. Write them as {first}-01-01, in one column, "
            f"and set {sheet.key}.calendar to gregorian. Convert Hijri dates first.",
        )


def _join_by_headings(sheet: Sheet, sample: dict[int, list[str]], with_year: dict[int, list[str]]) -> bool:
    """Join the parts of the date that a row of the `sample` heads. Returns whether any row does.

    `with_year` are the rows of numbers that may hold a year. Both are keyed by their place in the sheet.
    """
    last = max(with_year)
    for heading, cells in sample.items():
        names_year = heading < last and any(part_named(cell) == "year" for cell in cells)
        if names_year and (fields := _fields_by_heading(cells, list(with_year.values()))):
            _rewrite(sheet, fields, top=0, first=min(i for i in with_year if i > heading))
            return True
    return False


def _join_by_values(sheet: Sheet, numeric: list[list[str]], with_year: dict[int, list[str]]) -> bool:
    """Join the parts of the date that the values alone show, with a note. Returns whether they show any.

    `numeric` are the rows of numbers, and `with_year` those of them that may hold a year, by their place in the sheet.
    """
    width = mode(map(len, numeric))  # the lines above the data have other widths
    rows = [cells for cells in with_year.values() if len(cells) == width]
    if 2 * len(rows) < sum(len(cells) == width for cells in numeric):  # a few numbers like years are flows
        return False
    fields = _fields_by_values(rows)
    if fields is None:
        return False
    _require_calendar_months(sheet, fields)
    sheet.note(_how_columns_are_read(fields, width))
    first = next(i for i, cells in with_year.items() if len(cells) <= width and _stamp(fields, cells))
    _rewrite(sheet, fields, top=max(0, first - _NEAR), first=first)
    return True


def _how_columns_are_read(fields: Fields, width: int) -> str:
    """The note on parts of a date that no headings name, in a table of so many columns."""
    order = sorted(fields, key=lambda name: fields[name])
    note = f"columns {listed(fields[name] + 1 for name in order)} are read as the {listed(order)}."
    others = [i + 1 for i in range(width) if i not in fields.values()]
    if len(others) > 1 and len(fields) > 1:
        names = listed((f"column{new} is the file's column {old}" for new, old in enumerate(others, start=2)), most=4)
        note += f" They count as one, so without headings {names}."
    return note


def _part(name: str, cell: str) -> int | None:
    """The value in a cell, if it can be the part of a date with this `name`."""
    if name == "year":
        return any_year_of(cell)
    if name == "month":
        return month_of(cell) or jalali_month_number(cell)
    if name == "dekad" and cell in _ROMAN_DEKADS:
        return _ROMAN_DEKADS[cell]
    value = whole(cell)
    return value if value is not None and value in _RANGES[name] else None


def _fits(name: str, column: int, rows: list[list[str]]) -> bool:
    """Whether this column exists, and can be the part of a date with this `name` in most rows."""
    return column >= 0 and sum(_part(name, cell_at(cells, column)) is not None for cells in rows) >= _MOST * len(rows)


def _stamp(fields: Fields, cells: list[str]) -> _Stamp | None:
    """The parts of a row's date; None unless it has them all."""
    stamp: _Stamp = {}
    for name in _ORDER:
        if name in fields:
            cell = cell_at(cells, fields[name])
            value = month_in(stamp["year"], cell) if name == "month" else _part(name, cell)
            if value is None:
                return None
            stamp[name] = value
    return stamp


def _fields_by_heading(headings: list[str], rows: list[list[str]]) -> Fields | None:
    """The parts of a date that the headings name and the rows bear out; None if they make no date."""
    has_month = any(part_named(heading) == "month" for heading in headings)
    fields: Fields = {}
    for column, heading in enumerate(headings):
        name = part_named(heading)
        if name == "day" and not has_month:
            name = "day of year"
        if name == "month" and "hour" in fields:  # hh, mm
            name = "minute"
        if name and name not in fields and _fits(name, column, rows):
            fields[name] = column
    if "month" not in fields:
        fields.pop("day", None)
    if "hour" not in fields:
        fields.pop("minute", None)
    if "day" in fields:
        fields.pop("day of year", None)
    if "day" in fields or "day of year" in fields:
        fields.pop("dekad", None)
    return fields if "year" in fields and (len(fields) > 1 or _in_order(fields, rows)) else None


def _in_order(fields: Fields, rows: list[list[str]]) -> bool:
    """Whether, by these parts of a date, nearly every row is later than the one before, or nearly every row earlier."""
    stamps = [tuple(stamp.values()) for cells in rows if (stamp := _stamp(fields, cells))]
    rises = sum(before < after for before, after in pairwise(stamps))
    falls = sum(before > after for before, after in pairwise(stamps))
    return len(stamps) > 2 and max(rises, falls) >= 0.98 * (len(stamps) - 1)


def _fields_by_values(rows: list[list[str]]) -> Fields | None:
    """The first column of years, and the fewest beside it that put the rows in order; None if none do."""
    years = [column for column in range(8) if _fits("year", column, rows)]
    if not years:
        return None
    year = next((column for column in years if year_of(cell_at(rows[len(rows) // 2], column))), years[0])
    for offsets in _USUAL_PLACES:
        fields = {"year": year} | {name: year + offset for name, offset in offsets.items()}
        leaves_values = len(rows[0]) > len(fields)
        fits = leaves_values and all(_fits(name, column, rows) for name, column in fields.items())
        if fits and _in_order(fields, rows) and (offsets or _are_a_year_apart(year, rows)):
            return _with_day_settled(fields, rows)
    return None


def _are_a_year_apart(column: int, rows: list[list[str]]) -> bool:
    """Whether most rows are a year from the last, by this column. A recession from 2,100 m³/s is merely in order."""
    years = [year_of(cell_at(cells, column)) or 0 for cells in rows]
    return 2 * sum(abs(later - year) == 1 for year, later in pairwise(years)) >= len(years) - 1


def _with_day_settled(fields: Fields, rows: list[list[str]]) -> Fields:
    """The parts that put the rows in order, corrected for two cases that order cannot show.

    Days that are only ever 1, 2 and 3 are dekads. And a column after the year and month that always holds the same day
    is the day, although the rows are in order without it.
    """
    if list(fields) == ["year", "month", "day"]:
        days = {whole(cell_at(cells, fields["day"])) for cells in rows}
        if len(rows) > 6 and days == {1, 2, 3}:
            return {"year": fields["year"], "month": fields["month"], "dekad": fields["day"]}
    if list(fields) == ["year", "month"] and fields["month"] > fields["year"]:
        column = fields["month"] + 1
        if _fits("day", column, rows) and len({cell_at(cells, column) for cells in rows}) == 1:
            return fields | {"day": column}
    return fields


def _require_calendar_months(sheet: Sheet, fields: Fields) -> None:
    """Refuse months with the wrong lengths, as those have that are numbered from the start of a water year.

    Months that are all padded to 31 days pass.
    """
    if "day" not in fields:
        return
    ends: dict[tuple[int, int], tuple[int, int]] = {}  # for each year and month, its last day and that day's line
    for line, cells in sheet.rows:
        if stamp := _stamp(fields, cells):
            key = stamp["year"], stamp["month"]
            end = stamp["day"], line
            ends[key] = max(ends.get(key, end), end)
    if all(day == 31 for day, _ in list(ends.values())[:-1]):
        return
    for (year, month), (day, line) in ends.items():
        if day > max(29, days_in_month(year, month)):
            raise sheet.error(
                line,
                f"read as a date this is {year}-{month:02}-{day}, which does not exist, so the months may be counted "
                "from the start of a water year. Add columns of the calendar year and month, headed year and month.",
            )


def _rewrite(sheet: Sheet, fields: Fields, top: int, first: int) -> None:
    """Put one column of dates in the place of the `fields`. Data start at the row `first`, and headings at `top`."""
    remarks = [as_remark(row) for row in sheet.rows[:top]]
    headings = [_with_one_date_heading(row, fields) for row in sheet.rows[top:first]]
    sheet.rows = [*remarks, *headings, *_with_whole_dates(sheet, sheet.rows[first:], fields)]


def _other_cells(cells: list[str], fields: Fields) -> list[str]:
    """A row's cells that are no part of its date."""
    return [cell for column, cell in enumerate(cells) if column not in fields.values()]


def _with_one_date_heading(row: Row, fields: Fields) -> Row:
    """A row of headings or units with one cell for the date's parts, so that the others stay above their columns.

    A row that is too short to head anything stays as it is.
    """
    line, cells = row
    last = max(fields.values())
    date_comes_first = last < len(fields)
    if len(cells) <= (last + 1 if date_comes_first else last):
        return row
    names_a_part = any(part_named(cells[column]) for column in fields.values())
    label = "date" if names_a_part else cells[0] or "-"
    return line, [label, *_other_cells(cells, fields)]


def _with_whole_dates(sheet: Sheet, rows: list[Row], fields: Fields) -> list[Row]:
    """The rows of data, each with its date and time first. Remarks and days that do not exist are left out."""
    expected = listed([name for name in _ORDER if name in fields], "or")
    dated = []
    for line, cells in rows:
        stamp = _stamp(fields, cells)
        others = _other_cells(cells, fields)
        if stamp is None:
            refuse_unless_remark(sheet, (line, cells), expected)
        elif stamp.get("day of year") == 366 and sum(_month_lengths(stamp["year"])) < 366:
            if others and is_number(others[-1]):  # without a value, it only pads the year
                refuse_unless_remark(sheet, (line, cells), expected)
        else:
            clock = f" {stamp['hour']:02}:{stamp.get('minute', 0):02}" if "hour" in stamp else ""
            dated.append(Dated(line, stamp["year"], *_month_and_day(stamp), [clock, *others]))
    if not dated:
        return []
    _require_most_dated(sheet, rows, dated)
    # The values start at the first column that varies, after any that name the station. The clock is at 0.
    varying = (i for i in range(1, len(dated[0].cells)) if len({cell_at(row.cells, i) for row in dated}) > 1)
    values = slice(next(varying, 1), None)
    return [(line, [day + clock, *cells]) for line, (day, clock, *cells) in real_days(sheet, dated, values)]


def _month_lengths(year: int) -> list[int]:
    """The number of days in each month of a year."""
    return [days_in_month(year, month) for month in range(1, 13)]


def _month_and_day(stamp: _Stamp) -> tuple[int, int]:
    """The month and the day on which a stamp's period starts. Dekads count within the month, or else the year."""
    if "day of year" in stamp:
        day = stamp["day of year"]
        for month, length in enumerate(_month_lengths(stamp["year"]), start=1):
            if day <= length:
                return month, day
            day -= length
    if "dekad" in stamp:
        months_before, dekads_before = divmod(stamp["dekad"] - 1, 3)
        return stamp.get("month", months_before + 1), 10 * dekads_before + 1
    return stamp.get("month", 1), stamp.get("day", 1)


def _require_most_dated(sheet: Sheet, rows: list[Row], dated: list[Dated]) -> None:
    """Refuse `rows` if fewer than half of those with values are among the `dated`."""
    with_values = [line for line, cells in rows if any(map(is_number, cells[1:]))]
    if len(with_values) > 2 * len(dated):
        line = min(set(with_values) - {row.line for row in dated})
        raise sheet.error(line, "most rows have no year, like this one. Write the year and the month on every row.")

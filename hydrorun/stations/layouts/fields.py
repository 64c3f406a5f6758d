"""Dates in separate columns: year, month, day, and perhaps the hour and minute."""

import calendar
from datetime import date, timedelta
from itertools import pairwise
from statistics import mode

from hydrorun.core.wording import listed
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.layouts.parts import Dated, month_of, part_named, real_days, refuse_unless_remark, whole, year_of
from hydrorun.stations.parsing.rows import SAMPLE_ROWS, Row, Sheet, cell_at, is_comment

Fields = dict[str, int]
"""The column of each part of the date."""

_HIGHEST = {"dekad": 36, "day": 31, "day of year": 366, "hour": 24, "minute": 59}
_ORDER = ("year", "month", "dekad", "day", "day of year", "hour", "minute")
_MOST = 0.9
_NEAR = 6


def _part(name: str, cell: str) -> int | None:
    if name in ("year", "month"):
        return (year_of if name == "year" else month_of)(cell)
    value = {"I": 1, "II": 2, "III": 3}.get(cell) if name == "dekad" and cell.isalpha() else whole(cell)
    return value if value is not None and (name not in ("hour", "minute")) <= value <= _HIGHEST[name] else None


def _fits(name: str, column: int, rows: list[list[str]]) -> bool:
    return column >= 0 and sum(_part(name, cell_at(cells, column)) is not None for cells in rows) >= _MOST * len(rows)


def _stamp(fields: Fields, cells: list[str]) -> dict[str, int] | None:
    stamp = {name: _part(name, cell_at(cells, fields[name])) for name in _ORDER if name in fields}
    return None if None in stamp.values() else {name: int(value or 0) for name, value in stamp.items()}


def _by_heading(headings: list[str], rows: list[list[str]]) -> Fields | None:
    fields: Fields = {}
    for column, heading in enumerate(headings):
        name = part_named(heading)
        if name == "day" and not any(part_named(each) == "month" for each in headings):
            name = "day of year"
        if name == "month" and "hour" in fields:  # hh, mm
            name = "minute"
        if name and name not in fields and _fits(name, column, rows):
            fields[name] = column
    for name, needs in (("day", "month"), ("minute", "hour")):
        fields = {key: column for key, column in fields.items() if key != name or needs in fields}
    if "day" in fields:
        fields.pop("day of year", None)
    if "day" in fields or "day of year" in fields:
        fields.pop("dekad", None)
    return fields if "year" in fields and (len(fields) > 1 or _in_order(fields, rows)) else None


def _in_order(fields: Fields, rows: list[list[str]]) -> bool:
    """Whether nearly every row is later than the one before, or nearly every row earlier."""
    stamps = [tuple(stamp.values()) for cells in rows if (stamp := _stamp(fields, cells))]
    rises, falls = (sum(later(a, b) for a, b in pairwise(stamps)) for later in (tuple.__lt__, tuple.__gt__))
    return len(stamps) > 2 and max(rises, falls) >= 0.98 * (len(stamps) - 1)


def _by_values(rows: list[list[str]]) -> Fields | None:
    """The fewest columns beside the year's that put the rows in order."""
    year = next((column for column in range(8) if _fits("year", column, rows)), None)
    if year is None:
        return None
    days = [{"month": 1, "day": 2}, {"month": -1, "day": -2}, {"month": -2, "day": -1}]
    clocks = [{}, {"hour": 3}, {"hour": 3, "minute": 4}]
    offsets = [{}, {"month": 1}, {"month": -1}, {"day of year": 1}]
    offsets += [
        day | {name: at - 2 * (day["day"] < 0) for name, at in clock.items()} for clock in clocks for day in days
    ]
    for each in offsets:
        fields = {"year": year} | {name: year + offset for name, offset in each.items()}
        values_left = len(rows[0]) > len(fields)
        fit = values_left and all(_fits(name, at, rows) for name, at in fields.items())
        if fit and _in_order(fields, rows) and (each or _in_turn(year, rows)):
            return _with_day(fields, rows)
    return None


def _in_turn(column: int, rows: list[list[str]]) -> bool:
    """Whether most rows are a year from the last. A recession from 2,100 m³/s is in order too."""
    years = [year_of(cell_at(cells, column)) or 0 for cells in rows]
    return 2 * sum(abs(later - year) == 1 for year, later in pairwise(years)) >= len(years) - 1


def _with_day(fields: Fields, rows: list[list[str]]) -> Fields:
    """A short record may lie within one month or be ordered by its month alone, so a day column is taken too.

    Days that are only ever 1, 2 and 3 are dekads.
    """
    if (
        list(fields)[-1] == "day"
        and len(rows) > 6
        and {whole(cell_at(cells, fields["day"])) for cells in rows} == {1, 2, 3}
    ):
        return {name.replace("day", "dekad"): column for name, column in fields.items()}
    if list(fields) == ["year", "month"] and fields["month"] > fields["year"]:
        column = fields["month"] + 1
        if _fits("day", column, rows) and len({cell_at(cells, column) for cells in rows}) == 1:
            return fields | {"day": column}
    return fields


def join_date_fields(sheet: Sheet) -> bool:
    """Returns whether the sheet had its dates so."""
    sample = [(i, cells) for i, (_, cells) in enumerate(sheet.rows[:SAMPLE_ROWS]) if len(cells) > 1]
    numeric = [(i, cells) for i, cells in sample if not is_comment(cells) and sum(map(is_number, cells)) > 1]
    data = [(i, cells) for i, cells in numeric if any(map(year_of, cells[:8]))]
    if len(data) < 2:
        return False
    rows = [cells for _, cells in data]
    above = [i for i, cells in sample if i < data[-1][0] and any(part_named(cell) == "year" for cell in cells)]
    named = ((i, fields) for i in above if (fields := _by_heading(sheet.rows[i][1], rows)))
    heading, fields = next(named, (None, None))
    if fields is None:
        width = mode(len(cells) for _, cells in numeric)  # the lines above the data have other widths
        alike = [cells for cells in rows if len(cells) == width]
        # Where few rows hold a number like a year, those are flows.
        if 2 * len(alike) < sum(len(cells) == width for _, cells in numeric) or (fields := _by_values(alike)) is None:
            return False
        rows, data = alike, [(i, cells) for i, cells in data if len(cells) <= width]
        _require_calendar_months(sheet, fields)
        order = sorted(fields, key=fields.__getitem__)
        others = [i + 1 for i in range(len(rows[0])) if i not in fields.values()]
        names = listed((f"column{new} is the file's column {old}" for new, old in enumerate(others, start=2)), most=4)
        counting = f" They count as one, so without headings {names}." * (len(others) > 1 and len(fields) > 1)
        sheet.note(f"columns {listed(fields[name] + 1 for name in order)} are read as the {listed(order)}.{counting}")
    first = next(i for i, cells in data if i > (heading if heading is not None else -1) and _stamp(fields, cells))
    if heading is not None:
        first = next((i for i, _ in data if heading < i < first), first)
    far = max(0, first - _NEAR) if heading is None else 0  # a line so far above the data does not head them
    remarks = [(line, ["# " + " ".join(cells)]) for line, cells in sheet.rows[:far]]
    sheet.rows = [
        *remarks,
        *(_above(row, fields) for row in sheet.rows[far:first]),
        *_dated(sheet, sheet.rows[first:], fields),
    ]
    return True


def _require_calendar_months(sheet: Sheet, fields: Fields) -> None:
    """Months that are numbered from the start of a water year have the wrong lengths. Padded ones all have 31 days."""
    days: dict[tuple[int, int], tuple[int, int]] = {}
    for line, cells in sheet.rows if "day" in fields else []:
        if stamp := _stamp(fields, cells):
            month = stamp["year"], stamp["month"]
            days[month] = max(days.get(month, (0, 0)), (stamp["day"], line))
    over = [(month, *days[month]) for month in days if days[month][0] > max(29, calendar.monthrange(*month)[1])]
    if over and any(day < 31 for day, _ in list(days.values())[:-1]):
        (year, number), day, line = over[0]
        raise sheet.error(
            line,
            f"read as a date this is {year}-{number:02}-{day}, which does not exist, so the months may be counted from "
            "the start of a water year. Add columns of the calendar year and month, headed year and month.",
        )


def _others(cells: list[str], fields: Fields) -> list[str]:
    return [cell for column, cell in enumerate(cells) if column not in fields.values()]


def _above(row: Row, fields: Fields) -> Row:
    """Headings and units move with their columns."""
    line, cells = row
    if len(cells) <= max(fields.values()) + (max(fields.values()) < len(fields)):
        return row
    label = "date" if any(part_named(cells[column]) for column in fields.values()) else cells[0] or "-"
    return line, [label, *_others(cells, fields)]


def _dated(sheet: Sheet, rows: list[Row], fields: Fields) -> list[Row]:
    dated: list[Dated] = []
    for line, cells in rows:
        stamp = _stamp(fields, cells)
        if stamp is None or stamp.get("day of year", 0) > 365 + calendar.isleap(stamp["year"]):
            if stamp is None or any(map(is_number, _others(cells, fields)[-1:])):
                refuse_unless_remark(sheet, (line, cells), listed([name for name in _ORDER if name in fields], "or"))
            continue
        if "day of year" in stamp:
            day = date(stamp["year"], 1, 1) + timedelta(stamp["day of year"] - 1)
            stamp |= {"month": day.month, "day": day.day}
        if "dekad" in stamp:
            month, part = divmod(stamp["dekad"] - 1, 3)
            stamp = {"month": month + 1, "day": 10 * part + 1} | stamp
        clock = f" {stamp['hour']:02}:{stamp.get('minute', 0):02}" if "hour" in stamp else ""
        dated.append(
            (line, stamp["year"], stamp.get("month", 1), stamp.get("day", 1), [clock, *_others(cells, fields)])
        )
    if len(valued := [line for line, cells in rows if any(map(is_number, cells[1:]))]) > 2 * len(dated) > 0:
        line = min(set(valued) - {row[0] for row in dated})
        raise sheet.error(line, "most rows have no year, like this one. Write the year and the month on every row.")
    varying = [i for i in range(1, len(dated[0][4])) if len({cell_at(row[4], i) for row in dated}) > 1] if dated else []
    values = slice(varying[0], None) if varying else slice(1, None)
    return [(line, [day + clock, *cells]) for line, (day, clock, *cells) in real_days(sheet, dated, values)]

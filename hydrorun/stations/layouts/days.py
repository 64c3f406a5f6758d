"""Tables with a row for each month, and its days across."""

from hydrorun.stations.cells.calendars import GREGORIAN
from hydrorun.stations.cells.dates import looks_like_date, read_dates
from hydrorun.stations.cells.numbers import BadCell
from hydrorun.stations.columns import suggests
from hydrorun.stations.layouts.across import Across, numbered_values
from hydrorun.stations.layouts.parts import Dated, any_year_of, by_date, month_in, part_named, real_days
from hydrorun.stations.parsing.rows import Row, Sheet, cell_at

_DAYS = range(1, 32)
_Month = tuple[int, int]
"""A year, and a month's number."""


def unfold_days(sheet: Sheet) -> bool:
    """Rewrite a table with a month's 31 days across as one date a row. Returns whether the sheet was such a table."""
    heading = sheet.find(lambda cells: numbered_values(cells, _DAYS))
    if heading is None:
        return False
    _, headings = sheet.rows[heading]
    days = numbered_values(headings, _DAYS)
    assert days
    table = Across(sheet, heading, days.columns)
    rows = table.rows()
    months = _month_of_each(sheet, headings[: days.columns[0]], rows)
    if months is None:
        return False
    dated = []
    for (line, cells), month in zip(rows, months, strict=True):
        if month is None:
            table.refuse_unless_remark((line, cells), "year and month")
        else:
            dated += [Dated(line, *month, day, table.cells(cells, day - 1)) for day in _DAYS]
    body = by_date(real_days(sheet, dated, slice(1)))
    table.replace_rows(body, None if part_named(days.stem) else days.stem, "a row for each month, with its days across")
    return True


def _month_of_each(sheet: Sheet, headings: list[str], rows: list[Row]) -> list[_Month | None] | None:
    """Each row's month, where it has one, from the columns with these `headings`; None if the rows are not months."""
    named = {part_named(heading): i for i, heading in enumerate(headings)}
    if "year" in named and "month" in named:
        return [_month_in_parts(cells, named["year"], named["month"]) for _, cells in rows]
    columns = [i for i in range(len(headings)) if rows and looks_like_date(cell_at(rows[0][1], i))]
    columns = [i for i in columns if suggests(headings[i], "date")] or columns
    return _months_of_dates(sheet, rows, columns[0]) if columns else None


def _month_in_parts(cells: list[str], year_column: int, month_column: int) -> _Month | None:
    """The year and the month that a row has in these columns; None unless it has both."""
    year = any_year_of(cell_at(cells, year_column))
    month = year and month_in(year, cell_at(cells, month_column))
    return (year, month) if year and month else None


def _months_of_dates(sheet: Sheet, rows: list[Row], column: int) -> list[_Month | None] | None:
    """The month of each row's date in this column, where it has one; None if the dates are days and not months."""
    dated = [(line, cell) for line, cells in rows if looks_like_date(cell := cell_at(cells, column))]
    try:  # the months stay as they are written, for the days across are of the same calendar
        times = read_dates([cell for _, cell in dated], None, sheet.key, calendar=GREGORIAN).times
    except BadCell as bad:
        line, _ = dated[bad.row]
        raise sheet.error(line, bad.problem) from None
    if times.day.nunique() > 4:  # more than the ends of months have, so the columns are 31 gauges
        return None
    by_line = {line: (time.year, time.month) for (line, _), time in zip(dated, times, strict=True)}
    return [by_line.get(line) for line, _ in rows]

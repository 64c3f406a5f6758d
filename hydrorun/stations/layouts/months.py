"""Tables with a column for each month."""

import re
from collections.abc import Iterator
from itertools import pairwise

from hydrorun.core.errors import SpecError
from hydrorun.stations.cells.months import month_number
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.layouts.across import Across, numbered_values
from hydrorun.stations.layouts.parts import Dated, by_date, part_named, real_days, whole, year_of
from hydrorun.stations.layouts.years import TitledYear
from hydrorun.stations.parsing.rows import SAMPLE_ROWS, Sheet, cell_at, width_of

_SPAN_OF_YEARS = re.compile(r"(\d{4}) ?[-/–] ?(\d{4}|\d\d)")


def has_months_across(sheet: Sheet) -> bool:
    return sheet.find(_month_columns) is not None


def _month_columns(cells: list[str]) -> dict[int, int] | None:
    """The column of each month, in the table's order."""
    if len(cells) < 12:
        return None
    columns: dict[int, int] = {}
    for column, cell in enumerate(cells):
        if month := month_number(cell):
            columns.setdefault(month, column)
    if len(columns) == 12:
        return columns
    is_dated = any(part_named(cell) in ("year", "day") for cell in cells[:3])
    numbered = numbered_values(cells, range(1, 13)) if is_dated else None
    calendar = numbered and sum(part_named(cell) is not None for cell in cells) == 1
    return dict(enumerate(numbered[1], start=1)) if numbered and calendar else None


def _turned(sheet: Sheet) -> None:
    """Years across and months down become the usual way round."""
    heading = sheet.find(lambda cells: width_of(cells) > 2 and all(map(year_of, cells[1 : width_of(cells)])))
    rows = [] if heading is None else sheet.rows[heading : heading + 13]
    if heading is not None and len({month_number(cells[0]) for _, cells in rows[1:]} - {None}) == 12:
        turned = [(rows[0][0], [cell_at(cells, i) for _, cells in rows]) for i in range(width_of(rows[0][1]))]
        sheet.rows = sheet.rows[:heading] + turned


def _head_a_bare_table(sheet: Sheet) -> None:
    """Successive years, perhaps after a station's number, each followed by twelve values and perhaps their total."""
    rows = [(i, cells) for i, (_, cells) in enumerate(sheet.rows[:SAMPLE_ROWS]) if any(map(year_of, cells[:2]))]
    if len(rows) < 3 or has_months_across(sheet):
        return
    first, column = rows[0][0], 0 if year_of(rows[0][1][0]) else 1
    years = [year_of(cell_at(cells, column)) for _, cells in rows]
    headed = first > 0 and len(sheet.rows[first - 1][1]) >= 12
    in_turn = sum(abs((later or 0) - (year or 0)) == 1 for year, later in pairwise(years)) >= len(years) / 2
    if (
        not headed
        and in_turn
        and len({tuple(cells[: column + 1]) for _, cells in rows}) == len(years)
        and max(width_of(cells) for _, cells in rows) - column in (13, 14)
    ):
        sheet.rows.insert(first, (sheet.rows[first][0], [*["station"] * column, "year", *map(str, range(1, 13))]))
        sheet.note("with no headings, the twelve values after each year are taken as January to December.")


def unfold_months(sheet: Sheet, water_year: str | None) -> bool:
    """A row for each year, or for each day of the month in each year, with the months across."""
    _turned(sheet)
    _head_a_bare_table(sheet)
    heading = sheet.find(_month_columns)
    if heading is None:
        return False
    headings = sheet.rows[heading][1]
    months = _month_columns(headings) or {}
    start, before = next(iter(months)), min(months.values())
    day_column = next((i for i in range(before) if part_named(headings[i]) == "day"), None)
    table = Across(sheet, heading, list(months.values()))
    labels = [i for i in range(before) if i != day_column and i not in table.stations]

    def dated() -> Iterator[Dated]:
        titled = TitledYear()  # in a yearbook, the year stands above its table
        for position, (line, cells) in enumerate(sheet.rows):
            day = 1 if day_column is None else whole(cell_at(cells, day_column))
            is_title = sum(map(bool, cells)) < 3 and not (any(map(is_number, cells[before:])) and is_number(cells[0]))
            if position <= heading or cells == headings or is_title:
                titled.read(cells)
                continue
            titled.start_rows()
            years = [cell_at(cells, i) for i in labels] or [titled.year or ""] * (day_column is not None)
            year = _first_year(sheet, years, start, water_year)
            if not year or not day or day > 31:
                table.refuse_unless_remark((line, cells), "year" if day_column is None else "year and day")
                continue
            for number, month in enumerate(months):
                yield line, year + (month < start), month, day, table.cells(cells, number)

    body = by_date(real_days(sheet, dated(), slice(1)))
    if not body:
        raise sheet.error(sheet.rows[heading][0], "this table has months across, but no years. Add a column of years.")
    table.replace_rows(body, None, "a table with the months across")
    return True


def _first_year(sheet: Sheet, labels: list[str], start: int, water_year: str | None) -> int | None:
    """The calendar year of a row's first month."""
    spans = [found for label in labels if (found := _SPAN_OF_YEARS.fullmatch(label))]
    years = [year for label in labels if (year := year_of(label))]
    if spans or (len(years) == 2 and abs(years[0] - years[1]) == 1):
        return int(spans[0][1]) if spans else min(years)
    if not years or start == 1:
        return years[-1] if years else None
    if water_year is None:
        raise SpecError(
            f"{sheet.key}.water_year",
            f"the years of {sheet.file} begin in month {start}, so {years[-1]} may be the year in which a row starts "
            "or the one in which it ends, as in the USA. Set this key to start or end.",
        ).advising({f"{sheet.key}.water_year": "start"})
    return years[-1] - (water_year == "end")

"""Tables with a column for each month."""

import re
from itertools import pairwise

from hydrorun.core.errors import SpecError
from hydrorun.stations.cells.months import jalali_month_number, month_number
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.layouts.across import Across, numbered_values
from hydrorun.stations.layouts.parts import Dated, any_year_of, by_date, month_in, part_named, real_days, whole, year_of
from hydrorun.stations.layouts.years import TitledYear
from hydrorun.stations.parsing.rows import SAMPLE_ROWS, Sheet, cell_at, width_of

_SPAN_OF_YEARS = re.compile(r"(\d{4}) ?[-/–] ?(\d{4}|\d\d)")
"""The name of a water year, such as 1987/88 or 1987-1988."""


def has_months_across(sheet: Sheet) -> bool:
    """Whether a row near the top of the sheet heads a column with each month."""
    return sheet.find(_month_columns) is not None


def _month_columns(cells: list[str]) -> dict[int, int] | None:
    """The column of each month, in the table's order, if a row of headings has all twelve.

    The numbers 1 to 12 count as months only if the year or the day is the one other part of a date that is headed.
    """
    if len(cells) < 12:
        return None
    columns: dict[int, int] = {}
    for column, cell in enumerate(cells):
        if month := month_number(cell) or jalali_month_number(cell):
            columns.setdefault(month, column)
    if len(columns) == 12:
        return columns
    if not any(part_named(cell) in ("year", "day") for cell in cells[:3]):
        return None
    numbered = numbered_values(cells, range(1, 13))
    if numbered and sum(part_named(cell) is not None for cell in cells) == 1:
        return dict(enumerate(numbered.columns, start=1))
    return None


def _turn_months_across(sheet: Sheet) -> None:
    """Transpose a table that has the years across and the twelve months down."""
    heading = sheet.find(lambda cells: width_of(cells) > 2 and all(map(year_of, cells[1 : width_of(cells)])))
    if heading is None:
        return
    line, years = sheet.rows[heading]
    months = [cells for _, cells in sheet.rows[heading + 1 : heading + 13]]
    if len({month_number(cells[0]) for cells in months} - {None}) == 12:
        turned = [(line, [cell_at(cells, i) for cells in (years, *months)]) for i in range(width_of(years))]
        sheet.rows = sheet.rows[:heading] + turned


def _head_a_bare_table(sheet: Sheet) -> None:
    """Add headings to rows of successive years, each followed by twelve values and perhaps their total.

    A station's number may stand before the year.
    """
    sample = [cells for _, cells in sheet.rows[:SAMPLE_ROWS]]
    if all(len(cells) <= 12 for cells in sample):
        return
    places = [i for i, cells in enumerate(sample) if any(map(year_of, cells[:2]))]
    if len(places) < 3 or has_months_across(sheet):
        return
    first = places[0]
    rows = [sheet.rows[i][1] for i in places]
    labels = ["year"] if year_of(rows[0][0]) else ["station", "year"]
    years = [year_of(cell_at(cells, labels.index("year"))) or 0 for cells in rows]
    is_headed = first > 0 and len(sheet.rows[first - 1][1]) >= 12
    are_successive = sum(abs(later - year) == 1 for year, later in pairwise(years)) >= len(years) / 2
    are_distinct = len({tuple(cells[: len(labels)]) for cells in rows}) == len(rows)
    values_in_a_row = max(map(width_of, rows)) - len(labels)
    if not is_headed and are_successive and are_distinct and values_in_a_row in (12, 13):
        line, _ = sheet.rows[first]
        sheet.rows.insert(first, (line, [*labels, *map(str, range(1, 13))]))
        sheet.note("with no headings, the twelve values after each year are taken as January to December.")


def unfold_months(sheet: Sheet, water_year: str | None) -> bool:
    """Rewrite a table with the months across as one date a row. Returns whether the sheet was such a table.

    It has a row for each year, or for each day of the month in each year. `water_year` is the spec's key.
    """
    _turn_months_across(sheet)
    _head_a_bare_table(sheet)
    heading = sheet.find(_month_columns)
    if heading is None:
        return False
    line, headings = sheet.rows[heading]
    columns = _month_columns(headings)
    assert columns
    table = Across(sheet, heading, list(columns.values()))
    body = by_date(real_days(sheet, _dated_values(table, list(columns), water_year), slice(1)))
    if not body:
        raise sheet.error(line, "this table has months across, but no years. Add a column of years.")
    table.replace_rows(body, None, "a table with the months across")
    return True


def _dated_values(table: Across, months: list[int], water_year: str | None) -> list[Dated]:
    """Each value of a table whose columns are these `months`, with its date."""
    first_value = min(table.columns)
    day_column = next((i for i in range(first_value) if part_named(table.headings[i]) == "day"), None)
    label_columns = [i for i in range(first_value) if i != day_column and i not in table.stations]
    titled = TitledYear()
    dated = []
    for position, (line, cells) in enumerate(table.sheet.rows):
        if position <= table.heading or cells == table.headings or _is_title(cells, first_value):
            titled.read(cells)
            continue
        titled.start_rows()
        labels = [cell_at(cells, i) for i in label_columns]
        if not labels and day_column is not None:  # in a yearbook, the year stands above its table
            labels = [titled.year or ""]
        year = _first_year(table.sheet, labels, months[0], water_year)
        day = 1 if day_column is None else whole(cell_at(cells, day_column))
        if not year or not day or day > 31:
            table.refuse_unless_remark((line, cells), "year" if day_column is None else "year and day")
            continue
        _require_own_months(table, year, months[0], line)
        for number, month in enumerate(months):
            calendar_year = year + 1 if month < months[0] else year
            dated.append(Dated(line, calendar_year, month, day, table.cells(cells, number)))
    return dated


def _require_own_months(table: Across, year: int, first_month: int, line: int) -> None:
    """Refuse a row whose year is of one calendar, under the names of another's months. Mehr is not October."""
    name = table.headings[table.columns[0]]
    if (month_number(name) or jalali_month_number(name)) and month_in(year, name) != first_month:
        raise table.sheet.error(
            line, f"the year {year} and the month {name} are of different calendars. Write both in the same one."
        )


def _is_title(cells: list[str], first_value: int) -> bool:
    """Whether a row fills one or two cells, which are not a number and a value from the column `first_value` on."""
    return sum(map(bool, cells)) < 3 and not (is_number(cells[0]) and any(map(is_number, cells[first_value:])))


def _first_year(sheet: Sheet, labels: list[str], start: int, water_year: str | None) -> int | None:
    """The calendar year of a row's first month, `start`, from the `labels` before its values; None without a year."""
    for label in labels:
        if span := _SPAN_OF_YEARS.fullmatch(label):
            return int(span[1])
    years = list(filter(None, map(year_of, labels))) or list(filter(None, map(any_year_of, labels)))
    if not years:
        return None
    if len(years) == 2 and abs(years[0] - years[1]) == 1:
        return min(years)
    if start == 1:
        return years[-1]
    if water_year is None:
        raise SpecError(
            f"{sheet.key}.water_year",
            f"the years of {sheet.file} begin in month {start}, so {years[-1]} may be the year in which a row starts "
            "or the one in which it ends, as in the USA. Set this key to start or end.",
        ).advising({f"{sheet.key}.water_year": "start"})
    return years[-1] - 1 if water_year == "end" else years[-1]

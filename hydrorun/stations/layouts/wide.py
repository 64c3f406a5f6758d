"""Tables with a column for each month, or for each day of the month."""

import re
from collections.abc import Iterator

from hydrorun.spec.errors import SpecError
from hydrorun.stations.cells.dates import looks_like_date, read_dates
from hydrorun.stations.cells.months import month_number
from hydrorun.stations.cells.numbers import BadCell, is_number
from hydrorun.stations.columns import suggests
from hydrorun.stations.layouts.parts import Dated, month_of, part_named, real_days, refuse_unless_remark, whole, year_of
from hydrorun.stations.parsing.rows import SAMPLE_ROWS, Row, Sheet, cell_at, is_comment, width_of

_SPAN_OF_YEARS = re.compile(r"(\d{4}) ?[-/–] ?(\d{4}|\d\d)")


def _numbered(cells: list[str], count: int) -> tuple[str, list[int]] | None:
    """The common stem and the columns of headings numbered 1 to `count`, such as Vazao01 to Vazao31."""
    by_stem: dict[str, dict[int, int]] = {}
    for column, cell in enumerate(cells if len(cells) >= count else []):
        if found := re.fullmatch(r"([^\W\d]*[ _]?)(\d\d?)", cell):
            by_stem.setdefault(found[1], {}).setdefault(int(found[2]), column)
    for stem, columns in by_stem.items():
        if list(columns) == list(range(1, count + 1)) and not suggests(stem, "flag"):
            return stem.strip(" _"), list(columns.values())
    return None


def _heading_rows(sheet: Sheet, heading: int, name: str, others: list[int]) -> list[Row]:
    """What stands above stays, as remarks, for it may give the unit."""
    line, headings = sheet.rows[heading]
    remarks = [(at, ["# " + " ".join(cells)]) for at, cells in sheet.rows[:heading]]
    return [*remarks, (line, ["date", name, *(headings[i] for i in others)])]


def _stations(headings: list[str], before: int) -> list[int]:
    return [i for i in range(before) if suggests(headings[i], "station")]


def unfold_days(sheet: Sheet) -> bool:
    """A row for each month, with the days across."""
    heading = sheet.find(lambda cells: _numbered(cells, 31))
    if heading is None:
        return False
    headings, rows = sheet.rows[heading][1], sheet.rows[heading + 1 :]
    stem, days = _numbered(headings, 31) or ("", [])
    rows = [row for row in rows if row[1] != headings and not is_comment(row[1])]
    months = _month_of_each(sheet, headings[: days[0]], rows)
    if months is None:
        return False
    others = _stations(headings, days[0])

    def dated() -> Iterator[Dated]:
        for (line, cells), month in zip(rows, months, strict=True):
            if month is None:
                refuse_unless_remark(sheet, (line, cells), "year and month")
            for day, column in enumerate(days if month else [], start=1):
                assert month
                yield line, *month, day, [cell_at(cells, i) for i in (column, *others)]

    body = _by_date(real_days(sheet, dated(), slice(1)))
    sheet.rows = _heading_rows(sheet, heading, stem if stem and not part_named(stem) else "value", others) + body
    sheet.note("read as a row for each month, with its days across.")
    return True


def _by_date(rows: list[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: row[1][0])


def _month_of_each(sheet: Sheet, headings: list[str], rows: list[Row]) -> list[tuple[int, int] | None] | None:
    """From columns of the year and the month, or else from one of dates."""
    named = {part_named(heading): i for i, heading in enumerate(headings)}
    if "year" in named and "month" in named:
        pairs = [
            (year_of(cell_at(cells, named["year"])), month_of(cell_at(cells, named["month"]))) for _, cells in rows
        ]
        return [(year, month) if year and month else None for year, month in pairs]
    columns = [i for i in range(len(headings)) if rows and looks_like_date(cell_at(rows[0][1], i))]
    columns = [i for i in columns if suggests(headings[i], "date")] or columns
    if not columns:
        return None
    dated = [(line, cell) for line, cells in rows if looks_like_date(cell := cell_at(cells, columns[0]))]
    try:
        times = read_dates([cell for _, cell in dated], None, sheet.key).times
    except BadCell as bad:
        raise sheet.error(dated[bad.row][0], bad.problem) from None
    by_line = {line: (time.year, time.month) for (line, _), time in zip(dated, times, strict=True)}
    return [by_line.get(line) for line, _ in rows]


def _month_columns(cells: list[str]) -> dict[int, int] | None:
    """The column of each month, in the table's order."""
    columns: dict[int, int] = {}
    for column, cell in enumerate(cells if len(cells) >= 12 else []):
        if month := month_number(cell):
            columns.setdefault(month, column)
    if len(columns) == 12:
        return columns
    numbered = _numbered(cells, 12) if any(part_named(cell) in ("year", "day") for cell in cells[:3]) else None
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
    """Successive years, each followed by twelve values and perhaps their total."""
    rows = [(i, cells) for i, (_, cells) in enumerate(sheet.rows[:SAMPLE_ROWS]) if any(map(year_of, cells[:2]))]
    if len(rows) < 3 or sheet.find(_month_columns) is not None:
        return
    first, column = rows[0][0], 0 if year_of(rows[0][1][0]) else 1
    years = [year_of(cell_at(cells, column)) for _, cells in rows]
    headed = first > 0 and len(sheet.rows[first - 1][1]) >= 12
    if not headed and len(set(years)) == len(years) and max(width_of(cells) for _, cells in rows) - column in (13, 14):
        sheet.rows.insert(first, (sheet.rows[first][0], [*[""] * column, "year", *map(str, range(1, 13))]))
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
    others = _stations(headings, before)
    labels = [i for i in range(before) if i != day_column and i not in others]

    def dated() -> Iterator[Dated]:
        titled = None  # in a yearbook, the year stands above its table
        for position, (line, cells) in enumerate(sheet.rows):
            day = 1 if day_column is None else whole(cell_at(cells, day_column))
            is_title = sum(map(bool, cells)) < 3 and not any(map(is_number, cells[before:]))
            if position <= heading or cells == headings or is_title:
                titled = [cell for cell in re.findall(r"\b\d{4}\b", " ".join(cells)) if year_of(cell)][-1:] or titled
                continue
            years = [cell_at(cells, i) for i in labels] + (titled or []) * (day_column is not None and not labels)
            year = _first_year(sheet, years, start, water_year)
            if not year or not day or day > 31:
                refuse_unless_remark(sheet, (line, cells), "year" if day_column is None else "year and day")
                continue
            for month, column in months.items():
                yield line, year + (month < start), month, day, [cell_at(cells, i) for i in (column, *others)]

    body = _by_date(real_days(sheet, dated(), slice(1)))
    if not body:
        raise sheet.error(sheet.rows[heading][0], "this table has months across, but no years. Add a column of years.")
    sheet.rows = _heading_rows(sheet, heading, "value", others) + body
    sheet.note("read as a table with the months across.")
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
        )
    return years[-1] - (water_year == "end")

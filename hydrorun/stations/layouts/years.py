"""A year that is written once for all its rows: on a line of its own, or in its first row only."""

import re
from itertools import pairwise

from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.layouts.parts import as_remark, month_of, part_named, year_of
from hydrorun.stations.parsing.rows import Row, Sheet, cell_at, is_comment

_MOST = 0.9
"""The share of the rows of values that must start with a month, for the years to be looked for above them."""
_FACT = re.compile(
    r"(?i)\b(station|site|gauge|no|nr|number|code|area|altitude|elevation|datum)\b(\W*\(.*?\))?\W*\d+"
    r"|\d+ ?(km|m|ha|ft)\d?\b"
)
"""A number that only looks like a year, as in "Station 2004" or "1932 km2"."""
_FOUR_DIGITS = re.compile(r"(?<![\d.,])\d{4}(?!\d|[.,]\d)")
"""Four digits that are no part of a longer number."""


def _has_values(cells: list[str]) -> bool:
    """Whether a row is no comment, and has a number after its first cell."""
    return not is_comment(cells) and any(map(is_number, cells[1:]))


def _require_one_year(sheet: Sheet, rows: list[Row], year_column: int, month_column: int) -> None:
    """Refuse rows, each with a month, in which the months start again while the year stays the same.

    They do so at January in a water year, and the file does not say which calendar year is meant.
    """
    for (_, before), (line, cells) in pairwise(rows):
        month_falls = (month_of(cells[month_column]) or 0) < (month_of(before[month_column]) or 0)
        if month_falls and cell_at(before, year_column) == cell_at(cells, year_column):
            raise sheet.error(line, "the months start again here, under the same year. Write the year on every row.")


def fill_years_down(sheet: Sheet) -> None:
    """Copy the year and the month into the empty cells below them, where a spreadsheet had those cells merged.

    The columns must be headed year and month, and most rows must lack their year.
    """
    heading = sheet.find(lambda cells: {"year", "month"} <= set(map(part_named, cells[:8])))
    if heading is None:
        return
    parts = [part_named(cell) for cell in sheet.rows[heading][1]]
    year, month = parts.index("year"), parts.index("month")
    rows = [row for row in sheet.rows[heading + 1 :] if len(row[1]) > max(year, month) and _has_values(row[1])]
    if 2 * sum(bool(cells[year]) for _, cells in rows) >= len(rows):
        return
    for (_, before), (_, cells) in pairwise(rows):
        if not cells[month] and "day" in parts and is_number(cell_at(cells, parts.index("day"))):
            cells[month] = before[month]
        if not cells[year] and month_of(cells[month]):
            cells[year] = before[year]
    _require_one_year(sheet, [row for row in rows if month_of(row[1][month])], year, month)


class TitledYear:
    """The year that the lines above a block of rows give. One that is alone, or called a year, outranks others."""

    def __init__(self) -> None:
        self.year: str | None = None
        self._is_sure = False

    def read(self, cells: list[str]) -> bool:
        """Take in a line of titles. Returns whether it has a year."""
        text = " ".join(filter(None, cells))
        years = [each for each in _FOUR_DIGITS.findall(_FACT.sub("", text)) if year_of(each)]
        if not years:
            return False
        letters = re.sub(r"[\d\W]", "", text)
        is_sure = not letters or part_named(letters) == "year"
        if is_sure or not self._is_sure:
            self.year = years[-1]
            self._is_sure = is_sure
        return True

    def start_rows(self) -> None:
        """Mark the end of the titles. The year holds until any later title, which is another block's, gives one."""
        self._is_sure = False


def _is_title(cells: list[str]) -> bool:
    """Whether a row fills one or two cells, and does not start with a month."""
    return sum(map(bool, cells)) < 3 and not month_of(cells[0])


def _rows_that_lack_a_year(sheet: Sheet) -> list[list[str]]:
    """The rows that start with a month, if nearly all rows of values do and no year follows it; else none."""
    data = [cells for _, cells in sheet.rows if _has_values(cells) and not _is_title(cells) and cells[0]]
    monthly = [cells for cells in data if month_of(cells[0])]
    # A row that starts with any other word is one of headings, with numbered days.
    not_headings = [cells for cells in data if month_of(cells[0]) or any(map(str.isdigit, cells[0]))]
    for column in (1, 2):
        if all(len(cells) > 2 and year_of(cells[column]) for cells in monthly):
            return []
    return monthly if len(monthly) >= _MOST * len(not_headings) else []


def move_years_into_rows(sheet: Sheet) -> None:
    """Put a year before each row that starts with a month, from the last line above it that holds one alone.

    The sheet stays as it is unless every such row has a year above it.
    """
    monthly = _rows_that_lack_a_year(sheet)
    if not monthly:
        return
    narrowest = min(map(len, monthly))
    titled = TitledYear()
    rows = []
    dated = []
    for line, cells in sheet.rows:
        if _is_title(cells) and titled.read(cells):
            rows.append(as_remark((line, cells)))
        elif _has_values(cells) and month_of(cells[0]):
            if titled.year is None:
                return
            titled.start_rows()
            dated.append((line, [titled.year, *cells]))
            rows.append(dated[-1])
        elif len(cells) >= narrowest and (not cells[0] or part_named(cells[0]) == "month"):
            rows.append((line, ["year", "month", *cells[1:]]))
        else:
            rows.append((line, cells))
    _require_one_year(sheet, dated, year_column=0, month_column=1)
    sheet.rows = rows
    sheet.note("each row takes its year from the line above it that holds one alone.")

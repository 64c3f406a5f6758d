"""Finding the row of headings, and any row of units, among the rows above a file's data."""

import re
from typing import NamedTuple

from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.columns import known_unit, suggests
from hydrorun.stations.parsing.rows import cell_at, is_comment, width_of

_RULE = re.compile(r"[-=_+]{2,}")
"""A cell of a line that is drawn under the headings."""
_LONGEST_HEADING = 40
"""A cell of so many characters in a comment is prose, and no heading."""
_STATISTICS = {"", "avg", "min", "max", "tot", "smp", "std", "med", "mean", "sum", "total", "average", "sample"}
"""The cells of a third row of headings, in lower case."""
_LOGGER_FORMAT = "TOA5"
"""The first cell of a Campbell Scientific logger's file."""


class Headings(NamedTuple):
    """The rows that describe the columns. Each is empty if the file lacks it."""

    names: list[str]
    units: list[str]
    statistics: list[str]
    """A third row, in which a logger says how it made each value: Avg, Max, Tot."""


def find_headings(above: list[list[str]], first_row: list[str], date_column: int, after_preamble: bool) -> Headings:
    """The headings and units among the rows `above` the `first_row` of data.

    `after_preamble` says that dated facts about the station stand above the data. The names are the very list that
    is in `above`, whose comment mark is removed in place, unless that mark has a cell of its own.
    """
    width = max(width_of(first_row), 2)
    candidates = [
        cells for cells in above if len(cells) >= width and not _is_fact(cells, date_column) and not _is_rule(cells)
    ]
    if _ends_with_statistics(candidates, date_column, above):
        return Headings(*candidates[-3:])
    units = []
    if len(candidates) > 1 and _is_unit_row(candidates[-1], candidates[-2]):
        units = candidates.pop()
    found = _likely_headings(candidates) or _narrow_headings(above, date_column)
    if not found:
        return Headings([], units, [])
    names = found[-1]
    if not _heads_dates(names, date_column):
        if after_preamble and names is not above[-1]:  # a line of the preamble
            return Headings([], units, [])
        if not after_preamble and date_column > 0 and width_of(names) == 1:  # a title
            return Headings([], units, [])
    return Headings(_without_comment_mark(names, first_row), units, [])


def _ends_with_statistics(candidates: list[list[str]], date_column: int, above: list[list[str]]) -> bool:
    """Whether the last three `candidates` are names, units and statistics, as in a logger's file."""
    if len(candidates) < 3 or any(map(is_comment, candidates[-3:])):
        return False
    names, _, statistics = candidates[-3:]
    if not _heads_dates(names, date_column) or cell_at(statistics, date_column):
        return False
    return above[0][0] == _LOGGER_FORMAT or all(cell.casefold() in _STATISTICS for cell in statistics)


def _likely_headings(candidates: list[list[str]]) -> list[list[str]]:
    """The rows that are not comments; or if all are, the comments that name columns."""
    if plain := [cells for cells in candidates if not is_comment(cells)]:
        return plain
    return [cells for cells in candidates if suggests(cells[0], "date") or any(map(_names_a_column, cells[1:]))]


def _narrow_headings(above: list[list[str]], date_column: int) -> list[list[str]]:
    """The rows of any width from two cells up that have a heading for the dates in the right column.

    Headings narrower than the rows are still the headings: the extra cells are reported.
    """
    rows = [cells for cells in above if len(cells) > 1 and not is_comment(cells)]
    return [cells for cells in rows if _heads_dates(cells, date_column) and not _is_fact(cells, date_column)]


def _without_comment_mark(names: list[str], first_row: list[str]) -> list[str]:
    """Headings without a leading # or the like; and without its cell, if it is alone there and the data lack one."""
    if not is_comment(names):
        return names
    names[0] = names[0].lstrip("#%/ ")
    if not names[0] and len(names) > len(first_row):
        return names[1:]
    return names


def _heads_dates(cells: list[str], date_column: int) -> bool:
    """Whether a row has a word such as Date in the column of the dates."""
    return suggests(cell_at(cells, date_column), "date")


def _names_a_column(cell: str) -> bool:
    """Whether a cell is short enough for a heading, and speaks of dates, flow or rain."""
    return len(cell) < _LONGEST_HEADING and any(suggests(cell, kind) for kind in ("date", "flow", "rain"))


def _is_fact(cells: list[str], date_column: int) -> bool:
    """Whether a row states a fact about the station, such as "Station:; Mire Beck" or "Catchment area; 130"."""
    label = next(filter(None, cells), "")
    if label.endswith(":"):
        return True
    return any(map(is_number, cells)) and not _heads_dates(cells, date_column)


def _is_rule(cells: list[str]) -> bool:
    """Whether a row is only a line drawn with dashes or the like."""
    return all(_RULE.fullmatch(cell) for cell in cells if cell)


def _is_unit_row(cells: list[str], before: list[str]) -> bool:
    """Whether a row is a second line of headings, under the row `before` it that names the columns."""
    if width_of(before) < width_of(cells):
        return False
    return any(map(known_unit, cells)) or (_names_date_or_flow(before) and not _names_date_or_flow(cells))


def _names_date_or_flow(cells: list[str]) -> bool:
    """Whether any cell of a row speaks of dates or of flow."""
    return any(suggests(cell, "date") or suggests(cell, "flow") for cell in cells)

"""What the agencies' readers share."""

from hydrorun.stations.columns import describe, known_unit, suggests
from hydrorun.stations.parsing.rows import Row, Sheet, cell_at, is_comment


def lower_case(cells: list[str]) -> list[str]:
    return [cell.lstrip("#/ ").casefold() for cell in cells]


def heading_for(quantity: str, unit: str) -> str:
    """A heading for a column of values, from the words that describe it."""
    is_length = known_unit(unit) in ("m", "cm", "ft")
    name = "level" if suggests(quantity, "level") else "flow"
    if suggests(quantity, "rain"):  # the words may hold a stray P
        name = "level" if is_length else "flow" if describe("", known_unit(unit)).kind else "rain"
    return f"{name} ({known_unit(unit)})" if known_unit(unit) else name


def rows_below(sheet: Sheet, heading: int) -> list[Row]:
    return [row for row in sheet.rows[heading + 1 :] if not is_comment(row[1])]


def with_added_columns(sheet: Sheet, heading: int, rows: list[Row], after: int) -> list[Row]:
    """The rewritten `rows`, with any series that a user has put beside the agency's first `after` columns."""
    kinds = ("rain", "temp", "elsewhere")
    headings, original = sheet.rows[heading][1], dict(sheet.rows[heading:])
    added = [i for i in range(after, len(headings)) if any(suggests(headings[i], kind) for kind in kinds)]
    return [(line, [*cells, *(cell_at(original[line], i) for i in added)]) for line, cells in rows] if added else rows

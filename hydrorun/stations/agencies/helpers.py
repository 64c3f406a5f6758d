"""What the agencies' readers share."""

from hydrorun.stations.columns import describe, known_unit, suggests
from hydrorun.stations.parsing.rows import Row, Sheet, cell_at, is_comment

_ADDED_KINDS = ("rain", "temp", "elsewhere")
"""The kinds of series that users add to an agency's file."""


def lower_case(cells: list[str]) -> list[str]:
    """The cells in lower case and without any leading comment mark, ready to compare with known headings."""
    return [cell.lstrip("#/ ").casefold() for cell in cells]


def heading_for(quantity: str, unit: str) -> str:
    """A heading such as "flow (m³/s)", from an agency's words for a quantity and for its unit, if that is known."""
    usual_unit = known_unit(unit)
    name = _name_for(quantity, usual_unit)
    return f"{name} ({usual_unit})" if usual_unit else name


def _name_for(quantity: str, unit: str | None) -> str:
    """Whether an agency's words for a quantity mean "flow", "level" or "rain"."""
    if not suggests(quantity, "rain"):
        return "level" if suggests(quantity, "level") else "flow"
    # The words may suggest rain only by a stray P, so the unit has the last say.
    if unit in ("m", "cm", "ft"):
        return "level"
    return "flow" if describe("", unit).kind else "rain"


def rows_below(sheet: Sheet, heading: int) -> list[Row]:
    """The sheet's rows after the one at the position `heading`, without comments."""
    return [(line, cells) for line, cells in sheet.rows[heading + 1 :] if not is_comment(cells)]


def date_value_and_flag(cells: list[str]) -> list[str]:
    """The first three cells of a row, with an empty one for each that it lacks."""
    return [*cells, "", ""][:3]


def with_added_columns(sheet: Sheet, heading: int, rows: list[Row], after: int) -> list[Row]:
    """The rewritten `rows`, with any series that a user has put beside the agency's first `after` columns.

    `sheet` still holds the original rows, and `heading` is the position of their heading row.
    """
    _, headings = sheet.rows[heading]
    added = [i for i in range(after, len(headings)) if any(suggests(headings[i], kind) for kind in _ADDED_KINDS)]
    if not added:
        return rows
    original = dict(sheet.rows[heading:])
    return [(line, cells + [cell_at(original[line], i) for i in added]) for line, cells in rows]

"""What the agencies' readers share."""

from hydrorun.stations.columns import known_unit, suggests
from hydrorun.stations.parsing.rows import Row, Sheet, is_comment


def lower_case(cells: list[str]) -> list[str]:
    return [cell.lstrip("#/ ").casefold() for cell in cells]


def heading_for(quantity: str, unit: str) -> str:
    """A heading for a column of values, from the words that describe it."""
    name = "rain" if suggests(quantity, "rain") else "level" if suggests(quantity, "level") else "flow"
    return f"{name} ({known_unit(unit)})" if known_unit(unit) else name


def rows_below(sheet: Sheet, heading: int) -> list[Row]:
    return [row for row in sheet.rows[heading + 1 :] if not is_comment(row[1])]

"""Exports of KISTERS' software, which many agencies use, each with quality codes of its own."""

from hydrorun.stations.agencies.helpers import heading_for, lower_case, rows_below, with_added_columns
from hydrorun.stations.parsing.rows import FLAGS, Sheet, cell_at


def heading_row(sheet: Sheet) -> int | None:
    return sheet.find(lambda cells: lower_case(cells[:3]) == ["timestamp", "value", "quality code"])


def as_plain_table(sheet: Sheet, heading: int, title: str) -> None:
    """From dates, values and flags under the row `heading`."""
    rows = [(line, [*cells, "", ""][:3]) for line, cells in rows_below(sheet, heading)]
    rows = [(sheet.rows[heading][0], ["date", title, FLAGS]), *rows]
    sheet.rows = [*sheet.rows[:heading], *with_added_columns(sheet, heading, rows, after=3)]


def kisters(sheet: Sheet) -> bool:
    if (heading := heading_row(sheet)) is None:
        return False
    remarks = {lower_case(cells)[0]: cell_at(cells, 1) for _, cells in sheet.rows[:heading]}
    above = " ".join(cell for _, cells in sheet.rows[:heading] for cell in cells)
    quantity = remarks.get("parametertype_name") or remarks.get("parameter type name") or above
    unit = remarks.get("ts_unitsymbol") or remarks.get("unit symbol") or remarks.get("ts_unitname") or ""
    as_plain_table(sheet, heading, heading_for(quantity, unit))
    return True

"""Exports of KISTERS' software, which many agencies use, each with quality codes of its own."""

from hydrorun.stations.agencies.helpers import (
    date_value_and_flag,
    heading_for,
    lower_case,
    rows_below,
    with_added_columns,
)
from hydrorun.stations.parsing.rows import FLAGS, Sheet, cell_at


def kisters(sheet: Sheet) -> bool:
    """Rewrites a KISTERS export, whose remarks above the table give the quantity and the unit. False for any other."""
    heading = heading_row(sheet)
    if heading is None:
        return False
    above = [cells for _, cells in sheet.rows[:heading]]
    remarks = {lower_case(cells)[0]: cell_at(cells, 1) for cells in above}
    all_words = " ".join(cell for cells in above for cell in cells)
    quantity = remarks.get("parametertype_name") or remarks.get("parameter type name") or all_words
    unit = remarks.get("ts_unitsymbol") or remarks.get("unit symbol") or remarks.get("ts_unitname") or ""
    as_plain_table(sheet, heading, heading_for(quantity, unit))
    return True


def heading_row(sheet: Sheet) -> int | None:
    """The position of the row that opens with Timestamp, Value and Quality Code; None if there is none."""
    return sheet.find(lambda cells: lower_case(cells[:3]) == ["timestamp", "value", "quality code"])


def as_plain_table(sheet: Sheet, heading: int, title: str) -> None:
    """Rewrites the rows from the position `heading` on as dates, values headed `title`, and flags."""
    heading_line, _ = sheet.rows[heading]
    rows = [(heading_line, ["date", title, FLAGS])]
    rows += [(line, date_value_and_flag(cells)) for line, cells in rows_below(sheet, heading)]
    sheet.rows = sheet.rows[:heading] + with_added_columns(sheet, heading, rows, after=3)

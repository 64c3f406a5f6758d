"""The files of France's HydroPortail."""

from hydrorun.stations.agencies.helpers import heading_for, lower_case, rows_below
from hydrorun.stations.columns import split_heading, words
from hydrorun.stations.parsing.rows import Sheet, cell_at


def hydroportail(sheet: Sheet) -> bool:
    """France's. The unit alone says whether the values are flows or levels."""
    heading = sheet.find(
        lambda cells: lower_case(cells[:1]) == ["date (tu)"] and any("valeur" in words(each) for each in cells)
    )
    if heading is None:
        return False
    line, headings = sheet.rows[heading]
    column = next(i for i, each in enumerate(headings) if "valeur" in words(each))
    unit = split_heading(headings[column])[1] or ""
    rows = [(at, [cells[0], cell_at(cells, column)]) for at, cells in rows_below(sheet, heading)]
    sheet.rows = [(line, ["date", heading_for("level" if unit in ("m", "cm", "mm") else "flow", unit)]), *rows]
    return True

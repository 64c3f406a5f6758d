"""The files of France's HydroPortail."""

from hydrorun.stations.agencies.helpers import heading_for, lower_case, rows_below, with_added_columns
from hydrorun.stations.columns import split_heading, words
from hydrorun.stations.parsing.rows import FLAGS, Sheet, cell_at

_CODES = {
    "statut": {"0": "unchecked", "4": "raw", "8": "", "12": "", "16": ""},
    "qualification": {"12": "doubtful", "16": "", "20": "", "30": "estimated"},
    "methode": {"0": "", "4": "reconstructed", "8": "", "10": "estimated", "12": "interpolated", "14": "estimated"},
}
"""From the Sandre's lists 510, 515 and 512."""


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
    marks = {name: i for i, each in enumerate(headings) for name in _CODES if words(each) == [name]}
    rows = []
    for at, cells in rows_below(sheet, heading):
        flags = " ".join(f"{name}-{cell_at(cells, i)}" for name, i in marks.items() if cell_at(cells, i))
        rows.append((at, [cells[0], cell_at(cells, column), flags]))
    sheet.legend = {f"{name}-{code}": meaning for name, codes in _CODES.items() for code, meaning in codes.items()}
    titles = ["date", heading_for("level" if unit in ("m", "cm", "mm") else "flow", unit), FLAGS]
    sheet.rows = with_added_columns(sheet, heading, [(line, titles), *rows], after=column + 1)
    return True

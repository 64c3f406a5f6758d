"""The files of France's HydroPortail."""

from hydrorun.stations.agencies.helpers import heading_for, lower_case, rows_below, with_added_columns
from hydrorun.stations.columns import split_heading, words
from hydrorun.stations.parsing.rows import FLAGS, Sheet, cell_at

_CODES = {
    "statut": {"0": "unchecked", "4": "raw", "8": "", "12": "", "16": ""},
    "qualification": {"12": "doubtful", "16": "", "20": "", "30": "estimated"},
    "methode": {"0": "", "4": "reconstructed", "8": "", "10": "estimated", "12": "interpolated", "14": "estimated"},
}
"""What the codes in each column of flags mean, from the Sandre's lists 510, 515 and 512."""
_LEGEND = {f"{name}-{code}": meaning for name, codes in _CODES.items() for code, meaning in codes.items()}
"""The columns share their numbers, so a flag is written with its column's name, as in statut-4."""


def hydroportail(sheet: Sheet) -> bool:
    """Rewrites a HydroPortail file as dates, values and flags. False for any other file.

    The unit alone says whether the values are flows or levels.
    """
    heading = sheet.find(lambda cells: lower_case(cells[:1]) == ["date (tu)"] and any(map(_heads_values, cells)))
    if heading is None:
        return False
    heading_line, headings = sheet.rows[heading]
    values = next(i for i, each in enumerate(headings) if _heads_values(each))
    unit = split_heading(headings[values])[1] or ""
    quantity = "level" if unit in ("m", "cm", "mm") else "flow"
    flag_columns = _flag_columns(headings)
    rows = [(heading_line, ["date", heading_for(quantity, unit), FLAGS])]
    for line, cells in rows_below(sheet, heading):
        flags = " ".join(f"{name}-{cell_at(cells, i)}" for name, i in flag_columns.items() if cell_at(cells, i))
        rows.append((line, [cells[0], cell_at(cells, values), flags]))
    sheet.legend = _LEGEND
    sheet.rows = with_added_columns(sheet, heading, rows, after=values + 1)
    return True


def _heads_values(heading: str) -> bool:
    """Whether a heading is that of the values, such as "Valeur (en m³/s)"."""
    return "valeur" in words(heading)


def _flag_columns(headings: list[str]) -> dict[str, int]:
    """The position of each column of flags among the headings, under its name in `_CODES`."""
    columns = {}
    for position, heading in enumerate(headings):
        name = " ".join(words(heading))
        if name in _CODES:
            columns[name] = position
    return columns

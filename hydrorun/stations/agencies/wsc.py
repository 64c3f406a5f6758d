"""The files of the Water Survey of Canada, in which flows and levels follow one another in the same columns."""

from hydrorun.stations.agencies.helpers import lower_case, rows_below
from hydrorun.stations.parsing.rows import FLAGS, Sheet, cell_at

_LEGEND = {"A": "partial", "B": "ice", "D": "", "E": "estimated", "R": ""}
"""What each symbol means. D is a dry day and R a revised value, and both are sound."""
_FLOW, _LEVEL = "1", "2"
"""The codes in the column PARAM."""


def wsc(sheet: Sheet) -> bool:
    """Rewrites a Water Survey file with only its flows, or if it has none, its levels. False for any other file."""
    heading = sheet.find(lambda cells: lower_case(cells[:2]) == ["id", "param"])
    if heading is None:
        return False
    heading_line, headings = sheet.rows[heading]
    body = rows_below(sheet, heading)
    flows = [(line, cells) for line, cells in body if cell_at(cells, 1) == _FLOW]
    levels = [(line, cells) for line, cells in body if cell_at(cells, 1) == _LEVEL]
    if flows and levels:
        sheet.note("the water levels (PARAM 2) are left out.")
    unit = "m³/s" if flows else "m"
    title = f"flow ({unit})" if flows else f"level ({unit})"

    kept = [i for i, each in enumerate(lower_case(headings)) if i > 0 and each not in ("param", "type")]
    renamed = {"value": title, "sym": FLAGS}
    titles = [renamed.get(headings[i].casefold(), headings[i]) for i in kept]
    sheet.rows = [(heading_line, [f"# {title}"]), (heading_line, ["station", *titles])]
    for line, cells in flows or levels:
        sheet.rows.append((line, [cells[0], *(cell_at(cells, i) for i in kept)]))
    sheet.legend = _LEGEND
    sheet.quantity = f"value ({unit})"
    return True

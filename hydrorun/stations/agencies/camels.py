"""The files of the CAMELS data sets."""

import re

from hydrorun.stations.agencies.helpers import lower_case
from hydrorun.stations.agencies.usgs import USGS_LEGEND, usgs_flags
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.parsing.rows import FLAGS, Sheet, cell_at

_GAUGE_AND_DATE = re.compile(r"\d{7,15} \d{4} \d\d? \d\d?")
"""A USGS gauge's number, then the year, the month and the day."""
_GAP = re.compile(r"^-999(\.0*)?$")
"""How CAMELS-US writes a missing flow."""
_HEADINGS = {
    "discharge_vol": "flow (m³/s)",
    "discharge_spec": "depth_of_runoff (mm/day)",
    "precipitation": "rain (mm)",
}
"""Our heading for each of the later sets', which may go on with _obs, _mean or a unit in brackets."""


def camels(sheet: Sheet) -> bool:
    """Rewrites a streamflow file of CAMELS-US, or a file of one of the later sets. False for any other file."""
    return _united_states(sheet) or _later_set(sheet)


def _united_states(sheet: Sheet) -> bool:
    """Rewrites rows of gauge, year, month, day, flow and perhaps a flag, without headings. False for any other file."""
    _, first = sheet.rows[0]
    if len(first) not in (5, 6) or not _GAUGE_AND_DATE.fullmatch(" ".join(first[:4])) or not is_number(first[4]):
        return False
    rows = []
    for line, cells in sheet.rows:
        flow = _GAP.sub("", cell_at(cells, 4))
        rows.append((line, [*cells[:4], flow, usgs_flags(cell_at(cells, 5))]))
    sheet.legend = USGS_LEGEND
    sheet.rows = [(1, ["station", "year", "month", "day", "flow (ft³/s)", FLAGS]), *rows]
    return True


def _later_set(sheet: Sheet) -> bool:
    """Renames the columns of a file that gives the flow twice, by volume and by area. False for any other file."""
    heading = sheet.find(lambda cells: any(each.startswith("discharge_spec") for each in lower_case(cells)))
    if heading is None:
        return False
    _, headings = sheet.rows[heading]
    for stem, name in _HEADINGS.items():
        for column, each in enumerate(lower_case(headings)):
            if re.fullmatch(rf"{stem}(_obs|_mean)?(\(.*)?", each):
                headings[column] = name
                break
    return True

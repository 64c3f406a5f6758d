"""The files of Australia's Bureau of Meteorology."""

from hydrorun.stations.agencies.helpers import heading_for, lower_case
from hydrorun.stations.agencies.kisters import as_plain_table, heading_row, kisters
from hydrorun.stations.parsing.rows import Sheet, cell_at

_SIGNS = ("interpolation type", "dmqaqc", "bom.gov.au")
"""Words near the top of a KISTERS export that show it to be the Bureau's."""
_WATER_DATA_ONLINE_LEGEND = {"10": "", "90": "compromised", "110": "estimated", "140": "unchecked", "210": "unfit"}
_REFERENCE_STATIONS_LEGEND = {
    **dict.fromkeys(("10", "20", "30", "40", "A", "B"), ""),
    **{"150": "doubtful", "C": "poor", "E": "unreliable", "300": "gap-filled", "G": "gap-filled"},
}


def bom(sheet: Sheet) -> bool:
    """Rewrites a file of Water Data Online or of the Hydrologic Reference Stations. False for any other file."""
    heading = heading_row(sheet)
    if heading is None:
        return _reference_station(sheet)
    return _water_data_online(sheet, heading)


def _water_data_online(sheet: Sheet, heading: int) -> bool:
    """Rewrites a KISTERS export with its headings at the position `heading`, if it is the Bureau's. Else false."""
    top = " ".join(cell for _, cells in sheet.rows[: heading + 1] for cell in lower_case(cells))
    if not any(sign in top for sign in _SIGNS):
        return False
    sheet.legend = _WATER_DATA_ONLINE_LEGEND
    return kisters(sheet)


def _reference_station(sheet: Sheet) -> bool:
    """Rewrites a Hydrologic Reference Station's dates, flows and quality codes. False for any other file."""
    heading = sheet.find(lambda cells: lower_case(cells[:1]) == ["date"] and "qcode" in cell_at(cells, 2).casefold())
    if heading is None:
        return False
    is_monthly = sheet.find(lambda cells: "ML/month" in " ".join(cells)) is not None
    unit = "ML/month" if is_monthly else "ML/day"
    sheet.legend = _REFERENCE_STATIONS_LEGEND
    as_plain_table(sheet, heading, heading_for("flow", unit))
    return True

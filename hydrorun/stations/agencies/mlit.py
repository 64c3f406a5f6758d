"""The tables of Japan's Water Information System, which have the hours or the days across."""

from hydrorun.stations.parsing.rows import Sheet

_STATION_NAME = "観測所名"
"""The label of the row that names the station."""
_LEGEND = {"*": "provisional", "$": "missing", "#": "missing", "-": "missing"}
_QUANTITIES = {"流量": "flow (m³/s)", "水位": "level (m)", "雨量": "rain (mm)"}
"""Our heading for each word that a table's title may hold."""


def mlit(sheet: Sheet) -> bool:
    """Sets the quantity that an MLIT table's title names, and the legend. False for any other file.

    The rows, in which a flag follows each value, are left to the layouts.
    """
    if sheet.find(lambda cells: cells[0] == _STATION_NAME) is None:
        return False
    _, title = sheet.rows[0]
    sheet.quantity = next((heading for word, heading in _QUANTITIES.items() if word in title[0]), sheet.quantity)
    sheet.legend = _LEGEND
    return True

"""Agency formats, recognised from their content: a file for each, and a line in `FORMATS`.

A format is a function of a `Sheet`. If it knows the file, it rewrites the rows as a plain table, with any flags
in a column headed `FLAGS` and their meanings in `Sheet.legend`, and returns true.
"""

from hydrorun.stations.agencies.bom import bom
from hydrorun.stations.agencies.camels import camels
from hydrorun.stations.agencies.ghcn import ghcn
from hydrorun.stations.agencies.grdc import grdc
from hydrorun.stations.agencies.hidroweb import hidroweb
from hydrorun.stations.agencies.hydroportail import hydroportail
from hydrorun.stations.agencies.imgw import imgw
from hydrorun.stations.agencies.kisters import kisters
from hydrorun.stations.agencies.mlit import mlit
from hydrorun.stations.agencies.nrfa import nrfa
from hydrorun.stations.agencies.shef import shef
from hydrorun.stations.agencies.usgs import usgs
from hydrorun.stations.agencies.wsc import wsc
from hydrorun.stations.parsing.rows import Sheet

FORMATS = {
    "USGS RDB": usgs,
    "GRDC": grdc,
    "Bureau of Meteorology": bom,
    "KISTERS": kisters,
    "NRFA": nrfa,
    "Water Survey of Canada": wsc,
    "HydroPortail": hydroportail,
    "HidroWeb": hidroweb,
    "CAMELS": camels,
    "IMGW": imgw,
    "MLIT": mlit,
    "GHCN-Daily": ghcn,
    "SHEF": shef,
}
"""Tried in this order. The Bureau's files are a special case of KISTERS', so the Bureau comes first."""


def recognise(sheet: Sheet) -> str | None:
    """Rewrites the sheet if it is in a known format, and returns that format's name."""
    for name, rewrite in FORMATS.items():
        if rewrite(sheet):
            return name
    return None

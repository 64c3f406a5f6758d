"""Keeping the runs of earlier releases on the values that they were fitted with.

Those releases knew rain by fewer names, summed a rate as it was written, and converted no netCDF unit. A model that
learnt from such values would be misled by the right ones.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from hydrorun.stations.columns import describe


def specs_as_fitted(parts: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """The spec of each of the `parts` in a model.json, with each key of `data` stated whose default has changed."""
    specs = [part["spec"] for part in parts]
    columns = [column for part in parts for column in part.get("columns", [])]
    if all("quantity" in column for column in columns):  # earlier releases stored none
        return specs
    data, changes = specs[0]["data"], dict[str, Any]()
    if data.get("totals") is None and any(_may_differ(each, data) for each in columns):
        changes["totals"] = list(dict.fromkeys(column["name"] for column in columns if column["total"]))
    changes |= _unconverted(data)
    if data.get("join"):
        changes["join"] = [joined | _unconverted(joined) for joined in data["join"]]
    return [spec | {"data": spec["data"] | changes} for spec in specs]


def _unconverted(section: Mapping[str, Any]) -> dict[str, bool]:
    """The key that keeps the units of a spec's file as they are written, if it is a netCDF file."""
    return {"convert": False} if re.search(r"\.(nc4?|cdf)\b", str(section.get("path")).lower()) else {}


def _may_differ(column: Mapping[str, Any], data: Mapping[str, Any]) -> bool:
    """Whether a column that an earlier release stored may now be resampled or filled in another way."""
    described = describe(column["name"], column["unit"])
    if column["total"] != described.total:
        return True
    if not described.kind and (data.get("resample") or data.get("fill")):  # the rest of its file may show it to be rain
        return True
    return bool(column["total"] and data.get("resample") and not column["unit"])  # a summed rate lost its unit

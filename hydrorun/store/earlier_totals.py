"""Keeping the runs of earlier releases on the totals that they were fitted with.

Those releases knew rain by fewer names, and summed a rate as it was written. A model that learnt from such values
would be misled by the right ones.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from hydrorun.stations.columns import describe


def specs_as_fitted(parts: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """The spec of each of the `parts` in a model.json, with `data.totals` stated where its default has changed."""
    specs = [part["spec"] for part in parts]
    columns = [column for part in parts for column in part.get("columns", [])]
    data = specs[0]["data"]
    is_earlier = any("quantity" not in column for column in columns)
    if not is_earlier or data.get("totals") is not None or not any(_may_differ(each, data) for each in columns):
        return specs
    totals = list(dict.fromkeys(column["name"] for column in columns if column["total"]))
    return [spec | {"data": spec["data"] | {"totals": totals}} for spec in specs]


def _may_differ(column: Mapping[str, Any], data: Mapping[str, Any]) -> bool:
    """Whether a column that an earlier release stored may now be resampled or filled in another way."""
    if column["total"] != describe(column["name"], column["unit"]).total:
        return True
    return bool(column["total"] and data.get("resample") and not column["unit"])  # a summed rate lost its unit

"""What the lines above a table, or its columns of labels, say that its values measure."""

import re
from dataclasses import replace

from hydrorun.stations.agencies.usgs import usgs_quantity
from hydrorun.stations.columns import Column, describe, quantity_of, split_heading, stated_unit, suggests, words
from hydrorun.stations.parsing.table import Table

_PARAMETER = re.compile(
    r"(?im)^\W*(?:parameter[ _]?type[ _]name|(?:parameter|variable|quantity) ?[:=])[ :;,]+(\w[^;\n]*)"
)
_UNIT = re.compile(r"(?im)^\W*(?:ts_unitsymbol|unit symbol|ts_unitname|units? ?[:=])[ :;,]+([^;,\n]+)")
"""Lines such as "Parameter: Water level" and "Unit: m", which describe a file's only series."""
_AGENCYS_FLOW = "flow"
"""What an agency's format heads the values, unless they are plainly levels or rain."""
_NAMES = {"level": "level", "temp": "temp"}
"""The heading for values of which only the unit is stated, by what that measures."""


def stated_series(preamble: str) -> Column | None:
    """The only series of a file, as the facts in its `preamble` name it and its unit. None without such facts."""
    parameters = {text.strip() for text in _PARAMETER.findall(preamble)}
    if len(parameters) > 1:
        return None
    name, unit = split_heading(parameters.pop()) if parameters else ("", None)
    units = {stated_unit(text.strip(), name) for text in _UNIT.findall(preamble)} - {None}
    unit = unit or (units.pop() if len(units) == 1 else None)
    return describe(name, unit) if name or unit else None


def labelled_series(table: Table) -> Column | None:
    """The only series of a table, as columns such as parameter and unit name it in every row. None without those."""
    texts, units = [], []
    for heading, cells in zip(table.headings, table.columns, strict=True):
        is_unit = suggests(heading, "unit")
        is_parameter = suggests(heading, "parameter") and not suggests(heading, "station")
        if (is_unit or is_parameter) and len(labels := set(cells) - {""}) == 1:
            (label,) = labels
            if is_unit:
                units.append(label)
            elif len(label) > 2 or "type" not in words(heading):  # the type P may be provisional, and H hourly
                texts.append(label)
    for text in texts:
        if quantity := usgs_quantity(text):
            return Column(text, quantity=quantity)
        name, unit = split_heading(text.rpartition("/")[2] if "://" in text else text)
        series = describe(name, unit or (stated_unit(units[0], name) if len(units) == 1 else None))
        if quantity_of(series) and not suggests(name, "instrument"):
            return replace(series, kind=None, quantity=quantity_of(series))
    unit = stated_unit(units[0]) if len(units) == 1 else None
    series = describe("", unit)
    return series if quantity_of(series) else None


def with_true_quantity(table: Table) -> Table:
    """An agency's table, in which values that are stated to be no flows are headed as what they are."""
    stated = stated_series(table.preamble)
    names = [split_heading(heading)[0] for heading in table.headings]
    if not stated or _AGENCYS_FLOW not in names or quantity_of(stated) in ("flow", None):
        return table
    place = names.index(_AGENCYS_FLOW)
    headings, units = list(table.headings), list(table.units)
    headings[place] = stated.name or _NAMES.get(quantity_of(stated) or "", "value")
    units[place] = stated.unit or ""
    return replace(table, headings=headings, units=units, former_headings=table.headings)


def with_description(column: Column, preamble: str) -> Column:
    """A column with the unit and the quantity that it lacks, from a line of the `preamble` that opens with its name.

    Examples are "Q2: Water level" and, after a name in capitals, "T2M Temperature at 2 Meters (C)".
    """
    name = re.escape(column.name)
    found = re.search(rf"(?m)^\W*{name} ?[:=] *(\w.*)", preamble)
    if not found and column.name.isupper() and len(column.name) > 1:
        found = re.search(rf"(?m)^\W*{name} +(\w.*\)) *$", preamble)
    if not found:
        return column
    text = found[1].strip()
    unit = split_heading(text)[1] if text.endswith((")", "]")) else None
    if unit and not column.unit:
        column = describe(column.name, unit)
    if quantity_of(column):
        return column
    what, _, _ = text.partition(",")  # as in "Discharge, at a stage of 3 ft"
    return replace(column, quantity=quantity_of(describe(what, unit)))

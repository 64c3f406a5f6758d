"""Which of a table's columns hold values, and their names and units."""

import re
from collections import Counter
from dataclasses import replace

from hydrorun.core.wording import listed
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.columns import (
    ERA5_RAIN,
    Column,
    describe,
    is_label,
    known_unit,
    quantity_of,
    split_heading,
    stated_unit,
    suggests,
    units_in,
)
from hydrorun.stations.parsing.rows import FLAGS, Sheet
from hydrorun.stations.parsing.table import Table
from hydrorun.stations.reading.descriptions import labelled_series, stated_series, with_description

_UNNAMED = re.compile(r"column\d+")
"""The heading that a table gives to a column without one."""
_MOST_IN_A_REMARK = 12
"""The most cells that a column of remarks may fill."""
_SENTENCE = 5
"""A heading of so many words may be a sentence."""
_ERA5_HEADINGS = {"valid_time", "expver", "t2m", "d2m", "u10", "v10", "ssrd", "skt", "swvl1", "pev", "sro", "msl"}
_GHCN_STATION = re.compile(r"(GHCND:)?[A-Z]{2}[01CEMNRSW][0-9A-Z]{4}\d{4}")


def value_columns(table: Table, dated: list[int], sheet: Sheet) -> dict[int, Column]:
    """The table's columns of values and flags, by their place in it. `dated` are those that tell the time."""
    remarks = _remarks(table, dated)
    if headed := [f"'{table.headings[i][:40]}'" for i in remarks if not _UNNAMED.fullmatch(table.headings[i])]:
        sheet.note(f"left out as remarks beside the table: {listed(headed, most=4)}.")
    headings = _distinct_headings(table, [*dated, *remarks], sheet)
    columns = _described(headings, table.units)
    columns |= _unit_from_a_column(columns, table) or _unit_from_above(columns, table, sheet)
    columns = {i: with_description(column, table.preamble) for i, column in columns.items()}
    columns |= _as_the_format_says(columns, sheet) | _era5s_rain(columns, table)
    return columns | _as_stated(columns, table) | _in_tenths(columns, table, sheet)


def under_former_headings(table: Table, wanted: list[str], sheet: Sheet) -> Table:
    """The table under the headings of an earlier release, if a spec's `wanted` names are only among those."""
    if not table.former_headings:
        return table
    current = {split_heading(heading)[0].casefold() for heading in table.headings}
    for place, heading in enumerate(table.former_headings):
        spellings = {split_heading(heading)[0].casefold(), f"{heading} {place + 1}".casefold()} - current
        if used := [name for name in wanted if name.casefold() in spellings]:
            sheet.note(
                f"'{used[0]}' is an earlier release's name for {table.headings[place]}, so the columns keep their "
                "old names. In a new spec, use the file's own."
            )
            return replace(table, headings=table.former_headings)
    return table


def _remarks(table: Table, dated: list[int]) -> list[int]:
    """The places of columns with hardly a cell, that stand beyond an empty column or that a sentence heads.

    The first column after the `dated` ones is never a remark.
    """
    remarks = []
    is_beyond_empty = False
    for i in range(max(dated) + 2, len(table.headings)):
        heading, cells = table.headings[i], table.columns[i]
        filled = [cell for cell in cells if cell]
        _, unit = split_heading(heading)
        is_text = len(heading.split()) >= _SENTENCE and not unit and not any(map(is_number, filled))
        if (is_beyond_empty or is_text) and len(filled) <= min(_MOST_IN_A_REMARK, len(cells) // 4):
            remarks.append(i)
        if not filled and _UNNAMED.fullmatch(heading):
            is_beyond_empty = True
    return remarks


def _distinct_headings(table: Table, left_out: list[int], sheet: Sheet) -> dict[int, str]:
    """The headings by their place, but for those `left_out`, blank columns, and those that only name the station.

    Headings that are repeated gain their column's number; a later column of flags gains it alone, without a note.
    """
    kept: dict[int, str] = {}
    for i, (heading, cells) in enumerate(zip(table.headings, table.columns, strict=True)):
        names_station = suggests(heading, "station") and len(set(cells)) == 1
        is_blank = not any(cells) and _UNNAMED.fullmatch(heading)
        if i in left_out or heading == FLAGS or names_station or is_blank:
            continue
        is_further_flags = heading in kept.values() and (is_label(heading) or not any(map(is_number, cells[:2000])))
        kept[i] = f"{heading} {i + 1}" if is_further_flags else heading
    if twice := [heading for heading, count in Counter(kept.values()).items() if count > 1]:
        sheet.note(f"several columns are headed {listed(map(repr, twice))}, so each has its number added.")
        kept = {i: f"{heading} {i + 1}" if heading in twice else heading for i, heading in kept.items()}
    return kept


def _described(headings: dict[int, str], units: list[str]) -> dict[int, Column]:
    """The column for each heading, given the table's row of `units`. Names that only a unit tells apart keep it."""
    names = Counter(split_heading(heading)[0] for heading in headings.values())
    columns = {}
    for i, heading in headings.items():
        name, unit = split_heading(heading)
        columns[i] = describe(name if names[name] == 1 else heading, unit or stated_unit(units[i], heading))
    return columns


def _numeric(columns: dict[int, Column], table: Table) -> list[int]:
    """The places of the columns that hold a number and are no labels."""
    return [i for i, column in columns.items() if not is_label(column.name) and any(map(is_number, table.columns[i]))]


def _unit_from_a_column(columns: dict[int, Column], table: Table) -> dict[int, Column]:
    """The one column headed as values, by its place, with the one unit that a column of units gives; else empty."""
    stated: set[str] = set()
    for i, column in columns.items():
        if suggests(column.name, "unit"):
            stated.update(filter(None, table.columns[i]))
    unit = known_unit(stated.pop()) if len(stated) == 1 else None
    if not unit:
        return {}
    values = [i for i in _numeric(columns, table) if suggests(columns[i].name, "value")]
    varying = [i for i in values if len(set(table.columns[i])) > 1]
    return {varying[0]: describe(columns[varying[0]].name, unit)} if len(varying) == 1 else {}


def _unit_from_above(columns: dict[int, Column], table: Table, sheet: Sheet) -> dict[int, Column]:
    """A lone flow or series without a unit, by its place, with the one that the lines above give; else empty."""
    numeric = _numeric(columns, table)
    flows = [i for i in numeric if columns[i].kind == "flow"] or numeric
    if len(flows) != 1 or columns[flows[0]].unit:
        return {}
    column = columns[flows[0]]
    if not column.kind and quantity_of(column):  # a level, say, which is in no unit of flow or rain
        return {}
    is_about_rain = suggests(table.preamble, "rain") and not suggests(table.preamble, "flow")
    units = units_in(table.preamble, column.kind or ("rain" if is_about_rain else "flow"))
    if len(units) != 1:
        return {}
    if not table.preamble.rstrip().endswith(f"({units[0]})"):
        sheet.note(f"{column.name} is taken to be in {units[0]}, as the lines above the data say.")
    return {flows[0]: describe(column.name, units[0])}


def _as_the_format_says(columns: dict[int, Column], sheet: Sheet) -> dict[int, Column]:
    """The columns, by their place, whose headings show no quantity but whose format does."""
    return {
        i: replace(column, quantity=sheet.quantities[column.name])
        for i, column in columns.items()
        if column.name in sheet.quantities and not quantity_of(column)
    }


def _era5s_rain(columns: dict[int, Column], table: Table) -> dict[int, Column]:
    """A column tp without a unit, by its place, as rain if other headings are ERA5's too; else empty."""
    if _ERA5_HEADINGS.isdisjoint(split_heading(heading)[0] for heading in table.headings):
        return {}
    return {i: Column(ERA5_RAIN, "rain", total=True) for i, column in columns.items() if column == Column(ERA5_RAIN)}


def _as_stated(columns: dict[int, Column], table: Table) -> dict[int, Column]:
    """A lone series, by its place, with what its heading leaves to facts such as "Parameter: Stage"; else empty."""
    stated = stated_series(table.preamble) or labelled_series(table)
    numeric = _numeric(columns, table) if stated else []
    if len(numeric) > 1:  # the others may be codes
        numeric = [i for i in numeric if len(set(table.columns[i])) > 1]
    if not stated or len(numeric) != 1:
        return {}
    column = columns[numeric[0]]
    unit = column.unit or stated.unit
    if quantity_of(column):
        return {numeric[0]: replace(column, unit=unit)} if quantity_of(column) == quantity_of(stated) else {}
    return {numeric[0]: replace(stated, name=column.name, unit=unit, quantity=quantity_of(stated))}


def _in_tenths(columns: dict[int, Column], table: Table, sheet: Sheet) -> dict[int, Column]:
    """GHCN's rain, by its place, with its unit if it is in whole numbers, which are tenths of a mm; else empty."""
    names_station = any(_GHCN_STATION.fullmatch(cell) for cells in table.columns for cell in cells[:1])
    if not names_station and "PRCP_ATTRIBUTES" not in table.headings:
        return {}
    for i, column in columns.items():
        if column.name == "PRCP" and not column.unit and "".join(table.columns[i]).isdigit():
            sheet.note(
                "PRCP is in whole numbers, which in GHCN's files are tenths of a mm. The pretrained network needs "
                "mm: divide it by 10, or download it in metric units."
            )
            return {i: replace(column, unit="0.1 mm")}
    return {}

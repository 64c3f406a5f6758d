"""Which of a table's columns hold values, and their names and units."""

import re
from collections import Counter

from hydrorun.core.wording import listed
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.columns import Column, describe, is_label, known_unit, split_heading, suggests, units_in
from hydrorun.stations.parsing.rows import FLAGS, Sheet
from hydrorun.stations.parsing.table import Table

_UNNAMED = re.compile(r"column\d+")
_MOST_IN_A_REMARK = 12
_SENTENCE = 5
"""Words."""


def value_columns(table: Table, dated: list[int], sheet: Sheet) -> dict[int, Column]:
    """By their place in the table. `dated` are the columns that tell the time."""
    remarks = _remarks(table, dated)
    if headed := [f"'{table.headings[i][:40]}'" for i in remarks if not _UNNAMED.fullmatch(table.headings[i])]:
        sheet.note(f"left out as remarks beside the table: {listed(headed, most=4)}.")
    return _with_stated_unit(_named(table, [*dated, *remarks], sheet), table, sheet)


def _remarks(table: Table, dated: list[int]) -> list[int]:
    """Columns with hardly a cell, that stand beyond an empty column or that a sentence heads."""
    remarks, is_beyond = [], False
    for i, (heading, cells) in enumerate(zip(table.headings, table.columns, strict=True)):
        filled = [cell for cell in cells if cell]
        is_text = (
            len(heading.split()) >= _SENTENCE and not split_heading(heading)[1] and not any(map(is_number, filled))
        )
        if (is_beyond or is_text) and len(filled) <= min(_MOST_IN_A_REMARK, len(cells) // 4) and i > max(dated) + 1:
            remarks.append(i)
        is_beyond |= i > max(dated) + 1 and not filled and bool(_UNNAMED.fullmatch(heading))
    return remarks


def _named(table: Table, others: list[int], sheet: Sheet) -> dict[int, Column]:
    """Without the columns that only name the station. Flag columns may share a heading."""
    kept = dict[int, str]()
    for i, (heading, cells) in enumerate(zip(table.headings, table.columns, strict=True)):
        names_station = suggests(heading, "station") and len(set(cells)) == 1
        if (
            i not in others
            and heading != FLAGS
            and not names_station
            and (any(cells) or not _UNNAMED.fullmatch(heading))
        ):
            flags = heading in kept.values() and (is_label(heading) or not any(map(is_number, cells[:2000])))
            kept[i] = f"{heading} {i + 1}" if flags else heading
    if twice := [heading for heading, count in Counter(kept.values()).items() if count > 1]:
        sheet.note(f"several columns are headed {listed(map(repr, twice))}, so each has its number added.")
        kept = {i: f"{heading} {i + 1}" if heading in twice else heading for i, heading in kept.items()}
    names = Counter(split_heading(heading)[0] for heading in kept.values())
    columns = {}
    for i, heading in kept.items():
        name, unit = split_heading(heading)
        columns[i] = describe(name if names[name] == 1 else heading, unit or known_unit(table.units[i]))
    return columns


def _with_stated_unit(columns: dict[int, Column], table: Table, sheet: Sheet) -> dict[int, Column]:
    """A lone flow or column of values takes the one unit that a column of units, or the lines above, give."""
    values = [i for i, column in columns.items() if not is_label(column.name) and any(map(is_number, table.columns[i]))]
    named_values = [i for i in values if suggests(columns[i].name, "value") and len(set(table.columns[i])) > 1]
    stated = {cell for i, column in columns.items() if suggests(column.name, "unit") for cell in table.columns[i]} - {
        ""
    }
    if len(named_values) == len(stated) == 1 and (unit := known_unit(stated.pop())):
        return columns | {named_values[0]: describe(columns[named_values[0]].name, unit)}
    flows = [i for i in values if columns[i].kind == "flow"] or values
    if len(flows) != 1 or columns[flows[0]].unit:
        return columns
    column = columns[flows[0]]
    units = units_in(table.preamble, column.kind or ("rain" if _says_rain(table.preamble) else "flow"))
    if len(units) != 1:
        return columns
    if not table.preamble.rstrip().endswith(f"({units[0]})"):
        sheet.note(f"{column.name} is taken to be in {units[0]}, as the lines above the data say.")
    return columns | {flows[0]: describe(column.name, units[0])}


def _says_rain(preamble: str) -> bool:
    return suggests(preamble, "rain") and not suggests(preamble, "flow")

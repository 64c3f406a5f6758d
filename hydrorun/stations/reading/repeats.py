"""Rows that share a time: several stations or quantities in one file, or true duplicates."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.core.errors import SpecError, SpecKeyError
from hydrorun.core.wording import did_you_mean, listed
from hydrorun.spec.data import FileSpec
from hydrorun.stations.cells.numbers import BadCell
from hydrorun.stations.columns import suggests
from hydrorun.stations.layouts.parts import part_named
from hydrorun.stations.parsing.table import Table
from hydrorun.stations.record import Array
from hydrorun.stations.step import iso

_MOST_SERIES = 500
"""A column with more distinct cells holds readings, and not the names of series."""


def _is_same_label(cell: str, wanted: str) -> bool:
    """Whether two labels are the same but for letter case and leading zeros, which YAML drops from gauge numbers."""
    return cell.casefold().lstrip("0") == wanted.casefold().lstrip("0")


def keep_rows(table: Table, where: Mapping[str, str], key: str) -> Table:
    """The table with only the rows that have the cells in `where`. Rows of several stations are refused."""
    for name, wanted in where.items():
        table = _rows_with(table, name, wanted, f"{key}.where.{name}")
    for heading, cells in zip(table.headings, table.columns, strict=True):
        if names := _several_stations(heading, cells):
            raise SpecError(
                f"{key}.where",
                f"{table.file} holds several stations: {listed(names, most=6)}. Choose one, as in "
                f"where: {{{heading}: '{names[0]}'}}.",
            ).advising({f"{key}.where": {**where, heading: names[0]}})
    return table


def _rows_with(table: Table, name: str, wanted: str, key: str) -> Table:
    """The table's rows that have `wanted` in the column `name`, as the spec asks at `key`. There must be some."""
    found = [i for i, heading in enumerate(table.headings) if heading.casefold() == name.casefold()]
    if not found:
        hint = f"{did_you_mean(name, table.headings)} Use one of: {listed(table.headings, 'or')}."
        raise SpecKeyError(key, f"{table.file} has no column '{name}'.{hint}")
    cells = table.columns[found[0]]
    rows = [row for row, cell in enumerate(cells) if _is_same_label(cell, wanted)]
    if not rows:
        choices = listed(dict.fromkeys(cells), "or", most=8)
        raise SpecError(key, f"no row of {table.file} has '{wanted}' there. Use {choices}.")
    return table.select(rows)


def _several_stations(heading: str, cells: tuple[str, ...]) -> list[str]:
    """The stations that a column names, if it names more than one. Empty for any other column, as for Gauge height."""
    if not suggests(heading, "station") or any(suggests(heading, kind) for kind in ("flow", "rain", "level")):
        return []
    names = list(dict.fromkeys(filter(None, cells)))
    has_decimals = any("." in name or "," in name for name in names)
    return names if 1 < len(names) <= len(cells) // 2 and not has_decimals and _in_runs(cells) else []


def _in_runs(cells: tuple[str, ...]) -> bool:
    """Whether a column holds labels, in blocks or in turn, and not readings."""
    distinct = len(set(cells))
    if distinct > _MOST_SERIES:
        return False
    values = np.array(cells)
    changes = int((values[1:] != values[:-1]).sum())
    in_blocks = changes < distinct <= len(cells) // 5
    return in_blocks or bool((values[distinct:] == values[:-distinct]).mean() > 0.9)


def merge_repeats(
    name: str, times: pd.DatetimeIndex, values: Array, table: Table, spec: FileSpec, key: str
) -> tuple[Array, int]:
    """One of the column `name`'s values for each distinct time, and at how many times its rows disagreed.

    Rows that disagree are refused, unless the spec has a rule for duplicates.
    """
    rule = spec.duplicates
    if times.is_unique:
        return values, 0
    groups = pd.Series(values).groupby(times.to_numpy())
    first = groups.transform("first").to_numpy()
    differs = np.isfinite(values) & (values != first)
    conflicts = times[differs].nunique()
    if conflicts and rule is None:
        row = int(differs.argmax())
        remedy, settings = _remedy(times, row, conflicts, table, spec, key)
        problem = f"{iso(times[row])} appears twice, with {name} {first[row]:.10g} and {values[row]:.10g}."
        raise BadCell(row, f"{problem} {remedy}", settings)
    merged = groups.first().where(groups.nunique() < 2) if rule == "missing" else groups.agg(rule or "first")
    return np.array(merged, dtype=np.float64), conflicts


def _remedy(
    times: pd.DatetimeIndex, row: int, conflicts: int, table: Table, spec: FileSpec, key: str
) -> tuple[str, dict[str, Any] | None]:
    """Advice for rows that disagree at so many times, first at `row`, and the settings that it comes to, if any.

    A few such times are slips, or the hour when the clocks went back. Many mean that the file holds several series.
    """
    if conflicts - 1 <= times.nunique() / 10:
        remedy = f"Remove one of the rows, or set {key}.duplicates to first, last, mean or missing."
        clocks_may_go_back = times[row].month in (3, 4, 9, 10, 11) and 1 <= times[row].hour <= 3
        if clocks_may_go_back:
            return f"{remedy} If the clocks went back then, set {key}.timezone, as in Europe/Paris.", None
        return remedy, {f"{key}.duplicates": "first"}
    for heading, cells in zip(table.headings, table.columns, strict=True):
        labels = list(dict.fromkeys(cells))
        if (
            1 < len(labels) <= min(_MOST_SERIES, len(cells) // 4)
            and not (suggests(heading, "date") or part_named(heading))  # a time of day in an unknown form
            and pd.MultiIndex.from_arrays([times, cells]).is_unique
        ):
            return (
                f"The file holds a series for each {heading} ({listed(labels, most=6)}). Choose one, as in "
                f"{key}.where: {{{heading}: '{labels[0]}'}}."
            ), {f"{key}.where": spec.where | {heading: labels[0]}}
    return (
        f"So do {conflicts - 1:,} other times. Keep one station to a file, and write any time of day as 13:00, in the "
        f"date column or in its own. To keep one value of each, set {key}.duplicates to first, last or mean."
    ), None

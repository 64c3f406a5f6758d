"""Rows that share a time: several stations or quantities in one file, or true duplicates."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.core.errors import SpecError, SpecKeyError
from hydrorun.core.wording import did_you_mean, listed
from hydrorun.spec.data import FileSpec
from hydrorun.stations.cells.dates import looks_like_date
from hydrorun.stations.cells.numbers import BadCell, is_number
from hydrorun.stations.columns import suggests, words
from hydrorun.stations.layouts.parts import part_named
from hydrorun.stations.parsing.table import Table
from hydrorun.stations.record import Array
from hydrorun.stations.step import iso

_MOST_SERIES = 500
"""A column with more distinct cells holds readings, and not the names of series."""
_MOST_SLIPS = 3
"""More rows than this at one time are no slip."""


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
    if not _names_stations(heading, cells):
        return []
    names = list(dict.fromkeys(filter(None, cells)))
    return names if 1 < len(names) <= len(cells) // 2 and _in_runs(cells) else []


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

    A rule for duplicates is offered only for a few slips, or the hour when the clocks went back. It would mix the
    rows of several stations, quantities or hours.
    """
    are_few = conflicts - 1 <= times.nunique() / 10
    same_time = np.flatnonzero(times == times[row])
    differing = [
        (heading, cells)
        for heading, cells in zip(table.headings, table.columns, strict=True)
        if len({cells[each] for each in same_time}) > 1
    ]
    series = [column for column in differing if _names_stations(*column)]
    if not series and (clocks := [heading for heading, cells in differing if _may_be_clock(heading, cells)]):
        return f"If {clocks[0]} is the time of day, write it as 13:00. If not, keep one series to a file.", None
    series = series or [column for column in differing if _names_series(*column, times, are_few)]
    if series:
        heading, cells = series[0]
        labels = list(dict.fromkeys(filter(None, cells)))
        return (
            f"The file holds a series for each {heading} ({listed(labels, most=6)}). Choose one, as in "
            f"{key}.where: {{{heading}: '{labels[0]}'}}."
        ), {f"{key}.where": spec.where | {heading: labels[0]}}
    if not are_few or len(same_time) > _MOST_SLIPS:
        others = f"So do {conflicts - 1:,} other times." if conflicts > 1 else f"It has {len(same_time)} rows."
        remedy = "Keep one station to a file, and write any time of day as 13:00, in the date column or in its own."
        return f"{others} {remedy}", None
    remedy = f"Remove one of the rows, or set {key}.duplicates to first, last, mean or missing."
    clocks_may_go_back = times[row].month in (3, 4, 9, 10, 11) and 1 <= times[row].hour <= 3
    if clocks_may_go_back:
        return f"{remedy} If the clocks went back then, set {key}.timezone, as in Europe/Paris.", None
    return remedy, {f"{key}.duplicates": "first"}


def _names_stations(heading: str, cells: tuple[str, ...]) -> bool:
    """Whether a column is headed as stations, and not as a reading such as Gauge height, and has no decimals."""
    if not suggests(heading, "station") or any(suggests(heading, kind) for kind in ("flow", "rain", "level")):
        return False
    return not any(is_number(name) and not name.isdecimal() for name in set(cells))


def _may_be_clock(heading: str, cells: tuple[str, ...]) -> bool:
    """Whether a column may hold the time of day in an unknown form: by its heading, or as it has 24 hours' labels."""
    labels = set(cells)
    if any(part_named(word) == "hour" or word == "time" for word in words(heading) if word != "h"):
        return not any(map(looks_like_date, labels))
    hours = {int(found[0]) for label in labels if (found := re.search(r"\d\d?", label))}
    return len(labels) == 24 and hours in (set(range(24)), set(range(1, 25)))


def _names_series(heading: str, cells: tuple[str, ...], times: pd.DatetimeIndex, are_few: bool) -> bool:
    """Whether a column has labels that come again and again, and that tell the rows of one time apart.

    Numbers must tell all such rows apart. Where the rows that disagree `are_few`, they do not count, nor do remarks.
    """
    labels = set(cells)
    if len(labels) > len(cells) // 4 or suggests(heading, "date") or part_named(heading):
        return False
    are_words = "" not in labels and not any(map(is_number, labels)) and not suggests(heading, "flag")
    return are_words or (not are_few and pd.MultiIndex.from_arrays([times, cells]).is_unique)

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


def _same(cell: str, wanted: str) -> bool:
    """YAML drops the zero from the front of some gauge numbers."""
    return cell.casefold().lstrip("0") == wanted.casefold().lstrip("0")


def keep_rows(table: Table, where: Mapping[str, str], key: str) -> Table:
    """Those that `where` asks for. A file of several stations must say which."""
    for name, wanted in where.items():
        found = [i for i, heading in enumerate(table.headings) if heading.casefold() == name.casefold()]
        if not found:
            hint = f"{did_you_mean(name, table.headings)} Use one of: {listed(table.headings, 'or')}."
            raise SpecKeyError(f"{key}.where.{name}", f"{table.file} has no column '{name}'.{hint}")
        cells = table.columns[found[0]]
        rows = [row for row, cell in enumerate(cells) if _same(cell, wanted)]
        if not rows:
            choices = listed(dict.fromkeys(cells), "or", most=8)
            raise SpecError(f"{key}.where.{name}", f"no row of {table.file} has '{wanted}' there. Use {choices}.")
        table = table.select(rows)
    for heading, cells in zip(table.headings, table.columns, strict=True):
        labels = suggests(heading, "station") and not any(suggests(heading, kind) for kind in ("flow", "rain", "level"))
        names = list(dict.fromkeys(filter(None, cells))) if labels else []
        if (
            1 < len(names) <= len(cells) // 2
            and not any("." in name or "," in name for name in names)
            and _in_runs(cells)
        ):
            raise SpecError(
                f"{key}.where",
                f"{table.file} holds several stations: {listed(names, most=6)}. Choose one, as in "
                f"where: {{{heading}: '{names[0]}'}}.",
            ).advising({f"{key}.where": {**where, heading: names[0]}})
    return table


def _in_runs(cells: tuple[str, ...]) -> bool:
    """Whether a column holds labels, in blocks or in turn, and not readings."""
    distinct, values = len(set(cells)), np.array(cells)
    return distinct <= _MOST_SERIES and (
        (int((values[1:] != values[:-1]).sum()) < distinct <= len(cells) // 5)
        or (values[distinct:] == values[:-distinct]).mean() > 0.9
    )


def merge_repeats(
    name: str, times: pd.DatetimeIndex, values: Array, table: Table, spec: FileSpec, key: str
) -> tuple[Array, int]:
    """One value for each distinct time, and at how many the rows disagreed. Without a rule they must agree."""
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
    if conflicts - 1 <= times.nunique() / 10:
        remedy = f"Remove one of the rows, or set {key}.duplicates to first, last, mean or missing."
        if times[row].month in (3, 4, 9, 10, 11) and 1 <= times[row].hour <= 3:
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

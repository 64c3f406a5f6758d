"""One station file to a record."""

import re
from collections import Counter
from functools import partial

import numpy as np
import pandas as pd

from hydrorun.spec.data import DataSpec, FileSpec
from hydrorun.spec.errors import InputError, counted
from hydrorun.stations.codes import blank_codes
from hydrorun.stations.columns import Column, describe, known_unit, split_heading
from hydrorun.stations.dates import looks_like_date
from hydrorun.stations.numbers import BadCell, NumberReader, evident_mark
from hydrorun.stations.record import Array, Record, Source
from hydrorun.stations.step import iso
from hydrorun.stations.table import Table, read_table
from hydrorun.stations.text import decode, read_bytes
from hydrorun.stations.timeline import read_timeline


def read_station(spec: FileSpec, key: str = "data", data: DataSpec | None = None) -> Record:
    """Read the rows from `data.start` to `data.end`. `key` is the spec section that names the file.

    A fault in a column of values is kept in `Record.faults`, and is raised only if that column is used.
    """
    assert spec.path
    file, notes = spec.path.name, list[str]()
    content = read_bytes(spec.path, key)
    text = decode(content, spec.encoding, file, key, notes)
    table = read_table(text, file, key, partial(looks_like_date, date_format=spec.date_format), notes)
    table, timeline = read_timeline(table, spec, key, data or DataSpec(path=spec.path), notes)
    times, places, grid = timeline.times, timeline.places, timeline.grid
    issued = grid.to_numpy().copy()
    issued[places] = times.unique().to_numpy()
    columns = _value_columns(table, timeline.columns)
    observed, faults = {}, {}
    reader = _number_reader(table, list(columns), spec, key)
    for i, column in columns.items():
        try:
            values = reader.read(column.name, table.columns[i])
            notes += blank_codes(table, column, values, key)
            observed[column.name] = np.full(len(grid), np.nan)
            observed[column.name][places] = _merge_repeats(column.name, times, values)
        except BadCell as bad:
            observed.pop(column.name, None)
            faults[column.name] = str(table.error(bad.row, bad.problem))
    if repeats := len(times) - len(places):
        notes.append(f"{file}: {counted(repeats, 'row')} with the time of another row, counted once.")
    return Record(
        timeline.step,
        grid,
        pd.DatetimeIndex(issued),
        {column.name: column for column in columns.values()},
        observed,
        faults,
        utc_offset=timeline.utc_offset,
        sources=(Source(file, content),),
        notes=tuple(notes),
    )


def _value_columns(table: Table, dated: list[int]) -> dict[int, Column]:
    unnamed = re.compile(r"column\d+")
    kept = {
        i: heading
        for i, heading in enumerate(table.headings)
        if i not in dated and (any(table.columns[i]) or not unnamed.fullmatch(heading))
    }
    if twice := [heading for heading, count in Counter(kept.values()).items() if count > 1]:
        raise InputError(f"{table.file}: two columns are headed '{twice[0]}'. Rename one of them.")
    names = Counter(split_heading(heading)[0] for heading in kept.values())
    columns = {}
    for i, heading in kept.items():
        name, unit = split_heading(heading)
        columns[i] = describe(name if names[name] == 1 else heading, unit or known_unit(table.units[i]))
    return columns


def _number_reader(table: Table, columns: list[int], spec: FileSpec, key: str) -> NumberReader:
    usual_mark = evident_mark({cell for i in columns for cell in table.columns[i][:2000]})
    return NumberReader(key, table.separator, spec.missing, spec.decimal, usual_mark)


def _merge_repeats(name: str, times: pd.DatetimeIndex, values: Array) -> Array:
    """One value for each distinct time. Rows that repeat a time must agree, or be empty."""
    if times.is_unique:
        return values
    groups = pd.Series(values).groupby(times.to_numpy())
    first = groups.transform("first").to_numpy()
    differs = np.isfinite(values) & (values != first)
    if differs.any():
        row = int(differs.argmax())
        remedy, others = "Remove one of the rows.", times[differs].nunique() - 1
        if others > times.nunique() / 2:
            remedy = (
                f"So do {others:,} other times. Keep one station to a file, and write any time of day as 13:00, "
                "in the date column or in its own."
            )
        elif times[row].month in (3, 4, 9, 10, 11) and 1 <= times[row].hour <= 3:
            remedy += " If the clocks went back then, export the record in UTC or in standard time."
        raise BadCell(
            row, f"{iso(times[row])} appears twice, with {name} {first[row]:.10g} and {values[row]:.10g}. {remedy}"
        )
    return np.array(groups.first(), dtype=np.float64)

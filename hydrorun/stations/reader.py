"""One station file to a record."""

import re
from collections import Counter
from functools import partial

import numpy as np
import pandas as pd

from hydrorun.spec.data import FileSpec
from hydrorun.spec.errors import InputError, SpecError, counted, listed
from hydrorun.stations.columns import Column, describe, known_unit, split_heading, suggests
from hydrorun.stations.dates import CLOCK, looks_like_date, read_dates
from hydrorun.stations.grid import infer_step, positions
from hydrorun.stations.numbers import BadCell, NumberReader, blank_codes, evident_mark, is_number
from hydrorun.stations.record import Array, Record, Source
from hydrorun.stations.step import iso
from hydrorun.stations.table import Table, read_table
from hydrorun.stations.text import decode, read_bytes


def read_station(spec: FileSpec, key: str = "data", start: str | None = None, end: str | None = None) -> Record:
    """Read the rows from `start` to `end`. `key` is the spec section that names the file.

    A fault in a column of values is kept in `Record.faults`, and is raised only if that column is used.
    """
    file, notes = spec.path.name, list[str]()
    content = read_bytes(spec.path, key)
    text = decode(content, spec.encoding, file, key, notes)
    table = read_table(text, file, key, partial(looks_like_date, date_format=spec.date_format), notes)
    dated = _date_columns(table, spec, key)
    try:
        stamps = [" ".join(filter(None, cells)) for cells in zip(*(table.columns[i] for i in dated), strict=True)]
        dates = read_dates(stamps, spec.date_format, key)
        if dates.note:
            notes.append(f"{file}: {dates.note}")
        table, times = _in_order(table, dates.times, start, end, notes)
        firsts = np.flatnonzero(~times.duplicated())
        step, labels = infer_step(times[firsts])
        try:
            places = positions(step, labels, times[firsts])
        except BadCell as bad:
            raise BadCell(int(firsts[bad.row]), bad.problem) from None
    except BadCell as bad:
        raise table.error(bad.row, bad.problem) from None

    grid = step.grid(labels[0], int(places[-1]) + 1)
    issued = grid.to_numpy().copy()
    issued[places] = times[firsts].to_numpy()
    columns = _value_columns(table, dated)
    observed, faults = {}, {}
    reader = _number_reader(table, list(columns), spec, key)
    for i, column in columns.items():
        try:
            values = reader.read(column.name, table.columns[i])
            notes += [f"{file}: {note}" for note in blank_codes(column.name, values)]
            notes += _negative_note(table, column, values, key)
            observed[column.name] = np.full(len(grid), np.nan)
            observed[column.name][places] = _merge_repeats(column.name, times, values)
        except BadCell as bad:
            observed.pop(column.name, None)
            faults[column.name] = str(table.error(bad.row, bad.problem))
    if repeats := len(times) - len(firsts):
        notes.append(f"{file}: {counted(repeats, 'row')} with the time of another row, counted once.")
    return Record(
        step,
        grid,
        pd.DatetimeIndex(issued),
        {column.name: column for column in columns.values()},
        observed,
        faults,
        utc_offset=dates.utc_offset,
        sources=(Source(file, content),),
        notes=tuple(notes),
    )


def _date_columns(table: Table, spec: FileSpec, key: str) -> list[int]:
    """The column of dates, and after it the column of clock times if there is one."""
    sample = [[cell for cell in column[:20] if cell] for column in table.columns]
    if spec.date:
        found = [i for i, name in enumerate(table.headings) if name.casefold() == spec.date.casefold()]
        if not found:
            choices = listed(table.headings, "or")
            raise SpecError(f"{key}.date", f"{table.file} has no column '{spec.date}'. Use one of: {choices}.")
    else:
        counts = [sum(looks_like_date(cell, spec.date_format) for cell in cells) for cells in sample]
        found = [i for i, count in enumerate(counts) if 2 * count >= max(counts)]
        found = [i for i in found if len(set(table.columns[i][:2000])) > 1] or found
        found = [i for i in found if not is_number(sample[i][0])] or found if max(counts) else found
        found = [i for i in found if suggests(table.headings[i], "date")] or found
        if len({table.columns[i] for i in found}) > 1:
            names = listed([table.headings[i] for i in found])
            raise SpecError(f"{key}.date", f"{table.file} has dates in {names}. Set this key to one of them.")
    clocks = [i for i, cells in enumerate(sample) if cells and all(re.fullmatch(CLOCK, cell) for cell in cells)]
    has_clock = any(":" in cell for cell in sample[found[0]])
    return found[:1] + ([] if has_clock else clocks[:1])


def _in_order(
    table: Table, times: pd.DatetimeIndex, start: str | None, end: str | None, notes: list[str]
) -> tuple[Table, pd.DatetimeIndex]:
    wanted = np.ones(len(times), dtype=bool)
    if start:
        wanted &= times >= pd.Period(start).start_time
    if end:
        wanted &= times <= pd.Period(end).end_time
    if times[wanted].nunique() < 2:
        if wanted.all():
            raise InputError(f"{table.file}: only one date. A record needs a row for each of many steps.")
        raise SpecError(
            "data.start" if start else "data.end",
            f"{table.file} runs from {iso(times.min())} to {iso(times.max())}, so data.start and data.end leave "
            f"{counted(int(wanted.sum()), 'row')}. Choose dates inside that span.",
        )
    rows = np.flatnonzero(wanted)
    if not (times[rows].is_monotonic_increasing or times[rows].is_monotonic_decreasing):
        line = table.lines[rows[int((np.diff(times[rows].to_numpy()) < np.timedelta64(0, "s")).argmax()) + 1]]
        notes.append(f"{table.file}, line {line}: the rows are out of order here, and were sorted by time.")
    rows = rows[np.argsort(times[rows].to_numpy(), kind="stable")]
    if np.array_equal(rows, np.arange(len(times))):
        return table, times
    return table.select(rows.tolist()), times[rows]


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


def _negative_note(table: Table, column: Column, values: Array, key: str) -> list[str]:
    """Flow or rain with only a few distinct values below zero: those are probably codes."""
    rows = np.flatnonzero(values < 0)
    if column.kind not in ("flow", "rain") or not 0 < len(np.unique(values[rows])) <= 3:
        return []
    return [
        f"{table.file}, line {table.lines[rows[0]]}: {column.name} is {values[rows[0]]:g}, and is negative in "
        f"{counted(len(rows), 'row')}, which are used as they stand. If that is a code for a missing value, "
        f"add {key}.missing: [{values[rows[0]]:g}]."
    ]


def _merge_repeats(name: str, times: pd.DatetimeIndex, values: Array) -> Array:
    """One value for each distinct time. Rows that repeat a time must agree, or be empty."""
    if times.is_unique:
        return values
    groups = pd.Series(values).groupby(times.to_numpy())
    first = groups.transform("first").to_numpy()
    differs = np.isfinite(values) & (values != first)
    if differs.any():
        row = int(differs.argmax())
        raise BadCell(
            row,
            f"{iso(times[row])} appears twice, with {name} {first[row]:.10g} and {values[row]:.10g}. "
            "Remove one of the rows.",
        )
    return np.array(groups.first(), dtype=np.float64)

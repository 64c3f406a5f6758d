"""One station file to a record."""

import re
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from hydrorun.spec.data import DataSpec, FileSpec
from hydrorun.spec.errors import InputError, SpecError, counted
from hydrorun.stations.agencies import recognise
from hydrorun.stations.cells.dates import looks_like_date
from hydrorun.stations.cells.numbers import BadCell, NumberReader, evident_mark, is_number
from hydrorun.stations.columns import Column, describe, is_label, known_unit, split_heading, suggests, units_in
from hydrorun.stations.layouts import one_date_a_row
from hydrorun.stations.parsing.rows import Sheet, split_text
from hydrorun.stations.parsing.table import Table, read_table
from hydrorun.stations.parsing.text import decode, read_bytes, unpacked
from hydrorun.stations.parsing.workbook import ZIP, read_workbook
from hydrorun.stations.reading.codes import blank_codes
from hydrorun.stations.reading.repeats import keep_rows, merge_repeats
from hydrorun.stations.reading.timeline import read_timeline
from hydrorun.stations.record import Record, Source

MAX_VALUES = 200_000_000


def read_station(spec: FileSpec, key: str = "data", data: DataSpec | None = None) -> Record:
    """Read the rows from `data.start` to `data.end`. `key` is the spec section that names the file.

    A fault in a column of values is kept in `Record.faults`, and is raised only if that column is used.
    """
    assert spec.path
    content, is_date = read_bytes(spec.path, key), partial(looks_like_date, date_format=spec.date_format)
    sheet = read_sheet(content, spec, key)
    if agency := recognise(sheet):
        sheet.note(f"read as {agency} data.")
    one_date_a_row(sheet, is_date, spec.water_year)
    file, notes = sheet.file, sheet.notes
    table = keep_rows(read_table(sheet, is_date), spec.where, key)
    table, timeline = read_timeline(table, spec, key, data or DataSpec(path=spec.path), notes)
    times, places, grid = timeline.times, timeline.places, timeline.grid
    issued = grid.to_numpy().copy()
    issued[places] = times.unique().to_numpy()
    columns = _with_stated_unit(_value_columns(table, timeline.columns), table, sheet)
    if len(grid) * len(columns) > MAX_VALUES:
        raise InputError(f"{file}: more than {MAX_VALUES:,} values. Keep fewer columns, or set data.start.")
    observed, faults = {}, {}
    usual_mark = evident_mark({cell for i in columns for cell in table.columns[i][:2000]})
    reader = NumberReader(key, sheet.separator, spec.missing, spec.decimal or sheet.decimal, usual_mark)
    for i, column in columns.items():
        try:
            values, remarks = reader.read(column, table.columns[i])
            if not is_label(column.name):
                notes += [f"{file}: {remark}" for remark in remarks] + blank_codes(
                    table, column, values, spec.keep, key
                )
            merged, conflicts = merge_repeats(column.name, times, values, table, spec.duplicates, key)
        except BadCell as bad:
            faults[column.name] = str(table.error(bad.row, bad.problem))
            continue
        observed[column.name] = np.full(len(grid), np.nan)
        observed[column.name][places] = merged
        if conflicts:
            sheet.note(f"{column.name} has several values at {counted(conflicts, 'time')}: taken as {spec.duplicates}.")
    if repeats := len(times) - len(places):
        sheet.note(f"{counted(repeats, 'row')} with the time of another row, counted once.")
    return Record(
        timeline.step,
        grid,
        pd.DatetimeIndex(issued),
        {column.name: column for column in columns.values()},
        observed,
        faults,
        utc_offset=timeline.utc_offset,
        sources=(Source(file, content),),
        notes=tuple(dict.fromkeys(notes)),
    )


def read_sheet(content: bytes, spec: FileSpec, key: str) -> Sheet:
    """A workbook's or a text file's rows."""
    assert spec.path
    file, notes = spec.path.name, list[str]()
    content = unpacked(content, file)
    if content.startswith(ZIP):
        return read_workbook(content, spec.sheet, file, key)
    if spec.sheet:
        raise SpecError(f"{key}.sheet", f"{file} is not a workbook. Remove this key.")
    text = decode(content, spec.encoding, file, key, notes)
    return replace(split_text(text, file, key, partial(looks_like_date, date_format=spec.date_format)), notes=notes)


def _value_columns(table: Table, dated: list[int]) -> dict[int, Column]:
    """Without the columns that only name the station. Flag columns may share a heading."""
    unnamed, kept = re.compile(r"column\d+"), dict[int, str]()
    for i, (heading, cells) in enumerate(zip(table.headings, table.columns, strict=True)):
        names_station = suggests(heading, "station") and len(set(cells)) == 1
        if i not in dated and not names_station and (any(cells) or not unnamed.fullmatch(heading)):
            flags = heading in kept.values() and (is_label(heading) or not any(map(is_number, cells[:2000])))
            kept[i] = f"{heading} {i + 1}" if flags else heading
    if twice := [heading for heading, count in Counter(kept.values()).items() if count > 1]:
        raise InputError(f"{table.file}: two columns are headed '{twice[0]}'. Rename one of them.")
    names = Counter(split_heading(heading)[0] for heading in kept.values())
    columns = {}
    for i, heading in kept.items():
        name, unit = split_heading(heading)
        columns[i] = describe(name if names[name] == 1 else heading, unit or known_unit(table.units[i]))
    return columns


def _with_stated_unit(columns: dict[int, Column], table: Table, sheet: Sheet) -> dict[int, Column]:
    """A lone column of values takes the one unit that the lines above it mention, and a flow the one unit of flow."""
    values = [i for i, column in columns.items() if not is_label(column.name) and any(map(is_number, table.columns[i]))]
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

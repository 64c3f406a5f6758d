"""One station file to a record."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from hydrorun.core.errors import InputError
from hydrorun.core.wording import counted
from hydrorun.spec import frames
from hydrorun.spec.data import DataSpec, FileSpec, JoinSpec
from hydrorun.stations.agencies import recognise
from hydrorun.stations.cells.dates import looks_like_date
from hydrorun.stations.cells.numbers import BadCell, NumberReader, evident_mark
from hydrorun.stations.columns import Column, is_label, with_totals
from hydrorun.stations.layouts import one_date_a_row
from hydrorun.stations.parsing.opening import read_sheet
from hydrorun.stations.parsing.rows import Sheet
from hydrorun.stations.parsing.table import Table, read_table
from hydrorun.stations.parsing.text import read_bytes
from hydrorun.stations.processing.counters import is_running_total
from hydrorun.stations.processing.resample import doubts_on_averaging
from hydrorun.stations.reading.absurd import blank_absurd
from hydrorun.stations.reading.codes import blank_codes
from hydrorun.stations.reading.descriptions import with_true_quantity
from hydrorun.stations.reading.flags import apply_flags, flag_cells, flag_notes, unmatched_note
from hydrorun.stations.reading.repeats import keep_rows, merge_repeats
from hydrorun.stations.reading.timeline import Timeline, read_timeline
from hydrorun.stations.reading.value_columns import under_former_headings, value_columns
from hydrorun.stations.record import Array, Fault, Flag, Record, Source
from hydrorun.stations.target import possible_targets

MAX_VALUES = 200_000_000
"""The most steps times columns that a record may have."""


def read_station(spec: FileSpec, key: str = "data", data: DataSpec | None = None) -> Record:
    """One file's record, from `data.start` to `data.end`. `key` is the spec section that names the file.

    A fault in a column of values is kept in `Record.faults`, and is raised only if that column is used.
    """
    assert spec.path
    data = data or DataSpec(path=spec.path)
    content = read_bytes(spec.path, key)
    is_date = partial(looks_like_date, date_format=spec.date_format)
    sheet = read_sheet(content, spec, key)
    agency = None
    if content.startswith(frames.MARK):
        del sheet.rows[0]
    elif agency := recognise(sheet):
        sheet.note(f"read as {agency} data.")
    one_date_a_row(sheet, is_date, spec, data)
    table = read_table(sheet, is_date)
    table = under_former_headings(with_true_quantity(table) if agency else table, _named_columns(spec), sheet)
    table = keep_rows(table, spec.where, key)
    spec = spec.model_copy(update={"calendar": sheet.calendar or spec.calendar})
    table, timeline = read_timeline(table, spec, key, data, sheet.notes)
    columns = value_columns(table, timeline.columns, sheet)
    if data.totals is not None and timeline.places is None:  # irregular readings are summed or averaged here
        columns = dict(zip(columns, with_totals(columns.values(), data.totals), strict=True))
    elif timeline.places is None:
        sheet.notes += doubts_on_averaging(columns.values(), sheet.file)
    if len(timeline.grid) * len(columns) > MAX_VALUES:
        raise InputError(f"{sheet.file}: more than {MAX_VALUES:,} values. Keep fewer columns, or set data.start.")
    values = _read_columns(table, timeline, columns, sheet, spec, data)
    if repeats := int(timeline.times.duplicated().sum()):
        sheet.note(f"{counted(repeats, 'row')} with the time of another row, counted once.")
    return Record(
        timeline.step,
        timeline.grid,
        timeline.issued,
        {column.name: column for column in columns.values()},
        values.observed,
        values.faults,
        target=_default_target(sheet, data),
        utc_offset=timeline.utc_offset,
        sources=(Source(sheet.file, content),),
        notes=tuple(dict.fromkeys(sheet.notes)),
        flags=values.flags,
        impossible=tuple(values.impossible),
    )


def _named_columns(spec: FileSpec) -> list[str]:
    """The headings that a file's own section of the spec names."""
    if isinstance(spec, JoinSpec):
        return list((spec.columns or {}).values())
    return [spec.target] if isinstance(spec, DataSpec) and spec.target else []


def _default_target(sheet: Sheet, data: DataSpec) -> str:
    """The column that the main file's format offers as the target, with a note. Empty if the spec names one."""
    if not sheet.target or sheet.key != "data" or data.target:
        return ""
    sheet.note(f"taking '{sheet.target}' as the target. For another column, set data.target.")
    return sheet.target


@dataclass
class _Values:
    """What a table's columns hold, by name, as a `Record` has it."""

    observed: dict[str, Array] = field(default_factory=dict)
    faults: dict[str, Fault] = field(default_factory=dict)
    flags: dict[str, list[Flag]] = field(default_factory=dict)
    impossible: list[float] = field(default_factory=list)


def _read_columns(
    table: Table, timeline: Timeline, columns: dict[int, Column], sheet: Sheet, spec: FileSpec, data: DataSpec
) -> _Values:
    """Each of the table's `columns` on the timeline's grid, or why it cannot be read. Notes go to the sheet."""
    key = sheet.key
    usual_mark = evident_mark({cell for i in columns for cell in table.columns[i][:2000]})
    reader = NumberReader(key, sheet.separator, spec.missing, spec.decimal or sheet.decimal, usual_mark)
    targets = possible_targets(list(columns.values()), data.target) if key == "data" else []
    marks = flag_cells(table, columns)
    result = _Values()
    for i, column in columns.items():
        name = column.name
        try:
            values, remarks = reader.read(column, table.columns[i])
            if not is_label(name):
                given_kind = data.kind if name in targets else None
                sheet.notes += blank_codes(table, column, values, spec.keep, key, given_kind)
                if i in marks:
                    count = int(np.isfinite(values).sum())
                    result.flags[name] = apply_flags(values, marks[i], sheet.legend, spec.exclude)
                    remarks += flag_notes(name, result.flags[name], count, key)
                written = values.copy()
                remarks += blank_absurd(column, values, timeline.times, timeline.step, spec.keep, key)
                result.impossible += written[np.isfinite(written) & np.isnan(values)].tolist()
                remarks += _doubts_on_a_total(column, values, timeline) if column.total else []
                for remark in remarks:
                    sheet.note(remark)
            merged, conflicts = merge_repeats(name, timeline.times, values, table, spec, key)
        except BadCell as bad:
            result.faults[name] = Fault.of(table.refusal(bad))
            continue
        result.observed[name] = timeline.on_grid(merged, column.total)
        if conflicts:
            sheet.note(f"{name} has several values at {counted(conflicts, 'time')}: taken as {spec.duplicates}.")
    every_flag = [flag for flags in result.flags.values() for flag in flags]
    if note := unmatched_note(every_flag, spec.exclude, key):
        sheet.note(note)
    return result


def _doubts_on_a_total(column: Column, values: Array, timeline: Timeline) -> list[str]:
    """A remark on a column that is taken as an amount for each row, if it seems to be something else."""
    if is_running_total(values):
        return [
            f"{column.name} seems to be a running total, but is taken as what fell in each step. If it is one, "
            "replace it by its rises from one row to the next."
        ]
    if timeline.places is None and "/" in (column.unit or ""):
        return [f"{column.name} is a rate, in {column.unit}, but its readings are summed. Give what fell between rows."]
    return []

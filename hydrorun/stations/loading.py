"""The `data` section to a record: read, resample, join, fill."""

from dataclasses import replace

import numpy as np

from hydrorun.core.errors import SpecError
from hydrorun.spec.data import DataSpec
from hydrorun.spec.experiment import Spec
from hydrorun.stations.columns import known_unit, same_unit, with_totals
from hydrorun.stations.processing.gaps import fill
from hydrorun.stations.processing.join import extended_to, join, on_clock, select
from hydrorun.stations.processing.resample import doubts_on_averaging, rates_as_amounts, resample, summed
from hydrorun.stations.reading.reader import read_station
from hydrorun.stations.record import Record
from hydrorun.stations.step import Step
from hydrorun.stations.synthetic import generate
from hydrorun.stations.target import with_target
from hydrorun.stations.weather.archive import with_archive


def load_record(spec: DataSpec, utc_offset: int | None = None, to_last_file: bool = False) -> Record:
    """The files that a `data` section names, as one record on a regular step with its target chosen.

    With `utc_offset`, in seconds, a file that states its own offset is put on that clock. The record ends where the
    main file does, or with `to_last_file` where any does.
    """
    main = generate(spec.generate) if spec.generate else read_station(spec, "data", spec)
    main = on_clock(utc_offset, main)
    record = _resampled(main, spec)
    for i, joined in enumerate(spec.join):
        key = f"data.join.{i}"
        station = select(read_station(joined, key, spec), joined, key)
        station = _resampled(on_clock(main.utc_offset, station), spec)
        if to_last_file:
            record = extended_to(station, record)
        record = join(record, station, key)
    record = with_target(in_season(record, spec.months), main, spec)
    for name in spec.totals or []:
        record.find(name, "data.totals")  # refuses a name that no file has
    return with_fill(_with_units(record, spec.units, main), spec.fill)


def _with_units(record: Record, units: dict[str, str], main: Record) -> Record:
    """The record with the labels of data.units. Those for `main`, the first file, are units before resampling."""
    columns = dict(record.columns)
    notes = list(record.notes)
    for written, unit in units.items():
        name = record.find(written, f"data.units.{written}")
        stated = None if columns[name].total else columns[name].unit  # mm and mm/day are the same rain
        given = known_unit(unit)
        if stated and known_unit(stated) and given and not same_unit(stated, given):
            notes.append(
                f"{record.file} has {name} in {stated}, but data.units calls it {unit}. That changes the label, and "
                "not the values. Unless the file is wrong, remove the key."
            )
        columns[name] = replace(columns[name], unit=given or unit)
        if record.step != main.step and name in main.columns:
            columns[name] = summed(columns[name], main.step)
    return replace(record, columns=columns, notes=tuple(notes))


def load_inputs(spec: Spec) -> Record:
    """All that a spec reads: its record, with any archive of weather forecasts."""
    return with_archive(load_record(spec.data), spec)


def fill_limits(record: Record, steps: int | dict[str, int]) -> dict[str, int]:
    """How many steps of each gap to fill in each column, from the value of data.fill."""
    if isinstance(steps, int):
        return dict.fromkeys(record.observed, steps)
    return {record.find(name, f"data.fill.{name}"): each for name, each in steps.items()}


def with_fill(record: Record, steps: int | dict[str, int]) -> Record:
    """The record with the first `steps` of each gap filled in its inputs: one number, or one for each column."""
    filled = {
        name: fill(record.observed[name], limit, record.columns[name].total)
        for name, limit in fill_limits(record, steps).items()
    }
    return replace(record, filled=filled)


def _resampled(station: Record, spec: DataSpec) -> Record:
    """One file's record with the totals that the spec names, at the step of data.resample if that is set."""
    if spec.totals is not None:
        columns = with_totals(station.columns.values(), spec.totals)
        station = replace(station, columns={column.name: column for column in columns})
    if not spec.resample or (step := Step.parse(spec.resample)) == station.step:
        return station
    if spec.totals is not None:
        return resample(station, step, spec.coverage)
    record = resample(rates_as_amounts(station), step, spec.coverage)
    return replace(record, notes=(*record.notes, *doubts_on_averaging(record.columns.values(), record.file)))


def in_season(record: Record, months: list[int] | None) -> Record:
    """The record with gaps at the steps that lie outside these calendar months. None keeps every month."""
    if months is None:
        return record
    kept = record.times.month.isin(months)
    if not kept.any():
        raise SpecError("data.months", f"{record.file} has no steps in these months. Name others, or remove the key.")
    return replace(record, observed={name: np.where(kept, values, np.nan) for name, values in record.observed.items()})

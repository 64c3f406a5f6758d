"""Further stations, aligned on the main record's times."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hydrorun.core.errors import SpecError
from hydrorun.spec.data import JoinSpec
from hydrorun.stations.columns import describe
from hydrorun.stations.record import Record
from hydrorun.stations.step import iso


def select(station: Record, spec: JoinSpec, key: str) -> Record:
    """A station with only the columns that its join asks for, under their new names. `key` is the join's section."""
    if spec.columns is None:
        return station
    columns, observed, flags = {}, {}, {}
    for name, heading in spec.columns.items():
        source = station.columns[station.find(heading, f"{key}.columns.{name}")]
        renamed = describe(name, source.unit)
        columns[name] = renamed if renamed.kind else replace(renamed, total=source.total, quantity=source.quantity)
        observed[name] = station.observed[source.name]
        flags[name] = station.flags.get(source.name, ())
    return replace(station, columns=columns, observed=observed, faults={}, flags=flags)


def on_clock(utc_offset: int | None, station: Record) -> Record:
    """The station with its times `utc_offset` seconds east of UTC, if both offsets are known. Days never move."""
    if utc_offset is None or station.utc_offset is None or station.step.whole_days:
        return station
    shift = pd.Timedelta(seconds=utc_offset - station.utc_offset)
    return replace(station, times=station.times + shift, issued=station.issued + shift, utc_offset=utc_offset)


def extended_to(station: Record, record: Record) -> Record:
    """The record with missing values up to the station's end; as it is, if the two cannot be joined."""
    more = int(record.steps_at(station.times[-1:])[0]) + 1 - len(record)
    if more <= 0 or station.step != record.step or (station.rows_at(record) < 0).all():
        return record
    times = record.calendar(more)
    return replace(
        record,
        times=times,
        issued=pd.DatetimeIndex(record.issued.append(times[-more:])),
        observed={name: np.append(values, np.full(more, np.nan)) for name, values in record.observed.items()},
    )


def join(record: Record, station: Record, key: str) -> Record:
    """The record with a station's columns added at its own times. `key` is the spec section that names the station.

    A step is issued when the later of the two has its reading.
    """
    _require_same_step(record, station, key)
    _require_new_names(record, station, key)
    rows = station.rows_at(record)
    is_shared = rows >= 0
    if not is_shared.any():
        spans = [f"{part.file} ({iso(part.times[0])} to {iso(part.times[-1])})" for part in (station, record)]
        raise SpecError(key, f"{' and '.join(spans)} have no time in common. Check their dates and clocks.")
    joined = {name: np.where(is_shared, values[rows], np.nan) for name, values in station.observed.items()}
    is_later = is_shared & (station.issued[rows] > record.issued)
    return replace(
        record,
        issued=record.issued.where(~is_later, station.issued[rows]),
        columns={**record.columns, **station.columns},
        observed={**record.observed, **joined},
        faults={**record.faults, **station.faults},
        flags={**record.flags, **station.flags},
        sources=record.sources + station.sources,
        notes=record.notes + station.notes,
        impossible=record.impossible + station.impossible,
    )


def _require_same_step(record: Record, station: Record, key: str) -> None:
    """Refuse to join a station on another step, and advise the longer of the two."""
    if station.step != record.step:
        longer = max(station.step, record.step, key=lambda step: step.seconds)
        raise SpecError(
            key,
            f"{station.file} is {station.step.name} but {record.file} is {record.step.name}. "
            "Set data.resample to a step that suits both.",
        ).advising({"data.resample": longer.key})


def _require_new_names(record: Record, station: Record, key: str) -> None:
    """Refuse to join a station with a column whose name the record has, in any letter case."""
    taken = {name.casefold() for name in record.columns}
    for name in station.columns:
        if name.casefold() in taken:
            raise SpecError(
                key,
                f"{station.file} and {record.file} both have a column '{name}'. Give the joined one another "
                f"name, as in columns: {{upstream: {name}}}.",
            )

"""A spec's archive of past weather forecasts: which file it is, and whether it agrees with the record."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from hydrorun.core.errors import InputError, SpecError
from hydrorun.core.wording import listed
from hydrorun.spec.experiment import Spec
from hydrorun.stations.parsing.text import station_name
from hydrorun.stations.record import Array, Record, WeatherForecasts
from hydrorun.stations.step import iso
from hydrorun.stations.weather.reader import read_weather

_SUFFIX = r"([-_. ]+(rain[-_. ]?)?(forecasts?|future|weather|archive))?"
_LEAST_PAIRS = 20
_OTHER_UNIT = 5
"""Weather models are too wet or too dry, but by less than this factor."""
_OTHER_ZERO = 2
"""Nor are they so many standard deviations too warm or too cold."""


def file_for(folder: Path, station: Path, names: Sequence[str] = ()) -> Path | None:
    """The forecasts in `folder` for river.csv: under one of `names`, or as river.csv or river-forecasts.csv."""
    files = sorted(file for file in folder.iterdir() if file.is_file() and file.resolve() != station.resolve())
    found = [file for file in files if file.name in names]
    found = found or [
        file for file in files if re.fullmatch(re.escape(station_name(station)) + _SUFFIX, station_name(file), re.I)
    ]
    if len(found) > 1:
        raise InputError(
            f"{folder}: {listed(file.name for file in found)} could each hold the weather forecasts for "
            f"{station.name}. Keep one of them there."
        )
    return found[0] if found else None


def archive_file(spec: Spec) -> Path | None:
    """`future.archive` is a file, or a folder with one for each station."""
    archive = spec.future.archive if spec.future else None
    if archive is None or not archive.is_dir():
        return archive
    station = spec.data.path or Path("generated")
    if file := file_for(archive, station):
        return file
    raise SpecError(
        "future.archive",
        f"{archive} has no forecasts for {station.name}. Name them {station_name(station)}-forecasts.csv.",
    )


def with_archive(record: Record, spec: Spec) -> Record:
    path = archive_file(spec)
    if path is None or spec.future is None:
        return record
    columns = [record.find(name, "future.columns") for name in spec.future.columns]
    if record.target in columns:
        return record  # resolving the spec says why this cannot be
    archive = read_weather(path, record, columns, spec.data, "future.archive")
    if archive.issued is None:
        raise InputError(
            f"{path.name}: an archive must say when each forecast was at hand. Give it the columns issued, valid "
            f"and {listed(archive.values)}, where issued is the last observed step at that time."
        )
    if not (record.steps_at(archive.valid) > record.steps_at(archive.issued)).any():
        raise InputError(f"{path.name}: no valid time is later than its issued time. Check the two headings.")
    return replace(
        record, weather=(archive,), notes=(*record.notes, *archive.notes, *compare_with_record(archive, record))
    )


def compare_with_record(forecasts: WeatherForecasts, record: Record) -> Iterator[str]:
    """Notes on how the forecasts compare with what was then observed. Raises if they are in another unit."""
    file, steps = forecasts.source.name, record.steps_at(forecasts.valid)
    rows = np.flatnonzero((steps >= 0) & (steps < len(record)))
    if len(steps) and steps.max() < 0:
        yield f"{file} ends at {iso(forecasts.valid.max())}, before {record.file} starts, so it is of no use."
    rows = rows[np.argsort(steps[rows], kind="stable")]
    for name, values in forecasts.values.items():
        pairs = np.column_stack([values[rows], record.observed[name][steps[rows]], steps[rows]])
        pairs = pairs[np.isfinite(pairs).all(axis=1)]
        days = np.unique(pairs[:, 2])
        if len(days) < _LEAST_PAIRS:
            continue
        if forecasts.issued is not None and np.ptp(pairs[:, 1]) and np.allclose(pairs[:, 0], pairs[:, 1]):
            yield (
                f"LOOK-AHEAD: every {name} in {file} equals what was then observed, so these are not forecasts, and "
                "the test scores could not be had in service. Remove future.archive: the phase perfect shows this."
            )
        if mismatch := _mismatch(pairs, record.columns[name].total):
            problem = f"{file}: {name} is {mismatch} at the same times, so it seems to be in another unit."
            # A wrong unit is wrong from the start. A later change may be the record's, and is only pointed out.
            if _mismatch(pairs[pairs[:, 2] <= days[_LEAST_PAIRS - 1]], record.columns[name].total):
                raise InputError(f"{problem} Convert it to the unit of {record.file}.")
            yield f"{problem} Check both files."


def _mismatch(pairs: Array, is_total: bool) -> str | None:
    forecast, observed = pairs[:, 0].mean(), pairs[:, 1].mean()
    if is_total and observed > 0 and not 1 / _OTHER_UNIT < forecast / observed < _OTHER_UNIT:
        return f"{forecast / observed:.3g} times the record's"
    if not is_total and abs(forecast - observed) > _OTHER_ZERO * pairs[:, 1].std() > 0:
        return f"{forecast:.3g} on average, against the record's {observed:.3g}"
    return None

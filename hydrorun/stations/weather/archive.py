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
"""What may follow a station's name in the name of its forecasts' file, such as -forecasts or _rain_forecast."""
_LEAST_STEPS = 20
"""How many steps must have both a forecast and an observation before the two are compared."""
_OTHER_UNIT = 5
"""Weather models are too wet or too dry, but by less than this factor."""
_OTHER_ZERO = 2
"""Weather models are too warm or too cold, but by no more than so many standard deviations."""


def file_for(folder: Path, station: Path, names: Sequence[str] = ()) -> Path | None:
    """The file in `folder` with the forecasts for a `station` file such as river.csv; None if there is none.

    It has one of `names`, or else a name such as river.csv or river-forecasts.csv. Several are refused.
    """
    files = sorted(file for file in folder.iterdir() if file.is_file() and file.resolve() != station.resolve())
    found = [file for file in files if file.name in names]
    if not found:
        usual_name = re.compile(re.escape(station_name(station)) + _SUFFIX, re.IGNORECASE)
        found = [file for file in files if usual_name.fullmatch(station_name(file))]
    if len(found) > 1:
        raise InputError(
            f"{folder}: {listed(file.name for file in found)} could each hold the weather forecasts for "
            f"{station.name}. Keep one of them there."
        )
    return found[0] if found else None


def archive_file(spec: Spec) -> Path | None:
    """The file that `future.archive` names, or the station's own in a folder that it names. None without that key."""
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
    """The record with the spec's archive of weather forecasts, and notes on it. As it is, if the spec has none."""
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
    notes = (*record.notes, *archive.notes, *compare_with_record(archive, record))
    return replace(record, weather=(archive,), notes=notes)


def compare_with_record(forecasts: WeatherForecasts, record: Record) -> Iterator[str]:
    """Notes on how the forecasts compare with what was then observed. Raises if they are in another unit."""
    steps = record.steps_at(forecasts.valid)
    if len(steps) and steps.max() < 0:
        yield (
            f"{forecasts.source.name} ends at {iso(forecasts.valid.max())}, before {record.file} starts, so it is "
            "of no use."
        )
    for name in forecasts.values:
        yield from _compare_column(forecasts, record, name)


def _compare_column(forecasts: WeatherForecasts, record: Record, name: str) -> Iterator[str]:
    """Notes on forecasts of the column `name` that equal the record, or are far from it. Raises if they always were."""
    file = forecasts.source.name
    steps, forecast, observed = _pairs(record.steps_at(forecasts.valid), forecasts.values[name], record.observed[name])
    distinct_steps = np.unique(steps)
    if len(distinct_steps) < _LEAST_STEPS:
        return
    if forecasts.issued is not None and np.ptp(observed) and np.allclose(forecast, observed):
        yield (
            f"LOOK-AHEAD: every {name} in {file} equals what was then observed, so these are not forecasts, and "
            "the test scores could not be had in service. Remove future.archive: the phase perfect shows this."
        )
    is_total = record.columns[name].total
    if mismatch := _mismatch(forecast, observed, is_total):
        problem = f"{file}: {name} is {mismatch} at the same times, so it seems to be in another unit."
        # A wrong unit is wrong from the start. A later change may be the record's, and is only pointed out.
        is_early = steps <= distinct_steps[_LEAST_STEPS - 1]
        if _mismatch(forecast[is_early], observed[is_early], is_total):
            raise InputError(f"{problem} Convert it to the unit of {record.file}.")
        yield f"{problem} Check both files."


def _pairs(steps: np.ndarray, forecast: Array, series: Array) -> tuple[np.ndarray, Array, Array]:
    """The steps, forecasts and observations, in order of time, wherever a forecast and its observation both exist.

    `steps` says for which position in the observed `series` each `forecast` is valid, which may lie outside it.
    """
    rows = np.flatnonzero((steps >= 0) & (steps < len(series)))
    rows = rows[np.argsort(steps[rows], kind="stable")]
    rows = rows[np.isfinite(forecast[rows]) & np.isfinite(series[steps[rows]])]
    return steps[rows], forecast[rows], series[steps[rows]]


def _mismatch(forecast: Array, observed: Array, is_total: bool) -> str | None:
    """Words for how far the forecasts' mean is from the observed one, if that suggests another unit. Else None.

    A total, such as rain, is judged by the ratio of the means, and any other quantity by their difference.
    """
    forecast_mean, observed_mean = forecast.mean(), observed.mean()
    if is_total:
        if observed_mean > 0 and not 1 / _OTHER_UNIT < forecast_mean / observed_mean < _OTHER_UNIT:
            return f"{forecast_mean / observed_mean:.3g} times the record's"
    elif abs(forecast_mean - observed_mean) > _OTHER_ZERO * observed.std() > 0:
        return f"{forecast_mean:.3g} on average, against the record's {observed_mean:.3g}"
    return None

"""The weather forecast that a forecast is issued with, and what to say when there is none."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from hydrorun.features.weather import Weather, issue_steps, max_age
from hydrorun.operation.issued import Caution
from hydrorun.operation.latest_record import Latest
from hydrorun.spec.data_overrides import with_set_hints
from hydrorun.spec.errors import InputError, listed
from hydrorun.spec.experiment import Spec
from hydrorun.stations.columns import Column, known_unit
from hydrorun.stations.record import Record, WeatherForecasts
from hydrorun.stations.step import iso
from hydrorun.stations.weather.archive import compare_with_record
from hydrorun.stations.weather.reader import read_weather
from hydrorun.store.run import Run

_BEYOND = 2
"""A value so many times the record's range outside that range is no weather."""


def read_forecasts(run: Run, spec: Spec, latest: Latest, file: Path | None, issue: int) -> Record:
    """The latest record with the run's archive and then the `file`, whose plain dates count as issued at `issue`."""
    assert spec.future
    record, columns = latest.record, spec.future.columns
    stated = replace(record, columns={**record.columns, **_columns_with_units(run, latest)})
    forecasts, notes = [], list[str]()
    with with_set_hints(run.folder):
        if spec.future.archive:
            forecasts.append(read_weather(run.folder / spec.future.archive, stated, columns, spec.data, "--future"))
        if file:
            given = read_weather(file, stated, columns, latest.data, "--future")
            if given.issued is None:
                given = replace(given, issued=pd.DatetimeIndex([record.issued[issue]] * len(given.valid)))
            notes += compare_with_record(_only_ahead(given, record), record)
            forecasts.append(given)
    return replace(record, weather=tuple(forecasts), notes=(*record.notes, *notes))


def _columns_with_units(run: Run, latest: Latest) -> dict[str, Column]:
    """The spec or the latest file may state units that the run's own file does not."""
    known, newest = latest.known, latest.record.columns
    units = {known.find(name, "data.units"): unit for name, unit in run.specs[0]["data"]["units"].items()}
    return {
        name: replace(column, unit=column.unit or known_unit(units.get(name, "")) or newest.get(name, column).unit)
        for name, column in known.columns.items()
    }


def _only_ahead(forecasts: WeatherForecasts, record: Record) -> WeatherForecasts:
    assert forecasts.issued is not None
    rows = record.steps_at(forecasts.valid) > issue_steps(forecasts, record)
    values = {name: each[rows] for name, each in forecasts.values.items()}
    return replace(forecasts, issued=forecasts.issued[rows], valid=forecasts.valid[rows], values=values)


def require_plausible(weather: Weather, record: Record, known: Record) -> None:
    for column, values in weather.items():
        low, high = np.nanmin(known.observed[column]), np.nanmax(known.observed[column])
        beyond = (values > high + _BEYOND * (high - low)) | (values < low - _BEYOND * (high - low))
        if beyond.any():
            unit = known.columns[column].unit or f"the unit of {known.file}"
            raise InputError(
                f"{record.weather[-1].source.name}: {column} is forecast at {values[beyond][0]:g}, but has lain "
                f"between {low:.4g} and {high:.4g}, so it seems to be in another unit. Convert it to {unit}."
            )


def missing_weather(
    spec: Spec, record: Record, issue: int, weather: Weather, without: list[int], was_given: bool
) -> Iterator[Caution]:
    """Why the horizons `without` have no weather forecast."""
    if not without:
        return
    horizons = listed(f"t+{horizon}" for horizon in without)
    result = f"So {horizons} {'is' if len(without) == 1 else 'are'} forecast from past values only"
    if was_given:
        problem, remedy = _fault(spec, record, issue, weather)
        warning = f"{record.weather[-1].source.name} {problem}. {result}. {remedy}"
    else:
        warning = f"No weather forecast is at hand for {listed(weather)}. {result}. Give one with --future."
    yield Caution("no weather forecast", warning, tuple(without))


def _fault(spec: Spec, record: Record, issue: int, weather: Weather) -> tuple[str, str]:
    given, when = record.weather[-1], iso(record.times[issue])
    assert given.issued is not None
    leads = len(next(iter(weather.values()))[0])
    times = record.calendar(leads)[issue + 1 :]
    wanted = f"Give a forecast for each {record.step.noun} from {iso(times[0])} to {iso(times[leads - 1])}."
    ages = issue - issue_steps(given, record)
    if record.steps_at(given.valid).max() <= issue:
        return f"is stale: it ends at {iso(given.valid.max())}, and the issue time is {when}", wanted
    if ages.max() < 0:
        return (
            f"was issued at {iso(given.issued.min())}, after the issue time, {when}",
            "Under issued, write the last observed step; or give only dates and values.",
        )
    if (youngest := int(ages[ages >= 0].min())) > max_age(spec, record):
        age = record.step.span(youngest)
        return f"is stale: its newest forecast by {when} is {age} old", f"{wanted} future.max_age allows older ones."
    column = next(name for name, values in weather.items() if np.isnan(values).any())
    first = int(np.isnan(weather[column][0]).argmax())
    return f"is short: it has no {column} for {iso(times[first])}", wanted

"""The weather forecast that a forecast is issued with, and what to say when there is none."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from hydrorun.core.wording import listed
from hydrorun.features.weather import Weather, as_issued, issue_steps, max_age
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.forecasting.forecasts import Forecasts
from hydrorun.operation.gauge import Gauge
from hydrorun.operation.issued import Caution
from hydrorun.operation.latest_record import Latest
from hydrorun.spec.data_overrides import with_set_hints
from hydrorun.spec.experiment import Spec
from hydrorun.stations.columns import Column, known_unit
from hydrorun.stations.record import Record, Source, WeatherForecasts
from hydrorun.stations.step import iso
from hydrorun.stations.weather.archive import compare_with_record
from hydrorun.stations.weather.reader import NoForecastsError, read_weather, shown_name


def read_forecasts(gauge: Gauge, spec: Spec, latest: Latest, file: Path | None, issue: int) -> Record:
    """The latest record with the run's archive and then the `file`, whose plain dates count as issued at `issue`."""
    assert spec.future
    record, columns = latest.record, spec.future.columns
    stated = replace(record, columns={**record.columns, **_columns_with_units(spec, latest)})
    forecasts, notes = [], list[str]()
    with with_set_hints(gauge.folder):
        if spec.future.archive:
            forecasts.append(read_weather(gauge.folder / spec.future.archive, stated, columns, spec.data, "--future"))
        if file:
            given = _read_given(file, stated, spec, latest, issue)
            notes += compare_with_record(_only_ahead(given, record), record)
            forecasts.append(given)
    return replace(record, weather=tuple(forecasts), notes=(*record.notes, *notes))


def _read_given(file: Path, record: Record, spec: Spec, latest: Latest, issue: int) -> WeatherForecasts:
    """The forecasts in the user's weather file. If a failed download left it, they have no entry, and a note of why."""
    assert spec.future
    name = shown_name(file, record)
    try:
        given = read_weather(file, record, spec.future.columns, latest.data, "--future")
    except NoForecastsError as error:
        never, nothing = record.times[:0], {column: np.zeros(0) for column in spec.future.columns}
        return WeatherForecasts(never, never, nothing, Source(name, b""), (str(error),))
    given = replace(given, source=replace(given.source, name=name))
    if given.issued is not None:
        return given
    ages, notes = issue - record.steps_at(given.valid), given.notes
    if ages.min() < 0 and ages.max() > max(1, max_age(spec, record)):
        notes += (
            f"{name} starts at {iso(given.valid.min())}, {record.step.span(int(ages.max()))} before the issue time, so "
            "it may be an old forecast. It is used as a fresh one. Fetch it again; or if it is fresh, leave out its "
            "past rows, or head the times issued and valid.",
        )
    return replace(given, issued=pd.DatetimeIndex([record.issued[issue]] * len(given.valid)), notes=notes)


def _columns_with_units(spec: Spec, latest: Latest) -> dict[str, Column]:
    """The known record's columns, each with any unit that its own file, the spec or the latest file states."""
    known, newest = latest.known, latest.record.columns
    units = {known.find(name, "data.units"): unit for name, unit in spec.data.units.items()}
    return {
        name: replace(column, unit=column.unit or known_unit(units.get(name, "")) or newest.get(name, column).unit)
        for name, column in known.columns.items()
    }


def _only_ahead(forecasts: WeatherForecasts, record: Record) -> WeatherForecasts:
    """The entries for steps after their own issue time."""
    assert forecasts.issued is not None
    rows = record.steps_at(forecasts.valid) > issue_steps(forecasts, record)
    values = {name: each[rows] for name, each in forecasts.values.items()}
    return replace(forecasts, issued=forecasts.issued[rows], valid=forecasts.valid[rows], values=values)


def coming_weather(forecaster: Forecaster, record: Record, was_given: bool) -> Weather:
    """The weather forecast for the record's last step: from the user's file if one `was_given`, or the archive."""
    if was_given:  # the archive must not cover for a file that is at fault
        record = replace(record, weather=record.weather[-1:])
    return as_issued(forecaster.spec, record, np.array([len(record) - 1]), max(forecaster.horizons))


def weather_cautions(
    forecaster: Forecaster, record: Record, forecasts: Forecasts, was_given: bool
) -> Iterator[Caution]:
    """Cautions on the forecasts from the record's last step: which had no weather forecast, and why.

    If the user named a weather file, it is the last of the record's `weather`, and its reader's notes follow.
    """
    if forecasts.weather is None:
        return
    if without := np.array(forecaster.horizons)[~forecasts.has_weather[0]].tolist():
        horizons = listed(f"t+{horizon}" for horizon in without)
        result = f"So {horizons} {'is' if len(without) == 1 else 'are'} forecast from past values only"
        warning = f"No weather forecast is at hand for {listed(forecasts.weather)}. {result}. Give one with --future."
        if was_given and not len(record.weather[-1].valid):
            yield Caution("no weather forecast", f"{record.weather[-1].notes[0]} {result}.", tuple(without))
            return
        if was_given:
            problem, remedy = _fault(forecaster.spec, record, forecasts.weather)
            warning = f"{record.weather[-1].source.name} {problem}. {result}. {remedy}"
        yield Caution("no weather forecast", warning, tuple(without))
    if was_given:
        yield from (Caution("check the weather file", note) for note in record.weather[-1].notes)


def _fault(spec: Spec, record: Record, weather: Weather) -> tuple[str, str]:
    """Why the user's weather file leaves gaps in the `weather` at the record's last step, and the remedy."""
    issue = len(record) - 1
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

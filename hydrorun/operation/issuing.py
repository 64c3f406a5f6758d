"""Forecasting from the end of the latest record."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from hydrorun.core.arrays import Array, Mask, at
from hydrorun.core.device import computing
from hydrorun.core.errors import InputError
from hydrorun.features.weather import Weather, as_issued
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.forecasting.forecasts import Forecasts, spread_over
from hydrorun.forecasting.storing import Restored
from hydrorun.forecasting.uncertainty.base import TrackRecord, Uncertainty
from hydrorun.forecasting.uncertainty.conformal import ConformalUncertainty
from hydrorun.forecasting.uncertainty.distribution import CHANCE, Distribution
from hydrorun.forecasting.uncertainty.network import own_uncertainty
from hydrorun.operation import cautions as about
from hydrorun.operation import clock
from hydrorun.operation.gauge import Gauge
from hydrorun.operation.influence import Inputs
from hydrorun.operation.issue_time import as_read_by, record_to_issue_from
from hydrorun.operation.issued import IssuedForecast
from hydrorun.operation.latest_record import Latest
from hydrorun.operation.latest_weather import coming_weather, read_forecasts, weather_cautions
from hydrorun.operation.outage_uncertainty import OutageUncertainty
from hydrorun.operation.outages import Outage, bridge, find_outage
from hydrorun.operation.plausibility import (
    about_influence,
    about_training,
    about_values,
    columns_read,
    require_plausible_weather,
)
from hydrorun.operation.screening import Screening, kept_values
from hydrorun.operation.stored_errors import stored_errors
from hydrorun.operation.timing import require_fresh, require_real_replay
from hydrorun.spec.operation import Threshold
from hydrorun.stations.record import Record
from hydrorun.stations.step import iso, offset_text

_LEAST_HINDCASTS = 40
"""The latest forecasts are made again for at least so many steps, so that a chart can show them."""
_HIGH_FLOW = 0.95
"""A flow above this quantile of the record counts as high."""


@dataclass(frozen=True)
class Request:
    """What a user asks of a forecast, beside the data."""

    future: Path | None = None
    """The file of the latest weather forecast."""
    thresholds: Mapping[str, Threshold] = field(default_factory=dict)
    at: pd.Timestamp | None = None
    """The time that is replayed. Default: now."""
    max_age: pd.Timedelta | None = None


def issue_forecast(gauge: Gauge, model: Restored, latest: Latest, request: Request) -> IssuedForecast:
    """Forecast from the last step of the latest record that has, or can be given, all its inputs."""
    forecaster, spec, horizons = model.forecaster, model.forecaster.spec, model.forecaster.horizons
    screening = Screening.of(columns_read(forecaster), latest.record, kept_values(latest.data))
    whole, issue, outage = record_to_issue_from(forecaster, screening)
    require_fresh(whole, issue, request.max_age, request.at)
    if request.at is not None:
        require_real_replay(gauge, whole, issue)
    if spec.future:
        whole = read_forecasts(gauge, spec, replace(latest, record=whole), request.future, issue)
    record = whole.first(issue + 1)  # nothing later can reach the forecast
    weather = _weather(gauge, forecaster, record, request, screening.kept)

    with computing():
        treated = bridge(forecaster, record, np.array([issue]), outage.bridged)
        forecasts = _forecasts(forecaster, treated, weather)
        uncertainty = _uncertainty_of(gauge, model, record.times[issue])
        track_record = TrackRecord(forecaster, record, _hindcasts(forecaster, record, uncertainty))
        distribution = uncertainty.distribution(forecasts, track_record) if uncertainty else None
        if distribution and isinstance(uncertainty, ConformalUncertainty) and outage.recent.span:
            after_outage = OutageUncertainty(outage.recent, uncertainty.nearest, *_history(gauge, record))
            wider = after_outage.distribution(forecasts, replace(track_record, record=treated))
            distribution = wider.no_narrower_than(distribution)

        values, again = forecasts.values[0], partial(_forecast_again, forecaster, outage)
        foreseen = at(track_record.hindcasts.values[:, 0], np.arange(len(record)) - horizons[0])
        rests_on = list(about_influence(forecaster, again, Inputs(record, weather), values, foreseen))
        as_written = _as_written(forecaster, screening, issue, weather)

    thresholds = {**spec.thresholds, **request.thresholds}
    has_bounds = distribution is not None and bool(np.isfinite(distribution.quantiles).all())
    is_stale = issue + max(horizons) < len(whole)
    passed = clock.have_passed(whole, issue, horizons, request.at)
    seen = _seen_so_far(record, gauge.known)
    cautions = [
        *about_training(gauge, forecaster, record.times[issue], screening.kept),
        *screening.cautions(as_written),
        *about.about_time(forecaster, whole, issue, is_stale),
        *([] if is_stale else clock.about_passed(whole, issue, horizons, passed)),
        *clock.about_unfinished(record, request.at),
        *latest.cautions,
        *(about.about_period(gauge, whole, issue) if request.at is None else about.about_replay(whole, request.at)),
        *weather_cautions(forecaster, record, forecasts, was_given=request.future is not None),
        *about.about_outage(record, outage, is_widened=has_bounds and bool(outage.recent.span)),
        *about.about_network(spec, record),
        *about.about_means(forecaster, record),
        *about_values(forecaster, record),
        *rests_on,
        *about.about_zero(forecaster, record, values if distribution is None else distribution.quantiles),
        *about.about_run(gauge, record, uncertainty, has_bounds),
        *about.about_thresholds(gauge, record, thresholds, seen),
    ]

    high_flow = float(np.quantile(seen, _HIGH_FLOW))
    columns = {CHANCE + name: np.full(len(values), np.nan) for name in thresholds}
    if uncertainty and distribution:
        columns = distribution.columns(uncertainty.levels, thresholds)
    read_weather = forecasts.weather if forecasts.weather and forecasts.has_weather.any() else {}
    return IssuedForecast(
        gauge=gauge,
        record=whole,
        issue=issue,
        table=_table(gauge, record, horizons, {"forecast": values, **columns}),
        warnings=[],
        thresholds=thresholds,
        assumed=treated.inputs(record.target),
        coming={name: coming[0] for name, coming in read_weather.items()},
        hindcast=track_record.hindcasts.values[:, 0],
        high_flow=high_flow,
        chance_of_high_flow=_highest_chance(distribution, high_flow, passed),
        is_stale=is_stale,
        is_replay=request.at is not None,
        passed=tuple(np.array(horizons)[passed].tolist()),
        may_hide_a_flood=screening.may_hide_a_flood(values, as_written),
    ).with_cautions(cautions)


def _weather(
    gauge: Gauge, forecaster: Forecaster, record: Record, request: Request, kept: list[float]
) -> Weather | None:
    """The weather forecast for the record's last step, if the forecaster reads one. `kept` values are believed."""
    if not forecaster.spec.future:
        return None
    weather = coming_weather(forecaster, record, was_given=request.future is not None)
    if record.weather:
        require_plausible_weather(weather, record.weather[-1].source.name, gauge.known, kept)
    return weather


def _forecast_again(forecaster: Forecaster, outage: Outage, record: Record, weather: Weather | None) -> Array:
    """The forecasts from a record's last step, one for each horizon, with the `outage` bridged."""
    issues = np.array([len(record) - 1])
    treated = bridge(forecaster, record, issues, outage.bridged)
    return np.asarray(forecaster.forecasts(treated, issues, weather).values[0])


def _as_written(forecaster: Forecaster, screening: Screening, issue: int, weather: Weather | None) -> Array | None:
    """The forecasts from the step `issue` with no reading left out. None if none up to then was, or they fail."""
    if not any(fault.start <= issue for fault in screening.faults):
        return None
    record = as_read_by(forecaster, screening.written).first(issue + 1)
    outage = find_outage(forecaster, record, issue)
    values = None if outage is None else _forecast_again(forecaster, outage, record, weather)
    return values if values is not None and np.isfinite(values).all() else None


def _forecasts(forecaster: Forecaster, record: Record, weather: Weather | None) -> Forecasts:
    """The forecasts from the record's last step. Raises `InputError` if an input is missing."""
    forecasts = forecaster.forecasts(record, np.array([len(record) - 1]), weather)
    if np.isnan(forecasts.past_only).any():
        raise InputError(f"{record.file}: an input is missing at {iso(record.times[-1])}. Supply the latest values.")
    return forecasts


def _uncertainty_of(gauge: Gauge, model: Restored, issue_time: pd.Timestamp) -> Uncertainty | None:
    """The model's own, or else the one that its run stores, or else one from the run's forecasts due by now.

    None if those are too few.
    """
    uncertainty = own_uncertainty(model.forecaster.spec, gauge.trained_until) or model.uncertainty
    if uncertainty or gauge.run is None:
        return uncertainty
    root = model.forecaster.parts[0].encoding.has_root_errors
    return stored_errors(gauge.run, model.intervals, issue_time, root)


def _hindcasts(forecaster: Forecaster, record: Record, uncertainty: Uncertainty | None) -> Forecasts:
    """The forecasts that could have been issued at every step, made again as far back as the `uncertainty` follows.

    Those with weather are made for the whole archive, since that may have ended long ago.
    """
    spec, furthest, steps = forecaster.spec, max(forecaster.horizons), np.arange(len(record))
    count = max(_LEAST_HINDCASTS, uncertainty.window if uncertainty else 0) + furthest + 1
    recent = steps[-count:]
    hindcasts = Forecasts.without_weather(recent, forecaster.issue(record, recent)).at_every_step(len(record))
    if not spec.future:
        return hindcasts
    next_step = np.hstack(list(as_issued(spec, record, steps, 1).values()))
    archived = steps[np.isfinite(next_step).all(axis=1)]
    if not len(archived):
        return hindcasts
    with_weather = forecaster.issue(record, archived, as_issued(spec, record, archived, furthest))
    return replace(hindcasts, with_weather=spread_over(len(record), archived, with_weather))


def _history(gauge: Gauge, record: Record) -> tuple[Record, int]:
    """The record in which to simulate outages, and its first step outside training.

    That is the latest `record`, or the gauge's known one up to the same time, whichever has more such steps.
    """
    assert gauge.trained_until is not None
    known = gauge.known.first(int(gauge.known.times.searchsorted(record.times[-1], side="right")))
    known = replace(known, observed={name: known.observed[name] for name in record.observed}, weather=record.weather)
    options = [(each, int(each.times.searchsorted(gauge.trained_until))) for each in (record, known)]
    return max(options, key=lambda option: len(option[0]) - option[1])


def _seen_so_far(record: Record, known: Record) -> Array:
    """Every observed value of the target: those of the `known` record before this one starts, and this one's."""
    before = known.observed[known.target][known.times < record.times[0]]
    values = np.append(before, record.observed[record.target])
    return np.asarray(values[np.isfinite(values)])


def _highest_chance(distribution: Distribution | None, value: float, passed: Mask) -> float:
    """The highest chance of being above a value, over the horizons that have not `passed`, or else over all.

    NaN without a distribution.
    """
    if not distribution:
        return np.nan
    chances = distribution.chance(Threshold(above=value))
    return float(chances.max() if passed.all() else chances[~passed].max())


def _table(gauge: Gauge, record: Record, horizons: list[int], values: Mapping[str, Array]) -> pd.DataFrame:
    """The table of a forecast from the record's last step: a row for each horizon, with the columns in `values`."""
    table = pd.DataFrame(
        {
            "issued": record.issued[-1],
            "valid": record.calendar(max(horizons))[len(record) - 1 + np.array(horizons)],
            "horizon": horizons,
            **values,
            "gauge": gauge.name,
            "unit": gauge.target.unit or record.columns[record.target].unit or "",
            "notes": "",
        }
    )
    utc_offset = gauge.utc_offset if record.utc_offset is None else record.utc_offset
    if utc_offset is not None and not record.step.whole_days:
        table["utc_offset"] = f"UTC{offset_text(utc_offset)}"
    return table

"""Forecasting from the end of the latest record."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from hydrorun.features.arrays import Array, Mask
from hydrorun.features.weather import Weather, as_issued
from hydrorun.forecasting.run_forecaster import RunForecaster
from hydrorun.forecasting.uncertainty.distribution import CHANCE, Distribution
from hydrorun.forecasting.uncertainty.error_model import ErrorModels
from hydrorun.models.device import computing
from hydrorun.operation import cautions as about
from hydrorun.operation.inputs import reach_of
from hydrorun.operation.issued import Caution, IssuedForecast
from hydrorun.operation.latest_record import Latest
from hydrorun.operation.latest_weather import missing_weather, read_forecasts, require_plausible
from hydrorun.operation.outages import Outage, bridge, find_outage
from hydrorun.operation.stored_errors import stored_errors
from hydrorun.operation.timing import require_fresh
from hydrorun.operation.uncertainty import (
    hindcasts,
    ordinary_distribution,
    outage_distribution,
    pretrained_distribution,
)
from hydrorun.spec.errors import InputError
from hydrorun.spec.experiment import USUAL_LEVEL, Spec
from hydrorun.spec.operation import Threshold
from hydrorun.stations.processing.suspects import threshold_warnings
from hydrorun.stations.record import Record
from hydrorun.stations.step import iso, offset_text
from hydrorun.store.run import Run

_MOST_FILLED = 1000
_HIGH_FLOW = 0.95


@dataclass(frozen=True)
class Request:
    """What a user asks of a forecast, beside the data."""

    future: Path | None = None
    thresholds: Mapping[str, Threshold] = field(default_factory=dict)
    at: pd.Timestamp | None = None
    """The time that is replayed. Default: now."""
    max_age: pd.Timedelta | None = None


def issue_forecast(run: Run, forecaster: RunForecaster, latest: Latest, request: Request) -> IssuedForecast:
    """From the last step of the latest record that has, or can be given, all its inputs."""
    spec = forecaster.spec
    if spec.is_pretrained:
        latest = replace(latest, record=replace(latest.record, filled={}))
    with computing():
        issue, outage = _issue_time(forecaster, latest.record)
        require_fresh(latest.record, issue, request.max_age, request.at)
        is_stale = issue + max(forecaster.horizons) < len(latest.record)
        cautions = [*about.about_time(forecaster, latest.record, issue, is_stale), *latest.cautions]
        cautions += _about_period(run, latest, issue, request)
        whole = latest.record
        if spec.future:
            whole = read_forecasts(run, spec, latest, request.future, issue)
        record = whole.first(issue + 1)  # nothing later can reach the forecast

        treated = bridge(forecaster, record, np.array([issue]), outage.bridged)
        values, with_weather, weather = _forecast(forecaster, treated, latest.known, bool(request.future))
        if spec.future:
            without = np.array(forecaster.horizons)[~with_weather].tolist()
            cautions += missing_weather(spec, record, issue, weather, without, bool(request.future))
        if request.future:
            cautions += [Caution("check the weather file", note) for note in record.weather[-1].notes]

        errors = forecaster.errors
        if not errors and not spec.is_pretrained:
            errors = stored_errors(
                run, forecaster.intervals, record.times[issue], forecaster.parts[0].encoding.has_root_errors
            )
        earlier = hindcasts(forecaster, errors, record)
        distribution = None
        if spec.is_pretrained:
            distribution = pretrained_distribution(
                forecaster, record, values, with_weather, weather, _held_out(run, spec, record)
            )
        elif errors:
            distribution = ordinary_distribution(forecaster, errors, record, values, with_weather, earlier)
        if distribution and outage.recent.span:
            like, history = next(iter(errors.values())), _history(run, record, latest.known)
            wider = outage_distribution(forecaster, like, treated, values, with_weather, outage.recent, history)
            distribution = wider.no_narrower_than(distribution)
    has_bounds = distribution is not None and bool(np.isfinite(distribution.quantiles).all())
    cautions += about.about_outage(forecaster, record, issue, outage, has_bounds and bool(outage.recent.span))
    cautions += about.about_network(forecaster, record, issue)
    cautions += about.about_values(forecaster, record, issue)
    cautions += about.about_zero(forecaster, record, issue, values if distribution is None else distribution.quantiles)
    cautions += _about_run(run, errors, record, has_bounds)

    thresholds = {**spec.thresholds, **request.thresholds}
    seen = _seen_so_far(record, latest.known)
    column = replace(record.columns[record.target], unit=run.info["target"]["unit"])
    cautions += [Caution("check the threshold's unit", text) for text in threshold_warnings(thresholds, seen, column)]
    high_flow = float(np.quantile(seen, _HIGH_FLOW))
    columns = {CHANCE + name: np.full(len(values), np.nan) for name in thresholds}
    if distribution:
        columns = distribution.columns(spec.levels or [USUAL_LEVEL], thresholds)
    nearest = earlier.get(True, earlier[False])[:, 0]
    return IssuedForecast(
        run=run,
        record=whole,
        issue=issue,
        table=_table(run, record, forecaster.horizons, {"forecast": values, **columns}, cautions),
        warnings=list(dict.fromkeys(caution.warning for caution in cautions if caution.warning)),
        thresholds=thresholds,
        assumed=treated.inputs(record.target),
        coming={name: steps[0] for name, steps in weather.items()} if with_weather.any() else {},
        hindcast=np.where(np.isnan(nearest), earlier[False][:, 0], nearest),
        high_flow=high_flow,
        chance_of_high_flow=_highest_chance(distribution, high_flow),
        is_stale=is_stale,
        is_replay=request.at is not None,
    )


def _issue_time(forecaster: RunForecaster, record: Record) -> tuple[int, Outage]:
    """At least one of its horizons lies after the newest observation."""
    newest, reach = int(np.flatnonzero(np.isfinite(record.observed[record.target]))[-1]), reach_of(forecaster)
    if newest + 1 < reach:
        raise InputError(
            f"{record.file}: the model reads the last {record.step.span(reach)}, but the record has only "
            f"{newest + 1:,} up to {iso(record.times[newest])}. Give a file that goes further back."
        )
    last = min(len(record) - 1, newest + _MOST_FILLED)
    for issue in range(last, max(-1, newest - max(forecaster.horizons)), -1):
        if (outage := find_outage(forecaster, record, issue)) is not None:
            return issue, outage
    raise InputError(
        f"{record.file}: no forecast can be issued at {iso(record.times[last])}, because "
        f"{about.why_not(forecaster, record, last)}"
    )


def _forecast(forecaster: RunForecaster, record: Record, known: Record, was_given: bool) -> tuple[Array, Mask, Weather]:
    """From the record's last step: a value for each horizon, which of them read a weather forecast, and that."""
    issue = np.array([len(record) - 1])
    values = forecaster.issue(record, issue)[0]
    if np.isnan(values).any():
        raise InputError(f"{record.file}: an input is missing at {iso(record.times[-1])}. Supply the latest values.")
    if not forecaster.spec.future:
        return values, np.zeros(len(values), dtype=bool), {}
    if was_given:  # the archive must not cover for a file that is at fault
        record = replace(record, weather=record.weather[-1:])
    weather = as_issued(forecaster.spec, record, issue, max(forecaster.horizons))
    require_plausible(weather, record, known)
    better = forecaster.issue(record, issue, weather)[0]
    return np.where(np.isfinite(better), better, values), np.isfinite(better), weather


def _history(run: Run, record: Record, known: Record) -> tuple[Record, int]:
    """The latest record or the run's own, whichever has more steps outside training; and the first of those."""
    trained_until = pd.Timestamp(run.info["periods"]["train"][1])
    own = known.first(int(known.times.searchsorted(record.times[-1], side="right")))
    own = replace(own, observed={name: own.observed[name] for name in record.observed}, weather=record.weather)
    options = [(each, int(each.times.searchsorted(trained_until))) for each in (record, own)]
    return max(options, key=lambda option: len(option[0]) - option[1])


def _held_out(run: Run, spec: Spec, record: Record) -> int:
    """The first step whose forecasts the pretrained network was not tuned on."""
    return int(record.times.searchsorted(pd.Timestamp(run.info["periods"]["train"][1]))) if spec.tunes_network else 0


def _seen_so_far(record: Record, known: Record) -> Array:
    before = known.observed[known.target][known.times < record.times[0]]
    values = np.append(before, record.observed[record.target])
    return np.asarray(values[np.isfinite(values)])


def _highest_chance(distribution: Distribution | None, value: float) -> float:
    return float(distribution.chance(Threshold(above=value)).max()) if distribution else np.nan


def _about_period(run: Run, latest: Latest, issue: int, request: Request) -> Iterator[Caution]:
    periods, record = run.info["periods"], latest.record
    seen_until = pd.Timestamp(periods.get("validation", periods["train"])[1])
    if request.at is None:
        yield from about.about_file(record, latest.known)
        yield from about.about_hindsight(record, issue, seen_until)
        return
    if record.steps_at(pd.DatetimeIndex([seen_until]))[0] > issue:
        raise InputError(
            f"--at: {run.name} was fitted on values up to {iso(seen_until)}, so it knows what came after "
            f"{iso(record.times[issue])}. Give a time from {iso(seen_until)} on."
        )
    behind = int(record.steps_at(pd.DatetimeIndex([request.at]))[0]) - len(record)
    late = f"{record.file} ends at {iso(record.times[-1])}, before the time given to --at. Give --data that reach it."
    yield Caution("replay", late if behind > 0 else "")


def _about_run(run: Run, errors: ErrorModels, record: Record, has_bounds: bool) -> Iterator[Caution]:
    is_short = any(model.intervals.window >= len(record) for model in errors.values())
    if is_short and record.times[0] > run.series["time"].iloc[0]:
        yield Caution("", "The intervals cannot follow the last year's errors, for the file does not go back so far.")
    if not has_bounds:
        yield Caution(
            "no intervals", "The run has too few forecasts outside its training period to set intervals or chances on."
        )
    if run.look_ahead:
        yield Caution(
            "fitted with look-ahead",
            "This model was fitted with look-ahead. Expect the skill of its live scores, not of its test.",
        )


def _table(
    run: Run, record: Record, horizons: list[int], values: Mapping[str, Array], cautions: list[Caution]
) -> pd.DataFrame:
    notes = []
    for horizon in horizons:
        own = (each.note for each in cautions if each.note and horizon in (each.horizons or horizons))
        notes.append("; ".join(dict.fromkeys(own)))
    table = pd.DataFrame(
        {
            "issued": record.issued[-1],
            "valid": record.calendar(max(horizons))[len(record) - 1 + np.array(horizons)],
            "horizon": horizons,
            **values,
            "gauge": run.name,
            "unit": run.info["target"]["unit"] or record.columns[record.target].unit or "",
            "notes": notes,
        }
    )
    utc_offset = record.utc_offset if record.utc_offset is not None else run.info.get("utc_offset")
    if utc_offset is not None and not record.step.whole_days:
        table["utc_offset"] = f"UTC{offset_text(utc_offset)}"
    return table

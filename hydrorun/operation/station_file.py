"""Forecasting straight from a station file with the pretrained network: no training, and no run folder."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from hydrorun.core.arrays import at
from hydrorun.core.device import computing, find_device
from hydrorun.core.errors import InputError, SpecError
from hydrorun.core.progress import Progress
from hydrorun.core.wording import listed
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.forecasting.part import Lesson, Part, training_view
from hydrorun.forecasting.resolving.network import forecast_columns, hindsight_note
from hydrorun.forecasting.resolving.resolve import resolve_spec
from hydrorun.forecasting.splits import Split
from hydrorun.forecasting.storing import Restored
from hydrorun.forecasting.uncertainty.base import TrackRecord
from hydrorun.forecasting.uncertainty.network import own_uncertainty
from hydrorun.network.design import Design
from hydrorun.network.registry import RECOMMENDED, find_design
from hydrorun.network.units import default_column, unit_fault
from hydrorun.network.weights import read_weights, weights_of
from hydrorun.operation.gauge import Gauge
from hydrorun.operation.issued import Caution, IssuedForecast
from hydrorun.operation.issuing import Request, issue_forecast
from hydrorun.operation.latest_record import Latest
from hydrorun.scoring.metrics import Sample, score
from hydrorun.spec.experiment import USUAL_LEVEL, Spec
from hydrorun.spec.models import PretrainedSpec
from hydrorun.spec.operation import FutureSpec
from hydrorun.stations.columns import may_be_flow_or_level, quantity_of
from hydrorun.stations.record import Record
from hydrorun.stations.roles import RAIN, WEATHER_ROLES

_YEAR = 365


def network_spec(
    name: str, latest: Latest, horizons: Sequence[int] | None, weights: Path | None, with_weather: bool
) -> Spec:
    """The spec of the untuned network for a station file. Raises `InputError` if the network cannot read the file.

    Without `horizons`, it has every one that the network reaches. Without `weights`, it has the bundled ones.
    """
    record, design = latest.record, _design_of(weights)
    horizons = sorted(set(horizons or range(1, design.furthest + 1)))
    if fault := design.record_fault(record, horizons, len(record)):
        raise InputError(f"{record.file}: {fault}")
    if quantity_of(record.columns[record.target]) in WEATHER_ROLES:
        raise InputError(
            f"{record.file}: the network forecasts flows and levels. For {record.target}, use hydrorun init."
        )
    columns = {role: _weather_column(record, role) for role in design.roles}
    network = PretrainedSpec.model_validate({"design": design.number, "weights": weights, **columns})
    future = None
    if with_weather:
        if not forecast_columns(network):
            raise InputError(
                f"--future: {record.file} has no rain, and the network reads a rain forecast only beside that."
            )
        future = FutureSpec(columns=forecast_columns(network))
    return Spec(name=name, data=latest.data, model=network, horizons=horizons, future=future)


def _design_of(weights: Path | None) -> Design:
    """The design of a user's own weights, or else the one that is recommended."""
    try:
        return read_weights(weights).design if weights else RECOMMENDED
    except SpecError as error:
        raise InputError(f"--weights: {error.problem}") from None


def _weather_column(record: Record, role: str) -> str | None:
    """The record's column with this role, if it has any value. Raises `InputError` if that is in another unit."""
    name, _ = default_column(record, role, len(record))
    if name is None or not np.isfinite(record.observed[name]).any():
        return None
    if fault := unit_fault(record, role, name, len(record)):
        raise InputError(f"{record.file}: {fault} Convert it or remove the column; or use hydrorun init and fit.")
    return name


def forecast_from_file(spec: Spec, latest: Latest, request: Request, device: str) -> IssuedForecast:
    """The forecast of a `network_spec`, with how it would have done on the file's last year."""
    forecaster = untrained_forecaster(spec, latest.record, device)
    gauge = Gauge.of_record(str(spec.name), latest.record, forecaster.spec)
    issued = issue_forecast(gauge, Restored(forecaster, None, {}), latest, request)
    record = issued.record.first(issued.issue + 1)
    scores = last_year(forecaster, record)
    return replace(issued, last_year=scores).with_cautions(list(_cautions(forecaster.spec, record, scores)))


def untrained_forecaster(spec: Spec, record: Record, device: str) -> Forecaster:
    """The network of a `network_spec` as it was pretrained, set to read this record."""
    nothing = np.zeros(len(record), dtype=bool)
    whole = Split(~nothing, nothing, nothing)  # nothing is learnt from it but the range of its values
    try:
        spec, _ = resolve_spec(spec, record, whole)
    except SpecError as error:
        raise InputError(str(error)) from None
    with computing():
        return Forecaster(
            [Part.fit(Lesson(training_view(spec, record, whole), whole), find_device(device), Progress())]
        )


def _first_of_last_year(record: Record) -> int:
    """The first issue time of the record's last year."""
    return max(0, len(record) - _YEAR - 1)


def last_year(forecaster: Forecaster, record: Record) -> pd.DataFrame:
    """A row for each horizon: how the network would have done on the record's last year, from past values alone."""
    series, issues = record.observed[record.target], np.arange(_first_of_last_year(record), len(record))
    uncertainty = own_uncertainty(forecaster.spec, trained_until=None)
    assert uncertainty
    with computing():
        forecasts = forecaster.forecasts(record, issues)
        track_record = TrackRecord(forecaster, record, forecasts.at_every_step(len(record)))
        bounds = uncertainty.distribution(forecasts, track_record).columns([USUAL_LEVEL], {})
    lower, upper = (each.reshape(len(issues), -1) for each in bounds.values())

    rows = []
    for i, horizon in enumerate(forecaster.horizons):
        observed, forecast, now = at(series, issues + horizon), forecasts.values[:, i], series[issues]
        used = np.isfinite(observed + forecast + now)
        own, _ = score(Sample(observed[used], forecast[used], now[used]))
        persistence, _ = score(Sample(observed[used], now[used], now[used]))
        inside = ((lower[:, i] <= observed) & (observed <= upper[:, i]))[used]
        rows.append(
            {
                "horizon": horizon,
                "n": int(used.sum()),
                "RMSE": own["RMSE"],
                "RMSE_persistence": persistence["RMSE"],
                "Gbench": own["Gbench"],
                "coverage90": inside.mean() if len(inside) else np.nan,
            }
        )
    return pd.DataFrame(rows)


def _cautions(spec: Spec, record: Record, scores: pd.DataFrame) -> Iterator[Caution]:
    """Cautions on the `scores` of the record's last year, on a target that is no river's, and on no rain."""
    assert spec.network
    seen_until = weights_of(spec.network).seen_until
    if record.times[_first_of_last_year(record)] <= seen_until:
        yield Caution("", hindsight_note(seen_until, "this file's last year"))
    if not may_be_flow_or_level(record.columns[record.target]):
        yield Caution(
            "not a flow or a level",
            f"The network has learnt from flows, and {record.target} is something else. Judge it by the last year's "
            "scores, or use hydrorun init and fit. If another column is meant, name it with --target.",
        )
    if lost := scores.loc[scores["Gbench"] < 0, "horizon"].tolist():
        yield Caution(
            "worse than persistence last year",
            f"On this file's last year the network did worse than repeating the last value at "
            f"{listed(f't+{horizon}' for horizon in lost)}. Do not rely on it there: try hydrorun init and fit.",
            tuple(lost),
        )
    passed_over = {
        role: default_column(record, role, len(record))[1] for role in find_design(spec.network.design).roles
    }
    for notes in passed_over.values():
        yield from (Caution("", note) for note in notes)
    if not spec.network.rain and not passed_over.get(RAIN):
        others = [name for name in record.observed if name != record.target]
        advice = (
            f"If {listed(others, 'or')} is rain in mm, rename it rain." if others else "With rain it does far better."
        )
        yield Caution("", f"No rain was found in {record.file}, so the network reads none. {advice}")

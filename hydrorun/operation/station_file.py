"""Forecasting straight from a station file with the pretrained network: no training, and no run folder."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.evaluation.tables import rain_column, series_table
from hydrorun.features.arrays import at
from hydrorun.features.river.suitability import find_column, record_fault, unit_fault
from hydrorun.forecasting.forecaster import Forecaster, training_view
from hydrorun.forecasting.progress import Progress
from hydrorun.forecasting.resolving.network import hindsight_note
from hydrorun.forecasting.resolving.resolve import resolve_spec
from hydrorun.forecasting.run_forecaster import RunForecaster
from hydrorun.forecasting.splits import Split
from hydrorun.models.device import computing, find_device
from hydrorun.models.weights import read_weights
from hydrorun.operation.latest_record import Latest
from hydrorun.operation.uncertainty import pretrained_distributions
from hydrorun.scoring.metrics import Sample, score
from hydrorun.spec.errors import InputError, SpecError, listed
from hydrorun.spec.experiment import USUAL_LEVEL, Spec
from hydrorun.spec.models import PretrainedSpec
from hydrorun.spec.operation import FutureSpec
from hydrorun.stations.record import Record
from hydrorun.store.run import Run

_YEAR = 365


@dataclass(frozen=True, eq=False, repr=False)
class UnstoredRun(Run):
    """Stands in for the run that such a forecast does not have."""

    spec: Spec
    record: Record
    is_stored = False

    @cached_property
    def series(self) -> pd.DataFrame:
        return series_table(self.spec, self.record)

    @cached_property
    def specs(self) -> list[dict[str, Any]]:
        return [self.spec.plain()]


def pretrained_for(
    name: str, latest: Latest, horizons: Sequence[int], weights: Path | None, with_weather: bool, device: str
) -> tuple[UnstoredRun, RunForecaster]:
    """The network as it is, set to read the record's flow and any rain and temperature."""
    record = latest.record
    if fault := record_fault(record, list(horizons), len(record)):
        raise InputError(f"{record.file}: {fault}")
    if record.columns[record.target].kind in ("rain", "temp"):
        raise InputError(
            f"{record.file}: the network forecasts flows and levels. For {record.target}, use hydrorun init."
        )
    columns = {kind: find_column(record, kind, record.observed) for kind in ("rain", "temp")}
    columns = {
        kind: each if each and np.isfinite(record.observed[each]).any() else None for kind, each in columns.items()
    }
    for kind, column in columns.items():
        if column and (fault := unit_fault(record, kind, column, len(record))):
            raise InputError(f"{record.file}: {fault} Convert it or remove the column; or use hydrorun init and fit.")
    if with_weather and not columns["rain"]:
        raise InputError(
            f"--future: {record.file} has no rain, and the network reads a rain forecast only beside that."
        )
    spec = Spec(
        name=name,
        data=latest.data,
        model=PretrainedSpec(weights=weights, rain=columns["rain"], temp=columns["temp"]),
        horizons=list(horizons),
        future=FutureSpec(columns=[str(columns["rain"])]) if with_weather else None,
    )
    nothing = np.zeros(len(record), dtype=bool)
    split = Split(~nothing, nothing, nothing)
    try:
        spec, _ = resolve_spec(spec, record, split)
    except SpecError as error:
        raise InputError(f"--weights: {error.problem}" if weights else str(error)) from None
    with computing():
        forecaster = Forecaster.fit(training_view(spec, record, split), split, find_device(device), Progress())
    return UnstoredRun(Path(), _info(spec, record), spec, record), RunForecaster([forecaster])


def unread_columns(spec: Spec, record: Record) -> list[str]:
    """A warning if it has no rain, which matters most."""
    if spec.network and spec.network.rain:
        return []
    others = [name for name in record.observed if name != record.target]
    advice = f"If {listed(others, 'or')} is rain in mm, rename it rain." if others else "With rain it does far better."
    return [f"No rain was found in {record.file}, so the network reads none. {advice}"]


def _info(spec: Spec, record: Record) -> dict[str, Any]:
    rain, start = rain_column(spec, record), record.times[0].isoformat()
    return {
        "name": spec.name,
        "look_ahead": False,
        "step": str(record.step),
        "target": asdict(record.columns[record.target]),
        "kind": asdict(record.kind_of(record.target)),
        "rain": asdict(record.columns[rain]) if rain else None,
        "periods": {"train": [start, start]},
        "data": [{"file": record.file}],
    }


def last_year(forecaster: RunForecaster, record: Record) -> tuple[pd.DataFrame, list[str]]:
    """For each horizon, how it would have done on the record's last year, from past values; and warnings."""
    series, issues = record.observed[record.target], np.arange(max(0, len(record) - _YEAR - 1), len(record))
    with computing():
        forecasts = forecaster.issue(record, issues)
        distributions = pretrained_distributions(forecaster, record, issues, forecasts, None, 0)
    rows = []
    for horizon, values, distribution in zip(forecaster.horizons, forecasts.T, distributions, strict=True):
        observed, now = at(series, issues + horizon), series[issues]
        used = np.isfinite(observed + values + now)
        own, theirs = (score(Sample(observed[used], each[used], now[used]))[0] for each in (values, now))
        lower, upper = distribution.columns([USUAL_LEVEL], {}).values()
        inside = ((lower <= observed) & (observed <= upper))[used]
        rows.append(
            {
                "horizon": horizon,
                "n": int(used.sum()),
                "RMSE": own["RMSE"],
                "RMSE_persistence": theirs["RMSE"],
                "Gbench": own["Gbench"],
                "coverage90": inside.mean() if len(inside) else np.nan,
            }
        )
    table, warnings = pd.DataFrame(rows), []
    network = forecaster.spec.network
    seen_until = pd.Timestamp(read_weights(network.weights if network else None).facts["seen_until"])
    if record.times[issues[0]] <= seen_until:
        warnings.append(hindsight_note(seen_until, "this file's last year"))
    if table["Gbench"].mean() < 0:
        warnings.append(
            "On this file's last year the network did worse than repeating the last value. Do not rely on it here: "
            "try hydrorun init and fit."
        )
    return table, warnings

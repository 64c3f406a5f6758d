"""An experiment's results as the tables of a run folder."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hydrorun.evaluation.outcome import BASELINES, PAST_ONLY
from hydrorun.features.arrays import Array, Mask
from hydrorun.features.blocks import LagBlock, LookAheadBlock, MeanBlock, RiverBlock
from hydrorun.features.encoding import View
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.forecasting.horizons import label
from hydrorun.forecasting.trained_model import TrainedModel
from hydrorun.models.base import History
from hydrorun.scoring.metrics import Sample, score
from hydrorun.scoring.peaks import peak_threshold
from hydrorun.spec.decomposition import RAW
from hydrorun.spec.errors import listed
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record

_COMPONENT_STEPS = 500
_MOST_PARTS = 12


@dataclass(frozen=True, eq=False)
class PhaseForecasts:
    scored: Mask
    """(steps, horizons): the pairs of issue time and horizon that belong to the phase."""
    by_seed: Array
    """(seeds, steps, horizons)"""
    with_weather: Mask
    """(steps, horizons): which forecasts read the coming weather."""


def forecast_table(
    spec: Spec, record: Record, phase: str, forecasts: PhaseForecasts, baselines: Mapping[str, Array]
) -> pd.DataFrame:
    """The rows of forecasts.csv for one phase. Each baseline is (steps, horizons)."""
    column, issue = np.nonzero(forecasts.scored.T)
    horizon, by_seed = np.array(spec.horizons)[column], forecasts.by_seed
    table = pd.DataFrame(
        {
            "issued": record.issued[issue],
            "valid": record.times[issue + horizon],
            "horizon": horizon,
            "phase": phase,
            "observed": record.observed[record.target][issue + horizon],
            "forecast": by_seed.mean(axis=0)[issue, column],
            **{name: values[issue, column] for name, values in baselines.items()},
            "look_ahead": phase == "perfect" or (spec.look_ahead and phase != "live"),
        }
    )
    if len(by_seed) > 1:
        table["spread"] = by_seed[:, issue, column].std(axis=0, ddof=1)
    if spec.future:
        table["weather"] = forecasts.with_weather[issue, column]
    return table


def metric_table(
    forecasts: pd.DataFrame, threshold: float | None, baselines: Sequence[str] = (*BASELINES, PAST_ONLY)
) -> pd.DataFrame:
    """Every forecaster on the same rows of the forecast table."""
    baselines = [name for name in baselines if name in forecasts]
    rows: dict[str, list[dict[str, object]]] = {name: [] for name in ("model", *baselines)}
    for (phase, horizon), group in forecasts.groupby(["phase", "horizon"], sort=False):
        observed = group["observed"].to_numpy()
        peak = peak_threshold(observed, group["valid"].dt.year.to_numpy()) if threshold is None else threshold
        for name, scored in rows.items():
            forecast = group["forecast" if name == "model" else name].to_numpy()
            values, reasons = score(Sample(observed, forecast, group["persistence"].to_numpy(), peak))
            scored.append(
                {"forecaster": name, "phase": phase, "horizon": horizon, "n": len(group)}
                | values
                | {"look_ahead": name == "model" and bool(group["look_ahead"].any()), "notes": _why(reasons)}
            )
    return pd.DataFrame([row for scored in rows.values() for row in scored])


def _why(reasons: Mapping[str, str]) -> str:
    return "; ".join(
        f"{listed(name for name in reasons if reasons[name] == reason)} undefined: {reason}"
        for reason in dict.fromkeys(reasons.values())
    )


def member_table(forecasts: Iterable[tuple[int, pd.DataFrame]], threshold: float | None) -> pd.DataFrame:
    """The metrics of each seed, from its own forecast table."""
    tables = {seed: metric_table(table, threshold, baselines=()) for seed, table in forecasts}
    return pd.concat(tables, names=["seed"]).reset_index("seed").drop(columns="forecaster").reset_index(drop=True)


def named_models(forecaster: Forecaster, suffix: str = "") -> list[tuple[str, TrainedModel]]:
    models = [(label(each.horizons) + suffix, each) for each in forecaster.models]
    models += [(f"{label(each.horizons)}{suffix} with weather", each) for each in forecaster.weather_models]
    return models + (named_models(forecaster.network, " pretrained") if forecaster.network else [])


def trainings(forecaster: Forecaster) -> list[tuple[str, TrainedModel, History]]:
    """Every model that was trained, those inside a stack too, by name."""
    result = []
    for name, trained in named_models(forecaster):
        histories = trained.history.flattened(name) if trained.history else {}
        result += [(inner, trained, history) for inner, history in histories.items()]
    return result


def history_table(forecaster: Forecaster) -> pd.DataFrame:
    rows = [
        (name, number, epoch.train, epoch.validation, number == history.kept, trained.seed)
        for name, trained, history in trainings(forecaster)
        for number, epoch in enumerate(history.epochs, start=1)
    ]
    table = pd.DataFrame(rows, columns=["model", "epoch", "train_loss", "validation_loss", "kept", "seed"])
    return table.astype({"validation_loss": float})


def rain_column(spec: Spec, record: Record) -> str | None:
    """The rain that plots show: one that the model uses, if there is one."""
    rains = [name for name in (*spec.lags, *record.observed) if record.columns[name].kind == "rain"]
    return next((name for name in rains if name != record.target), None)


def series_table(spec: Spec, record: Record) -> pd.DataFrame:
    rain = rain_column(spec, record)
    table = pd.DataFrame({"time": record.times, "observed": record.observed[record.target]})
    return table.assign(rain=record.observed[rain]) if rain else table


def component_table(view: View, scored: Mask) -> tuple[str, pd.DataFrame] | None:
    """A decomposed input (the target, if it is one) and its parts, around its peak among the `scored` steps."""
    blocks = [block for block in view.encoding.blocks if not isinstance(block, LagBlock | MeanBlock | RiverBlock)]
    if not blocks:
        return None
    column = next((block.column for block in blocks if block.column == view.record.target), blocks[0].column)
    series = view.series[column]
    peak = int(np.where(scored & np.isfinite(series), series, -np.inf).argmax())
    stop = min(len(series), max(peak + _COMPONENT_STEPS // 2, _COMPONENT_STEPS))
    steps = np.arange(max(0, stop - _COMPONENT_STEPS), stop)
    columns = {"time": view.record.times[steps], "series": series[steps]}
    for block in (block for block in blocks if block.column == column):
        parts = list(dict.fromkeys(part for part, _ in block.terms if part != RAW))[:_MOST_PARTS]
        at_issue = replace(block, terms=tuple((part, 0) for part in parts))
        columns |= dict(zip(parts, at_issue.read(series, steps).T, strict=True))
        if isinstance(block, LookAheadBlock):
            live = at_issue.read_live(series, steps).T
            columns |= {f"{part} live": values for part, values in zip(parts, live, strict=True)}
    return column, pd.DataFrame(columns)

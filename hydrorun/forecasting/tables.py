"""An experiment's results as the tables of a run folder."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from hydrorun.features.arrays import Array, Mask
from hydrorun.features.blocks import LagBlock
from hydrorun.features.encoding import View
from hydrorun.forecasting.outcome import BASELINES
from hydrorun.forecasting.stage import Stage, label
from hydrorun.scoring.metrics import Sample, score
from hydrorun.scoring.peaks import peak_threshold
from hydrorun.spec.errors import listed
from hydrorun.spec.experiment import Spec
from hydrorun.spec.features import RAW
from hydrorun.stations.record import Record

_COMPONENT_STEPS = 500


def forecast_table(
    spec: Spec, record: Record, phase: str, used: Mask, model: Array, baselines: Mapping[str, Array]
) -> pd.DataFrame:
    """The samples of one phase. `used` and the forecasts have a row for each step and a column a horizon."""
    column, issue = np.nonzero(used.T)
    horizon = np.array(spec.horizons)[column]
    return pd.DataFrame(
        {
            "issued": record.issued[issue],
            "valid": record.times[issue + horizon],
            "horizon": horizon,
            "phase": phase,
            "observed": record.observed[record.target][issue + horizon],
            "forecast": model[issue, column],
            **{name: baselines[name][issue, column] for name in BASELINES},
            "look_ahead": spec.look_ahead and phase != "live",
        }
    )


def metric_table(forecasts: pd.DataFrame, threshold: float | None) -> pd.DataFrame:
    """Every forecaster on the same rows of the forecast table."""
    rows: dict[str, list[dict[str, object]]] = {name: [] for name in ("model", *BASELINES)}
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


def history_table(stages: list[Stage]) -> pd.DataFrame:
    rows = [
        (label(stage.horizons), number, epoch.train, epoch.validation, number == stage.history.kept)
        for stage in stages
        if stage.history
        for number, epoch in enumerate(stage.history.epochs, start=1)
    ]
    table = pd.DataFrame(rows, columns=["model", "epoch", "train_loss", "validation_loss", "kept"])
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
    blocks = [block for block in view.encoding.blocks if not isinstance(block, LagBlock)]
    if not blocks:
        return None
    block = next((block for block in blocks if block.column == view.record.target), blocks[0])
    parts = list(dict.fromkeys(part for part, _ in block.terms if part != RAW))
    block = replace(block, terms=tuple((part, 0) for part in parts))
    series = view.series[block.column]
    peak = int(np.where(scored & np.isfinite(series), series, -np.inf).argmax())
    stop = min(len(series), max(peak + _COMPONENT_STEPS // 2, _COMPONENT_STEPS))
    steps = np.arange(max(0, stop - _COMPONENT_STEPS), stop)
    columns = {"time": view.record.times[steps], "series": series[steps]}
    columns |= dict(zip(parts, block.read(series, steps).T, strict=True))
    if view.encoding.spec.look_ahead:
        columns |= {
            f"{part} live": values for part, values in zip(parts, block.read_live(series, steps).T, strict=True)
        }
    return block.column, pd.DataFrame(columns)

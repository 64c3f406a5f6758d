"""An experiment's results as the tables of a run folder."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hydrorun.core.arrays import Array, Mask
from hydrorun.core.wording import horizons_label, listed
from hydrorun.evaluation.facts import TrainingFacts
from hydrorun.evaluation.outcome import BASELINES, PAST_ONLY
from hydrorun.features.decompositions.blocks import DecomposedBlock, LookAheadBlock
from hydrorun.features.views import View
from hydrorun.forecasting.forecasts import Forecasts
from hydrorun.forecasting.part import Part
from hydrorun.forecasting.trained_model import TrainedModel
from hydrorun.models.base import History
from hydrorun.scoring.metrics import Sample, score
from hydrorun.scoring.peaks import peak_threshold
from hydrorun.spec.decomposition import RAW
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record
from hydrorun.stations.roles import shown_rain

_COMPONENT_STEPS = 500
_MOST_PARTS = 12


@dataclass(frozen=True, eq=False)
class PhaseForecasts:
    scored: Mask
    """(steps, horizons): the pairs of issue time and horizon that belong to the phase."""
    by_seed: Forecasts
    """Each seed's, at every step."""


def forecast_table(
    spec: Spec, record: Record, phase: str, forecasts: PhaseForecasts, baselines: Mapping[str, Array]
) -> pd.DataFrame:
    """The rows of forecasts.csv for one phase. Each baseline is (steps, horizons)."""
    column, issue = np.nonzero(forecasts.scored.T)
    horizon, by_seed = np.array(spec.horizons)[column], forecasts.by_seed.values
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
        table["weather"] = forecasts.by_seed.has_weather[0, issue, column]
    return table


def metric_table(
    forecasts: pd.DataFrame, threshold: float | None, baselines: Sequence[str] = (*BASELINES, PAST_ONLY)
) -> pd.DataFrame:
    """The rows of metrics.csv: the model and each baseline, scored on the same rows of the table of forecasts."""
    columns = {"model": "forecast"} | {name: name for name in baselines if name in forecasts}
    values = {name: forecasts[name].to_numpy() for name in ("observed", "persistence", "look_ahead", *columns.values())}
    years = forecasts["valid"].dt.year.to_numpy()
    rows: dict[str, list[dict[str, object]]] = {name: [] for name in columns}
    for phase, horizon, own in phases_and_horizons(forecasts):
        observed, persistence = values["observed"][own], values["persistence"][own]
        peak = peak_threshold(observed, years[own]) if threshold is None else threshold
        for name, column in columns.items():
            scores, reasons = score(Sample(observed, values[column][own], persistence, peak))
            looks_ahead = name == "model" and bool(values["look_ahead"][own].any())
            rows[name].append(
                {"forecaster": name, "phase": phase, "horizon": horizon, "n": len(observed)}
                | scores
                | {"look_ahead": looks_ahead, "notes": _why(reasons)}
            )
    return pd.DataFrame([row for scored in rows.values() for row in scored])


def phases_and_horizons(forecasts: pd.DataFrame) -> Iterator[tuple[str, int, Mask]]:
    """Each phase and horizon in a table of forecasts, in its order, with a mask of their rows."""
    horizons = forecasts["horizon"].to_numpy()
    for phase in forecasts["phase"].unique():
        in_phase = (forecasts["phase"] == phase).to_numpy()
        for horizon in pd.unique(horizons[in_phase]):
            yield phase, int(horizon), in_phase & (horizons == horizon)


def _why(reasons: Mapping[str, str]) -> str:
    """A note on why some metrics are undefined, from the reason for each. Those with one reason are named together."""
    return "; ".join(
        f"{listed(name for name in reasons if reasons[name] == reason)} undefined: {reason}"
        for reason in dict.fromkeys(reasons.values())
    )


def member_table(forecasts: Iterable[tuple[int, pd.DataFrame]], threshold: float | None) -> pd.DataFrame:
    """The metrics of each seed, from its own forecast table."""
    tables = {seed: metric_table(table, threshold, baselines=()) for seed, table in forecasts}
    return pd.concat(tables, names=["seed"]).reset_index("seed").drop(columns="forecaster").reset_index(drop=True)


def named_models(part: Part, suffix: str = "") -> list[tuple[str, TrainedModel]]:
    """Each of a part's trained models with its name, such as "t+1 with weather" or "t+1..3 pretrained"."""
    models = [(horizons_label(each.horizons) + suffix, each) for each in part.models]
    models += [(f"{horizons_label(each.horizons)}{suffix} with weather", each) for each in part.weather_models]
    if part.network:
        models += named_models(part.network, " pretrained")
    return models


def trainings(part: Part) -> list[tuple[str, TrainedModel, History]]:
    """Every model that was trained, those inside a stack too, by name."""
    result = []
    for name, trained in named_models(part):
        histories = trained.history.flattened(name) if trained.history else {}
        result += [(inner, trained, history) for inner, history in histories.items()]
    return result


def training_facts(part: Part) -> list[TrainingFacts]:
    """How each training went, for run.json."""
    return [
        TrainingFacts(
            model=name,
            seed=trained.seed,
            epochs=len(history.epochs),
            kept=history.kept,
            stop=history.stop,
            **history.details,
        )
        for name, trained, history in trainings(part)
    ]


def history_table(part: Part) -> pd.DataFrame:
    """The rows of history.csv: every epoch of every training."""
    rows = [
        (name, number, epoch.train, epoch.validation, number == history.kept, trained.seed)
        for name, trained, history in trainings(part)
        for number, epoch in enumerate(history.epochs, start=1)
    ]
    table = pd.DataFrame(rows, columns=["model", "epoch", "train_loss", "validation_loss", "kept", "seed"])
    return table.astype({"validation_loss": float})


def series_table(spec: Spec, record: Record) -> pd.DataFrame:
    """The rows of series.csv: the target, and any rain, at every step."""
    rain = shown_rain(record, spec.lags)
    table = pd.DataFrame({"time": record.times, "observed": record.observed[record.target]})
    return table.assign(rain=record.observed[rain]) if rain else table


def component_table(view: View, scored: Mask) -> tuple[str, pd.DataFrame] | None:
    """A decomposed input (the target, if it is one) and its parts, around its peak among the `scored` steps."""
    blocks = [block for block in view.encoding.blocks if isinstance(block, DecomposedBlock)]
    if not blocks:
        return None
    column = next((block.column for block in blocks if block.column == view.record.target), blocks[0].column)
    series = view.series[column]
    peak = int(np.where(scored & np.isfinite(series), series, -np.inf).argmax())
    stop = min(len(series), max(peak + _COMPONENT_STEPS // 2, _COMPONENT_STEPS))
    steps = np.arange(max(0, stop - _COMPONENT_STEPS), stop)
    columns = {"time": view.record.times[steps], "series": series[steps]}
    for block in (block for block in blocks if block.column == column):
        parts = [part for part in block.parts if part != RAW][:_MOST_PARTS]
        at_issue = replace(block, terms=tuple((part, 0) for part in parts))
        columns |= dict(zip(parts, at_issue.read(series, steps).T, strict=True))
        if isinstance(block, LookAheadBlock):
            live = at_issue.read_live(series, steps).T
            columns |= {f"{part} live": values for part, values in zip(parts, live, strict=True)}
    return column, pd.DataFrame(columns)

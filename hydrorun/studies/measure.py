"""Running one of a study's experiments. This is what runs in a worker."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.core.device import computing
from hydrorun.core.wording import horizons_label
from hydrorun.evaluation.experiment import Experiment
from hydrorun.evaluation.running import train_in_order
from hydrorun.forecasting.part import Part
from hydrorun.scoring.metrics import METRICS
from hydrorun.search.trial import OK, Result, fingerprint, recorded
from hydrorun.search.tuning import Tuner
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record
from hydrorun.version import VERSION

PEAKS = 20
_CONTENTS = 2
"""Raised when a result holds something more, so that --resume takes no older one."""


@dataclass(frozen=True, eq=False)
class Measurement:
    spec: Spec
    record: Record
    digest: str
    drawn: int | None = None
    """The horizon whose forecasts and training are kept for the figures, if any."""

    @cached_property
    def key(self) -> str:
        return fingerprint(
            self.spec.model_copy(update={"name": None}).plain(), self.digest, self.drawn, VERSION, _CONTENTS
        )

    def __call__(self) -> Result:
        return recorded(self._run)

    def _run(self) -> Result:
        tuner = Tuner(self.spec, self.record) if self.spec.search or self.spec.select else None
        spec = tuner.run() if tuner else self.spec
        experiments = [Experiment(part, self.record) for part in spec.parts()]
        extra: dict[str, list[Any]] = {"scores": [], "peaks": [], "structures": [], "drawn": []}
        histories = []
        for experiment, forecaster in zip(experiments, train_in_order(experiments), strict=True):
            tables = experiment.run(forecaster).tables
            scores = tables["metrics"].query("forecaster in ('model', 'persistence', 'climatology')")
            extra["scores"] += scores[["forecaster", "phase", "horizon", "n", *METRICS]].to_dict("records")
            extra["peaks"] += _peaks(tables["forecasts"], forecaster, self.record).to_dict("records")
            extra["structures"].append(experiment.spec.plain())
            histories.append(tables["history"])
            if self.drawn in experiment.spec.horizons:
                extra["drawn"].append(_drawn(tables, self.drawn, tuner, experiment.spec))
        extra["work"] = [_learning(pd.concat(histories)) | (_searching(tuner) if tuner else {})]
        return Result(OK, extra=extra)


def _peaks(forecasts: pd.DataFrame, forecaster: Part, record: Record) -> pd.DataFrame:
    """The highest observations of the test period and of the record, each with its forecast and its live forecast."""
    parts, ranked = [], forecasts[forecasts["phase"] != "live"].sort_values("observed", ascending=False, kind="stable")
    for period, rows in (("test", ranked[ranked["phase"] == "test"]), ("record", ranked)):
        rows = rows.assign(period=period, rank=rows.groupby("horizon").cumcount() + 1)
        parts.append(rows[rows["rank"] <= PEAKS])
    peaks = pd.concat(parts)
    live, spec = peaks["forecast"].to_numpy(), forecaster.encoding.spec
    if spec.look_ahead:
        issues, places = np.unique(record.issued.get_indexer(pd.DatetimeIndex(peaks["issued"])), return_inverse=True)
        with computing():
            live = forecaster.issue(record, issues)[places, [spec.horizons.index(each) for each in peaks["horizon"]]]
    return peaks[["period", "horizon", "rank", "observed", "forecast", "persistence"]].assign(live=live)


def _learning(history: pd.DataFrame) -> dict[str, float]:
    """The mean share by which training lowered the loss after its first epoch."""
    losses = history.groupby(["model", "seed"])["train_loss"].agg(["first", "min", "count"]).query("count > 1")
    return {"learning": float((1 - losses["min"] / losses["first"]).mean())} if len(losses) else {}


def _searching(tuner: Tuner) -> dict[str, float]:
    """How many distinct candidates there were, and the median score of the latest that were new."""
    trials = pd.DataFrame(tuner.rows()).dropna(subset="score")
    latest = trials[trials["generation"] == trials.groupby(["model", "step"])["generation"].transform("max")]
    return {"trials": float(len(trials)), "trial_score": float(latest.groupby("model")["score"].median().mean())}


def _drawn(tables: dict[str, pd.DataFrame], horizon: int, tuner: Tuner | None, spec: Spec) -> dict[str, Any]:
    """The test period's forecasts by phase, the loss of each epoch, and the best score after each candidate."""
    forecasts = tables["forecasts"][tables["forecasts"]["horizon"] == horizon]
    tested, history = forecasts[forecasts["phase"] == "test"], tables["history"]
    models = list(dict.fromkeys(history["model"]))
    own = next((i for i, horizons in enumerate(spec.model_horizons) if horizon in horizons), 0)
    scorers = (
        [each for each in tuner.scorers if each.name == horizons_label(spec.horizons)] or tuner.scorers if tuner else []
    )
    trials = [each.loss for _, each in sorted(scorers[-1].candidates.items())] if scorers else []
    return {
        "horizon": horizon,
        "valid": np.datetime_as_string(tested["valid"].to_numpy(), "s").tolist(),
        "observed": _short(tested["observed"]),
        "test": _short(tested["forecast"]),
        "live": _short(forecasts.loc[forecasts["phase"] == "live", "forecast"]),
        "losses": _short(history.loc[history["model"] == models[min(own, len(models) - 1)], "train_loss"])
        if models
        else [],
        "best": _short(np.minimum.accumulate(trials)),
    }


def _short(values: Iterable[float]) -> list[float]:
    return [float(f"{value:.6g}") for value in values]

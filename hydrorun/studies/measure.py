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
from hydrorun.spec.identity import identity
from hydrorun.stations.record import Record

PEAKS = 20
"""How many of the highest observations are kept with their forecasts."""
_CONTENTS = ("0.2.0", 2)
"""The release that last changed what a result holds, and a count. Changed so that --resume takes no older one."""


@dataclass(frozen=True, eq=False)
class Measurement:
    """One fit of a study as a task. Calling it returns a `Result` that holds all that the page needs."""

    spec: Spec
    record: Record
    digest: str
    """The fingerprint of the record's values."""
    drawn: int | None = None
    """The horizon whose forecasts and training are kept for the figures, if any."""

    @cached_property
    def key(self) -> str:
        """The fingerprint under which the result is kept for `--resume`. The spec's name is no part of it."""
        return fingerprint(identity(self.spec) | {"name": None}, self.digest, self.drawn, *_CONTENTS)

    def __call__(self) -> Result:
        return recorded(self._run)

    def _run(self) -> Result:
        """Search if the spec asks, then train and score. The result's `extra` has rows under each of these names.

        `scores` has the metrics, `peaks` the highest observations, `structures` the resolved specs, `drawn` what the
        figures show, and `work` the signs that training and search got somewhere.
        """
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
    ranked = forecasts[forecasts["phase"] != "live"].sort_values("observed", ascending=False, kind="stable")
    peaks = pd.concat([_highest(ranked[ranked["phase"] == "test"], "test"), _highest(ranked, "record")])
    live = peaks["forecast"].to_numpy()
    spec = forecaster.encoding.spec
    if spec.look_ahead:
        issues, rows = np.unique(record.issued.get_indexer(pd.DatetimeIndex(peaks["issued"])), return_inverse=True)
        columns = [spec.horizons.index(horizon) for horizon in peaks["horizon"]]
        with computing():
            live = forecaster.issue(record, issues)[rows, columns]
    return peaks[["period", "horizon", "rank", "observed", "forecast", "persistence"]].assign(live=live)


def _highest(ranked: pd.DataFrame, period: str) -> pd.DataFrame:
    """The first `PEAKS` rows at each horizon of forecasts that are `ranked` already, with their `rank` and `period`."""
    rows = ranked.assign(period=period, rank=ranked.groupby("horizon").cumcount() + 1)
    return rows[rows["rank"] <= PEAKS]


def _learning(history: pd.DataFrame) -> dict[str, float]:
    """As `learning`, the mean share by which training lowered the loss after its first epoch. Empty without epochs."""
    losses = history.groupby(["model", "seed"])["train_loss"].agg(["first", "min", "count"]).query("count > 1")
    return {"learning": float((1 - losses["min"] / losses["first"]).mean())} if len(losses) else {}


def _searching(tuner: Tuner) -> dict[str, float]:
    """The number of a search's distinct `trials`, and as `trial_score` the median of its last generation's."""
    trials = pd.DataFrame(tuner.rows()).dropna(subset="score")
    latest = trials[trials["generation"] == trials.groupby(["model", "step"])["generation"].transform("max")]
    return {"trials": float(len(trials)), "trial_score": float(latest.groupby("model")["score"].median().mean())}


def _drawn(tables: dict[str, pd.DataFrame], horizon: int, tuner: Tuner | None, spec: Spec) -> dict[str, Any]:
    """What the figures show of an experiment's `tables` at one horizon: its forecasts, its training and its search."""
    forecasts = tables["forecasts"][tables["forecasts"]["horizon"] == horizon]
    tested = forecasts[forecasts["phase"] == "test"]
    return {
        "horizon": horizon,
        "valid": np.datetime_as_string(tested["valid"].to_numpy(), "s").tolist(),
        "observed": _short(tested["observed"]),
        "test": _short(tested["forecast"]),
        "live": _short(forecasts.loc[forecasts["phase"] == "live", "forecast"]),
        "losses": _short(_epoch_losses(tables["history"], horizon, spec)),
        "best": _short(_best_so_far(tuner, spec)),
    }


def _epoch_losses(history: pd.DataFrame, horizon: int, spec: Spec) -> Iterable[float]:
    """The training loss after each epoch, of the one of a spec's models that forecasts this horizon."""
    models = list(dict.fromkeys(history["model"]))
    if not models:
        return []
    position = next((i for i, horizons in enumerate(spec.model_horizons) if horizon in horizons), 0)
    model = models[min(position, len(models) - 1)]
    return list(history.loc[history["model"] == model, "train_loss"])


def _best_so_far(tuner: Tuner | None, spec: Spec) -> Iterable[float]:
    """The lowest loss so far after each candidate, in the last search for a spec's horizons. Empty without a search."""
    if not tuner or not tuner.scorers:
        return []
    scorers = [scorer for scorer in tuner.scorers if scorer.name == horizons_label(spec.horizons)] or tuner.scorers
    losses = [candidate.loss for _, candidate in sorted(scorers[-1].candidates.items())]
    return list(np.minimum.accumulate(losses))


def _short(values: Iterable[float]) -> list[float]:
    """The values to six significant figures, which is enough to draw them and keeps the journal small."""
    return [float(f"{value:.6g}") for value in values]

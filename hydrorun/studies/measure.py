"""Running one of a study's experiments. This is what runs in a worker."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from hydrorun.evaluation.experiment import Experiment
from hydrorun.evaluation.running import train_in_order
from hydrorun.scoring.metrics import METRICS
from hydrorun.search.trial import OK, Result, fingerprint, recorded
from hydrorun.search.tuning import Tuner
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record
from hydrorun.version import VERSION

PEAKS = 20


@dataclass(frozen=True, eq=False)
class Measurement:
    spec: Spec
    record: Record
    digest: str

    @cached_property
    def key(self) -> str:
        return fingerprint(self.spec.model_copy(update={"name": None}).plain(), self.digest, VERSION)

    def __call__(self) -> Result:
        return recorded(self._run)

    def _run(self) -> Result:
        spec = Tuner(self.spec, self.record).run() if self.spec.search or self.spec.select else self.spec
        experiments = [Experiment(part, self.record) for part in spec.parts()]
        extra: dict[str, list[Any]] = {"scores": [], "peaks": [], "structures": []}
        for experiment, forecaster in zip(experiments, train_in_order(experiments), strict=True):
            tables = experiment.run(forecaster).tables
            scores = tables["metrics"].query("forecaster in ('model', 'persistence')")
            extra["scores"] += scores[["forecaster", "phase", "horizon", "n", *METRICS]].to_dict("records")
            extra["peaks"] += _peaks(tables["forecasts"]).to_dict("records")
            extra["structures"].append(experiment.spec.plain())
        return Result(OK, extra=extra)


def _peaks(forecasts: pd.DataFrame) -> pd.DataFrame:
    """The highest observations of the test period, each with its forecasts."""
    tested = forecasts[forecasts["phase"].isin(["test", "live"])].sort_values(
        "observed", ascending=False, kind="stable"
    )
    ranked = tested.assign(rank=tested.groupby(["phase", "horizon"]).cumcount() + 1)
    return ranked.loc[ranked["rank"] <= PEAKS, ["phase", "horizon", "rank", "observed", "forecast", "persistence"]]

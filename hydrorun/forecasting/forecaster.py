"""A fitted forecaster: a record in, forecasts out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch

from hydrorun.features.arrays import Array, Index, State, below, nested
from hydrorun.features.encoding import Encoding, View
from hydrorun.forecasting.progress import Progress
from hydrorun.forecasting.splits import Split
from hydrorun.forecasting.stage import Stage
from hydrorun.forecasting.strategies import strategy_of
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record


def training_view(spec: Spec, record: Record, split: Split) -> View:
    """Every step of a record, through the encoding that a settled spec learns from the training period."""
    return View(Encoding.fit(spec, record, split.train), record, np.arange(len(record)))


@dataclass(frozen=True, eq=False)
class Forecaster:
    encoding: Encoding
    stages: list[Stage]

    @classmethod
    def fit(cls, view: View, split: Split, device: torch.device, progress: Progress) -> "Forecaster":
        def fit_stage(horizons: list[int], ahead: Mapping[str, Array]) -> Stage:
            return Stage.fit(horizons, view, ahead, split, device, progress)

        return cls(view.encoding, strategy_of(view.encoding.spec).fit(view, fit_stage))

    def forecast(self, view: View) -> Array:
        """One row for each issue time and one column for each horizon; NaN where an input is missing."""
        return strategy_of(self.encoding.spec).forecast(view, self.stages)

    def issue(self, record: Record, issues: Index) -> Array:
        """The forecasts as they could have been issued at these steps, from the past alone in every mode."""
        return self.forecast(View(self.encoding, record, issues, live=True))

    def export(self) -> tuple[dict[str, Any], State]:
        """A description in plain values, and the arrays."""
        arrays = nested("encoding", self.encoding.state)
        for i, stage in enumerate(self.stages):
            arrays |= nested(f"stage{i}", stage.state())
        stages = [{"horizons": stage.horizons} for stage in self.stages]
        return {"inputs": self.encoding.names, "stages": stages}, arrays

    @classmethod
    def restore(cls, spec: Spec, description: Mapping[str, Any], arrays: State, device: torch.device) -> "Forecaster":
        stages = [
            Stage.restore(spec, stage["horizons"], below(f"stage{i}", arrays), device)
            for i, stage in enumerate(description["stages"])
        ]
        return cls(Encoding(spec, below("encoding", arrays)), stages)

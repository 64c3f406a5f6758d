"""A fitted forecaster: a record in, forecasts out."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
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
    """The strategy's models for each seed of the ensemble in turn."""

    @classmethod
    def fit(cls, view: View, split: Split, device: torch.device, progress: Progress) -> "Forecaster":
        spec, stages = view.encoding.spec, []
        for seed in spec.seeds:
            fit_stage = partial(Stage.fit, view=view, split=split, seed=seed, device=device, progress=progress)
            stages += strategy_of(spec).fit(view, fit_stage)
        return cls(view.encoding, stages)

    def stages_of(self, seed: int) -> list[Stage]:
        return [stage for stage in self.stages if stage.seed == seed]

    def by_seed(self, view: View) -> Array:
        """(seeds, issue times, horizons); NaN where an input is missing."""
        spec = self.encoding.spec
        return np.stack([strategy_of(spec).forecast(view, self.stages_of(seed)) for seed in spec.seeds])

    def forecast(self, view: View) -> Array:
        """The ensemble's mean: one row for each issue time and one column for each horizon."""
        return np.asarray(self.by_seed(view).mean(axis=0))

    def issue(self, record: Record, issues: Index) -> Array:
        """The forecasts as they could have been issued at these steps, from the past alone in every mode."""
        return self.forecast(View(self.encoding, record, issues, live=True))

    def export(self) -> tuple[dict[str, Any], State]:
        """A description in plain values, and the arrays."""
        arrays = nested("encoding", self.encoding.state)
        for i, stage in enumerate(self.stages):
            arrays |= nested(f"stage{i}", stage.state())
        stages = [{"horizons": stage.horizons, "seed": stage.seed} for stage in self.stages]
        return {"inputs": self.encoding.names, "stages": stages}, arrays

    @classmethod
    def restore(cls, spec: Spec, description: Mapping[str, Any], arrays: State, device: torch.device) -> "Forecaster":
        stages = [
            Stage.restore(spec, stage["horizons"], stage.get("seed", spec.seed), below(f"stage{i}", arrays), device)
            for i, stage in enumerate(description["stages"])
        ]
        return cls(Encoding(spec, below("encoding", arrays)), stages)

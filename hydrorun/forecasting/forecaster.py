"""A fitted forecaster: a record in, forecasts out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import repeat
from typing import Any

import numpy as np
import torch

from hydrorun.features.arrays import Array, Index, State, below, nested
from hydrorun.features.encoding import Encoding, View
from hydrorun.forecasting.progress import Progress
from hydrorun.forecasting.splits import Split
from hydrorun.forecasting.stage import Stage
from hydrorun.forecasting.strategies import Recurrent, strategy_of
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
    earlier: "Forecaster | None" = None
    """With `recurrent`, a forecaster with other settings that supplies the first steps."""

    @classmethod
    def fit(
        cls, view: View, split: Split, device: torch.device, progress: Progress, earlier: "Forecaster | None" = None
    ) -> "Forecaster":
        spec, stages = view.encoding.spec, []
        for seed, given in zip(spec.seeds, _paths(earlier, view), strict=False):
            fit_stage = partial(Stage.fit, view=view, split=split, seed=seed, device=device, progress=progress)
            stages += strategy_of(spec, given).fit(view, fit_stage)
        return cls(view.encoding, stages, earlier)

    def stages_of(self, seed: int) -> list[Stage]:
        return [stage for stage in self.stages if stage.seed == seed]

    def by_seed(self, view: View) -> Array:
        """(seeds, issue times, horizons); NaN where an input is missing."""
        spec = self.encoding.spec
        pairs = zip(spec.seeds, _paths(self.earlier, view), strict=False)
        return np.stack([strategy_of(spec, given).forecast(view, self.stages_of(seed)) for seed, given in pairs])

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


def _paths(forecaster: Forecaster | None, view: View) -> Iterable[Array | None]:
    """Each seed's forecasts for every step that a recurrent forecaster covers, at the issue times of a view."""
    if forecaster is None:
        return repeat(None)
    own = replace(view, encoding=forecaster.encoding)
    pairs = zip(forecaster.encoding.spec.seeds, _paths(forecaster.earlier, view), strict=False)
    return [Recurrent(given).path(own, forecaster.stages_of(seed)) for seed, given in pairs]

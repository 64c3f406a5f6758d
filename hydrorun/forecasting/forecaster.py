"""A fitted forecaster: a record in, forecasts out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import repeat
from typing import Any

import numpy as np
import torch

from hydrorun.features.arrays import Array, Index, State, below, nested
from hydrorun.features.encoding import Encoding, View
from hydrorun.forecasting.lessons import Lesson, teach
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
class _Member:
    """One seed on one split, while it trains."""

    view: View
    split: Split
    seed: int
    given: Array | None
    stages: list[Stage] = field(default_factory=list)

    def lessons(self) -> Iterator[Lesson]:
        for horizons, ahead in strategy_of(self.view.encoding.spec, self.given).plan(self.view, self.stages):
            yield Lesson(horizons, ahead, self.view, self.split, self.seed)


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
        return cls.fit_together([(view, split, earlier)], device, progress)[0]

    @classmethod
    def fit_together(
        cls, folds: Sequence[tuple[View, Split, "Forecaster | None"]], device: torch.device, progress: Progress
    ) -> list["Forecaster"]:
        """One spec on several splits. All their seeds take the strategy's models in step, so that those can stack."""
        members = [
            _Member(view, split, seed, given)
            for view, split, earlier in folds
            for seed, given in zip(view.encoding.spec.seeds, _paths(earlier, view), strict=False)
        ]
        for lessons in zip(*(member.lessons() for member in members), strict=True):
            for member, stage in zip(members, teach(lessons, device, progress), strict=True):
                member.stages.append(stage)
        return [
            cls(view.encoding, [stage for member in members if member.view is view for stage in member.stages], earlier)
            for view, _, earlier in folds
        ]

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

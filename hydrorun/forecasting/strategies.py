"""The ways to forecast several steps ahead."""

from collections.abc import Callable, Mapping

import numpy as np

from hydrorun.features.arrays import Array
from hydrorun.features.encoding import View
from hydrorun.forecasting.stage import Stage
from hydrorun.spec.experiment import Spec

FitStage = Callable[[list[int], Mapping[str, Array]], Stage]
"""Trains a model for some horizons, given stand-ins for the steps after each issue time."""


class Direct:
    """`miso`, `mimo` and `mismo`: each block of horizons has a model that reads the inputs at the issue time."""

    def fit(self, view: View, fit_stage: FitStage) -> list[Stage]:
        spec = view.encoding.spec
        size = {"miso": 1, "mimo": len(spec.horizons), "mismo": spec.block}[spec.strategy]
        return [fit_stage(spec.horizons[i : i + size], {}) for i in range(0, len(spec.horizons), size)]

    def forecast(self, view: View, stages: list[Stage]) -> Array:
        return np.hstack([stage.forecast(view, {}) for stage in stages])


class Recursive:
    """The one-step model, fed its own forecasts. The other inputs move on too, on assumed values."""

    def fit(self, view: View, fit_stage: FitStage) -> list[Stage]:
        return [fit_stage([1], {})]

    def forecast(self, view: View, stages: list[Stage]) -> Array:
        horizons = view.encoding.spec.horizons
        path = stages[0].forecast(view, {})
        for known in range(1, max(horizons)):
            ahead = {column: view.assumed(column, known) for column in view.encoding.transforms}
            ahead[view.record.target] = path
            path = np.hstack([path, stages[0].forecast(view, ahead, [known + 1])])
        return path[:, np.array(horizons) - 1]


class Recurrent:
    """A model for every step up to the last horizon, fed the earlier steps' forecasts of the target.

    The other inputs stay as they were at the issue time.
    """

    def fit(self, view: View, fit_stage: FitStage) -> list[Stage]:
        stages: list[Stage] = []
        ahead: dict[str, Array] = {}
        for horizon in range(1, max(view.encoding.spec.horizons) + 1):
            if stages:
                ahead = self._extend(view, ahead, stages[-1])
            stages.append(fit_stage([horizon], ahead))
        return stages

    def forecast(self, view: View, stages: list[Stage]) -> Array:
        ahead: dict[str, Array] = {}
        for stage in stages:
            ahead = self._extend(view, ahead, stage)
        return ahead[view.record.target][:, np.array(view.encoding.spec.horizons) - 1]

    def _extend(self, view: View, ahead: dict[str, Array], stage: Stage) -> dict[str, Array]:
        return {view.record.target: np.hstack([*ahead.values(), stage.forecast(view, ahead)])}


def strategy_of(spec: Spec) -> Direct | Recursive | Recurrent:
    strategies: dict[str, Recursive | Recurrent] = {"recursive": Recursive(), "recurrent": Recurrent()}
    return strategies.get(spec.strategy, Direct())

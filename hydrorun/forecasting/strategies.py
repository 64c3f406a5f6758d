"""The ways to forecast several steps ahead.

`plan` says which models to train. `forecast` takes those models and gives (issue times, horizons).
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

import numpy as np

from hydrorun.core.arrays import Array
from hydrorun.features.views import View
from hydrorun.forecasting.trained_model import TrainedModel
from hydrorun.spec.experiment import Spec

T = TypeVar("T")

Plan = Iterator[tuple[list[int], Mapping[str, Array]]]
"""For each model to train: its horizons, and stand-ins for the steps after each issue time.

The caller adds each trained model to the `models` that it passed, before it asks for the next.
"""


class DirectStrategy:
    """`miso`, `mimo` and `mismo`: each block of horizons has a model that reads the inputs at the issue time."""

    def plan(self, view: View, models: list[TrainedModel]) -> Plan:
        return ((horizons, {}) for horizons in view.encoding.spec.model_horizons)

    def forecast(self, view: View, models: list[TrainedModel]) -> Array:
        return np.hstack([model.forecast(view, {}) for model in models])


class RecursiveStrategy:
    """The one-step model, fed its own forecasts. The other inputs move on too, on assumed values."""

    def plan(self, view: View, models: list[TrainedModel]) -> Plan:
        yield [1], {}

    def forecast(self, view: View, models: list[TrainedModel]) -> Array:
        horizons = view.encoding.spec.horizons
        path = models[0].forecast(view, {})  # (issue times, steps so far)
        for known in range(1, max(horizons)):
            ahead = {column: view.assumed(column, known) for column in view.encoding.transforms}
            ahead[view.record.target] = path
            path = np.hstack([path, models[0].forecast(view, ahead, [known + 1])])
        return path[:, np.array(horizons) - 1]


class RecurrentStrategy:
    """A model for every step up to the last horizon, fed the earlier steps' forecasts of the target.

    The other inputs stay as they were at the issue time. The first steps may be `given` by the run's other parts.
    """

    def __init__(self, given: Array | None = None) -> None:
        self.given = given

    def plan(self, view: View, models: list[TrainedModel]) -> Plan:
        path = self.path(view, [])
        for horizon in range(path.shape[1] + 1, max(view.encoding.spec.horizons) + 1):
            path = RecurrentStrategy(path).path(view, models[-1:])  # one step longer, by the model just trained
            yield [horizon], self._ahead(view, path)

    def forecast(self, view: View, models: list[TrainedModel]) -> Array:
        return self.path(view, models)[:, np.array(view.encoding.spec.horizons) - 1]

    def path(self, view: View, models: list[TrainedModel]) -> Array:
        """(issue times, steps): the given steps, and then a further step by each model, whether a horizon or not."""
        path = np.empty((len(view.issues), 0)) if self.given is None else self.given
        for model in models:
            path = np.hstack([path, model.forecast(view, self._ahead(view, path))])
        return path

    def _ahead(self, view: View, path: Array) -> dict[str, Array]:
        """The forecasts so far, as stand-ins for the target's coming values."""
        return {view.record.target: path} if path.shape[1] else {}


def strategy_of(spec: Spec, given: Array | None = None) -> DirectStrategy | RecursiveStrategy | RecurrentStrategy:
    """The spec's strategy. `given` has the forecasts of its `feeders`, as (issue times, steps)."""
    if spec.strategy == "recursive":
        return RecursiveStrategy()
    if spec.strategy == "recurrent":
        return RecurrentStrategy(given)
    return DirectStrategy()


def feeders(spec: Spec, before: Sequence[T]) -> list[T]:
    """Of a run's parts, or their specs, for the horizons `before` this spec's, those whose forecasts it is fed."""
    return list(before) if spec.strategy == "recurrent" else []

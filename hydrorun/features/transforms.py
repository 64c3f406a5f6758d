"""Reversible changes to a series before it is decomposed or lagged: log, square root, deseasonalising."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hydrorun.features.arrays import Array, Index, State
from hydrorun.features.seasons import seasonal_mean
from hydrorun.stations.step import Step

_LOG_OFFSET = 0.01
"""Of the training mean: added before the log, so that a dry day has one."""
_SPREAD_FLOOR = 0.1
"""Of the overall deviation: the least that a season has, so that a dry season does not divide by zero."""
_LARGEST_LOG = 80.0


@dataclass(frozen=True)
class Transform:
    names: Sequence[str]
    state: State

    @classmethod
    def fit(cls, names: Sequence[str], training: Array, seasons: Index, step: Step) -> "Transform":
        transform = cls(names, {})
        if "log" in names:
            transform.state["offset"] = np.array([_LOG_OFFSET * np.nanmean(training)])
        if "deseasonalise" in names:
            values = transform._compress(training)
            mean = seasonal_mean(values, seasons, step)
            spread = np.sqrt(seasonal_mean((values - mean[seasons]) ** 2, seasons, step))
            transform.state.update(mean=mean, spread=np.maximum(spread, _SPREAD_FLOOR * np.nanstd(values)))
        return transform

    def _compress(self, values: Array) -> Array:
        if "log" in self.names:
            return np.asarray(np.log(np.maximum(values, 0) + self.state["offset"]))
        return np.sqrt(np.maximum(values, 0)) if "sqrt" in self.names else values

    def apply(self, values: Array, seasons: Index) -> Array:
        values = self._compress(values)
        if "deseasonalise" in self.names:
            values = (values - self.state["mean"][seasons]) / self.state["spread"][seasons]
        return values

    def undo(self, values: Array, seasons: Index) -> Array:
        if "deseasonalise" in self.names:
            values = values * self.state["spread"][seasons] + self.state["mean"][seasons]
        if "log" in self.names:
            return np.asarray(np.exp(np.minimum(values, _LARGEST_LOG)) - self.state["offset"])
        return np.maximum(values, 0) ** 2 if "sqrt" in self.names else values

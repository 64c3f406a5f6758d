"""Reversible changes to a series before it is decomposed or lagged: log, square root, deseasonalising."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hydrorun.core.arrays import Array, Index, State
from hydrorun.features.seasons import seasonal_mean
from hydrorun.stations.step import Step

_LOG_OFFSET = 0.01
"""This share of the training mean is added before taking the log, so that a dry day has one."""
_SPREAD_FLOOR = 0.1
"""A season's deviation is at least this share of the overall one, so that a dry season does not divide by zero."""
_LARGEST_LOG = 80.0


@dataclass(frozen=True)
class Transform:
    """The transforms with these `names`, and the `state` that they have learnt. `seasons` has each value's own."""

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
        """The log or the square root, if either is asked for. A value below 0 counts as 0."""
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

"""Scaling each column by what the training samples show."""

from dataclasses import dataclass

import numpy as np

from hydrorun.core.arrays import Array, State


@dataclass(frozen=True)
class Scaler:
    """Takes the `centre` from each column, and divides it by its `spread`."""

    centre: Array
    spread: Array

    @classmethod
    def fit(cls, kind: str, samples: Array) -> "Scaler":
        """`standard`: mean 0 and deviation 1. `minmax`: −1 to 1. `unit`: 0 to 1. `none`: as they are."""
        if kind == "none":
            return cls(np.zeros(samples.shape[1]), np.ones(samples.shape[1]))
        low, high = samples.min(axis=0), samples.max(axis=0)
        centre, spread = {
            "standard": (samples.mean(axis=0), samples.std(axis=0)),
            "minmax": ((high + low) / 2, (high - low) / 2),
            "unit": (low, high - low),
        }[kind]
        varies = high - low > 1e-12 * np.maximum(np.abs(low), np.abs(high))
        return cls(centre, np.where(varies, spread, 1.0))

    def apply(self, values: Array) -> Array:
        return (values - self.centre) / self.spread

    def undo(self, values: Array) -> Array:
        return values * self.spread + self.centre

    def state(self) -> State:
        """Its fields, as arrays that a run can store."""
        return {"centre": self.centre, "spread": self.spread}

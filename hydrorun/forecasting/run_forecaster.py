"""All that a stored run forecasts with."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import torch

from hydrorun.features.arrays import Array, Index, State, below
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.forecasting.intervals import Intervals
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record


@dataclass(frozen=True, eq=False)
class RunForecaster:
    """One forecaster, or one for each entry of `by_model` in the order of their horizons; and their intervals."""

    parts: list[Forecaster]
    intervals: dict[int, Intervals] = field(default_factory=dict)
    """By horizon."""

    @classmethod
    def restore(cls, description: Mapping[str, Any], arrays: State, device: torch.device) -> "RunForecaster":
        """From the contents of model.json and model.safetensors."""
        parts: list[Forecaster] = []
        intervals: dict[int, Intervals] = {}
        for i, part in enumerate(description.get("parts") or [description]):
            spec = Spec.model_validate(part["spec"])
            own = below(f"part{i}", arrays) if "parts" in description else arrays
            earlier = parts[-1] if parts and spec.strategy == "recurrent" else None
            parts.append(replace(Forecaster.restore(spec, part, own, device), earlier=earlier))
            intervals |= {int(horizon): Intervals(**each) for horizon, each in part.get("intervals", {}).items()}
        return cls(parts, intervals)

    @property
    def horizons(self) -> list[int]:
        return [horizon for part in self.parts for horizon in part.encoding.spec.horizons]

    def issue(self, record: Record, issues: Index) -> Array:
        """(issue times, horizons), from the past alone; NaN where an input is missing."""
        return np.hstack([part.issue(record, issues) for part in self.parts])

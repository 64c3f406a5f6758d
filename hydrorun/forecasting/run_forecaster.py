"""All that a stored run forecasts with."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import torch

from hydrorun.features.arrays import Array, Index, State, below
from hydrorun.features.weather import Weather
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.forecasting.uncertainty.error_model import ErrorModel, ErrorModels
from hydrorun.forecasting.uncertainty.intervals import Intervals
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record

INTERVAL_KEYS = {False: "intervals", True: "weather_intervals"}
"""Where the error models are stored, by whether their forecasts read a weather forecast."""


@dataclass(frozen=True, eq=False)
class RunForecaster:
    """One forecaster, or one for each entry of `by_model` in the order of their horizons; and their errors."""

    parts: list[Forecaster]
    errors: ErrorModels = field(default_factory=dict)
    intervals: dict[int, Intervals] = field(default_factory=dict)
    """By horizon. A run of format 1 has these and no `errors`."""
    refitted: list[Forecaster] = field(default_factory=list)
    """With `refit`, the parts trained again. They serve from `refitted_at`, the last time that they have seen."""
    refitted_at: pd.Timestamp | None = None

    @classmethod
    def restore(cls, description: Mapping[str, Any], arrays: State, device: torch.device) -> "RunForecaster":
        """From the contents of model.json and model.safetensors."""
        entries = description.get("parts") or [description]
        specs = [Spec.model_validate(entry["spec"]) for entry in entries]
        states = [below(f"part{i}", arrays) for i in range(len(entries))] if "parts" in description else [arrays]
        result = cls(_restored(specs, entries, states, device))
        for entry, state in zip(entries, states, strict=True):
            for with_weather, key in INTERVAL_KEYS.items():
                for horizon, stored in entry.get(key, {}).items():
                    if description.get("format") == 1:
                        result.intervals[int(horizon)] = Intervals(**stored)
                    else:
                        own = below(f"{key}{horizon}", state)
                        result.errors[int(horizon), with_weather] = ErrorModel.restore(stored, own)
        if refit := description.get("refit"):
            states = [below(f"refit{i}", arrays) for i in range(len(specs))]
            refitted = _restored(specs, refit["parts"], states, device)
            return replace(result, refitted=refitted, refitted_at=pd.Timestamp(refit["until"]))
        return result

    @property
    def spec(self) -> Spec:
        """The first part's, for the keys that all share."""
        return self.parts[0].encoding.spec

    @property
    def horizons(self) -> list[int]:
        return [horizon for part in self.parts for horizon in part.encoding.spec.horizons]

    def parts_at(self, time: pd.Timestamp) -> list[Forecaster]:
        return self.refitted if self.refitted_at is not None and time >= self.refitted_at else self.parts

    def issue(self, record: Record, issues: Index, weather: Weather | None = None) -> Array:
        """(issue times, horizons), from the past and any `weather` alone; NaN where one of those is missing."""
        return self._by_period(Forecaster.issue, record, issues, weather)

    def quantiles(self, record: Record, issues: Index, weather: Weather | None = None) -> Array:
        """(issue times, horizons, probabilities): the pretrained network's own, of the root of the flow."""
        return self._by_period(Forecaster.quantiles, record, issues, weather)

    def _by_period(self, method: Callable[..., Array], record: Record, issues: Index, weather: Weather | None) -> Array:
        """By the refitted parts from their time on, and by the others before it."""
        late = np.zeros(len(issues), dtype=bool)
        if self.refitted_at is not None:
            late = np.asarray(record.times[issues] >= self.refitted_at)
        pieces = []
        for parts, rows in ((self.parts, ~late), (self.refitted, late)):
            if rows.any():
                own = weather and {column: values[rows] for column, values in weather.items()}
                pieces.append(np.hstack([method(part, record, issues[rows], own) for part in parts]))
        result = np.empty((len(issues), *pieces[0].shape[1:]))
        result[np.argsort(late, kind="stable")] = np.concatenate(pieces)
        return result


def _restored(
    specs: list[Spec], entries: Sequence[Mapping[str, Any]], states: list[State], device: torch.device
) -> list[Forecaster]:
    parts: list[Forecaster] = []
    for spec, entry, state in zip(specs, entries, states, strict=True):
        earlier = parts[-1] if parts and spec.strategy == "recurrent" else None
        parts.append(replace(Forecaster.restore(spec, entry, state, device), earlier=earlier))
    return parts

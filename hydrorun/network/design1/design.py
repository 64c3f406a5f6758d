"""Design 1 as the rest of hydrorun sees it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from hydrorun.core.arrays import Array
from hydrorun.core.cache import cached
from hydrorun.network.design import ANOTHER_MODEL, Design, River
from hydrorun.network.design1 import limits, samples
from hydrorun.network.design1.inputs import river_inputs
from hydrorun.stations.kinds import well_below_zero
from hydrorun.stations.record import Record
from hydrorun.stations.roles import RAIN, TEMP

if TYPE_CHECKING:
    from hydrorun.network.layers import Layers

_MOST_NEGATIVE = 0.01
"""The share of a record's values that may lie well below 0."""

_cached_inputs = cached(river_inputs)


class Design1(Design):
    """For flows and levels that stay above 0. It works on their square roots."""

    number = 1
    bundled_weights = Path(__file__).with_name("weights.safetensors")
    roles = (RAIN, TEMP)
    forecast_roles = (RAIN,)
    furthest = limits.FURTHEST
    least_days = limits.LEAST_DAYS
    longest_outage = limits.LONGEST_OUTAGE
    input_count = limits.INPUTS
    probabilities = limits.PROBABILITIES

    def inputs(self, river: River) -> Array:
        return _cached_inputs(river.flow, river.weather(RAIN), river.weather(TEMP))

    def with_weather_forecast(self, inputs: Array, coming: Mapping[str, Array]) -> Array:
        """A row ends with room for the coming rain. It is filled up to the first day that has no forecast."""
        rain = coming[RAIN][:, : self.furthest]
        is_given = np.logical_and.accumulate(np.isfinite(rain), axis=1)
        inputs = inputs.copy()
        room = inputs[:, -self.furthest :]
        room[:, : rain.shape[1]] = np.where(is_given, rain, limits.NO_RAIN_FORECAST)
        return inputs

    def scaled(self, values: Array) -> Array:
        return np.asarray(np.sqrt(values.clip(min=0)))

    def unscaled(self, values: Array) -> Array:
        return values.clip(min=0) ** 2

    def draw(self, river: River, rng: np.random.Generator) -> Sequence[np.ndarray]:
        return samples.draw(river, rng)

    def in_unit_of_training(self, river: River) -> River:
        """That unit is the river's mean flow."""
        observed = {**river.record.observed, river.record.target: river.flow / np.nanmean(river.flow)}
        return replace(river, record=replace(river.record, observed=observed))

    def layers(self) -> "Layers":
        from hydrorun.network.design1.layers import ResidualLayers

        return ResidualLayers()

    def record_fault(self, record: Record, horizons: Sequence[int], steps: int) -> str | None:
        if fault := super().record_fault(record, horizons, steps):
            return fault
        flow = record.observed[record.target][:steps]
        if well_below_zero(flow).sum() > _MOST_NEGATIVE * np.isfinite(flow).sum():
            return f"the pretrained network reads no values below 0, and {record.target} has many. Use {ANOTHER_MODEL}."
        return None

    def pretraining_fault(self, record: Record) -> str | None:
        if fault := super().pretraining_fault(record):
            return fault
        if np.nanmean(record.observed[record.target]) <= 0:
            return f"{record.file}: {record.target} needs a mean above 0."
        return None

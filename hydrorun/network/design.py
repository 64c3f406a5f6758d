"""What every design of the pretrained network offers. Only its `layers` need torch."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from hydrorun.core.arrays import Array
from hydrorun.core.wording import listed
from hydrorun.stations.record import Record
from hydrorun.stations.step import DAY, Step

if TYPE_CHECKING:
    from hydrorun.network.layers import Layers

ANOTHER_MODEL = "another model, which hydrorun init will choose"
_LEAST_DAYS_TO_PRETRAIN = 365


@dataclass(frozen=True, eq=False)
class River:
    """A record as a network reads it: the target, and the weather by its roles. No gap is filled."""

    record: Record
    columns: Mapping[str, str]
    """The column that has each role. A role that no column has is absent."""
    name: str = ""

    @property
    def flow(self) -> Array:
        return self.record.observed[self.record.target]

    def weather(self, role: str) -> Array | None:
        return self.record.observed[self.columns[role]] if role in self.columns else None


class Design(ABC):
    """One design: what it reads, how far it reaches, and how it is trained."""

    number: ClassVar[int]
    """Specs and files of weights name the design by this."""
    bundled_weights: ClassVar[Path]
    roles: ClassVar[tuple[str, ...]]
    """The weather whose past it reads."""
    forecast_roles: ClassVar[tuple[str, ...]]
    """The weather whose forecasts it reads too."""
    furthest: ClassVar[int]
    """Its last horizon, in days."""
    least_days: ClassVar[int]
    """How many days of record it needs before its first forecast."""
    longest_outage: ClassVar[int]
    """For how many days after the last flow it still forecasts."""
    input_count: ClassVar[int]
    probabilities: ClassVar[tuple[float, ...]]
    """Those of the quantiles that it gives, in rising order. They include 0.05, 0.5 and 0.95."""

    @abstractmethod
    def inputs(self, river: River) -> Array:
        """(steps, `input_count`), each row from the values up to its step; NaN where it cannot forecast."""

    @abstractmethod
    def with_weather_forecast(self, inputs: Array, coming: Mapping[str, Array]) -> Array:
        """A copy of some rows of `inputs`, with the coming weather in them.

        `coming` has (rows, days ahead) for some of the `forecast_roles`, and is NaN where there is no forecast.
        """

    @abstractmethod
    def scaled(self, values: Array) -> Array:
        """Values of the target on the scale of its quantiles. A dry river's are 0 there."""

    @abstractmethod
    def unscaled(self, values: Array) -> Array:
        """Quantiles in the record's unit."""

    @abstractmethod
    def draw(self, river: River, rng: np.random.Generator) -> Sequence[np.ndarray]:
        """One pass's pretraining samples from a river: float32 arrays with a row for each, as its loss takes them."""

    @abstractmethod
    def in_unit_of_training(self, river: River) -> River:
        """The river with its flow in the unit that `draw` puts it in, for validating in float32."""

    @abstractmethod
    def layers(self) -> "Layers":
        """The network itself. This imports torch."""

    def record_fault(self, record: Record, horizons: Sequence[int], steps: int) -> str | None:
        """Why the network cannot forecast this record, judging by its first `steps`, and what to use instead."""
        if record.step != Step(DAY):
            is_finer = not record.step.months and record.step.size < DAY
            remedy = f"Set data.resample to daily, or use {ANOTHER_MODEL}." if is_finer else f"Use {ANOTHER_MODEL}."
            return f"the pretrained network reads daily values, and {record.file} is {record.step.name}. {remedy}"
        if too_far := [horizon for horizon in horizons if horizon > self.furthest]:
            return (
                f"the pretrained network reaches {self.furthest} days ahead, not {listed(too_far, 'or')}. Use nearer "
                f"horizons, or {ANOTHER_MODEL}."
            )
        count = int(np.isfinite(record.observed[record.target][:steps]).sum())
        if count < self.least_days:
            period = "" if steps >= len(record) else " before the test period"
            return (
                f"the pretrained network needs {self.least_days} days of {record.target}, and {record.file} has "
                f"{count}{period}. Use a longer record, or model: linear, which hydrorun init writes for so short a "
                "one."
            )
        return None

    def pretraining_fault(self, record: Record) -> str | None:
        """Why pretraining can learn nothing from this record."""
        if fault := self.record_fault(record, [1], len(record)):
            return fault
        flow = record.observed[record.target]
        varies = np.nanmax(np.abs(np.diff(flow)), initial=0) > 0
        if np.isfinite(flow).sum() < _LEAST_DAYS_TO_PRETRAIN or not varies:
            return f"{record.file}: {record.target} needs a year of values that vary."
        return None

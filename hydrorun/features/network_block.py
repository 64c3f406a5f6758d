"""The pretrained network's inputs, as a block."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from hydrorun.core.arrays import Array, Index
from hydrorun.features.blocks import Block
from hydrorun.features.weather import Weather
from hydrorun.network.design import Design, River
from hydrorun.network.registry import find_design
from hydrorun.spec.models import PretrainedSpec
from hydrorun.stations.processing.gaps import gap_around
from hydrorun.stations.record import Record


@dataclass(frozen=True, eq=False)
class NetworkBlock(Block):
    """The rows that a design makes from the whole past of the target, and of any weather."""

    design: Design
    weather_columns: dict[str, str]
    """By role."""

    bridges_gaps = True

    @classmethod
    def of(cls, network: PretrainedSpec, target: str) -> Self:
        """For a resolved spec's network."""
        design = find_design(network.design)
        terms = tuple((f"river{i}", 0) for i in range(design.input_count))
        return cls(target, terms, design, {role: name for role, name in network.columns.items() if name})

    @property
    def reach(self) -> int:
        return self.design.least_days - 1

    @property
    def gapless_reach(self) -> int:
        return 0

    @property
    def columns(self) -> list[str]:
        return [self.column, *self.weather_columns.values()]

    def steps_needed(self, record: Record, issue: int) -> list[int]:
        """Only one recent flow: in an outage that the network has learnt to bridge, the last before it."""
        flow = record.observed[self.column]
        gap = gap_around(flow, issue)
        is_bridged = np.isnan(flow[issue]) and gap.start > 0 and len(gap) <= self.design.longest_outage
        return [gap.start - 1 if is_bridged else issue]

    def read(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        raise TypeError("the network reads several columns: use read_record")

    def read_record(self, record: Record, issues: Index) -> Array:
        """(issue times, inputs). The network copes with gaps itself, so it is given none of `data.fill`'s values."""
        return self.design.inputs(River(record, self.weather_columns))[issues]

    def with_weather(self, inputs: Array, weather: Weather) -> Array:
        """A copy of the rows of `read_record`, with the coming weather in them."""
        coming = {role: weather[name] for role, name in self.weather_columns.items() if name in weather}
        return self.design.with_weather_forecast(inputs, coming)

"""All that a run forecasts with: its parts, and the same trained again on the whole record."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hydrorun.core.arrays import Array, Index
from hydrorun.features.blocks import Block
from hydrorun.features.weather import Weather, rows_of
from hydrorun.forecasting.forecasts import Forecasts
from hydrorun.forecasting.part import Part
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record


@dataclass(frozen=True, eq=False)
class Forecaster:
    """Every method reads the record only up to each issue time."""

    parts: list[Part]
    """In the order of their horizons."""
    refitted: list[Part] = field(default_factory=list)
    """With `refit`, the parts trained again."""
    refitted_at: pd.Timestamp | None = None
    """The last time that the `refitted` parts have seen. They serve from then on."""

    @property
    def spec(self) -> Spec:
        """The first part's, for the keys that all share."""
        return self.parts[0].spec

    @property
    def horizons(self) -> list[int]:
        return [horizon for part in self.parts for horizon in part.spec.horizons]

    @property
    def blocks(self) -> list[Block]:
        """The blocks of inputs of all its parts."""
        return [block for part in self.parts for block in part.encoding.blocks]

    @property
    def bridges_gaps(self) -> bool:
        """Whether it copes with missing values itself, so that nothing is to stand in for them."""
        return all(block.bridges_gaps for block in self.blocks)

    @property
    def steps_read(self) -> int:
        """How many steps it reads, up to and with the issue time."""
        return max(block.reach for block in self.blocks) + 1

    def parts_at(self, time: pd.Timestamp) -> list[Part]:
        """The parts that serve at an issue time."""
        return self.refitted if self.refitted_at is not None and time >= self.refitted_at else self.parts

    def forecasts(self, record: Record, issues: Index, weather: Weather | None = None) -> Forecasts:
        """The forecasts from these steps. Where the `weather` does not reach, past values alone serve."""
        past_only = self.issue(record, issues)
        if weather is None:
            return Forecasts.without_weather(issues, past_only)
        return Forecasts(issues, past_only, self.issue(record, issues, weather), weather)

    def issue(self, record: Record, issues: Index, weather: Weather | None = None) -> Array:
        """(issue times, horizons), from the past and any `weather`; NaN where either is missing."""
        return self._by_serving_parts(Part.issue, record, issues, weather)

    def quantiles(self, record: Record, issues: Index, weather: Weather | None = None) -> Array:
        """(issue times, horizons, probabilities), for a model that gives quantiles of its own."""
        return self._by_serving_parts(Part.quantiles, record, issues, weather)

    def _by_serving_parts(
        self,
        method: Callable[[Part, Record, Index, Weather | None], Array],
        record: Record,
        issues: Index,
        weather: Weather | None,
    ) -> Array:
        """A method of `Part` at each issue time, by the parts that serve then, with their horizons side by side."""
        is_late = np.zeros(len(issues), dtype=bool)
        if self.refitted_at is not None:
            is_late = np.asarray(record.times[issues] >= self.refitted_at)
        pieces = []
        for parts, rows in ((self.parts, ~is_late), (self.refitted, is_late)):
            if rows.any():
                pieces.append(np.hstack([method(part, record, issues[rows], rows_of(weather, rows)) for part in parts]))
        result = np.empty((len(issues), *pieces[0].shape[1:]))
        result[np.argsort(is_late, kind="stable")] = np.concatenate(pieces)
        return result

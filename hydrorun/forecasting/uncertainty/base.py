"""What every kind of uncertainty offers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from hydrorun.core.arrays import State
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.forecasting.forecasts import Forecasts
from hydrorun.forecasting.uncertainty.cases import Cases
from hydrorun.forecasting.uncertainty.distribution import PROBABILITIES, Distribution
from hydrorun.spec.experiment import USUAL_LEVEL
from hydrorun.stations.record import Record


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """How a forecaster has done on a record. A forecast is told only of what was due by its own issue time."""

    forecaster: Forecaster
    record: Record
    hindcasts: Forecasts
    """What it could have issued at every step. Those before the uncertainty's `window` may be NaN."""


@dataclass(frozen=True, eq=False)
class Batch:
    """Forecasts that all read the coming weather, or of which none does."""

    with_weather: bool
    by_horizon: list[Cases]
    """For each horizon that has any."""
    source: Forecasts
    """The forecasts that they were picked from."""


class Uncertainty(ABC):
    """Gives each forecast the distribution from which its intervals and chances are read."""

    @property
    def levels(self) -> list[float]:
        """The intervals that are to be read from its distributions. They have no say in those."""
        return [USUAL_LEVEL]

    @property
    def window(self) -> int:
        """How many of the latest steps' hindcasts it follows."""
        return 0

    def export(self) -> tuple[dict[str, Any], State]:
        """What a run must store of it: plain values, and arrays."""
        return {}, {}

    def distribution(self, forecasts: Forecasts, track_record: TrackRecord) -> Distribution:
        """With a case for each horizon of the first issue time, then of the second, and so on.

        A case that has no forecast is NaN.
        """
        record, horizons = track_record.record, track_record.forecaster.horizons
        values = forecasts.values
        quantiles = np.full((*values.shape, len(PROBABILITIES)), np.nan)
        for with_weather in (False, True):
            chosen = np.isfinite(values) & (forecasts.has_weather == with_weather)
            places = [(chosen[:, i], i) for i in range(len(horizons)) if chosen[:, i].any()]
            if not places:
                continue
            by_horizon = [
                Cases(record.observed[record.target], forecasts.issues[rows], values[rows, i], horizons[i])
                for rows, i in places
            ]
            distributions = self.distributions_of(Batch(with_weather, by_horizon, forecasts), track_record)
            for (rows, i), distribution in zip(places, distributions, strict=True):
                quantiles[rows, i] = distribution.quantiles
        return Distribution(PROBABILITIES, quantiles.reshape(-1, len(PROBABILITIES)))

    @abstractmethod
    def distributions_of(self, batch: Batch, track_record: TrackRecord) -> list[Distribution]:
        """One for each entry of the batch's `by_horizon`, at the `PROBABILITIES`."""

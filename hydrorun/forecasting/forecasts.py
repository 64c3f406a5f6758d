"""Forecasts with and without the coming weather, and which of the two counts."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hydrorun.core.arrays import Array, Index, Mask
from hydrorun.features.weather import Weather


@dataclass(frozen=True, eq=False)
class Forecasts:
    """Each array ends with the axes (issue times, horizons), and is NaN where there is no forecast.

    While an ensemble is scored, the arrays have an axis of seeds before those.
    """

    issues: Index
    """The steps of the record at which they are issued, in rising order."""
    past_only: Array
    """From past values alone."""
    with_weather: Array
    """From the past and the coming `weather`; NaN at the horizons that this does not reach."""
    weather: Weather | None = None

    @classmethod
    def without_weather(cls, issues: Index, past_only: Array) -> Self:
        return cls(issues, past_only, np.full_like(past_only, np.nan))

    @property
    def has_weather(self) -> Mask:
        """Which of the `values` read the coming weather."""
        return np.isfinite(self.with_weather)

    @property
    def values(self) -> Array:
        """The forecasts that count: those with weather wherever there are any, and elsewhere those without."""
        return np.where(self.has_weather, self.with_weather, self.past_only)

    def mean_of_seeds(self) -> Self:
        """An ensemble's forecasts, from those of its seeds."""
        return replace(self, past_only=self.past_only.mean(axis=0), with_weather=self.with_weather.mean(axis=0))

    def of_seed(self, place: int) -> Self:
        """Those of the seed at this place in the ensemble, as an ensemble of one."""
        return replace(self, past_only=self.past_only[[place]], with_weather=self.with_weather[[place]])

    def only(self, kept: Mask) -> Self:
        """With NaN outside a mask of (issue times, horizons)."""
        past_only, with_weather = np.where(kept, self.past_only, np.nan), np.where(kept, self.with_weather, np.nan)
        return replace(self, past_only=past_only, with_weather=with_weather)

    def at_every_step(self, count: int) -> "Forecasts":
        """With a row for each of a record's `count` steps, which is NaN at those that are no issue time."""
        weather = None
        if self.weather is not None:
            weather = {column: spread_over(count, self.issues, values) for column, values in self.weather.items()}
        return Forecasts(
            np.arange(count),
            spread_over(count, self.issues, self.past_only),
            spread_over(count, self.issues, self.with_weather),
            weather,
        )


def spread_over(count: int, issues: Index, values: Array) -> Array:
    """`values`, whose last axis but one has the `issues`, with that axis widened to `count` steps by NaN."""
    result = np.full((*values.shape[:-2], count, values.shape[-1]), np.nan)
    result[..., issues, :] = values
    return result

"""Forecasts at one horizon, with what was known when they were issued and what came."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hydrorun.core.arrays import Array, Index, Mask, at

LATEST_STEPS = 4
"""How many of the latest values, up to and with the issue time, count as signs of uncertainty."""


@dataclass(frozen=True, eq=False)
class Cases:
    """A `forecast` for each of the steps `issues` of the observed `series`."""

    series: Array
    issues: Index
    forecast: Array
    horizon: int
    assumed: Array | None = None
    """(cases, LATEST_STEPS), newest first: what stood in for the latest observations in an outage."""
    signs: Array | None = None
    """(cases, signs): further signs of uncertainty, none of them negative."""

    @classmethod
    def joined(cls, parts: Sequence["Cases"]) -> "Cases":
        """Several sets of cases of one series and horizon, as one."""
        issues, forecast = np.concatenate([p.issues for p in parts]), np.concatenate([p.forecast for p in parts])
        signs = [part.signs for part in parts if part.signs is not None]
        latest = np.vstack([part.latest for part in parts])
        return cls(parts[0].series, issues, forecast, parts[0].horizon, latest, np.vstack(signs) if signs else None)

    @property
    def observed(self) -> Array:
        """What came at each case's horizon; NaN if that is missing or still to come."""
        return at(self.series, self.issues + self.horizon)

    @property
    def latest(self) -> Array:
        """(cases, LATEST_STEPS): the series at each issue time and just before, newest first."""
        return latest_values(self.series, self.issues) if self.assumed is None else self.assumed

    def where(self, rows: Mask) -> "Cases":
        assumed = None if self.assumed is None else self.assumed[rows]
        signs = None if self.signs is None else self.signs[rows]
        return Cases(self.series, self.issues[rows], self.forecast[rows], self.horizon, assumed, signs)

    def verifiable(self) -> "Cases":
        """The cases that have both a forecast and an observation."""
        return self.where(np.isfinite(self.forecast) & np.isfinite(self.observed))

    def wet(self, least: int) -> "Cases":
        """The cases without the dry days, which are easy and would narrow the intervals, if `least` others remain."""
        rows = self.observed != 0
        return self.where(rows) if rows.sum() >= least else self


def latest_values(series: Array, issues: Index) -> Array:
    """(issue times, LATEST_STEPS): the series at each issue time and just before, newest first."""
    return at(series, issues[:, None] - np.arange(LATEST_STEPS))

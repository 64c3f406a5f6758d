"""What is known of a forecaster's errors at one horizon, and the distribution that this gives a new forecast."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.core.arrays import Array, State
from hydrorun.forecasting.uncertainty.analogues import Analogues
from hydrorun.forecasting.uncertainty.cases import Cases
from hydrorun.forecasting.uncertainty.distribution import (
    Distribution,
    bound_probabilities,
    limits,
    probabilities_for,
    through,
)
from hydrorun.forecasting.uncertainty.intervals import Intervals
from hydrorun.stations.record import Record

_LOW, _HIGH = 0.05, 0.95
"""Beyond these probabilities the analogues are too few, and the tails take the shape of all the errors together."""


@dataclass(frozen=True, eq=False)
class ErrorModel:
    intervals: Intervals
    analogues: Analogues
    seen: Array
    """The lowest and the highest value of the cases that it was fitted on."""

    @classmethod
    def fit(cls, levels: Sequence[float], shaping: Cases, held_out: Cases, root: bool) -> "ErrorModel":
        """The model may have been trained on the cases `shaping`, but not on `held_out`. See `Intervals` for `root`."""
        return cls.around(Intervals.fit(levels, shaping, held_out, root), shaping, held_out)

    @classmethod
    def around(cls, intervals: Intervals, shaping: Cases, held_out: Cases) -> "ErrorModel":
        """The error model whose `intervals` were fitted on these cases, which become its analogues."""
        past = [held_out] if shaping is held_out else [shaping, held_out]
        observed = np.concatenate([cases.observed for cases in past])
        return cls(intervals, Analogues.collect(intervals, past), np.array([observed.min(), observed.max()]))

    def export(self) -> tuple[dict[str, Any], State]:
        return asdict(self.intervals), self.analogues.state() | {"seen": self.seen}

    @classmethod
    def restore(cls, description: Mapping[str, Any], state: State) -> "ErrorModel":
        return cls(Intervals(**description), Analogues(state["traits"], state["errors"], state["dry"]), state["seen"])

    @property
    def levels(self) -> list[float]:
        """The shares of observations that its intervals are to hold."""
        names = [name for name in self.intervals.factors if name.startswith("lower")]
        return [round(float(name.removeprefix("lower")) / 100, 9) for name in names]

    def recent_cases(self, record: Record, forecasts: Array, horizon: int) -> Cases | None:
        """Of the `forecasts`, one for each step, those that were due after the training period.

        None if the intervals do not follow recent errors.
        """
        if not self.intervals.window:
            return None
        first = int(record.times.searchsorted(pd.Timestamp(self.intervals.since))) - 1
        issues = np.flatnonzero(np.isfinite(forecasts) & (np.arange(len(record)) >= first))
        return Cases(record.observed[record.target], issues, forecasts[issues], horizon)

    def distribution(self, cases: Cases, earlier: Cases | None = None) -> Distribution:
        """The distribution that the analogues give each case, bent to pass through the conformal bounds.

        The bounds follow the errors of the `earlier` forecasts that were due by each case's issue time.
        """
        intervals, probabilities = self.intervals, probabilities_for(self.levels)
        centre = intervals.scaled(cases.forecast)[:, None]
        errors, dry = self.analogues.nearest(cases, intervals, probabilities.clip(_LOW, _HIGH))
        quantiles = intervals.unscaled(centre + errors * intervals.widths(cases)[:, None])
        is_dry = (probabilities <= dry[:, None]) & (dry[:, None] > 0)
        quantiles[is_dry] = 0.0

        bounds, places = intervals.bounds(cases, earlier), bound_probabilities(self.levels)
        fixed = {probabilities.tolist().index(places[name]): values for name, values in bounds.items()}
        for place in fixed:
            if probabilities[place] < 0.5:
                fixed[place] = np.where(is_dry[:, place], 0.0, fixed[place])
        quantiles = through(self._with_tails(through(quantiles, fixed), probabilities, centre), fixed)
        floor, ceiling = limits(cases, self.seen)
        return Distribution(probabilities, quantiles.clip(floor[:, None], ceiling[:, None]))

    def _with_tails(self, quantiles: Array, probabilities: Array, centre: Array) -> Array:
        """The quantiles with both tails drawn afresh, by stretching the last inner quantile away from the `centre`.

        A tail has the shape of all the errors together, and is never thinner than a normal one.
        """
        quantiles, normal = quantiles.copy(), NormalDist().inv_cdf
        for edge, tail in ((_LOW, probabilities < _LOW), (_HIGH, probabilities > _HIGH)):
            outer = probabilities[tail].clip(1e-4, 1 - 1e-4)
            stretch = np.array([normal(each) for each in outer]) / normal(edge)
            at_edge = float(np.quantile(self.analogues.errors, edge))
            if at_edge * normal(edge) > 0:  # the errors at this edge lie on its own side of the forecast
                stretch = np.maximum(stretch, np.quantile(self.analogues.errors, outer) / at_edge)
            last = self.intervals.scaled(quantiles[:, probabilities == edge])
            outwards = np.sign(normal(edge)) * np.abs(last - centre)
            quantiles[:, tail] = self.intervals.unscaled(last + (stretch - 1) * outwards)
        return quantiles

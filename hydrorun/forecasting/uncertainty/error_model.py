"""What is known of a forecaster's errors at one horizon, and the distribution that this gives a new forecast."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.features.arrays import Array, State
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

ErrorModels = dict[tuple[int, bool], "ErrorModel"]
"""By the horizon, and by whether the forecast read a weather forecast."""


@dataclass(frozen=True, eq=False)
class ErrorModel:
    intervals: Intervals
    analogues: Analogues
    seen: Array
    """The lowest and the highest value of the cases that it was fitted on."""

    @classmethod
    def fit(cls, levels: Sequence[float], shaping: Cases, held_out: Cases, root: bool, **recent: Any) -> "ErrorModel":
        """`shaping` may have been trained on, `held_out` not. `recent` has the `Intervals` fields for later errors."""
        intervals = replace(Intervals.fit(levels, shaping, held_out, root), **recent)
        return cls.around(intervals, shaping, held_out)

    @classmethod
    def around(cls, intervals: Intervals, shaping: Cases, held_out: Cases) -> "ErrorModel":
        """For intervals that were fitted on these cases."""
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
        names = [name for name in self.intervals.factors if name.startswith("lower")]
        return [round(float(name.removeprefix("lower")) / 100, 9) for name in names]

    def recent_cases(self, record: Record, forecasts: Array, horizon: int) -> Cases | None:
        """Those of `forecasts`, one for each step, that were due after the training period."""
        if not self.intervals.window:
            return None
        first = int(record.times.searchsorted(pd.Timestamp(self.intervals.since))) - 1
        issues = np.flatnonzero(np.isfinite(forecasts) & (np.arange(len(record)) >= first))
        return Cases(record.observed[record.target], issues, forecasts[issues], horizon)

    def distribution(self, cases: Cases, earlier: Cases | None = None) -> Distribution:
        """It passes through the conformal bounds. Of `earlier`, a case is told only those due by its issue time."""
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
        """Each tail is stretched from the last quantile inside it, and is never thinner than a normal one."""
        quantiles, normal = quantiles.copy(), NormalDist().inv_cdf
        for edge, tail in ((_LOW, probabilities < _LOW), (_HIGH, probabilities > _HIGH)):
            outer = probabilities[tail].clip(1e-4, 1 - 1e-4)
            stretch = np.array([normal(each) for each in outer]) / normal(edge)
            at_edge = float(np.quantile(self.analogues.errors, edge))
            if at_edge * normal(edge) > 0:
                stretch = np.maximum(stretch, np.quantile(self.analogues.errors, outer) / at_edge)
            last = self.intervals.scaled(quantiles[:, probabilities == edge])
            outwards = np.sign(normal(edge)) * np.abs(last - centre)
            quantiles[:, tail] = self.intervals.unscaled(last + (stretch - 1) * outwards)
        return quantiles

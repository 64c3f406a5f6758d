"""What is known of a forecaster's errors at one horizon, and the distribution that this gives a new forecast."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.core.arrays import Array, State
from hydrorun.forecasting.uncertainty.analogues import Analogues
from hydrorun.forecasting.uncertainty.cases import Cases
from hydrorun.forecasting.uncertainty.distribution import (
    LOWER,
    NORMAL_SCORES,
    PROBABILITIES,
    TAILS,
    UPPER,
    Distribution,
)
from hydrorun.forecasting.uncertainty.intervals import Intervals
from hydrorun.forecasting.uncertainty.sketch import Limits, Sketch
from hydrorun.stations.record import Record


@dataclass(frozen=True, eq=False)
class ErrorModel:
    intervals: Intervals
    analogues: Analogues
    seen: Array
    """The lowest and the highest value of the cases that it was fitted on."""

    @classmethod
    def fit(cls, shaping: Cases, held_out: Cases, root: bool) -> "ErrorModel":
        """The model may have been trained on the cases `shaping`, but not on `held_out`. See `Intervals` for `root`."""
        return cls.around(Intervals.fit(shaping, held_out, root), shaping, held_out)

    @classmethod
    def around(cls, intervals: Intervals, shaping: Cases, held_out: Cases) -> "ErrorModel":
        """The error model whose `intervals` were fitted on these cases, which become its analogues."""
        past = [held_out] if shaping is held_out else [shaping, held_out]
        observed = np.concatenate([cases.observed for cases in past])
        analogues = Analogues.collect(intervals, past)
        return cls(
            intervals.with_usual_factors(analogues.wet_errors), analogues, np.array([observed.min(), observed.max()])
        )

    def export(self) -> tuple[dict[str, Any], State]:
        return asdict(self.intervals), self.analogues.state() | {"seen": self.seen}

    @classmethod
    def restore(cls, description: Mapping[str, Any], state: State) -> "ErrorModel":
        analogues = Analogues(state["traits"], state["errors"], state["dry"])
        return cls(Intervals(**description).with_usual_factors(analogues.wet_errors), analogues, state["seen"])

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

        Both follow the errors of the `earlier` forecasts that were due by each case's issue time.
        """
        intervals, limits = self.intervals, Limits.of(cases, self.seen, stops_at_zero=self.intervals.root)
        centre, factors = intervals.scaled(cases.forecast)[:, None], intervals.current_factors(cases, earlier)
        errors, dry = self.analogues.nearest(cases, intervals, PROBABILITIES)
        # Most analogues are of the training period, whose factors are 1. Errors have since grown as the factors have.
        quantiles = centre + errors * (factors.mean(axis=1) * intervals.widths(cases))[:, None]
        is_dry = (dry[:, None] >= PROBABILITIES) & (dry[:, None] > 0)

        bounds = intervals.bounds(cases, factors)
        bounds[is_dry[:, LOWER], 0] = 0.0
        for edge, reach in zip((LOWER, UPPER), (intervals.scaled(bounds) - centre).T, strict=True):
            quantiles[:, TAILS[edge]] = quantiles[:, [edge]] + reach[:, None] * (self._tail(edge) - 1)
        return Sketch(quantiles, is_dry, intervals).through(bounds, limits)

    def _tail(self, edge: int) -> Array:
        """How many times as far from the forecast as the bound in the column `edge` each quantile beyond it lies.

        Out there the analogues are too few. So a tail has the shape of all the errors, and is no thinner than a normal.
        """
        normal = NORMAL_SCORES[TAILS[edge]] / NORMAL_SCORES[edge]
        errors = np.quantile(self.analogues.errors, PROBABILITIES.clip(1e-4, 1 - 1e-4))
        if errors[edge] * NORMAL_SCORES[edge] <= 0:  # even at this edge, the errors lie on the forecast's other side
            return np.asarray(normal)
        return np.asarray(np.maximum(normal, errors[TAILS[edge]] / errors[edge]))

"""The distribution of what may come, from which intervals and chances are both read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hydrorun.features.arrays import Array
from hydrorun.forecasting.uncertainty.cases import Cases
from hydrorun.spec.experiment import percent
from hydrorun.spec.operation import Threshold

CHANCE = "chance_"
"""Begins the name of a threshold's column."""

_TAIL = [0.0, 0.001, 0.005, 0.01, 0.025]


def bound_probabilities(levels: Sequence[float]) -> dict[str, float]:
    """By column: lower90 is the quantile at 0.05."""
    result = {}
    for level in levels:
        result[f"lower{percent(level)}"] = round((1 - level) / 2, 9)
        result[f"upper{percent(level)}"] = round((1 + level) / 2, 9)
    return result


def probabilities_for(levels: Sequence[float]) -> Array:
    """Every twentieth, a few in each tail, and the bounds of these intervals."""
    usual = [*_TAIL, *np.arange(1, 20) / 20, *(1 - each for each in _TAIL)]
    return np.unique(np.round([*usual, *bound_probabilities(levels).values()], 9))


@dataclass(frozen=True, eq=False)
class Distribution:
    """Quantiles for several cases, with straight lines between them."""

    probabilities: Array
    """Rising from 0 to 1."""
    quantiles: Array
    """(cases, probabilities), rising along each row."""

    def quantile(self, probability: float) -> Array:
        return self.quantiles[:, self.probabilities.tolist().index(probability)]

    def chance(self, threshold: Threshold) -> Array:
        """For each case, that of passing the threshold."""
        reached = (self.quantiles <= threshold.value).sum(axis=1)
        upper, rows = np.clip(reached, 1, len(self.probabilities) - 1), np.arange(len(self.quantiles))
        low, high = self.quantiles[rows, upper - 1], self.quantiles[rows, upper]
        share = np.divide(threshold.value - low, high - low, out=(reached > 0) * 1.0, where=high > low).clip(0, 1)
        at_most = self.probabilities[upper - 1] + share * np.diff(self.probabilities)[upper - 1]
        at_most[np.isnan(low)] = np.nan
        return np.asarray(at_most if threshold.side == "below" else 1 - at_most)

    def columns(self, levels: Sequence[float], thresholds: Mapping[str, Threshold]) -> dict[str, Array]:
        """The bounds and the chances, under their names in a table of forecasts."""
        bounds = {name: self.quantile(probability) for name, probability in bound_probabilities(levels).items()}
        return bounds | {CHANCE + name: self.chance(threshold).round(4) for name, threshold in thresholds.items()}

    def no_narrower_than(self, other: "Distribution") -> "Distribution":
        """With each quantile at least as far out as the other's. The median stays its own."""
        lower, upper = np.minimum(self.quantiles, other.quantiles), np.maximum(self.quantiles, other.quantiles)
        outer = np.where(self.probabilities < 0.5, lower, upper)
        return Distribution(self.probabilities, np.where(self.probabilities == 0.5, self.quantiles, outer))


def limits(cases: Cases, seen: Array) -> tuple[Array, Array]:
    """The range seen up to each issue time, and as much again on each side: twice the record flood of a river."""
    low = np.fmin(np.fmin.accumulate(cases.series)[cases.issues], seen[0])
    high = np.fmax(np.fmax.accumulate(cases.series)[cases.issues], seen[1])
    span = high - low
    return np.minimum(low - span, cases.forecast - span / 2), np.maximum(high + span, cases.forecast + span / 2)


def through(quantiles: Array, fixed: Mapping[int, Array]) -> Array:
    """The quantiles in rising order, with the `fixed` columns as given and the others kept between them."""
    quantiles = np.maximum.accumulate(quantiles, axis=1)
    for place, values in fixed.items():
        quantiles[:, :place] = np.minimum(quantiles[:, :place], values[:, None])
        quantiles[:, place:] = np.maximum(quantiles[:, place:], values[:, None])
        quantiles[:, place] = values
    return quantiles

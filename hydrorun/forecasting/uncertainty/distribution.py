"""The distribution of what may come, from which intervals and chances are both read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hydrorun.core.arrays import Array
from hydrorun.forecasting.uncertainty.cases import Cases
from hydrorun.spec.experiment import percent
from hydrorun.spec.operation import Threshold

CHANCE = "chance_"
"""Begins the name of a threshold's column."""

_TAIL = [0.0, 0.001, 0.005, 0.01, 0.025]


def bound_probabilities(levels: Sequence[float]) -> dict[str, float]:
    """The probability of each bound of these intervals, by its column: lower90 is the quantile at 0.05."""
    result = {}
    for level in levels:
        result[f"lower{percent(level)}"] = round((1 - level) / 2, 9)
        result[f"upper{percent(level)}"] = round((1 + level) / 2, 9)
    return result


def probabilities_for(levels: Sequence[float]) -> Array:
    """The probabilities at which a distribution is kept: every twentieth, a few in each tail, and these bounds'."""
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
        """Each case's chance of passing the threshold."""
        reached = (self.quantiles <= threshold.value).sum(axis=1)
        upper = np.clip(reached, 1, len(self.probabilities) - 1)  # the threshold lies just below this quantile
        rows = np.arange(len(self.quantiles))
        low, high = self.quantiles[rows, upper - 1], self.quantiles[rows, upper]
        share = np.divide(
            threshold.value - low, high - low, out=np.where(reached > 0, 1.0, 0.0), where=high > low
        ).clip(0, 1)
        at_most = self.probabilities[upper - 1] + share * np.diff(self.probabilities)[upper - 1]
        at_most[np.isnan(low)] = np.nan
        return np.asarray(at_most if threshold.side == "below" else 1 - at_most)

    def columns(self, levels: Sequence[float], thresholds: Mapping[str, Threshold]) -> dict[str, Array]:
        """The bounds and the chances, under their names in a table of forecasts."""
        bounds = {name: self.quantile(probability) for name, probability in bound_probabilities(levels).items()}
        return bounds | {CHANCE + name: self.chance(threshold).round(4) for name, threshold in thresholds.items()}

    def no_narrower_than(self, other: "Distribution") -> "Distribution":
        """This distribution with each quantile at least as far out as the other's. The median stays its own."""
        lower, upper = np.minimum(self.quantiles, other.quantiles), np.maximum(self.quantiles, other.quantiles)
        outer = np.where(self.probabilities < 0.5, lower, upper)
        return Distribution(self.probabilities, np.where(self.probabilities == 0.5, self.quantiles, outer))


def limits(cases: Cases, seen: Array) -> tuple[Array, Array]:
    """The floor and the ceiling of each case's distribution. For a river, the ceiling is twice the record flood.

    They lie as far again outside the range of the series up to the issue time, widened to the two values `seen`.
    """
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

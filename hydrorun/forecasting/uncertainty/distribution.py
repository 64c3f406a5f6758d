"""The distribution of what may come, from which intervals and chances are both read."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from hydrorun.core.arrays import Array
from hydrorun.spec.experiment import USUAL_LEVEL, percent
from hydrorun.spec.operation import Threshold

CHANCE = "chance_"
"""Begins the name of a threshold's column."""


def bound_probabilities(levels: Sequence[float]) -> dict[str, float]:
    """The probability of each bound of these intervals, by its column: lower90 is the quantile at 0.05."""
    result = {}
    for level in levels:
        result[f"lower{percent(level)}"] = round((1 - level) / 2, 9)
        result[f"upper{percent(level)}"] = round((1 + level) / 2, 9)
    return result


_TAIL = np.array([0.0, 0.001, 0.005, 0.01, 0.025])
PROBABILITIES = np.unique(np.round([*_TAIL, *np.arange(1, 20) / 20, *(1 - _TAIL)], 9))
"""Those at which every distribution is kept, whatever intervals are asked for."""
NORMAL_SCORES = np.array([NormalDist().inv_cdf(each) for each in PROBABILITIES.clip(1e-4, 1 - 1e-4)])
"""The standard normal distribution at those probabilities, with its ends at one chance in 10,000."""
LOWER, UPPER = map(PROBABILITIES.tolist().index, bound_probabilities([USUAL_LEVEL]).values())
"""The columns of the 90% interval's bounds."""
MEDIAN = PROBABILITIES.tolist().index(0.5)
BODY = slice(LOWER, UPPER + 1)
TAILS = {LOWER: np.arange(LOWER)[::-1], UPPER: np.arange(UPPER + 1, len(PROBABILITIES))}
"""For the column of each bound, those beyond it, from the nearest to the furthest."""


@dataclass(frozen=True, eq=False)
class Distribution:
    """Quantiles for several cases, with straight lines between them."""

    probabilities: Array
    """Rising from 0 to 1."""
    quantiles: Array
    """(cases, probabilities), rising along each row."""

    def quantile(self, probability: float) -> Array:
        """Each case's value that has this chance of not being passed."""
        place = float(np.interp(probability, self.probabilities, np.arange(len(self.probabilities))))
        low, high = self.quantiles[:, math.floor(place)], self.quantiles[:, math.ceil(place)]
        return low + (place % 1) * (high - low)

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

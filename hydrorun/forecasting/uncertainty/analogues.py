"""The errors of the past forecasts that were most like a new one (the analogue ensemble of Delle Monache, 2013)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrorun.core.arrays import Array, Index, State, chunks
from hydrorun.forecasting.uncertainty.cases import Cases
from hydrorun.forecasting.uncertainty.intervals import Intervals

_NEIGHBOURS = 120
_LEAST_NEIGHBOURS = 30
"""A forecast has a quarter of the past cases as its analogues, within these limits."""
_MOST_KEPT = 10_000
_MOST_WITHOUT_TREE = 1000
"""Among so few past cases, it is quicker to take every distance than to search a tree."""
_ROWS_AT_ONCE = 64
"""Few enough for their distances to stay in the processor's cache."""
_TRAIT_WEIGHTS = np.array([1.0, 1.0, 0.3])


def _traits(cases: Cases, intervals: Intervals) -> Array:
    """What makes cases alike, as (cases, 3): the forecast, the change that it foresees, and the latest change."""
    forecast, latest, widths = intervals.scaled(cases.forecast), intervals.scaled(cases.latest), intervals.widths(cases)
    changes = (forecast - latest[:, 0]) / widths, (latest[:, 0] - latest[:, 1]) / widths
    return np.asarray(np.nan_to_num(np.column_stack([forecast, *changes])))


def _neighbours(past: Array, new: Array, count: int) -> Index:
    """For each row of `new`, the numbers of the `count` nearest rows of `past`, in any order."""
    from scipy.spatial import KDTree, distance

    found, is_left = np.empty((len(new), count), np.int64), np.ones(len(new), bool)
    if len(past) <= _MOST_WITHOUT_TREE:
        for start in range(0, len(new), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            distances = distance.cdist(new[rows], past).astype(np.float32)  # quicker; rounding only makes more ties
            is_near = distances <= np.partition(distances, count - 1)[:, [count - 1]]
            is_left[rows] = np.count_nonzero(is_near, axis=1) != count  # the tree settles a tie for the last place
            is_near[is_left[rows]] = False
            found[rows][~is_left[rows]] = np.flatnonzero(is_near).reshape(-1, count) % len(past)
    if is_left.any():
        found[is_left] = KDTree(past).query(new[is_left], count)[1].reshape(-1, count)
    return found


@dataclass(frozen=True, eq=False)
class Analogues:
    """Past cases, in float32 as they are stored."""

    traits: np.ndarray
    """(past cases, 3): the forecast, the change that it foresaw, and the latest change."""
    errors: np.ndarray
    """Each past case's error, in units of its `Intervals.widths`."""
    dry: np.ndarray
    """1 where the river then had no flow, else 0."""

    @classmethod
    def collect(cls, intervals: Intervals, past: list[Cases]) -> "Analogues":
        """From past cases. Of very many, an even spread is kept."""
        traits = np.vstack([_traits(cases, intervals) for cases in past])
        errors = np.concatenate([intervals.errors(cases) / intervals.widths(cases) for cases in past])
        dry = np.concatenate([(cases.observed == 0) & intervals.root for cases in past])
        kept = np.linspace(0, len(errors) - 1, min(len(errors), _MOST_KEPT)).round().astype(np.int64)
        return cls(*(values[kept].astype(np.float32) for values in (traits, errors, dry)))

    def state(self) -> State:
        return {"traits": self.traits, "errors": self.errors, "dry": self.dry}

    @property
    def wet_errors(self) -> np.ndarray:
        """The errors of the days with flow; or all, if there were none."""
        return self.errors if self.dry.all() else self.errors[self.dry == 0]

    @cached_property
    def _scale(self) -> Array:
        """What each trait is multiplied by before distances are taken: its weight over its spread."""
        spread = self.traits.astype(np.float64).std(axis=0)
        return np.asarray(_TRAIT_WEIGHTS / np.where(spread > 0, spread, 1.0))

    def nearest(self, cases: Cases, intervals: Intervals, probabilities: Array) -> tuple[Array, Array]:
        """The quantiles of each case's analogues' errors, as (cases, probabilities); and the share that ran dry."""
        count = min(len(self.errors), max(_LEAST_NEIGHBOURS, min(_NEIGHBOURS, len(self.errors) // 4)))
        past, traits = self.traits * self._scale, _traits(cases, intervals) * self._scale
        ranks = (probabilities * count).astype(np.int64).clip(max=count - 1)
        quantiles, dry = np.empty((len(traits), len(probabilities))), np.empty(len(traits))
        for rows in chunks(len(traits), count):
            found = _neighbours(past, traits[rows], count)
            quantiles[rows] = np.sort(self.errors[found], axis=1)[:, ranks]
            dry[rows] = self.dry[found].mean(axis=1)
        return quantiles, dry

"""When to give up on a candidate before it has run every fold. A rule comes from the candidates finished before."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hydrorun.core.arrays import Array

LEAST_FOR_A_RACE = 4
_LEAST_FOR_A_MEDIAN = 5
_LEAST_FOLDS = 2


@dataclass(frozen=True)
class PruningRule:
    """This one drops nobody."""

    order: Sequence[int] = ()
    """The folds to run first."""
    limits: Sequence[float] = ()
    """After each fold, the mean loss so far above which a candidate is dropped."""
    reason: str = ""

    @property
    def grace(self) -> int:
        """How many folds every candidate runs; 0 if it runs them all."""
        return next((done for done, limit in enumerate(self.limits, start=1) if limit < math.inf), 0)

    def drops(self, losses: Sequence[float]) -> bool:
        return len(losses) < len(self.limits) and float(np.mean(losses)) > self.limits[len(losses) - 1]

    def estimate(self, losses: Sequence[float]) -> float:
        """The mean loss that a dropped candidate would have had, which is what the search goes on."""
        return float(np.mean(losses))


@dataclass(frozen=True)
class MedianRule(PruningRule):
    """From a third of the folds on, a candidate must be as good so far as the median."""

    medians: Sequence[float] = ()

    @classmethod
    def of(cls, finished: Array) -> PruningRule:
        """`finished` has a row of losses for each candidate."""
        if len(finished) < _LEAST_FOR_A_MEDIAN:
            return PruningRule()
        medians = np.median(finished.cumsum(axis=1) / np.arange(1, finished.shape[1] + 1), axis=0).tolist()
        first = max(_LEAST_FOLDS, len(medians) // 3)
        limits = [median if done >= first else math.inf for done, median in enumerate(medians, start=1)]
        return cls((), limits, "worse than the median", medians)

    def estimate(self, losses: Sequence[float]) -> float:
        return float(np.mean(losses)) + self.medians[-1] - self.medians[len(losses) - 1]


@dataclass(frozen=True)
class RaceRule(PruningRule):
    """A candidate must still be able to beat the leader by matching the best loss yet on each fold that is left.

    The folds on which candidates differ most, as those with floods do, run first. One fold says little, so after
    it a candidate is also allowed as much as the median candidate loses to the best on the other folds.
    """

    best: Sequence[float] = ()
    lost: Sequence[float] = ()
    """After each fold, the share of its whole lag behind `best` that a candidate has typically shown."""

    @classmethod
    def of(cls, finished: Array, numbers: Sequence[int], place: int = 1) -> PruningRule:
        """`finished` has a row of losses for each candidate, on the folds that have these numbers.

        With `place`, the one to beat is not the leader but the candidate in that place.
        """
        if len(finished) < max(2, place):
            return PruningRule()
        behind = np.median(finished - finished.min(axis=0), axis=0)
        order, done = np.argsort(-behind, kind="stable"), np.arange(1, len(numbers) + 1)
        best = finished.min(axis=0)[order]
        slack = np.sort(finished.sum(axis=1))[place - 1] - best.sum()
        limits = (best.cumsum() + slack) / done
        limits[0] += behind[order[1:]].sum()
        lost = behind[order].cumsum() / behind.sum() if behind.any() else done / len(done)
        reason = "too far behind the leader" if place == 1 else f"too far behind the best {place}"
        return cls([numbers[i] for i in order], limits.tolist(), reason, best.tolist(), lost.tolist())

    def estimate(self, losses: Sequence[float]) -> float:
        behind = sum(losses) - sum(self.best[: len(losses)])
        return (sum(self.best) + behind / self.lost[len(losses) - 1]) / len(self.best)

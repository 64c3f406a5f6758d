"""When to give up on a candidate before it has run every fold. A rule comes from the candidates finished before."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hydrorun.core.arrays import Array

LEAST_FOR_A_RACE = 4
"""How many candidates run every fold at the start of a race, so that there is a rule for the rest."""
_LEAST_FOR_A_MEDIAN = 5
"""How many candidates must have finished before the median rule drops any."""
_LEAST_FOLDS = 2
"""The fewest folds that a candidate runs under the median rule."""


@dataclass(frozen=True)
class PruningRule:
    """When to drop a candidate, by its losses on the folds so far. With the defaults, it drops nobody."""

    order: Sequence[int] = ()
    """The folds to run first."""
    limits: Sequence[float] = ()
    """After each fold, the mean loss so far above which a candidate is dropped."""
    reason: str = ""
    """Why a candidate was dropped, for the table of trials."""

    @property
    def grace(self) -> int:
        """How many folds every candidate runs; 0 if it runs them all."""
        return next((done for done, limit in enumerate(self.limits, start=1) if limit < math.inf), 0)

    def drops(self, losses: Sequence[float]) -> bool:
        """Whether to drop a candidate with these `losses` on the folds so far. None is dropped after the last."""
        done = len(losses)
        return done < len(self.limits) and float(np.mean(losses)) > self.limits[done - 1]

    def estimate(self, losses: Sequence[float]) -> float:
        """The mean loss over all folds that a candidate would have had, which was dropped with these `losses`."""
        return float(np.mean(losses))


@dataclass(frozen=True)
class MedianRule(PruningRule):
    """From a third of the folds on, a candidate must be as good so far as the median."""

    medians: Sequence[float] = ()
    """After each fold, the median over the finished candidates of their mean loss so far."""

    @classmethod
    def of(cls, finished: Array) -> PruningRule:
        """The rule that follows from the losses of the `finished` candidates, as (candidates, folds)."""
        if len(finished) < _LEAST_FOR_A_MEDIAN:
            return PruningRule()
        means_so_far = finished.cumsum(axis=1) / np.arange(1, finished.shape[1] + 1)
        medians = np.median(means_so_far, axis=0).tolist()
        first = max(_LEAST_FOLDS, len(medians) // 3)
        limits = [median if done >= first else math.inf for done, median in enumerate(medians, start=1)]
        return cls(limits=limits, reason="worse than the median", medians=medians)

    def estimate(self, losses: Sequence[float]) -> float:
        """The mean of the `losses` so far, moved by as much as the median moves over the other folds."""
        return float(np.mean(losses)) + self.medians[-1] - self.medians[len(losses) - 1]


@dataclass(frozen=True)
class RaceRule(PruningRule):
    """A candidate must still be able to beat the leader by matching the best loss yet on each fold that is left.

    The folds on which candidates differ most, as those with floods do, run first. One fold says little, so after
    it a candidate is also allowed as much as the median candidate loses to the best on the other folds.
    """

    best: Sequence[float] = ()
    """The lowest loss yet on each fold, in the rule's order."""
    lost: Sequence[float] = ()
    """After each fold, the share of its whole lag behind `best` that a candidate has typically shown."""

    @classmethod
    def of(cls, finished: Array, numbers: Sequence[int], place: int = 1) -> PruningRule:
        """The rule that follows from the losses of the `finished` candidates, as (candidates, folds).

        `numbers` says which folds those are. The candidate to beat is the one in this `place`, where 1 is the leader.
        """
        if len(finished) < max(2, place):
            return PruningRule()
        behind = np.median(finished - finished.min(axis=0), axis=0)
        order = np.argsort(-behind, kind="stable")
        done = np.arange(1, len(numbers) + 1)
        best = finished.min(axis=0)[order]
        total_to_beat = np.sort(finished.sum(axis=1))[place - 1]
        slack = total_to_beat - best.sum()
        limits = (best.cumsum() + slack) / done
        limits[0] += behind[order[1:]].sum()
        lost = behind[order].cumsum() / behind.sum() if behind.any() else done / len(done)
        reason = "too far behind the leader" if place == 1 else f"too far behind the best {place}"
        return cls([numbers[i] for i in order], limits.tolist(), reason, best.tolist(), lost.tolist())

    def estimate(self, losses: Sequence[float]) -> float:
        """The mean of the best losses, plus the lag that these `losses` show, scaled up to all the folds."""
        behind = sum(losses) - sum(self.best[: len(losses)])
        return (sum(self.best) + behind / self.lost[len(losses) - 1]) / len(self.best)

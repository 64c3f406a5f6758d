"""The candidates for one model, scored a generation at a time."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pydantic import ValidationError

from hydrorun.core.arrays import Array
from hydrorun.core.errors import InputError, RunError
from hydrorun.core.wording import counted
from hydrorun.scoring.metrics import OBJECTIVES
from hydrorun.search.candidates import Params, cell
from hydrorun.search.pruning import LEAST_FOR_A_RACE, MedianRule, PruningRule, RaceRule
from hydrorun.search.runner import TrialRunner
from hydrorun.search.trial import OK, PRUNED, Result, Trial
from hydrorun.spec.experiment import Spec
from hydrorun.spec.search import RACE, SAFE
from hydrorun.stations.record import Record


def none_succeeded(results: Iterable[Result], what: str = "trials") -> RunError:
    """The error to raise when all of these `results` are failures. It gives their commonest reason."""
    reasons = Counter(result.reason for result in results)
    reason, count = reasons.most_common(1)[0]
    return RunError(f"All {reasons.total():,} {what} failed; {counted(count, 'time')} for this reason: {reason}")


@dataclass(frozen=True)
class ScoredCandidate:
    """A candidate, and how it did."""

    params: Params
    spec: Spec | None
    """None if the parameters make no valid spec."""
    result: Result
    generation: int
    """The one in which it was first proposed, from 1."""
    loss: float
    """Lower is better. An estimate for a pruned candidate, and infinite for one that failed."""


@dataclass
class CandidateScorer:
    """Turns the parameters that a search proposes into losses, runs each distinct candidate once, and keeps all."""

    name: str
    """That of the model, such as t+1."""
    step: str
    """`search`, `screen`, or a step of input selection."""
    record: Record
    objective: str
    runner: TrialRunner
    on_scored: Callable[[], None]
    """Called after each new candidate has its score."""
    earlier_specs: Sequence[Spec] = ()
    """With `recurrent`, the specs of the winners for the nearer horizons."""
    train_weight: float = 0.0
    """The training period's share in each score."""
    prune: bool | str = False
    """The kind of pruning rule, as `search.prune` names it."""
    only: Sequence[int] = ()
    """The folds to run, if not all."""
    population: int = 1
    """How many of the best candidates the search breeds from."""
    penalty: Callable[[Params], float] = lambda params: 1.0
    """What the loss of a candidate with these parameters is multiplied by."""
    candidates: dict[int, ScoredCandidate] = field(default_factory=dict)
    """By the order in which they were first proposed."""
    _numbers: dict[str, int] = field(default_factory=dict)
    """Each candidate's place in that order, by its trial's key; or by its parameters, if it has no trial."""
    generation: int = 0

    def losses(self, proposals: Sequence[Params], build: Callable[[Params], Spec]) -> Array:
        """A loss for each proposal of one generation, whose spec `build` makes.

        In a race, the very first few run every fold, so that the others can be pruned by them.
        """
        self.generation += 1
        whole = LEAST_FOR_A_RACE if self.prune == RACE and self.generation == 1 else 0
        return np.array(self._score(proposals[:whole], build) + self._score(proposals[whole:], build))

    def _score(self, proposals: Sequence[Params], build: Callable[[Params], Spec]) -> list[float]:
        """A loss for each proposal, whose spec `build` makes. Only the candidates that are new are run.

        The pruning rule comes from earlier candidates alone, so the order of finishing changes nothing.
        """
        rule = self._pruning_rule()
        numbers = []
        new: dict[int, tuple[Params, Trial | Result]] = {}
        for params in proposals:
            trial = self._trial(params, build, rule)
            identity = trial.key if isinstance(trial, Trial) else repr(params)
            number = self._numbers.setdefault(identity, len(self._numbers))
            numbers.append(number)
            if number not in self.candidates:
                new.setdefault(number, (params, trial))
        self.runner.progress.skip(len(proposals) - len(new))

        new_numbers = list(new)
        for i, result in self.runner.results([trial for _, trial in new.values()]):
            number = new_numbers[i]
            params, trial = new[number]
            spec = trial.spec if isinstance(trial, Trial) else None
            loss = self._loss(result, rule) * self.penalty(params)
            self.candidates[number] = ScoredCandidate(params, spec, result, self.generation, loss)
            self.on_scored()
        return [self.candidates[number].loss for number in numbers]

    def _trial(self, params: Params, build: Callable[[Params], Spec], rule: PruningRule) -> Trial | Result:
        """The trial of the spec that `build` makes of the `params`; or, if that is invalid, a result that says why."""
        try:
            spec = build(params)
        except (InputError, ValidationError) as error:
            return Result.of_error(error)
        return Trial(spec, self.record, self.objective, self.train_weight, self.earlier_specs, rule, self.only)

    def _in_order(self) -> list[ScoredCandidate]:
        """The candidates in the order in which they were first proposed, whichever finished first."""
        return [self.candidates[number] for number in sorted(self.candidates)]

    def _pruning_rule(self) -> PruningRule:
        """The rule that the finished candidates give. It drops nobody unless they all have the same count of folds."""
        finished = [scored.result for scored in self._in_order() if scored.result.status == OK]
        if not self.prune or len({len(result.folds) for result in finished}) != 1:
            return PruningRule()
        losses = np.vectorize(OBJECTIVES[self.objective].loss)([result.folds for result in finished])
        if self.prune in (RACE, SAFE):
            place = self.population if self.prune == SAFE else 1
            return RaceRule.of(losses, finished[0].numbers or range(losses.shape[1]), place)
        return MedianRule.of(losses)

    def _loss(self, result: Result, rule: PruningRule) -> float:
        """A result's loss: its mean over the folds; the `rule`'s estimate if it was pruned; infinite if it failed."""
        loss_of = OBJECTIVES[self.objective].loss
        if result.status == OK:
            return loss_of(float(np.mean(result.folds)))
        if result.status == PRUNED:
            return rule.estimate([loss_of(score) for score in result.folds])
        return math.inf

    def best(self, count: int) -> list[Params]:
        """The parameters of the `count` candidates with the lowest losses, the best first."""
        ranked = sorted(self._in_order(), key=lambda scored: scored.loss)
        return [scored.params for scored in ranked[:count]]

    def winner(self) -> ScoredCandidate:
        """The best candidate that ran every fold; of equals, the first."""
        finished = [scored for scored in self._in_order() if scored.result.status == OK]
        if not finished:
            raise none_succeeded((scored.result for scored in self.candidates.values()), f"trials for {self.name}")
        return min(finished, key=lambda scored: scored.loss)

    def winning_spec(self) -> Spec:
        """The spec of the `winner`."""
        spec = self.winner().spec
        assert spec
        return spec

    def rows(self) -> list[dict[str, Any]]:
        """The row of trials.csv for each candidate so far, without the trial's number."""
        return [self._row(scored) for scored in self._in_order()]

    def _row(self, scored: ScoredCandidate) -> dict[str, Any]:
        """One candidate's row of trials.csv. A gene called `model` is headed model.*, as that column is taken."""
        result = scored.result
        return {
            "status": result.status,
            "model": self.name,
            "step": self.step,
            "generation": scored.generation,
            **{"model.*" if key == "model" else key: cell(value) for key, value in scored.params.items()},
            "score": result.score,
            "objective": self.objective,
            "seed": scored.spec.seed if scored.spec else None,
            "n": result.n,
            "folds": len(result.folds),
            "seconds": result.seconds,
            "reason": result.reason,
        }

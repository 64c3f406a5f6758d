"""The candidates for one model, scored a generation at a time."""

import json
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pydantic import ValidationError

from hydrorun.core.arrays import Array
from hydrorun.core.errors import InputError, RunError
from hydrorun.core.wording import counted
from hydrorun.scoring.metrics import OBJECTIVES
from hydrorun.search.pruning import LEAST_FOR_A_RACE, MedianRule, PruningRule, RaceRule
from hydrorun.search.runner import TrialRunner
from hydrorun.search.trial import OK, PRUNED, Result, Trial
from hydrorun.spec.experiment import Spec
from hydrorun.spec.search import RACE, SAFE
from hydrorun.stations.record import Record

Params = Mapping[str, Any]


def cell(value: Any) -> Any:
    """A parameter as it stands in a table: lists and sections as they are written in a spec."""
    if isinstance(value, list | dict | bool) or value is None:
        return "none" if value is None else json.dumps(value, ensure_ascii=False).replace('"', "")
    return value


def none_succeeded(results: Iterable[Result], what: str = "trials") -> RunError:
    reasons = Counter(result.reason for result in results)
    reason, count = reasons.most_common(1)[0]
    return RunError(f"All {reasons.total():,} {what} failed; {counted(count, 'time')} for this reason: {reason}")


@dataclass(frozen=True)
class ScoredCandidate:
    params: Params
    spec: Spec | None
    result: Result
    generation: int
    loss: float
    """Lower is better. An estimate for a pruned candidate, and infinite for one that failed."""


@dataclass
class CandidateScorer:
    """Turns the parameters that a search proposes into losses, runs each distinct candidate once, and keeps all."""

    name: str
    step: str
    """`search`, or a step of input selection."""
    record: Record
    objective: str
    runner: TrialRunner
    on_scored: Callable[[], None]
    earlier: Sequence[Spec] = ()
    train_weight: float = 0.0
    prune: bool | str = False
    only: Sequence[int] = ()
    """The folds to run, if not all."""
    population: int = 1
    """How many of the best candidates the search breeds from."""
    penalty: Callable[[Params], float] = lambda params: 1.0
    candidates: dict[int, ScoredCandidate] = field(default_factory=dict)
    """By the order in which they were first proposed."""
    _numbers: dict[str, int] = field(default_factory=dict)
    generation: int = 0

    def losses(self, proposals: Sequence[Params], build: Callable[[Params], Spec]) -> Array:
        """A loss for each proposal of one generation. In a race, the very first few are run whole to prune by."""
        self.generation += 1
        whole = LEAST_FOR_A_RACE if self.prune == RACE and self.generation == 1 else 0
        return np.array(self._score(proposals[:whole], build) + self._score(proposals[whole:], build))

    def _score(self, proposals: Sequence[Params], build: Callable[[Params], Spec]) -> list[float]:
        """The pruning rule comes from earlier candidates alone, so the order of finishing changes nothing."""
        rule, numbers = self._pruning_rule(), []
        fresh: dict[int, tuple[Params, Trial | Result]] = {}
        for params in proposals:
            trial: Trial | Result
            try:
                trial = Trial(
                    build(params), self.record, self.objective, self.train_weight, self.earlier, rule, self.only
                )
            except (InputError, ValidationError) as error:
                trial = Result.of_error(error)
            number = self._numbers.setdefault(
                trial.key if isinstance(trial, Trial) else repr(params), len(self._numbers)
            )
            numbers.append(number)
            if number not in self.candidates:
                fresh.setdefault(number, (params, trial))
        self.runner.progress.skip(len(proposals) - len(fresh))
        order = list(fresh)
        for i, result in self.runner.results([trial for _, trial in fresh.values()]):
            params, trial = fresh[order[i]]
            loss = self._loss(result, rule) * self.penalty(params)
            self.candidates[order[i]] = ScoredCandidate(
                params, trial.spec if isinstance(trial, Trial) else None, result, self.generation, loss
            )
            self.on_scored()
        return [self.candidates[number].loss for number in numbers]

    def _pruning_rule(self) -> PruningRule:
        finished = [scored.result for _, scored in sorted(self.candidates.items()) if scored.result.status == OK]
        if not self.prune or len({len(result.folds) for result in finished}) != 1:
            return PruningRule()
        losses = np.vectorize(OBJECTIVES[self.objective].loss)([result.folds for result in finished])
        if self.prune in (RACE, SAFE):
            place = self.population if self.prune == SAFE else 1
            return RaceRule.of(losses, finished[0].numbers or range(losses.shape[1]), place)
        return MedianRule.of(losses)

    def _loss(self, result: Result, rule: PruningRule) -> float:
        loss = OBJECTIVES[self.objective].loss
        if result.status == PRUNED:
            return rule.estimate([loss(each) for each in result.folds])
        return loss(float(np.mean(result.folds))) if result.status == OK else math.inf

    def best(self, count: int) -> list[Params]:
        """The best first."""
        ranked = sorted((scored for _, scored in sorted(self.candidates.items())), key=lambda scored: scored.loss)
        return [scored.params for scored in ranked[:count]]

    def winner(self) -> ScoredCandidate:
        """The best candidate that ran every fold; of equals, the first."""
        finished = [scored for _, scored in sorted(self.candidates.items()) if scored.result.status == OK]
        if not finished:
            raise none_succeeded((scored.result for scored in self.candidates.values()), f"trials for {self.name}")
        return min(finished, key=lambda scored: scored.loss)

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"status": scored.result.status, "model": self.name, "step": self.step, "generation": scored.generation}
            | {"model.*" if key == "model" else key: cell(value) for key, value in scored.params.items()}
            | {
                "score": scored.result.score,
                "objective": self.objective,
                "seed": scored.spec.seed if scored.spec else None,
            }
            | {"n": scored.result.n, "folds": len(scored.result.folds), "seconds": scored.result.seconds}
            | {"reason": scored.result.reason}
            for _, scored in sorted(self.candidates.items())
        ]

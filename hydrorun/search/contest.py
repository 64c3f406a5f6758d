"""The candidates for one model, judged a generation at a time."""

import json
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pydantic import ValidationError

from hydrorun.features.arrays import Array
from hydrorun.scoring.metrics import OBJECTIVES
from hydrorun.search.judge import Judge
from hydrorun.search.trial import OK, PRUNED, Result, Trial
from hydrorun.spec.errors import InputError, RunError, counted
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record

_LEAST_FOR_A_BAR = 5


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
class Entry:
    params: Mapping[str, Any]
    spec: Spec | None
    result: Result
    generation: int
    loss: float
    """Lower is better. An estimate for a pruned candidate, and infinite for one that failed."""


@dataclass
class Contest:
    name: str
    step: str
    """`search`, or a step of input selection."""
    record: Record
    objective: str
    judge: Judge
    on_entry: Callable[[], None]
    earlier: Sequence[Spec] = ()
    train_weight: float = 0.0
    prune: bool = False
    handicap: Callable[[Mapping[str, Any]], float] = lambda params: 1.0
    entries: dict[int, Entry] = field(default_factory=dict)
    """By the order in which they were first proposed."""
    _numbers: dict[str, int] = field(default_factory=dict)
    generation: int = 0

    def losses(self, proposals: Sequence[Mapping[str, Any]], build: Callable[[Mapping[str, Any]], Spec]) -> Array:
        """Judge one generation. The bar comes from earlier ones alone, so the order of finishing changes nothing."""
        self.generation += 1
        medians = self._medians()
        first = max(2, len(medians) // 3)
        bar = [median if done >= first else math.inf for done, median in enumerate(medians, start=1)]
        numbers, fresh = [], dict[int, tuple[Mapping[str, Any], Trial | Result]]()
        for params in proposals:
            trial: Trial | Result
            try:
                trial = Trial(build(params), self.record, self.objective, self.train_weight, self.earlier, bar)
            except (InputError, ValidationError) as error:
                trial = Result.of_error(error)
            number = self._numbers.setdefault(
                trial.key if isinstance(trial, Trial) else repr(params), len(self._numbers)
            )
            numbers.append(number)
            if number not in self.entries:
                fresh.setdefault(number, (params, trial))
        self.judge.progress.skip(len(proposals) - len(fresh))
        order = list(fresh)
        for i, result in self.judge.results([trial for _, trial in fresh.values()]):
            params, trial = fresh[order[i]]
            loss = self._loss(result, medians) * self.handicap(params)
            self.entries[order[i]] = Entry(
                params, trial.spec if isinstance(trial, Trial) else None, result, self.generation, loss
            )
            self.on_entry()
        return np.array([self.entries[number].loss for number in numbers])

    def _medians(self) -> list[float]:
        """After each fold, the median over finished candidates of their mean loss so far."""
        finished = [entry.result.folds for entry in self.entries.values() if entry.result.status == OK]
        if not self.prune or len(finished) < _LEAST_FOR_A_BAR or len(set(map(len, finished))) > 1:
            return []
        losses = np.vectorize(OBJECTIVES[self.objective].loss)(finished)
        return list(np.median(losses.cumsum(axis=1) / np.arange(1, losses.shape[1] + 1), axis=0).tolist())

    def _loss(self, result: Result, medians: list[float]) -> float:
        if result.status not in (OK, PRUNED):
            return math.inf
        loss = OBJECTIVES[self.objective].loss(float(np.mean(result.folds)))
        return loss + medians[-1] - medians[len(result.folds) - 1] if result.status == PRUNED else loss

    def winner(self) -> Entry:
        """The best candidate that ran every fold; of equals, the first."""
        finished = [entry for _, entry in sorted(self.entries.items()) if entry.result.status == OK]
        if not finished:
            raise none_succeeded((entry.result for entry in self.entries.values()), f"trials for {self.name}")
        return min(finished, key=lambda entry: entry.loss)

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"status": entry.result.status, "model": self.name, "step": self.step, "generation": entry.generation}
            | {"model.*" if key == "model" else key: cell(value) for key, value in entry.params.items()}
            | {
                "score": entry.result.score,
                "objective": self.objective,
                "seed": entry.spec.seed if entry.spec else None,
            }
            | {"n": entry.result.n, "folds": len(entry.result.folds), "seconds": entry.result.seconds}
            | {"reason": entry.result.reason}
            for _, entry in sorted(self.entries.items())
        ]

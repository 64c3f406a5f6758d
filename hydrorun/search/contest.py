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
from hydrorun.search.pruning import LEAST_FOR_A_RACE, Bar, MedianBar, RaceBar
from hydrorun.search.trial import OK, PRUNED, Result, Trial
from hydrorun.spec.errors import InputError, RunError, counted
from hydrorun.spec.experiment import Spec
from hydrorun.spec.search import RACE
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
class Entry:
    params: Params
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
    prune: bool | str = False
    handicap: Callable[[Params], float] = lambda params: 1.0
    entries: dict[int, Entry] = field(default_factory=dict)
    """By the order in which they were first proposed."""
    _numbers: dict[str, int] = field(default_factory=dict)
    generation: int = 0

    def losses(self, proposals: Sequence[Params], build: Callable[[Params], Spec]) -> Array:
        """Judge one generation. In a race, the first few of the first set a bar for the rest."""
        self.generation += 1
        pace = LEAST_FOR_A_RACE if self.prune == RACE and self.generation == 1 else 0
        return np.array([loss for wave in (proposals[:pace], proposals[pace:]) for loss in self._judged(wave, build)])

    def _judged(self, proposals: Sequence[Params], build: Callable[[Params], Spec]) -> list[float]:
        """The bar comes from earlier candidates alone, so the order of finishing changes nothing."""
        bar, numbers, fresh = self._bar(), [], dict[int, tuple[Params, Trial | Result]]()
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
            loss = self._loss(result, bar) * self.handicap(params)
            self.entries[order[i]] = Entry(
                params, trial.spec if isinstance(trial, Trial) else None, result, self.generation, loss
            )
            self.on_entry()
        return [self.entries[number].loss for number in numbers]

    def _bar(self) -> Bar:
        finished = [entry.result for _, entry in sorted(self.entries.items()) if entry.result.status == OK]
        if not self.prune or len({len(result.folds) for result in finished}) != 1:
            return Bar()
        losses = np.vectorize(OBJECTIVES[self.objective].loss)([result.folds for result in finished])
        if self.prune == RACE:
            return RaceBar.of(losses, finished[0].numbers or range(losses.shape[1]))
        return MedianBar.of(losses)

    def _loss(self, result: Result, bar: Bar) -> float:
        loss = OBJECTIVES[self.objective].loss
        if result.status == PRUNED:
            return bar.estimate([loss(each) for each in result.folds])
        return loss(float(np.mean(result.folds))) if result.status == OK else math.inf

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

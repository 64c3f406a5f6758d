"""Scoring one candidate. This is what runs in a worker, which is sent all that it needs."""

import hashlib
import json
import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import lru_cache
from typing import Any

import numpy as np
from pydantic import ValidationError

from hydrorun.core.device import computing
from hydrorun.core.errors import InputError, RunError
from hydrorun.evaluation.common_samples import meets, needs
from hydrorun.evaluation.cross_validation import fold_experiments, fold_stacks
from hydrorun.evaluation.experiment import Experiment, train_together
from hydrorun.evaluation.folds import folds
from hydrorun.evaluation.running import train_in_order
from hydrorun.forecasting.part import Part
from hydrorun.forecasting.resolving.resolve import resolve_except_auto_lags
from hydrorun.forecasting.splits import Split
from hydrorun.scoring.metrics import OBJECTIVES, Sample, Undefined, UnfitForecasts
from hydrorun.search.pruning import PruningRule
from hydrorun.spec.experiment import Spec
from hydrorun.spec.identity import identity
from hydrorun.spec.origin import explain
from hydrorun.stations.loading import with_fill
from hydrorun.stations.record import Record

OK, PRUNED, INVALID, FAILED = "ok", "pruned", "invalid", "failed"
"""A trial's status: it ran every fold, it was dropped early, its spec does not suit the record, or it broke down."""


@dataclass
class Result:
    """What came of a trial. It holds plain values only, which a journal keeps as JSON."""

    status: str
    score: float | None = None
    """The objective, averaged over horizons and folds."""
    folds: list[float] = field(default_factory=list)
    """The objective on each fold that was run."""
    n: int | None = None
    """How many samples were scored at the nearest horizon, over all folds."""
    reason: str = ""
    """Why a score is missing, if one is."""
    seconds: float = 0.0
    extra: dict[str, Any] = field(default_factory=dict)
    """Whatever else a kind of trial reports, such as a sweep's test scores."""
    numbers: list[int] = field(default_factory=list)
    """Which folds those in `folds` are."""

    @classmethod
    def of_stored(cls, values: Mapping[str, Any]) -> "Result":
        """The result with these `values` from a journal, without any that only a later version knows."""
        return cls(**{each.name: values[each.name] for each in fields(cls) if each.name in values})

    @classmethod
    def of_error(cls, error: Exception) -> "Result":
        """The result of a trial that raised this error: invalid if its input was at fault, and else failed."""
        if isinstance(error, ValidationError):
            return cls(INVALID, reason=": ".join(explain(error.errors()[0])))
        if isinstance(error, InputError):
            return cls(INVALID, reason=str(error))
        if isinstance(error, RunError):
            return cls(FAILED, reason=str(error))
        return cls(FAILED, reason=f"{type(error).__name__}: {error}")


def recorded(work: Callable[[], Result]) -> Result:
    """The result of a trial's `work`, with its time. Any error becomes the result, so that other trials go on."""
    started = time.perf_counter()
    try:
        result = work()
    except Exception as error:
        result = Result.of_error(error)
    result.seconds = round(time.perf_counter() - started, 3)
    return result


def fingerprint(*values: Any) -> str:
    """A short hash of plain values, which is the same in every process."""
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:24]


@dataclass(frozen=True, eq=False)
class Trial:
    """One candidate's spec. Calling it trains and scores that on each fold, and gives a `Result`."""

    spec: Spec
    record: Record
    """With its test period blank."""
    objective: str
    train_weight: float = 0.0
    """The training period's share in each fold's score."""
    earlier_specs: Sequence[Spec] = ()
    """With `recurrent`, the specs of the winners for the nearer horizons."""
    rule: PruningRule = field(default_factory=PruningRule)
    only: Sequence[int] = ()
    """The folds to run, if not all."""

    @property
    def key(self) -> str:
        """The trial's name in a journal. The record and the pruning rule have no part in it."""
        specs = [identity(each) for each in (*self.earlier_specs, self.spec)]
        return fingerprint(specs, self.objective, self.train_weight, *self.only)

    def __call__(self) -> Result:
        return recorded(lambda: self.evaluate()[0])

    def evaluate(self) -> tuple[Result, Part]:
        """Train and score fold by fold, until the rule says stop. Returns the result, and the last fold's part."""
        record = with_fill(self.record, self.spec.data.fill)
        self._require_common_samples(record)
        spec = resolve_except_auto_lags(self.spec, record)
        splits = folds(spec, record)
        loss_of = OBJECTIVES[self.objective].loss
        scores: dict[int, float] = {}  # by the fold's number
        count = 0
        reason = ""
        with computing():
            for number, experiment, part in self._trained(spec, record, splits):
                samples = experiment.metric_samples(part, ["test", "train"] if self.train_weight else ["test"])
                try:
                    scores[number] = self._fold_score(samples)
                except Undefined as undefined:
                    reason = f"{self.objective} is undefined: {undefined}. Choose another objective."
                    if isinstance(undefined, UnfitForecasts):
                        raise RunError(reason) from None
                    continue  # a fold that has no score, such as a dry one, has none for any candidate
                count += len(samples["test"][0].observed)
                if self.rule.drops([loss_of(score) for score in scores.values()]):
                    reason = f"{self.rule.reason} after {len(scores)} of {len(splits)} folds"
                    return Result(PRUNED, None, list(scores.values()), count, reason, numbers=list(scores)), part
        if not scores:
            raise RunError(reason)
        if reason:
            reason = f"{len(splits) - len(scores)} of {len(splits)} folds have no score: {reason}"
        numbers = sorted(scores)
        in_order = [scores[number] for number in numbers]
        return Result(OK, float(np.mean(in_order)), in_order, count, reason, numbers=numbers), part

    def _require_common_samples(self, record: Record) -> None:
        """Refuse a candidate that cannot forecast the samples on which all are compared."""
        common = self.spec.metrics.common
        if common and not meets(common, needs(self.spec, record)):
            raise InputError(
                "its inputs have gaps in most of the samples that all candidates are scored on. Use data.fill, shorter "
                "lags and filters, or other columns."
            )

    def _trained(self, spec: Spec, record: Record, splits: list[Split]) -> Iterator[tuple[int, Experiment, Part]]:
        """Each fold's number, experiment and trained part. A stack of folds is trained only when it is asked for."""
        for stack in self._stacks(spec, record, len(splits)):
            experiments = [Experiment(spec, record, split=splits[number]) for number in stack]
            before = [self._earlier_parts(number) for number in stack]
            yield from zip(stack, experiments, train_together(experiments, before), strict=True)

    def _stacks(self, spec: Spec, record: Record, count: int) -> Iterator[Sequence[int]]:
        """The numbers of the folds to run, out of `count`, in the rule's order and in stacks that train together.

        The folds that every candidate runs have stacks of their own, so that no other is trained in vain.
        """
        order = list(self.only or dict.fromkeys([*self.rule.order, *range(count)]))
        for numbers in (order[: self.rule.grace], order[self.rule.grace :]):
            if len(numbers) > 1:
                yield from fold_stacks(spec, record, numbers)
            elif numbers:
                yield numbers

    def _earlier_parts(self, fold: int) -> list[Part]:
        """A part for each of the `earlier_specs`, trained for the fold with this number."""
        if not self.earlier_specs:
            return []
        data = [hashlib.sha256(values.tobytes()).hexdigest() for values in self.record.observed.values()]
        key = fingerprint([spec.plain() for spec in self.earlier_specs], data)
        return _train_once(_EarlierWinners(key, fold, self.earlier_specs, self.record))

    def _fold_score(self, samples: Mapping[str, list[Sample]]) -> float:
        """One fold's score, from its samples by phase: the objective on the fold, weighted with that in training."""
        means = {phase: self._mean_over_horizons(each) for phase, each in samples.items()}
        return (1 - self.train_weight) * means["test"] + self.train_weight * means.get("train", 0)

    def _mean_over_horizons(self, samples: list[Sample]) -> float:
        """The objective's mean over one sample for each horizon. Biases count by their size, or they would cancel."""
        metric = OBJECTIVES[self.objective]
        with np.errstate(over="ignore", invalid="ignore"):
            values = [metric.compute(sample) for sample in samples]
        mean = float(np.mean(np.abs(values) if metric.best == "zero" else values))
        if not math.isfinite(mean):
            raise UnfitForecasts("the forecasts are too large to compute with")
        return mean


@dataclass(frozen=True)
class _EarlierWinners:
    """The winners for the nearer horizons on one fold, as the key of a cache. `key` sums up specs and record."""

    key: str
    fold: int
    specs: Sequence[Spec] = field(compare=False)
    record: Record = field(compare=False)


@lru_cache(maxsize=64)
def _train_once(winners: _EarlierWinners) -> list[Part]:
    """The trained parts of earlier winners. They feed every candidate for a horizon, so a process keeps them."""
    return train_in_order(fold_experiments(winners.specs, winners.record, winners.fold))

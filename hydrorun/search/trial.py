"""Scoring one candidate. This is what runs in a worker, which is sent all that it needs."""

import hashlib
import json
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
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
from hydrorun.spec.origin import explain
from hydrorun.stations.loading import with_fill
from hydrorun.stations.record import Record

OK, PRUNED, INVALID, FAILED = "ok", "pruned", "invalid", "failed"


@dataclass
class Result:
    status: str
    score: float | None = None
    """The objective, averaged over horizons and folds."""
    folds: list[float] = field(default_factory=list)
    """The objective on each fold that was run."""
    n: int | None = None
    reason: str = ""
    seconds: float = 0.0
    extra: dict[str, Any] = field(default_factory=dict)
    numbers: list[int] = field(default_factory=list)
    """Which folds those in `folds` are."""

    @classmethod
    def of_error(cls, error: Exception) -> "Result":
        if isinstance(error, ValidationError):
            return cls(INVALID, reason=": ".join(explain(error.errors()[0])))
        if isinstance(error, InputError | RunError):
            return cls(INVALID if isinstance(error, InputError) else FAILED, reason=str(error))
        return cls(FAILED, reason=f"{type(error).__name__}: {error}")


def recorded(work: Callable[[], Result]) -> Result:
    """Whatever goes wrong with one trial becomes its result, so that the rest go on."""
    started = time.perf_counter()
    try:
        result = work()
    except Exception as error:
        result = Result.of_error(error)
    result.seconds = round(time.perf_counter() - started, 3)
    return result


def fingerprint(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:24]


@dataclass(frozen=True, eq=False)
class Trial:
    """One candidate's spec. Calling it trains and scores that on each fold, and gives a `Result`."""

    spec: Spec
    record: Record
    """With its test period blank."""
    objective: str
    train_weight: float = 0.0
    earlier: Sequence[Spec] = ()
    """With `recurrent`, the winners for the horizons before this one."""
    rule: PruningRule = field(default_factory=PruningRule)
    only: Sequence[int] = ()
    """The folds to run, if not all."""

    @property
    def key(self) -> str:
        specs = [each.plain() for each in (*self.earlier, self.spec)]
        return fingerprint(specs, self.objective, self.train_weight, *self.only)

    def __call__(self) -> Result:
        return recorded(lambda: self.evaluate()[0])

    def evaluate(self) -> tuple[Result, Part]:
        """The result, and the forecaster of the last fold that was run."""
        record, metric = with_fill(self.record, self.spec.data.fill), OBJECTIVES[self.objective]
        common = self.spec.metrics.common
        if common and not meets(common, needs(self.spec, record)):
            raise InputError(
                "its inputs have gaps in most of the samples that all candidates are scored on. Use data.fill, shorter "
                "lags and filters, or other columns."
            )
        spec = resolve_except_auto_lags(self.spec, record)
        scores: dict[int, float] = {}
        count, reason = 0, ""
        splits = folds(spec, record)
        with computing():
            for number, experiment, forecaster in self._trained(spec, record, splits):
                samples = experiment.metric_samples(forecaster, ["test", "train"] if self.train_weight else ["test"])
                try:
                    means = {phase: self._mean(each) for phase, each in samples.items()}
                except Undefined as undefined:
                    reason = f"{self.objective} is undefined: {undefined}. Choose another objective."
                    if isinstance(undefined, UnfitForecasts):
                        raise RunError(reason) from None
                    continue  # a fold that has no score, such as a dry one, has none for any candidate
                scores[number] = (1 - self.train_weight) * means["test"] + self.train_weight * means.get("train", 0)
                count += len(samples["test"][0].observed)
                if self.rule.drops([metric.loss(each) for each in scores.values()]):
                    reason = f"{self.rule.reason} after {len(scores)} of {len(splits)} folds"
                    return Result(PRUNED, None, list(scores.values()), count, reason, numbers=list(scores)), forecaster
        if not scores:
            raise RunError(reason)
        if reason:
            reason = f"{len(splits) - len(scores)} of {len(splits)} folds have no score: {reason}"
        values = [scores[number] for number in sorted(scores)]
        return Result(OK, float(np.mean(values)), values, count, reason, numbers=sorted(scores)), forecaster

    def _trained(self, spec: Spec, record: Record, splits: list[Split]) -> Iterator[tuple[int, Experiment, Part]]:
        """Fold by fold, in the rule's order. The folds that every candidate runs have stacks of their own."""
        order = list(self.only or dict.fromkeys([*self.rule.order, *range(len(splits))]))
        for numbers in filter(None, (order[: self.rule.grace], order[self.rule.grace :])):
            for stack in fold_stacks(spec, record, numbers) if len(numbers) > 1 else [numbers]:
                experiments = [Experiment(spec, record, split=splits[number]) for number in stack]
                earlier = [_earlier(self, number) if self.earlier else [] for number in stack]
                yield from zip(stack, experiments, train_together(experiments, earlier), strict=True)

    def _mean(self, samples: list[Sample]) -> float:
        """Over horizons. Biases are averaged by their size, or those of opposite sign would cancel."""
        metric = OBJECTIVES[self.objective]
        with np.errstate(over="ignore", invalid="ignore"):
            values = [metric.compute(sample) for sample in samples]
        mean = float(np.mean(np.abs(values) if metric.best == "zero" else values))
        if not math.isfinite(mean):
            raise UnfitForecasts("the forecasts are too large to compute with")
        return mean


@dataclass(frozen=True)
class _Prefix:
    """Earlier winners on one fold, equal to any other with the same contents."""

    key: str
    fold: int
    specs: Sequence[Spec] = field(compare=False)
    record: Record = field(compare=False)


def _earlier(trial: Trial, fold: int) -> list[Part]:
    data = [hashlib.sha256(values.tobytes()).hexdigest() for values in trial.record.observed.values()]
    key = fingerprint([spec.plain() for spec in trial.earlier], data)
    return _fit_prefix(_Prefix(key, fold, trial.earlier, trial.record))


@lru_cache(maxsize=64)
def _fit_prefix(prefix: _Prefix) -> list[Part]:
    """Every candidate for a horizon is fed by the same earlier models, so a process trains them once a fold."""
    return train_in_order(fold_experiments(prefix.specs, prefix.record, prefix.fold))

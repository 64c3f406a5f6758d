"""Judging one candidate. This is what runs in a worker, which is sent all that it needs."""

import hashlib
import json
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from pydantic import ValidationError

from hydrorun.forecasting.common import meets, needs
from hydrorun.forecasting.experiment import Experiment
from hydrorun.forecasting.folds import folds
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.forecasting.lineup import fit_in_turn, fold_experiments
from hydrorun.forecasting.settle import settle_but_auto
from hydrorun.scoring.metrics import OBJECTIVES, Sample, Undefined
from hydrorun.spec.errors import InputError, RunError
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
    spec: Spec
    record: Record
    """With its test period blank."""
    objective: str
    train_weight: float = 0.0
    earlier: Sequence[Spec] = ()
    """With `recurrent`, the winners for the horizons before this one."""
    bar: Sequence[float] = ()
    """After each fold, the mean loss so far above which the candidate is dropped."""

    @property
    def key(self) -> str:
        return fingerprint([each.plain() for each in (*self.earlier, self.spec)], self.objective, self.train_weight)

    def __call__(self) -> Result:
        return recorded(lambda: self.judge()[0])

    def judge(self) -> tuple[Result, Forecaster]:
        """The result, and the forecaster of the last fold."""
        record, metric = with_fill(self.record, self.spec.data.fill), OBJECTIVES[self.objective]
        common = self.spec.metrics.common
        if common and not meets(common, needs(self.spec, record)):
            raise InputError(
                "its inputs have gaps in most of the samples that all candidates are scored on. Use data.fill, shorter "
                "lags and filters, or other columns."
            )
        spec, result = settle_but_auto(self.spec, record), Result(OK, n=0)
        splits, reason = folds(spec, record), ""
        for number, split in enumerate(splits):
            experiment = Experiment(spec, record, split=split)
            forecaster = experiment.train(_earlier(self, number) if self.earlier else None)
            samples = experiment.samples(forecaster, ["test", "train"][: 1 + bool(self.train_weight)])
            try:
                means = {phase: self._mean(each) for phase, each in samples.items()}
            except Undefined as undefined:
                reason = f"{self.objective} is undefined: {undefined}. Choose another objective."
                if "forecasts" in str(undefined):
                    raise RunError(reason) from None
                continue  # a fold that has no score, such as a dry one, has none for any candidate
            result.folds.append((1 - self.train_weight) * means["test"] + self.train_weight * means.get("train", 0))
            result.n = (result.n or 0) + len(samples["test"][0].observed)
            done = len(result.folds)
            if done < len(self.bar) and np.mean([metric.loss(each) for each in result.folds]) > self.bar[done - 1]:
                result.status, result.reason = PRUNED, f"worse than the median after {done} of {len(splits)} folds"
                return result, forecaster
        if not result.folds:
            raise RunError(reason)
        if len(result.folds) < len(splits):
            result.reason = f"{len(splits) - len(result.folds)} of {len(splits)} folds have no score: {reason}"
        result.score = float(np.mean(result.folds))
        return result, forecaster

    def _mean(self, samples: list[Sample]) -> float:
        """Over horizons. Biases are averaged by their size, or those of opposite sign would cancel."""
        metric = OBJECTIVES[self.objective]
        with np.errstate(over="ignore", invalid="ignore"):
            values = [metric.compute(sample) for sample in samples]
        mean = float(np.mean(np.abs(values) if metric.best == "zero" else values))
        if not math.isfinite(mean):
            raise Undefined("the forecasts are too large to compute with")
        return mean


@dataclass(frozen=True)
class _Prefix:
    """Earlier winners on one fold, equal to any other with the same contents."""

    key: str
    fold: int
    specs: Sequence[Spec] = field(compare=False)
    record: Record = field(compare=False)


def _earlier(trial: Trial, fold: int) -> Forecaster:
    data = [hashlib.sha256(values.tobytes()).hexdigest() for values in trial.record.observed.values()]
    key = fingerprint([spec.plain() for spec in trial.earlier], data)
    return _fit_prefix(_Prefix(key, fold, trial.earlier, trial.record))


@lru_cache(maxsize=64)
def _fit_prefix(prefix: _Prefix) -> Forecaster:
    """Every candidate for a horizon is fed by the same earlier models, so a process trains them once a fold."""
    return fit_in_turn(fold_experiments(prefix.specs, prefix.record, prefix.fold))[-1]

"""What all iterative trainers share: history, early stopping and divergence."""

import math
from collections.abc import Callable, Generator
from functools import partial

from torch import Tensor

from hydrorun.core.errors import RunError
from hydrorun.models.base import Epoch, History, TrainingJob, mean_squared_error

Forward = Callable[[Tensor, Tensor], Tensor]
"""Weights and inputs to outputs."""

Validate = Callable[[Tensor], float]
"""A quicker way than `Forward` from weights to the validation error."""

Steps = Generator[tuple[Tensor, float], None, str]
"""A trainer: yields the weights and their training error after each epoch, and returns why it cannot go on."""

_DIVERGED = 10.0
"""A training that ends with this many times the error of the untrained model has diverged."""


class TrainingMonitor:
    """Follows one training. With early stopping, the weights kept are those of the best validation epoch."""

    def __init__(self, forward: Forward, start: Tensor, job: TrainingJob, validate: Validate | None = None) -> None:
        assert job.optimizer
        self.job, self.optimizer, self.validate = job, job.optimizer, validate
        if validate is None and (held := job.validation):
            self.validate = lambda weights: mean_squared_error(partial(forward, weights), held)
        self.untrained = mean_squared_error(partial(forward, start), job.train)
        self.history = History(stop="epoch limit")
        self.kept, self.lowest = start, math.inf

    def _record(self, weights: Tensor, error: float) -> Epoch:
        self.history.epochs.append(Epoch(error, self.validate(weights) if self.validate else None))
        self.job.on_epoch(self.history.epochs[-1])
        return self.history.epochs[-1]

    def goes_on(self, weights: Tensor, error: float) -> bool:
        """Take note of an epoch's weights and training error, and say whether there is to be another."""
        validation, history = self._record(weights, error).validation, self.history
        number, patience = len(history.epochs), self.optimizer.patience
        if not math.isfinite(error):
            return False
        if patience is None or validation is None or validation < self.lowest:
            self.kept, self.lowest, history.kept = weights.detach().clone(), validation or 0.0, number
        elif number - history.kept >= patience:
            history.stop = "early stopping"
            return False
        return number < self.optimizer.rounds

    def result(self) -> tuple[Tensor, History]:
        last = (self.history.epochs or [self._record(self.kept, self.untrained)])[-1].train
        if not last <= _DIVERGED * self.untrained:
            rate = getattr(self.optimizer, "lr", None)
            remedy = f"Lower optimizer.lr (now {rate:g}) tenfold or more, and keep" if rate else "Keep"
            reached = f"{last:.3g}" if math.isfinite(last) else "infinity"
            raise RunError(
                f"Training with {self.optimizer.type} diverged: the loss went from {self.untrained:.3g} to {reached} "
                f"by epoch {len(self.history.epochs)}. {remedy} scaling at auto."
            )
        return self.kept, self.history


def train(
    steps: Steps, forward: Forward, start: Tensor, job: TrainingJob, validate: Validate | None = None
) -> tuple[Tensor, History]:
    """Run a trainer to its end."""
    monitor = TrainingMonitor(forward, start, job, validate)
    try:
        while monitor.goes_on(*next(steps)):
            pass
    except StopIteration as stop:
        monitor.history.stop = stop.value
    return monitor.result()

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
        self.job = job
        self.optimizer = job.optimizer
        self.validate = validate
        validation = job.validation
        if validate is None and validation:
            self.validate = lambda weights: mean_squared_error(partial(forward, weights), validation)
        self.untrained = mean_squared_error(partial(forward, start), job.train)
        self.history = History(stop="epoch limit")
        self.kept = start
        """The weights that the model would get if training ended now."""
        self.lowest = math.inf
        """The validation error of the `kept` weights."""

    def _record(self, weights: Tensor, error: float) -> Epoch:
        """Add the epoch that ended with these weights and training error to the history, report it and return it."""
        epoch = Epoch(error, self.validate(weights) if self.validate else None)
        self.history.epochs.append(epoch)
        self.job.on_epoch(epoch)
        return epoch

    def goes_on(self, weights: Tensor, error: float) -> bool:
        """Take note of an epoch's weights and training error, and say whether there is to be another."""
        validation = self._record(weights, error).validation
        number = len(self.history.epochs)
        patience = self.optimizer.patience
        if not math.isfinite(error):
            return False
        if patience is None or validation is None or validation < self.lowest:
            self.kept = weights.detach().clone()
            self.lowest = validation or 0.0
            self.history.kept = number
        elif number - self.history.kept >= patience:
            self.history.stop = "early stopping"
            return False
        return number < self.optimizer.rounds

    def result(self) -> tuple[Tensor, History]:
        """The kept weights and the history. Raises `RunError` if the training diverged."""
        if not self.history.epochs:
            self._record(self.kept, self.untrained)
        last = self.history.epochs[-1].train
        if not last <= _DIVERGED * self.untrained:  # or is NaN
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
    """Run a trainer that begins at the weights `start` to its end, and return the kept weights and the history."""
    monitor = TrainingMonitor(forward, start, job, validate)
    try:
        while monitor.goes_on(*next(steps)):
            pass
    except StopIteration as stop:
        monitor.history.stop = stop.value
    return monitor.result()

"""The epoch loop that all iterative trainers share: history, early stopping and divergence."""

import math
from collections.abc import Callable, Generator
from functools import partial

from torch import Tensor

from hydrorun.models.base import Epoch, History, Job, mean_squared_error
from hydrorun.spec.errors import RunError

Forward = Callable[[Tensor, Tensor], Tensor]
"""Weights and inputs to outputs."""

Steps = Generator[tuple[Tensor, float], None, str]
"""A trainer: yields the weights and their training error after each epoch, and returns why it cannot go on."""

_DIVERGED = 10.0
"""A training that ends with this many times the error of the untrained model has diverged."""


def train(steps: Steps, forward: Forward, start: Tensor, job: Job) -> tuple[Tensor, History]:
    """Run a trainer. With early stopping, the weights kept are those of the best validation epoch."""
    assert job.optimizer
    patience = job.optimizer.patience if job.validation else None
    untrained = mean_squared_error(partial(forward, start), job.train)
    history = History(stop="epoch limit")
    kept, lowest = start, math.inf

    def record(weights: Tensor, error: float) -> Epoch:
        validation = mean_squared_error(partial(forward, weights), job.validation) if job.validation else None
        history.epochs.append(Epoch(error, validation))
        job.on_epoch(history.epochs[-1])
        return history.epochs[-1]

    for number in range(1, job.optimizer.rounds + 1):
        try:
            weights, error = next(steps)
        except StopIteration as stop:
            history.stop = stop.value
            break
        epoch = record(weights, error)
        if not math.isfinite(error):
            break
        if patience is None or (epoch.validation is not None and epoch.validation < lowest):
            kept, lowest, history.kept = weights.detach().clone(), epoch.validation or 0.0, number
        elif number - history.kept >= patience:
            history.stop = "early stopping"
            break
    last = history.epochs[-1].train if history.epochs else record(start, untrained).train
    if not last <= _DIVERGED * untrained:
        raise RunError(_divergence(job, untrained, last, len(history.epochs)))
    return kept, history


def _divergence(job: Job, untrained: float, last: float, epochs: int) -> str:
    assert job.optimizer
    rate = getattr(job.optimizer, "lr", None)
    remedy = f"Lower optimizer.lr (now {rate:g}) tenfold or more, and keep" if rate else "Keep"
    reached = f"{last:.3g}" if math.isfinite(last) else "infinity"
    return (
        f"Training with {job.optimizer.type} diverged: the loss went from {untrained:.3g} to {reached} by "
        f"epoch {epochs}. {remedy} scaling at auto."
    )

"""Adam, for one model or for several of one shape stacked into one computation.

A step of a small model is mostly the cost of calling torch, which the models in a stack share.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import torch
from torch import Tensor
from torch.nn.utils.rnn import pad_sequence

from hydrorun.models.base import History, TrainingJob, mean_squared_error
from hydrorun.models.trainers.monitor import Forward, TrainingMonitor
from hydrorun.spec.optimizers import AdamSpec, OptimizerSpec

Gradient = Callable[[Tensor, Tensor, Tensor, Tensor], Tensor]
"""From weights, inputs, targets and each row's share in the sum of squared errors. The first axis is the model."""

_EPSILON = 1e-8
_STACK_WORK = 3_000_000
"""Weights times rows in one step of a stack, beyond which the arithmetic outweighs the calls."""
_MOST_STACKED = 20


class Adam:
    """torch's AdamW, with a row of `weights` for each model. torch.optim takes seconds to import."""

    def __init__(self, weights: Tensor, spec: AdamSpec) -> None:
        self.spec, self.weights = spec, weights
        self.means, self.squares = torch.zeros_like(weights), torch.zeros_like(weights)
        self.powers = weights.new_ones((len(weights), 2), dtype=torch.float64)
        self.betas = self.powers.new_tensor(spec.betas)

    def step(self, gradient: Tensor, rate: float) -> None:
        """Move the first models, as many as the gradient has rows."""
        spec, state = self.spec, (self.weights, self.means, self.squares, self.powers)
        weights, means, squares, powers = (
            state if len(gradient) == len(self.weights) else (each[: len(gradient)] for each in state)
        )
        if spec.clip:
            gradient = gradient * (spec.clip / (gradient.norm(dim=1, keepdim=True) + 1e-6)).clamp_(max=1)
        if spec.weight_decay:
            weights.mul_(1 - rate * spec.weight_decay)
        means.lerp_(gradient, 1 - spec.betas[0])
        squares.lerp_(gradient.square(), 1 - spec.betas[1])
        first, second = (1 - powers.mul_(self.betas)).to(weights.dtype).chunk(2, dim=1)
        weights.addcdiv_(means, (squares / second).sqrt_().add_(_EPSILON).mul_(first / rate), value=-1)

    def keep(self, models: list[int]) -> None:
        state = (self.weights, self.means, self.squares, self.powers)
        self.weights, self.means, self.squares, self.powers = (each[models] for each in state)


def models_in_a_stack(weights: int, optimizer: OptimizerSpec | None) -> int:
    if not isinstance(optimizer, AdamSpec):
        return 1
    return max(1, min(_MOST_STACKED, _STACK_WORK // (weights * optimizer.batch_size)))


def train_stack(
    forward: Forward, gradient: Gradient, starts: Sequence[Tensor], jobs: Sequence[TrainingJob]
) -> list[tuple[Tensor, History]]:
    """Each model has the samples, shuffled mini-batches and early stopping that it would have alone."""
    spec = jobs[0].optimizer
    assert isinstance(spec, AdamSpec)
    monitors = [TrainingMonitor(forward, start, job) for start, job in zip(starts, jobs, strict=True)]
    # Those with the most samples come first, so the models that have a batch left are always the first few.
    going = sorted(monitors, key=lambda monitor: -len(monitor.job.train.inputs))
    adam = Adam(torch.stack([monitor.kept for monitor in going]), spec)
    while going:
        for inputs, targets, shares in _batches([monitor.job for monitor in going], spec.batch_size):
            adam.step(gradient(adam.weights[: len(inputs)], inputs, targets, shares), spec.lr)
        left = [
            i
            for i, (monitor, weights) in enumerate(zip(going, adam.weights, strict=True))
            if monitor.goes_on(weights, mean_squared_error(partial(forward, weights), monitor.job.train))
        ]
        if len(left) < len(going):
            adam.keep(left)
            going = [going[i] for i in left]
    return [monitor.result() for monitor in monitors]


def _batches(jobs: Sequence[TrainingJob], size: int) -> Iterator[tuple[Tensor, Tensor, Tensor]]:
    """One epoch's inputs, targets and shares. A model's last batch is filled up with rows that have no share."""
    inputs, targets, shares = [], [], []
    for job in jobs:
        (count, outputs), device = job.train.targets.shape, job.train.targets.device
        order = torch.randperm(count, generator=job.generator, device="cpu").to(device)
        inputs.append(job.train.inputs.index_select(0, order))
        targets.append(job.train.targets.index_select(0, order))
        shares.append(job.train.targets.new_full((count, 1), 1 / (size * outputs)))
        shares[-1][count - count % size :] = 1 / (max(count % size, 1) * outputs)
    split = (pad_sequence(each, batch_first=True).split(size, dim=1) for each in (inputs, targets, shares))
    for number, (x, y, share) in enumerate(zip(*split, strict=True)):
        busy = sum(each.shape[0] > number * size for each in shares)
        yield (x, y, share) if busy == len(jobs) else (x[:busy], y[:busy], share[:busy])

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
"""Added to the divisor of a step, as in torch's Adam."""
_STACK_WORK = 3_000_000
"""Weights times rows in one step of a stack, beyond which the arithmetic outweighs the calls."""
_MOST_STACKED = 20
"""The most models in one stack."""


class Adam:
    """torch's AdamW, with a row of `weights` for each model. torch.optim takes seconds to import."""

    def __init__(self, weights: Tensor, spec: AdamSpec) -> None:
        self.spec = spec
        self.weights = weights
        self.means = torch.zeros_like(weights)
        """The running mean of the gradient."""
        self.squares = torch.zeros_like(weights)
        """The running mean of the gradient's square."""
        self.powers = weights.new_ones((len(weights), 2), dtype=torch.float64)
        """For each model, the two betas to the power of the number of steps that it has taken."""
        self.betas = self.powers.new_tensor(spec.betas)

    def step(self, gradient: Tensor, rate: float) -> None:
        """Take a step at this learning rate, in place. Only the first models move: as many as the gradient has rows."""
        spec = self.spec
        state = [self.weights, self.means, self.squares, self.powers]
        if len(gradient) < len(self.weights):
            state = [each[: len(gradient)] for each in state]
        weights, means, squares, powers = state
        if spec.clip:
            gradient = gradient * (spec.clip / (gradient.norm(dim=1, keepdim=True) + 1e-6)).clamp_(max=1)
        if spec.weight_decay:
            weights.mul_(1 - rate * spec.weight_decay)
        means.lerp_(gradient, 1 - spec.betas[0])
        squares.lerp_(gradient.square(), 1 - spec.betas[1])
        # Both running means start at 0, and are divided by these to make up for it.
        first, second = (1 - powers.mul_(self.betas)).to(weights.dtype).chunk(2, dim=1)
        weights.addcdiv_(means, (squares / second).sqrt_().add_(_EPSILON).mul_(first / rate), value=-1)

    def keep(self, models: list[int]) -> None:
        """Go on with only the models in these rows."""
        self.weights = self.weights[models]
        self.means = self.means[models]
        self.squares = self.squares[models]
        self.powers = self.powers[models]


def models_in_a_stack(weights: int, optimizer: OptimizerSpec | None) -> int:
    """How many models with so many weights each are best trained as one. Only Adam trains more than one."""
    if not isinstance(optimizer, AdamSpec):
        return 1
    return max(1, min(_MOST_STACKED, _STACK_WORK // (weights * optimizer.batch_size)))


def train_stack(
    forward: Forward, gradient: Gradient, starts: Sequence[Tensor], jobs: Sequence[TrainingJob]
) -> list[tuple[Tensor, History]]:
    """Train a model from each of `starts` on its job, and return each one's kept weights and history.

    Each has the samples, shuffled mini-batches and early stopping that it would have alone.
    """
    spec = jobs[0].optimizer
    assert isinstance(spec, AdamSpec)
    monitors = [TrainingMonitor(forward, start, job) for start, job in zip(starts, jobs, strict=True)]
    # Those with the most samples come first, so the models that have a batch left are always the first few.
    going = sorted(monitors, key=lambda monitor: -len(monitor.job.train.inputs))
    adam = Adam(torch.stack([monitor.kept for monitor in going]), spec)
    while going:
        for inputs, targets, shares in _batches([monitor.job for monitor in going], spec.batch_size):
            adam.step(gradient(adam.weights[: len(inputs)], inputs, targets, shares), spec.lr)
        left = []
        for i, (monitor, weights) in enumerate(zip(going, adam.weights, strict=True)):
            error = mean_squared_error(partial(forward, weights), monitor.job.train)
            if monitor.goes_on(weights, error):
                left.append(i)
        if len(left) < len(going):
            adam.keep(left)
            going = [going[i] for i in left]
    return [monitor.result() for monitor in monitors]


def _batches(jobs: Sequence[TrainingJob], size: int) -> Iterator[tuple[Tensor, Tensor, Tensor]]:
    """One epoch's shuffled batches of `size` rows: inputs, targets and shares, with the model as first axis.

    The jobs come with the longest first, and a model that has run out of rows is left out. Its last batch is filled
    up with rows that have no share.
    """
    inputs, targets, shares = [], [], []
    for job in jobs:
        order = torch.randperm(len(job.train.targets), generator=job.generator, device="cpu")
        order = order.to(job.train.targets.device)
        inputs.append(job.train.inputs.index_select(0, order))
        targets.append(job.train.targets.index_select(0, order))
        shares.append(_shares(job.train.targets, size))
    split = (pad_sequence(each, batch_first=True).split(size, dim=1) for each in (inputs, targets, shares))
    for number, (x, y, share) in enumerate(zip(*split, strict=True)):
        busy = sum(each.shape[0] > number * size for each in shares)
        if busy == len(jobs):
            yield x, y, share
        else:
            yield x[:busy], y[:busy], share[:busy]


def _shares(targets: Tensor, size: int) -> Tensor:
    """(rows, 1): the share of each row in the mean squared error of its batch, where batches have `size` rows."""
    count, outputs = targets.shape
    shares = targets.new_full((count, 1), 1 / (size * outputs))
    in_last_batch = count % size
    if in_last_batch:
        shares[-in_last_batch:] = 1 / (in_last_batch * outputs)
    return shares

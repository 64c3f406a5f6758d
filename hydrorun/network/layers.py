"""The part of a design that needs torch: its forecasts and its loss, as functions of its weights."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import torch
from torch import Tensor

from hydrorun.spec.pretraining import NetworkSpec

Weights = dict[str, Tensor]
"""A network is a few members side by side. Each tensor has the member as its first axis."""


class Layers(ABC):
    """`rows` is always (issue times, inputs), as `Design.inputs` makes them. Horizons run from 1 to the furthest."""

    @abstractmethod
    def initial_weights(self, shape: NetworkSpec, generator: torch.Generator) -> Weights:
        """Where pretraining starts, on the CPU."""

    @abstractmethod
    def flows(self, weights: Weights, rows: Tensor) -> Tensor:
        """(issue times, horizons): the members' mean forecast, in the record's unit."""

    @abstractmethod
    def flows_and_quantiles(self, weights: Weights, rows: Tensor) -> tuple[Tensor, Tensor]:
        """`flows`, and the quantiles as (issue times, horizons, probabilities) on the design's own scale."""

    @abstractmethod
    def scaled(self, flows: Tensor) -> Tensor:
        """Forecasts on the scale of the quantiles. It is `Design.scaled`, for tensors."""

    @abstractmethod
    def loss(self, weights: Weights, batch: Sequence[Tensor]) -> Tensor:
        """Each member's loss on a batch of its own.

        `batch` has the arrays of `Design.draw` or of `tuning_samples`, each as (members, samples, ...).
        """

    @abstractmethod
    def can_tune_on(self, rows: Tensor) -> Tensor:
        """A mask of the rows from which tuning can learn."""

    @abstractmethod
    def tuning_samples(self, rows: Tensor, observed: Tensor) -> tuple[list[Tensor], Tensor]:
        """One river's samples as `loss` takes them, and how likely each is to be drawn.

        `observed` is (issue times, horizons), and NaN at the horizons that are not asked for.
        """


def flattened(weights: Weights) -> Tensor:
    """The weights as one matrix with a row for each member, which is how `Adam` holds them."""
    return torch.cat([each.flatten(1) for each in weights.values()], dim=1)


def views_of(flat: Tensor, like: Weights) -> Weights:
    """A `flattened` matrix as weights of the shapes in `like`. They follow any change to `flat`."""
    pieces = flat.split([each[0].numel() for each in like.values()], dim=1)
    return {name: piece.view(each.shape) for (name, each), piece in zip(like.items(), pieces, strict=True)}


def gradient(weights: Weights, loss_of: Callable[[Weights], Tensor]) -> tuple[Tensor, float]:
    """The gradient of the sum of the members' losses, `flattened`; and their mean loss."""
    with torch.enable_grad():
        free = {name: each.detach().requires_grad_() for name, each in weights.items()}
        losses = loss_of(free)
        slopes = torch.autograd.grad(losses.sum(), list(free.values()))
    return flattened(dict(zip(free, slopes, strict=True))), float(losses.detach().mean())

"""What every model offers, and what training reports back."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

import torch
from torch import Tensor

from hydrorun.spec.models import ModelSpec
from hydrorun.spec.optimizers import OptimizerSpec

S = TypeVar("S", bound=ModelSpec)


class Samples(NamedTuple):
    """float64 tensors on one device, a row for each sample."""

    inputs: Tensor
    targets: Tensor


class Epoch(NamedTuple):
    """Mean squared errors after one epoch."""

    train: float
    validation: float | None


@dataclass
class History:
    epochs: list[Epoch] = field(default_factory=list)
    kept: int = 1
    """The epoch, from 1, whose weights the model has."""
    stop: str = "solved directly"


@dataclass(frozen=True)
class Job:
    """Everything that one training needs. The generator is on the CPU, so a seed means the same on any device."""

    train: Samples
    validation: Samples | None
    optimizer: OptimizerSpec | None
    generator: torch.Generator
    on_epoch: Callable[[Epoch], None] = lambda epoch: None


class Model(ABC, Generic[S]):
    """A map from inputs to outputs. All that it learns is in `weights`, which is what a run stores."""

    def __init__(self, spec: S, inputs: int, outputs: int) -> None:
        self.spec = spec
        self.inputs = inputs
        self.outputs = outputs
        self.weights: dict[str, Tensor] = {}

    @abstractmethod
    def fit(self, job: Job) -> History:
        """Learn `weights`, on the device that the samples are on."""

    @abstractmethod
    def predict(self, inputs: Tensor) -> Tensor:
        """One row of outputs for each row of inputs, which depends on that row alone."""

    @property
    def size(self) -> int:
        """How many numbers were learnt."""
        return sum(tensor.numel() for tensor in self.weights.values())

    def solved(self, job: Job) -> History:
        """The history of a fit that has no epochs."""
        validation = mean_squared_error(self.predict, job.validation) if job.validation else None
        return History([Epoch(mean_squared_error(self.predict, job.train), validation)])


def mean_squared_error(predict: Callable[[Tensor], Tensor], samples: Samples) -> float:
    with torch.no_grad():
        return float((predict(samples.inputs) - samples.targets).square().mean())

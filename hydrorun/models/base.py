"""What every model offers, and what training reports back."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, NamedTuple, Self, TypeVar

import torch
from torch import Tensor

from hydrorun.spec.models import ModelSpec
from hydrorun.spec.optimizers import OptimizerSpec

S = TypeVar("S", bound=ModelSpec)


class Samples(NamedTuple):
    """Scaled float64 tensors on one device: (samples, inputs) and (samples, outputs)."""

    inputs: Tensor
    targets: Tensor


class Epoch(NamedTuple):
    """Mean squared errors after one epoch."""

    train: float
    validation: float | None


@dataclass
class History:
    """How one model's training went."""

    epochs: list[Epoch] = field(default_factory=list)
    kept: int = 1
    """The epoch, from 1, whose weights the model has."""
    stop: str = "solved directly"
    """Why training ended, in words for the user."""
    details: dict[str, float] = field(default_factory=dict)
    """What the model chose for itself, such as its number of rules."""
    parts: dict[str, "History"] = field(default_factory=dict)
    """The histories of the models inside this one, by name."""

    def flattened(self, name: str) -> dict[str, "History"]:
        """By name: this history, if it has epochs, and those of the models inside, whose names begin with `name`."""
        result = {name: self} if self.epochs else {}
        for part, history in self.parts.items():
            result |= history.flattened(f"{name} {part}")
        return result


@dataclass(frozen=True)
class TrainingJob:
    """Everything that one training needs. The generator is on the CPU, so a seed means the same on any device."""

    train: Samples
    validation: Samples | None
    optimizer: OptimizerSpec | None
    generator: torch.Generator
    on_epoch: Callable[[Epoch], None] = lambda epoch: None
    layout: Sequence[tuple[int, int]] = ()
    """For each input, the number of the series that it comes from and its lag. Default: a series each."""
    overlap: int = 0
    """Samples are in order, and share observations with those up to this many rows away."""
    target: int | None = None
    """The number in `layout` of the series that is forecast."""
    levels: tuple[Tensor, Tensor] | None = None
    """For each training and validation sample, the target now and when it is due, as multiples of its mean."""
    horizons: Sequence[int] = ()
    """The steps ahead that the outputs stand for."""

    def slots(self) -> list[tuple[int, int]]:
        """The series and the lag of each input: `layout`, or without one a series for each input, at lag 0."""
        return list(self.layout) or [(i, 0) for i in range(self.train.inputs.shape[1])]

    def mapped(self, change: Callable[[Tensor, Tensor], tuple[Tensor, Tensor]]) -> "TrainingJob":
        """The same job with the inputs and targets of both its sets of samples changed."""
        validation = Samples(*change(*self.validation)) if self.validation else None
        return replace(self, train=Samples(*change(*self.train)), validation=validation)


Job = TrainingJob
"""Its name in earlier releases, which users' own models may import."""


@dataclass(frozen=True)
class RuleBase:
    """A fuzzy system laid open, in the units of the model's inputs and outputs."""

    values: Tensor
    """(inputs, points): values across each input's training range."""
    grades: Tensor
    """(inputs, sets, points): each fuzzy set's membership at those values."""
    rules: Tensor
    """(rules, inputs): the set of each input that a rule names."""
    any_input: bool
    """Whether a rule's conditions are joined by OR instead of AND."""
    consequents: Tensor
    """(rules, inputs + 1, outputs): each rule's slopes, then its constant."""
    shares: Tensor
    """(rules,): how much of the training samples each rule accounts for."""
    name: str = ""
    """Which model inside a stack has these rules. Empty for a model that stands alone."""
    combines: tuple[int, list[str]] | None = None
    """For a stack's combiner: the output that it gives, and the members whose forecasts are its inputs."""


class Model(ABC, Generic[S]):
    """A map from inputs to outputs. All that it learns is in `weights`, which is what a run stores."""

    def __init__(self, spec: S, inputs: int, outputs: int) -> None:
        self.spec = spec
        self.inputs = inputs
        self.outputs = outputs
        self.weights: dict[str, Tensor] = {}

    @abstractmethod
    def fit(self, job: TrainingJob) -> History:
        """Learn `weights`, on the device that the samples are on."""

    def stack_size(self, optimizer: OptimizerSpec | None) -> int:
        """How many models like this one are best trained as one computation."""
        return 1

    @classmethod
    def fit_stack(cls, models: Sequence[Self], jobs: Sequence[TrainingJob]) -> list[History]:
        """Fit models of one spec and layout, each on its own job. Each ends as it would alone, but for rounding."""
        return [model.fit(job) for model, job in zip(models, jobs, strict=True)]

    @abstractmethod
    def predict(self, inputs: Tensor) -> Tensor:
        """(samples, inputs) to (samples, outputs). Each row's outputs depend on that row alone."""

    def quantiles(self, inputs: Tensor) -> Tensor:
        """Quantiles as (samples, outputs, probabilities), for a model that gives its own distribution."""
        raise NotImplementedError

    def load(self, weights: dict[str, Tensor]) -> None:
        """Take the weights of an earlier fit."""
        self.weights = weights

    def rule_bases(self) -> list[RuleBase]:
        """The fuzzy rules that the model has learnt, if it is made of any."""
        return []

    @property
    def size(self) -> int:
        """How many numbers were learnt."""
        return sum(tensor.numel() for tensor in self.weights.values())


def solved(predict: Callable[[Tensor], Tensor], job: TrainingJob, **details: float) -> History:
    """The history of a fit that has no epochs: its errors on the job's samples, and what it chose for itself."""
    validation = mean_squared_error(predict, job.validation) if job.validation else None
    return History([Epoch(mean_squared_error(predict, job.train), validation)], details=details)


def spread(values: Tensor) -> Tensor:
    """Each column's standard deviation; 1 for a constant column, so that it can be divided by."""
    deviation = values.std(dim=0, correction=0)
    return torch.where(deviation > 1e-12 * values.abs().amax(dim=0), deviation, 1.0)


def mean_squared_error(predict: Callable[[Tensor], Tensor], samples: Samples) -> float:
    """The mean, over all samples and outputs, of the squared errors of `predict`."""
    with torch.no_grad():
        return float(torch.nn.functional.mse_loss(predict(samples.inputs), samples.targets))

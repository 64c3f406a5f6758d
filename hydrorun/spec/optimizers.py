"""The `optimizer` section."""

from typing import Annotated, Any, ClassVar

from pydantic import Field

from hydrorun.spec.base import Count, Fraction, Listed, NonNegative, Number, Positive
from hydrorun.spec.typed import Typed

Rounds = Annotated[Count, Field(le=1_000_000)]


class OptimizerSpec(Typed):
    """What every type of optimizer has. A subclass adds its keys."""

    family: ClassVar[dict[str, Any]] = {}
    noun = "optimizer"

    patience: Count | None
    """Stops after so many rounds without a gain in the validation period. null never stops early."""

    @property
    def rounds(self) -> int:
        """The most epochs, or generations, to train for."""
        raise NotImplementedError


class EpochSpec(OptimizerSpec):
    """An optimizer that counts its rounds in epochs."""

    epochs: Rounds
    """The most rounds of training."""

    @property
    def rounds(self) -> int:
        return self.epochs


class DampedSpec(EpochSpec):
    """The damping schedule of Levenberg–Marquardt, with MATLAB's defaults."""

    mu: Positive
    """The first damping. The larger it is, the shorter and safer each step."""
    mu_decrease: Annotated[Number, Field(gt=0, lt=1)] = 0.1
    """What the damping is multiplied by after a step that lowers the error."""
    mu_increase: Annotated[Number, Field(ge=1.1)] = 10.0
    """What it is multiplied by after a step that does not."""
    mu_max: Positive = 1e10
    """Training stops when the damping passes this."""
    min_gradient: NonNegative = 1e-7
    """Training stops when the gradient is smaller than this."""


class LMSpec(DampedSpec):
    """Levenberg–Marquardt, as in MATLAB's trainlm."""

    type: str = "lm"
    epochs: Rounds = 200
    patience: Count | None = 6
    mu: Positive = 0.001
    weight_decay: NonNegative = 0.0
    """The penalty on the squared weights."""


class BayesianSpec(DampedSpec):
    """Levenberg–Marquardt with a penalty on the weights that sets itself, as in MATLAB's trainbr."""

    type: str = "bayesian"
    epochs: Rounds = 200
    patience: Count | None = None
    mu: Positive = 0.005


class AdamSpec(EpochSpec):
    """Adam: small steps on shuffled batches of samples. The committee and the recurrent networks have their own
    defaults."""

    type: str = "adam"
    epochs: Rounds = 200
    patience: Count | None = 20
    lr: Positive = 0.003
    """The learning rate, which sets the size of a step."""
    betas: Annotated[list[Fraction], Field(min_length=2, max_length=2), Listed] = Field(
        default_factory=lambda: [0.9, 0.999]
    )
    """How slowly the running means of the gradient and of its square forget."""
    batch_size: Count = 128
    """The samples in each step."""
    clip: Positive | None = None
    """The gradient's largest length."""
    weight_decay: NonNegative = 0.0
    """How fast the weights shrink towards 0, apart from the gradient."""


class GDMSpec(EpochSpec):
    """Gradient descent with momentum, as in MATLAB's traingdm."""

    type: str = "gdm"
    epochs: Rounds = 2000
    patience: Count | None = 100
    lr: Positive = 0.1
    """The learning rate, which sets the size of a step."""
    momentum: Fraction = 0.9
    """The share of the last step that is carried into the next."""


class GDASpec(EpochSpec):
    """Gradient descent with a rate that adapts, as in MATLAB's traingda."""

    type: str = "gda"
    epochs: Rounds = 2000
    patience: Count | None = 100
    lr: Positive = 0.01
    """The first learning rate."""
    lr_increase: Annotated[Number, Field(ge=1)] = 1.05
    """What the rate is multiplied by after a step that lowers the error."""
    lr_decrease: Annotated[Number, Field(gt=0, lt=1)] = 0.7
    """What it is multiplied by after a step that is undone."""
    max_rise: Annotated[Number, Field(ge=1)] = 1.04
    """A step that multiplies the error by more than this is undone."""


class HybridSpec(EpochSpec):
    """For ANFIS: least squares for the rules' formulas, and gradient descent for the fuzzy sets."""

    type: str = "hybrid"
    epochs: Rounds = 500
    patience: Count | None = 20
    step: Positive = 0.01
    """The first step's length, as a share of an input's range."""
    step_increase: Annotated[Number, Field(ge=1)] = 1.1
    """What the length is multiplied by after four falls of the error in a row."""
    step_decrease: Annotated[Number, Field(gt=0, le=1)] = 0.9
    """What it is multiplied by after the error has twice risen and fallen."""
    step_every: Count = 1
    """The fewest epochs between two lengthenings of the step, or two shortenings. MATLAB has 4."""
    momentum: Fraction = 0.0
    """The share of the last step that is carried into the next."""


class GeneticSpec(OptimizerSpec):
    """For ANFIS: least squares for the rules' formulas, and a genetic algorithm for the fuzzy sets."""

    type: str = "ga"
    patience: Count | None = 20
    population: Annotated[Count, Field(ge=2, le=100_000)] = 40
    """The candidates in each generation."""
    generations: Rounds = 50
    """The most generations."""
    crossover: Annotated[Number, Field(ge=0, le=1)] = 0.9
    """The chance that a child is a blend of both its parents."""
    mutation: Annotated[Number, Field(ge=0, le=1)] = 0.1
    """The chance that each of a child's numbers is nudged."""

    @property
    def rounds(self) -> int:
        return self.generations

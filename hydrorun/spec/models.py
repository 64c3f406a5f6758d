"""The `model` section: one class for each model type."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from hydrorun.spec.base import Count, Listed, NonNegative, choose, fault
from hydrorun.spec.errors import counted, listed
from hydrorun.spec.optimizers import OptimizerSpec
from hydrorun.spec.typed import Typed

_ACTIVATIONS = {
    **{name: name for name in ("tansig", "logsig", "purelin", "satlins", "radbas", "relu")},
    **{name: name for name in ("leaky_relu", "elu", "gelu", "silu", "softplus")},
    "tanh": "tansig",
    "sigmoid": "logsig",
    "logistic": "logsig",
    "linear": "purelin",
    "identity": "purelin",
    "hardtanh": "satlins",
    "gaussian": "radbas",
    "poslin": "relu",
    "swish": "silu",
}


def _activation(value: Any) -> str:
    return choose(value, _ACTIVATIONS, "activation")


def _activations(value: Any) -> str | list[str]:
    return [_activation(item) for item in value] if isinstance(value, list | tuple) else _activation(value)


Activation = Annotated[str, BeforeValidator(_activation)]
Activations = Annotated[str | list[str], BeforeValidator(_activations)]


class ModelSpec(Typed):
    family: ClassVar[dict[str, Any]] = {}
    noun = "model type"

    optimizers: ClassVar[tuple[str, ...]] = ()
    """The optimizers that can train this model, the default first. None for a closed-form fit."""

    def scalings(self) -> tuple[str, ...]:
        """The scalings whose range the model's output can cover, the default first."""
        return ("standard", "minmax", "unit", "none")

    def describe(self) -> str:
        """A few words for tables."""
        return self.type

    def optimizer_from(self, value: Any) -> OptimizerSpec | None:
        """Validate an `optimizer` section for this model. Its type defaults to what suits the model."""
        if isinstance(value, OptimizerSpec):
            value = value.model_dump()
        if not self.optimizers:
            if value:
                raise fault(f"the {self.type} model is fitted without an optimizer. Remove this key.")
            return None
        if value is None or isinstance(value, Mapping):
            value = {"type": self.optimizers[0], **(value or {})}
        optimizer = OptimizerSpec.parse(value)
        if optimizer.type not in self.optimizers:
            choices = listed(self.optimizers, "or")
            raise fault(f"{optimizer.type} cannot train the {self.type} model. Choose {choices}.", "type")
        return optimizer


class LayeredSpec(ModelSpec):
    """A network of hidden layers."""

    hidden: Annotated[list[Count], Listed]
    activation: Activations = "tansig"
    output_activation: Activation = "purelin"

    @property
    def activations(self) -> list[str]:
        """One name for each hidden layer."""
        names = [self.activation] if isinstance(self.activation, str) else self.activation
        return names * len(self.hidden) if len(names) == 1 else names

    @model_validator(mode="after")
    def _one_activation_a_layer(self) -> Self:
        if len(self.activations) != len(self.hidden):
            raise fault(
                f"{counted(len(self.activations), 'activation')} for "
                f"{counted(len(self.hidden), 'hidden layer')}. Give one name, or one for each layer.",
                "activation",
            )
        return self

    def scalings(self) -> tuple[str, ...]:
        if self.output_activation == "purelin":
            return super().scalings()
        return ("minmax", "unit") if self.output_activation in ("tansig", "satlins") else ("unit",)

    def describe(self) -> str:
        return f"{self.type} {'-'.join(map(str, self.hidden))}".strip()


class FFNNSpec(LayeredSpec):
    optimizers = ("lm", "bayesian", "adam", "gdm", "gda")

    type: str = "ffnn"
    hidden: Annotated[list[Count], Listed] = Field(default_factory=lambda: [8])
    skip: bool = True
    """On by default: without it the forecasts level off in floods larger than any in training."""
    bias: bool = True

    def describe(self) -> str:
        return super().describe() + " with skip links" * (self.skip and bool(self.hidden))


class LinearSpec(ModelSpec):
    type: str = "linear"
    ridge: NonNegative = 0.0

"""The `model` section: one class for each model type. Messages and the schema list the types in this order."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from hydrorun.core.wording import counted, listed
from hydrorun.spec.base import (
    BOOLEAN,
    NONE,
    NUMBER,
    Count,
    Forms,
    Listed,
    NonNegative,
    Number,
    Positive,
    Section,
    Text,
    choose,
    fault,
    named,
    one_of,
    one_or_list,
    within,
)
from hydrorun.spec.model_base import ModelSpec as ModelSpec
from hydrorun.spec.optimizers import OptimizerSpec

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
"""The name that hydrorun uses for each activation, by every name that a spec may give it."""

_SKIP = " with skip links"


def _with_skip(words: str, skip: bool) -> str:
    """The `words` that describe a model, with a mention of its skip links if it has them."""
    return words + _SKIP if skip else words


def _activation(value: Any) -> str:
    """The usual name of an activation, which may be given by any of its names."""
    return choose(value, _ACTIVATIONS, "activation")


def _activations(value: Any) -> str | list[str]:
    """The usual name of one activation, or those of a list of them."""
    return [_activation(item) for item in value] if isinstance(value, list | tuple) else _activation(value)


def _auto_or_number(value: Any, check: ValidatorFunctionWrapHandler) -> Any:
    """Validate auto or a number by pydantic's `check`, with one message in the place of one for each form."""
    try:
        return check(value)
    except ValidationError:
        raise fault(f"needs auto, or a number of 0 or more, not {value!r}.") from None


AutoOrNumber = Annotated[Literal["auto"] | NonNegative, WrapValidator(_auto_or_number)]
Activation = Annotated[str, BeforeValidator(_activation), Forms(named(*_ACTIVATIONS), only=True)]
Activations = Annotated[
    str | list[str], BeforeValidator(_activations), Forms(one_or_list(named(*_ACTIVATIONS)), only=True)
]


class LayeredSpec(ModelSpec):
    """A network of hidden layers."""

    hidden: Annotated[list[Count], Listed]
    """The units in each hidden layer."""
    activation: Activations = "tansig"
    """The function of the hidden units: one name, or one for each layer."""
    output_activation: Activation = "purelin"
    """The function of the output units. purelin leaves the value as it is."""
    skip: bool = True
    """Adds a linear term from inputs to outputs. Without it, forecasts level off in a record flood."""

    @property
    def activations(self) -> list[str]:
        """One name for each hidden layer."""
        names = [self.activation] if isinstance(self.activation, str) else self.activation
        return names * len(self.hidden) if len(names) == 1 else names

    @property
    def is_large(self) -> bool:
        return sum(self.hidden) >= 128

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
        if not self.hidden:
            return self.type
        units = "-".join(map(str, self.hidden))
        return _with_skip(f"{self.type} {units}", self.skip)


class FFNNSpec(LayeredSpec):
    """A feed-forward neural network."""

    optimizers = ("lm", "bayesian", "adam", "gdm", "gda")

    type: str = "ffnn"
    hidden: Annotated[list[Annotated[Count, Field(le=10_000)]], Field(max_length=100), Listed] = Field(
        default_factory=lambda: [8]
    )
    bias: bool = True
    """Whether each unit has a constant term."""
    output_bias: bool | None = None
    """The same for the output layer alone. Default: as bias."""

    @property
    def biases(self) -> list[bool]:
        """Whether each layer has constant terms: the hidden layers in turn, and then the output layer."""
        output = self.bias if self.output_bias is None else self.output_bias
        return [self.bias] * len(self.hidden) + [output]


class LinearSpec(ModelSpec):
    """Linear regression by least squares."""

    type: str = "linear"
    ridge: NonNegative = 0.0
    """The penalty on the squared weights."""


def _one_layer(value: Any) -> Any:
    """The setting of a model with one hidden layer, which may be written bare or as a list of one."""
    if not isinstance(value, list | tuple):
        return value
    if len(value) != 1:
        raise fault("this model has one hidden layer. Give one number of units.")
    return value[0]


_ONE_LAYER = BeforeValidator(_one_layer)
_AS_A_LIST = Forms({"type": "array", "maxItems": 1})


def _column_or_none(value: Any) -> Any:
    """A column's name as it is given, or None for `none` and `false`."""
    return None if value is False or str(value).lower() == "none" else value


_NetworkColumn = Annotated[Text | None, BeforeValidator(_column_or_none)]


class _NetworkKeys(Section):
    """The keys of the pretrained network, whether it is the model or is blended in."""

    tune: bool = False
    """Whether the network is trained a little further on this river."""
    weights: Path | None = None
    """A folder that hydrorun pretrain wrote. Default: the bundled weights."""
    rain: _NetworkColumn = "auto"
    """The column of rain in mm, or none."""
    temp: _NetworkColumn = "auto"
    """The column of air temperature in °C, or none."""
    design: Count = 1
    """The number of the network's design, which fixes its inputs and layers."""

    @property
    def columns(self) -> dict[str, str | None]:
        """The weather's columns by their roles. None for one that the network does without."""
        return {"rain": self.rain, "temp": self.temp}


class PretrainedSpec(_NetworkKeys, ModelSpec):
    """A network that has already learnt from other rivers. It reads daily records, and makes its own inputs."""

    needs_samples = False

    type: str = "pretrained"

    def how_to_drop(self, column: str) -> str:
        return f"set model.{'rain' if column == self.rain else 'temp'} to none"

    def scalings(self) -> tuple[str, ...]:
        return ("none",)

    def describe(self) -> str:
        return "pretrained network, tuned" if self.tune else "pretrained network"


class BlendSpec(_NetworkKeys):
    """The pretrained network's part in a committee's forecasts."""

    tune: bool = True
    share: Annotated[Number, Field(gt=0, lt=1)] = 0.7
    """The pretrained network's share of each forecast."""
    keep: bool = False
    """Keeps the network in an audit, and in a sweep of keys that it does not read. Otherwise those leave it out."""

    @property
    def model(self) -> PretrainedSpec:
        """The network that is blended in, as a model of its own."""
        return PretrainedSpec(**{key: getattr(self, key) for key in _NetworkKeys.model_fields})


def _blend(value: Any) -> Any:
    """The section that a committee's `pretrained` stands for: true takes the defaults, and a number is the share."""
    if isinstance(value, Mapping | BlendSpec):
        return value
    if value is True:
        return {}
    if not value or str(value).lower() == "none":
        return None
    return {"share": value}


class CommitteeSpec(ModelSpec):
    """The mean of many small networks of three kinds."""

    optimizers = ("adam",)
    optimizer_defaults: ClassVar[Mapping[str, Any]] = {
        "epochs": 60,
        "patience": None,
        "lr": 0.01,
        "batch_size": 256,
        "weight_decay": 0.01,
    }
    shares_optimizer = False  # its members train fast and are held back hard, which suits no single network

    type: str = "committee"
    networks: Annotated[Count, Field(le=100)] = 4
    """How many networks of each of the three kinds."""
    hidden: Annotated[Count, Field(le=1000), _ONE_LAYER, _AS_A_LIST] = 16
    """The units in each network's one hidden layer."""
    emphasis: Annotated[Number, Field(ge=0, le=4)] = 0.0
    """How much more often high flows are drawn in training. 0 draws all alike; 1 suits the transform sqrt."""
    pretrained: Annotated[BlendSpec | None, BeforeValidator(_blend), Forms(NUMBER, BOOLEAN, NONE)] = None
    """Blends in the pretrained network. true takes the defaults, and a number is its share."""

    def describe(self) -> str:
        return f"committee of {3 * self.networks} networks"


class RecurrentSpec(LayeredSpec):
    """A network that reads its lags as a sequence."""

    optimizers = ("adam",)
    optimizer_defaults: ClassVar[Mapping[str, Any]] = {"epochs": 100, "patience": 10, "clip": 1.0}

    hidden: Annotated[list[Annotated[Count, Field(le=2000)]], Field(min_length=1, max_length=10), Listed] = Field(
        default_factory=lambda: [32]
    )


class ElmanSpec(RecurrentSpec):
    """An Elman network, the simplest that reads its lags as a sequence."""

    type: str = "elman"


class LSTMSpec(RecurrentSpec):
    """A long short-term memory network, which reads its lags as a sequence."""

    type: str = "lstm"


class GRUSpec(RecurrentSpec):
    """A network of gated recurrent units, which reads its lags as a sequence."""

    type: str = "gru"


class ELMSpec(ModelSpec):
    """An extreme learning machine: one random hidden layer, and least squares for the output."""

    type: str = "elm"
    hidden: Annotated[Count, Field(le=5000), _ONE_LAYER, _AS_A_LIST] = 100
    """The units in its one random layer."""
    activation: Annotated[Activation, _ONE_LAYER, _AS_A_LIST] = "radbas"
    """The function of those units."""
    ridge: AutoOrNumber = "auto"
    """The penalty on the output weights. auto chooses it inside the training period; 0 is the pseudo-inverse."""
    skip: bool = True
    """Adds a linear term from inputs to outputs. Without it, forecasts level off in a record flood."""

    @property
    def is_large(self) -> bool:
        return self.hidden >= 1000

    def describe(self) -> str:
        return _with_skip(f"elm {self.hidden}", self.skip)


class SVRSpec(ModelSpec):
    """Support vector regression."""

    type: str = "svr"
    kernel: Annotated[str, one_of("kernel", "rbf", "linear")] = "rbf"
    """How the likeness of two samples is measured. rbf is a Gaussian of their distance."""
    C: Positive = 1.0
    """The weight of the errors against that of smoothness."""
    epsilon: NonNegative = 0.1
    """The size of error that costs nothing, after scaling."""
    gamma: Annotated[
        AutoOrNumber, BeforeValidator(lambda value: "auto" if value == "scale" else value), Forms(named("scale"))
    ] = "auto"
    """How narrow the rbf kernel is. auto is 1 / (inputs × variance), which scikit-learn calls scale."""
    exact_samples: Count = 10_000
    """With more samples than this, a quicker approximation is fitted."""
    skip: bool = True
    """Fits a regression first, and learns what that leaves. Without it, forecasts level off in a record flood."""

    def describe(self) -> str:
        return _with_skip(f"svr ({self.kernel})", self.skip)


class BoostingSpec(ModelSpec):
    """Gradient-boosted trees."""

    type: str = "boosting"
    trees: Annotated[Count, Field(le=100_000)] = 300
    """The most trees."""
    learning_rate: Annotated[Number, Field(gt=0, le=1)] = 0.05
    """The share of each tree's correction that is taken."""
    max_depth: Count = 6
    """The most splits from a tree's root to a leaf."""
    min_leaf: Count = 20
    """The fewest samples in a leaf."""
    input_share: Annotated[Number, Field(gt=0, le=1)] = 0.7
    """The share of the inputs that each split may choose from."""
    patience: Count | None = 30
    """Stops after so many trees without a gain in the validation period. null never stops early."""
    skip: bool = True
    """Fits a regression first, and learns what that leaves. Without it, forecasts level off in a record flood."""

    def stops_early(self, optimizer: OptimizerSpec | None) -> bool:
        return bool(self.patience)

    def describe(self) -> str:
        return _with_skip("boosting", self.skip)


def _counts(value: Any, check: ValidatorFunctionWrapHandler) -> Any:
    """Validate ANFIS's `mfs` by pydantic's `check`, with one message in the place of one for each form."""
    try:
        return check(value)
    except ValidationError:
        raise fault(f"needs a number from 1 to 100, or a list with one for each input, not {value!r}.") from None


_SetCount = Annotated[Count, Field(le=100)]
_SMALL_GRID = 32
"""The most rules for which `partition: auto` lays out a grid."""
MEMBERSHIPS = ("gaussmf", "gbellmf", "trimf", "trapmf", "pimf", "dsigmf", "sigmf")


class ANFISSpec(ModelSpec):
    """An adaptive neuro-fuzzy inference system: fuzzy rules, each with a linear formula."""

    optimizers = ("hybrid", "ga")

    type: str = "anfis"
    partition: Annotated[str, one_of("partition", "auto", "grid", "diagonal", "subtractive", "fcm")] = "auto"
    """How the rules are laid out. auto is a grid of up to 32 rules, or else fcm (fuzzy c-means clusters)."""
    membership: Annotated[str, one_of("membership function", *MEMBERSHIPS)] = "gaussmf"
    """The shape of the fuzzy sets, by MATLAB's name for it."""
    connective: Annotated[str, one_of("connective", "prod", "min", "max", "probor")] = "prod"
    """How a rule's conditions are joined: prod and min mean "and"; max and probor mean "or"."""
    mfs: Annotated[_SetCount | list[_SetCount], WrapValidator(_counts)] = 2
    """For grid and diagonal, the fuzzy sets of each input: one number, or a list."""
    clusters: Count = 4
    """For fcm, the number of clusters, and so of rules."""
    radius: Annotated[Number, Field(ge=1e-3)] = 0.5
    """For subtractive, a cluster's reach, as a share of each column's range."""
    squash: Annotated[Number, Field(ge=1)] = 1.25
    """For subtractive, how many radii around a centre are kept clear of other centres."""
    ridge: AutoOrNumber = "auto"
    """The penalty on how far a rule's formula is from the regression on all samples. auto chooses it in training."""

    @classmethod
    def prepare(cls, value: dict[str, Any]) -> dict[str, Any]:
        """Fill in `partition` where a key is given that only one kind of rule base reads."""
        readers = {"mfs": "grid", "radius": "subtractive", "squash": "subtractive", "clusters": "fcm"}
        implied = [kind for key, kind in readers.items() if key in value]
        return {"partition": implied[0], **value} if implied else value

    def settled(self, inputs: int) -> Self:
        if self.partition != "auto":
            return self
        rules = self.mfs**inputs if isinstance(self.mfs, int) else math.prod(self.mfs)
        return self.model_copy(update={"partition": "grid" if rules <= _SMALL_GRID else "fcm"})

    def remarks(self) -> list[str]:
        """A note on each key that was changed from its default, but that the partition does not read."""
        read = {"subtractive": ("radius", "squash"), "fcm": ("clusters",)}.get(self.partition, ("mfs",))
        unread = [key for key in ("mfs", "clusters", "radius", "squash") if key not in read]
        changed = [key for key in unread if getattr(self, key) != ANFISSpec.model_fields[key].default]
        return [f"partition: {self.partition} does not use {key}." for key in changed]

    def describe(self) -> str:
        return f"anfis ({self.partition}, {self.membership})"


@dataclass(frozen=True)
class Member:
    """A model inside a stack. In a spec, its `optimizer` stands among its own keys."""

    model: ModelSpec
    optimizer: OptimizerSpec | None

    @classmethod
    def parse(cls, value: Any) -> "Member":
        """Validate a member, which is written as a model's type, or as its keys with any `optimizer` among them."""
        if isinstance(value, Member):
            return value
        keys = dict(value) if isinstance(value, Mapping) else {"type": value}
        optimizer = keys.pop("optimizer", None)
        model = ModelSpec.parse(keys)
        if isinstance(model, PretrainedSpec) or getattr(model, "pretrained", None):
            raise fault("the pretrained network cannot be stacked. Use model: {type: committee, pretrained: true}.")
        return cls(model, within("optimizer", model.optimizer_from, optimizer))

    def plain(self) -> dict[str, Any]:
        """The member as it is written in a spec, with every default."""
        return self.model.model_dump() | ({"optimizer": self.optimizer.model_dump()} if self.optimizer else {})


MEMBER = {"title": "Member"}
"""Stands for a member's schema, which `spec.schema` puts in its place."""
MemberKeys = Annotated[Member, PlainValidator(Member.parse), PlainSerializer(Member.plain), Forms(MEMBER, only=True)]


class StackSpec(ModelSpec):
    """Several models, whose forecasts a further model combines."""

    type: str = "stack"
    members: Annotated[list[MemberKeys], Field(min_length=1), Listed]
    """The models to combine, such as [ffnn, elm]. Each may have an optimizer among its own keys."""
    combiner: MemberKeys = Field(default_factory=lambda: Member.parse({"type": "linear", "ridge": 0.001}))
    """The model that combines their forecasts."""
    folds: Annotated[Count, Field(ge=2, le=1000)] = 5
    """The combiner learns from forecasts of so many stretches, each by members that were fitted without it."""

    def scalings(self) -> tuple[str, ...]:
        """The scalings that suit every member and the combiner, in the first member's order."""
        first, *others = (member.model.scalings() for member in (*self.members, self.combiner))
        return tuple(kind for kind in first if all(kind in other for other in others))

    def settled(self, inputs: int) -> Self:
        members = [replace(member, model=member.model.settled(inputs)) for member in self.members]
        combiner = replace(self.combiner, model=self.combiner.model.settled(len(members)))
        return self.model_copy(update={"members": members, "combiner": combiner})

    def stops_early(self, optimizer: OptimizerSpec | None) -> bool:
        return any(member.model.stops_early(member.optimizer) for member in (*self.members, self.combiner))

    def describe(self) -> str:
        return f"stack of {listed(member.model.type for member in self.members)} under {self.combiner.model.type}"

    def _without_optimizer(self) -> str:
        return (
            "each member of a stack has its own. Write it there, as in members: [{type: ffnn, optimizer: adam}, elm]."
        )

"""The spec of `hydrorun pretrain`."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from hydrorun.spec.base import Count, NonNegative, Positive, Section, Text, Whole, as_list, fault, one_of, unquoted
from hydrorun.spec.data import DataSpec
from hydrorun.spec.experiment import device_name


def _set_aside(value: Any) -> float | list[str]:
    """Validate which rivers are kept out of pretraining: a share of them, or a list of their names."""
    share = unquoted(value)
    if isinstance(share, float) and 0 < share < 1:
        return share
    if isinstance(value, int | float) or not value:
        raise fault(f"needs a share of the rivers, such as 0.1, or a list of their names, not {value!r}.")
    return [str(name) for name in as_list(value)]


class NetworkSpec(Section):
    """The size of the network: how many members it has, and the layers of each."""

    members: Annotated[Count, Field(le=20)] = 3
    units: Annotated[Count, Field(le=2000)] = 256
    layers: Annotated[Count, Field(le=12)] = 3


class TrainingSpec(Section):
    """How the network is trained."""

    epochs: Annotated[Count, Field(le=10_000)] = 30
    lr: Positive = 0.002
    weight_decay: NonNegative = 0.03
    batch_size: Count = 512
    precision: Annotated[str, one_of("precision", "float32", "bfloat16")] = "float32"


class PretrainSpec(Section):
    """The rivers to learn from, and the network that learns from them."""

    name: Text | None = None
    data: DataSpec
    """Its `path` is a pattern or a folder. The other keys serve for every file."""
    validation: Annotated[float | list[str], BeforeValidator(_set_aside)] = 0.1
    design: Count = 1
    """The number of the network's design."""
    network: NetworkSpec = Field(default_factory=NetworkSpec)
    training: TrainingSpec = Field(default_factory=TrainingSpec)
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 0
    device: Annotated[str, BeforeValidator(device_name)] = "auto"

    @classmethod
    def where_instead(cls, key: str) -> str:
        return " This looks like an experiment's spec, which hydrorun fit runs." if key in ("model", "lags") else ""

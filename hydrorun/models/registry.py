"""Which class implements each model type."""

from typing import Any

from hydrorun.models.base import Model
from hydrorun.models.ffnn import FFNN
from hydrorun.models.linear import Linear
from hydrorun.spec.models import ModelSpec

MODELS: dict[str, type[Model[Any]]] = {
    "ffnn": FFNN,
    "linear": Linear,
}


def create_model(spec: ModelSpec, inputs: int, outputs: int) -> Model[Any]:
    return MODELS[spec.type](spec, inputs, outputs)

"""Which class implements each model type."""

from typing import Any

from hydrorun.models.anfis.model import ANFIS
from hydrorun.models.base import Model
from hydrorun.models.boosting import Boosting
from hydrorun.models.committee import Committee
from hydrorun.models.elm import ELM
from hydrorun.models.ffnn import FFNN
from hydrorun.models.linear import Linear
from hydrorun.models.pretrained import Pretrained
from hydrorun.models.recurrent import Recurrent
from hydrorun.models.stack import Stack
from hydrorun.models.svr import SVR
from hydrorun.spec.models import ModelSpec


class _StackOfAnyModels(Stack):
    """A stack whose members may be of any registered type. It is here so that `stack` need not import this module."""

    def create_model(self, spec: ModelSpec, inputs: int, outputs: int) -> Model[Any]:
        return create_model(spec, inputs, outputs)


MODELS: dict[str, type[Model[Any]]] = {
    "ffnn": FFNN,
    "linear": Linear,
    "anfis": ANFIS,
    "elm": ELM,
    "elman": Recurrent,
    "lstm": Recurrent,
    "gru": Recurrent,
    "svr": SVR,
    "boosting": Boosting,
    "committee": Committee,
    "pretrained": Pretrained,
    "stack": _StackOfAnyModels,
}


def create_model(spec: ModelSpec, inputs: int, outputs: int) -> Model[Any]:
    """An untrained model with so many inputs and outputs."""
    return MODELS[spec.type](spec.settled(inputs), inputs, outputs)

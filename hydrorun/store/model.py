"""Loading a stored run's forecaster. This is the one part of the store that needs torch."""

import json

import safetensors.numpy
from safetensors import SafetensorError

from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.models.device import find_device
from hydrorun.spec.experiment import Spec
from hydrorun.store import layout
from hydrorun.store.run import Run, damaged


def load_forecaster(run: Run, device: str = "cpu") -> Forecaster:
    try:
        description = json.loads((run.folder / layout.MODEL).read_text(encoding="utf-8"))
        arrays = safetensors.numpy.load((run.folder / layout.ARRAYS).read_bytes())
        return Forecaster.restore(Spec.model_validate(description["spec"]), description, arrays, find_device(device))
    except (OSError, ValueError, KeyError, TypeError, SafetensorError):
        raise damaged(run.folder, f"{layout.MODEL} or {layout.ARRAYS} cannot be read") from None

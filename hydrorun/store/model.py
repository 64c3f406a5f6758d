"""Loading a stored run's forecaster. This is the one part of the store that needs torch."""

import json

import safetensors.numpy
from safetensors import SafetensorError

from hydrorun.core.device import find_device
from hydrorun.forecasting.storing import Exported, Restored, restore
from hydrorun.store import layout
from hydrorun.store.run import StoredRun, damaged


def load_model(run: StoredRun, device: str = "cpu") -> Restored:
    """The run's forecaster on a device, with what the run knows of its errors."""
    try:
        description = json.loads(run.checked_bytes(layout.MODEL))
        arrays = safetensors.numpy.load(run.checked_bytes(layout.ARRAYS))
        return restore(Exported(description, arrays), find_device(device))
    except (OSError, ValueError, KeyError, TypeError, SafetensorError):
        raise damaged(run.folder, f"{layout.MODEL} or {layout.ARRAYS} cannot be read") from None

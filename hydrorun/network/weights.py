"""Files of pretrained weights. No torch is needed to read or write one."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import safetensors.numpy
from safetensors import SafetensorError, safe_open

from hydrorun.core.errors import SpecError
from hydrorun.network.design import Design
from hydrorun.network.registry import DESIGNS, find_design
from hydrorun.spec.models import PretrainedSpec

FILE = "weights.safetensors"
_REINSTALL = "Install hydrorun again."
_NAME_OTHERS = (
    "Name a folder that hydrorun pretrain has finished (--resume finishes one), or none for the bundled ones."
)


@dataclass(frozen=True, eq=False)
class StoredWeights:
    path: Path
    arrays: dict[str, np.ndarray]
    design: Design
    seen_until: pd.Timestamp
    """The last date of any river that they were trained on."""


def weights_of(network: PretrainedSpec, section: str = "model") -> StoredWeights:
    """The weights that a spec names, or else its design's bundled ones. `section` is where a spec has these keys."""
    design = find_design(network.design, f"{section}.design")
    weights = read_weights(network.weights or design.bundled_weights, f"{section}.weights")
    if weights.design is not design:
        number = weights.design.number
        raise SpecError(
            f"{section}.weights",
            f"{weights.path} is of design {number}, not {design.number}. Set {section}.design to {number}.",
        )
    return weights


def read_weights(place: Path, key: str = "model.weights") -> StoredWeights:
    """From a folder that `pretrain` wrote, or from its file. `key` is named in any error."""
    path = place / FILE if place.is_dir() else place
    is_bundled = any(path == design.bundled_weights for design in DESIGNS.values())
    remedy = _REINSTALL if is_bundled else _NAME_OTHERS
    if not path.exists():
        raise SpecError(key, f"there is no {path}. {remedy}")
    try:
        with safe_open(path, "np") as file:
            facts = json.loads(file.metadata()["hydrorun"])
        arrays, seen_until = safetensors.numpy.load_file(path), pd.Timestamp(facts["seen_until"])
    except (OSError, SafetensorError, TypeError, KeyError, ValueError):
        raise SpecError(key, f"{path} is damaged, or holds no weights of hydrorun's. {remedy}") from None
    if "checksum" in facts and facts["checksum"] != _checksum(arrays):
        remedy = _REINSTALL if is_bundled else "Restore it from a copy, or pretrain again."
        raise SpecError(key, f"{path} is damaged: its weights have changed since they were written. {remedy}")
    number = facts.get("design", 1)
    if number not in DESIGNS:
        raise SpecError(key, f"{path} was made by a newer hydrorun. Upgrade hydrorun.")
    return StoredWeights(path, arrays, DESIGNS[number], seen_until)


def _checksum(arrays: dict[str, np.ndarray]) -> str:
    return hashlib.sha256(b"".join(arrays[name].tobytes() for name in sorted(arrays))).hexdigest()


def weights_file(design: Design, arrays: dict[str, np.ndarray], facts: dict[str, Any]) -> bytes:
    """The contents of a file of weights, in half precision, which halves the size and changes no score.

    `facts` has their `name`, the number of `rivers`, and `seen_until`, the last date that any of those had.
    """
    halves = {name: array.astype(np.float16) for name, array in arrays.items()}
    facts = {"design": design.number, **facts, "checksum": _checksum(halves)}
    return safetensors.numpy.save(halves, {"hydrorun": json.dumps(facts)})

"""Which class implements each decomposition."""

from typing import Any

from hydrorun.features.decompositions.base import Decomposition
from hydrorun.features.decompositions.ssa import SSA
from hydrorun.features.decompositions.wavelet import Wavelet
from hydrorun.spec.experiment import Spec

METHODS: dict[str, type[Decomposition[Any]]] = {
    "wavelet": Wavelet,
    "ssa": SSA,
}
"""By the name of its section in a spec."""


def methods_of(spec: Spec) -> dict[str, Decomposition[Any]]:
    """The decompositions that a spec asks for, by the names of their sections."""
    return {name: METHODS[name](keys) for name, keys in spec.decompositions.items()}

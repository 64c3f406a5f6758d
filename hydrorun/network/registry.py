"""The network's designs, by number."""

from hydrorun.core.errors import SpecError
from hydrorun.core.wording import listed
from hydrorun.network.design import Design
from hydrorun.network.design1.design import Design1

DESIGNS: dict[int, Design] = {design.number: design for design in [Design1()]}

RECOMMENDED = DESIGNS[1]
"""The design that `init` writes, and that `forecast FILE` uses."""


def find_design(number: int, key: str = "model.design") -> Design:
    """The design with this number, which a spec has at `key`."""
    if number not in DESIGNS:
        raise SpecError(key, f"this hydrorun has no design {number}. Choose {listed(DESIGNS, 'or')}, or upgrade it.")
    return DESIGNS[number]

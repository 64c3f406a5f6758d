"""Snow and soil water by fixed, simple rules. They are inputs, and the network learns how far to trust them."""

import numpy as np

from hydrorun.core.arrays import Array

_MELT = 3.0
"""mm a day for each degree."""
_MOST_SNOW = 1500.0


def snow(rain: Array, temp: Array) -> tuple[Array, Array]:
    """The snow that lies, and the rain and melt that reach the ground, in mm. Rain turns to snow from 2 to −1 °C."""
    falling = rain * ((2 - temp) / 3).clip(0, 1)
    # A store that cannot go below 0 is its running balance, less the lowest that this has been.
    balance = np.cumsum(falling - _MELT * temp.clip(min=0))
    lying = balance - np.minimum.accumulate(np.minimum(balance, 0))
    return lying.clip(max=_MOST_SNOW), (rain - np.diff(lying, prepend=0)).clip(min=0)


def soil(water: Array, demand: Array, capacity: float) -> tuple[Array, Array]:
    """How full a store is, from 0 to 1, and the mm that it lets through: more of the water, the fuller it is."""
    level, levels = 0.5, []
    for gain, kept in zip((water / capacity).tolist(), np.exp(-demand / capacity).tolist(), strict=True):
        level = kept * (level + gain) / (1 + gain * level)
        levels.append(level)
    full = np.array(levels)
    return full, water * full**2

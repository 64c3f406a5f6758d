"""Columns that count or add up, where the others measure."""

import numpy as np

from hydrorun.core.arrays import Array

_LEAST_CHANGES = 30
"""Fewer changes show no pattern."""
_MOST = 0.9
"""The share of a counter's changes that are alike. At the rest it restarts, or passes over rows that were removed."""
_RISES_TO_A_FALL = 4
"""Rain rises about as often as it falls. A running total rises over so many times as often."""


def is_counter(values: Array) -> bool:
    """Whether a column numbers the rows or the time: it rises at every step, or nearly always changes by as much."""
    changes = np.diff(values[np.isfinite(values)])
    if len(changes) < _LEAST_CHANGES:
        return False
    usual = np.median(changes)
    return bool((changes > 0).all() or (usual and np.isclose(changes, usual).mean() >= _MOST))


def is_running_total(rain: Array) -> bool:
    """Whether rain is added up from step to step, and falls only when the sum restarts. It stands still when dry."""
    changes = np.diff(rain[np.isfinite(rain)])
    rises, falls = (changes > 0).sum(), (changes < 0).sum()
    return bool(rises >= _LEAST_CHANGES and rises > _RISES_TO_A_FALL * falls and (changes == 0).mean() > 1 - _MOST)

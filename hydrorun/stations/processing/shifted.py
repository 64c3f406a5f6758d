"""Columns into which a user has moved later values by hand."""

import math
import re

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hydrorun.stations.columns import words
from hydrorun.stations.record import Array, Record

_MOST_STEPS = 24
"""The longest shift that is looked for."""
_COMPARED_STEPS = 3000
"""How many of the latest steps are compared."""
_LEAST_CHANGES = 20
"""A series that bends at fewer steps could match another by chance."""
_SAME = 0.995
"""The cosine between two series' second differences above which one is a copy of the other."""
_LATER = {"tomorrow", "next", "lead", "ahead", "future", "forecast", "fcst", "demain", "manana", "morgen"}
_EARLIER = {"yesterday", "lag", "lagged", "prev", "previous", "before", "hier"}


def holds_later_values(record: Record, name: str, steps: int) -> str | None:
    """Why the column `name` seems to hold later values, judging by the record's first `steps`; else None."""
    if name == record.target:
        return None
    window = slice(max(0, steps - _COMPARED_STEPS), steps)
    bends = np.diff(record.observed[name][window], 2)
    for other in record.observed:
        if other == name or _is_lagged_copy(record, other):
            continue
        if what := _how_copied(bends, record.observed[other][window]):
            return f"it equals {other} {what}"
    if not _LATER.isdisjoint(words(name)) or re.search(r"t ?(\+|plus) ?\d", name):
        return "its name says so"
    return None


def _is_lagged_copy(record: Record, name: str) -> bool:
    """Whether a column is an input that repeats earlier values, which is harmless: it starts late, or says so."""
    starts_late = np.isnan(record.observed[name][0]) and np.isfinite(record.observed[name][-1])
    says_so = not _EARLIER.isdisjoint(words(name)) or re.search(r"t ?- ?\d", name)
    return name != record.target and bool(starts_late or says_so)


def _how_copied(bends: Array, source: Array) -> str | None:
    """Words for the shift or the sum of later `source` values that has these second differences; else None.

    It goes by second differences, for a smooth series is much like itself at any shift.
    """
    if np.count_nonzero(np.nan_to_num(bends)) < _LEAST_CHANGES:
        return None
    later = sliding_window_view(np.append(source[1:], np.full(_MOST_STEPS, np.nan)), len(source))
    total = np.zeros(len(source))
    for shift, moved in enumerate(later, start=1):
        total += moved
        if _are_in_proportion(bends, moved):
            return f"moved up by {shift} {'row' if shift == 1 else 'rows'}"
        if shift > 1 and _are_in_proportion(bends, total):
            return f"summed over the next {shift} rows"
    return None


def _are_in_proportion(bends: Array, series: Array) -> bool:
    """Whether the second differences of a `series` are the `bends` of another, but for their scale."""
    changes = series[1:] - series[:-1]
    other = changes[1:] - changes[:-1]
    shared = np.isfinite(bends + other)
    one, other = bends[shared], other[shared]
    if one.dot(other) <= _SAME * math.sqrt(one.dot(one) * other.dot(other)):
        return False
    return bool(min(np.count_nonzero(one), np.count_nonzero(other)) >= _LEAST_CHANGES)

"""Columns into which a user has moved later values by hand."""

import re
from collections.abc import Iterable

import numpy as np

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
    values = record.observed[name][window]
    for other in record.observed:
        if other != name and not _is_lagged_copy(record, other):
            for what, later in _later_values(record.observed[other][window]):
                if _moves_with(values, later):
                    return f"it equals {other} {what}"
    if not _LATER.isdisjoint(words(name)) or re.search(r"t ?(\+|plus) ?\d", name):
        return "its name says so"
    return None


def _is_lagged_copy(record: Record, name: str) -> bool:
    """Whether a column is an input that repeats earlier values, which is harmless: it starts late, or says so."""
    starts_late = np.isnan(record.observed[name][0]) and np.isfinite(record.observed[name][-1])
    says_so = not _EARLIER.isdisjoint(words(name)) or re.search(r"t ?- ?\d", name)
    return name != record.target and bool(starts_late or says_so)


def _later_values(values: Array) -> Iterable[tuple[str, Array]]:
    """Each series that a user might make of later `values`, by a shift or a sum, after the words for it."""
    total = np.zeros(len(values))
    for shift in range(1, min(_MOST_STEPS, len(values) - 1) + 1):
        later = np.append(values[shift:], np.full(shift, np.nan))
        total = total + later
        yield f"moved up by {shift} {'row' if shift == 1 else 'rows'}", later
        if shift > 1:
            yield f"summed over the next {shift} rows", total


def _moves_with(first: Array, second: Array) -> bool:
    """Whether two series are the same but for scale and offset.

    It goes by second differences, for a smooth series is much like itself at any shift.
    """
    changes = np.diff([first, second], 2)
    changes = changes[:, np.isfinite(changes).all(axis=0)]
    if np.count_nonzero(changes, axis=1).min() < _LEAST_CHANGES:
        return False
    one, other = changes
    return bool(one @ other > _SAME * np.sqrt((one @ one) * (other @ other)))

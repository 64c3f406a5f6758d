"""Numbers such as −999 that stand for a missing value."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hydrorun.core.wording import counted, listed
from hydrorun.stations.columns import Column
from hydrorun.stations.kinds import FLOW, NEVER_NEGATIVE, SIGNED, TINY, kind_by_heading
from hydrorun.stations.parsing.table import Table
from hydrorun.stations.record import Array

Mask = NDArray[np.bool_]

_CODES = (99.0, 99.9, 99.99, 888.0, 999.0, 999.9, 999.99, 8888.0, 9999.0, 9999.9, 9999.99, 99999.0, 999999.0)
"""Numbers that agencies write for a missing value, with either sign."""
_NEGATIVE_CODES = (
    -98.0,
    -99.999,
    -777.0,
    -998.0,
    -999.999,
    -7777.0,
    -9998.0,
    -9999.999,
    -32767.0,
    -32768.0,
    -9999999.0,
)
"""Further codes, which are known only as negative numbers."""
_USUAL_SMALL_CODES = (-1.0, -2.0, -9.0, -9.9, -9.99)
"""In flow or rain that has not been negative, these need no further sign."""
_ROUND = re.compile(r"-([1-9]0*|[09]\.9{2,}|9\.9|(\d)\2{2,})")
"""Negative numbers that someone might choose as a code: -5, -100, -0.99, -9.9, -555."""
_LATEST = 10
"""How many of the latest changes set a series' usual change."""
_JUMP = 3
"""A code is so many times the last value, or so many usual changes below the lowest."""
_JUMP_BELOW_ZERO = 5
"""In a series that has been negative, a code is so many usual changes below the lowest value."""
_JUMP_IN_RANGE = 10
"""The jump that it takes to a code that the river has come near before, and so may really reach in a flood."""


def blank_codes(
    table: Table, column: Column, values: Array, keep: list[float], key: str, kind: str | None = None
) -> list[str]:
    """Blank the codes in `values` but those to `keep`, and return notes on them and on other suspects.

    A code counts from the first row at which it stands far from the real values before it. Later rows have no
    say, or they could change an earlier forecast. `kind` is the column's kind of series, if the spec states it.
    """
    kind = kind or kind_by_heading(column)
    kept = np.isin(values, keep)
    listed_codes = (np.isin(np.abs(values), _CODES) | np.isin(values, _NEGATIVE_CODES)) & ~kept
    blank = np.zeros(len(values), dtype=bool)
    if kind != SIGNED:
        blank = _round_negatives(np.where(listed_codes | kept, np.nan, values), kind == FLOW, column.kind == "rain")
    blank |= _far_codes(np.where(blank, np.nan, values), listed_codes)
    notes = []
    for code in np.unique(values[blank]):
        rows = counted(int((values[blank] == code).sum()), "row")
        signed = " For a target that may be negative, set data.kind to signed." if -98 < code < 0 else ""
        notes.append(
            f"{table.file}: {column.name} is {code:g} in {rows}: taken as missing. If it is real, add "
            f"{key}.keep: [{code:g}].{signed}"
        )
    values[blank] = np.nan
    return notes + _suspect_notes(table, column, np.where(kept, np.nan, values), key, kind)


def _far_codes(values: Array, coded: Mask) -> Mask:
    """Which of the `coded` rows, such as −999 and 9999, are gaps: a code's, from where the series is not near it."""
    real = pd.Series(np.where(coded, np.nan, values)).ffill().fillna(0).to_numpy()
    lowest, highest = np.minimum.accumulate(real), np.maximum.accumulate(real)
    blank = np.zeros(len(values), dtype=bool)
    for code in np.unique(values[coded]):
        if code < 0:
            change = pd.Series(real).diff().abs().where(~coded).ffill().rolling(_LATEST).median().to_numpy()
            is_sudden = real - code > _JUMP_IN_RANGE * change.clip(min=1)
            far = (code < 1.5 * lowest) | ((code < lowest) & is_sudden)
        else:
            jump = np.where(code > 1.5 * highest, _JUMP, _JUMP_IN_RANGE)
            far = (code >= 999) & (code > jump * real)
        has_code = values == code
        blank |= has_code & np.logical_or.accumulate(has_code & far)
    return blank


def _is_round(value: float) -> bool:
    """Whether a value is negative, and so round that it may be a code."""
    return bool(_ROUND.fullmatch(f"{value:.12g}"))


class _Past(NamedTuple):
    """What a series' values that are not round negatives have been like, up to some row."""

    lowest: float
    size: float
    """Their root mean square."""
    change: float
    """The usual change from one to the next, and at least one in their last decimal. Infinite for the first three."""
    decimals: float
    """The most that any has had: 0, 1, or 2 for two or more."""


def _round_negatives(values: Array, is_flow: bool, is_rain: bool) -> Mask:
    """The rows in which a round number such as −1 or −100 is a code: the series did not ease down to it."""
    is_round = np.isin(values, [each for each in np.unique(values[values < 0]) if _is_round(each)])
    blank = np.zeros(len(values), dtype=bool)
    if not is_round.any():
        return blank
    codes: set[float] = set()
    real: set[float] = set()
    for row, past in zip(np.flatnonzero(is_round), _pasts(values, is_round), strict=True):
        value = values[row]
        lowest = min([past.lowest, *real - {value}])
        has_been_negative = lowest < -TINY * past.size
        if has_been_negative:
            is_known = value in codes and (past.decimals > 1 or value < lowest)
            is_far = value < min(-50, 10 * lowest) or lowest - value > _JUMP_BELOW_ZERO * past.change
            blank[row] = is_known or is_far
        else:
            is_repeat = row > 0 and values[row - 1] == value
            is_too_round = past.decimals > 1 or (past.decimals > 0 and is_repeat)
            is_far = lowest - value > _JUMP * past.change or lowest > -10 * value
            is_impossible = is_rain or (is_flow and value in _USUAL_SMALL_CODES)
            blank[row] = value in codes or is_too_round or is_far or is_impossible
        if blank[row]:
            codes.add(value)
        else:
            real.add(value)
    return blank


def _pasts(values: Array, is_round: Mask) -> list[_Past]:
    """For each value that `is_round`, what the other values before it were like.

    Those that open the file, where nothing is ever forecast, are judged by the first few others.
    """
    rows = np.flatnonzero(np.isfinite(values) & ~is_round)
    plain = pd.Series(values[rows] if len(rows) else [0.0])
    size = (plain**2).expanding().mean() ** 0.5
    decimals = ((plain != plain.round()).astype(int) + (plain != plain.round(1))).cummax()
    change = plain.diff().abs().rolling(_LATEST, min_periods=3).median().fillna(np.inf)
    so_far = np.column_stack([plain.cummin(), size, np.maximum(change, 0.1**decimals), decimals])
    last = np.searchsorted(rows, np.flatnonzero(is_round)) - 1
    last[last < 0] = min(_LATEST, len(plain)) - 1
    return [_Past(*facts) for facts in so_far[last]]


def _suspect_notes(table: Table, column: Column, values: Array, key: str, kind: str | None) -> list[str]:
    """A note on values that stay but may be codes: a few unexpected negatives, or a largest value such as 999."""
    suspects: list[float] = []
    negative = np.unique(values[values < 0]).tolist()
    are_few = len(negative) <= 3 and (values >= 0).any()
    if are_few and (kind in NEVER_NEGATIVE or (kind is None and all(map(_is_round, negative)))):
        suspects += negative
    largest = np.fmax.reduce(values)
    if largest in _CODES and (largest >= 999 or (values == largest).sum() > 1):
        suspects.append(float(largest))
    if not suspects:
        return []
    rows = np.flatnonzero(np.isin(values, suspects))
    shown = [f"{value:g}" for value in suspects]
    return [
        f"{table.file}, line {table.lines[rows[0]]}: {column.name} is {listed(shown, 'or')} in "
        f"{counted(len(rows), 'row')}, used as written. If that is a code for a missing value, add "
        f"{key}.missing: [{', '.join(shown)}]."
    ]

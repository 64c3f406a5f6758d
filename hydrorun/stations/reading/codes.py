"""Numbers such as −999 that stand for a missing value."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hydrorun.core.wording import counted, listed
from hydrorun.stations.columns import Column
from hydrorun.stations.kinds import FLOW, SIGNED, TINY, kind_by_heading
from hydrorun.stations.parsing.table import Table
from hydrorun.stations.record import Array

Mask = NDArray[np.bool_]

_CODES = (99.0, 99.9, 99.99, 888.0, 999.0, 999.9, 999.99, 8888.0, 9999.0, 9999.9, 9999.99, 99999.0, 999999.0)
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
_USUAL_SMALL_CODES = (-1.0, -2.0, -9.0, -9.9, -9.99)
"""In flow or rain that has not been negative, these need no further sign."""
_ROUND = re.compile(r"-([1-9]0*|[09]\.9{2,}|9\.9|(\d)\2{2,})")
_LATEST = 10
_JUMP = 3
_JUMP_BELOW_ZERO = 5
_JUMP_IN_RANGE = 10
"""For a code that the river has come near before, and so may really reach in a flood."""


def blank_codes(
    table: Table, column: Column, values: Array, keep: list[float], key: str, kind: str | None = None
) -> list[str]:
    """Blank the codes in `values` but those to `keep`, and return notes on them and on other suspects.

    A code counts from the first row at which it stands far from the real values before it. Later rows have no
    say, or they could change an earlier forecast. `kind` is the column's kind of series, if the spec states it.
    """
    kind, kept = kind or kind_by_heading(column), np.isin(values, keep)
    listed_codes = (np.isin(np.abs(values), _CODES) | np.isin(values, _NEGATIVE_CODES)) & ~kept
    blank = np.zeros(len(values), dtype=bool)
    if kind != SIGNED:
        blank = _round_negatives(np.where(listed_codes | kept, np.nan, values), kind == FLOW, column.kind == "rain")
    blank |= _far_codes(np.where(blank, np.nan, values), listed_codes)
    notes = []
    for code in np.unique(values[blank]):
        rows = counted(int((values[blank] == code).sum()), "row")
        signed = " For a target that may be negative, set data.kind to signed." * bool(-98 < code < 0)
        notes.append(
            f"{table.file}: {column.name} is {code:g} in {rows}: taken as missing. If it is real, add "
            f"{key}.keep: [{code:g}].{signed}"
        )
    values[blank] = np.nan
    return notes + _suspects(table, column, np.where(kept, np.nan, values), key, kind)


def _far_codes(values: Array, coded: Mask) -> Mask:
    """Those of the `coded` rows, such as −999 and 9999, that the series is not near."""
    real = pd.Series(np.where(coded, np.nan, values)).ffill().fillna(0).to_numpy()
    lowest, highest = np.minimum.accumulate(real), np.maximum.accumulate(real)
    blank = np.zeros(len(values), dtype=bool)
    for code in np.unique(values[coded]):
        jump = np.where(code > 1.5 * highest, _JUMP, _JUMP_IN_RANGE)
        far = (code >= 999) & (code > jump * real)
        if code < 0:
            change = pd.Series(real).diff().abs().where(~coded).ffill().rolling(_LATEST).median().to_numpy()
            far = (code < 1.5 * lowest) | ((code < lowest) & (real - code > _JUMP_IN_RANGE * change.clip(min=1)))
        blank |= (values == code) & np.logical_or.accumulate((values == code) & far)
    return blank


def _round_negatives(values: Array, is_flow: bool, is_rain: bool) -> Mask:
    """Where a round number such as −1 or −100 is a code: the series did not ease down to it."""
    is_round = np.isin(values, [each for each in np.unique(values[values < 0]) if _ROUND.fullmatch(f"{each:.12g}")])
    rows, blank = np.flatnonzero(is_round), np.zeros(len(values), dtype=bool)
    if not len(rows):
        return blank
    codes, real = set[float](), set[float]()
    for row, (lowest, size, change, decimals) in zip(rows, _before(values, is_round), strict=True):
        value = values[row]
        lowest = min([lowest, *real - {value}])
        if lowest < -TINY * size:
            is_known = value in codes and (decimals > 1 or value < lowest)
            blank[row] = is_known or value < min(-50, 10 * lowest) or lowest - value > _JUMP_BELOW_ZERO * change
        else:
            is_repeat = row > 0 and values[row - 1] == value
            is_far = lowest - value > _JUMP * change or lowest > -10 * value
            stands_out = decimals > 1 or (decimals > 0 and is_repeat) or is_far
            blank[row] = value in codes or stands_out or is_rain or (is_flow and value in _USUAL_SMALL_CODES)
        (codes if blank[row] else real).add(value)
    return blank


def _before(values: Array, is_round: Mask) -> Array:
    """For each round value, the other values so far: their lowest, their size, their usual change, and their decimals.

    Those that open the file, where nothing is ever forecast, are judged by the first few others.
    """
    rows = np.flatnonzero(np.isfinite(values) & ~is_round)
    plain = pd.Series(values[rows] if len(rows) else [0.0])
    decimals = ((plain != plain.round()).astype(int) + (plain != plain.round(1))).cummax()
    change = plain.diff().abs().rolling(_LATEST, min_periods=3).median().fillna(np.inf)
    facts = [plain.cummin(), (plain**2).expanding().mean() ** 0.5, np.maximum(change, 0.1**decimals), decimals]
    last = np.searchsorted(rows, np.flatnonzero(is_round)) - 1
    return np.column_stack(facts)[np.where(last < 0, min(_LATEST, len(plain)) - 1, last)]


def _suspects(table: Table, column: Column, values: Array, key: str, kind: str | None) -> list[str]:
    """A few distinct negative values where none are expected, and a largest value that looks like a code."""
    negative = np.unique(values[values < 0])
    is_suspect = kind == FLOW or (kind is None and all(_ROUND.fullmatch(f"{each:.12g}") for each in negative[:4]))
    suspects = negative.tolist() if is_suspect and len(negative) <= 3 and (values >= 0).any() else []
    largest = np.fmax.reduce(values)
    if largest in _CODES and (largest >= 999 or (values == largest).sum() > 1):
        suspects.append(float(largest))
    if not suspects:
        return []
    rows, shown = np.flatnonzero(np.isin(values, suspects)), [f"{value:g}" for value in suspects]
    return [
        f"{table.file}, line {table.lines[rows[0]]}: {column.name} is {listed(shown, 'or')} in "
        f"{counted(len(rows), 'row')}, used as written. If that is a code for a missing value, add "
        f"{key}.missing: [{', '.join(shown)}]."
    ]

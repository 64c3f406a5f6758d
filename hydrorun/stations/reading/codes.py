"""Numbers such as −999 that stand for a missing value."""

import numpy as np
import pandas as pd

from hydrorun.spec.errors import counted, listed
from hydrorun.stations.columns import Column, suggests
from hydrorun.stations.parsing.table import Table
from hydrorun.stations.record import Array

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
_SMALL_CODES = (-1.0, -2.0, -9.0, -9.9, -9.99)
"""Codes only in flow or rain that has not been negative before."""
_JUMP = 3
_JUMP_IN_RANGE = 10
"""For a code that the river has come near before, and so may really reach in a flood."""


def blank_codes(table: Table, column: Column, values: Array, keep: list[float], key: str) -> list[str]:
    """Blank the codes in `values` but those to `keep`, and return notes on them and on other suspects.

    A code counts from the first row at which it stands far from the real values before it. Later rows have no
    say, or they could change an earlier forecast.
    """
    coded = np.isin(np.abs(values), _CODES) | np.isin(values, _NEGATIVE_CODES)
    coded |= np.isin(values, _SMALL_CODES) & (column.kind in ("flow", "rain") or suggests(column.name, "elsewhere"))
    coded &= ~np.isin(values, keep)
    real = pd.Series(np.where(coded, np.nan, values)).ffill().fillna(0).to_numpy()
    lowest, highest = np.minimum.accumulate(real), np.maximum.accumulate(real)
    notes = []
    for code in np.unique(values[coded]):
        jump = np.where(code > 1.5 * highest, _JUMP, _JUMP_IN_RANGE)
        far = code < 1.5 * lowest if code < 0 else (code >= 999) & (code > jump * real)
        far = lowest >= 0 if code in _SMALL_CODES else far
        blank = (values == code) & np.logical_or.accumulate((values == code) & far)
        if blank.any():
            values[blank] = np.nan
            rows = counted(int(blank.sum()), "row")
            remedy = f" If it is real, add {key}.keep: [{code:g}]." * bool(code > 0)
            notes.append(f"{table.file}: {column.name} is {code:g} in {rows}: taken as missing.{remedy}")
    return notes + _suspects(table, column, np.where(np.isin(values, keep), np.nan, values), key)


def _suspects(table: Table, column: Column, values: Array, key: str) -> list[str]:
    """A few distinct negative values of flow or rain, and a largest value that looks like a code."""
    negative = np.unique(values[values < 0])
    suspects = negative.tolist() if column.kind in ("flow", "rain") and len(negative) <= 3 else []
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

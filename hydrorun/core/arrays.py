"""Array types, and reading a series at the steps before each issue time."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Array = NDArray[np.float64]
Index = NDArray[np.int64]
Mask = NDArray[np.bool_]
State = dict[str, np.ndarray]
Terms = tuple[tuple[str, int], ...]
"""Pairs of a part of a series, or a sum of parts, and a lag."""

_CHUNK_VALUES = 2_000_000


def chunks(rows: int, width: int) -> Iterator[slice]:
    """Slices of rows, each small enough to hold in memory at `width` values a row."""
    size = max(1, _CHUNK_VALUES // width)
    return (slice(start, min(start + size, rows)) for start in range(0, rows, size))


def at(values: Array, steps: Index) -> Array:
    """The values at `steps`, NaN outside the record."""
    inside = (steps >= 0) & (steps < len(values))
    return np.where(inside, values[np.clip(steps, 0, len(values) - 1)], np.nan)


def lagged(values: Array, issues: Index, lags: list[int], ahead: Array | None = None) -> Array:
    """One row for each issue time and one column for each lag.

    `ahead` continues the series past each issue time, one column a step. Lags then count back from its end.
    """
    shift = 0 if ahead is None else ahead.shape[1]
    result = np.empty((len(issues), len(lags)))
    for i, lag in enumerate(lags):
        if ahead is not None and lag < shift:
            result[:, i] = ahead[:, shift - 1 - lag]
        else:
            result[:, i] = at(values, issues + shift - lag)
    return result


def filtered(values: Array, issues: Index, bank: Array, ahead: Array | None = None) -> Array:
    """Each column of `bank` applied to the window that ends at each issue time, or at the end of `ahead`.

    The bank's last row weighs the newest value. A window that holds a gap gives NaN.
    """
    width = len(bank)
    windows = sliding_window_view(np.concatenate([np.full(width - 1, np.nan), values]), width)
    result = np.empty((len(issues), bank.shape[1]))
    for rows in chunks(len(issues), width):
        window = windows[issues[rows]]
        if ahead is not None:
            window = np.concatenate([window, ahead[rows]], axis=1)[:, -width:]
        result[rows] = np.nan_to_num(window) @ bank
        result[rows][np.isnan(window).any(axis=1)] = np.nan
    return result


def nested(prefix: str, state: State) -> State:
    """The arrays with `prefix/` before each name, so that several states can be stored as one."""
    return {f"{prefix}/{name}": array for name, array in state.items()}


def below(prefix: str, state: State) -> State:
    """The arrays whose names begin with `prefix/`, without that. It undoes `nested`."""
    return {name.removeprefix(f"{prefix}/"): array for name, array in state.items() if name.startswith(f"{prefix}/")}

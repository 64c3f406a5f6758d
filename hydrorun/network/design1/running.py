"""Statistics of a series up to each step. Missing values are passed over."""

import numpy as np
import pandas as pd

from hydrorun.core.arrays import Array


def earlier(values: Array, steps: int) -> Array:
    """The series so many steps before; NaN at its start."""
    return np.concatenate([np.full(min(steps, len(values)), np.nan), values[: max(0, len(values) - steps)]])


def carried(values: Array) -> tuple[Array, Array]:
    """The last value present, and how many steps old that is."""
    steps = np.arange(len(values))
    last = np.maximum.accumulate(np.where(np.isfinite(values), steps, 0))
    return values[last], (steps - last).astype(np.float64)


def mean_so_far(values: Array) -> Array:
    present = np.isfinite(values)
    return np.asarray(np.cumsum(np.where(present, values, 0)) / np.maximum(np.cumsum(present), 1))


def correlation_so_far(first: Array, second: Array) -> Array:
    """The correlation of two series over the steps up to each, where both have a value."""
    both = np.isfinite(first + second)
    first, second = np.where(both, first, np.nan), np.where(both, second, np.nan)
    one, other = mean_so_far(first), mean_so_far(second)
    spreads = (mean_so_far(first * first) - one * one) * (mean_so_far(second * second) - other * other)
    return ratio(mean_so_far(first * second) - one * other, np.sqrt(spreads.clip(min=0))).clip(-1, 1)


def smoothed(values: Array, steps: float) -> Array:
    """A mean whose weights fade over so many steps."""
    return np.asarray(pd.Series(values).ewm(alpha=1 / steps).mean().fillna(0))


def lowest(values: Array, steps: int) -> Array:
    """The lowest of the last so many values at each step. A missing one counts as 0."""
    return np.asarray(pd.Series(np.nan_to_num(values)).rolling(steps, min_periods=1).min())


def ratio(top: Array, bottom: Array) -> Array:
    """`top` over `bottom`, and 0 where `bottom` is not above 0."""
    return np.asarray(np.divide(top, bottom, out=np.zeros(len(top)), where=bottom > 0))

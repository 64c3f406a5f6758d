"""The yearly cycle of a series, from training data."""

import numpy as np
import pandas as pd

from hydrorun.core.arrays import Array, Index
from hydrorun.stations.step import Step

_HALF_WINDOW_DAYS = 15


def seasons_in_a_year(step: Step) -> int:
    return 12 * step.parts if step.months else 366


def season_of(times: pd.DatetimeIndex, step: Step) -> Index:
    """The month, or the part of one, from 0 for steps in months; else the day of a leap year (0 to 365)."""
    if step.months:
        return step.ticks(times) % seasons_in_a_year(step)
    skipped = ~times.is_leap_year & (times.month > 2)
    return np.asarray(times.day_of_year - 1 + skipped, dtype=np.int64)


def seasonal_mean(values: Array, seasons: Index, step: Step) -> Array:
    """The mean of each month, or of the 31 days around each day of the year.

    A season without values takes the overall mean.
    """
    present = np.isfinite(values)
    count, half = seasons_in_a_year(step), 0 if step.months else _HALF_WINDOW_DAYS

    def pooled(weights: Array | None) -> Array:
        totals = np.bincount(seasons[present], weights, minlength=count).astype(np.float64)
        return np.convolve(np.pad(totals, half, mode="wrap"), np.ones(2 * half + 1), mode="valid")

    counts = pooled(None)
    return np.where(counts > 0, pooled(values[present]) / np.maximum(counts, 1), values[present].mean())

"""Finding the floods in a series of observations."""

import numpy as np
from numpy.typing import NDArray

from hydrorun.scoring.metrics import Array

Index = NDArray[np.int64]


def annual_peaks(observed: Array, years: NDArray[np.integer]) -> Index:
    """The position of each calendar year's highest observation. `years` has the year of each observation."""
    order = np.lexsort((-observed, years))  # by year, and within a year from the highest down
    _, first_of_each_year = np.unique(years[order], return_index=True)
    return order[first_of_each_year]


def peak_threshold(observed: Array, years: NDArray[np.integer]) -> float | None:
    """A third of the mean annual peak: the level above which PFC counts a step. None without observations."""
    if not len(observed):
        return None
    return float(observed[annual_peaks(observed, years)].mean() / 3)


def largest_floods(observed: Array, steps: Index, count: int, separation: int) -> Index:
    """The positions of up to `count` peaks, highest first. A peak is the top of the `separation` steps on each side.

    `steps` has the number of each observation's step. They rise, and may have gaps.
    """
    peaks: list[int] = []
    outranked = np.zeros(len(observed), dtype=bool)
    for row in np.argsort(-observed, kind="stable"):
        if len(peaks) == count:
            break
        if not outranked[row]:
            peaks.append(int(row))
        first, stop = np.searchsorted(steps, [steps[row] - separation, steps[row] + separation + 1])
        outranked[first:stop] = True
    return np.array(peaks, dtype=np.int64)

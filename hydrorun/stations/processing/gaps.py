"""Runs of missing values: reporting them, and filling them from the past."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hydrorun.core.wording import counted
from hydrorun.stations.record import Array, Record
from hydrorun.stations.step import iso


def runs(mask: np.ndarray) -> list[tuple[int, int]]:
    """The start and the stop of each run of true values."""
    edges = np.flatnonzero(np.diff(np.concatenate([[False], mask, [False]]))).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def unbroken(values: Array, steps: int) -> NDArray[np.bool_]:
    """For each step, whether it and the steps before it make `steps` values without a gap."""
    missing = np.concatenate([[0], np.cumsum(np.isnan(values))])
    result = np.zeros(len(values), dtype=bool)
    result[steps - 1 :] = missing[steps:] == missing[:-steps]
    return result


def fill(values: Array, steps: int, total: bool = False) -> Array:
    """Fill the first `steps` of every gap with the last value before it, or with 0 for a total.

    Long gaps have their start filled too, because how long a gap will last is not known while it does.
    """
    if steps == 0:
        return values
    carried = np.array(pd.Series(values).ffill(limit=min(steps, len(values))), dtype=np.float64)
    if total:
        carried[np.isnan(values) & np.isfinite(carried)] = 0.0
    return carried


def describe_gaps(record: Record, name: str) -> str | None:
    """A sentence or two on a column's gaps and how far they are filled; None if it has none."""
    missing = np.isnan(record.observed[name])
    if not missing.any():
        return None
    gaps = runs(missing)
    start, stop = max(gaps, key=lambda gap: gap[1] - gap[0])
    filled = int((missing & np.isfinite(record.inputs(name))).sum())
    longest = f"; the longest is {record.step.span(stop - start)}" if len(gaps) > 1 else ""
    text = (
        f"{name} is missing for {record.step.span(int(missing.sum()))} ({missing.mean():.1%}) in "
        f"{counted(len(gaps), 'gap')}{longest} from {iso(record.times[start])}."
    )
    if filled:
        text += f" As an input, it is filled from the past for {record.step.span(filled)}."
    return text


def gap_around(values: np.ndarray, step: int) -> range:
    """The whole run of missing values that holds this step."""
    present = np.flatnonzero(np.isfinite(values))
    place = int(np.searchsorted(present, step))
    start = present[place - 1] + 1 if place else 0
    stop = present[place] if place < len(present) else len(values)
    return range(start, stop)

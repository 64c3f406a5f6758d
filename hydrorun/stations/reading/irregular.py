"""Readings at irregular times, as from a logger that writes when the level changes, to one value a period."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hydrorun.stations.cells.numbers import BadCell
from hydrorun.stations.record import Array
from hydrorun.stations.step import Step, iso

_ADVISED = [Step.parse(name) for name in ("5min", "10min", "15min", "30min", "1h", "3h", "6h", "1D", "7D", "1MS")]
"""The steps that may be advised for irregular times, shortest first."""
_FEW = 0.05
"""The share of rows, or of intervals between them, that counts as a few strays."""


def advised_step(times: pd.DatetimeIndex) -> Step:
    """The shortest usual step of which nearly every period would hold one of these times."""
    apart = np.quantile(np.diff(Step(1).ticks(times)), 1 - _FEW, method="lower")
    return next((step for step in _ADVISED if step.seconds >= apart), _ADVISED[-1])


def is_uneven(times: pd.DatetimeIndex, step: Step) -> bool:
    """Whether no interval between the times holds for even half of them."""
    counts = np.unique(np.diff(step.ticks(times)), return_counts=True)[1]
    return bool(2 * counts.max() < counts.sum())


def irregular_times(times: pd.DatetimeIndex, step: Step, off: NDArray[np.bool_]) -> BadCell:
    """The refusal of times of which some are `off` the step."""
    row = int(off.argmax())
    advised = advised_step(times)
    remedy = f"set data.resample to {advised.key}, for the mean over each {advised.noun}"
    if off.mean() <= _FEW:
        problem = (
            f"{iso(times[row])} does not fit the {step.name} step of the other rows ({off.sum():,} of {len(off):,} do "
            f"not). Correct or remove such rows; or if the times are irregular, {remedy}."
        )
    else:
        problem = f"the times are irregular from {iso(times[row])} on. To put them on a step, {remedy}."
    return BadCell(row, problem, {"data.resample": advised.key})


def period_values(times: pd.DatetimeIndex, values: Array, edges: pd.DatetimeIndex, total: bool) -> Array:
    """For each period between two `edges`, the sum of a total or the mean over time; NaN without a reading.

    The series runs straight from one reading to the next. From a period's last reading to its end it stays level,
    so that nothing later has a say; so it does up to the first reading after an empty period.
    """
    present = np.isfinite(values)
    values = values[present]
    seconds = Step(1).ticks(times)[present]
    bounds = Step(1).ticks(edges)
    firsts = np.searchsorted(seconds, bounds)  # the first reading from each edge on
    held = np.flatnonzero(np.diff(firsts))  # the periods that hold a reading
    result = np.full(len(edges) - 1, np.nan)
    if not len(held):
        return result
    period = np.searchsorted(bounds, seconds, side="right")  # of each reading, from 1; 0 is before the first edge
    if total:
        result[held] = np.bincount(period, values)[held + 1]
        return result

    first, last = firsts[held], firsts[held + 1] - 1
    start, end = bounds[held], bounds[held + 1]
    is_led_up_to = (first > 0) & (period[first - 1] == held)
    at_start = np.where(is_led_up_to, np.interp(start, seconds, values), values[first])
    area_before = (seconds[first] - start) * (at_start + values[first]) / 2
    area_after = (end - seconds[last]) * values[last]
    trapezoids = np.diff(seconds) * (values[1:] + values[:-1]) / 2 * (np.diff(period) == 0)
    area_between = np.bincount(period[:-1], trapezoids, minlength=len(bounds))[held + 1]
    result[held] = (area_before + area_after + area_between) / (end - start)
    return result

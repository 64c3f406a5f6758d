"""Finding the regular step on which a file's times lie."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hydrorun.stations.cells.numbers import BadCell
from hydrorun.stations.step import DAY, HOUR, Step, iso

MAX_STEPS = 20_000_000
_FAR_STEPS = 100


def infer_step(times: pd.DatetimeIndex) -> tuple[Step, pd.DatetimeIndex]:
    """The step of sorted, distinct times, and the label of each: its month, its day, or the time itself."""
    seconds = Step(1).ticks(times)
    usual = _usual(np.diff(seconds))
    if usual >= 28 * DAY and (usual % (7 * DAY) or not _all_multiples(seconds, usual)):
        months = Step(1, months=True).ticks(times)
        labels = pd.DatetimeIndex(months.astype("datetime64[M]").astype("datetime64[s]"))
        fixed = _all_multiples(seconds, usual) and (np.diff(months) != _usual(np.diff(months))).any()
        if not fixed or times.day.nunique() == 1:
            return Step(_unit(months), months=True), labels
    days = times.normalize()
    if usual >= 20 * HOUR and days.is_unique and not _all_multiples(seconds, _unit(seconds)):
        return Step(_unit(Step(1).ticks(days))), days  # read once a day, at varying hours
    return Step(_unit(seconds)), times


def _usual(differences: NDArray[np.int64]) -> int:
    sizes, counts = np.unique(differences, return_counts=True)
    return int(sizes[counts.argmax()])


def _all_multiples(ticks: NDArray[np.int64], size: int) -> bool:
    return not (np.diff(ticks) % size).any()


def _unit(ticks: NDArray[np.int64]) -> int:
    """The commonest difference; or the smallest, when that is common too and divides all the others."""
    differences = np.diff(ticks)
    differences = differences[differences > 0] if differences.any() else np.ones(1, dtype=np.int64)
    smallest = int(differences.min())
    if np.mean(differences == smallest) >= 0.1 and _all_multiples(ticks, smallest):
        return smallest
    return _usual(differences)


def positions(step: Step, labels: pd.DatetimeIndex, times: pd.DatetimeIndex) -> NDArray[np.int64]:
    """The place of each row on the grid that starts at the first."""
    ticks = step.ticks(labels)
    off = (ticks % step.size != _usual(ticks % step.size)) | labels.duplicated()
    if off.any():
        row = int(off.argmax())
        raise BadCell(
            row,
            f"{iso(times[row])} does not fit the {step.name} step of the other rows ({off.sum():,} of "
            f"{len(off):,} do not). Correct or remove such rows, or keep to one step with data.start and "
            "data.end.",
        )
    places: NDArray[np.int64] = (ticks - ticks[0]) // step.size
    row = int(np.diff(places).argmax()) + 1
    jump = places[row] - places[row - 1]
    if min(row, len(places) - row) == 1 and jump > max(_FAR_STEPS, places[-1] - jump):
        stray = row - 1 if row == 1 else row
        raise BadCell(
            stray, f"{iso(times[stray])} lies {step.span(jump)} from the nearest other date. Correct the date."
        )
    if places[-1] >= MAX_STEPS:
        raise BadCell(
            row,
            f"the dates jump from {iso(times[row - 1])} to {iso(times[row])}, and span more than "
            f"{step.span(MAX_STEPS)}. Correct the date, or set data.start and data.end.",
        )
    return places

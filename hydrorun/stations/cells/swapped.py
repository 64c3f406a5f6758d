"""A spreadsheet that is set to another country reads days up to the 12th as months, and leaves the other dates."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrorun.stations.cells.clocks import is_all_midnight

SWAPPED = (
    "the dates are in order only if day and month change places wherever both are 12 or less, as a spreadsheet makes "
    "them do on import. They were changed back."
)
"""The note for dates that were mended."""
_FEWEST_SWAPPED = 3
"""How many days must have been swapped, for a stretch of a column to be mended alone."""


class Reading(NamedTuple):
    """One way to read a column of dates."""

    times: pd.DatetimeIndex
    is_swapped: bool
    """Whether days and months had to be changed back."""


def swapped_back(times: pd.DatetimeIndex) -> pd.DatetimeIndex | None:
    """The times with day and month exchanged wherever both are 12 or less, if that mends them. Else None.

    It mends them if only so are they in order, or if years of months had become days of January. Successive days are
    also mended if only a stretch of them was swapped.
    """
    if _in_order(times) and not _are_months_as_days_of_january(times):
        return None
    is_ambiguous = times.day <= 12
    fields = {
        "year": times.year,
        "month": np.where(is_ambiguous, times.day, times.month),
        "day": np.where(is_ambiguous, times.month, times.day),
    }
    days = pd.DatetimeIndex(pd.to_datetime(pd.DataFrame(fields)))
    time_of_day = times - times.normalize()
    mended = (days + time_of_day).as_unit("s")
    if _in_order(mended):
        return mended
    if _in_order(times):
        return None
    if (is_swapped := _swapped_among_days(times, mended)) is not None:
        return times.where(~is_swapped, mended)
    if (is_swapped := _swapped_among_days(times[::-1], mended[::-1])) is not None:
        return times.where(~is_swapped[::-1], mended)
    return None


def _swapped_among_days(times: pd.DatetimeIndex, exchanged: pd.DatetimeIndex) -> np.ndarray | None:
    """Which of the times must be taken with day and month `exchanged`, for their days to rise. None if none will do.

    From the first day that cannot be mistaken, each takes the reading that is nearest to its neighbour. So that a
    misplaced row is not mended, several days must change, and each must then adjoin another.
    """
    written, other = (each.to_numpy().astype("datetime64[D]").astype(int).tolist() for each in (times, exchanged))
    sure = next((row for row in range(len(written)) if written[row] == other[row]), None)
    if sure is None:
        return None
    days = list(written)
    for rows, direction in ((range(sure + 1, len(days)), 1), (range(sure - 1, -1, -1), -1)):
        for row in rows:
            neighbour = days[row - direction]
            fitting = [day for day in (written[row], other[row]) if direction * (day - neighbour) >= 0]
            if not fitting:
                return None
            days[row] = min(fitting) if direction > 0 else max(fitting)
    changed = {day for day, before in zip(days, written, strict=True) if day != before}
    present = set(days)
    if len(changed) < _FEWEST_SWAPPED or any(present.isdisjoint((day - 1, day + 1)) for day in changed):
        return None
    return np.asarray(np.array(days) != written)


def only_one_in_order(readings: list[pd.DatetimeIndex]) -> Reading | None:
    """Of several readings of a column, the one that is in order, as it is or swapped back.

    None if none is in order, or if two are and disagree. Of two that agree, one that needed no swap is preferred.
    """
    as_read, swapped = [], []
    for times in readings:
        if times.hasnans:
            continue
        mended = swapped_back(times)
        if mended is not None:
            swapped.append(Reading(mended, is_swapped=True))
        elif _in_order(times):
            as_read.append(Reading(times, is_swapped=False))
    found = as_read + swapped
    if found and all(each.times.equals(found[0].times) for each in found):
        return found[0]
    return None


def _in_order(times: pd.DatetimeIndex) -> bool:
    """Whether the days of the times never fall, or never rise. The hours have no say, since a clock may go back."""
    days = times.normalize()
    return days.is_monotonic_increasing or days.is_monotonic_decreasing


def _are_months_as_days_of_january(times: pd.DatetimeIndex) -> bool:
    """Whether the times are only days up to 12 January, in three or more years, as swapped monthly dates are."""
    is_early_january = (times.month == 1).all() and times.day.max() == 12
    return bool(is_early_january) and times.year.nunique() > 2 and is_all_midnight(times)

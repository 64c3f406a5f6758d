"""Finding the regular step on which a file's times lie. A tick is a time as a whole number of seconds or months."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hydrorun.stations.cells.numbers import BadCell
from hydrorun.stations.step import DAY, HOUR, Step, iso

Ticks = NDArray[np.int64]

MAX_STEPS = 20_000_000
"""How many steps a record may span."""
_FAR_STEPS = 100
"""A first or last date that lies no more steps than this from its neighbour is never taken for a mistyped one."""
_LOGGER_MINUTES = np.array([1, 2, 3, 5, 6, 10, 12, 15, 20, 30, 60, 120, 180, 240, 360, 480, 720, 1440])
"""The steps to which loggers are set."""
_JITTER = 0.2
"""The share of a step by which a logger's stamp may be early or late."""
_COMMON = 0.1
"""The share of the differences between times that the smallest must have, to be taken for the step."""
_SECOND = Step(1)
_MONTH = Step(1, months=True)


class Grid(NamedTuple):
    """How some times lie on a regular step."""

    step: Step
    labels: pd.DatetimeIndex
    """For each time: its month, its day, or the time that was meant."""


def infer_step(times: pd.DatetimeIndex) -> Grid:
    """The step of two or more sorted, distinct times, and the label of each."""
    seconds = _SECOND.ticks(times)
    usual = _commonest(np.diff(seconds))
    if by_calendar := _parts_of_months(times, seconds, usual) or _whole_months(times, seconds, usual):
        return by_calendar
    size = _step_size(seconds)
    if _all_multiples(seconds, size):
        return Grid(Step(size), times)
    days = times.normalize()
    if usual >= 20 * HOUR and days.is_unique:  # read once a day, at varying hours
        return Grid(Step(_step_size(_SECOND.ticks(days))), days)
    return _without_jitter(seconds) or Grid(Step(size), times)


def _parts_of_months(times: pd.DatetimeIndex, seconds: Ticks, usual: int) -> Grid | None:
    """Dekads or half-months, each stamped with its first day, its last, or one between. None for other times.

    `seconds` are the times as ticks, and `usual` is the commonest difference between those.
    """
    if not 7 * DAY < usual < 17 * DAY or _all_multiples(seconds, usual):
        return None
    step = Step(1, months=True, parts=3 if usual < 13 * DAY else 2)
    days_of_month = set(np.minimum(times.day, 28))  # the last days of all months count as one
    if len(days_of_month) != step.parts:
        return None
    if 1 in days_of_month:  # beside the 1st, the 15th starts a half-month
        times = times + pd.Timedelta(days=1)
    ticks = step.ticks(times)
    return Grid(step, step.times(ticks)) if (np.diff(ticks) > 0).all() else None


def _whole_months(times: pd.DatetimeIndex, seconds: Ticks, usual: int) -> Grid | None:
    """A step of one or more calendar months. None for a shorter step, or a fixed one such as 4 weeks or 30 days.

    `seconds` are the times as ticks, and `usual` is the commonest difference between those.
    """
    if usual < 28 * DAY:
        return None
    months = _MONTH.ticks(times)
    if _all_multiples(seconds, usual):
        is_whole_weeks = usual % (7 * DAY) == 0
        drifts_through_months = len(set(np.diff(months))) > 1 and times.day.nunique() > 1
        if is_whole_weeks or drifts_through_months:
            return None
    return Grid(Step(_step_size(months), months=True), _MONTH.times(months))


def _without_jitter(seconds: Ticks) -> Grid | None:
    """A logger's usual step, if each of these times in seconds is near a time of its own on it. Else None.

    Round times are tried first, and then those that lie a whole number of minutes after them.
    """
    median = np.median(np.diff(seconds))
    size = 60 * int(_LOGGER_MINUTES[np.abs(np.log(60 * _LOGGER_MINUTES / median)).argmin()])
    # A mean on a circle, on which a stamp just before a round time is near one just after it.
    mean_offset = np.angle(np.exp(2j * np.pi * (seconds % size) / size).mean()) * size / (2 * np.pi)
    for offset in (0, 60 * round(mean_offset / 60)):
        meant = np.rint((seconds - offset) / size).astype(np.int64) * size + offset
        if np.abs(seconds - meant).max() <= _JITTER * size and np.diff(meant).min() > 0:
            return Grid(Step(size), _SECOND.times(meant))
    return None


def _commonest(values: Ticks) -> int:
    """The value that occurs most often; of several, the smallest."""
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[counts.argmax()])


def _all_multiples(ticks: Ticks, size: int) -> bool:
    """Whether every difference between the ticks is a multiple of `size`."""
    return not (np.diff(ticks) % size).any()


def _step_size(ticks: Ticks) -> int:
    """The commonest difference between sorted ticks; or the smallest, if that is common and divides all the others."""
    differences = np.diff(ticks)
    differences = differences[differences > 0]
    if not len(differences):
        return 1
    smallest = int(differences.min())
    if np.mean(differences == smallest) >= _COMMON and _all_multiples(ticks, smallest):
        return smallest
    return _commonest(differences)


def off_the_step(step: Step, labels: pd.DatetimeIndex) -> NDArray[np.bool_]:
    """Which labels lie between the steps that most of them keep, or repeat an earlier label."""
    remainders = step.ticks(labels) % step.size
    return np.asarray((remainders != _commonest(remainders)) | labels.duplicated())


def positions(step: Step, labels: pd.DatetimeIndex, times: pd.DatetimeIndex) -> NDArray[np.int64]:
    """The number of steps from the first of the sorted `labels` to each. `times` are as written, for messages.

    Refuses a first or last date that lies farther from the rest than they span, and a record of too many steps.
    """
    ticks = step.ticks(labels)
    places: NDArray[np.int64] = (ticks - ticks[0]) // step.size
    after_jump = int(np.diff(places).argmax()) + 1
    before_jump = after_jump - 1
    jump = places[after_jump] - places[before_jump]
    is_at_an_end = before_jump == 0 or after_jump == len(places) - 1
    if is_at_an_end and jump > max(_FAR_STEPS, places[-1] - jump):
        stray = before_jump if before_jump == 0 else after_jump
        raise BadCell(
            stray,
            f"{iso(times[stray])} lies {step.span(jump)} from the nearest other date. Correct the date, or "
            "remove the row.",
        )
    if places[-1] >= MAX_STEPS:
        raise BadCell(
            after_jump,
            f"the dates jump from {iso(times[before_jump])} to {iso(times[after_jump])}, and span more than "
            f"{step.span(MAX_STEPS)}. Correct the date, or set data.start and data.end.",
        )
    return places

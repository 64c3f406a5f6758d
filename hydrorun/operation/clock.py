"""What "now" is for a forecast: the clock, or the time that `--at` replays. It is never a file's last row."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from hydrorun.core.arrays import Mask
from hydrorun.core.errors import InputError
from hydrorun.core.wording import counted, listed
from hydrorun.operation.issued import PAST, Caution
from hydrorun.stations.record import Record
from hydrorun.stations.step import DAY, iso

_FURTHEST_EAST = pd.Timedelta(hours=14)
"""No clock on Earth is further ahead of UTC."""


def read_clock() -> datetime:
    """The present, in this computer's time zone."""
    return datetime.now().astimezone()


def _utc_now() -> pd.Timestamp:
    return pd.Timestamp(read_clock().astimezone(UTC).replace(tzinfo=None))


def now_for(record: Record, at: pd.Timestamp | None = None) -> pd.Timestamp:
    """The time `at` that is replayed, or else the present on the record's clock.

    A record that states no time zone is taken to keep this computer's.
    """
    if at is not None:
        return at
    if record.utc_offset is None:
        return pd.Timestamp(read_clock().replace(tzinfo=None))
    return _utc_now() + pd.Timedelta(seconds=record.utc_offset)


def step_ends(record: Record, beyond: int = 0) -> pd.DatetimeIndex:
    """When each step is over, and so many `beyond` the record. A day or a month ends as the next starts."""
    if record.step.whole_days:
        return record.calendar(beyond + 1)[1:].normalize()
    return pd.DatetimeIndex(record.issued.append(record.calendar(beyond)[len(record) :]))


def up_to_now(record: Record, keeps_values: bool) -> tuple[Record, list[Caution]]:
    """The record without the rows whose time has not come, and a caution if those held anything.

    A step that is under way stays only if the target has a value there. With `keeps_values`, for a record whose dates
    are made up, so does every later one that has. Raises `InputError` if no value of the target is left.
    """
    latest_clock = now_for(record) if record.utc_offset is not None else _utc_now() + _FURTHEST_EAST
    starts = record.times.normalize() if record.step.whole_days else record.times
    is_observed = np.isfinite(record.observed[record.target])
    if not keeps_values:
        is_observed &= starts <= latest_clock
    if not is_observed.any():
        raise InputError(
            f"{record.file}: every {record.target} is dated after today, from {iso(record.times[0])} on. Correct the "
            f"dates. If it is a simulation, name the issue time, as in --at {record.times[-1]:%Y-%m-%d}."
        )
    ended = int((step_ends(record) <= now_for(record)).sum())
    count = max(ended, int(np.flatnonzero(is_observed)[-1]) + 1)
    if count == len(record):
        return record, []
    return record.first(count), list(_about_later_rows(record, count))


def _about_later_rows(record: Record, first: int) -> Iterator[Caution]:
    """A caution on any values from the step `first` on, which are passed over as their time has not come."""
    columns = [name for name, values in record.observed.items() if np.isfinite(values[first:]).any()]
    if not columns:
        return
    holds_a_value = np.any([np.isfinite(record.observed[name][first:]) for name in columns], axis=0)
    later = [iso(time) for time in record.times[first:][holds_a_value]]
    found = f"{record.file} has {listed(columns)} in {counted(len(later), 'row')} from {later[0]} on, which"
    if record.target in columns:
        remedy = f"Check those dates. If it is a simulation, name the issue time, as in --at {later[-1]}."
    else:
        remedy = "If that is a weather forecast, put it in a file of its own, and give that with --future."
    yield Caution(
        f"{listed(columns)} from {later[0]} on is not used",
        f"{found} is not used, as that time is not over yet. {remedy}",
    )


def about_unfinished(record: Record, at: pd.Timestamp | None) -> Iterator[Caution]:
    """A caution if the record's last step is longer than a day, and by the clock not yet over."""
    if at is None and record.step.seconds > DAY and record.times[-1] <= now_for(record) < step_ends(record)[-1]:
        when = iso(record.times[-1])
        yield Caution(
            f"the step from {when} is not over",
            f"{record.file} has a value for the step from {when}, which is not over yet, and it is read as that of the "
            "whole step. If it covers only a part, remove that row, and the step will be forecast.",
        )


def have_passed(record: Record, issue: int, horizons: Sequence[int], at: pd.Timestamp | None) -> Mask:
    """For each horizon of a forecast from the step `issue`, whether the time that it forecasts is over by now."""
    now = now_for(record, at)
    if at is None and record.utc_offset is None:  # such a record may as well be in UTC
        now = min(now, _utc_now())
    return np.asarray(step_ends(record, max(horizons))[issue + np.array(horizons)] <= now)


def about_passed(record: Record, issue: int, horizons: Sequence[int], passed: Mask) -> Iterator[Caution]:
    """A caution on the `horizons` whose times have `passed`, of a forecast from the step `issue`."""
    when = iso(record.times[issue])
    if passed.all():
        yield Caution(
            f"{PAST}: every time that it forecasts is over",
            f"PAST: this forecast is issued at {when}, and every time that it forecasts is over. It says nothing of "
            "the river now: for that, give its latest values.",
        )
    elif passed.any():
        over = np.array(horizons)[passed].tolist()
        yield Caution(
            f"{PAST}: this time is over",
            f"The forecast is issued at {when}, so {listed(f't+{horizon}' for horizon in over)} "
            f"{'is' if len(over) == 1 else 'are'} already over. Newer values would give a newer forecast.",
            tuple(over),
        )

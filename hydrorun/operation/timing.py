"""The options `--at` and `--max-age`: reading them, and refusing a forecast that they rule out."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

import pandas as pd

from hydrorun.core.errors import InputError
from hydrorun.operation.clock import now_for, step_ends
from hydrorun.operation.gauge import Gauge
from hydrorun.stations.record import Record
from hydrorun.stations.step import iso

_UNITS = {"min": "min", "minute": "min", "h": "h", "hour": "h", "d": "D", "day": "D", "w": "W", "week": "W"}
_AGE = re.compile(r"(?P<number>\d{1,9}(\.\d+)?) ?(?P<unit>[a-z]+?)s?")
_TIME = re.compile(r"\d{4}-\d\d(-\d\d(?P<clock>[T ]\d\d:\d\d(:\d\d)?)?)?")
_MOST_SECONDS = 9e9
"""About the longest time that pandas can hold."""


def parse_age(age: str | timedelta | None) -> pd.Timedelta | None:
    """The length of time that `--max-age` gives, as in 6h or 2 days."""
    if age is None:
        return None
    if isinstance(age, timedelta):
        return pd.Timedelta(age)
    found = _AGE.fullmatch(str(age).strip().lower())
    if not found or found["unit"] not in _UNITS:
        raise InputError(f"--max-age {age}: give a number with min, h, d or w after it, such as 6h or 2d.")
    seconds = float(found["number"]) * pd.Timedelta(f"1{_UNITS[found['unit']]}").total_seconds()
    return pd.Timedelta(int(min(seconds, _MOST_SECONDS)), "s")


def parse_time(at: str | datetime | None, whole_days: bool, utc_offset: int | None) -> pd.Timestamp | None:
    """The time that `--at` gives, on the clock of a record that is `utc_offset` seconds ahead of UTC.

    A date without a time of day means its end. So does a `datetime` at midnight, if the record is in `whole_days`.
    """
    if at is None:
        return None
    text = str(at).strip()
    found, time = _TIME.match(text), None
    if found:
        with suppress(ValueError):
            time = pd.Timestamp(text)
    if not found or time is None:
        raise InputError(f"--at {at}: write the time as 2027-01-04, or as 2027-01-04T06:00.")
    if time.tzinfo is not None:
        if utc_offset is None:
            raise InputError(f"--at {at}: the run's record states no time zone. Give the time on the record's clock.")
        return time.tz_convert(None) + pd.Timedelta(seconds=utc_offset)
    stands_for_a_day = whole_days and isinstance(at, datetime) and time == time.normalize()
    if not found["clock"] or stands_for_a_day:
        return pd.Period(text[:10]).end_time.floor("s")
    return time


def require_fresh(record: Record, issue: int, max_age: pd.Timedelta | None, at: pd.Timestamp | None) -> None:
    """Raise `InputError` if a forecast from the step `issue` is older than `max_age`.

    Its age runs from the end of that step to now, or to the time `at` that is replayed.
    """
    if max_age is None:
        return
    now = max(now_for(record, at), record.times[-1])  # a record without a time zone may be ahead of this computer
    end = step_ends(record)[issue]
    if now - end > max_age:
        raise InputError(
            f"{record.file}: the newest forecast that can be issued is that of {iso(record.times[issue])}, which is "
            f"{_in_words(now - end)} old, and --max-age allows {_in_words(max_age)}. Fetch the gauge's latest values, "
            "or raise --max-age."
        )


def _in_words(age: pd.Timedelta) -> str:
    """A length of time in hours, or from two days up in days."""
    hours = age.total_seconds() / 3600
    return f"{hours / 24:,.1f} days" if hours >= 48 else f"{hours:.3g} hours"


def require_real_replay(gauge: Gauge, record: Record, issue: int) -> None:
    """Raise `InputError` if the model was fitted on values from after the step that `--at` replays."""
    fitted_until = gauge.fitted_until
    if fitted_until is not None and record.steps_at(pd.DatetimeIndex([fitted_until]))[0] > issue:
        raise InputError(
            f"--at: {gauge.name} was fitted on values up to {iso(fitted_until)}, so it knows what came after "
            f"{iso(record.times[issue])}. Give a time from {iso(fitted_until)} on."
        )

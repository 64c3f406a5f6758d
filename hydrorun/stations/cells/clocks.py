"""Times of day, time zones, and clocks that change in summer."""

import re
from contextlib import suppress
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from hydrorun.core.errors import SpecError
from hydrorun.stations.cells.numbers import BadCell
from hydrorun.stations.step import DAY, HOUR

_HOURS_EAST = {
    **{"Z": 0, "UT": 0, "TU": 0, "UTC": 0, "GMT": 0, "WET": 0, "BST": 1, "WEST": 1},
    **{"CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3, "BRT": -3, "BRST": -2},
    **{"NST": -3.5, "NDT": -2.5, "AST": -4, "ADT": -3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5},
    **{"MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8, "HST": -10, "SST": -11, "GST": 10},
    **{"AWST": 8, "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
}
"""How far each zone is ahead of UTC, by its abbreviation. SST is Samoa's and GST is Guam's, as the USGS has them."""
ZONE = rf"(?:UTC|GMT)?[-+]\d\d?(?::?\d\d)?|{'|'.join(sorted(_HOURS_EAST, key=len, reverse=True))}"
"""A pattern for a zone: an offset such as +01:00 or UTC-3, or an abbreviation."""
CLOCK = rf"(\d{{1,2}})[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([AaPp]\.? ?[Mm]\.?)? ?({ZONE})?"
"""A pattern for a time of day, such as 6:30, 06h30 or 6:30:15 p.m. EST. `read_clock` takes its five groups."""
MIDNIGHT = re.compile(r"[T ]00?:00(:00)?$")
"""The time that a spreadsheet adds to a plain day."""
_OFFSET = re.compile(r"([-+])(\d\d?):?(\d\d)?$")
"""The sign, the hours and any minutes of an offset from UTC."""
_USUAL_ZONES = (
    *("Europe/Paris", "Europe/London", "Europe/Athens", "America/New_York", "Australia/Sydney"),
    *("Pacific/Auckland", "America/Sao_Paulo", "America/Santiago"),
)
"""One zone for each common rule of when the clocks change."""


class Clock(NamedTuple):
    """A time of day."""

    seconds: float
    """Since midnight. NaN for an impossible time; 24:00 is possible."""
    utc_offset: float
    """Seconds east of UTC. NaN where no zone is given."""


def read_clock(hour: str, minute: str, second: str, half: str, zone: str) -> Clock:
    """The time of day in the five groups of `CLOCK`, of which any may be empty. `half` is AM or PM in some spelling."""
    hours, minutes, seconds = (int(field or 0) for field in (hour, minute, second))
    if half and hours <= 12:
        hours = hours % 12 + (12 if half[0] in "Pp" else 0)
    since_midnight = hours * HOUR + minutes * 60 + seconds
    is_possible = minutes < 60 and seconds < 60 and since_midnight <= DAY
    return Clock(since_midnight if is_possible else np.nan, _seconds_east(zone))


def _seconds_east(zone: str) -> float:
    """How far a zone such as CET or +05:30 is ahead of UTC, in seconds. NaN for an empty one."""
    found = _OFFSET.search(zone)
    if not found:
        return HOUR * _HOURS_EAST.get(zone, np.nan)
    sign, hours, minutes = found.groups("0")
    seconds = int(hours) * HOUR + int(minutes) * 60
    return -seconds if sign == "-" else seconds


def is_all_midnight(times: pd.DatetimeIndex) -> bool:
    """Whether the times are plain days, none with a time of day."""
    return bool((times == times.normalize()).all())


def with_midnights_last(times: pd.DatetimeIndex) -> pd.DatetimeIndex | None:
    """The times with each midnight a day later, if only that puts them in order: 23:00, then 00:00 for 24:00."""
    if times.is_monotonic_increasing:
        return None
    mended = times.where(times != times.normalize(), times + pd.Timedelta(days=1)).as_unit("s")
    return mended if mended.is_monotonic_increasing else None


def offsets_in(times: pd.DatetimeIndex, zone: str, key: str) -> np.ndarray:
    """The offset from UTC of each local time, in seconds, in the `zone` that the spec's section `key` names."""
    try:
        ZoneInfo(zone)
    except (KeyError, ValueError, OSError):
        raise SpecError(f"{key}.timezone", f"'{zone}' is not a time zone. Write it like Europe/Paris.") from None
    return _utc_offsets(times, zone)


def _utc_offsets(times: pd.DatetimeIndex, zone: str) -> np.ndarray:
    """The offset from UTC of each local time in a zone, in seconds.

    Of a time that appears twice, the row that was read earlier is in summer time, whichever way the file runs.
    """
    is_backwards = times[0] > times[-1]
    is_earlier = ~times.duplicated(keep="last" if is_backwards else "first")
    zoned = times.tz_localize(ZoneInfo(zone), ambiguous=is_earlier, nonexistent="NaT")
    if zoned.hasnans:
        raise BadCell(int(zoned.isna().argmax()), f"this time does not exist in {zone}. Check the time zone.")
    return np.asarray((times - zoned.tz_convert(None)).total_seconds())


def guess_summer_time(times: pd.DatetimeIndex) -> np.ndarray | None:
    """How many seconds each time is ahead of standard time, if a usual rule explains every repeat and skipped hour.

    None if no rule does, if no time is repeated, or if over a tenth are.
    """
    repeats = times.duplicated().sum()
    if not repeats or is_all_midnight(times) or repeats > len(times) / 10:
        return None
    for zone in _USUAL_ZONES:
        with suppress(BadCell):
            offsets = _utc_offsets(times, zone)
            if (times - pd.to_timedelta(offsets, unit="s")).is_unique:
                return np.asarray(offsets - offsets.min())
    return None

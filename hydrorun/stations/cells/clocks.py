"""Times of day, time zones, and clocks that change in summer."""

import re
from contextlib import suppress
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from hydrorun.core.errors import SpecError
from hydrorun.stations.cells.numbers import BadCell

_HOURS_EAST = {
    **{"Z": 0, "UT": 0, "TU": 0, "UTC": 0, "GMT": 0, "WET": 0, "BST": 1, "WEST": 1},
    **{"CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3, "BRT": -3, "BRST": -2},
    **{"NST": -3.5, "NDT": -2.5, "AST": -4, "ADT": -3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5},
    **{"MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8, "HST": -10, "SST": -11, "GST": 10},
    **{"AWST": 8, "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
}
ZONE = rf"(?:UTC|GMT)?[-+]\d\d?(?::?\d\d)?|{'|'.join(sorted(_HOURS_EAST, key=len, reverse=True))}"
CLOCK = rf"(\d{{1,2}})[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([AaPp]\.? ?[Mm]\.?)? ?({ZONE})?"
_USUAL_ZONES = (
    *("Europe/Paris", "Europe/London", "Europe/Athens", "America/New_York", "Australia/Sydney"),
    *("Pacific/Auckland", "America/Sao_Paulo", "America/Santiago"),
)
"""One for each common rule of when the clocks change."""


def read_clock(hour: str, minute: str, second: str, half: str, zone: str) -> tuple[float, float]:
    """Seconds since midnight, and the offset from UTC; NaN for an impossible time and an absent zone."""
    hours, minutes, seconds = (int(field or 0) for field in (hour, minute, second))
    if half and hours <= 12:
        hours = hours % 12 + (12 if half[0] in "Pp" else 0)
    since = hours * 3600 + minutes * 60 + seconds
    offset = 3600 * _HOURS_EAST.get(zone, np.nan)
    if found := re.search(r"([-+])(\d\d?):?(\d\d)?$", zone):
        offset = (int(found[2]) * 3600 + int(found[3] or 0) * 60) * (-1 if found[1] == "-" else 1)
    return since if minutes < 60 and seconds < 60 and since <= 86400 else np.nan, offset


def _summer_shift(times: pd.DatetimeIndex, zone: str) -> np.ndarray:
    """The offset from UTC of each local time, in seconds. Of a repeated time, the first row is in summer time."""
    backwards = times[0] > times[-1]
    first = ~times.duplicated(keep="last" if backwards else "first")
    zoned = times.tz_localize(ZoneInfo(zone), ambiguous=first, nonexistent="NaT")
    if zoned.hasnans:
        raise BadCell(int(zoned.isna().argmax()), f"this time does not exist in {zone}. Check the time zone.")
    return np.asarray((times - zoned.tz_convert(None)).total_seconds())


def offsets_in(times: pd.DatetimeIndex, zone: str, key: str) -> np.ndarray:
    try:
        ZoneInfo(zone)
    except (KeyError, ValueError, OSError):
        raise SpecError(f"{key}.timezone", f"'{zone}' is not a time zone. Write it like Europe/Paris.") from None
    return _summer_shift(times, zone)


def guess_summer_time(times: pd.DatetimeIndex) -> np.ndarray | None:
    """How far each time is ahead of standard time, if a usual rule explains every repeated time and skipped hour."""
    repeated = times[times.duplicated()]
    if not len(repeated) or (times == times.normalize()).all() or len(repeated) > len(times) / 10:
        return None
    for zone in _USUAL_ZONES:
        with suppress(BadCell):
            offsets = _summer_shift(times, zone)
            if (times - pd.to_timedelta(offsets, unit="s")).is_unique:
                return np.asarray(offsets - offsets.min())
    return None

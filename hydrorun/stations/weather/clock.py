"""A weather file's times on the clock of the record, so that its rain falls on the right day."""

import pandas as pd

from hydrorun.stations.cells.clocks import is_all_midnight, offsets_in
from hydrorun.stations.cells.dates import Dates
from hydrorun.stations.reading.stamps import EARLIEST_MIDNIGHT
from hydrorun.stations.record import Record
from hydrorun.stations.step import offset_text

_HOUR = pd.Timedelta(hours=1)
_LATE = 20
"""On any other clock, a day that is stamped from this hour on may be the next day's midnight."""


def on_clock_of(record: Record, dates: Dates, zone: str | None) -> Dates:
    """The `dates` on the clock of a record, whose time `zone` the spec may name. Their `note` has any doubt."""
    if record.step.whole_days:
        return _as_days(record, dates, zone)
    if dates.utc_offset is None:
        return Dates(dates.times)
    if record.utc_offset is None:
        note = (
            f"its times are on UTC{offset_text(dates.utc_offset)}. {record.file} states no time zone, and is taken to "
            "be on the same clock. Set data.timezone to its zone, and fit again."
        )
        return Dates(dates.times, note=note)
    return Dates(dates.times + pd.Timedelta(seconds=record.utc_offset - dates.utc_offset))


def _as_days(record: Record, dates: Dates, zone: str | None) -> Dates:
    """The `dates` on the clock that names the record's days. Midnights name their own day, in whatever zone."""
    times, is_in_utc = dates.times, dates.utc_offset == 0
    if is_all_midnight(times):
        return Dates(times)
    if dates.utc_offset is not None:
        local = _local_times(record, times - pd.Timedelta(seconds=dates.utc_offset), zone)
        if local is not None:
            times, is_in_utc = local, False
    is_late = (times.hour >= (EARLIEST_MIDNIGHT if is_in_utc else _LATE)) & (times.minute % 15 == 0)
    is_unlike_the_record = ~times.hour.isin(_hours_near(record))
    doubtful = times[is_late & is_unlike_the_record]
    if not len(doubtful):
        return Dates(times)
    remedy = "Write plain dates" if zone or dates.utc_offset is None else "Set data.timezone, or write plain dates"
    note = (
        f"its days are stamped {doubtful[0]:%H:%M}{' UTC' if is_in_utc else ''}. If that is midnight at the gauge, the "
        f"weather is read a day early. {remedy}."
    )
    return Dates(times, note=note)


def _hours_near(record: Record) -> list[int]:
    """The hour at which the record's days are stamped, and those that summer time could make of it on the same day."""
    hour = record.times[-1].hour
    return [hour - 1, hour, hour + 1]


def _local_times(record: Record, in_utc: pd.DatetimeIndex, zone: str | None) -> pd.DatetimeIndex | None:
    """Times in UTC as local midnights if they are such, and else on the record's clock. None if that is unknown."""
    has_plain_days = is_all_midnight(record.times)
    if zone:
        offsets_in(in_utc[:1].normalize() + 12 * _HOUR, zone, "data")  # refuses an unknown zone
        local = in_utc.tz_localize("UTC").tz_convert(zone).tz_localize(None)
        if is_all_midnight(local) or has_plain_days or record.utc_offset is None:
            return local
    if record.utc_offset is None or (record.utc_offset == 0 and has_plain_days):  # days in UTC tell of no zone
        return None
    local = in_utc + pd.Timedelta(seconds=record.utc_offset)
    from_midnight = (local - local.round("D")).to_series().abs()
    if has_plain_days and from_midnight.max() <= _HOUR:  # one of the two may be in summer time
        return local.round("D")
    return local

"""Cells to times. A column that reads both day-first and month-first is settled by its regularity or refused."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from itertools import product

import numpy as np
import pandas as pd

from hydrorun.core.errors import SpecError
from hydrorun.stations.cells.calendars import BUDDHIST, GREGORIAN, JALALI, evident_calendar, in_gregorian
from hydrorun.stations.cells.clocks import (
    guess_summer_time,
    is_all_midnight,
    offsets_in,
    read_clock,
    with_midnights_last,
)
from hydrorun.stations.cells.grid import infer_step
from hydrorun.stations.cells.numbers import BadCell
from hydrorun.stations.cells.spellings import (
    ISO_DAY,
    cell_formats,
    day_formats,
    day_number_spelt_out,
    has_date_shape,
    is_whole_day,
    plain_day,
    split_stamp,
)
from hydrorun.stations.cells.swapped import SWAPPED, Reading, only_one_in_order, swapped_back
from hydrorun.stations.step import HOUR, iso

_MOST_FORMS = 3
"""In how many different ways the days of one column may be written."""
_RIVAL = 0.5
"""A reading that is more than this share as regular as the best one is a rival, between which the user must choose."""
_YEAR_FIRST = "%Y %m %d"
"""The format of a workbook's cells of dates, once `plain_day` has rewritten them."""
_CALENDARS = {BUDDHIST: "dates of the Buddhist era", JALALI: "Jalali (Iranian) dates"}
_YEAR_OF_ANOTHER_CALENDAR = re.compile(r"(?<!\d)(1[34]|2[45])\d\d(?!\d)|^\d\d?\D\d\d?\D\d\d$")
"""A year that may be Jalali, Hijri or Buddhist; or a whole date whose year has two digits."""
_MANY = 10
"""Where more cells than this fail, and they are a third of all, the format is at fault and not the rows."""


@dataclass(frozen=True)
class Dates:
    """A column of times."""

    times: pd.DatetimeIndex
    utc_offset: int | None = None
    """Seconds east of UTC of the clock that `times` keep, where the file says."""
    note: str | None = None
    """What the reader had to assume or mend."""


@lru_cache(maxsize=4096)
def looks_like_date(cell: str, date_format: str | None = None) -> bool:
    """Whether a cell fits the user's `date_format`, or has the shape of a date. The day itself need not exist."""
    if date_format:
        for text in (cell, *_with_23_for_24(cell)) if "%H" in date_format else (cell,):
            with suppress(ValueError, re.error):
                datetime.strptime(text, date_format)
                return True
    return has_date_shape(cell)


def read_dates(
    cells: Sequence[str], date_format: str | None, key: str, zone: str | None = None, calendar: str | None = None
) -> Dates:
    """The Gregorian time in each cell, all on one clock. Raises `BadCell` for one that is no date, or reads two ways.

    `date_format`, `zone` and `calendar` are the user's, if the spec's section `key` has them.
    """
    if date_format and re.search("%[HIMSz]", date_format):
        used = calendar or evident_calendar(cells, date_format)
        dates = _read_whole(cells, date_format, key, zone, used)
    else:
        dates, used = _read_days_and_clocks(cells, date_format, key, zone, calendar)
    if used == GREGORIAN:
        return dates
    note = f"read as {_CALENDARS[used]}: {cells[0].removesuffix('T00:00:00')} is {iso(dates.times[0])}."
    if used == JALALI and (dates.times.day == 1).all():
        note += " Each month is named as the Gregorian one that holds most of it, which starts about 10 days later."
    if not calendar:
        note += f" If they are Gregorian, set {key}.calendar to gregorian."
    return replace(dates, note=f"{dates.note} They are {note}" if dates.note else note)


def _read_days_and_clocks(
    cells: Sequence[str], date_format: str | None, key: str, zone: str | None, calendar: str | None
) -> tuple[Dates, str]:
    """The times in cells whose days are read apart from their clocks, and the calendar in which they are written."""
    if not date_format and _end_in_hours(cells):
        problem = (
            f"'{cells[0]}' seems to end in an hour, for no date ends in 25 to 31. Set {key}.date_format to "
            "'%y%m%d%H' (year-month-day-hour), or to '%Y%m%d' if these are days."
        )
        raise BadCell(0, problem, {f"{key}.date_format": "%y%m%d%H"})
    day_cells, time_of_day, offsets = _days_and_clocks(cells)
    day_of_row, distinct_days = pd.factorize(np.array(day_cells, dtype=object))
    days = list(distinct_days)
    texts = days if date_format else [plain_day(day) for day in days]
    forms = [date_format] if date_format else cell_formats(cells[0]) or [_YEAR_FIRST]
    calendar = calendar or evident_calendar(texts, forms[0])

    def for_each_row(parsed_days: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """The time of each row, from a reading of each distinct day."""
        return (parsed_days[day_of_row] + time_of_day).as_unit("s")

    readings = {form: for_each_row(_parse(texts, form, key, calendar)) for form in forms}
    if not date_format and all(times.hasnans for times in readings.values()):
        found = _mixed_reading(days, key, calendar)
        if found and not (times := for_each_row(found.times)).hasnans:
            in_order = "the dates are written in several ways, and are in order as read."
            return _on_one_clock(times, offsets, SWAPPED if found.is_swapped else in_order, zone, key), calendar

    form = _most_regular(_whole_readings(readings, cells, date_format, key), cells, key)
    times = readings[form]
    note = f"dates such as {cells[0]} are read as {_in_words(form)}." if "%y" in form else None
    if (mended := swapped_back(times)) is not None:
        times, note = mended, SWAPPED
    elif (mended := with_midnights_last(times)) is not None:
        times, note = mended, "00:00 follows the other hours of its date, and is read as the end of that day."
    return _on_one_clock(times, offsets, note, zone, key), calendar


def _end_in_hours(cells: Sequence[str]) -> bool:
    """Whether cells of eight digits end in each of the 24 hours, in nothing else, and do so on more than one day."""
    if not all(len(cell) == 8 and cell.isdecimal() for cell in cells):
        return False
    return {int(cell[6:]) for cell in cells} in (set(range(24)), set(range(1, 25))) and len(set(cells)) > 24


def _days_and_clocks(cells: Sequence[str]) -> tuple[Sequence[str], pd.TimedeltaIndex, np.ndarray]:
    """Each cell's day, its time since midnight, and its offset from UTC in seconds, which is NaN without a zone."""
    if all(map(ISO_DAY.fullmatch, cells)):
        return cells, pd.TimedeltaIndex(np.zeros(len(cells), "timedelta64[s]")), np.full(len(cells), np.nan)
    days, clocks = zip(*map(split_stamp, cells), strict=True)
    known = {fields: tuple(read_clock(*fields)) for fields in set(clocks)}
    seconds, offsets = np.array([known[fields] for fields in clocks]).T
    return days, pd.to_timedelta(seconds, unit="s"), offsets


def _mixed_reading(days: list[str], key: str, calendar: str) -> Reading | None:
    """The one reading that is in order, of whole days that are written in a few different forms; else None.

    A spreadsheet may have swapped the cells that it took for dates, and left all that were typed as text. The former
    may show as its day numbers.
    """
    days = [day_number_spelt_out(day) for day in days]
    if not all(map(is_whole_day, days)):
        return None
    rows_by_formats: dict[tuple[str, ...], list[int]] = {}
    for row, day in enumerate(days):
        rows_by_formats.setdefault(tuple(day_formats(day)), []).append(row)
    if not 1 < len(rows_by_formats) <= _MOST_FORMS:
        return None
    order = np.argsort(np.concatenate(list(rows_by_formats.values())))

    def readings(year_first: str) -> list[pd.DatetimeIndex]:
        """Every way to read the days, with this format for those that start with their year."""
        options = []
        for formats, rows in rows_by_formats.items():
            plain = [plain_day(days[row]) for row in rows]
            options.append([_parse(plain, form.replace(_YEAR_FIRST, year_first), key, calendar) for form in formats])
        return [pd.DatetimeIndex(np.concatenate(parts)[order]).as_unit("s") for parts in product(*options)]

    as_written = readings(_YEAR_FIRST)
    if found := only_one_in_order(as_written):
        return found
    found = only_one_in_order(as_written + readings("%Y %d %m"))
    return found._replace(is_swapped=True) if found else None


def _read_whole(cells: Sequence[str], date_format: str, key: str, zone: str | None, calendar: str) -> Dates:
    """The times in the cells, by a `date_format` that covers the time of day or the offset from UTC as well."""
    texts, form = _as_gregorian(list(cells), date_format, calendar)
    is_hour_24 = np.zeros(len(texts), dtype=bool)
    times = _parse(texts, form, key).as_unit("s")
    if times.hasnans:
        for row in np.flatnonzero(times.isna()):
            if earlier := _an_hour_before_24(texts[row], form):
                texts[row], is_hour_24[row] = earlier, True
        times = _set_back(_parse(texts, form, key), -HOUR * is_hour_24)
    if times.hasnans:
        raise _not_a_date(cells, times, date_format, key)
    if "%z" not in form:
        return _on_one_clock(times, np.full(len(times), np.nan), None, zone, key)
    shifts = [datetime.strptime(text, form).utcoffset() for text in texts]
    offsets = np.array([shift.total_seconds() if shift else 0.0 for shift in shifts])
    local_times = times + pd.to_timedelta(offsets, unit="s")
    return _on_one_clock(local_times, offsets, None, zone, key)


def _with_23_for_24(text: str) -> list[str]:
    """The text with 23 in the place of each 24 in turn. No date format takes the hour 24."""
    return [f"{text[: found.start()]}23{text[found.end() :]}" for found in re.finditer("24", text)]


def _an_hour_before_24(text: str, form: str) -> str | None:
    """A time of 24:00 in the format `form`, as 23:00 on the same day. None for any other text."""
    for earlier in _with_23_for_24(text):
        with suppress(ValueError):
            time = datetime.strptime(earlier, form)
            if (time.hour, time.minute, time.second) == (23, 0, 0):
                return earlier
    return None


def _as_gregorian(texts: list[str], form: str, calendar: str) -> tuple[list[str], str]:
    """Dates in the format `form` of any calendar as Gregorian ones, and the format that they then have."""
    if calendar == GREGORIAN:
        return texts, form
    return in_gregorian(texts, form, calendar), form.replace("%y", "%Y")


def _parse(texts: list[str], form: str, key: str, calendar: str = GREGORIAN) -> pd.DatetimeIndex:
    """The time that each text gives in the format `form`, in UTC if it has an offset; NaT where it does not fit."""
    texts, form = _as_gregorian(texts, form, calendar)
    try:
        times = pd.to_datetime(texts, format=form, errors="coerce", utc=True).tz_localize(None)
    except (ValueError, re.error):
        raise SpecError(f"{key}.date_format", f"'{form}' is not a date format. Write it like '%d/%m/%Y'.") from None
    if "%y" in form:  # a record does not lie in the future, so 65 is 1965
        times = times.where(times.year <= datetime.now().year + 1, times - pd.DateOffset(years=100))
    return times


def _whole_readings(
    readings: dict[str, pd.DatetimeIndex], cells: Sequence[str], date_format: str | None, key: str
) -> dict[str, pd.DatetimeIndex]:
    """Those of the `readings` of the cells, by format, in which every cell is a time.

    If there is none, the first failure of the reading with fewest failures is refused.
    """
    whole = {form: times for form, times in readings.items() if not times.hasnans}
    if not whole:
        nearest = min(readings.values(), key=lambda times: np.count_nonzero(times.isna()))
        raise _not_a_date(cells, nearest, date_format, key)
    return whole


def _not_a_date(cells: Sequence[str], times: pd.DatetimeIndex, date_format: str | None, key: str) -> BadCell:
    """The refusal of the first cell whose time is NaT. `date_format` is the user's, if one was given."""
    row = int(times.isna().argmax())
    remedy = "Correct or remove the row."
    if date_format:
        remedy = f"Correct it, or change {key}.date_format ('{date_format}')."
    elif np.count_nonzero(times.isna()) > max(_MANY, len(times) / 3):
        remedy = f"Nor are many more. Set {key}.date_format to how the dates are written, such as '%y%m%d%H'."
    if _YEAR_OF_ANOTHER_CALENDAR.search(split_stamp(cells[row])[0]):
        remedy += (
            f" If its calendar is mistaken, set {key}.calendar to gregorian, buddhist or jalali; convert any other."
        )
    return BadCell(row, f"'{cells[row][:40]}' is not a date like the others. {remedy}")


def _most_regular(readings: dict[str, pd.DatetimeIndex], cells: Sequence[str], key: str) -> str:
    """The format whose reading of the cells has the most regular times. Refuses the cells if another comes close."""
    if len(readings) == 1:
        return next(iter(readings))
    regularity = {form: _regularity(times) for form, times in readings.items()}
    best, *others = sorted(readings, key=lambda form: -regularity[form])
    for other in others:
        differs = readings[other] != readings[best]
        if differs.any() and regularity[other] > _RIVAL * regularity[best]:
            row = int(differs.argmax())
            day, _ = split_stamp(cells[row])
            forms = [_as_written(form, day) for form in (best, other)]
            choices = " or ".join(f"'{form}' ({_in_words(form)})" for form in forms)
            problem = f"'{cells[row]}' reads two ways. Set {key}.date_format to {choices}."
            raise BadCell(row, problem, {f"{key}.date_format": forms[0]})
    return best


def _regularity(times: pd.DatetimeIndex) -> float:
    """The share of the steps between the first time and the last that have a row."""
    times = times.unique().sort_values()
    if len(times) < 2:
        return 1.0
    step, labels = infer_step(times)
    ticks = step.ticks(labels)
    return len(times) / (float(ticks[-1] - ticks[0]) / step.size + 1)


def _in_words(form: str) -> str:
    """The order of a format's fields, as "day-month-year" for %d/%m/%Y."""
    names = {"d": "day", "m": "month", "b": "month", "y": "year"}
    return "-".join(names.get(letter.lower(), letter) for letter in re.findall("%(.)", form))


def _as_written(form: str, day: str) -> str:
    """A format with the marks that a day has between its numbers: "%d/%m/%Y" for "%d %m %Y" and 4/3/1987."""
    marks = re.split(r"\d+", day)
    return "".join(mark + field for mark, field in zip(marks, [*form.split(), ""], strict=False))


def _on_one_clock(times: pd.DatetimeIndex, offsets: np.ndarray, note: str | None, zone: str | None, key: str) -> Dates:
    """Local `times` as they are; or where the clock changes, in its standard time, with a note in the place of `note`.

    `offsets` has the seconds east of UTC that each cell states, or NaN. If none states any, the user's `zone` counts.
    """
    has_clock = not is_all_midnight(times)
    if zone and has_clock and np.isnan(offsets).all():
        offsets = offsets_in(times, zone, key)
    is_zoned = np.isfinite(offsets)
    if not is_zoned.any():
        shift = guess_summer_time(times)
        if shift is None:
            return Dates(times, None, note)
        note = "an hour is repeated when summer time ends, so all times are given in standard time."
        return Dates(_set_back(times, shift), None, note)
    if not is_zoned.all():
        row = int((is_zoned != is_zoned[0]).argmax())
        raise BadCell(row, "some times have a time zone and others do not. Write them all one way.")
    standard = int(offsets.min())
    if has_clock and (offsets != standard).any():
        note = f"the clock changes; all times are given in UTC{standard / HOUR:+g}."
        return Dates(_set_back(times, offsets - standard), standard, note)
    return Dates(times, standard, note)


def _set_back(times: pd.DatetimeIndex, seconds: np.ndarray) -> pd.DatetimeIndex:
    """Each time made earlier by its own number of seconds."""
    return (times - pd.to_timedelta(seconds, unit="s")).as_unit("s")

"""Cells to times. A column that reads both day-first and month-first is settled by its regularity or refused."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import product

import numpy as np
import pandas as pd

from hydrorun.core.errors import SpecError
from hydrorun.stations.cells.clocks import CLOCK, guess_summer_time, is_all_midnight, offsets_in, read_clock
from hydrorun.stations.cells.grid import infer_step
from hydrorun.stations.cells.months import month_number
from hydrorun.stations.cells.numbers import BadCell
from hydrorun.stations.cells.swapped import SWAPPED, only_one_in_order, swapped_back
from hydrorun.stations.step import HOUR

ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")
"""A day such as 1987-03-04, which is so common that it is worth a shortcut."""
_ISO_STAMP = re.compile(r"(\d{4}-\d\d-\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d))?)?")
"""The same with any time of day, in the groups day, hour, minute and second."""
_READING = re.compile(r"-?(\d+\.\d+|\d{1,7})")
"""A plain number that is too short for a date, as most cells are."""
_FORMS = {
    r"\d{4} \d\d? \d\d?": ["%Y %m %d"],
    r"\d\d? \d\d? \d{4}": ["%d %m %Y", "%m %d %Y"],
    r"\d\d? \d\d? \d\d": ["%d %m %y", "%m %d %y", "%y %m %d"],
    r"\d\d? [a-z]{3} \d{4}": ["%d %b %Y"],
    r"\d\d? [a-z]{3} \d\d": ["%d %b %y"],
    r"[a-z]{3} \d\d? \d{4}": ["%b %d %Y"],
    r"[a-z]{3} \d{4}": ["%b %Y"],
    r"[a-z]{3} \d\d": ["%b %y"],
    r"\d{4} [a-z]{3} \d\d?": ["%Y %b %d"],
    r"\d{4} [a-z]{3}": ["%Y %b"],
    r"\d{4} \d\d?": ["%Y %m"],
    r"\d\d? \d{4}": ["%m %Y"],
    r"(1[6-9]|2[01])\d\d[01]\d[0-3]\d": ["%Y%m%d"],
}
"""For each shape that `_plain` may give a day, the formats in which it could be meant."""
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_DAY_AND_CLOCK = re.compile(rf"(.*?)(?:(?:,?[T ]|[_/]| - |(?<=\d{{4}}):){CLOCK})?", re.DOTALL)
"""Any text, as a day and then perhaps a time of day."""
_CLOCK_AND_DAY = re.compile(rf"{CLOCK},? (.+)")
"""A time of day before its day, as in 06:00 4/3/1987."""
_COMPACT = re.compile(r"(.{8,30})[-T /_:](\d\d)(\d\d)(\d\d)?(Z?)")
"""A day and a time without colons, as in 19870304T0600Z."""
_NUMBER = re.compile(r"\d+[.,]\d+|[\d ,.]+,\d+|\d+,[\d,.]+")
"""A number with decimals or thousands, such as 3.1987, which would otherwise pass for a date."""
_EAST_ASIAN = re.compile(r"(\d{4})[年년] ?(\d\d?)[月월] ?(?:(\d\d?)[日일])?")
"""The year, the month and any day, as in 1987年3月4日."""
_WEEKDAY = re.compile(r"^[^\W\d]{2,13}(-feira)?\.?,? (?=\d\d?\D+\w+\D+\d{2,4}$|[^\W\d]{3,}\.? \d|\d{4}-)")
"""A word before a whole date, which is taken for the day of the week."""
_FILLER = re.compile(r"(?<=\d)(st|nd|rd|th|er|º)\b|\b(de|del|of)\b")
"""The ending of an ordinal, and the small words in "4th of March" or "4 de marzo de 1987"."""
_WORD = re.compile(r"[^\W\d]{3,}")
_BETWEEN_FIELDS = re.compile(r"(?<=[^\W_])[-/._, ]+")
"""The marks after a field of a date. A leading minus sign is not one."""

_LONGEST_DATE = 50
"""How many characters a cell with a date may have."""
_MOST_FORMS = 3
"""In how many different ways the days of one column may be written."""
_RIVAL = 0.5
"""A reading that is more than this share as regular as the best one is a rival, between which the user must choose."""

_ClockFields = tuple[str, ...]
"""The five groups of `CLOCK`."""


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
        with suppress(ValueError, re.error):
            datetime.strptime(cell, date_format)
            return True
    if _READING.fullmatch(cell):
        return False
    return bool(_ISO_STAMP.fullmatch(cell) or _cell_formats(cell))


def read_dates(cells: Sequence[str], date_format: str | None, key: str, zone: str | None = None) -> Dates:
    """The time in each cell, all on one clock. Raises `BadCell` for one that is no date, or that reads two ways.

    `date_format` and `zone` are the user's, if the spec's section `key` has them.
    """
    if date_format and re.search("%[HIMSz]", date_format):
        return _read_whole(cells, date_format, key, zone)
    parts = [_split(cell) for cell in cells]
    time_of_day, offsets = _read_clocks([clock for _, clock in parts])
    day_of_row, distinct_days = pd.factorize(np.array([day for day, _ in parts], dtype=object))
    days = list(distinct_days)

    def for_each_row(parsed_days: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """The time of each row, from a reading of each distinct day."""
        return (parsed_days[day_of_row] + time_of_day).as_unit("s")

    if date_format:
        readings = {date_format: for_each_row(_parse(days, date_format, key))}
    else:
        plain = [_plain(day) for day in days]
        readings = {form: for_each_row(_parse(plain, form, key)) for form in _cell_formats(cells[0]) or ["%Y %m %d"]}
        if all(times.hasnans for times in readings.values()):
            found = only_one_in_order([for_each_row(each) for each in _mixed_readings(days, key)])
            if found:
                in_order = "the dates are written in several ways, and are in order as read."
                return _on_one_clock(found.times, offsets, SWAPPED if found.is_swapped else in_order, zone, key)

    form = _most_regular(_whole_readings(readings, cells, date_format, key), cells, key)
    mended = swapped_back(readings[form])
    if mended is not None:
        return _on_one_clock(mended, offsets, SWAPPED, zone, key)
    note = f"dates such as {cells[0]} are read as {_in_words(form)}." if "%y" in form else None
    return _on_one_clock(readings[form], offsets, note, zone, key)


def _split(cell: str) -> tuple[str, _ClockFields]:
    """The text of a cell's day, and the fields of its time of day. A cell without a time is all day."""
    if stamp := _ISO_STAMP.fullmatch(cell):
        day, hour, minute, second = stamp.groups("")
        return day, (hour, minute, second, "", "")
    if compact := _COMPACT.fullmatch(cell):
        day, hour, minute, second, zone = compact.groups("")
        if _is_whole_day(day):
            return day, (hour, minute, second, "", zone)
    if ":" in cell[:3] and (turned := _CLOCK_AND_DAY.fullmatch(cell)):
        groups = turned.groups("")
        return groups[-1], groups[:-1]
    found = _DAY_AND_CLOCK.fullmatch(cell)
    assert found
    groups = found.groups("")
    return groups[0], groups[1:]


def _plain(day: str) -> str:
    """A day with one space between its fields, and any month's name as three English letters. Empty for a number."""
    if ISO_DAY.fullmatch(day):
        return day.replace("-", " ")
    if _NUMBER.fullmatch(day):
        return ""
    if east_asian := _EAST_ASIAN.fullmatch(day):
        return " ".join(filter(None, east_asian.groups()))
    if not day.replace("-", "").isdecimal():
        day = _WEEKDAY.sub("", day.lower())
        day = _FILLER.sub("", day)
        day = _WORD.sub(_english_month, day)
    return _BETWEEN_FIELDS.sub(" ", day.strip()).strip()


def _english_month(word: re.Match[str]) -> str:
    """A matched name of a month as three English letters between spaces. Any other word as ?, which fits no date."""
    number = month_number(word[0])
    return f" {_MONTHS[number - 1]} " if number else "?"


@lru_cache(maxsize=4096)
def _day_formats(day: str) -> list[str]:
    """The formats in which a day could be meant, once `_plain` has rewritten it. Empty if it is no date."""
    plain = _plain(day)
    return next((formats for form, formats in _FORMS.items() if re.fullmatch(form, plain)), [])


def _is_whole_day(day: str) -> bool:
    """Whether a text is a date with a day of the month, and not only a month."""
    return any("%d" in form for form in _day_formats(day))


def _cell_formats(cell: str) -> list[str]:
    """The formats in which the day of a cell could be meant, whatever its time of day. Empty if it is no date."""
    is_two_numbers = re.fullmatch(r"\d+ \d+", cell) and not _COMPACT.fullmatch(cell)
    if len(cell) > _LONGEST_DATE or is_two_numbers:
        return []
    day, _ = _split(cell)
    return _day_formats(day)


def _read_clocks(clocks: list[_ClockFields]) -> tuple[pd.TimedeltaIndex, np.ndarray]:
    """Each clock's time since midnight, and its offset from UTC in seconds, which is NaN where it has no zone."""
    known = {fields: tuple(read_clock(*fields)) for fields in set(clocks)}
    seconds, offsets = np.array([known[fields] for fields in clocks]).T
    return pd.to_timedelta(seconds, unit="s"), offsets


def _mixed_readings(days: list[str], key: str) -> list[pd.DatetimeIndex]:
    """Every way to read days that are written in a few different forms. Empty unless each is a whole day."""
    if not all(map(_is_whole_day, days)):
        return []
    rows_by_formats: dict[tuple[str, ...], list[int]] = {}
    for row, day in enumerate(days):
        rows_by_formats.setdefault(tuple(_day_formats(day)), []).append(row)
    if not 1 < len(rows_by_formats) <= _MOST_FORMS:
        return []
    options = []
    for formats, rows in rows_by_formats.items():
        plain = [_plain(days[row]) for row in rows]
        options.append([_parse(plain, form, key) for form in formats])
    order = np.argsort(np.concatenate(list(rows_by_formats.values())))
    return [pd.DatetimeIndex(np.concatenate(parts)[order]) for parts in product(*options)]


def _read_whole(cells: Sequence[str], date_format: str, key: str, zone: str | None) -> Dates:
    """The times in the cells, by a `date_format` that covers the time of day or the offset from UTC as well."""
    times = _parse(list(cells), date_format, key).as_unit("s")
    if times.hasnans:
        raise _not_a_date(cells, times, date_format, key)
    if "%z" not in date_format:
        return _on_one_clock(times, np.full(len(times), np.nan), None, zone, key)
    shifts = [datetime.strptime(cell, date_format).utcoffset() for cell in cells]
    offsets = np.array([shift.total_seconds() if shift else 0.0 for shift in shifts])
    local_times = times + pd.to_timedelta(offsets, unit="s")
    return _on_one_clock(local_times, offsets, None, zone, key)


def _parse(texts: list[str], form: str, key: str) -> pd.DatetimeIndex:
    """The time that each text gives in the format `form`, in UTC if it has an offset; NaT where it does not fit."""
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
            day, _ = _split(cells[row])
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

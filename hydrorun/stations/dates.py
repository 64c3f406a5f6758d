"""Cells to times. A column that reads both day-first and month-first is settled by its regularity or refused."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

import numpy as np
import pandas as pd

from hydrorun.spec.errors import SpecError
from hydrorun.stations.grid import infer_step
from hydrorun.stations.numbers import BadCell

CLOCK = r"(\d{1,2})[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([AaPp][Mm])? ?(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?"
_DAY_AND_CLOCK = re.compile(rf"(.*?)(?:,?[T ]{CLOCK})?", re.DOTALL)
_FORMS = {
    r"\d{4} \d\d? \d\d?": ["%Y %m %d"],
    r"\d\d? \d\d? \d{4}": ["%d %m %Y", "%m %d %Y"],
    r"\d\d? \d\d? \d\d": ["%d %m %y", "%m %d %y", "%y %m %d"],
    r"\d\d? [a-z]{3} \d{4}": ["%d %b %Y"],
    r"\d\d? [a-z]{3} \d\d": ["%d %b %y"],
    r"[a-z]{3} \d\d? \d{4}": ["%b %d %Y"],
    r"[a-z]{3} \d{4}": ["%b %Y"],
    r"\d{4} \d\d?": ["%Y %m"],
    r"\d\d? \d{4}": ["%m %Y"],
    r"(1[6-9]|2[01])\d\d[01]\d[0-3]\d": ["%Y%m%d"],
}
_MONTH_NAME = re.compile(r"\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*")


@dataclass(frozen=True)
class Dates:
    times: pd.DatetimeIndex
    utc_offset: int | None = None
    """Seconds east of UTC of the clock that `times` keep, where the file says."""
    note: str | None = None


def _plain(day: str) -> str:
    """A day with single spaces between its fields, and month names cut to three letters."""
    if re.fullmatch(r"\d+[.,]\d+", day):
        return ""
    return _MONTH_NAME.sub(r"\1", re.sub(r"(?<=\w)[-/., ]+", " ", day.lower()).strip())


def _split(cell: str) -> tuple[str, ...]:
    found = _DAY_AND_CLOCK.fullmatch(cell)
    assert found
    return found.groups("")


def _formats(cell: str) -> list[str]:
    if len(cell) > 50 or re.fullmatch(r"\d+ \d+", cell):
        return []
    day = _plain(_split(cell)[0])
    return next((formats for form, formats in _FORMS.items() if re.fullmatch(form, day)), [])


@lru_cache(maxsize=4096)
def looks_like_date(cell: str, date_format: str | None = None) -> bool:
    if date_format:
        try:
            return bool(datetime.strptime(cell, date_format))
        except (ValueError, re.error):
            pass
    return bool(_formats(cell))


def read_dates(cells: Sequence[str], date_format: str | None, key: str) -> Dates:
    if date_format and re.search("%[HIMSz]", date_format):
        return _read_whole(cells, date_format, key)
    parts = [_split(cell) for cell in cells]
    clocks = {clock: _clock(*clock) for clock in {part[1:] for part in parts}}
    seconds, offsets = np.array([clocks[part[1:]] for part in parts]).T
    codes, days = pd.factorize(np.array([part[0] for part in parts], dtype=object))
    texts = list(days) if date_format else [_plain(day) for day in days]
    formats = [date_format] if date_format else _formats(cells[0]) or ["%Y %m %d"]
    clock = pd.to_timedelta(seconds, unit="s")
    readings = {form: (_parse(texts, form, key)[codes] + clock).as_unit("s") for form in formats}
    form = _settle(readings, cells, date_format, key)
    note = f"dates such as {cells[0]} are read as {_in_words(form)}." if "%y" in form else None
    return _on_one_clock(readings[form], offsets, note)


def _read_whole(cells: Sequence[str], date_format: str, key: str) -> Dates:
    times = _parse(list(cells), date_format, key).as_unit("s")
    _settle({date_format: times}, cells, date_format, key)
    if "%z" not in date_format:
        return Dates(times)
    shifts = [datetime.strptime(cell, date_format).utcoffset() for cell in cells]
    offsets = np.array([shift.total_seconds() if shift else 0.0 for shift in shifts])
    return _on_one_clock(times + pd.to_timedelta(offsets, unit="s"), offsets, None)


def _parse(texts: list[str], form: str, key: str) -> pd.DatetimeIndex:
    try:
        times = pd.to_datetime(texts, format=form, errors="coerce", utc=True).tz_localize(None)
    except (ValueError, re.error):
        raise SpecError(f"{key}.date_format", f"'{form}' is not a date format. Write it like '%d/%m/%Y'.") from None
    if "%y" in form:  # a record does not lie in the future, so 65 is 1965
        times = times.where(times.year <= datetime.now().year + 1, times - pd.DateOffset(years=100))
    return times


def _clock(hour: str, minute: str, second: str, half: str, zone: str) -> tuple[float, float]:
    """Seconds since midnight, and the offset from UTC; NaN for an impossible time and an absent zone."""
    hours, minutes, seconds = (int(field or 0) for field in (hour, minute, second))
    if half and hours <= 12:
        hours = hours % 12 + (12 if half.lower() == "pm" else 0)
    since = hours * 3600 + minutes * 60 + seconds
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    offset = (int(digits[:2]) * 3600 + int(digits[2:]) * 60) * (-1 if zone.startswith("-") else 1)
    return since if minutes < 60 and seconds < 60 and since <= 86400 else np.nan, offset if zone else np.nan


def _in_words(form: str) -> str:
    names = {"d": "day", "m": "month", "b": "month", "y": "year"}
    return "-".join(names.get(letter.lower(), letter) for letter in re.findall("%(.)", form))


def _settle(readings: dict[str, pd.DatetimeIndex], cells: Sequence[str], given: str | None, key: str) -> str:
    """The format under which every cell is a time, and the times are most regular."""
    whole = {form: times for form, times in readings.items() if not times.hasnans}
    if not whole:
        row = int(min((times.isna() for times in readings.values()), key=np.sum).argmax())
        remedy = f"Correct it, or change {key}.date_format ('{given}')." if given else "Correct or remove the row."
        raise BadCell(row, f"'{cells[row][:40]}' is not a date like the others. {remedy}")
    best, *others = sorted(whole, key=lambda form: -_regularity(whole[form]))
    for other in others:
        if not whole[other].equals(whole[best]) and _regularity(whole[other]) > 0.5 * _regularity(whole[best]):
            row = int((whole[other] != whole[best]).argmax())
            mark = re.findall(r"\D", cells[row])[0]
            choices = [f"'{form.replace(' ', mark)}' ({_in_words(form)})" for form in (best, other)]
            raise BadCell(row, f"'{cells[row]}' reads two ways. Set {key}.date_format to {' or '.join(choices)}.")
    return best


def _regularity(times: pd.DatetimeIndex) -> float:
    """The share of the steps between the first time and the last that have a row."""
    times = times.unique().sort_values()
    if len(times) < 2:
        return 1.0
    step, labels = infer_step(times)
    ticks = step.ticks(labels)
    return len(times) / (float(ticks[-1] - ticks[0]) / step.size + 1)


def _on_one_clock(times: pd.DatetimeIndex, offsets: np.ndarray, note: str | None) -> Dates:
    """Keep the file's local time; where clocks change, its standard time."""
    zoned = np.isfinite(offsets)
    if not zoned.any():
        return Dates(times, None, note)
    if not zoned.all():
        row = int((zoned != zoned[0]).argmax())
        raise BadCell(row, "some times have a time zone and others do not. Write them all one way.")
    standard = int(offsets.min())
    if (offsets != standard).any() and not (times == times.normalize()).all():
        times = (times - pd.to_timedelta(offsets - standard, unit="s")).as_unit("s")
        note = f"the clock changes; all times are given in UTC{standard / 3600:+g}."
    return Dates(times, standard, note)

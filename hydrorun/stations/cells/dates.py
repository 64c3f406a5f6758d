"""Cells to times. A column that reads both day-first and month-first is settled by its regularity or refused."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import product

import numpy as np
import pandas as pd

from hydrorun.core.errors import SpecError
from hydrorun.stations.cells.clocks import CLOCK, guess_summer_time, offsets_in, read_clock
from hydrorun.stations.cells.grid import infer_step
from hydrorun.stations.cells.months import month_number
from hydrorun.stations.cells.numbers import BadCell
from hydrorun.stations.cells.swapped import SWAPPED, only_one_in_order, swapped_back

_DAY_AND_CLOCK = re.compile(rf"(.*?)(?:(?:,?[T ]|[_/]| - |(?<=\d{{4}}):){CLOCK})?", re.DOTALL)
_CLOCK_AND_DAY = re.compile(rf"{CLOCK},? (.+)")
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
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAY = re.compile(r"^[^\W\d]{2,13}(-feira)?\.?,? (?=\d\d?\D+\w+\D+\d{2,4}$|[^\W\d]{3,}\.? \d|\d{4}-)")
_COMPACT = re.compile(r"(.{8,30})[-T /_:](\d\d)(\d\d)(\d\d)?(Z?)")
ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")
"""So common that it is worth a shortcut."""
_MOST_FORMS = 3


@dataclass(frozen=True)
class Dates:
    times: pd.DatetimeIndex
    utc_offset: int | None = None
    """Seconds east of UTC of the clock that `times` keep, where the file says."""
    note: str | None = None


def _plain(day: str) -> str:
    """A day with single spaces between its fields, and any month's name as three English letters."""
    if ISO_DAY.fullmatch(day):
        return day.replace("-", " ")
    if re.fullmatch(r"\d+[.,]\d+|[\d ,.]+,\d+|\d+,[\d,.]+", day):
        return ""
    if east_asian := re.fullmatch(r"(\d{4})[年년] ?(\d\d?)[月월] ?(?:(\d\d?)[日일])?", day):
        return " ".join(filter(None, east_asian.groups()))
    if not day.replace("-", "").isdecimal():
        day = re.sub(r"(?<=\d)(st|nd|rd|th|er|º)\b|\b(de|del|of)\b", "", _WEEKDAY.sub("", day.lower()))
        day = re.sub(r"[^\W\d]{3,}", lambda word: f" {_MONTHS[n - 1]} " if (n := month_number(word[0])) else "?", day)
    return re.sub(r"(?<=[^\W_])[-/._, ]+", " ", day.strip()).strip()


@lru_cache(maxsize=4096)
def _day_formats(day: str) -> list[str]:
    plain = _plain(day)
    return next((formats for form, formats in _FORMS.items() if re.fullmatch(form, plain)), [])


def _is_whole_day(day: str) -> bool:
    return any("%d" in form for form in _day_formats(day))


def _split(cell: str) -> tuple[str, ...]:
    """The day, and the five fields of `CLOCK`."""
    if ISO_DAY.fullmatch(cell):
        return cell, "", "", "", "", ""
    if (compact := _COMPACT.fullmatch(cell)) and _is_whole_day(compact[1]):
        return *compact.groups("")[:4], "", compact[5]
    if ":" in cell[1:3] and (turned := _CLOCK_AND_DAY.fullmatch(cell)):
        return turned[6], *turned.groups("")[:5]
    found = _DAY_AND_CLOCK.fullmatch(cell)
    assert found
    return found.groups("")


def _formats(cell: str) -> list[str]:
    if len(cell) > 50 or (re.fullmatch(r"\d+ \d+", cell) and not _COMPACT.fullmatch(cell)):
        return []
    return _day_formats(_split(cell)[0])


@lru_cache(maxsize=4096)
def looks_like_date(cell: str, date_format: str | None = None) -> bool:
    if date_format:
        try:
            return bool(datetime.strptime(cell, date_format))
        except (ValueError, re.error):
            pass
    return bool(_formats(cell))


def read_dates(cells: Sequence[str], date_format: str | None, key: str, zone: str | None = None) -> Dates:
    if date_format and re.search("%[HIMSz]", date_format):
        return _read_whole(cells, date_format, key, zone)
    parts = [_split(cell) for cell in cells]
    clocks = {clock: read_clock(*clock) for clock in {part[1:] for part in parts}}
    seconds, offsets = np.array([clocks[part[1:]] for part in parts]).T
    codes, days = pd.factorize(np.array([part[0] for part in parts], dtype=object))
    texts = list(days) if date_format else [_plain(day) for day in days]
    formats = [date_format] if date_format else _formats(cells[0]) or ["%Y %m %d"]
    clock = pd.to_timedelta(seconds, unit="s")
    readings = {form: (_parse(texts, form, key)[codes] + clock).as_unit("s") for form in formats}
    if not date_format and all(times.hasnans for times in readings.values()):
        mixed = [(times[codes] + clock).as_unit("s") for times in _mixed_readings(list(days), key)]
        if found := only_one_in_order(mixed):
            how = SWAPPED if found.is_swapped else "the dates are written in several ways, and are in order as read."
            return _on_one_clock(found.times, offsets, how, zone, key)
    form = _settle(readings, cells, date_format, key)
    if (mended := swapped_back(readings[form])) is not None:
        return _on_one_clock(mended, offsets, SWAPPED, zone, key)
    note = f"dates such as {cells[0]} are read as {_in_words(form)}." if "%y" in form else None
    return _on_one_clock(readings[form], offsets, note, zone, key)


def _mixed_readings(days: list[str], key: str) -> list[pd.DatetimeIndex]:
    """Every way to read days that are written in a few different forms."""
    groups: dict[tuple[str, ...], list[int]] = {}
    for i, day in enumerate(days):
        groups.setdefault(tuple(_day_formats(day)) if _is_whole_day(day) else (), []).append(i)
    if () in groups or not 1 < len(groups) <= _MOST_FORMS:
        return []
    order = np.argsort(np.concatenate(list(groups.values())))
    options = [[_parse([_plain(days[i]) for i in rows], form, key) for form in forms] for forms, rows in groups.items()]
    return [pd.DatetimeIndex(np.concatenate(parts)[order]) for parts in product(*options)]


def _read_whole(cells: Sequence[str], date_format: str, key: str, zone: str | None) -> Dates:
    times = _parse(list(cells), date_format, key).as_unit("s")
    _settle({date_format: times}, cells, date_format, key)
    if "%z" not in date_format:
        return _on_one_clock(times, np.full(len(times), np.nan), None, zone, key)
    shifts = [datetime.strptime(cell, date_format).utcoffset() for cell in cells]
    offsets = np.array([shift.total_seconds() if shift else 0.0 for shift in shifts])
    return _on_one_clock(times + pd.to_timedelta(offsets, unit="s"), offsets, None, zone, key)


def _parse(texts: list[str], form: str, key: str) -> pd.DatetimeIndex:
    try:
        times = pd.to_datetime(texts, format=form, errors="coerce", utc=True).tz_localize(None)
    except (ValueError, re.error):
        raise SpecError(f"{key}.date_format", f"'{form}' is not a date format. Write it like '%d/%m/%Y'.") from None
    if "%y" in form:  # a record does not lie in the future, so 65 is 1965
        times = times.where(times.year <= datetime.now().year + 1, times - pd.DateOffset(years=100))
    return times


def _in_words(form: str) -> str:
    names = {"d": "day", "m": "month", "b": "month", "y": "year"}
    return "-".join(names.get(letter.lower(), letter) for letter in re.findall("%(.)", form))


def _as_written(form: str, day: str) -> str:
    """A format with the marks that a day has between its numbers."""
    marks = re.split(r"\d+", day)
    return "".join(mark + field for mark, field in zip(marks, [*form.split(), ""], strict=False))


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
            forms = [_as_written(form, _split(cells[row])[0]) for form in (best, other)]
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


def _on_one_clock(times: pd.DatetimeIndex, offsets: np.ndarray, note: str | None, zone: str | None, key: str) -> Dates:
    """Keep the file's local time; where clocks change, its standard time."""
    if zone and np.isnan(offsets).all() and not (times == times.normalize()).all():
        offsets = offsets_in(times, zone, key)
    zoned = np.isfinite(offsets)
    if not zoned.any():
        if (shift := guess_summer_time(times)) is not None:
            times = (times - pd.to_timedelta(shift, unit="s")).as_unit("s")
            note = "an hour is repeated when summer time ends, so all times are given in standard time."
        return Dates(times, None, note)
    if not zoned.all():
        row = int((zoned != zoned[0]).argmax())
        raise BadCell(row, "some times have a time zone and others do not. Write them all one way.")
    standard = int(offsets.min())
    if (offsets != standard).any() and not (times == times.normalize()).all():
        times = (times - pd.to_timedelta(offsets - standard, unit="s")).as_unit("s")
        note = f"the clock changes; all times are given in UTC{standard / 3600:+g}."
    return Dates(times, standard, note)

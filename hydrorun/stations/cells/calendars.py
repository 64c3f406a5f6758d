"""Dates in the Buddhist era of Thailand or the Jalali calendar of Iran, which are told by their years."""

import re
from calendar import monthrange
from collections.abc import Iterable, Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

GREGORIAN, BUDDHIST, JALALI = "gregorian", "buddhist", "jalali"
_BUDDHIST_LEAD = 543
"""How far the years of the Buddhist era are ahead. Its months and days are the Gregorian ones."""
_JALALI_LAG = 621
"""How far a Jalali year is behind the Gregorian one in whose March it starts."""
_NEXT_YEAR = date.today().year + 1
_YEARS = {
    BUDDHIST: range(1850 + _BUDDHIST_LEAD, _NEXT_YEAR + _BUDDHIST_LEAD + 1),
    JALALI: range(1300, _NEXT_YEAR - _JALALI_LAG + 1),
}
"""The years in which a gauge may have been read, by each other calendar."""
_MOST = 0.9
"""The share of the dates that must have a calendar's years."""
_SAMPLE = 50
"""About how many dates of a column are looked at for their years."""
_FIELDS = {"Y": r"(?P<year>\d{4})", "y": r"(?P<year>\d\d)", "m": r"(?P<month>1[0-2]|0?[1-9])", "d": r"(?P<day>\d\d?)"}
"""The pattern of each code in a date format that differs between calendars."""
_DIGITS = "HIMS"
"""The other codes that stand for one or two digits."""


class _Day(NamedTuple):
    """The numbers of a date as it is written. One that it lacks is 0."""

    year: int
    month: int
    day: int


def calendar_of_year(year: int) -> str:
    """The calendar in which a gauge may have been read in this year; `GREGORIAN` if there is no other."""
    return next((name for name, years in _YEARS.items() if year in years), GREGORIAN)


@lru_cache(maxsize=4096)
def days_in_month(year: int, month: int) -> int:
    """The length of a month, in the calendar that its year suggests."""
    calendar = calendar_of_year(year)
    if calendar == JALALI:
        from persiantools.jdatetime import JalaliDate

        return int(JalaliDate.days_in_month(month, year))
    return monthrange(year - _BUDDHIST_LEAD if calendar == BUDDHIST else year, month)[1]


def evident_calendar(texts: Sequence[str], form: str) -> str:
    """The calendar of some dates in the format `form`, by nearly all their years.

    The lunar Hijri calendar has the years of the Jalali, but shorter months. It is not read, and gives `GREGORIAN`.
    """
    if "%Y" not in form:
        return GREGORIAN
    calendars = [calendar_of_year(day.year) for day in _days(texts[:: len(texts) // _SAMPLE + 1], form)]
    if not calendars:
        return GREGORIAN
    if calendars.count(BUDDHIST) >= _MOST * len(calendars):
        return BUDDHIST
    if calendars.count(JALALI) >= _MOST * len(calendars) and "%m" in form and not _is_lunar(set(_days(texts, form))):
        return JALALI
    return GREGORIAN


def in_gregorian(texts: Sequence[str], form: str, calendar: str) -> list[str]:
    """Dates of another `calendar` in the format `form`, as Gregorian ones with whole years. Empty for any that is none.

    A record of Jalali months gets the first day of the month that holds most of each. That is the one in which it
    ends, so no value is known before its time.
    """
    is_monthly = calendar == JALALI and _is_monthly(set(_days(texts, form)))
    converted = []
    for text in texts:
        found = _pattern(form).fullmatch(text)
        day = _gregorian(_day(found), calendar, is_monthly) if found else None
        converted.append(_rewritten(found, day) if found and day else "")
    return converted


def _gregorian(day: _Day, calendar: str, is_monthly: bool) -> _Day | None:
    """A day of another calendar as a Gregorian one; None for a Jalali day that does not exist."""
    year = day.year
    if year < 100:  # the latest year that ends in these digits
        latest = _YEARS[calendar][-1]
        year = latest - (latest - year) % 100
    if calendar_of_year(year) != calendar:
        return None
    if calendar == BUDDHIST:
        return day._replace(year=year - _BUDDHIST_LEAD)
    from persiantools.jdatetime import JalaliDate

    try:
        time = JalaliDate(year, day.month, 20 if is_monthly else day.day).to_gregorian()
    except ValueError:
        return None
    return _Day(time.year, time.month, 1 if is_monthly else time.day)


def _is_monthly(days: set[_Day]) -> bool:
    """Whether the dates stand for months: they have no day, or are one to a month on the same day or the last."""
    numbers = {day.day for day in days}
    is_one_a_month = len({(day.year, day.month) for day in days}) == len(days) > 1
    return numbers == {0} or (is_one_a_month and (len(numbers) == 1 or min(numbers) >= 29))


def _is_lunar(days: set[_Day]) -> bool:
    """Whether two of the months that have 31 Jalali days run to their end, though no date is a 31st."""
    ended = [each for each in days if each.month <= 6 and each.day == 29 and (each.year, each.month + 1, 1) in days]
    return len(ended) > 1 and all(each.day < 31 for each in days)


@lru_cache(maxsize=64)
def _pattern(form: str) -> re.Pattern[str]:
    """A pattern for dates in the format `form`, with the groups year, month and day where it has those as numbers."""
    unused = dict(_FIELDS)
    pattern = ""
    for code, letter in re.findall(r"%(.)|(.)", form):
        if code in unused:
            pattern += unused.pop(code)
        elif code:
            pattern += r"\d\d?" if code in _DIGITS else ".+?"
        else:
            pattern += re.escape(letter)
        if code in ("Y", "y"):
            unused = {each: unused[each] for each in unused if each not in "Yy"}
    return re.compile(pattern)


def _days(texts: Iterable[str], form: str) -> list[_Day]:
    """The numbers in those of the texts that have the format `form`."""
    return [_day(found) for found in map(_pattern(form).fullmatch, texts) if found]


def _day(found: re.Match[str]) -> _Day:
    """The numbers in a match of `_pattern`."""
    return _Day(*(int(found.groupdict().get(name, 0)) for name in _Day._fields))


def _rewritten(found: re.Match[str], day: _Day) -> str:
    """The text of a match of `_pattern`, with the numbers of another day."""
    text = found.string
    for name in sorted(found.groupdict(), key=found.start, reverse=True):
        text = f"{text[: found.start(name)]}{getattr(day, name):02}{text[found.end(name) :]}"
    return text

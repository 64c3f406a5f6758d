"""The ways in which one cell may spell a date: its day apart from its time, and the formats that the day may have."""

import re
from datetime import datetime, timedelta
from functools import lru_cache

from hydrorun.stations.cells.clocks import CLOCK
from hydrorun.stations.cells.months import month_number, with_thai_months_in_english

ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")
"""A day such as 1987-03-04, which is so common that it is worth a shortcut."""
SPREADSHEET_EPOCH = datetime(1899, 12, 30)
"""The day from which spreadsheets count."""
_ISO_STAMP = re.compile(r"(\d{4}-\d\d-\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d))?)?")
"""An ISO day with any time of day, in the groups day, hour, minute and second."""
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
"""For each shape that `plain_day` may give a day, the formats in which it could be meant."""
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_DAY_AND_CLOCK = re.compile(rf"(.*?)(?:(?:,?[T ]|[_/]| - |(?<=\d{{4}}):){CLOCK})?", re.DOTALL)
"""Any text, as a day and then perhaps a time of day."""
_CLOCK_AND_DAY = re.compile(rf"{CLOCK},? (.+)")
"""A time of day before its day, as in 06:00 4/3/1987."""
_COMPACT = re.compile(r"(.{8,30})[-T /_:](\d\d)(\d\d)(\d\d)?(Z?)")
"""A day and a time without colons, as in 19870304T0600Z."""
_BARE_HOUR = re.compile(r"(.{8,30}?)(?:[T _:]|(?<=[日일]))(\d\d?|\d(?=\d\d))((?<!\d\d)\d\d)? ?(?:h|hr|[時时시])?(Z?)")
"""A day and an hour without minutes, as in 1987-03-04 6; or with them but without a leading zero, as in 630."""
_NUMBER = re.compile(r"\d+[.,]\d+|[\d ,.]+,\d+|\d+,[\d,.]+")
"""A number with decimals or thousands, such as 3.1987, which would otherwise pass for a date."""
_EAST_ASIAN = re.compile(r"(\d{4})[年년] ?(\d\d?)[月월] ?(?:(\d\d?)[日일])?")
"""The year, the month and any day, as in 1987年3月4日."""
_WEEKDAY = re.compile(r"^[^\W\d]{2,13}(-feira)?\.?,? (?=\d\d?\D+\w+\D+\d{2,4}$|[^\W\d]{3,}\.? \d|\d{4}-)")
"""A word before a whole date, which is taken for the day of the week."""
_FILLER = re.compile(r"(?<=\d)(st|nd|rd|th|er|º)\b|\b(de|del|of)\b|พ\.ศ\.?")
"""The ending of an ordinal, and the small words in "4th of March" or "4 de marzo de 1987", and Thai's for the era."""
_WORD = re.compile(r"[^\W\d]{3,}")
_BETWEEN_FIELDS = re.compile(r"(?<=[^\W_])[-/._, ]+")
"""The marks after a field of a date. A leading minus sign is not one."""

_LONGEST_DATE = 50
"""How many characters a cell with a date may have."""

ClockFields = tuple[str, ...]
"""The five groups of `CLOCK`."""


def has_date_shape(cell: str) -> bool:
    """Whether a cell is spelt like a date, with or without a time of day. The day itself need not exist."""
    return not _READING.fullmatch(cell) and bool(_ISO_STAMP.fullmatch(cell) or cell_formats(cell))


def day_before_bare_hour(cell: str) -> str | None:
    """The day in a cell such as "1987-03-04 6", whose hour could as well be the start of a value. Else None."""
    found = _BARE_HOUR.fullmatch(cell)
    return found[1] if found and cell[found.end(1)] == " " and is_whole_day(found[1]) else None


def day_number_spelt_out(day: str) -> str:
    """A spreadsheet's day number of five digits, such as 43468, as an ISO day. Any other text as it is."""
    if not re.fullmatch(r"\d{5}", day):
        return day
    return f"{SPREADSHEET_EPOCH + timedelta(days=int(day)):%Y-%m-%d}"


def split_stamp(cell: str) -> tuple[str, ClockFields]:
    """The text of a cell's day, and the fields of its time of day. A cell without a time is all day."""
    if stamp := _ISO_STAMP.fullmatch(cell):
        day, hour, minute, second = stamp.groups("")
        return day, (hour, minute, second, "", "")
    if compact := _COMPACT.fullmatch(cell):
        day, hour, minute, second, zone = compact.groups("")
        if is_whole_day(day):
            return day, (hour, minute, second, "", zone)
    if bare := _BARE_HOUR.fullmatch(cell):
        day, hour, minute, zone = bare.groups("")
        if is_whole_day(day):
            return day, (hour, minute, "", "", zone)
    if ":" in cell[:3] and (turned := _CLOCK_AND_DAY.fullmatch(cell)):
        groups = turned.groups("")
        return groups[-1], groups[:-1]
    found = _DAY_AND_CLOCK.fullmatch(cell)
    assert found
    groups = found.groups("")
    return groups[0], groups[1:]


def plain_day(day: str) -> str:
    """A day with one space between its fields, and any month's name as three English letters. Empty for a number."""
    if ISO_DAY.fullmatch(day):
        return day.replace("-", " ")
    if _NUMBER.fullmatch(day):
        return ""
    if east_asian := _EAST_ASIAN.fullmatch(day):
        return " ".join(filter(None, east_asian.groups()))
    if not day.replace("-", "").isdecimal():
        day = _FILLER.sub("", with_thai_months_in_english(day.lower()))
        day = _WEEKDAY.sub("", day)
        day = _WORD.sub(_english_month, day)
    return _BETWEEN_FIELDS.sub(" ", day.strip()).strip()


def _english_month(word: re.Match[str]) -> str:
    """A matched name of a month as three English letters between spaces. Any other word as ?, which fits no date."""
    number = month_number(word[0])
    return f" {_MONTHS[number - 1]} " if number else "?"


@lru_cache(maxsize=4096)
def day_formats(day: str) -> list[str]:
    """The formats in which a day could be meant, once `plain_day` has rewritten it. Empty if it is no date."""
    plain = plain_day(day)
    return next((formats for form, formats in _FORMS.items() if re.fullmatch(form, plain)), [])


def is_whole_day(day: str) -> bool:
    """Whether a text is a date with a day of the month, and not only a month."""
    return any("%d" in form for form in day_formats(day))


def cell_formats(cell: str) -> list[str]:
    """The formats in which the day of a cell could be meant, whatever its time of day. Empty if it is no date."""
    is_two_numbers = re.fullmatch(r"\d{1,7} \d+", cell)
    if len(cell) > _LONGEST_DATE or is_two_numbers:
        return []
    day, _ = split_stamp(cell)
    return day_formats(day)

"""The months in English, French, Spanish, Portuguese, German, Italian and Thai; East Asia's; and Iran's."""

import re
from functools import lru_cache

from hydrorun.stations.columns import words

_NAMES = (
    "january janvier enero janeiro januar janner jaenner gennaio",
    "february fevrier febrero fevereiro februar febbraio",
    "march mars marzo marco marz maerz mrz",
    "april avril abril aprile",
    "may mai mayo maio maggio",
    "june juin junio junho juni giugno",
    "july juillet julio julho juli luglio",
    "august aout agosto",
    "september septembre septiembre setiembre setembro settembre",
    "october octobre octubre outubro oktober ottobre",
    "november novembre noviembre novembro",
    "december decembre diciembre dezembro dezember dicembre",
)
"""The names of each month, from January on, without accents."""
_THAI = (
    *("มกราคม ม.ค", "กุมภาพันธ์ ก.พ", "มีนาคม มี.ค", "เมษายน เม.ย", "พฤษภาคม พ.ค", "มิถุนายน มิ.ย"),
    *("กรกฎาคม ก.ค", "สิงหาคม ส.ค", "กันยายน ก.ย", "ตุลาคม ต.ค", "พฤศจิกายน พ.ย", "ธันวาคม ธ.ค"),
)
"""The name of each month, and its abbreviation without the last point."""
_IN_ENGLISH = {name: english.split()[0] for thai, english in zip(_THAI, _NAMES, strict=True) for name in thai.split()}
_THAI_MONTH = re.compile(rf"({'|'.join(map(re.escape, _IN_ENGLISH))})\.?")
_JALALI = (
    *("فروردین farvardin", "اردیبهشت ordibehesht", "خرداد khordad", "تیر tir", "مرداد امرداد mordad"),
    *("شهریور shahrivar", "مهر mehr", "آبان ابان aban", "آذر اذر azar", "دی dey dei", "بهمن bahman", "اسفند esfand"),
)
"""The names of each month of the Jalali year, which starts in March."""
_JALALI_NUMBERS = {name: number for number, names in enumerate(_JALALI, start=1) for name in names.split()}
_NUMBERED = re.compile(r"0?([1-9]|1[0-2]) ?[月월]")
"""A month as Chinese, Japanese and Korean write it, such as 3月."""


def with_thai_months_in_english(text: str) -> str:
    """A text with any Thai name of a month replaced by the English one."""
    return text if text.isascii() else _THAI_MONTH.sub(lambda found: _IN_ENGLISH[found[1]], text)


def jalali_month_number(text: str) -> int | None:
    """The number of the Jalali month that a text names, in Persian, Arabic or Latin letters; None if it names none."""
    return _JALALI_NUMBERS.get(text.lower().replace("ي", "ی"))


@lru_cache(maxsize=4096)
def month_number(text: str) -> int | None:
    """The number of the month that a text names, in full or by three or more letters; None unless it is just one."""
    if numbered := _NUMBERED.fullmatch(text):
        return int(numbered[1])
    found = words(with_thai_months_in_english(text))
    if len(found) != 1 or len(found[0]) < 3 or any(map(str.isdigit, text)):
        return None
    months = [i for i, names in enumerate(_NAMES, start=1) if any(name.startswith(found[0]) for name in names.split())]
    return months[0] if len(months) == 1 else None

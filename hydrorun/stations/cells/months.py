"""The names of months in English, French, Spanish, Portuguese, German and Italian; and East Asia's numbered months."""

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
_NUMBERED = re.compile(r"0?([1-9]|1[0-2]) ?[月월]")
"""A month as Chinese, Japanese and Korean write it, such as 3月."""


@lru_cache(maxsize=4096)
def month_number(text: str) -> int | None:
    """The number of the month that a text names, in full or by three or more letters; None unless it is just one."""
    if numbered := _NUMBERED.fullmatch(text):
        return int(numbered[1])
    found = words(text)
    if len(found) != 1 or len(found[0]) < 3 or any(map(str.isdigit, text)):
        return None
    months = [i for i, names in enumerate(_NAMES, start=1) if any(name.startswith(found[0]) for name in names.split())]
    return months[0] if len(months) == 1 else None

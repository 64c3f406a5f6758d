"""What a column's heading says: its name, its unit, and whether it is flow, rain or temperature."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from hydrorun.spec.errors import did_you_mean, listed

DIMENSIONLESS = "dimensionless units"

_WORDS = {
    "flow": "flow q qobs discharge streamflow runoff inflow debit caudal vazao abfluss durchfluss portata",
    "rain": "rain rainfall p pr prec prcp precip precipitation ppt ptot pluie lluvia chuva niederschlag "
    "precipitacion precipitacao",
    "temp": "temp temperature tmean tavg temperatur temperatura",
    "date": "date time datetime timestamp day month year datum zeit fecha data dia jour temps",
    "elsewhere": "upstream downstream tributary amont aval",
    "flag": "flag flags quality qual qc code cd status symbol",
}
_UNITS = {
    "m³/s": "m3/s m3s m3s-1 m3/sec cms cumec cumecs",
    "ft³/s": "ft3/s cfs",
    "L/s": "l/s",
    "ML/day": "ml/d ml/day",
    "mm": "mm",
    "mm/day": "mm/d mm/day",
    "mm/h": "mm/h mm/hr",
    "mm/month": "mm/month",
    "°C": "°c degc",
    "m": "m",
    "cm": "cm",
}


@dataclass(frozen=True)
class Column:
    name: str
    kind: str | None = None
    unit: str | None = None
    total: bool = False
    """An amount for each step, such as rain: summed when resampled, and 0 when filled."""


def words(heading: str) -> list[str]:
    plain = "".join(c for c in unicodedata.normalize("NFKD", heading) if not unicodedata.combining(c))
    return re.findall(r"[a-z]+", plain.lower())


def suggests(heading: str, kind: str) -> bool:
    return not set(words(heading)).isdisjoint(_WORDS[kind].split())


def known_unit(text: str) -> str | None:
    """The usual spelling of a unit; None for text that is not a known unit."""
    plain = re.sub(r"[\s^()\[\]]", "", unicodedata.normalize("NFKC", text).lower())
    return next((unit for unit, spellings in _UNITS.items() if plain in spellings.split()), None)


def split_heading(heading: str) -> tuple[str, str | None]:
    """The name and the unit in a heading such as "Q (m3/s)" or "flow_cfs"."""
    if (match := re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]", heading)) and (unit := known_unit(match[2])):
        return match[1], unit
    *name, suffix = re.split(r"[_ ]", heading)
    return heading, known_unit(suffix) if name else None


def describe(name: str, unit: str | None) -> Column:
    kinds = (kind for kind in ("rain", "flow", "temp") if suggests(name, kind))
    kind = None if suggests(name, "flag") else next(kinds, None)
    return Column(name, kind, unit, total=kind == "rain")


def match(name: str, columns: Iterable[Column]) -> list[str]:
    """The columns that a name in a spec may mean: by spelling, in another letter case, or by kind."""
    columns = list(columns)
    bare = split_heading(name)[0].casefold()
    return (
        [column.name for column in columns if column.name == name]
        or [column.name for column in columns if column.name.casefold() == bare]
        or [column.name for column in columns if column.kind == bare]
    )


def no_match(name: str, found: list[str], names: list[str], file: str) -> str:
    """Why a name was not `found` exactly once among a file's `names`."""
    if found:
        return f"'{name}' could mean {listed(found, 'or')} in {file}. Write the column's own name."
    return f"{file} has no column '{name}'.{did_you_mean(name, names)} Use one of: {listed(names, 'or')}."

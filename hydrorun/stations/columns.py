"""What a column's heading says: its name, its unit, and whether it is flow, rain or temperature."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace

from hydrorun.core.wording import did_you_mean, listed

DIMENSIONLESS = "dimensionless units"

_WORDS = {
    "flow": "flow flows q qobs qmm qls discharge streamflow runoff inflow debit debits qmnj qjm caudal caudales gasto "
    "vazao vazoes abfluss durchfluss portata",
    "rain": "rain rainfall p pr prec prcp precip precipitation precipitations ppt ptot pluie lluvia chuva niederschlag "
    "precipitacion precipitacao pioggia",
    "temp": "temp temperature tmean tavg temperatur temperatura",
    "level": "level levels stage height hauteur niveau nivel altura cota wasserstand waterlevel wl livello "
    "hydrometry idrometro idrometrico",
    "value": "value values val wert messwert valeur valor valore verdi varde waarde numeriekewaarde data "
    "reading result obs mean",
    "date": "date dates time datetime timestamp datenum day month year datum zeit zeitpunkt zeitstempel fecha data dia "
    "jour temps",
    "elsewhere": "upstream downstream tributary amont aval",
    "flag": "flag flags quality qual qua qc qa qcode code codes cd status statut symbol symbole sym grade approval "
    "qualifier qualification qualite qualitat qualitaet calidad qualidade methode continuite completeness remark "
    "remarks remarque comment comments bemerkung",
    "unit": "unit units unidad unidade unite einheit eenheid",
    "variant": "min max minimum maximum median stdev std sim simulated anomaly percentile depth filtered metric "
    "dewpoint",
    "simulated": "sim simulated qsim forecast predicted modelled modeled",
    "station": "station site gauge gage estacion estacao messstelle stn",
    "index": "id index no nr num number row unnamed lat lon latitude longitude doy hour week",
}
"""The words by which a heading `suggests` each kind of thing, in lower case and without accents."""
_UNITS = {
    "flow": {
        "m³/s": "m3/s m3s m3s-1 m3.s-1 m3·s-1 m3/sec m3/seg m**3/s cms cumec cumecs cbm/s cubicmeterpersecond "
        "cubicmeterspersecond cubicmetrespersecond",
        "ft³/s": "ft3/s cfs cusec cusecs cubicfeetpersecond",
        "L/s": "l/s ls-1 l/sec",
        "ML/day": "ml/d ml/day mld",
        "ML/month": "ml/month",
    },
    "rain": {
        "mm": "mm",
        "mm/day": "mm/d mm/day mm/j",
        "mm/h": "mm/h mm/hr",
        "mm/month": "mm/month",
        "in": "in inches",
    },
    "temp": {"°C": "°c degc", "°F": "°f degf"},
    "level": {"m": "m", "cm": "cm", "ft": "ft feet"},
}
"""For each kind of series, its units and their spellings. In brackets, these are cut from a column's name."""
_RARE_UNITS = {
    "m³/s": "mc/s cubicmetres/sec cubicmeters/sec",
    "ft³/s": "ft3s-1",
    "mm/day": "mmd-1 mmday-1",
    "°C": "celsius degree_celsius",
    "m": "masl m.a.s.l. maod mahd mnn müm müa",
}
"""Further spellings, which stay in a column's name, by which stored runs know it. A new spelling goes here."""
_SPELLINGS = {
    each: unit for units in _UNITS.values() for unit, spellings in units.items() for each in spellings.split()
}
_RARE_SPELLINGS = {each: unit for unit, spellings in _RARE_UNITS.items() for each in spellings.split()}
_LABEL_WORDS = {*_WORDS["date"].split(), *_WORDS["index"].split()} - {"data"}
"""Last words of the headings that date or number the rows. In English, data are values."""
_CAMEL_CASE_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_NAME_AND_BRACKETS = re.compile(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]")
"""A name, and the text in the round or square brackets that end the heading."""


@dataclass(frozen=True)
class Column:
    """What is known of a column from its heading."""

    name: str
    kind: str | None = None
    """One of flow, rain and temp; None for anything else."""
    unit: str | None = None
    total: bool = False
    """An amount for each step, such as rain: summed when resampled, and 0 when filled."""


def words(heading: str) -> list[str]:
    """A heading's runs of Latin letters, in lower case and without accents."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", heading) if not unicodedata.combining(c))
    return re.findall(r"[a-z]+", plain.lower())


def suggests(heading: str, kind: str) -> bool:
    """Whether a heading has a word for a `kind` of thing, such as flow, date or flag. MeanDischarge has two words."""
    found = {*words(heading), *words(_CAMEL_CASE_JOINT.sub(" ", heading))}
    return not found.isdisjoint(_WORDS[kind].split())


def is_label(heading: str) -> bool:
    """Whether a column flags, numbers or dates its rows, and so is no series."""
    measures = any(suggests(heading, kind) for kind in ("flow", "rain", "temp", "level"))
    ends_as_label = not _LABEL_WORDS.isdisjoint(words(heading)[-1:])
    return suggests(heading, "flag") or (ends_as_label and not measures)


def known_unit(text: str) -> str | None:
    """The usual spelling of a unit; None for text that is not a known unit."""
    return _SPELLINGS.get(_spelling(text)) or _RARE_SPELLINGS.get(_spelling(text))


def _spelling(text: str) -> str:
    """A unit as the tables spell it: in lower case, without blanks, brackets, carets or a leading "in"."""
    plain = unicodedata.normalize("NFKC", text).lower().replace("−", "-")
    return re.sub(r"[\s^()\[\]]", "", re.sub(r"^[(\[]?(in|en|em) ", "", plain))


def same_unit(one: str, other: str) -> bool:
    """Whether two series on one step have the same unit. On one step, mm and mm/day are the same."""
    per_step = {"mm/day": "mm", "mm/h": "mm", "mm/month": "mm"}
    return per_step.get(one, one) == per_step.get(other, other)


def units_in(text: str, kind: str) -> list[str]:
    """The units for a `kind` of series that some text mentions, each once and in its usual spelling."""
    text = re.sub(r"(?i)cubic \w+( per second|/sec)", lambda unit: unit[0].replace(" ", ""), text)
    found = (known_unit(word) for word in re.split(r"[\s,;:()\[\]\"]+", text) if word != "in")
    return [unit for unit in dict.fromkeys(found) if unit and unit in _UNITS[kind]]


def split_heading(heading: str) -> tuple[str, str | None]:
    """The name and the unit in a heading such as "Q (m3/s)" or "flow_cfs". Only a usual unit in brackets is cut off."""
    bracketed = _NAME_AND_BRACKETS.fullmatch(heading)
    if bracketed and (unit := known_unit(bracketed[2])):
        is_usual = _spelling(bracketed[2]) in _SPELLINGS
        return (bracketed[1] if is_usual else heading), unit
    *name, suffix = re.split(r"[_ ]", heading)
    unit = known_unit(suffix) if name else None
    if unit == "in" and not suggests(heading, "rain"):  # Q_in is an inflow
        return heading, None
    return heading, unit


def describe(name: str, unit: str | None) -> Column:
    """The column with this name and unit, of the kind that they show. Rain is a total."""
    kind = _kind_of_column(name, unit)
    return Column(name, kind, unit, total=kind == "rain")


def _kind_of_column(name: str, unit: str | None) -> str | None:
    """Rain, flow or temp, by a word of the name; else flow, by the unit; else None, as for a column of flags."""
    if suggests(name, "flag"):
        return None
    for kind in ("rain", "flow", "temp"):
        if suggests(name, kind):
            return kind
    return "flow" if (unit or known_unit(name)) in _UNITS["flow"] else None


def match(name: str, columns: Iterable[Column]) -> list[str]:
    """The columns that a name in a spec may mean: by spelling, in another letter case, or by kind.

    Of several of a kind, a plain one outranks a minimum, a maximum or a simulation.
    """
    columns = list(columns)
    bare = split_heading(name)[0].casefold()
    alike = [column.name for column in columns if column.kind == bare]
    return (
        [column.name for column in columns if column.name == name]
        or [column.name for column in columns if column.name.casefold() == bare]
        or [each for each in alike if not suggests(each, "variant")]
        or alike
    )


def with_totals(columns: Iterable[Column], names: list[str]) -> list[Column]:
    """The columns, of which those that are named are totals, and no others."""
    columns = list(columns)
    totals = {found for name in names for found in match(name, columns)}
    return [replace(column, total=column.name in totals) for column in columns]


def no_match(name: str, found: list[str], names: list[str], file: str) -> str:
    """Why a name was not `found` exactly once among a file's `names`."""
    if found:
        return f"'{name}' could mean {listed(found, 'or')} in {file}. Write the column's own name."
    return f"{file} has no column '{name}'.{did_you_mean(name, names)} Use one of: {listed(names, 'or')}."

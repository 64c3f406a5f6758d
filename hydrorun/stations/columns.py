"""What a column's heading says: its name, its unit, and what it measures."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace

from hydrorun.core.wording import did_you_mean, listed
from hydrorun.stations.vocabulary import DEGREES, FURTHER_UNITS, RARE_UNITS, STEMS, UNITS, WORDS

DIMENSIONLESS = "dimensionless units"
DEPTHS = ("mm", "in")
"""The units of an amount of water that falls, evaporates or runs off."""
ERA5_RAIN = "tp"
"""Also total phosphorus, so it is rain only with a unit of depth, or beside ERA5's other columns."""

_SPELLINGS = {each: unit for units in UNITS.values() for unit, spellings in units.items() for each in spellings.split()}
_RARE_SPELLINGS = {each: unit for unit, spellings in RARE_UNITS.items() for each in spellings.split()}
_FURTHER_SPELLINGS = {
    each: unit for units in FURTHER_UNITS.values() for unit, spellings in units.items() for each in spellings.split()
}
_QUANTITY_OF_UNIT = {unit: kind for table in (UNITS, FURTHER_UNITS) for kind, units in table.items() for unit in units}
_LABEL_WORDS = {*WORDS["date"].split(), *WORDS["index"].split()} - {"data"}
"""Last words of the headings that date or number the rows. In English, data are values."""
_CAMEL_CASE_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_NAME_AND_BRACKETS = re.compile(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]")
"""A name, and the text in the round or square brackets that end the heading."""
_BRACKETS = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_SERVICES_RAIN = re.compile(r"(?i).*(prectot|chirps|imerg|tprate).*|pcp|apcp|mtpr|prate|rainf")
"""Weather services' names for rain, such as NASA POWER's PRECTOTCORR."""
_SERVICES_TEMP = re.compile(r"(?i)(t2m|2t|(?-i:tas))(_?(mean|max|min))?|airtc?(_avg)?")
"""Services' and loggers' names for the air's temperature. They give a column that role only in °C. Tas is a river."""
_STEMS = {quantity: re.compile("|".join(stems.split()), re.IGNORECASE) for quantity, stems in STEMS.items()}
_RAIN_IF_A_DEPTH = re.compile(r"(?i)(rr|rf|pp|regen|sade)(?![a-z]).*|(.*_)?tot")
"""Headings that are rain only in mm or inches, as a logger's TE525_Tot is. The Regen is also a river."""
_TEMP_HEADING = re.compile(r"(?i)([wap]|water|air)temp(?![a-z]).*|.*(?<![a-z])t(min|max)(?![a-z]).*")
_ABOUT_A_FLOW = re.compile(
    r"\b(?:(?:in|stream)?flow|discharge) (temp|temperature|level|stage|height|velocity|speed|conductivity|salinity)$"
    r"|\bflow (depth)$|\b(sediment) (?:flow|discharge)\b"
)
"""Words with flow or discharge among them, in which the group names the quantity that is meant."""
_ENDING = r"(_(mean|avg|max|min|obs|mm))?( ?[(\[].*| \d+)?"
"""What may follow a short heading: a statistic, a unit, or the number of a repeated column."""
_LEVEL_HEADING = re.compile(rf"(?i)(h|w|gh|stg|lvl|wse){_ENDING}|.*elev(?!en).*")
"""Headings of a level that are not whole Latin words: H, W 2, PoolElev."""
_OTHER_HEADING = re.compile(
    rf"(?i)(ec|ph|rh|pet|et[0op]?|wind|snow|sunshine|pres|battery|battv|srad|(rh|qv|ws|wd)\d+m){_ENDING}"
    r"|.*((wind|gust|flow|discharge|water|current).?speed|sunshine.?(hours|hrs|duration)|(air|atm|baro).?pres).*"
)
"""Headings of other quantities whose words count only alone or in these pairs, since rivers and places bear them."""
_WATERCOURSE = re.compile(r"(?i)[^\W_]+[ _](river|creek|brook|beck)(?![a-z])|.*(outflow|releases?|spill)[\W\d]*$")
"""Words that name a flow, whatever else they suggest: Salinity Creek, Storage release."""


@dataclass(frozen=True)
class Column:
    """What is known of a column from its heading."""

    name: str
    kind: str | None = None
    """One of flow, rain and temp; None for anything else."""
    unit: str | None = None
    total: bool = False
    """An amount for each step, such as rain: summed when resampled, and 0 when filled."""
    quantity: str | None = None
    """What the file says elsewhere that the column measures, where its name does not. See `quantity_of`."""


def words(heading: str) -> list[str]:
    """A heading's runs of Latin letters, in lower case and without accents."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", heading) if not unicodedata.combining(c))
    return re.findall(r"[a-z]+", plain.lower())


def suggests(heading: str, kind: str) -> bool:
    """Whether a heading has a word for a `kind` of thing, such as flow, date or flag. MeanDischarge has two words."""
    found = {*words(heading), *words(_CAMEL_CASE_JOINT.sub(" ", heading))}
    return not found.isdisjoint(WORDS[kind].split())


def is_label(heading: str) -> bool:
    """Whether a column flags, numbers or dates its rows, and so is no series."""
    measures = any(suggests(heading, kind) for kind in ("flow", "rain", "temp", "level"))
    ends_as_label = not _LABEL_WORDS.isdisjoint(words(heading)[-1:])
    return suggests(heading, "flag") or (ends_as_label and not measures)


def known_unit(text: str) -> str | None:
    """The usual spelling of a unit; None for text that is not a known unit."""
    spelling = _spelling(text).replace("**", "")  # as in m**3 s**-1
    return _SPELLINGS.get(spelling) or _RARE_SPELLINGS.get(spelling)


def _spelling(text: str) -> str:
    """A unit as the tables spell it: in lower case, without blanks, brackets, carets or a leading "in"."""
    plain = unicodedata.normalize("NFKC", text).lower().replace("−", "-")
    return re.sub(r"[\s^()\[\]]", "", re.sub(r"^[(\[]?(in|en|em) ", "", plain))


def stated_unit(text: str, heading: str = "") -> str | None:
    """The usual spelling of `text`, which stands where a unit is expected, for the column with this `heading`.

    It knows more units than `known_unit`, such as µS/cm.
    """
    spelling = _spelling(text)
    if spelling in DEGREES and (suggests(heading, "temp") or _SERVICES_TEMP.match(heading)):
        return DEGREES[spelling]
    unit = known_unit(text) or _FURTHER_SPELLINGS.get(spelling)
    lacks_its_time = unit in FURTHER_UNITS["volume"] and suggests(heading, "flow")  # ML may stand for ML/day
    return None if lacks_its_time else unit


def same_unit(one: str, other: str) -> bool:
    """Whether two series on one step have the same unit. On one step, mm and mm/day are the same."""
    per_step = {"mm/day": "mm", "mm/h": "mm", "mm/month": "mm"}
    return per_step.get(one, one) == per_step.get(other, other)


def units_in(text: str, kind: str) -> list[str]:
    """The units for a `kind` of series that some text mentions, each once and in its usual spelling."""
    text = re.sub(r"(?i)cubic \w+( per second|/sec)", lambda unit: unit[0].replace(" ", ""), text)
    found = (known_unit(word) for word in re.split(r"[\s,;:()\[\]\"]+", text) if word != "in")
    return [unit for unit in dict.fromkeys(found) if unit and unit in UNITS[kind]]


def split_heading(heading: str) -> tuple[str, str | None]:
    """The name and the unit in a heading such as "Q (m3/s)" or "flow_cfs". Only a usual unit in brackets is cut off."""
    bracketed = _NAME_AND_BRACKETS.fullmatch(heading)
    if bracketed and (unit := known_unit(bracketed[2])):
        is_usual = _spelling(bracketed[2]) in _SPELLINGS
        return (bracketed[1] if is_usual else heading), unit
    return heading, _unit_at_end(heading) or _unit_within(heading)


def _unit_at_end(heading: str) -> str | None:
    """The unit that is the last word of a heading, as in flow_cfs."""
    *name, suffix = re.split(r"[_ ]", heading)
    unit = known_unit(suffix) if name else None
    is_inflow = unit == "in" and not suggests(heading, "rain")  # as in Q_in
    return None if is_inflow else unit


def _unit_within(heading: str) -> str | None:
    """The unit in a heading that goes on after it, as "H (m) 2" and "Depth, feet (logger 111)" do."""
    heading = unicodedata.normalize("NFKC", heading)  # for full-width brackets
    outside = " ".join(_BRACKETS.sub(" ", heading).split())
    for text in (*_BRACKETS.findall(heading), *outside.split(",")[1:]):
        if unit := stated_unit(text, heading):
            return unit
    return _unit_at_end(outside)


def describe(name: str, unit: str | None) -> Column:
    """The column with this name and unit, of the kind that they show. Rain is a total."""
    kind = _kind_of_column(name, unit)
    return Column(name, kind, unit, total=kind == "rain" or (not kind and _is_other_rain(name, unit)))


def _is_other_rain(name: str, unit: str | None) -> bool:
    """Whether a heading such as Neerslag or RR (mm) shows rain. That is summed, but gives the column no role."""
    bare = _BRACKETS.sub("", name).strip()
    by_unit = _QUANTITY_OF_UNIT.get(unit or "")
    if suggests(name, "flag") or by_unit not in ("rain", None):
        return False
    return bool(_STEMS["rain"].search(bare) or (by_unit and _RAIN_IF_A_DEPTH.fullmatch(bare)))


def _kind_of_column(name: str, unit: str | None) -> str | None:
    """Rain, flow or temp, by the name unless the unit rules that out; else flow, by the unit; else None."""
    by_unit = _QUANTITY_OF_UNIT.get(unit or known_unit(name) or "")
    if suggests(name, "flag") or by_unit == "other":
        return None
    name = name if by_unit in ("flow", "rain") else _what_is_meant(name)
    for kind in ("rain", "flow"):
        if suggests(name, kind) and by_unit != "temp":
            return kind
    is_celsius = unit == "°C" or (not unit and name.startswith("T2M"))  # in capitals, it is NASA POWER's
    if suggests(name, "temp") or (is_celsius and _SERVICES_TEMP.fullmatch(name)):
        return "temp"
    if by_unit == "flow":
        return "flow"
    bare = _BRACKETS.sub("", name).strip()
    is_era5s = bare == ERA5_RAIN and (by_unit == "rain" or unit == "m")
    return "rain" if is_era5s or _SERVICES_RAIN.fullmatch(bare) else None


def is_plainly_named(column: Column) -> bool:
    """Whether a column of rain or temperature has a word for that, and not only a service's code such as tp."""
    return column.kind not in ("rain", "temp") or suggests(column.name, column.kind)


def _what_is_meant(name: str) -> str:
    """The word that counts in a name such as "Flow velocity" or "Sediment discharge"; any other name as it is."""
    found = _ABOUT_A_FLOW.search(" ".join(words(_BRACKETS.sub("", name))))
    return next(filter(None, found.groups())) if found else name


def quantity_of(column: Column) -> str | None:
    """What a column measures: flow, level, rain, temp, or other for such as storage. None if nothing tells."""
    name, by_unit = column.name, _QUANTITY_OF_UNIT.get(column.unit or "")
    if column.kind:
        return "level" if (column.kind, by_unit) == ("flow", "level") else column.kind
    if column.quantity:
        return column.quantity
    if by_unit in ("temp", "other"):
        return by_unit
    if _is_other_rain(name, column.unit):
        return "rain"
    if _SERVICES_TEMP.fullmatch(name) or _TEMP_HEADING.fullmatch(name) or _STEMS["temp"].search(name):
        return "temp"
    if suggests(name, "level"):
        return "level"
    if _OTHER_HEADING.fullmatch(name) or suggests(_WATERCOURSE.sub("", name), "other"):
        return "other"
    return "level" if by_unit == "level" or _LEVEL_HEADING.fullmatch(name) or _STEMS["level"].search(name) else None


def may_be_flow_or_level(column: Column) -> bool:
    """Whether nothing says that a column holds something else, such as rain, a temperature or a storage."""
    return quantity_of(column) in ("flow", "level", None)


def match(name: str, columns: Iterable[Column]) -> list[str]:
    """The columns that a name in a spec may mean: by spelling, in another letter case, by kind, or by how they begin.

    Of several of a kind, a plain one outranks a minimum, a maximum, a simulation or a service's code. Where no
    column is a flow, "flow" may mean its level, such as Flow depth.
    """
    columns = list(columns)
    bare = split_heading(name)[0].casefold()
    of_the_kind = [column for column in columns if column.kind == bare]
    if bare == "flow" and not of_the_kind:
        of_the_kind = [each for each in columns if _is_level_of_a_flow(each)]
    alike = [column.name for column in list(filter(is_plainly_named, of_the_kind)) or of_the_kind]
    return (
        [column.name for column in columns if column.name == name]
        or [column.name for column in columns if column.name.casefold() == bare]
        or [each for each in alike if not suggests(each, "variant")]
        or alike
        or [column.name for column in columns if _opening(column.name).casefold() == name.casefold()]
    )


def _is_level_of_a_flow(column: Column) -> bool:
    """Whether a column is headed as Flow depth is."""
    return suggests(column.name, "flow") and not suggests(column.name, "flag") and quantity_of(column) == "level"


def _opening(name: str) -> str:
    """A name up to any comma or bracket: Sensor Depth, of "Sensor Depth, feet (logger 111)"."""
    return re.split(r"[,(\[]", name)[0].strip()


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

"""The sections that decompose a spec's inputs, and the names of their parts.

A decomposition's keys are a subclass of `DecompositionSpec`, and a field of `DecompositionSections`.
"""

import re
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self, get_args

import pywt
from pydantic import BeforeValidator, Field, model_validator

from hydrorun.core.wording import did_you_mean, listed
from hydrorun.spec.base import (
    BOOLEAN,
    NONE,
    NUMBER,
    Count,
    Forms,
    Listed,
    Section,
    Text,
    as_list,
    fault,
    named,
    one_of,
    unquoted,
)

RAW = "raw"
"""The part that is the series itself, not decomposed."""
CAUSAL, WHOLE_RECORD = "causal", "whole-record"


class DecompositionSpec(Section):
    """The keys that every decomposition has, and what the rest of hydrorun may ask of any."""

    title: ClassVar[str]
    """Its name as the label of a line in a report."""
    example: ClassVar[str]
    """The shortest way to add the section to a spec."""
    part_pattern: ClassVar[str]
    """A regular expression for the name of one part, in capitals. No other decomposition's part may match it."""
    part_noun: ClassVar[str]
    """What a message calls one of its parts, with the article."""
    part_examples: ClassVar[str]
    """How its parts are written, for a message."""
    open_parts: ClassVar[tuple[str, ...]] = ()
    """Names in `lags` that stand for a part which is known only once the spec is resolved. See `spelt_out`."""
    outlined_keys: ClassVar[tuple[str, ...]]
    """The keys whose values `outline` gives."""
    shortening: ClassVar[str]
    """The change that makes it read fewer past steps, as advice."""

    mode: Annotated[str, one_of("mode", CAUSAL, WHOLE_RECORD)] = CAUSAL
    """causal uses past values only. whole-record, as in many papers, reads the future, and its scores are marked."""
    series: Annotated[list[Text], Field(min_length=1), Listed] | None = None
    """The columns to split. Default: every input."""

    @classmethod
    def fault_of_part(cls, part: str) -> str | None:
        """What is wrong with a part, or a sum of parts, that has the right pattern."""
        return None

    @property
    def look_ahead(self) -> bool:
        return self.mode == WHOLE_RECORD

    @property
    def parts(self) -> list[str]:
        """What a decomposed input is replaced by, once the spec is resolved."""
        raise NotImplementedError

    def spelt_out(self, part: str) -> str:
        """The real name of one of the `open_parts`, once the spec is resolved."""
        raise NotImplementedError

    def lacks(self, part: str) -> bool:
        """Whether these keys rule out one of its parts, so that a search or a sweep passes over that part's lags."""
        return False

    def outline(self) -> str:
        """Its main settings, for a cell of a table."""
        raise NotImplementedError

    def describe(self) -> str:
        """Its main settings, its mode and its method, for a line of a report."""
        raise NotImplementedError

    def covers(self, column: str) -> bool:
        """Whether this column is one that it splits."""
        return self.series is None or column in self.series


def none_as_absent(value: Any) -> Any:
    """`none`, `false` and `{name: none}` all mean that the section is absent."""
    name = value.get("name", "") if isinstance(value, Mapping) else value
    return None if name is None or name is False or str(name).lower() == "none" else value


def component(value: Any) -> str:
    """A part or a sum of parts in its usual spelling: "a2 + a3" is "A2+A3"."""
    part = str(value).replace(" ", "").upper()
    if part == RAW.upper():
        return RAW
    for keys in DECOMPOSITIONS.values():
        if _is_sum_of_parts(part, keys):
            if problem := keys.fault_of_part(part):
                raise fault(f"{value!r} {problem}")
            return part
    nouns = listed((keys.part_noun for keys in DECOMPOSITIONS.values()), "or")
    examples = "; ".join(keys.part_examples for keys in DECOMPOSITIONS.values())
    raise fault(f"{value!r} is not {nouns}. Write {examples}; or raw.")


def _is_sum_of_parts(text: str, keys: type[DecompositionSpec]) -> bool:
    return all(re.fullmatch(keys.part_pattern, name) for name in text.split("+"))


def section_of(part: str) -> str | None:
    """The section of the spec that makes a part or a sum of parts. None for `raw`, or any other name."""
    for section, keys in DECOMPOSITIONS.items():
        if part in keys.open_parts or _is_sum_of_parts(part, keys):
            return section
    return None


def without_part(name: str) -> str:
    """An input's name as it would be without a decomposition: flow.D1(t) becomes flow(t)."""
    return re.sub(rf"\.{ANY_PART}", "", name)


# Wavelets

WAVELETS = pywt.wavelist(kind="discrete")
MAX_LEVEL = 16
MAX_DWT_WINDOW = 20_000
_TRANSFORMS = {"atrous": "undecimated transform", "modwt": "maximal-overlap transform", "dwt": "discrete transform"}


def depth(part: str) -> int:
    """The deepest level that a wavelet part, or a sum of them, needs."""
    return 0 if part == RAW else max(int(name[1:]) for name in part.split("+"))


def _wavelet_name(value: Any) -> str:
    name = str(value).strip().lower()
    if name not in WAVELETS:
        raise fault(
            f"{value!r} is not a discrete wavelet.{did_you_mean(name, WAVELETS)} Choose haar, db1 to db38, sym2 to "
            "sym20, coif1 to coif17, a bior or rbio such as bior2.2, dmey, or none."
        )
    return name


def _wavelet_part(value: Any) -> str:
    part = component(value)
    section = section_of(part)
    if section not in (None, "wavelet"):
        raise fault(f"{value!r} is {DECOMPOSITIONS[section].part_noun}. List it under {section}.components.")
    return part


_WaveletParts = Annotated[list[Annotated[str, BeforeValidator(_wavelet_part)]], Field(min_length=1), Listed]


class WaveletSpec(DecompositionSpec):
    shorthand = "name"
    title = "Wavelet"
    example = "wavelet: db4"
    part_pattern = r"[AD][1-9]\d?"
    part_noun = "a wavelet part"
    part_examples = "D1, A3 or a sum such as A2+A3"
    open_parts = ("A",)
    outlined_keys = ("name", "level")
    shortening = "a lower wavelet.level"

    name: Annotated[str, BeforeValidator(_wavelet_name), Forms(named(*WAVELETS, "none"), only=True)]
    """The wavelet, such as haar, db4 or sym7; or none."""
    level: Annotated[Count, Field(le=MAX_LEVEL)] | None = None
    """How many quick parts are split off. Default: by the length of the record."""
    transform: Annotated[str, one_of("transform", *_TRANSFORMS)] = "atrous"
    """atrous and modwt are undecimated, with a value at every step. dwt is the usual discrete transform."""
    window: Annotated[Count, Field(ge=2, le=MAX_DWT_WINDOW)] | None = None
    """For the causal dwt, how many of the latest steps are transformed at each issue time."""
    deep: bool = False
    """Allows a dwt whose filter is longer than the record or the window, as MATLAB does."""
    components: _WaveletParts | None = None
    """The parts to use, such as [D2, A3], a sum such as D1+D2, or raw for the series itself. Default: all."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.window and (self.look_ahead or self.transform != "dwt"):
            raise fault("only the causal dwt has a window. Remove this key, or set transform: dwt.", "window")
        if self.deep and not (self.look_ahead or self.window):
            raise fault("needs mode: whole-record, or transform: dwt with a window. Remove this key.", "deep")
        return self

    @property
    def parts(self) -> list[str]:
        assert self.level
        details = [f"D{level}" for level in range(1, self.level + 1)]
        return self.components or [*details, f"A{self.level}"]

    def spelt_out(self, part: str) -> str:
        """`A` is the approximation at whatever level the wavelet has."""
        return f"A{self.level}"

    def lacks(self, part: str) -> bool:
        return part not in self.open_parts and self.level is not None and depth(part) > self.level

    def outline(self) -> str:
        return f"{self.name}, level {self.level}"

    def describe(self) -> str:
        return f"{self.outline()}, {self.mode} {_TRANSFORMS[self.transform]}"


# Singular spectrum analysis

MAX_WINDOW = 2000


def eigentriples(part: str) -> list[int]:
    """The numbers, from 1, that an SSA part groups: "S1+S3-5" has 1, 3, 4 and 5."""
    spans = [[int(number) for number in name[1:].split("-")] for name in part.split("+")]
    return sorted({number for span in spans for number in range(span[0], span[-1] + 1)})


def _ssa_section(value: Any) -> Any:
    """`ssa: true` takes the defaults, and a number is the window."""
    if value is True:
        return {}
    if type(unquoted(value)) is int:
        return {"window": value}
    return none_as_absent(value)


def _ssa_components(value: Any) -> int | list[str]:
    """A number of leading components, or groups of them. A group may be written S2-3, 2-3 or [2, 3]."""
    if type(unquoted(value)) is int:
        count = int(value)
        if count < 1:
            raise fault(f"must be at least 1, not {count}.")
        return count
    if isinstance(value, list | tuple):
        items = list(value)
    elif "," in str(value):
        items = as_list(value)
    else:
        items = [value]
    groups = ["+".join(map(str, item)) if isinstance(item, list | tuple) else str(item) for item in items]
    parts = [component(re.sub(r"(^|\+) *(?=\d)", r"\1S", group)) for group in groups]
    if not parts or any(section_of(part) not in (None, "ssa") for part in parts):
        raise fault("needs a number of leading components, or groups such as [S1, S2-3].")
    return parts


class SSASpec(DecompositionSpec):
    title = "SSA"
    example = "ssa: {window: 12}"
    part_pattern = r"S[1-9]\d{0,3}(-[1-9]\d{0,3})?"
    part_noun = "an SSA part"
    part_examples = "S1 or a group such as S2-4"
    outlined_keys = ("window",)
    shortening = "a shorter ssa.window"

    window: Annotated[Count, Field(ge=2, le=MAX_WINDOW)] = 12
    """How many successive steps are analysed together."""
    components: Annotated[int | list[str], BeforeValidator(_ssa_components), Forms({"type": ["array", "string"]})] = 3
    """How many leading components are kept apart from the rest; or groups of them, such as [S1, S2-3]."""

    @classmethod
    def fault_of_part(cls, part: str) -> str | None:
        if all(eigentriples(group) for group in part.split("+")):
            return None
        return "counts downwards. Write the lower number first."

    @property
    def parts(self) -> list[str]:
        """A number keeps that many leading components apart and groups the rest, so they add up to the series."""
        if not isinstance(self.components, int):
            return self.components
        parts = [f"S{number}" for number in range(1, min(self.components, self.window) + 1)]
        first_of_rest = self.components + 1
        if first_of_rest < self.window:
            parts.append(f"S{first_of_rest}-{self.window}")
        elif first_of_rest == self.window:
            parts.append(f"S{first_of_rest}")
        return parts

    def outline(self) -> str:
        return f"window {self.window}"

    def describe(self) -> str:
        return f"{self.outline()}, {self.mode} SSA"


class DecompositionSections(Section):
    """The part of a spec that has a key for each decomposition."""

    wavelet: Annotated[WaveletSpec | None, BeforeValidator(none_as_absent), Forms(NONE)] = None
    """Splits each input into quick and slow parts by a wavelet, such as db4."""
    ssa: Annotated[SSASpec | None, BeforeValidator(_ssa_section), Forms(NUMBER, BOOLEAN, NONE)] = None
    """Splits each input into parts by singular spectrum analysis. true takes the defaults; a number is the window."""

    @property
    def decompositions(self) -> dict[str, DecompositionSpec]:
        """The sections that are present, by their keys."""
        return {name: getattr(self, name) for name in DECOMPOSITIONS if getattr(self, name)}

    @property
    def look_ahead(self) -> bool:
        """Whether the inputs hold values from after the issue time."""
        return any(section.look_ahead for section in self.decompositions.values())


DECOMPOSITIONS: dict[str, type[DecompositionSpec]] = {
    name: get_args(field.annotation)[0] for name, field in DecompositionSections.model_fields.items()
}
"""The class of each decomposition's keys, by the name of its section."""

_ONE_PART = "|".join(keys.part_pattern for keys in DECOMPOSITIONS.values())
ANY_PART = rf"(?:{_ONE_PART})(?:\+(?:{_ONE_PART}))*"
"""A regular expression for a part of any decomposition, or a sum of parts."""


def decompositions_in(spec: Mapping[str, Any]) -> dict[str, DecompositionSpec]:
    """The decompositions of a spec that is given as plain values, such as a stored run's."""
    return DecompositionSections.model_validate({name: spec.get(name) for name in DECOMPOSITIONS}).decompositions

"""The `wavelet` and `ssa` sections, and the names of their parts."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

import pywt
from pydantic import BeforeValidator, Field, model_validator

from hydrorun.spec.base import Count, Forms, Listed, Section, Text, as_list, fault, named, one_of, unquoted
from hydrorun.spec.errors import did_you_mean

RAW = "raw"
"""The part that is the series itself, not decomposed."""

DECOMPOSITIONS = ("wavelet", "ssa")
"""The sections of a spec that decompose its inputs."""

WAVELETS = pywt.wavelist(kind="discrete")

MAX_LEVEL = 16
MAX_DWT_WINDOW = 20_000
MAX_WINDOW = 2000

_WAVELET_PART = r"[AD][1-9]\d?"
_SSA_PART = r"S[1-9]\d{0,3}(-[1-9]\d{0,3})?"


def component(value: Any) -> str:
    """A part or a sum of parts in its usual spelling: "a2 + a3" is "A2+A3"."""
    text = str(value).replace(" ", "").upper()
    if text == RAW.upper():
        return RAW
    if not any(re.fullmatch(rf"{part}(\+{part})*", text) for part in (_WAVELET_PART, _SSA_PART)):
        raise fault(
            f"{value!r} is not a wavelet part or an SSA part. Write D1, A3 or a sum such as A2+A3; S1 or a group "
            "such as S2-4; or raw."
        )
    if section_of(text) == "ssa" and not all(map(eigentriples, text.split("+"))):
        raise fault(f"{value!r} counts downwards. Write the lower number first.")
    return text


def section_of(part: str) -> str | None:
    """The section of the spec that makes a part."""
    return None if part == RAW else "ssa" if part.startswith("S") else "wavelet"


def depth(part: str) -> int:
    """The deepest level that a wavelet part or a sum of them needs."""
    return 0 if part == RAW else max(int(name[1:]) for name in part.split("+"))


def eigentriples(part: str) -> list[int]:
    """The numbers, from 1, that an SSA part groups: "S1+S3-5" has 1, 3, 4 and 5."""
    spans = [[int(number) for number in name[1:].split("-")] for name in part.split("+")]
    return sorted({number for span in spans for number in range(span[0], span[-1] + 1)})


class DecompositionSpec(Section):
    mode: Annotated[str, one_of("mode", "causal", "whole-record")] = "causal"
    """causal uses past values only. whole-record, as in many papers, reads the future, and its scores are marked."""
    series: Annotated[list[Text], Field(min_length=1), Listed] | None = None
    """The columns to split. Default: every input."""

    @property
    def look_ahead(self) -> bool:
        return self.mode == "whole-record"

    @property
    def parts(self) -> list[str]:
        """What a decomposed input is replaced by, once the spec is resolved."""
        raise NotImplementedError

    def covers(self, column: str) -> bool:
        return self.series is None or column in self.series


def _wavelet_name(value: Any) -> str:
    name = str(value).strip().lower()
    if name not in WAVELETS:
        raise fault(
            f"{value!r} is not a discrete wavelet.{did_you_mean(name, WAVELETS)} Choose haar, db1 to db38, sym2 to "
            "sym20, coif1 to coif17, a bior or rbio such as bior2.2, dmey, or none."
        )
    return name


def _wavelet_part(value: Any) -> str:
    if section_of(component(value)) == "ssa":
        raise fault(f"{value!r} is an SSA part. List it under ssa.components.")
    return component(value)


class WaveletSpec(DecompositionSpec):
    shorthand = "name"

    name: Annotated[str, BeforeValidator(_wavelet_name), Forms(named(*WAVELETS, "none"), only=True)]
    """The wavelet, such as haar, db4 or sym7; or none."""
    level: Annotated[Count, Field(le=MAX_LEVEL)] | None = None
    """How many quick parts are split off. Default: by the length of the record."""
    transform: Annotated[str, one_of("transform", "atrous", "modwt", "dwt")] = "atrous"
    """atrous and modwt are undecimated, with a value at every step. dwt is the usual discrete transform."""
    window: Annotated[Count, Field(ge=2, le=MAX_DWT_WINDOW)] | None = None
    """For the causal dwt, how many of the latest steps are transformed at each issue time."""
    deep: bool = False
    """Allows a dwt whose filter is longer than the record or the window, as MATLAB does."""
    components: Annotated[list[Annotated[str, BeforeValidator(_wavelet_part)]], Field(min_length=1), Listed] | None = (
        None
    )
    """The parts to use, such as [D2, A3], a sum such as D1+D2, or raw for the series itself. Default: all."""

    @property
    def parts(self) -> list[str]:
        assert self.level
        return self.components or [*(f"D{j + 1}" for j in range(self.level)), f"A{self.level}"]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.window and (self.look_ahead or self.transform != "dwt"):
            raise fault("only the causal dwt has a window. Remove this key, or set transform: dwt.", "window")
        if self.deep and not (self.look_ahead or self.window):
            raise fault("needs mode: whole-record, or transform: dwt with a window. Remove this key.", "deep")
        return self


def _ssa_components(value: Any) -> int | list[str]:
    if type(unquoted(value)) is int:
        if (value := int(value)) < 1:
            raise fault(f"must be at least 1, not {value}.")
        return int(value)
    items = value if isinstance(value, list | tuple) else [value] if "," not in str(value) else as_list(value)
    groups = ["+".join(map(str, item)) if isinstance(item, list | tuple) else str(item) for item in items]
    parts = [component(re.sub(r"(^|\+) *(?=\d)", r"\1S", group)) for group in groups]
    if not parts or any(section_of(part) == "wavelet" for part in parts):
        raise fault("needs a number of leading components, or groups such as [S1, S2-3].")
    return parts


class SSASpec(DecompositionSpec):
    window: Annotated[Count, Field(ge=2, le=MAX_WINDOW)] = 12
    """How many successive steps are analysed together."""
    components: Annotated[int | list[str], BeforeValidator(_ssa_components), Forms({"type": ["array", "string"]})] = 3
    """How many leading components are kept apart from the rest; or groups of them, such as [S1, S2-3]."""

    @property
    def parts(self) -> list[str]:
        """A number keeps that many leading components apart and groups the rest, so they add up to the series."""
        if not isinstance(self.components, int):
            return self.components
        leading = [f"S{number + 1}" for number in range(min(self.components, self.window))]
        first = self.components + 1
        return leading + [f"S{first}" + f"-{self.window}" * (first < self.window)] * (first <= self.window)


def absent_wavelet(value: Any) -> Any:
    """`wavelet: none` and `wavelet: {name: none, ...}` both mean no wavelets."""
    name = value.get("name", "") if isinstance(value, Mapping) else value
    return None if name is None or name is False or str(name).lower() == "none" else value


def absent_ssa(value: Any) -> Any:
    """`ssa: true` takes the defaults and a number is the window; `false` and `none` mean no SSA."""
    return {} if value is True else {"window": value} if type(unquoted(value)) is int else absent_wavelet(value)

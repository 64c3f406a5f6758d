"""The keys that shape a model's inputs: `lags`, `wavelet`, `transform` and `scaling`."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

import pywt
from pydantic import BeforeValidator, Field, model_validator

from hydrorun.spec.base import Count, Listed, Section, Text, as_list, by_column, choose, fault, one_of, within
from hydrorun.spec.errors import did_you_mean

RAW = "raw"
"""The part that is the series itself, not decomposed."""

MAX_LAG = 100_000
MAX_LEVEL = 16
TRANSFORMS = ("log", "sqrt", "deseasonalise", "change")

Lags = int | list[int]


def steps_back(lags: Lags) -> list[int]:
    return list(range(lags)) if isinstance(lags, int) else lags


def component(value: Any) -> str:
    """A wavelet part or a sum of parts in its usual spelling: "a2 + a3" is "A2+A3"."""
    text = str(value).replace(" ", "").upper()
    if text == RAW.upper():
        return RAW
    if not re.fullmatch(r"[AD][1-9]\d?(\+[AD][1-9]\d?)*", text):
        raise fault(f"{value!r} is not a wavelet part. Write parts as D1, A3, a sum such as A2+A3, or raw.")
    return text


def depth(part: str) -> int:
    """The deepest level that a part or a sum of parts needs."""
    return 0 if part == RAW else max(int(name[1:]) for name in part.split("+"))


def _lags(value: Any) -> Lags:
    if isinstance(value, str) and re.fullmatch(r"\d+( *, *\d+)+", value):
        value = [int(item) for item in as_list(value)]
    items = as_list(value)
    if any(type(item) is not int for item in items):
        raise fault(f"{value!r} is not a lag. Write a count (4 means t back to t-3) or a list such as [0, 1, 5].")
    if any(item < 0 for item in items):
        raise fault("a lag below 0 would read the future. Lag 0 is the issue time and 1 the step before it.")
    if any(item > MAX_LAG for item in items):
        raise fault(f"lags reach at most {MAX_LAG:,} steps back. Use fewer, or resample the record.")
    return value if isinstance(value, int) else sorted(set(items))


def _column_lags(value: Any) -> Lags | dict[str, Lags]:
    if not isinstance(value, Mapping):
        return _lags(value)
    return {within(str(key), component, key): within(str(key), _lags, item) for key, item in value.items()}


def _transforms(value: Any) -> list[str]:
    choices = {name: name for name in (*TRANSFORMS, "none")} | {"deseasonalize": "deseasonalise"}
    names = {choose(item, choices, "transform") for item in as_list(value or [])}
    if {"log", "sqrt"} <= names:
        raise fault("log and sqrt do the same job. Keep one of them.")
    return [name for name in TRANSFORMS if name in names]


def _wavelet_name(value: Any) -> str:
    names = pywt.wavelist(kind="discrete")
    name = str(value).strip().lower()
    if name not in names:
        raise fault(
            f"{value!r} is not a discrete wavelet.{did_you_mean(name, names)} "
            "Choose haar, db1 to db38, sym2 to sym20, coif1 to coif17, a bior or rbio such as bior2.2, "
            "dmey, or none."
        )
    return name


LagsByColumn = Annotated[dict[str, Lags | dict[str, Lags]], by_column(_column_lags)]
TransformsByColumn = Annotated[dict[str, list[str]], by_column(_transforms)]
Scaling = Annotated[str, one_of("scaling", "auto", "standard", "minmax", "unit", "none")]


class WaveletSpec(Section):
    shorthand = "name"

    name: Annotated[str, BeforeValidator(_wavelet_name)]
    level: Annotated[Count, Field(le=MAX_LEVEL)] | None = None
    mode: Annotated[str, one_of("mode", "causal", "whole-record")] = "causal"
    transform: Annotated[str, one_of("transform", "atrous", "modwt", "dwt")] = "atrous"
    window: Annotated[Count, Field(ge=2)] | None = None
    series: Annotated[list[Text], Field(min_length=1), Listed] | None = None
    components: Annotated[list[Annotated[str, BeforeValidator(component)]], Field(min_length=1), Listed] | None = None

    @property
    def look_ahead(self) -> bool:
        return self.mode == "whole-record"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.window and (self.look_ahead or self.transform != "dwt"):
            raise fault("only the causal dwt has a window. Remove this key, or set transform: dwt.", "window")
        return self


def absent_wavelet(value: Any) -> Any:
    """`wavelet: none` and `wavelet: {name: none, ...}` both mean no wavelets."""
    name = value.get("name", "") if isinstance(value, Mapping) else value
    return None if name is None or name is False or str(name).lower() == "none" else value

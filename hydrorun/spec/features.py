"""The keys that shape a model's inputs: `lags`, `means`, `cycles`, `transform` and `scaling`."""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator

from hydrorun.spec.base import (
    BOOLEAN,
    Forms,
    as_list,
    by_column,
    choose,
    fault,
    for_each_column,
    named,
    one_of,
    one_or_list,
    unquoted,
    within,
)
from hydrorun.spec.decomposition import DECOMPOSITIONS, component

MAX_LAG = 100_000
TRANSFORMS = ("log", "sqrt", "deseasonalise", "change")
"""A spec's transforms are put in this order, however it lists them."""
CYCLES = ("day", "week")

AUTO = "auto"
EVERY = "*"
"""In `lags`, the columns that are not named; under a column, its parts that are not named."""

Lags = int | list[int]
"""A count of the latest steps, or a list of steps back from the issue time."""
ColumnLags = dict[str, Lags | dict[str, Lags] | str]
"""Each column's lags, or those of each of its parts. The only text is AUTO, which a resolved spec no longer has."""


def steps_back(lags: Lags) -> list[int]:
    """Lags as a list of steps before the issue time: 3 is [0, 1, 2]."""
    return list(range(lags)) if isinstance(lags, int) else lags


def _lags(value: Any) -> Lags:
    """Validate a count of lags, or a list of them, which is sorted and freed of repeats."""
    value = unquoted(value)
    if isinstance(value, str) and re.fullmatch(r"\d+( *, *\d+)+", value):
        value = [int(item) for item in as_list(value)]
    items = as_list(value)
    if isinstance(value, list):
        items = [item for item in items if item is not None]  # a search's optional lag that is left out
    if any(type(item) is not int for item in items):
        raise fault(
            f"{value!r} is not a lag. Write a count (4 means t back to t-3) or a list such as [0, 1, 5], or auto."
        )
    if any(item < 0 for item in items):
        raise fault("a lag below 0 would read the future. Lag 0 is the issue time and 1 the step before it.")
    if any(item > MAX_LAG for item in items):
        raise fault(f"lags reach at most {MAX_LAG:,} steps back. Use fewer, or resample the record.")
    return value if isinstance(value, int) else sorted(set(items))


def _is_auto(value: Any) -> bool:
    return isinstance(value, str) and value.strip().lower() == AUTO


def every_column(value: Any) -> Any:
    """The `lags` section that a bare `auto` stands for, which is every column's. Any other value stays as it is."""
    return {EVERY: AUTO} if _is_auto(value) else value


def _part(key: Any) -> str:
    """Validate a key under a column's lags: a part or a sum of parts, one that is still open such as `A`, or `*`."""
    name = str(key).upper()
    is_open = any(name in keys.open_parts for keys in DECOMPOSITIONS.values())
    return name if is_open or name == EVERY else component(key)


def _column_lags(value: Any) -> Lags | dict[str, Lags] | str:
    """Validate one column's entry in `lags`: auto, its lags, or the lags of each of its parts."""
    if not isinstance(value, Mapping):
        return AUTO if _is_auto(value) else _lags(value)
    return {within(str(key), _part, key): within(str(key), _lags, item or 0) for key, item in value.items()}


def _transforms(value: Any) -> list[str]:
    """Validate one column's transforms, and put them in the order of `TRANSFORMS`."""
    choices = {name: name for name in (*TRANSFORMS, "none")} | {"deseasonalize": "deseasonalise"}
    names = {choose(item, choices, "transform") for item in as_list(value or [])}
    if {"log", "sqrt"} <= names:
        raise fault("log and sqrt do the same job. Keep one of them.")
    return [name for name in TRANSFORMS if name in names]


def _windows(value: Any) -> list[int]:
    """Validate the numbers of steps of one column's means, which are sorted and freed of repeats."""
    items = unquoted(as_list(value or []))
    if any(type(item) is not int or not 2 <= item <= MAX_LAG for item in items):
        raise fault(f"needs numbers of steps from 2 to {MAX_LAG:,}, such as [8, 32], not {value!r}.")
    return sorted(set(items))


def _cycles(value: Any) -> list[str]:
    """Validate `cycles`: day, week, a list of them, or true for both."""
    items = CYCLES if value is True else as_list(value or [])
    names = {choose(item, {name: name for name in (*CYCLES, "none")}, "cycle") for item in items}
    return [name for name in CYCLES if name in names]


# Pieces of JSON Schema, for the short forms that the validators above take.
_STEPS = {"type": ["integer", "array", "string", "null"]}
_LAGS = {"anyOf": [_STEPS, named(AUTO), {"type": "object", "additionalProperties": _STEPS}]}
_TRANSFORM_NAMES = one_or_list(named(*TRANSFORMS, "deseasonalize", "none"))

Cycles = Annotated[list[str], BeforeValidator(_cycles), Forms(one_or_list(named(*CYCLES, "none")), BOOLEAN, only=True)]
MeansByColumn = Annotated[dict[str, list[int]], by_column(_windows), for_each_column(_STEPS)]
LagsByColumn = Annotated[ColumnLags, by_column(_column_lags), BeforeValidator(every_column), for_each_column(_LAGS)]
TransformsByColumn = Annotated[dict[str, list[str]], by_column(_transforms), for_each_column(_TRANSFORM_NAMES)]
Scaling = Annotated[str, one_of("scaling", "auto", "standard", "minmax", "unit", "none")]

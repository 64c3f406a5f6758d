"""Resolving the `wavelet` and `ssa` sections against the inputs and the length of the record."""

import math
from typing import Any, TypeVar

import pywt

from hydrorun.features.dwt import boundary
from hydrorun.forecasting.splits import Split
from hydrorun.spec.decomposition import (
    MAX_LEVEL,
    DecompositionSpec,
    SSASpec,
    WaveletSpec,
    depth,
    eigentriples,
    section_of,
)
from hydrorun.spec.errors import SpecError
from hydrorun.spec.features import EVERY, ColumnLags
from hydrorun.stations.record import Record

D = TypeVar("D", bound=DecompositionSpec)

_EXAMPLES = {"wavelet": "wavelet: db4", "ssa": "ssa: {window: 12}"}


def _own_parts(section: str, spec: DecompositionSpec | None, lags: ColumnLags) -> dict[str, list[str]]:
    """The section's parts that `lags` names, by their key."""
    named = {
        column: own
        for column, parts in lags.items()
        if isinstance(parts, dict)
        and (own := [part for part in parts if part != EVERY and section_of(part) == section])
    }
    for column, parts in named.items():
        if spec is None:
            raise SpecError(
                f"lags.{column}", f"{parts[0]} needs the {section} section. Add it, as in {_EXAMPLES[section]}."
            )
        if not spec.covers(column):
            raise SpecError(f"{section}.series", f"{column} has lags by part, so it must be listed here.")
    return {f"lags.{column}": parts for column, parts in named.items()}


def _with_columns(section: str, spec: D | None, lags: ColumnLags, record: Record) -> D | None:
    if spec is None or spec.series is None:
        return spec
    series = list(dict.fromkeys(record.find(name, f"{section}.series") for name in spec.series))
    if absent := [column for column in series if column not in lags]:
        raise SpecError(f"{section}.series", f"{absent[0]} is not an input. Give it lags, or remove it here.")
    return spec.model_copy(update={"series": series})


def resolve_ssa(spec: SSASpec | None, lags: ColumnLags, record: Record) -> SSASpec | None:
    spec = _with_columns("ssa", spec, lags, record)
    named = _own_parts("ssa", spec, lags)
    if spec is None:
        return None
    if "components" not in spec.model_fields_set and spec.window < 3:
        spec = spec.model_copy(update={"components": spec.window})
    asked = [f"S{spec.components}"] if isinstance(spec.components, int) else spec.components
    for key, parts in (named | {"ssa.components": asked}).items():
        if beyond := [part for part in parts if section_of(part) and eigentriples(part)[-1] > spec.window]:
            raise SpecError(key, f"a window of {spec.window} has no {beyond[0]}. Ask for fewer, or raise ssa.window.")
    return spec


def resolve_wavelet(
    spec: WaveletSpec | None, lags: ColumnLags, record: Record, split: Split, notes: list[str]
) -> WaveletSpec | None:
    spec = _with_columns("wavelet", spec, lags, record)
    named = _own_parts("wavelet", spec, lags)
    if spec is None:
        return None
    if spec.window and spec.window >= (training := int(split.train.sum())):
        raise SpecError(
            "wavelet.window",
            f"{spec.window:,} is too long, for the training period has {record.step.span(training)}. Use "
            f"{training // 2} or less, or remove this key.",
        )
    named = {key: [part for part in parts if part != "A"] for key, parts in named.items()}
    named["wavelet.components"] = spec.components or []
    deepest_named = max((depth(part) for parts in named.values() for part in parts), default=0)
    comfortable = _deepest_level(spec, len(record), int(split.train.sum()) // 2)
    level = spec.level or max(1, min(int(math.log10(len(record))), comfortable), deepest_named)
    for key, parts in named.items():
        if too_deep := [part for part in parts if depth(part) > level]:
            raise SpecError(key, f"{too_deep[0]} is deeper than level {level}. Raise wavelet.level, or drop it.")
    _check_level(spec, level, record, split)

    update: dict[str, Any] = {"level": level}
    if spec.look_ahead and spec.transform != "dwt":
        update["transform"] = "dwt"
        if "transform" in spec.model_fields_set:
            notes.append(f"mode: whole-record always uses the dwt, so transform: {spec.transform} is set aside.")
    return spec.model_copy(update=update)


def _deepest_level(spec: WaveletSpec, steps: int, spare: int) -> int:
    """The deepest level for a record of `steps`, of which a causal filter may use up `spare`."""
    if spec.look_ahead or spec.window:
        return int(pywt.dwt_max_level(spec.window or steps, spec.name))
    return sum(boundary(spec.name, level) < spare for level in range(1, MAX_LEVEL + 1))


def _check_level(spec: WaveletSpec, level: int, record: Record, split: Split) -> None:
    training = int(split.train.sum())
    if spec.deep or level <= _deepest_level(spec, len(record), training):
        return
    if spec.window:
        reason = f"for a window of {spec.window:,} steps"
    elif spec.look_ahead:
        reason = f"for a record of {record.step.span(len(record))}"
    else:
        reason = (
            f"for this record: its filter needs {record.step.span(boundary(spec.name, level) + 1)} before the "
            f"first forecast, and the training period has {training:,}"
        )
    advised = _deepest_level(spec, len(record), training // 2)
    remedy = f"Use level {advised} or less" if advised else "Use a longer record"
    remedy += "" if spec.name in ("haar", "db1") else f"{',' * bool(advised)} or a shorter wavelet such as haar"
    anyway = " wavelet.deep: true allows it, though the ends then shape every value." * bool(
        spec.look_ahead or spec.window
    )
    raise SpecError(
        "wavelet.level",
        f"{spec.name} at level {level} is too deep {reason}. {remedy}.{anyway}",
    )

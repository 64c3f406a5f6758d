"""A spec meets its record: names are matched to columns, and the remaining defaults are filled in."""

import math
from collections.abc import Mapping
from typing import Any, TypeVar

import pywt

from hydrorun.features.blocks import build_blocks
from hydrorun.features.dwt import boundary
from hydrorun.forecasting.splits import Split
from hydrorun.spec.base import TARGET
from hydrorun.spec.errors import SpecError, listed
from hydrorun.spec.experiment import Spec
from hydrorun.spec.features import MAX_LEVEL, RAW, Lags, WaveletSpec, depth
from hydrorun.stations.record import Record

MAX_INPUTS = 20_000

T = TypeVar("T")
ColumnLags = dict[str, Lags | dict[str, Lags]]


def settle(spec: Spec, record: Record, split: Split) -> tuple[Spec, list[str]]:
    """The spec with nothing left open, and notes for the user. Settling it again changes nothing."""
    notes: list[str] = []
    lags: ColumnLags = _by_column(spec.lags, record, "lags") or {record.target: 12 if record.step.months else 4}
    transform = _by_column(spec.transform, record, "transform")
    for column, names in transform.items():
        if "change" in names and column != record.target:
            raise SpecError(f"transform.{column}", f"change applies to the target ({record.target}) only. Remove it.")
        if column not in (*lags, record.target):
            notes.append(f"{column} has a transform but no lags, so it is not used.")
    for key, extent in (("test", spec.split.test), ("validation", spec.split.validation)):
        if isinstance(extent, int) and record.times[0].year <= extent <= record.times[-1].year:
            notes.append(f"split.{key}: {extent} counts {record.step.noun}s. For the year, write {extent}-01-01.")
    scalings = spec.model.scalings()
    if spec.scaling not in ("auto", "none", *scalings):
        notes.append(
            f"With scaling: {spec.scaling}, the model's output activation cannot reach all of the target's "
            f"range. Use scaling: {scalings[0]}."
        )
    settled = spec.model_copy(
        update={
            "data": spec.data.model_copy(update={"target": record.target}),
            "lags": lags,
            "wavelet": _wavelet(spec.wavelet, lags, record, split, notes),
            "transform": transform,
            "scaling": scalings[0] if spec.scaling == "auto" else spec.scaling,
        }
    )
    _check_inputs(settled)
    unused = [name for name in record.observed if name not in lags and name != record.target]
    if unused and not spec.lags:
        notes.append(f"Only past values of {record.target} are used. To add {listed(unused, 'or')}, set lags.")
    return settled, notes


def _by_column(settings: Mapping[str, T], record: Record, key: str) -> dict[str, T]:
    """Settings under their columns' own names. One for the target by name outranks a bare one."""
    found: dict[str, T] = {}
    for name, value in settings.items():
        column = record.find(name, f"{key}.{name}")
        if column in found and TARGET not in settings:
            raise SpecError(f"{key}.{name}", f"the column {column} is named twice here. Keep one of the two.")
        if column not in found or name != TARGET:
            found[column] = value
    return found


def _wavelet(
    spec: WaveletSpec | None, lags: ColumnLags, record: Record, split: Split, notes: list[str]
) -> WaveletSpec | None:
    by_part = {column: parts for column, parts in lags.items() if isinstance(parts, dict)}
    if spec is None:
        for column, parts in by_part.items():
            if set(parts) - {RAW}:
                raise SpecError(f"lags.{column}", "lags by part need a wavelet. Add one, as in wavelet: db4.")
        return None
    series = [record.find(name, "wavelet.series") for name in spec.series] if spec.series else list(lags)
    if absent := [column for column in series if column not in lags]:
        raise SpecError("wavelet.series", f"{absent[0]} is not an input. Give it lags, or remove it here.")
    if undecomposed := [column for column in by_part if column not in series]:
        raise SpecError("wavelet.series", f"{undecomposed[0]} has lags by part, so it must be listed here.")

    named = {"wavelet.components": spec.components or []} | {f"lags.{c}": list(p) for c, p in by_part.items()}
    deepest_named = max((depth(part) for parts in named.values() for part in parts), default=0)
    comfortable = _deepest_level(spec, len(record), int(split.train.sum()) // 2)
    level = spec.level or max(1, min(int(math.log10(len(record))), comfortable), deepest_named)
    for key, names in named.items():
        if too_deep := [part for part in names if depth(part) > level]:
            raise SpecError(key, f"{too_deep[0]} is deeper than level {level}. Raise wavelet.level, or drop it.")
    _check_level(spec, level, record, split)

    update: dict[str, Any] = {
        "level": level,
        "series": list(dict.fromkeys(series)),
        "components": list(dict.fromkeys(spec.components or [*(f"D{j + 1}" for j in range(level)), f"A{level}"])),
    }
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
    if level <= _deepest_level(spec, len(record), training):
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
    remedy = f"Use level {advised} or less, or" if advised else "Use a longer record or"
    raise SpecError(
        "wavelet.level",
        f"{spec.name} at level {level} is too deep {reason}. {remedy} a shorter wavelet such as haar.",
    )


def _check_inputs(spec: Spec) -> None:
    blocks = build_blocks(spec)
    count = sum(len(block.terms) for block in blocks)
    if not 0 < count <= MAX_INPUTS:
        raise SpecError("lags", f"these make {count:,} inputs. A model takes from 1 to {MAX_INPUTS:,}.")
    wavelet = spec.wavelet
    if wavelet and wavelet.window:
        oldest = max((lag for b in blocks if b.column in (wavelet.series or []) for _, lag in b.terms), default=0)
        if oldest >= wavelet.window:
            raise SpecError("wavelet.window", f"lag {oldest} lies outside this window. Make it longer.")
    if spec.strategy not in ("recursive", "recurrent"):
        return
    if spec.data.target not in [block.column for block in blocks]:
        raise SpecError(
            "strategy",
            f"{spec.strategy} feeds forecasts of {spec.data.target} back in, but {spec.data.target} has no "
            "lags. Give it lags, or use miso, mimo or mismo.",
        )
    if spec.look_ahead and max(spec.horizons) > 1:
        raise SpecError(
            "strategy",
            f"{spec.strategy} feeds forecasts back in, and a forecast has no whole-record decomposition. "
            "Use miso, mimo or mismo, or wavelet.mode: causal.",
        )

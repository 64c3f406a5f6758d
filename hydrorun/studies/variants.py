"""One design under each protocol: whole-record, causal, without decomposition, and with the same memory."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from hydrorun.features.decompositions.registry import methods_of
from hydrorun.features.decompositions.wavelet import memory_at_level
from hydrorun.features.inputs import terms_of
from hydrorun.forecasting.resolving.resolve import resolve_spec
from hydrorun.forecasting.splits import split_record
from hydrorun.spec.decomposition import DECOMPOSITIONS, section_of, without_part
from hydrorun.spec.experiment import Spec
from hydrorun.spec.search import PER_MODEL, under
from hydrorun.stations.record import Record

WHOLE, CAUSAL, SAME_MEMORY, PLAIN = "whole-record", "causal", "same memory", "no decomposition"
_LONGEST_WINDOW = 256


def _each_model(spec: Spec, change: Callable[[Spec], dict[str, Any]]) -> Spec:
    """With the sections that `change` returns, in the spec and in each entry of `by_model`."""
    parts = [Spec.model_validate(part.plain() | change(part)) for part in spec.parts()]
    if not spec.by_model:
        return parts[0]
    entries = [{key: value for key, value in part.plain().items() if key in PER_MODEL} for part in parts]
    return parts[0].model_copy(update={"horizons": spec.horizons, "by_model": entries})


def whole_record(spec: Spec) -> Spec:
    """The spec with every decomposition made of the whole record, as the papers do."""

    def change(part: Spec) -> dict[str, Any]:
        values = part.plain()
        return {
            name: values[name] | method.whole_record_keys()
            for name, method in methods_of(part).items()
            if not method.keys.look_ahead
        }

    return _each_model(spec, change)


def causal(spec: Spec, training_steps: int) -> Spec:
    """The spec with every whole-record decomposition replaced by the causal one that is most like it."""

    def change(part: Spec) -> dict[str, Any]:
        values = part.plain()
        return {
            name: values[name] | method.causal_keys(_oldest_lag(part), training_steps, is_searched=bool(part.search))
            for name, method in methods_of(part).items()
            if method.keys.look_ahead
        }

    return _each_model(spec, change)


def _oldest_lag(spec: Spec) -> int:
    def oldest(lags: Any) -> int:
        if isinstance(lags, dict):
            return max(map(oldest, lags.values()), default=0)
        return max(lags, default=0) if isinstance(lags, list) else lags - 1 if isinstance(lags, int) else 48

    return max(0, oldest(spec.lags)) if spec.lags else 12


def undecomposed(resolved: Spec) -> Spec:
    """Each column itself, at every lag that any of its parts had."""

    def change(part: Spec) -> dict[str, Any]:
        lags = {column: sorted({lag for _, lag in terms_of(part, column)}) for column in part.lags}
        return {**dict.fromkeys(DECOMPOSITIONS), "lags": lags}

    return _each_model(resolved, change)


def same_memory(spec: Spec, record: Record) -> Spec:
    """The control for a decomposition, which reads further into the past than the lags that it replaces.

    Each decomposed column keeps its lags, and gains as many trailing means as it had further parts. A search is run
    again, with the means in the place of the wavelet's level.
    """
    most = int(split_record(spec.split, record).train.sum()) // 4

    def change(part: Spec) -> dict[str, Any]:
        resolved = resolve_spec(part, record, split_record(part.split, record))[0]
        lags = {column: sorted({lag for _, lag in terms_of(resolved, column)}) for column in resolved.lags}
        windows = {column: _windows(resolved, column, most) for column in lags if lags[column]}
        means = resolved.means | {column: [*resolved.means.get(column, []), *each] for column, each in windows.items()}
        values = part.plain()
        if search := values["search"]:
            space = {key: each for key, each in search["space"].items() if not _needs_parts(key)}
            if levels := search["space"].get("wavelet.level"):
                levels = range(levels["low"], levels["high"] + 1) if isinstance(levels, dict) else levels
                space[f"means.{record.target}"] = [
                    _growing(memory.means, memory.steps + _oldest_lag(resolved), most)
                    for memory in map(memory_at_level, levels)
                ]
            search = search | {"space": space, "optional": [key for key in search["optional"] if key in space]}
        if select := values["select"]:
            select = select | {
                "stages": 1,
                "pinned": [without_part(each) for each in select["pinned"]],
            }
        keys = {
            "lags": lags,
            "means": means,
            "search": search if search and search["space"] else None,
            "select": select,
        }
        return dict.fromkeys(DECOMPOSITIONS) | keys

    return _each_model(spec, change)


def _needs_parts(key: str) -> bool:
    return under(key, *DECOMPOSITIONS) or bool(re.fullmatch(r"lags\.[^.]+\.\D.*", key))


def _windows(resolved: Spec, column: str, most: int) -> list[int]:
    """The windows of the means that remember as much of a column's past as its parts do. None is over `most` steps."""
    terms = terms_of(resolved, column)
    oldest = max(lag for _, lag in terms)
    windows = []
    for name, method in methods_of(resolved).items():
        if parts := {part for part, _ in terms if section_of(part) == name}:
            memory = method.memory(parts)
            windows += _growing(memory.means, memory.steps + oldest, most)
    return windows


def _growing(count: int, longest: int, most: int) -> list[int]:
    """Windows from 2 steps to the longest, each the same multiple of the last."""
    longest = max(2, min(longest, most, _LONGEST_WINDOW))
    return sorted({round(window) for window in np.geomspace(longest, 2, count).tolist()})


def audited(spec: Spec, record: Record) -> tuple[dict[str, Spec], list[str]]:
    """A spec's variants by name, and notes. Without a decomposition there is only the one."""
    split, notes = split_record(spec.split, record), list[str]()

    def resolved(part: Spec) -> dict[str, Any]:
        values = resolve_spec(part, record, split_record(part.split, record))[0].plain()
        return {key: values[key] for key in ("lags", *DECOMPOSITIONS)}

    spec = _each_model(spec.model_copy(update={"cv": None}), resolved)
    if not any(part.decompositions for part in spec.parts()):
        return {PLAIN: spec}, notes
    if spec.strategy in ("recursive", "recurrent") and max(spec.horizons) > 1:
        notes.append(
            f"A whole-record decomposition cannot be fed forecasts, so every variant uses miso, not {spec.strategy}."
        )
        spec = spec.model_copy(update={"strategy": "miso"})
    decomposed = {WHOLE: whole_record(spec), CAUSAL: causal(spec, int(split.train.sum()))}
    return decomposed | {SAME_MEMORY: same_memory(spec, record), PLAIN: undecomposed(spec)}, notes

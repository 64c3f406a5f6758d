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
"""The names of the variants, as an audit shows them."""
_LONGEST_WINDOW = 256
"""Steps: no trailing mean of a same-memory control is longer."""

_OLDEST_AUTO_LAG = 48
"""What `lags: auto` is taken to reach, before it is resolved."""
_OLDEST_DEFAULT_LAG = 12
"""What a spec that names no lags is taken to reach."""
_LAGS_OF_A_PART = re.compile(r"lags\.[^.]+\.\D.*")
"""A dotted key such as lags.flow.D1, but not lags.flow.0, which is an item of a list."""


def _each_model(spec: Spec, change: Callable[[Spec], dict[str, Any]]) -> Spec:
    """The spec with the sections that `change` returns for it; or for each entry of `by_model`, if it has that."""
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
    """The oldest lag that a spec reads of any column or part, as far as can be told before it is resolved."""
    return max(0, _oldest_in(spec.lags)) if spec.lags else _OLDEST_DEFAULT_LAG


def _oldest_in(lags: Any) -> int:
    """The oldest lag in a value of `lags`: a mapping of further values, a list of lags, a number of them, or auto."""
    if isinstance(lags, dict):
        return max(map(_oldest_in, lags.values()), default=0)
    if isinstance(lags, list):
        return int(max(lags, default=0))
    if isinstance(lags, int):
        return lags - 1
    return _OLDEST_AUTO_LAG


def _resolved(spec: Spec, record: Record) -> Spec:
    """The spec with the defaults filled in that depend on the record."""
    return resolve_spec(spec, record, split_record(spec.split, record))[0]


def _plain_lags(resolved: Spec) -> dict[str, list[int]]:
    """For each column of a resolved spec, every lag at which it or any of its parts is read."""
    return {column: sorted({lag for _, lag in terms_of(resolved, column)}) for column in resolved.lags}


def undecomposed(resolved: Spec) -> Spec:
    """The spec without decompositions: it reads each column itself, at every lag that any of its parts had."""
    return _each_model(resolved, lambda part: {**dict.fromkeys(DECOMPOSITIONS), "lags": _plain_lags(part)})


def same_memory(spec: Spec, record: Record) -> Spec:
    """The control for a decomposition, which reads further into the past than the lags that it replaces.

    Each decomposed column keeps its lags, and gains as many trailing means as it had further parts. A search is run
    again, with the means in the place of the wavelet's level.
    """
    most = int(split_record(spec.split, record).train.sum()) // 4

    def change(part: Spec) -> dict[str, Any]:
        resolved = _resolved(part, record)
        lags = _plain_lags(resolved)
        means = dict(resolved.means)
        for column in lags:
            if lags[column]:
                means[column] = [*means.get(column, []), *_windows(resolved, column, most)]
        values = part.plain()
        return {
            **dict.fromkeys(DECOMPOSITIONS),
            "lags": lags,
            "means": means,
            "search": _search_of_means(values["search"], record.target, _oldest_lag(resolved), most),
            "select": _selection_without_parts(values["select"]),
        }

    return _each_model(spec, change)


def _search_of_means(search: dict[str, Any] | None, target: str, oldest_lag: int, most: int) -> dict[str, Any] | None:
    """A `search` section without the keys of decompositions. None if that leaves nothing to search.

    For each wavelet level that it had, it tries the means of the `target` that reach as far back, up to `most` steps.
    """
    if not search:
        return None
    space = {key: values for key, values in search["space"].items() if not _needs_parts(key)}
    levels = search["space"].get("wavelet.level")
    if levels:
        if isinstance(levels, dict):
            levels = range(levels["low"], levels["high"] + 1)
        memories = map(memory_at_level, levels)
        space[f"means.{target}"] = [_growing(memory.means, memory.steps + oldest_lag, most) for memory in memories]
    if not space:
        return None
    return search | {"space": space, "optional": [key for key in search["optional"] if key in space]}


def _selection_without_parts(select: dict[str, Any] | None) -> dict[str, Any] | None:
    """A `select` section for a spec without decompositions: it has one stage, and pins columns and not their parts."""
    if not select:
        return select
    return select | {"stages": 1, "pinned": [without_part(name) for name in select["pinned"]]}


def _needs_parts(key: str) -> bool:
    """Whether a dotted key has a meaning only in a spec with a decomposition."""
    return under(key, *DECOMPOSITIONS) or bool(_LAGS_OF_A_PART.fullmatch(key))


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
    """Up to `count` windows from 2 steps to the `longest`, but `most` at most, each the same multiple of the last."""
    longest = max(2, min(longest, most, _LONGEST_WINDOW))
    return sorted({round(window) for window in np.geomspace(longest, 2, count).tolist()})


def audited(spec: Spec, record: Record) -> tuple[dict[str, Spec], list[str]]:
    """A spec's variants by name, and notes on what had to change. Without a decomposition there is only the one."""
    training_steps = int(split_record(spec.split, record).train.sum())

    def resolved_inputs(part: Spec) -> dict[str, Any]:
        values = _resolved(part, record).plain()
        return {key: values[key] for key in ("lags", *DECOMPOSITIONS)}

    spec = _each_model(spec.model_copy(update={"cv": None}), resolved_inputs)
    if not any(part.decompositions for part in spec.parts()):
        return {PLAIN: spec}, []
    notes = []
    if spec.strategy in ("recursive", "recurrent") and max(spec.horizons) > 1:
        notes.append(
            f"A whole-record decomposition cannot be fed forecasts, so every variant uses miso, not {spec.strategy}."
        )
        spec = spec.model_copy(update={"strategy": "miso"})
    variants = {
        WHOLE: whole_record(spec),
        CAUSAL: causal(spec, training_steps),
        SAME_MEMORY: same_memory(spec, record),
        PLAIN: undecomposed(spec),
    }
    return variants, notes

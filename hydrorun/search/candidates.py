"""How the values of genes, or of a sweep's axes, become a candidate's spec."""

import math
import re
from collections.abc import Mapping
from typing import Any

from hydrorun.core.errors import SpecError, SpecKeyError
from hydrorun.forecasting.resolving.resolve import named_lags
from hydrorun.spec.decomposition import depth, section_of
from hydrorun.spec.experiment import Spec
from hydrorun.spec.features import EVERY
from hydrorun.spec.models import ModelSpec
from hydrorun.spec.optimizers import AdamSpec, OptimizerSpec
from hydrorun.spec.overrides import apply_overrides, type_of
from hydrorun.stations.record import Record

LAYERS = "model.layers"
"""Not a key of the spec, but a gene: how many of the hidden layers are used."""
_PER_LAYER = ("hidden", "activation")


def candidate(base: Spec, params: Mapping[str, Any], record: Record) -> Spec:
    """The base spec with some dotted keys replaced.

    A key that the candidate has no use for is passed over: one of another model or optimizer type when the type
    varies too, a layer beyond its count, a part beyond its level.
    """
    params = _by_column(params, record)
    wavelet_varies = any(key.startswith("wavelet") for key in params)
    values = base.open_ended() | {"lags": _base_lags(base, record, wavelet_varies), "sweep": {}}
    for key in ("model.type", "optimizer.type"):
        if key in params and _applies(key, values, params):
            values = apply_overrides(values, {key: params[key]})[0]
    rest = {key: value for key, value in params.items() if key not in ("model.type", "optimizer.type", LAYERS)}
    rest = {key: value for key, value in rest.items() if _applies(key, values, params)}
    if any(key.startswith("optimizer.betas.") for key in rest):
        values["optimizer"] = {"betas": AdamSpec().betas, **(values["optimizer"] or {})}
    if LAYERS in params or any(re.fullmatch(r"model\.(hidden|activation)\.(\d+|\*)", key) for key in rest):
        values = _with_layers(values, rest, params.get(LAYERS), "model.type" in params)
        rest = {
            key: value
            for key, value in rest.items()
            if not re.fullmatch(r"model\.(hidden|activation)(\.\d+|\.\*)?", key)
        }
    by_depth = dict(sorted(rest.items(), key=lambda item: item[0].count(".")))  # a section before the keys in it
    spec = Spec.model_validate(apply_overrides(values, by_depth)[0])
    return _without_absent_parts(spec) if wavelet_varies else spec


def _by_column(params: Mapping[str, Any], record: Record) -> dict[str, Any]:
    """With lags under their columns' own names. Two keys for one setting are refused."""
    given: dict[str, str] = {}
    for key in params:
        if (setting := _named(key, record).replace("wavelet.name", "wavelet")) in given:
            raise SpecKeyError(key, f"this is also set by {given[setting]}. Keep one of the two.")
        given[setting] = key
    return {_named(key, record): value for key, value in params.items()}


def _base_lags(base: Spec, record: Record, wavelet_varies: bool) -> dict[str, Any]:
    named = {name: each for name, each in base.lags.items() if name != EVERY}
    lags: dict[str, Any] = {EVERY: base.lags[EVERY]} if EVERY in base.lags else {}
    lags |= named_lags(base.model_copy(update={"lags": named}), record) if named or not lags else {}
    level = base.wavelet.level if base.wavelet else None
    for column, parts in lags.items():
        if wavelet_varies and isinstance(parts, dict):  # the approximation keeps its lags at any level
            last = f"A{level or max((depth(part) for part in parts if re.fullmatch('[AD][0-9]+', part)), default=0)}"
            lags[column] = {"A" if part == last else part: each for part, each in parts.items()}
    return lags


def _named(key: str, record: Record) -> str:
    section, *names = key.split(".")
    if section != "lags" or not names or names[0] == EVERY:
        return key
    return ".".join([section, record.find(names[0], key), *names[1:]])


def _applies(key: str, values: Mapping[str, Any], params: Mapping[str, Any]) -> bool:
    section, name, *_ = [*key.split("."), ""]
    model = ModelSpec.family.get(type_of(values, "model"))
    if section not in ("model", "optimizer") or model is None or key == "model.type":
        return True
    if section == "model":
        family, own, varies = ModelSpec.family, model, "model.type" in params
    elif "model.type" in params and not model.optimizers:
        return False
    else:
        chosen = type_of(values, "optimizer") or next(iter(model.optimizers), "")
        family, own, varies = (
            OptimizerSpec.family,
            OptimizerSpec.family.get(chosen),
            bool({"model.type", "optimizer.type"} & set(params)),
        )
    foreign = own and name not in own.model_fields and any(name in kind.model_fields for kind in family.values())
    return not (varies and foreign)


def _with_layers(values: dict[str, Any], params: Mapping[str, Any], count: Any, type_varies: bool) -> dict[str, Any]:
    """`hidden` and `activation` with one entry for each layer. A layer that nothing sets repeats the one before."""
    model = dict(values["model"])
    kind = ModelSpec.family.get(type_of(values, "model"))
    if kind is None or "hidden" not in kind.model_fields:
        if kind and not type_varies:
            raise SpecKeyError("model.type", f"{type_of(values, 'model')} has no layers to vary. Remove those keys.")
        return values
    if count is not None and not (type(count) is int and 0 <= count <= 100):
        raise SpecError(LAYERS, f"needs a whole number from 0 to 100, not {count!r}.")
    lists = {}
    for name in _PER_LAYER:
        default = kind.model_fields[name].get_default(call_default_factory=True)
        given = params.get(f"model.{name}", model.get(name, default))
        lists[name] = dict(enumerate(given if isinstance(given, list) else [given])) or dict(
            enumerate([default] if name == "activation" else default)
        )
        if f"model.{name}.{EVERY}" in params:
            lists[name] = dict.fromkeys(lists[name], params[f"model.{name}.{EVERY}"])
        for key, value in params.items():
            if position := re.fullmatch(rf"model\.{name}\.(\d\d?)", key):
                lists[name][int(position[1])] = value
    count = max(map(max, lists.values())) + 1 if count is None else count
    for name, layers in lists.items():
        model[name] = [layers[max(known for known in layers if known <= i)] for i in range(count)]
    return values | {"model": model}


def _without_absent_parts(spec: Spec) -> Spec:
    """Drop the lags of wavelet parts that this candidate's wavelet lacks."""
    level = (spec.wavelet.level or math.inf) if spec.wavelet else 0
    lags = dict(spec.lags)
    for column, parts in spec.lags.items():
        if isinstance(parts, dict):
            kept = {
                part: each
                for part, each in parts.items()
                if section_of(part) != "wavelet" or (depth(part) if part != "A" else 1) <= level
            }
            lags[column] = (
                kept
                if spec.wavelet or any(part != EVERY for part in kept)
                else parts.get("A", next(iter(parts.values())))
            )
    return spec.model_copy(update={"lags": lags})

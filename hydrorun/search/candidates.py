"""How the values of genes, or of a sweep's axes, become a candidate's spec."""

import json
import re
from collections.abc import Mapping
from typing import Any

from hydrorun.core.errors import SpecError, SpecKeyError
from hydrorun.forecasting.resolving.resolve import named_lags
from hydrorun.spec.decomposition import DECOMPOSITIONS, depth, section_of
from hydrorun.spec.experiment import Spec
from hydrorun.spec.features import EVERY
from hydrorun.spec.models import ModelSpec
from hydrorun.spec.optimizers import AdamSpec, OptimizerSpec
from hydrorun.spec.overrides import apply_overrides, class_of, optimizer_for_keys, optimizer_type, type_of
from hydrorun.spec.search import under
from hydrorun.stations.record import Record

LAYERS = "model.layers"
"""Not a key of the spec, but a gene: how many of the hidden layers are used."""
MAX_LAYERS = 100
_TYPE_KEYS = ("model.type", "optimizer.type")
_KEY_OF_A_LAYER = re.compile(r"model\.(hidden|activation)\.(\d+|\*)")
"""A key such as model.hidden.0, for one layer, or model.activation.*, for each."""

Params = Mapping[str, Any]
"""What sets one candidate apart: a value for each of some dotted keys of the spec."""


def candidate(base: Spec, params: Params, record: Record) -> Spec:
    """The base spec with some dotted keys replaced.

    A key that the candidate has no use for is passed over: one of another model or optimizer type when the type
    varies too, a layer beyond its count, a part that its decomposition lacks.
    """
    params = _by_column(params, record)
    varied = [name for name in DECOMPOSITIONS if any(under(key, name) for key in params)]
    lags = _base_lags(base, record)
    if "wavelet" in varied:
        lags = _with_open_approximation(lags, base.wavelet.level if base.wavelet else None)
    values = base.open_ended() | {"lags": lags, "sweep": {}}

    values = _with_types(values, params)  # these come first, as they decide which other keys apply
    rest = {
        key: value
        for key, value in params.items()
        if key not in (*_TYPE_KEYS, LAYERS) and _applies(key, values, params)
    }
    if any(key.startswith("optimizer.betas.") for key in rest):  # the one that is not set keeps its default
        values["optimizer"] = {"betas": AdamSpec().betas, **(values["optimizer"] or {})}
    if LAYERS in params or any(map(_KEY_OF_A_LAYER.fullmatch, rest)):
        values = _with_layers(values, rest, params.get(LAYERS), type_varies="model.type" in params)
        rest = {key: value for key, value in rest.items() if not _sets_layers(key)}

    by_depth = dict(sorted(rest.items(), key=lambda item: item[0].count(".")))  # a section before the keys in it
    spec = Spec.model_validate(apply_overrides(values, by_depth)[0])
    return _without_absent_parts(spec, varied) if varied else spec


def cell(value: Any) -> Any:
    """A parameter as it stands in a table: lists and sections as they are written in a spec."""
    if value is None:
        return "none"
    if isinstance(value, list | dict | bool):
        return json.dumps(value, ensure_ascii=False).replace('"', "")
    return value


def _with_types(values: dict[str, Any], params: Params) -> dict[str, Any]:
    """A candidate's `values` with the types of model and optimizer that its `params` give, if they give any."""
    if "model.type" in params:
        former = values
        values = apply_overrides(former, {"model.type": params["model.type"]})[0]
        if former["optimizer"] and not values["optimizer"] and "optimizer.type" not in params:
            values["optimizer"] = optimizer_for_keys(former, values, params) or None
    if "optimizer.type" in params and _applies("optimizer.type", values, params):
        values = apply_overrides(values, {"optimizer.type": params["optimizer.type"]})[0]
    return values


def _by_column(params: Params, record: Record) -> dict[str, Any]:
    """The parameters, with any lags under their columns' own names. Two keys for one setting are refused."""
    renamed = {}
    set_by: dict[str, str] = {}
    for key, value in params.items():
        own_key = _with_column_name(key, record)
        setting = own_key.replace("wavelet.name", "wavelet")
        if setting in set_by:
            raise SpecKeyError(key, f"this is also set by {set_by[setting]}. Keep one of the two.")
        set_by[setting] = key
        renamed[own_key] = value
    return renamed


def _with_column_name(key: str, record: Record) -> str:
    """A key under `lags` with its column as the record names it, as lags.flow for lags.target. Others are kept."""
    section, *names = key.split(".")
    if section != "lags" or not names or names[0] == EVERY:
        return key
    return ".".join([section, record.find(names[0], key), *names[1:]])


def _base_lags(base: Spec, record: Record) -> dict[str, Any]:
    """A spec's lags under their columns' own names, with any `*` first. A spec without lags has the default ones."""
    named = {name: each for name, each in base.lags.items() if name != EVERY}
    lags: dict[str, Any] = {EVERY: base.lags[EVERY]} if EVERY in base.lags else {}
    if named or not lags:
        lags |= named_lags(base.model_copy(update={"lags": named}), record)
    return lags


def _with_open_approximation(lags: dict[str, Any], level: int | None) -> dict[str, Any]:
    """The lags with the wavelet's approximation, such as A3, renamed A, so that it keeps its lags at any level.

    Without the wavelet's `level`, the deepest part that a column names tells it.
    """
    opened = dict(lags)
    for column, parts in lags.items():
        if isinstance(parts, dict):
            deepest = max((depth(part) for part in parts if re.fullmatch("[AD][0-9]+", part)), default=0)
            approximation = f"A{level or deepest}"
            opened[column] = {"A" if part == approximation else part: each for part, each in parts.items()}
    return opened


def _applies(key: str, values: Mapping[str, Any], params: Params) -> bool:
    """Whether to set a dotted key in a candidate's `values`.

    It is not set if the `params` vary the type of model or optimizer, and only other types than this one have it.
    """
    section, name, *_ = [*key.split("."), ""]
    model = class_of(values, "model")
    if section not in ("model", "optimizer") or model is None or key == "model.type":
        return True
    if section == "model":
        return "model.type" not in params or not _is_only_for_others(name, model, ModelSpec.family)
    if "model.type" in params and not model.optimizers:
        return False
    optimizer = OptimizerSpec.family.get(optimizer_type(values))
    if optimizer is None or not any(each in params for each in _TYPE_KEYS):
        return True
    return not _is_only_for_others(name, optimizer, OptimizerSpec.family)


def _is_only_for_others(name: str, own: Any, family: Mapping[str, Any]) -> bool:
    """Whether the class `own` lacks the key with this name, while another of its `family` has it."""
    return name not in own.model_fields and any(name in member.model_fields for member in family.values())


def _sets_layers(key: str) -> bool:
    """Whether a dotted key gives the units or the activation of any hidden layers."""
    return key in ("model.hidden", "model.activation") or bool(_KEY_OF_A_LAYER.fullmatch(key))


def _with_layers(values: dict[str, Any], params: Params, count: Any, type_varies: bool) -> dict[str, Any]:
    """A candidate's `values`, in which the model's `hidden` and `activation` have an entry for each of `count` layers.

    Without a count, the last layer is the last that anything sets. A layer that nothing sets repeats the one before.
    A model without layers is refused, unless it is one of several types that the candidates have.
    """
    model = dict(values["model"])
    model_class = class_of(values, "model")
    if model_class is None or "hidden" not in model_class.model_fields:
        if model_class and not type_varies:
            raise SpecKeyError("model.type", f"{type_of(values, 'model')} has no layers to vary. Remove those keys.")
        return values
    if count is not None and not (type(count) is int and 0 <= count <= MAX_LAYERS):
        raise SpecError(LAYERS, f"needs a whole number from 0 to {MAX_LAYERS}, not {count!r}.")
    if "activation" not in model_class.model_fields and any(under(key, "model.activation") for key in params):
        raise SpecKeyError(
            "model.activation", f"{type_of(values, 'model')} has no activation to vary. Remove this key."
        )
    names = [name for name in ("hidden", "activation") if name in model_class.model_fields]
    settings = {name: _by_layer(name, model, model_class, params) for name in names}
    if count is None:
        count = 1 + max(max(by_layer) for by_layer in settings.values())
    for name, by_layer in settings.items():
        model[name] = []
        for layer in range(count):
            nearest = max(known for known in by_layer if known <= layer)
            model[name].append(by_layer[nearest])
    return values | {"model": model}


def _by_layer(name: str, model: Mapping[str, Any], model_class: Any, params: Params) -> dict[int, Any]:
    """The `hidden` or `activation` (as `name` says) of each layer that something sets, by the layer's position.

    From the weakest on, the sources are the class's default, the `model`'s keys, and in the `params` the whole list,
    `*` for each layer, and a single layer.
    """
    default = model_class.model_fields[name].get_default(call_default_factory=True)
    given = params.get(f"model.{name}", model.get(name, default))
    entries = default if given == [] else given
    by_layer = dict(enumerate(entries if isinstance(entries, list) else [entries]))
    if f"model.{name}.{EVERY}" in params:
        by_layer = dict.fromkeys(by_layer, params[f"model.{name}.{EVERY}"])
    for key, value in params.items():
        if position := re.fullmatch(rf"model\.{name}\.(\d\d?)", key):
            by_layer[int(position[1])] = value
    return by_layer


def _without_absent_parts(spec: Spec, varied: list[str]) -> Spec:
    """A candidate's spec without the lags of the parts that it lacks, of the decompositions that are `varied`.

    If it has none of those, a column that is left with no named part takes the lags of the wavelet's approximation, or
    else of its first part.
    """
    has_any = any(name in spec.decompositions for name in varied)
    lags = dict(spec.lags)
    for column, parts in spec.lags.items():
        if isinstance(parts, dict):
            kept = {part: each for part, each in parts.items() if section_of(part) not in varied or _has(spec, part)}
            if has_any or any(part != EVERY for part in kept):
                lags[column] = kept
            else:
                lags[column] = parts.get("A", next(iter(parts.values()), 0))
    return spec.model_copy(update={"lags": lags})


def _has(spec: Spec, part: str) -> bool:
    """Whether a spec has the decomposition that makes a part, with keys that do not rule the part out."""
    keys = spec.decompositions.get(str(section_of(part)))
    return keys is not None and not keys.lacks(part)

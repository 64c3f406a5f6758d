"""Changing a spec's keys from outside, as `--set` does."""

import re
from collections.abc import Iterable, Mapping
from copy import deepcopy
from typing import Any

from pydantic import ValidationError

from hydrorun.core.errors import InputError, SpecError
from hydrorun.core.wording import listed
from hydrorun.spec.base import TARGET, as_list
from hydrorun.spec.decomposition import DECOMPOSITIONS
from hydrorun.spec.document import Document
from hydrorun.spec.features import EVERY, every_column
from hydrorun.spec.models import ModelSpec
from hydrorun.spec.optimizers import OptimizerSpec
from hydrorun.spec.search import dotted, under
from hydrorun.spec.typed import typed_keys

_BARE_VALUE_KEYS = {
    "data": "path",
    "data.units": TARGET,
    "lags": TARGET,
    "transform": TARGET,
    **{name: keys.shorthand for name, keys in DECOMPOSITIONS.items() if keys.shorthand},
    "future": "columns",
    "data.generate": "type",
    "cv": "type",
    "select": "method",
    "model": "type",
    "optimizer": "type",
}
"""For each section that may be written as a bare value, the key inside it that such a value stands for."""
_KEY_OF_KEYS = re.compile(r"(?P<section>sweep|search\.space)\.(?P<key>.+?)(?:\.(?P<bound>low|high|log))?")
"""A key inside a sweep or a search space, whose own keys are dotted. It may end in a key of a range."""


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Read KEY=VALUE pairs, each value as YAML."""
    overrides = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals or not all(key.strip().split(".")):
            raise InputError(f"--set {assignment}: write it as KEY=VALUE, such as --set lags.flow=4.")
        overrides[key.strip()] = parse_value(text, f"--set {assignment}")
    return overrides


def parse_value(text: str, source: str) -> Any:
    """The value that the text after KEY= stands for, read as YAML. Messages call the text `source`.

    The shell has taken off any quotes, so what starts with a sign that YAML reserves is text, such as %d/%m/%Y.
    """
    if text.strip().startswith(tuple("%#*&!@`,|>?")) or text.strip() in ("-", "--", "---"):
        return text.strip()
    return Document.parse(text, source).value


def apply_overrides(raw: Mapping[str, Any], overrides: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The spec's values with dotted keys replaced, and notes on what else had to go.

    When an override changes the type of the model or optimizer, the spec's keys that suit only the former
    type are left out, so that a type can be tried without rewriting the file. The overrides' own keys always count.
    """
    changed = _with_overrides(raw, overrides)
    dropped = _drop_stale_keys("model", raw, changed, overrides)
    of_optimizer = {key: value for key, value in overrides.items() if under(key, "optimizer")}
    if _has_stale_optimizer(raw, changed, overrides):
        fresh = {"optimizer": optimizer_for_keys(raw, changed, overrides) or None}
        changed |= _with_overrides(fresh, of_optimizer)
        dropped.append(f"the {type_of(raw, 'model')}'s optimizer")
        kept = []
    else:
        dropped += _drop_stale_keys("optimizer", raw, changed, overrides)
        kept = _notes_on_kept_optimizer(raw, changed, overrides)

    notes = []
    if dropped:
        defaults = "its own defaults for those keys" if kept or of_optimizer else "its own defaults"
        notes.append(f"Left out {listed(dropped)}, so that the new type has {defaults}.")
    notes += [*kept, *_share_with_tried_types(changed, of_optimizer)]
    return changed, [*notes, *notes_on_by_model(changed.get("by_model"), overrides)]


def notes_on_by_model(by_model: Any, keys: Iterable[str]) -> list[str]:
    """A note on those of the dotted `keys` that are set in vain, since each entry of `by_model` has its own section."""
    if not by_model or not isinstance(by_model, list):
        return []
    sections = {key: key.partition(".")[0] for key in keys}
    in_vain = [key for key in sections if all(isinstance(each, dict) and sections[key] in each for each in by_model)]
    if not in_vain:
        return []
    return [
        f"by_model overrules {listed(in_vain)} for every model, so that changes nothing. Change its entries, or add "
        "--set by_model=null to give all the models the spec's own sections."
    ]


def type_of(values: Mapping[str, Any], section: str) -> str:
    """The type, in small letters, that a spec's plain values give for the model or the optimizer; "" if none."""
    given = values.get(section)
    name = given.get("type") if isinstance(given, Mapping) else given
    return str(name or "").lower()


def class_of(values: Mapping[str, Any], section: str) -> Any:
    """The class of the type that a spec's plain values give for the model or the optimizer; None if there is none."""
    family = ModelSpec.family if section == "model" else OptimizerSpec.family
    return family.get(type_of(values, section))


def optimizer_type(values: Mapping[str, Any]) -> str:
    """The type of optimizer that a spec's plain values give, or else their model's usual one; "" if it has none."""
    return type_of(values, "optimizer") or _usual_optimizer_type(values)


def _usual_optimizer_type(values: Mapping[str, Any]) -> str:
    """The type of optimizer that the model in a spec's plain values has by default; "" if it has none."""
    model = class_of(values, "model")
    return model.optimizers[0] if model and model.optimizers else ""


def _drop_stale_keys(
    section: str, raw: Mapping[str, Any], changed: Mapping[str, Any], overrides: Mapping[str, Any]
) -> list[str]:
    """Remove the keys of the model or optimizer `section` that suit only the type that the overrides have replaced.

    `raw` has the spec's values before the overrides, and `changed` after them. Returns the dotted keys that went.
    """
    former, present = class_of(raw, section), class_of(changed, section)
    if section == "optimizer" and former is None:
        former = OptimizerSpec.family.get(_usual_optimizer_type(raw))
    if f"{section}.type" not in overrides or present is None or former in (None, present):
        return []
    dropped = []
    for key, value in list(changed[section].items()):
        if f"{section}.{key}" not in overrides and _is_stale(key, value, former, present):
            del changed[section][key]
            dropped.append(f"{section}.{key}")
    return dropped


def _is_stale(key: str, value: Any, former: Any, present: Any) -> bool:
    """Whether a key and its value were meant for the `former` class of section alone, and not for the `present` one.

    That is so if the present class lacks the key or refuses the value; and if the value is only the former's
    default, which may be a poor one for the new type.
    """
    if key not in former.model_fields:
        return False
    if key not in present.model_fields or value == former.model_fields[key].get_default(call_default_factory=True):
        return True
    try:
        present.model_validate({key: value})
    except ValidationError as error:
        return any(details["loc"][:1] == (key,) for details in error.errors())
    return False


def _inherits_optimizer(raw: Mapping[str, Any], changed: Mapping[str, Any], overrides: Mapping[str, Any]) -> bool:
    """Whether the overrides change the type of model, and do not replace the whole optimizer that the spec gives.

    `raw` has the spec's values before the overrides, and `changed` after them.
    """
    former, present = class_of(raw, "model"), class_of(changed, "model")
    is_new_type = bool(former and present and former is not present)
    return is_new_type and bool(raw.get("optimizer")) and "optimizer" not in overrides


def _has_stale_optimizer(raw: Mapping[str, Any], changed: Mapping[str, Any], overrides: Mapping[str, Any]) -> bool:
    """Whether a new type of model inherits an optimizer that serves the former type alone, or that cannot train it."""
    if not _inherits_optimizer(raw, changed, overrides):
        return False
    if not class_of(raw, "model").shares_optimizer:
        return True
    return "optimizer.type" not in overrides and optimizer_type(raw) not in class_of(changed, "model").optimizers


def optimizer_for_keys(raw: Mapping[str, Any], changed: Mapping[str, Any], keys: Iterable[str]) -> dict[str, str]:
    """The section that takes the place of a stale optimizer, before those of the dotted `keys` that are in it are set.

    It is empty, unless the new model's usual optimizer lacks one of them, as lm lacks lr; the former type then stays.
    `raw` has the spec's values with the former model, and `changed` with the new one.
    """
    names = {key.split(".")[1] for key in keys if key.startswith("optimizer.")}
    usual = OptimizerSpec.family.get(_usual_optimizer_type(changed))
    former = optimizer_type(raw)
    if usual and not names <= set(usual.model_fields) and former in class_of(changed, "model").optimizers:
        return {"type": former}
    return {}


def _notes_on_kept_optimizer(
    raw: Mapping[str, Any], changed: Mapping[str, Any], overrides: Mapping[str, Any]
) -> list[str]:
    """A note if a new type of model is trained by the optimizer that the spec gave for the former one."""
    if not _inherits_optimizer(raw, changed, overrides):
        return []
    return [
        f"The {type_of(changed, 'model')} keeps the spec's optimizer section, which was written for the "
        f"{type_of(raw, 'model')}. For its own defaults, add --set optimizer=null."
    ]


def _share_with_tried_types(values: dict[str, Any], overrides: Mapping[str, Any]) -> list[str]:
    """Have the `overrides` of the optimizer reach the other types of model that a sweep or a search tries.

    Those types do without an optimizer that the spec's model does not share, so each override becomes a key with
    one value beside the types. Returns a note that says how they are trained.
    """
    model = class_of(values, "model")
    if not model or model.shares_optimizer or not values.get("optimizer"):
        return []
    search = values.get("search")
    space = search.get("space") if isinstance(search, dict) else None
    grids = [grid for grid in (values.get("sweep"), space) if isinstance(grid, dict)]
    varied = {key for grid in grids for key, _ in dotted(grid)}
    for grid in grids:
        if {"model", "model.type"} & dict(dotted(grid)).keys():
            for key, value in dotted(typed_keys(_with_overrides({}, overrides).get("optimizer")), "optimizer."):
                if key not in varied:
                    grid[key] = [value]
            return [
                f"The spec's optimizer is the {type_of(values, 'model')}'s. Other types of model that are tried have "
                "their own defaults, but for any of its keys that you vary or --set."
            ]
    return []


def _with_overrides(raw: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of a spec's values, with the dotted keys of the `overrides` set and nothing else changed."""
    changed = deepcopy(dict(raw))
    for key, value in overrides.items():
        _assign(changed, key, deepcopy(value))
    return changed


def _assign(values: dict[str, Any], key: str, value: Any) -> None:
    """Set a dotted `key` in a spec's `values`, and make any sections or lists on the way to it."""
    names = _names_in(key)
    holder: Any = values
    for depth in range(len(names) - 1):
        slot: Any = _slot(holder, names, depth, key)
        inner = holder[slot] if isinstance(holder, list) else holder.get(slot)
        holder[slot] = _container(inner, ".".join(names[: depth + 1]), names[depth + 1])
        holder = holder[slot]
    holder[_slot(holder, names, len(names) - 1, key)] = value


def _names_in(key: str) -> list[str]:
    """The names that lead to a dotted key, from the top. In sweep.lags.flow.low, they are sweep, lags.flow and low."""
    inside = _KEY_OF_KEYS.fullmatch(key)
    if not inside:
        return key.split(".")
    names = [*inside["section"].split("."), inside["key"]]
    if inside["bound"]:
        names.append(inside["bound"])
    return names


def _slot(holder: dict[str, Any] | list[Any], names: list[str], depth: int, key: str) -> str | int:
    """The index into `holder` for the name at this `depth` among the `names` of a dotted `key`.

    In a list it is a position. The one just past the end is added to the list, and any further one is refused.
    """
    name = names[depth]
    if not isinstance(holder, list):
        return name
    if not name.isdecimal() or int(name) > len(holder):
        where = ".".join(names[:depth])
        raise SpecError(key, f"{where} is a list of {len(holder)}. Use a position from 0 to {len(holder)}.")
    if int(name) == len(holder):
        holder.append(None)
    return int(name)


def _container(value: Any, key: str, below: str) -> dict[str, Any] | list[Any]:
    """The `value` that stands at a dotted `key`, as a section or a list that can hold the key or position `below`.

    A short form is spelt out, so that what it said is kept: `wavelet: db4` becomes `{name: db4}`.
    """
    if isinstance(value, dict):
        return value
    if re.search(r"\.(members\.\d+|combiner|optimizer)$", key) and isinstance(value, str):
        return {"type": value}
    if key == "lags" and isinstance(every_column(value), dict):
        return dict(every_column(value))
    if re.fullmatch(r"lags\.[^.]+", key) and value is not None and not below.isdecimal():
        return {EVERY: value}
    if key == "model.pretrained" and isinstance(value, float):
        return {"share": value}
    if key == "thresholds" and value is not None:
        return {str(item): item for item in as_list(value)}
    if key in _BARE_VALUE_KEYS:
        return {} if value is None else {_BARE_VALUE_KEYS[key]: value}
    if isinstance(value, list | tuple):
        return list(value)
    if below.isdecimal():
        return [] if value is None else [value]
    return {}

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
    """The shell has taken off any quotes, so what starts with a sign that YAML reserves is text, such as %d/%m/%Y."""
    if text.strip().startswith(tuple("%#*&!@`,|>?")) or text.strip() in ("-", "--", "---"):
        return text.strip()
    return Document.parse(text, source).value


def apply_overrides(raw: Mapping[str, Any], overrides: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The spec's values with dotted keys replaced, and notes on what else had to go.

    When an override changes the type of the model or optimizer, the spec's keys that suit only the former
    type are left out, so that a type can be tried without rewriting the file.
    """
    changed = deepcopy(dict(raw))
    for key, value in overrides.items():
        _assign(changed, key, deepcopy(value))
    dropped = []
    for section, family in (("model", ModelSpec.family), ("optimizer", OptimizerSpec.family)):
        former, present = (family.get(type_of(values, section)) for values in (raw, changed))
        if f"{section}.type" in overrides and present:
            former = former or (_default_optimizer(raw) if section == "optimizer" else None)
            for key, value in list(changed[section].items()):
                if (
                    f"{section}.{key}" not in overrides
                    and former not in (None, present)
                    and _stale(key, value, former, present)
                ):
                    del changed[section][key]
                    dropped.append(f"{section}.{key}")
    if _drops_optimizer(raw, changed, overrides):
        del changed["optimizer"]
        dropped.append("optimizer")
    return changed, [f"Left out {listed(dropped)}, so that the new type has its own defaults."] if dropped else []


def _default_optimizer(raw: Mapping[str, Any]) -> Any:
    model = ModelSpec.family.get(type_of(raw, "model"))
    return OptimizerSpec.family[model.optimizers[0]] if model and model.optimizers else None


def _stale(key: str, value: Any, former: Any, present: Any) -> bool:
    """Whether a key was meant for the former type alone. Its default there may be a poor one for the new type."""
    if key not in former.model_fields:
        return False
    if key not in present.model_fields or value == former.model_fields[key].get_default(call_default_factory=True):
        return True
    try:
        present.model_validate({key: value})
    except ValidationError as error:
        return any(details["loc"][:1] == (key,) for details in error.errors())
    return False


def type_of(raw: Mapping[str, Any], section: str) -> str:
    value = raw.get(section)
    return str((value.get("type") if isinstance(value, Mapping) else value) or "").lower()


def _drops_optimizer(raw: Mapping[str, Any], changed: Mapping[str, Any], overrides: Iterable[str]) -> bool:
    former, present = (ModelSpec.family.get(type_of(values, "model")) for values in (raw, changed))
    if former in (None, present) or not present or not raw.get("optimizer"):
        return False
    if any(key.partition(".")[0] == "optimizer" for key in overrides):
        return False
    return (type_of(raw, "optimizer") or next(iter(former.optimizers), "")) not in present.optimizers


def _assign(raw: dict[str, Any], key: str, value: Any) -> None:
    # The keys of a search space and of a sweep are dotted themselves.
    inside = re.fullmatch(r"(sweep|search\.space)\.(.+?)(?:\.(low|high|log))?", key)
    names = [*inside[1].split("."), *filter(None, inside.groups()[1:])] if inside else key.split(".")
    holder: Any = raw
    for depth, name in enumerate(names):
        slot: Any = name
        if isinstance(holder, list):
            if not name.isdecimal() or int(name) > len(holder):
                where = ".".join(names[:depth])
                raise SpecError(key, f"{where} is a list of {len(holder)}. Use a position from 0 to {len(holder)}.")
            slot = int(name)
            if slot == len(holder):
                holder.append(None)
        if depth == len(names) - 1:
            holder[slot] = value
            return
        inner = holder[slot] if isinstance(holder, list) else holder.get(slot)
        holder[slot] = _container(inner, ".".join(names[: depth + 1]), names[depth + 1])
        holder = holder[slot]


def _container(value: Any, key: str, below: str) -> dict[str, Any] | list[Any]:
    """What stands at `key`, in a form that can hold the key or position `below`."""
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

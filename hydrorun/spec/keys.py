"""Every key of a spec by its dotted name, for `hydrorun list` and the shell's completion."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, get_args, get_origin

from hydrorun.spec.base import Section
from hydrorun.spec.descriptions import key_description
from hydrorun.spec.experiment import Spec
from hydrorun.spec.schema import Schema, default_of, spec_schema
from hydrorun.spec.search import Range
from hydrorun.spec.typed import Typed

_ITEMS: dict[object, str] = {list: "N.", dict: "NAME."}


@dataclass(frozen=True)
class Key:
    name: str
    """Dotted, as --set takes it. N is a position in a list, and NAME a name of the user's own."""
    meaning: str
    default: Any
    choices: list[Any]
    """The names that it takes, if it is a choice among some."""
    of_type: str = ""
    """The type of model or optimizer that has it."""


def _section_in(annotation: Any) -> type[Section] | None:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return None if annotation is Range else annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)


def _choices(form: Any) -> Iterator[Any]:
    if isinstance(form, dict):
        yield from form.get("enum", [])
        for part in ("anyOf", "allOf", "items", "additionalProperties"):
            yield from _choices(form.get(part))
    elif isinstance(form, list):
        for each in form:
            yield from _choices(each)


def _keys_of(section: type[Section], prefix: str, forms: dict[str, Schema], of_type: str = "") -> Iterator[Key]:
    own = forms[section.__name__]
    properties = own.get("properties") or own["anyOf"][0]["properties"]
    for key, field in section.model_fields.items():
        if key == "type" and issubclass(section, Typed):
            continue
        inner, name = _section_in(field.annotation), prefix + key
        choices = [] if inner else list(dict.fromkeys(_choices(properties[key])))
        yield Key(name, key_description(section, key), default_of(section, key), choices, of_type)
        if inner and issubclass(inner, Typed):
            yield Key(f"{name}.type", f"Which {inner.noun}.", None, list(inner.family))
            for kind, member in inner.family.items():
                yield from _keys_of(member, f"{name}.", forms, kind)
        elif inner:
            between = _ITEMS.get(get_origin(field.annotation), "")
            yield from _keys_of(inner, f"{name}.{between}", forms, of_type)


def spec_keys() -> list[Key]:
    schema = spec_schema()
    return list(_keys_of(Spec, "", schema["definitions"] | {"Spec": schema}))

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

_PLACEHOLDERS: dict[object, str] = {list: "N.", dict: "NAME."}
"""What stands in a dotted name for an item of a list of sections, or of a mapping of them."""


@dataclass(frozen=True)
class Key:
    """One key of a spec, as it is shown to the user."""

    name: str
    """Dotted, as --set takes it. N is a position in a list, and NAME a name of the user's own."""
    meaning: str
    default: Any
    choices: list[Any]
    """The names that it takes, if it is a choice among some."""
    of_type: str = ""
    """The type of model or optimizer that has it."""


def _section_in(annotation: Any) -> type[Section] | None:
    """The first class of section that a field's type holds, at any depth. A `Range` counts as a value."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return None if annotation is Range else annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)


def _choices(form: Any) -> Iterator[Any]:
    """Every name that a JSON Schema offers as a choice, at any depth, with repeats."""
    if isinstance(form, dict):
        yield from form.get("enum", [])
        for part in ("anyOf", "allOf", "items", "additionalProperties"):
            yield from _choices(form.get(part))
    elif isinstance(form, list):
        for each in form:
            yield from _choices(each)


def _keys_of(section: type[Section], prefix: str, forms: dict[str, Schema], of_type: str = "") -> Iterator[Key]:
    """The keys of a `section` and of those inside it, with `prefix` before their names.

    `forms` has each section's JSON Schema, by its class's name. `of_type` is the type of model or optimizer, if any,
    that the section belongs to.
    """
    own = forms[section.__name__]
    properties = own.get("properties") or own["anyOf"][0]["properties"]  # the first form is the full one
    for key, field in section.model_fields.items():
        if key == "type" and issubclass(section, Typed):
            continue
        name = prefix + key
        inner = _section_in(field.annotation)
        choices = [] if inner else list(dict.fromkeys(_choices(properties[key])))
        yield Key(name, key_description(section, key), default_of(section, key), choices, of_type)
        if inner and issubclass(inner, Typed):
            yield Key(f"{name}.type", f"Which {inner.noun}.", None, list(inner.family))
            for kind, member in inner.family.items():
                yield from _keys_of(member, f"{name}.", forms, kind)
        elif inner:
            between = _PLACEHOLDERS.get(get_origin(field.annotation), "")
            yield from _keys_of(inner, f"{name}.{between}", forms, of_type)


def spec_keys() -> list[Key]:
    """Every key of a spec, in the order of its fields. A section's keys follow it."""
    schema = spec_schema()
    return list(_keys_of(Spec, "", schema["definitions"] | {"Spec": schema}))

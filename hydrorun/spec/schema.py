"""The spec's JSON Schema, from which editors complete and explain its keys.

pydantic gives each key's full form. The short forms that validation also takes are added here, or by `Forms`.
"""

import json
from collections.abc import Iterator
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema
from pydantic_core import to_jsonable_python

from hydrorun.spec.base import STRING, Section
from hydrorun.spec.descriptions import key_description, type_description
from hydrorun.spec.experiment import Spec
from hydrorun.spec.models import MEMBER, Member, ModelSpec
from hydrorun.spec.optimizers import OptimizerSpec
from hydrorun.spec.typed import Typed

TITLE = "A hydrorun spec"
SCHEMA_FILE = "hydrorun.schema.json"
EDITOR_LINE = f"# yaml-language-server: $schema={SCHEMA_FILE}"

Schema = dict[str, Any]

_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


def _reference(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def default_of(section: type[Section], key: str) -> Any:
    """As plain values. None for a key that is required, or that is a section with defaults of its own."""
    field = section.model_fields[key]
    default = None if field.is_required() else field.get_default(call_default_factory=True)
    if isinstance(default, Member):
        return default.plain()
    return None if isinstance(default, Section) else to_jsonable_python(default)


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def default_schema(self, schema: Any) -> Schema:
        return self.generate_inner(schema["schema"])

    def path_schema(self, schema: Any) -> Schema:
        return dict(STRING)

    def list_schema(self, schema: Any) -> Schema:
        """One item may stand for a list, and so may text such as 1-3 for one of numbers."""
        full = super().list_schema(schema)
        is_numbers = full["items"].get("type") in ("integer", "number")
        return {"anyOf": [full, full["items"], *[{"type": "string", "pattern": r"^[\d., -]+$"}] * is_numbers]}

    def model_schema(self, schema: Any) -> Schema:
        section, full = schema["cls"], super().model_schema(schema)
        for key, form in full["properties"].items():
            if section is Spec and not section.model_fields[key].is_required():  # a key with nothing after it
                form = {"anyOf": [form, {"type": "null"}]}
            default, text = default_of(section, key), key_description(section, key)
            if key == "type" and issubclass(section, Typed):
                form, text = dict(STRING), type_description(section)
            full["properties"][key] = {"description": text, "allOf": [form]} | (
                {} if default is None else {"default": default}
            )
        return {key: value for key, value in full.items() if key not in ("title", "description")}


def _sections(base: type[Section] = Section) -> Iterator[type[Section]]:
    for section in base.__subclasses__():
        yield section
        yield from _sections(section)


def _family(base: type[Typed], keys_of: dict[str, Schema], is_type_required: bool) -> Schema:
    """A type's name alone, or a section with the keys of the type that it names."""
    names = {"anyOf": [{"const": name, "description": type_description(each)} for name, each in base.family.items()]}
    section: Schema = {
        "type": "object",
        "properties": {"type": {"description": f"Which {base.noun}.", **names}},
        "allOf": [
            {"if": {"properties": {"type": {"const": name}}, "required": ["type"]}, "then": keys}
            for name, keys in keys_of.items()
        ],
    }
    if is_type_required:
        section["required"] = ["type"]
    else:
        section["allOf"].append({"if": {"not": {"required": ["type"]}}, "then": {"anyOf": list(keys_of.values())}})
    return {"anyOf": [section, names]}


def _mended(schema: Any) -> Any:
    """With the members' schema in its places; and JSON's names for the bounds that pydantic leaves under its own."""
    if schema == MEMBER:
        return _reference("Member")
    if isinstance(schema, dict):
        return {_BOUNDS.get(key, key): _mended(each) for key, each in schema.items()}
    return [_mended(each) for each in schema] if isinstance(schema, list) else schema


def spec_schema() -> Schema:
    types = [*ModelSpec.family.values(), *OptimizerSpec.family.values()]
    _, generated = models_json_schema(
        [(section, "validation") for section in (Spec, *types)],
        ref_template="#/definitions/{model}",
        schema_generator=_Generator,
    )
    definitions: Schema = _mended(generated["$defs"])
    for section in _sections():
        if section.shorthand and not issubclass(section, Typed) and (full := definitions.get(section.__name__)):
            definitions[section.__name__] = {"anyOf": [full, full["properties"][section.shorthand]]}

    models = {name: _reference(each.__name__) for name, each in ModelSpec.family.items()}
    optimizers = {name: _reference(each.__name__) for name, each in OptimizerSpec.family.items()}
    trained_by = {"optimizer": {"description": "How this model is trained.", "allOf": [_reference("OptimizerSpec")]}}
    members = {name: definitions[each.__name__] for name, each in ModelSpec.family.items()}
    members = {name: keys | {"properties": keys["properties"] | trained_by} for name, keys in members.items()}
    definitions["ModelSpec"] = _family(ModelSpec, models, is_type_required=True)
    definitions["OptimizerSpec"] = _family(OptimizerSpec, optimizers, is_type_required=False)
    definitions["Member"] = _family(ModelSpec, members, is_type_required=True)

    root = definitions.pop("Spec") | {
        "required": ["model"],
        "anyOf": [{"required": [key]} for key in ("data", "sweep")],
    }
    return {"$schema": "http://json-schema.org/draft-07/schema#", "title": TITLE, **root, "definitions": definitions}


def schema_text() -> str:
    return json.dumps(spec_schema(), indent=1, ensure_ascii=False) + "\n"

"""The spec's JSON Schema, from which editors complete and explain its keys.

pydantic gives each key's full form. The short forms that validation also takes are added here, or by `Forms`.
"""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema
from pydantic_core import to_jsonable_python

from hydrorun.spec.base import STRING, Section, section_classes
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
"""JSON Schema's name for each of pydantic's bounds."""
_NUMBERS_AS_TEXT = r"^[\d., -]+$"
"""Text such as 1-3 or 1,2,5."""


def _reference(name: str) -> Schema:
    """The schema that points at the definition with this name."""
    return {"$ref": f"#/definitions/{name}"}


def default_of(section: type[Section], key: str) -> Any:
    """The default of a section's key, as plain values. None if it is required, or is a section with its own."""
    field = section.model_fields[key]
    default = None if field.is_required() else field.get_default(call_default_factory=True)
    if isinstance(default, Member):
        return default.plain()
    return None if isinstance(default, Section) else to_jsonable_python(default)


class _Generator(GenerateJsonSchema):
    """pydantic's generator, without titles, and with the descriptions and short forms of hydrorun's keys."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def default_schema(self, schema: Any) -> Schema:
        """A field's schema without its default, which `model_schema` adds."""
        return self.generate_inner(schema["schema"])

    def path_schema(self, schema: Any) -> Schema:
        """A path's schema, which is that of any text."""
        return dict(STRING)

    def list_schema(self, schema: Any) -> Schema:
        """A list's schema. One item may stand for the list, and so may text such as 1-3 for one of numbers."""
        full = super().list_schema(schema)
        forms = [full, full["items"]]
        if full["items"].get("type") in ("integer", "number"):
            forms.append({"type": "string", "pattern": _NUMBERS_AS_TEXT})
        return {"anyOf": forms}

    def model_schema(self, schema: Any) -> Schema:
        """A section's schema, in which each key has its description and its default."""
        full = super().model_schema(schema)
        full["properties"] = {key: _described(schema["cls"], key, form) for key, form in full["properties"].items()}
        return {key: value for key, value in full.items() if key not in ("title", "description")}


def _described(section: type[Section], key: str, form: Schema) -> Schema:
    """The schema of a section's key: the `form` that pydantic gives it, with its description and any default."""
    if section is Spec and not section.model_fields[key].is_required():  # a key with nothing after it
        form = {"anyOf": [form, {"type": "null"}]}
    described: Schema
    if key == "type" and issubclass(section, Typed):
        described = {"description": type_description(section), "allOf": [dict(STRING)]}
    else:
        described = {"description": key_description(section, key), "allOf": [form]}
    default = default_of(section, key)
    if default is not None:
        described["default"] = default
    return described


def _family(base: type[Typed], keys_of: dict[str, Schema], is_type_required: bool) -> Schema:
    """The schema of a model or an optimizer: a type's name alone, or a section with the keys of the type it names.

    `base` is the family's class, and `keys_of` has the schema of each type's keys.
    """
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
    """pydantic's schema with a reference in each place of a stack's member, and with JSON's names for all bounds."""
    if schema == MEMBER:
        return _reference("Member")
    if isinstance(schema, dict):
        return {_BOUNDS.get(key, key): _mended(each) for key, each in schema.items()}
    return [_mended(each) for each in schema] if isinstance(schema, list) else schema


def _section_definitions() -> dict[str, Schema]:
    """The schema of `Spec` and of each section in it, by the name of its class, with any shorthand as a second form."""
    types = [*ModelSpec.family.values(), *OptimizerSpec.family.values()]
    _, generated = models_json_schema(
        [(section, "validation") for section in (Spec, *types)],
        ref_template="#/definitions/{model}",
        schema_generator=_Generator,
    )
    definitions: dict[str, Schema] = _mended(generated["$defs"])
    for section in section_classes():
        full = definitions.get(section.__name__)
        if full and section.shorthand and not issubclass(section, Typed):
            definitions[section.__name__] = {"anyOf": [full, full["properties"][section.shorthand]]}
    return definitions


def _family_definitions(sections: dict[str, Schema]) -> dict[str, Schema]:
    """The schemas of any model, any optimizer and any member of a stack, from the definitions of the `sections`."""
    models = {name: _reference(each.__name__) for name, each in ModelSpec.family.items()}
    optimizers = {name: _reference(each.__name__) for name, each in OptimizerSpec.family.items()}
    trained_by = {"optimizer": {"description": "How this model is trained.", "allOf": [_reference("OptimizerSpec")]}}
    members = {}
    for name, each in ModelSpec.family.items():
        keys = sections[each.__name__]
        members[name] = keys | {"properties": keys["properties"] | trained_by}
    return {
        "ModelSpec": _family(ModelSpec, models, is_type_required=True),
        "OptimizerSpec": _family(OptimizerSpec, optimizers, is_type_required=False),
        "Member": _family(ModelSpec, members, is_type_required=True),
    }


def spec_schema() -> Schema:
    """The JSON Schema of a whole spec."""
    definitions = _section_definitions()
    definitions |= _family_definitions(definitions)
    root = definitions.pop("Spec") | {
        "required": ["model"],
        "anyOf": [{"required": [key]} for key in ("data", "sweep")],  # a sweep may name the files
    }
    return {"$schema": "http://json-schema.org/draft-07/schema#", "title": TITLE, **root, "definitions": definitions}


def schema_text() -> str:
    """The spec's JSON Schema, as the text of its file."""
    return json.dumps(spec_schema(), indent=1, ensure_ascii=False) + "\n"

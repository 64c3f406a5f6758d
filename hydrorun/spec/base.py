"""What every section of the spec shares: refusal of unknown keys, and a few value types."""

import re
from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from datetime import date, datetime
from os import PathLike
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetJsonSchemaHandler,
    ValidationError,
    model_validator,
)
from pydantic_core import PydanticCustomError

from hydrorun.core.wording import did_you_mean, listed
from hydrorun.spec.origin import explain, is_key_error

T = TypeVar("T")


def fault(problem: str, key: str = "", in_key: bool = False) -> PydanticCustomError:
    """A validation error in our own words. `key` points below the value being validated.

    `in_key` says that the key itself is at fault, and not its value.
    """
    return PydanticCustomError("hydrorun", "{problem}", {"key": key, "problem": problem, "in_key": in_key})


class Section(BaseModel):
    """A block of keys in a spec. It cannot be changed, and it refuses any key that it does not know."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, validate_default=True, defer_build=True)

    shorthand: ClassVar[str | None] = None
    """The key that a bare value stands for: `wavelet: db4` is `wavelet: {name: db4}`."""

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """Unpickle a section, and build its class first.

        A worker may be sent a section of a class that it has not built, which pydantic before 2.14 cannot dump.
        """
        type(self).model_rebuild()
        super().__setstate__(state)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, value: Any) -> Any:
        """Spell out a `shorthand`, refuse an unknown key with a hint, and `prepare` the rest for validation."""
        if cls.shorthand and isinstance(value, str | PathLike):
            value = {cls.shorthand: value}
        if not isinstance(value, Mapping):
            return value
        for key in value:
            if key not in cls.model_fields:
                hint = missing_space(key) or did_you_mean(key, cls.model_fields) or cls.where_instead(str(key))
                raise fault(f"unknown key.{hint} The keys here are {listed(cls.model_fields)}.", str(key), in_key=True)
        return cls.prepare(dict(value))

    @classmethod
    def where_instead(cls, key: str) -> str:
        """A sentence, with a space before it, on where a key that is unknown here belongs."""
        return ""

    @classmethod
    def prepare(cls, value: dict[str, Any]) -> dict[str, Any]:
        """Fill in the defaults that depend on other keys."""
        return value


def section_classes(base: type[Section] = Section) -> Iterator[type[Section]]:
    """Every subclass of `base` that has been imported, at any depth."""
    for section in base.__subclasses__():
        yield section
        yield from section_classes(section)


def missing_space(key: object) -> str:
    """A hint, with a space before it, for a key that holds a colon; else "". YAML reads {flow:4} as one bare key."""
    return f" Put a space after the colon: {str(key).replace(':', ': ', 1)}." if ":" in str(key) else ""


def refuse_missing_spaces(values: Mapping[Any, Any]) -> None:
    """Refuse a mapping in which a key has swallowed its value, as in {flow:4}."""
    for name, item in values.items():
        if item is None and missing_space(name):
            raise fault(f"has no value.{missing_space(name)}", str(name))


def choose(value: Any, choices: Mapping[str, T], what: str, key: str = "") -> T:
    """The entry of `choices` that `value` names, in any letter case. Any other is refused as an unknown `what`.

    The fault points at `key`, below the value being validated.
    """
    if isinstance(value, str) and value.strip().lower() in choices:
        return choices[value.strip().lower()]
    hint = did_you_mean(value, choices)
    raise fault(f"{value!r} is not a known {what}.{hint} Choose {listed(choices, 'or', most=24)}.", key)


class Forms:
    """For editors, the ways in which a key may be written, as JSON Schemas. They do not take part in validation.

    With `only`, these replace the form that its type gives.
    """

    def __init__(self, *forms: dict[str, Any], only: bool = False) -> None:
        self.forms = list(forms)
        self.only = only

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        forms = self.forms if self.only else [handler(schema), *self.forms]
        return deepcopy({"anyOf": forms} if len(forms) > 1 else forms[0])


def named(*names: object) -> dict[str, Any]:
    """The JSON Schema of a choice among these names."""
    return {"enum": list(names)}


def one_or_list(form: dict[str, Any]) -> dict[str, Any]:
    """The JSON Schema of a value of this `form`, or of a list of such values."""
    return {"anyOf": [form, {"type": "array", "items": form}]}


def for_each_column(form: dict[str, Any]) -> Forms:
    """The forms of a key that `by_column` validates: a setting of this `form` for each column, or a bare one."""
    return Forms({"type": "object", "additionalProperties": form}, form, only=True)


# Pieces of JSON Schema, for `Forms`.
NUMBER = {"type": "number"}
BOOLEAN = {"type": "boolean"}
STRING = {"type": "string"}
NONE = named("none", False)


@dataclass(frozen=True)
class _Choice(BeforeValidator):
    """A validator that also tells the JSON Schema which `names` it takes."""

    names: tuple[str, ...] = ()

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return named(*self.names)


def one_of(what: str, *names: str, aliases: Mapping[str, str] | None = None) -> BeforeValidator:
    """A validator for a choice among `names`, which also takes their `aliases`. Messages call the choice a `what`."""
    choices = {name: name for name in names} | dict(aliases or {})
    spellings = tuple(dict.fromkeys([*choices.values(), *choices]))
    return _Choice(lambda value: choose("none" if value is None else value, choices, what), names=spellings)


def as_list(value: Any) -> Any:
    """A value as a list. It may be a single value, a range, or text such as "1,2,3" or "1-3"."""
    if isinstance(value, str):
        if span := re.fullmatch(r"(\d{1,5}) ?(?:-|\.\.) ?(\d{1,5})", value):
            return list(range(int(span[1]), int(span[2]) + 1))
        return [item.strip() for item in value.split(",")]
    if isinstance(value, list | tuple | range):
        return list(value)
    return [value]


def unquoted(value: Any) -> Any:
    """A value in which each number that was written in quotes is a number again, also inside a list."""
    if isinstance(value, list | tuple):
        return [unquoted(item) for item in value]
    if isinstance(value, str) and re.fullmatch(r"[-+]?(\d{1,18}|\d*\.\d+)", value.strip(), re.ASCII):
        return float(value) if "." in value else int(value)
    return value


def _not_boolean(value: Any) -> Any:
    """Refuse true and false, which pydantic would take for the numbers 1 and 0."""
    if isinstance(value, bool):
        raise fault(f"needs a number, not {str(value).lower()}.")
    return value


def _number_as_text(value: Any) -> Any:
    """A number, such as a gauge's, as text. Any other value stays as it is."""
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


_MOMENT = re.compile(r"\d{4}(-\d\d(-\d\d([T ]\d\d:\d\d(:\d\d)?)?)?)?")
"""1986, 1986-10, 1986-10-01, or such a day with a time to the minute or the second."""


def moment(value: Any) -> str:
    """An ISO year, month, day or time, as text. Any other value is refused, as is a day that does not exist."""
    text = value.isoformat() if isinstance(value, date) else str(value).strip()
    try:
        if _MOMENT.fullmatch(text):
            datetime.fromisoformat(text + "0000-01-01"[len(text) :])  # a year or a month is checked by its first day
            return text
    except ValueError:
        pass
    raise fault(f"{text!r} is not a date. Write it as 1986-10-01, or 1986-10-01T06:00 with a time.")


def by_column(check: Callable[[Any], T]) -> BeforeValidator:
    """A validator for a mapping from columns to settings, each passed through `check`. A bare one is the target's."""

    def validate(value: Any) -> dict[str, T]:
        if value is None:
            return {}
        if not isinstance(value, Mapping):
            return {TARGET: check(value)}
        refuse_missing_spaces(value)
        return {str(name): within(str(name), check, item) for name, item in value.items()}

    return BeforeValidator(validate)


def within(key: str, check: Callable[[Any], T], value: Any) -> T:
    """The result of `check(value)`, where `value` stands under `key`. Any fault is made to point at that key."""
    try:
        return check(value)
    except PydanticCustomError as error:
        context = error.context or {}
        raise fault(context["problem"], f"{key}.{context['key']}".rstrip("."), context["in_key"]) from None
    except ValidationError as error:
        below, problem = explain(error.errors()[0])
        raise fault(problem, f"{key}.{below}".rstrip("."), is_key_error(error)) from None


TARGET = "target"
"""Stands for the target's column wherever a column is named."""

Listed = BeforeValidator(as_list)
Text = Annotated[
    str, Field(min_length=1), BeforeValidator(_number_as_text), Forms({"type": ["string", "number"]}, only=True)
]
Moment = Annotated[str, BeforeValidator(moment), Forms(NUMBER)]
Whole = Annotated[int, BeforeValidator(_not_boolean)]
Number = Annotated[float, BeforeValidator(_not_boolean)]
Count = Annotated[Whole, Field(ge=1)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Fraction = Annotated[Number, Field(ge=0, lt=1)]

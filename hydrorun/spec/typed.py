"""Sections whose `type` decides which other keys they take."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

from hydrorun.core.wording import listed
from hydrorun.spec.base import Section, choose, fault


class Typed(Section):
    """A family of sections. A subclass joins its family by giving `type` a default."""

    shorthand = "type"
    family: ClassVar[dict[str, Any]]
    noun: ClassVar[str]

    type: str

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        super().__pydantic_init_subclass__(**kwargs)
        if not cls.model_fields["type"].is_required():
            cls.family[cls.model_fields["type"].default] = cls

    @classmethod
    def where_instead(cls, key: str) -> str:
        for family in Typed.__subclasses__():
            if owners := [name for name, member in family.family.items() if key in member.model_fields]:
                return f" It belongs to the {family.noun} {listed(owners, 'or')}."
        return ""

    @classmethod
    def parse(cls, value: Any) -> Self:
        """Validate `value` as the member of the family that it names."""
        if isinstance(value, cls):
            return value
        if not isinstance(value, Mapping):
            value = {} if value is None else {"type": value}
        if "type" not in value:
            raise fault(f"needs a type. Choose {listed(cls.family, 'or')}.")
        member: Self = choose(value["type"], cls.family, cls.noun, "type").model_validate(
            {**value, "type": value["type"].strip().lower()}
        )
        return member

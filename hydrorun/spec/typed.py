"""Sections whose `type` decides which other keys they take."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

from hydrorun.core.wording import listed
from hydrorun.spec.base import Section, choose, fault


def typed_keys(value: Any) -> Mapping[str, Any]:
    """The keys of a section that has a type. A bare value is that type, and None has no keys."""
    if isinstance(value, Mapping):
        return value
    return {} if value is None else {"type": value}


class Typed(Section):
    """A family of sections. A subclass joins its family by giving `type` a default."""

    shorthand = "type"
    family: ClassVar[dict[str, Any]]
    """The class of each member, by its type."""
    noun: ClassVar[str]
    """What a message calls a member, such as "optimizer"."""

    type: str

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        """Enter a new subclass in its family, if it names a type."""
        super().__pydantic_init_subclass__(**kwargs)
        if not cls.model_fields["type"].is_required():
            cls.family[cls.model_fields["type"].default] = cls

    @classmethod
    def where_instead(cls, key: str) -> str:
        """A sentence, with a space before it, that names the types which have this key; "" if none has."""
        for family in Typed.__subclasses__():
            if owners := [name for name, member in family.family.items() if key in member.model_fields]:
                return f" It belongs to the {family.noun} {listed(owners, 'or')}."
        return ""

    @classmethod
    def parse(cls, value: Any) -> Self:
        """Validate `value` as the member of the family that it names."""
        if isinstance(value, cls):
            return value
        keys = typed_keys(value)
        if "type" not in keys:
            raise fault(f"needs a type. Choose {listed(cls.family, 'or')}.")
        member_class = choose(keys["type"], cls.family, cls.noun, "type")
        member: Self = member_class.model_validate({**keys, "type": keys["type"].strip().lower()})
        return member

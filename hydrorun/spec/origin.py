"""Where each key of a spec was written, and validation errors in plain words."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from hydrorun.core.errors import InputError, SpecError, SpecKeyError

_NEEDS = {
    "int": "a whole number",
    "float": "a number",
    "finite": "a finite number",
    "bool": "true or false",
    "string": "text",
    "path": "a file name",
    "list": "a list, such as [1, 2]",
    "dict": "keys with values, such as {key: value}",
    "model": "keys with values, such as {key: value}",
}
"""What a key needs, by the first word of the type of pydantic's error, such as int_parsing."""
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_EXAMPLES = {
    "data": "data: {path: river.csv}",
    "model": "model: {type: ffnn}",
    "path": "path: river.csv",
    "name": "name: db4",
    "space": "space: {lags.flow: {low: 1, high: 5}}",
    "members": "members: [ffnn, elm]",
}
"""How to write each required key, for the message that it is missing."""
_MOST_FAULTS = 5
"""How many faults of one spec are shown at once."""


@dataclass
class Origin:
    """Where a spec came from, so that a fault can be traced to its line."""

    source: str
    """What messages call the spec: its file's name, or "spec" for a mapping."""
    lines: dict[str, int] = field(default_factory=dict)
    """The line of each dotted key in the file."""
    overridden: list[str] = field(default_factory=list)
    """The dotted keys that were set from outside, as by --set."""
    notes: list[str] = field(default_factory=list)
    """For the user, what else the overrides changed."""
    file: Path | None = None

    def place(self, key: str) -> str:
        """The file and line of a key, or of the nearest section around it."""
        if any(self._is_set_by(override, key) for override in self.overridden):
            return f"{self.source}, as overridden"
        while key and key not in self.lines:
            key = key.rpartition(".")[0]
        return f"{self.source}, line {self.lines[key]}" if key else self.source

    def _is_set_by(self, override: str, key: str) -> bool:
        """Whether `key` is the overridden key, lies inside it, or is a section around it that the file lacks."""
        if f"{key}.".startswith(f"{override}."):
            return True
        return override.startswith(f"{key}.") and key not in self.lines

    def _message(self, key: str, problem: str) -> str:
        """A fault as the user reads it: its place, its key if it has one, and the problem."""
        return ": ".join(filter(None, (self.place(key), key, problem)))

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Turn faults of the spec into errors that name the file and the line."""
        try:
            yield
        except SpecError as error:
            raise InputError(self._message(error.key, error.problem)) from None
        except ValidationError as error:
            messages = [self._message(*explain(details)) for details in error.errors()]
            raise InputError("\n".join(list(dict.fromkeys(messages))[:_MOST_FAULTS])) from None


def is_key_error(error: Exception) -> bool:
    """Whether a key of the spec is at fault, and not its value."""
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        return first["type"] == "missing" or bool(first.get("ctx", {}).get("in_key"))
    return isinstance(error, SpecKeyError)


def explain(error: ErrorDetails) -> tuple[str, str]:
    """The dotted key that one of pydantic's errors is about, and the fault in plain words."""
    context = error.get("ctx", {})
    key = ".".join(str(part) for part in (*error["loc"], context.get("key", "")) if part != "")
    kind = error["type"]
    given = "nothing" if error["input"] is None else repr(error["input"])[:60]
    if kind == "hydrorun":
        return key, context["problem"]
    if kind == "missing":
        example = _EXAMPLES.get(str(error["loc"][-1]))
        return key, "this key is required." + (f" Add, for example, {example}" if example else "")
    for name, words in _BOUNDS.items():
        if name in context:
            return key, f"must be {words} {context[name]:,.12g}, not {given}."
    if "min_length" in context:
        least = context["min_length"]
        return key, "must not be empty." if least == 1 else f"needs {least} values, not {given}."
    if "max_length" in context:
        return key, f"takes at most {context['max_length']} values, not {given}."
    if need := _NEEDS.get(kind.partition("_")[0]):
        return key, f"needs {need}, not {given}."
    return key, f"{error['msg']} (given {given})."

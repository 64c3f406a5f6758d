"""YAML text to plain values, remembering the line of each key."""

import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from hydrorun.core.errors import InputError

MAX_DEPTH = 30
MAX_VALUES = 100_000
"""With `MAX_DEPTH`, this stops aliases that refer to one another from filling the memory."""
# YAML's tags for the values that become Python's own, for those that stay text, and for the key <<.
_CONVERTED = {f"tag:yaml.org,2002:{name}" for name in ("null", "bool", "int", "float")}
_KEPT_AS_TEXT = {f"tag:yaml.org,2002:{name}" for name in ("str", "timestamp", "value")}
_MERGE = "tag:yaml.org,2002:merge"
_ODD = "\u00a0\u2000-\u200b\u202f\u3000"
_ODD_SPACES = re.compile(rf"(?m)(?:^|(?<=[-:,\[{{]))[ {_ODD}]+|[ {_ODD}]+(?=[:,\]}}#]|\r?$)")
"""Text from a web page or a word processor has spaces that YAML does not know. Those inside a name are left."""


@dataclass
class Document:
    """The plain values of a YAML text. Keys are always text, and dates stay text. A key given twice is refused."""

    source: str
    """What messages call the text, such as its file's name."""
    value: Any = None
    lines: dict[str, int] = field(default_factory=dict)
    """The line, from 1, of each dotted key."""
    _count: int = 0
    """How many values have been built so far."""

    @classmethod
    def parse(cls, text: str, source: str) -> "Document":
        """Read YAML `text`. A fault raises an `InputError` that names the `source` and the line."""
        document = cls(source)
        try:
            root = yaml.compose(_ODD_SPACES.sub(lambda spaces: " " * len(spaces[0]), text), yaml.SafeLoader)
        except RecursionError:
            raise InputError(f"{source}: nested too deeply to be a spec. Check the brackets.") from None
        except yaml.YAMLError as error:
            raise InputError(_syntax_message(error, source)) from None
        if root is not None:
            document.value = document._build(root, ())
        return document

    def _refuse(self, node: yaml.Node, problem: str) -> InputError:
        """The error to raise for a `problem` on a node's line."""
        return InputError(f"{self.source}, line {node.start_mark.line + 1}: {problem}")

    def _build(self, node: yaml.Node, path: tuple[str, ...]) -> Any:
        """The plain value of a node, whose line is noted. `path` has the keys and positions that lead to it."""
        self._count += 1
        if len(path) > MAX_DEPTH or self._count > MAX_VALUES:
            raise self._refuse(
                node,
                f"a spec holds at most {MAX_VALUES:,} values, {MAX_DEPTH} levels deep, once its aliases are "
                "expanded. Write the values out plainly.",
            )
        self.lines.setdefault(".".join(path), node.start_mark.line + 1)
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, path)
        if isinstance(node, yaml.SequenceNode):
            return [self._build(item, (*path, str(i))) for i, item in enumerate(node.value)]
        return self._scalar(node)

    def _mapping(self, node: yaml.MappingNode, path: tuple[str, ...]) -> dict[str, Any]:
        """The keys and values of the mapping at `path`. Its own keys overrule those that << merges in."""
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, item in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self._refuse(key, "a key must be a plain word. Check the brackets.")
            if key.value in own:
                raise self._refuse(key, f"the key '{key.value}' appears twice. Remove one of them.")
            if key.tag == _MERGE and isinstance(item, yaml.MappingNode):
                merged |= self._build(item, (*path, key.value))
                continue
            self.lines[".".join((*path, key.value))] = key.start_mark.line + 1
            own[key.value] = self._build(item, (*path, key.value))
        return merged | own

    def _scalar(self, node: yaml.Node) -> Any:
        """A single value as text, a number, a truth value or None. One with any other tag is refused."""
        text = node.value
        # YAML 1.1 would read the gauge number 01022500 as octal and the time 9:30 as 570.
        misread = node.tag.endswith(":int") and (":" in text or (len(text) > 1 and text.startswith("0")))
        if node.tag in _KEPT_AS_TEXT or misread:
            return text
        if node.tag in _CONVERTED:
            try:
                return yaml.constructor.SafeConstructor().construct_object(node)
            except (ValueError, KeyError, IndexError):
                pass
        raise self._refuse(node, f"{text[:40]!r} is not a plain value. Remove any tag (!) before it.")


def flow_style(value: Any) -> str:
    """A value as YAML on one line."""
    # Alone, a single value would be followed by YAML's mark for the end of a document.
    in_a_list = yaml.safe_dump([value], default_flow_style=True, sort_keys=False, allow_unicode=True, width=10**6)
    return in_a_list.strip()[1:-1]


def _syntax_message(error: yaml.YAMLError, source: str) -> str:
    """PyYAML's error in the text called `source`, as a message with the line and the likeliest remedy."""
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return f"{source}: holds characters that are not text. Save the spec as plain UTF-8 text."
    line = error.problem_mark.line + 1
    began = error.context_mark.line + 1 if error.context_mark else line
    problem = error.problem or "cannot be read"
    if "'\\t'" in problem:
        remedy = "Indent with spaces, not tabs."
    elif "cannot start any token" in problem or "directive" in (error.context or ""):
        remedy = "Put a value that starts with this sign in quotes, as in '%d/%m/%Y'."
    elif "double-quoted" in (error.context or ""):
        remedy = "Put Windows paths in single quotes, or write them with forward slashes."
    else:
        where = f" from line {began} on" if began < line else ""
        remedy = f"Check the indentation, colons, quotes and brackets{where}."
    return f"{source}, line {line}: this is not valid YAML ({problem}). {remedy}"

"""What each key of a spec means, from the docstring under its field.

pydantic can read those too, but would do so for every command as it starts.
"""

import ast
import functools
import inspect
import sys
from itertools import pairwise


@functools.cache
def _field_docstrings(module: str) -> dict[tuple[str, str], str]:
    """The docstring under each field of a module's classes, on one line, by the names of the class and the field.

    There are none if the module has no source to read, as may be so for a user's own model.
    """
    try:
        tree = ast.parse(inspect.getsource(sys.modules[module]))
    except (OSError, TypeError, KeyError):
        return {}
    found = {}
    for section in (node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)):
        for field, following in pairwise(section.body):
            match field, following:
                case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                    found[section.name, name] = " ".join(text.split())
    return found


def key_description(section: type, key: str) -> str:
    """What a section's key means, or "". A field that only changes an inherited default keeps the inherited words."""
    for owner in section.__mro__:
        if key in inspect.get_annotations(owner):
            text = _field_docstrings(owner.__module__).get((owner.__name__, key))
            if text:
                return text
    return ""


def type_description(member: type) -> str:
    """What a type of model or optimizer is: its class's docstring, on one line."""
    return " ".join((member.__doc__ or "").split())

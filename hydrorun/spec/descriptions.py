"""What each key of a spec means, from the docstring under its field.

pydantic can read those too, but would do so for every command as it starts.
"""

import ast
import functools
import inspect
import sys
from itertools import pairwise


@functools.cache
def _in_module(module: str) -> dict[tuple[str, str], str]:
    """By class and field. A user's own model may have no source to read."""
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
    """A field that only changes an inherited default keeps the inherited words."""
    owners = (each for each in section.__mro__ if key in inspect.get_annotations(each))
    return next(filter(None, (_in_module(each.__module__).get((each.__name__, key)) for each in owners)), "")


def type_description(member: type) -> str:
    """Of one type of model or optimizer."""
    return " ".join((member.__doc__ or "").split())

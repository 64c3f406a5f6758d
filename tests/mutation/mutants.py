"""The small bugs that can be planted in a file."""

import ast
import copy
from dataclasses import dataclass
from pathlib import Path


def both_ways(*pairs):
    return dict(pairs) | {second: first for first, second in pairs}


COMPARISONS = both_ways(
    (ast.Lt, ast.LtE), (ast.Gt, ast.GtE), (ast.Eq, ast.NotEq), (ast.In, ast.NotIn), (ast.Is, ast.IsNot)
)
OPERATORS = both_ways((ast.Add, ast.Sub), (ast.Mult, ast.Div), (ast.BitAnd, ast.BitOr), (ast.And, ast.Or))
OPERATORS |= {ast.FloorDiv: ast.Mult, ast.Mod: ast.FloorDiv, ast.Pow: ast.Mult}
FUNCTIONS = both_ways(
    ("min", "max"), ("any", "all"), ("minimum", "maximum"), ("nanmin", "nanmax"), ("argmin", "argmax"), ("fmin", "fmax")
)


@dataclass(frozen=True)
class Mutant:
    path: Path
    line: int
    before: str
    after: str
    place: int
    """Which of the file's `changes` it is."""

    def __str__(self):
        return f"{self.path}:{self.line}: {self.before[:90]}  ->  {self.after[:90]}"

    def source(self):
        """The file's text with the bug in it."""
        tree = ast.parse(self.path.read_text(encoding="utf-8"))
        old, new = list(changes(tree))[self.place]

        class Replace(ast.NodeTransformer):
            def visit(self, node):
                return new if node is old else self.generic_visit(node)

        return ast.unparse(Replace().visit(tree))


def mutants_of(path):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    return [
        Mutant(path, old.lineno, ast.unparse(old), ast.unparse(new), place)
        for place, (old, new) in enumerate(changes(tree))
    ]


def changes(node):
    """Each pair of a node and a faulty one to put in its place. Types, decorators and assertions are left alone."""
    is_for_types = isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
    is_strict_zip = isinstance(node, ast.keyword) and node.arg == "strict"
    if isinstance(node, ast.Assert) or is_for_types or is_strict_zip:
        return
    if faulty := faulty_form(node):
        yield node, faulty
    if isinstance(node, ast.If | ast.IfExp):
        yield node.test, ast.BoolOp(ast.And(), [node.test, ast.Constant(False)])
    for field, value in ast.iter_fields(node):
        if field not in ("annotation", "returns", "decorator_list"):
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST):
                    yield from changes(child)


def faulty_form(node):
    """The node with one thing wrong, or None if it is of no kind that is changed."""
    faulty = copy.copy(node)
    match node:
        case ast.Compare(ops=[first, *others]):
            faulty.ops = [COMPARISONS[type(first)](), *others]
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op) if type(op) in OPERATORS:
            faulty.op = OPERATORS[type(op)]()
        case ast.UnaryOp(operand=operand):
            return operand
        case ast.Constant(value=bool(value)):
            faulty.value = not value
        case ast.Constant(value=int(value)):
            faulty.value = value + 1
        case ast.Constant(value=float(value)):
            faulty.value = 2 * value or 1.0
        case ast.Name(id=name, ctx=ast.Load()) if name in FUNCTIONS:
            faulty.id = FUNCTIONS[name]
        case ast.Attribute(attr=name) if name in FUNCTIONS:
            faulty.attr = FUNCTIONS[name]
        case ast.Expr(value=ast.Call()):
            return ast.Pass()
        case _:
            return None
    return faulty

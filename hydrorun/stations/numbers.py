"""Cells to numbers: decimal marks, and the words and codes that stand for a missing value."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

MISSING_WORDS = frozenset(
    ("", "na", "n/a", "#n/a", "nan", "null", "none", "missing", "-", "--", "---", "–", "—", ".", "?")
)
_LARGEST = 1e15


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+)"
    return re.compile(rf"[-+−]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?", re.ASCII)


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans({"−": "-"} | dict.fromkeys(", '’")),
    ",": str.maketrans({"−": "-", ",": "."} | dict.fromkeys(". '’")),
}


class BadCell(Exception):
    """A cell that cannot be read. The reader adds the file and the line."""

    def __init__(self, row: int, problem: str) -> None:
        self.row = row
        self.problem = problem


def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in _NUMBER.values())


def evident_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that most of the telling cells have: 0,5 tells, 1,234 does not."""
    balance = 0
    for cell in cells:
        balance += bool(_NUMBER["."].fullmatch(cell)) - bool(_NUMBER[","].fullmatch(cell))
    return None if balance == 0 else "." if balance > 0 else ","


@dataclass(frozen=True)
class NumberReader:
    """Reads the columns of one file. `key` is the spec section that holds the file's overrides."""

    key: str
    separator: str
    missing: Sequence[str]
    decimal: str | None
    usual_mark: str | None

    def read(self, name: str, cells: Sequence[str]) -> NDArray[np.float64]:
        words = MISSING_WORDS | {code.casefold() for code in self.missing}
        distinct = [cell for cell in dict.fromkeys(cells) if cell.casefold() not in words]
        mark = self.decimal or evident_mark(distinct) or self.usual_mark or self._guess(name, cells, distinct)
        numbers = {}
        for cell in distinct:
            number = float(cell.translate(_TO_PYTHON[mark])) if _NUMBER[mark].fullmatch(cell) else np.inf
            if abs(number) > _LARGEST:
                raise BadCell(cells.index(cell), self._not_a_number(name, cell, mark))
            numbers[cell] = number
        values = np.array([numbers.get(cell, np.nan) for cell in cells])
        codes = [float(code) for code in self.missing if re.fullmatch(r"[-+]?\d+\.?\d*(e[-+]?\d+)?", code)]
        values[np.isin(values, codes)] = np.nan
        return values

    def _not_a_number(self, name: str, cell: str, mark: str) -> str:
        if is_number(cell) and not _NUMBER[mark].fullmatch(cell):
            return f"{name} is '{cell}', but the decimal mark in this column is '{mark}'. Correct the value."
        return (
            f"{name} is '{cell[:40]}', which is not a usable number. Correct it, or if it stands for a "
            f"missing value, add {self.key}.missing: ['{cell[:40]}'] to the spec."
        )

    def _guess(self, name: str, cells: Sequence[str], distinct: list[str]) -> str:
        """The mark of a column in which every marked number could also be one with thousands."""
        numbers = [cell for cell in distinct if is_number(cell)]
        for mark in (",", ".") if self.separator != "," else (",",):
            marked = [cell for cell in numbers if mark in cell]
            if marked and len(marked) == len(numbers) and (self.separator == ";" or mark == "."):
                return mark
            if marked:
                raise BadCell(
                    cells.index(marked[0]),
                    f"{name} is '{marked[0]}', which could be a decimal or a number in the thousands. "
                    f"Set {self.key}.decimal to '.' or ','.",
                )
        return "."

"""Cells to numbers: decimal marks, and the words and codes that stand for a missing value."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hydrorun.core.wording import counted, listed
from hydrorun.stations.columns import Column

_PLAIN_GAPS = frozenset(("", "na", "n/a", "#n/a", "nan", "null", "none", "missing", ".", "?"))
_GAP_WORDS = frozenset(
    {
        *(
            "m",
            "x",
            "nd",
            "n.d.",
            "n/d",
            "n.a.",
            "nil",
            "nr",
            "no data",
            "nodata",
            "no value",
            "gap",
            "ice",
            "eqp",
            "<na>",
        ),
        *("lacune", "manquant", "absent", "falta", "falha", "faltante", "s/d", "sd", "s/i", "sin dato", "sin datos"),
        *("sem dado", "sem dados", "lücke", "luecke", "fehlt", "fehlwert", "k.a.", "#nv", "#n/d", "#value!", "#div/0!"),
    }
)
_SIGNS_ALONE = re.compile(r"[-–—*_#]+")
_TRACE = ("t", "tr", "trace")
_FLAGGED = re.compile(r"(?:[<>]=? ?(?=\d))?(.*?\d) ?(?:[*#]{1,2}|[ABEPR]|e|\(\w\))?")
_LARGEST = 1e15
_MOST_WORDS = 8


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:\d++|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+)"
    return re.compile(rf"[-+−]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?", re.ASCII)


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans({"−": "-"} | dict.fromkeys(", '’")),
    ",": str.maketrans({"−": "-", ",": "."} | dict.fromkeys(". '’")),
}


class BadCell(Exception):
    """A cell that cannot be read. The reader adds the file and the line."""

    def __init__(self, row: int, problem: str, settings: dict[str, Any] | None = None) -> None:
        self.row = row
        self.problem = problem
        self.settings = settings
        """As an `InputError` has them."""


def is_number(cell: str) -> bool:
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


def is_gap(cell: str) -> bool:
    return cell.casefold() in _PLAIN_GAPS | (_GAP_WORDS - {"m", "x"}) or bool(_SIGNS_ALONE.fullmatch(cell))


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

    def read(self, column: Column, cells: Sequence[str]) -> tuple[NDArray[np.float64], list[str]]:
        """The values, and remarks on cells that were not plain numbers."""
        name, given = column.name, _PLAIN_GAPS | {code.casefold() for code in self.missing}
        distinct = [cell for cell in dict.fromkeys(cells) if cell.casefold() not in given]
        odd = [cell for cell in distinct if not is_number(cell) and not _SIGNS_ALONE.fullmatch(cell)]
        traces = [cell for cell in odd if column.kind == "rain" and cell.casefold() in _TRACE]
        gaps = [cell for cell in odd if cell.casefold() in _GAP_WORDS]
        flagged = {cell: found[1] for cell in odd if (found := _FLAGGED.fullmatch(cell)) and is_number(found[1])}
        if len(odd) == len(distinct) and not flagged:  # a column of flags, such as M
            gaps = []
        texts = {cell: flagged.get(cell, cell) for cell in distinct if not _SIGNS_ALONE.fullmatch(cell)}
        texts = {cell: text for cell, text in texts.items() if cell not in gaps} | dict.fromkeys(traces, "0")
        plain = list(texts.values())
        mark = self.decimal or evident_mark(plain) or self.usual_mark or self._guess(name, cells, texts)
        numbers = {}
        for cell, text in texts.items():
            own = mark if self.separator or _NUMBER[mark].fullmatch(text) else evident_mark([text]) or mark
            number = float(text.translate(_TO_PYTHON[own])) if _NUMBER[own].fullmatch(text) else np.inf
            if abs(number) > _LARGEST:
                raise self._not_a_number(name, cells, cell, mark)
            numbers[cell] = number
        values = np.array([numbers.get(cell, np.nan) for cell in cells])
        codes = [float(code) for code in self.missing if re.fullmatch(r"[-+]?\d+\.?\d*(e[-+]?\d+)?", code)]
        values[np.isin(values, codes)] = np.nan
        remarks = []
        for seen, reading in ((gaps, "missing"), (traces, "0"), (list(flagged), "the number alone")):
            if kind := set(seen):
                rows = counted(sum(cell in kind for cell in cells), "row")
                remarks.append(f"{name} is {listed(map(repr, seen), 'or', most=4)} in {rows}: taken as {reading}.")
        return values, remarks

    def _not_a_number(self, name: str, cells: Sequence[str], cell: str, mark: str) -> BadCell:
        row = cells.index(cell)
        if is_number(cell) and not _NUMBER[mark].fullmatch(cell):
            return BadCell(
                row, f"{name} is '{cell}', but the decimal mark in this column is '{mark}'. Correct the value."
            )
        others = [each for each in dict.fromkeys(cells) if each and not any(map(str.isdigit, each))]
        words = [
            each for each in others if each.casefold() not in _PLAIN_GAPS | _GAP_WORDS and each not in self.missing
        ]
        missing = list(dict.fromkeys([*self.missing, cell, *words[:_MOST_WORDS]]))
        return BadCell(
            row,
            f"{name} is '{cell[:40]}', which is not a usable number. Correct it, or if it stands for a missing value, "
            f"set {self.key}.missing: {[each[:40] for each in missing]}.",
            {f"{self.key}.missing": missing} if len(cell) <= 40 else None,
        )

    def _guess(self, name: str, cells: Sequence[str], texts: dict[str, str]) -> str:
        """The mark of a column in which every marked number could also be one with thousands."""
        numbers = [cell for cell, text in texts.items() if is_number(text)]
        for mark in (",", ".") if self.separator != "," else (",",):
            marked = [cell for cell in numbers if mark in cell]
            if marked and len(marked) == len(numbers) and (self.separator == ";" or mark == "."):
                return mark
            if marked:
                raise BadCell(
                    cells.index(marked[0]),
                    f"{name} is '{marked[0]}', which could be a decimal or a number in the thousands. "
                    f"Set {self.key}.decimal to '.' or ','.",
                    {f"{self.key}.decimal": "."},
                )
        return "."

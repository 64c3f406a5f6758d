"""Cells to numbers: decimal marks, and the words and codes that stand for a missing value."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hydrorun.core.wording import counted, listed
from hydrorun.stations.columns import Column

_PLAIN_GAPS = frozenset(("", "na", "n/a", "#n/a", "nan", "null", "none", "missing", ".", "?"))
"""What is taken as missing without a remark, in lower case."""
_GAP_WORDS = frozenset(
    {
        *("m", "x", "nd", "n.d.", "n/d", "n.a.", "nil", "nr", "no data", "nodata", "no value", "gap", "ice", "eqp"),
        *("lacune", "manquant", "absent", "falta", "falha", "faltante", "s/d", "sd", "s/i", "sin dato", "sin datos"),
        *("sem dado", "sem dados", "lücke", "luecke", "fehlt", "fehlwert", "k.a.", "#nv", "#n/d", "#value!", "#div/0!"),
        "<na>",
    }
)
"""What is taken as missing with a remark, in lower case, in a column that has numbers too."""
_SURE_GAPS = _PLAIN_GAPS | (_GAP_WORDS - {"m", "x"})
"""What means a missing value wherever it stands. A single letter may be a heading, a unit or a flag."""
_SIGNS_ALONE = re.compile(r"[-–—*_#]+")
"""Dashes, stars and the like, which are taken as missing without a remark."""
_TRACE = ("t", "tr", "trace")
"""Rain that was too little to measure."""
_FLAGGED = re.compile(r"(?:[<>]=? ?(?=\d))?(.*?\d) ?(?:[*#]{1,2}|[ABEPR]|e|\(\w\))?")
"""A number, in the first group, with a limit's sign before it or a flag after it: <0.1, 12.5 E or 3*."""
_NUMERIC_CODE = re.compile(r"[-+]?\d+\.?\d*(e[-+]?\d+)?")
"""A user's code for a missing value that is a number, and so counts however the file writes it."""
_LARGEST = 1e15
"""No measurement is greater in size."""
_MOST_WORDS = 8
"""How many of a column's other words a message offers as codes for a missing value."""
_LONGEST_SHOWN = 40
"""How many characters of a cell a message shows."""


def _number_pattern(mark: str, group: str) -> re.Pattern[str]:
    """A pattern for a number with this decimal `mark`, whose thousands may be parted by `group`, a space or a tick."""
    whole = rf"(?:\d++|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+)"
    return re.compile(rf"[-+−]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?", re.ASCII)


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
"""The pattern of a number, by its decimal mark."""
_ANY_NUMBER = re.compile("|".join(each.pattern for each in _NUMBER.values()), re.ASCII)
_PLAIN_NUMBERS = re.compile(r"(?:(?:-?\d{1,15}+(?:\.\d++)?)?\n)*+", re.ASCII)
"""Lines that are each empty or a number such as -12.5, which needs no closer look."""
_TO_PYTHON = {
    ".": str.maketrans({"−": "-"} | dict.fromkeys(", '’")),
    ",": str.maketrans({"−": "-", ",": "."} | dict.fromkeys(". '’")),
}
"""What turns a number into one that `float` reads, by its decimal mark."""


class BadCell(Exception):
    """A cell that cannot be read, by its position in its column. The reader adds the file and the line."""

    def __init__(self, row: int, problem: str, settings: dict[str, Any] | None = None) -> None:
        self.row = row
        self.problem = problem
        self.settings = settings
        """Keys of the spec with the values that the message advises."""


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    return bool(_ANY_NUMBER.fullmatch(cell))


def is_gap(cell: str) -> bool:
    """Whether a cell is empty, or has a word or signs that can only mean a missing value."""
    return cell.casefold() in _SURE_GAPS or bool(_SIGNS_ALONE.fullmatch(cell))


def _are_plain(cells: Sequence[str]) -> bool:
    """Whether each cell is empty, or has only digits, perhaps with a minus sign and a decimal point."""
    return bool(_PLAIN_NUMBERS.fullmatch("\n".join([*cells, ""])))


def evident_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that most of the telling cells have, or None for a tie: 0,5 tells, and 1,234 does not."""
    marked = [cell for cell in cells if "." in cell or "," in cell]
    if _are_plain(marked):  # each reads with a point, so one that does not with a comma settles it
        return None if all(map(_NUMBER[","].fullmatch, marked)) else "."
    points = sum(map(bool, map(_NUMBER["."].fullmatch, marked)))
    commas = sum(map(bool, map(_NUMBER[","].fullmatch, marked)))
    if points == commas:
        return None
    return "." if points > commas else ","


class _Distinct(NamedTuple):
    """A column's distinct cells by how they are read, each in the order of first appearance."""

    texts: dict[str, str]
    """For each cell that is not missing, the text that should be its number."""
    gap_words: list[str]
    traces: list[str]
    flagged: list[str]


@dataclass(frozen=True)
class NumberReader:
    """Reads the columns of one file."""

    key: str
    """The spec section that holds the file's overrides."""
    separator: str
    """What parts the file's cells. Empty for a workbook, in which each cell may have its own decimal mark."""
    missing: Sequence[str]
    """The user's own codes for a missing value."""
    decimal: str | None
    """The decimal mark, where the user or the format settles it."""
    usual_mark: str | None
    """The decimal mark that is evident in the file as a whole, for a column whose own cells do not tell."""

    def read(self, column: Column, cells: Sequence[str]) -> tuple[NDArray[np.float64], list[str]]:
        """A column's values, with NaN for the missing, and remarks on cells that were not plain numbers."""
        if not self.missing and _are_plain(cells) and (self.decimal or evident_mark(cells) or self.usual_mark) == ".":
            return np.array([float(cell or "nan") for cell in cells]), []
        distinct = self._sort(cells, is_rain=column.kind == "rain")
        mark = (
            self.decimal
            or evident_mark(distinct.texts.values())
            or self.usual_mark
            or self._guess_mark(column.name, cells, distinct.texts)
        )
        numbers = {}
        for cell, text in distinct.texts.items():
            number = self._number(text, mark)
            if number is None:
                raise self._not_a_number(column.name, cells, cell, mark)
            numbers[cell] = number
        values = np.array([numbers.get(cell, np.nan) for cell in cells])
        codes = [float(code) for code in self.missing if _NUMERIC_CODE.fullmatch(code)]
        values[np.isin(values, codes)] = np.nan
        return values, _remarks(column.name, cells, distinct)

    def _sort(self, cells: Sequence[str], is_rain: bool) -> _Distinct:
        """Sorts a column's distinct cells into numbers, words for a gap, traces of rain, and flagged numbers."""
        silent_gaps = _PLAIN_GAPS | {code.casefold() for code in self.missing}
        present = [cell for cell in dict.fromkeys(cells) if cell.casefold() not in silent_gaps]
        odd = [cell for cell in present if not is_number(cell) and not _SIGNS_ALONE.fullmatch(cell)]
        traces = [cell for cell in odd if is_rain and cell.casefold() in _TRACE]
        flagged = {cell: found[1] for cell in odd if (found := _FLAGGED.fullmatch(cell)) and is_number(found[1])}
        is_only_words = len(odd) == len(present) and not flagged  # a column of flags, such as M
        gap_words = [] if is_only_words else [cell for cell in odd if cell.casefold() in _GAP_WORDS]
        texts = {cell: cell for cell in present if not _SIGNS_ALONE.fullmatch(cell) and cell not in gap_words}
        return _Distinct(texts | flagged | dict.fromkeys(traces, "0"), gap_words, traces, list(flagged))

    def _number(self, text: str, mark: str) -> float | None:
        """The number in a text, in a column with this decimal `mark`. None if it is no number, or is absurdly large."""
        if not self.separator and not _NUMBER[mark].fullmatch(text):
            mark = evident_mark([text]) or mark
        if not _NUMBER[mark].fullmatch(text):
            return None
        number = float(text.translate(_TO_PYTHON[mark]))
        return number if abs(number) <= _LARGEST else None

    def _not_a_number(self, name: str, cells: Sequence[str], cell: str, mark: str) -> BadCell:
        """The refusal of one `cell` among the `cells` of the column `name`, whose decimal mark is `mark`."""
        row = cells.index(cell)
        if is_number(cell) and not _NUMBER[mark].fullmatch(cell):
            return BadCell(
                row, f"{name} is '{cell}', but the decimal mark in this column is '{mark}'. Correct the value."
            )
        missing = list(dict.fromkeys([*self.missing, cell, *self._unknown_words(cells)[:_MOST_WORDS]]))
        return BadCell(
            row,
            f"{name} is '{cell[:_LONGEST_SHOWN]}', which is not a usable number. Correct it, or if it stands for a "
            f"missing value, set {self.key}.missing: {[each[:_LONGEST_SHOWN] for each in missing]}.",
            {f"{self.key}.missing": missing} if len(cell) <= _LONGEST_SHOWN else None,
        )

    def _unknown_words(self, cells: Sequence[str]) -> list[str]:
        """The distinct cells without a digit that are not yet known as words for a missing value."""
        known = _PLAIN_GAPS | _GAP_WORDS
        words = [cell for cell in dict.fromkeys(cells) if not any(map(str.isdigit, cell))]
        return [word for word in words if word.casefold() not in known and word not in self.missing]

    def _guess_mark(self, name: str, cells: Sequence[str], texts: dict[str, str]) -> str:
        """The decimal mark of the column `name`, in which each marked number could also be one with thousands.

        `texts` has the text of each distinct cell's number. A point is decimal if commas part the cells, or if every
        number has one. A comma is decimal if semicolons part the cells and every number has one. Anything
        else is refused.
        """
        numbers = [cell for cell, text in texts.items() if is_number(text)]
        with_comma = [cell for cell in numbers if "," in cell]
        with_point = [cell for cell in numbers if "." in cell]
        if with_comma:
            if self.separator == ";" and with_comma == numbers:
                return ","
            doubtful = with_comma[0]
        elif self.separator == "," or not with_point or with_point == numbers:
            return "."
        else:
            doubtful = with_point[0]
        raise BadCell(
            cells.index(doubtful),
            f"{name} is '{doubtful}', which could be a decimal or a number in the thousands. "
            f"Set {self.key}.decimal to '.' or ','.",
            {f"{self.key}.decimal": "."},
        )


def _remarks(name: str, cells: Sequence[str], distinct: _Distinct) -> list[str]:
    """A sentence on each kind of cell in the column `name` that was read as something other than what it says."""
    kinds = {"missing": distinct.gap_words, "0": distinct.traces, "the number alone": distinct.flagged}
    remarks = []
    for reading, seen in kinds.items():
        if seen:
            of_this_kind = set(seen)
            rows = counted(sum(cell in of_this_kind for cell in cells), "row")
            remarks.append(f"{name} is {listed(map(repr, seen), 'or', most=4)} in {rows}: taken as {reading}.")
    return remarks

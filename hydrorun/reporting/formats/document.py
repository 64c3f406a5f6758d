"""Tables and documents of plain text, which every format is made from. Emphasis is in a cell's type, not its words."""

import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from hydrorun.core.wording import printable

_NOT_IN_OFFICE_FILES = "[\\ud800-\\udfff\\ufffe\\uffff]"
"""The code points that XML cannot hold: the surrogates, and two that are no characters."""
_PLAIN_NUMBER = r"[-+]?\d[\d,]*(?:\.(?P<decimals>\d+))?"
"""Such as -1,234.50."""
_HYPHEN_AS_MINUS = r"(?<![\w.])-(?=\d)"
"""A hyphen before a digit, but for one inside a date, a range or an exponent."""


class Best(str):
    """A cell with the best value of its kind."""


class Strong(str):
    """A cell that makes its row stand out."""


class Leaky(str):
    """A cell that marks its row as resting on look-ahead."""


class Unsure(str):
    """A finding that is neither good news nor bad."""


def emphasis(row: list[str]) -> str:
    """How a row is set off, by the types of its cells: "leaky", or else "strong", or else "" for not at all."""
    kinds = set(map(type, row))
    if Leaky in kinds:
        return "leaky"
    if Strong in kinds:
        return "strong"
    return ""


def one_line(text: str) -> str:
    """The text on one line, with single spaces, and without control characters or what an Office file cannot hold."""
    storable = re.sub(_NOT_IN_OFFICE_FILES, "\N{REPLACEMENT CHARACTER}", printable(text))
    return " ".join(storable.split())


def decimals(cell: str) -> int | None:
    """How many digits follow the point in a cell; None unless the cell is a plain number."""
    found = re.fullmatch(_PLAIN_NUMBER, cell, re.ASCII)
    if not found:
        return None
    return len(found["decimals"] or "")


def missing_decimals(cell: str, most_decimals: int) -> str:
    """What a number lacks to have `most_decimals`, such as "0" or ".00". Room for that puts a column's points in line.

    It is empty for a cell that is no plain number.
    """
    own = decimals(cell)
    if own is None or own >= most_decimals:
        return ""
    zeros = "0" * (most_decimals - own)
    return zeros if own else f".{zeros}"


def with_minus_signs(cell: str) -> str:
    """A cell of numbers with true minus signs, for print, where a hyphen would be too short."""
    return re.sub(_HYPHEN_AS_MINUS, "−", cell)


@dataclass(frozen=True)
class TextTable:
    """A table whose cells are already text."""

    title: str
    headings: list[str]
    groups: list[list[list[str]]]
    """Rows of cells, in groups that belong together."""
    labels: int
    """How many of the first columns hold words; the rest hold numbers."""
    notes: list[str] = field(default_factory=list)
    """What must stay with the table wherever it is pasted."""
    name: str = ""
    """A few words with dashes, to refer to it by."""

    @property
    def rows(self) -> list[list[str]]:
        """The rows of all the groups, in order."""
        return [row for group in self.groups for row in group]

    @property
    def widths(self) -> list[int]:
        """For each column, the characters in its longest cell or heading."""
        return [max(map(len, column)) for column in zip(self.headings, *self.rows, strict=True)]

    @property
    def most_decimals(self) -> list[int]:
        """For each column, the most digits that follow the point in any of its plain numbers."""
        most = [0] * len(self.headings)
        for row in self.rows:
            for i in range(len(most)):
                most[i] = max(most[i], decimals(row[i]) or 0)
        return most

    def narrowed(self, room: int, widths: list[int]) -> list["TextTable"]:
        """This table cut into tables whose columns, of these `widths`, fit the `room`.

        Each repeats the labels, and has at least one column of numbers, even if that does not fit.
        """
        labels = list(range(self.labels))
        parts = [list(labels)]
        for column in range(self.labels, len(widths)):
            has_numbers = len(parts[-1]) > self.labels
            used = sum(widths[i] for i in parts[-1])
            if has_numbers and used + widths[column] > room:
                parts.append(list(labels))
            parts[-1].append(column)
        return [self._with_columns(part) for part in parts]

    def _with_columns(self, columns: list[int]) -> "TextTable":
        """A copy of this table that has only the columns at these positions."""

        def picked(row: list[str]) -> list[str]:
            return [row[i] for i in columns]

        groups = [list(map(picked, group)) for group in self.groups]
        return replace(self, headings=picked(self.headings), groups=groups)


class Picture(NamedTuple):
    """A figure that has been drawn, for a page."""

    name: str
    caption: str
    png: bytes
    inches: float
    """Its width."""


@dataclass(frozen=True)
class Document:
    """What a report says, whatever its format."""

    title: str
    facts: dict[str, str] = field(default_factory=dict)
    """Lines of text, each under its label."""
    findings: list[tuple[str, bool]] = field(default_factory=list)
    """Sentences to read first, each marked true if it is a warning."""
    tables: list[TextTable] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    """Shown in HTML and Word only."""
    details: list[TextTable] = field(default_factory=list)
    """Longer tables, which a terminal leaves out."""
    notes: list[str] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)
    """Warnings for whoever ran the command, as of skipped folders. They stay out of what goes into a paper."""

    @property
    def paragraphs(self) -> list[str]:
        """The facts, findings and notes as sentences: all that a paper has beside the tables."""
        facts = [f"{label}: {text}." for label, text in self.facts.items()]
        return [*facts, *(sentence for sentence, _ in self.findings), *self.notes]

    @property
    def named_tables(self) -> dict[str, TextTable]:
        """The tables and details, each under a name that no other has."""
        named: dict[str, TextTable] = {}
        for table in (*self.tables, *self.details):
            stem = table.name or "table"
            name = stem
            number = 1
            while name in named:
                number += 1
                name = f"{stem}-no{number}"
            named[name] = table
        return named

    @property
    def warnings_and_findings(self) -> list[tuple[str, bool]]:
        """The messages and then the findings, each with whether it is a warning. Every message is one."""
        return [(message, True) for message in self.messages] + self.findings

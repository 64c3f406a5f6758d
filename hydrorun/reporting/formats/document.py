"""Tables and documents of plain text, which every format is made from. Emphasis is in a cell's type, not its words."""

import itertools
import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from hydrorun.core.wording import printable


class Best(str):
    """The best value of its kind."""


class Strong(str):
    """Makes its row stand out."""


class Leaky(str):
    """Marks its row as resting on look-ahead."""


class Unsure(str):
    """A finding that is neither good news nor bad."""


def emphasis(row: list[str]) -> str:
    kinds = set(map(type, row))
    return "leaky" if Leaky in kinds else "strong" if Strong in kinds else ""


def one_line(text: str) -> str:
    """Also without the code points that an Office file cannot hold."""
    return " ".join(re.sub("[\\ud800-\\udfff\\ufffe\\uffff]", "\N{REPLACEMENT CHARACTER}", printable(text)).split())


def decimals(cell: str) -> int | None:
    """How many digits follow the point; None unless the cell is a plain number."""
    found = re.fullmatch(r"[-+]?\d[\d,]*(?:\.(\d+))?", cell, re.ASCII)
    return found and len(found[1] or "")


def with_minus_signs(cell: str) -> str:
    """A cell of numbers as it is printed, where a hyphen would be too short."""
    return re.sub(r"(?<![\w.])-(?=\d)", "−", cell)


@dataclass(frozen=True)
class TextTable:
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
        return [row for group in self.groups for row in group]

    @property
    def widths(self) -> list[int]:
        return [max(map(len, column)) for column in zip(self.headings, *self.rows, strict=True)]

    @property
    def most_decimals(self) -> list[int]:
        """For each column, the largest `decimals` of its numbers."""
        return [max((decimals(row[i]) or 0 for row in self.rows), default=0) for i in range(len(self.headings))]

    def narrowed(self, room: int, widths: list[int]) -> list["TextTable"]:
        """Cut into tables whose columns, of these `widths`, fit the `room`. Each repeats the labels."""
        labels = list(range(self.labels))
        parts = [list(labels)]
        for i in range(self.labels, len(widths)):
            if len(parts[-1]) > self.labels and sum(widths[j] for j in (*parts[-1], i)) > room:
                parts.append(list(labels))
            parts[-1].append(i)
        return [
            replace(
                self,
                headings=[self.headings[i] for i in part],
                groups=[[[row[i] for i in part] for row in group] for group in self.groups],
            )
            for part in parts
        ]


class Picture(NamedTuple):
    name: str
    caption: str
    png: bytes
    inches: float


@dataclass(frozen=True)
class Document:
    title: str
    facts: dict[str, str] = field(default_factory=dict)
    findings: list[tuple[str, bool]] = field(default_factory=list)
    """Sentences to read first, each marked true if it is a warning."""
    tables: list[TextTable] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    """Shown in HTML only."""
    details: list[TextTable] = field(default_factory=list)
    """Longer tables, which a terminal leaves out."""
    notes: list[str] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)
    """Warnings for whoever ran the command, as of skipped folders. They stay out of what goes into a paper."""

    @property
    def paragraphs(self) -> list[str]:
        """All that a paper has beside the tables."""
        facts = [f"{label}: {text}." for label, text in self.facts.items()]
        return [*facts, *(sentence for sentence, _ in self.findings), *self.notes]

    @property
    def named_tables(self) -> dict[str, TextTable]:
        """The tables and details, each under a name that no other has."""
        named: dict[str, TextTable] = {}
        for table in (*self.tables, *self.details):
            stem = table.name or "table"
            names = (stem if number == 1 else f"{stem}-no{number}" for number in itertools.count(1))
            named[next(name for name in names if name not in named)] = table
        return named

    @property
    def warnings_and_findings(self) -> list[tuple[str, bool]]:
        return [*((message, True) for message in self.messages), *self.findings]

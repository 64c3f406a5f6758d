"""Tables and documents of plain text, which every format is made from. Emphasis is in a cell's type, not its words."""

from dataclasses import dataclass, field
from typing import NamedTuple

from hydrorun.spec.errors import printable


class Best(str):
    """The best value of its kind."""


class Strong(str):
    """Makes its row stand out."""


class Leaky(str):
    """Marks its row as resting on look-ahead."""


def emphasis(row: list[str]) -> str:
    kinds = set(map(type, row))
    return "leaky" if Leaky in kinds else "strong" if Strong in kinds else ""


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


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

    @property
    def rows(self) -> list[list[str]]:
        return [row for group in self.groups for row in group]

    @property
    def widths(self) -> list[int]:
        return [max(map(len, column)) for column in zip(self.headings, *self.rows, strict=True)]

    def narrowed(self, room: int, widths: list[int]) -> list["TextTable"]:
        """Cut into tables whose columns, of these `widths`, fit the `room`. Each repeats the labels."""
        labels = list(range(self.labels))
        parts = [list(labels)]
        for i in range(self.labels, len(widths)):
            if len(parts[-1]) > self.labels and sum(widths[j] for j in (*parts[-1], i)) > room:
                parts.append(list(labels))
            parts[-1].append(i)
        return [
            TextTable(
                self.title,
                [self.headings[i] for i in part],
                [[[row[i] for i in part] for row in group] for group in self.groups],
                self.labels,
                self.notes,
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

"""Tables and documents for a terminal, in which a user's text stays text."""

import io
import textwrap
from collections.abc import Mapping
from dataclasses import replace

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from hydrorun.core.wording import printable
from hydrorun.reporting.formats.document import Best, Document, TextTable, Unsure, emphasis, one_line

PIPED_WIDTH = 80
_STYLES = {"leaky": "magenta", "strong": "bold", "": ""}
_UNFOLDED = 13
"""Labels up to this long are never folded."""


def say(console: Console, text: str, style: str = "", label: str = "") -> None:
    """Print a paragraph, wrapped between words only, so that a long path can still be copied."""
    parts = printable(f"{label} {text}" if label else text).splitlines()
    lines = (textwrap.wrap(part, console.width, break_long_words=False, break_on_hyphens=False) for part in parts)
    result = Text("\n".join(line for wrapped in lines for line in wrapped))
    result.stylize(style, 0, len(label) or None)
    console.print(result, soft_wrap=True)


def _show(console: Console, table: Table) -> None:
    """Print without the spaces that pad each line."""
    for line in console.render_lines(table, pad=False):
        text = Text.assemble(*((segment.text, segment.style or "") for segment in line))
        text.rstrip()
        console.print(text, soft_wrap=True)


def _widths(table: TextTable, longest_label: int) -> list[int]:
    """With the space after each column, and the room for a mark."""
    marks = [any(isinstance(row[i], Best) for row in table.rows) for i in range(len(table.headings))]
    return [
        (min(size, longest_label) if i < table.labels else size) + marks[i] + 1 for i, size in enumerate(table.widths)
    ]


def _cell(cell: str) -> Text:
    """The mark stands before the number, so that the digits stay in line."""
    return Text(f"*{cell}", "bold green") if isinstance(cell, Best) else Text(one_line(cell))


def show_table(console: Console, table: TextTable, unfolded: int = _UNFOLDED) -> None:
    """Long labels are folded to fit the width. Numbers never are: those that do not fit go into a further table."""
    say(console, table.title, "bold")
    for number, part in enumerate(table.narrowed(console.width + 1, _widths(table, unfolded))):
        roomy = sum(_widths(part, 22)) + len(part.headings) - 2 <= console.width or part.labels == len(part.headings)
        result = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, int(roomy), 0, 0))
        for i, (heading, size) in enumerate(zip(part.headings, part.widths, strict=True)):
            label = i < part.labels
            result.add_column(
                Text(one_line(heading)),
                justify="left" if label else "right",
                overflow="fold",
                no_wrap=not (label and size > unfolded),
            )
        for group in part.groups:
            for row in group:
                result.add_row(*map(_cell, row), style=_STYLES[emphasis(row)])
            result.add_section()
        if number:
            console.print()
        _show(console, result)
    for note in table.notes:
        say(console, note, "dim")


def show_facts(console: Console, title: str, facts: Mapping[str, str]) -> None:
    say(console, title, "bold")
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="dim", no_wrap=True)
    grid.add_column(overflow="fold")
    for label, text in facts.items():
        grid.add_row(Text(label), Text(printable(text)))
    if facts:
        _show(console, grid)
    console.print()


def show_findings(console: Console, findings: list[tuple[str, bool]]) -> None:
    for sentence, bad in findings:
        say(console, sentence, "bold yellow" if bad else "" if isinstance(sentence, Unsure) else "green")
    if findings:
        console.print()


def show_document(console: Console, document: Document) -> None:
    """Without its details. A long note is given under the first table that has it."""
    show_facts(console, document.title, document.facts)
    said: set[str] = set()
    for table in document.tables:
        show_table(console, replace(table, notes=[note for note in table.notes if note not in said or len(note) < 140]))
        said.update(table.notes)
        console.print()
    for note in document.notes:
        say(console, note, "yellow", label="Note:")
    if document.notes:
        console.print()
    show_findings(console, document.findings)


def plain_text(document: Document) -> str:
    buffer = io.StringIO()
    show_document(Console(file=buffer, width=PIPED_WIDTH, color_system=None), document)
    return buffer.getvalue()

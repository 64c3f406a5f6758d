"""Tables and documents for a terminal, in which a user's text stays text."""

import io
import textwrap
from collections.abc import Mapping
from dataclasses import replace

from rich import box
from rich.console import Console, JustifyMethod
from rich.table import Table
from rich.text import Text

from hydrorun.core.wording import printable
from hydrorun.reporting.formats.document import Best, Document, TextTable, Unsure, emphasis, one_line

PIPED_WIDTH = 80
"""The characters in a line of output that goes to no terminal."""
_ROW_STYLES = {"leaky": "magenta", "strong": "bold", "": ""}
"""The style for each `emphasis` of a row."""
_UNFOLDED = 13
"""Labels up to this long are never folded."""
_ROOMY_LABEL = 22
"""Columns get a second space between them only if that leaves a long label this many characters."""
_LONG_NOTE = 140
"""A note of this many characters or more is not repeated under a document's later tables."""


def say(console: Console, text: str, style: str = "", label: str = "") -> None:
    """Print a paragraph, wrapped between words only, so that a long path can still be copied.

    A `label`, such as "Note:", stands before the text, and then it alone has the `style`.
    """
    if label:
        text = f"{label} {text}"
    lines = []
    for line in printable(text).splitlines():
        lines += textwrap.wrap(line, console.width, break_long_words=False, break_on_hyphens=False)
    paragraph = Text("\n".join(lines))
    paragraph.stylize(style, end=len(label) if label else None)
    console.print(paragraph, soft_wrap=True)


def _print_unpadded(console: Console, table: Table) -> None:
    """Print one of rich's tables without the spaces that pad the end of each line."""
    for line in console.render_lines(table, pad=False):
        text = Text.assemble(*((segment.text, segment.style or "") for segment in line))
        text.rstrip()
        console.print(text, soft_wrap=True)


def _widths(table: TextTable, longest_label: int) -> list[int]:
    """The characters that each column takes, with the space after it, if labels are folded at `longest_label`."""
    widths = []
    for i, width in enumerate(table.widths):
        if i < table.labels:
            width = min(width, longest_label)
        if any(isinstance(row[i], Best) for row in table.rows):
            width += 1  # for the mark
        widths.append(width + 1)
    return widths


def _cell(cell: str) -> Text:
    """A cell as rich's text. The best has a mark, which stands before the number so that the digits stay in line."""
    return Text(f"*{cell}", "bold green") if isinstance(cell, Best) else Text(one_line(cell))


def _is_roomy(table: TextTable, line_width: int) -> bool:
    """Whether a table's columns get two spaces between them: if that fits the line, or if all of them can be folded."""
    if table.labels == len(table.headings):
        return True
    gaps = len(table.headings) - 1
    single_spaced = sum(_widths(table, _ROOMY_LABEL)) - 1  # no space follows the last column
    return single_spaced + gaps <= line_width


def _rich_table(table: TextTable, line_width: int, unfolded: int) -> Table:
    """A table's headings and rows as rich's table, in which only labels longer than `unfolded` can be folded."""
    right_padding = 1 if _is_roomy(table, line_width) else 0
    result = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, right_padding, 0, 0))
    for i, (heading, width) in enumerate(zip(table.headings, table.widths, strict=True)):
        is_label = i < table.labels
        can_fold = is_label and width > unfolded
        justify: JustifyMethod = "left" if is_label else "right"
        result.add_column(Text(one_line(heading)), justify=justify, overflow="fold", no_wrap=not can_fold)
    for group in table.groups:
        for row in group:
            result.add_row(*map(_cell, row), style=_ROW_STYLES[emphasis(row)])
        result.add_section()
    return result


def show_table(console: Console, table: TextTable, unfolded: int = _UNFOLDED) -> None:
    """Print a table with its title and notes. Labels longer than `unfolded` are folded to fit the width.

    Numbers never are: those that do not fit go into a further table.
    """
    say(console, table.title, "bold")
    room = console.width + 1  # no space follows the last column
    for number, part in enumerate(table.narrowed(room, _widths(table, unfolded))):
        if number:
            console.print()
        _print_unpadded(console, _rich_table(part, console.width, unfolded))
    for note in table.notes:
        say(console, note, "dim")


def show_facts(console: Console, title: str, facts: Mapping[str, str]) -> None:
    """Print a title, each fact's text beside its label, and an empty line."""
    say(console, title, "bold")
    if facts:
        grid = Table.grid(padding=(0, 2))
        grid.add_column(style="dim", no_wrap=True)
        grid.add_column(overflow="fold")
        for label, text in facts.items():
            grid.add_row(Text(label), Text(printable(text)))
        _print_unpadded(console, grid)
    console.print()


def show_findings(console: Console, findings: list[tuple[str, bool]]) -> None:
    """Print sentences, each paired with whether it is bad news, in the colour of their news; then an empty line."""
    for sentence, is_bad in findings:
        if is_bad:
            say(console, sentence, "bold yellow")
        elif isinstance(sentence, Unsure):
            say(console, sentence)
        else:
            say(console, sentence, "green")
    if findings:
        console.print()


def show_document(console: Console, document: Document) -> None:
    """Print a document's facts, tables, notes and findings. A long note is given under the first table that has it."""
    show_facts(console, document.title, document.facts)
    said: set[str] = set()
    for table in document.tables:
        notes = [note for note in table.notes if note not in said or len(note) < _LONG_NOTE]
        show_table(console, replace(table, notes=notes))
        said.update(table.notes)
        console.print()
    for note in document.notes:
        say(console, note, "yellow", label="Note:")
    if document.notes:
        console.print()
    show_findings(console, document.findings)


def plain_text(document: Document) -> str:
    """A document as a terminal of `PIPED_WIDTH` shows it, without colours."""
    buffer = io.StringIO()
    show_document(Console(file=buffer, width=PIPED_WIDTH, color_system=None), document)
    return buffer.getvalue()

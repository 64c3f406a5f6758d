"""Markdown, in which a user's text stays text."""

import re

from hydrorun.reporting.formats.document import Best, Document, TextTable, one_line

_MARKUP = re.compile(
    r"""
    [\\`*_\[\]<>|&~$\#@]  # emphasis, code, a link, HTML, a table, a formula, a heading or a mention
    | :(?=//|\w+:)        # the colon of an address, or the first of an emoji's name
    | (?<=www)\.          # the dot that would make an address
    """,
    re.VERBOSE,
)
_LIST_MARKER = r"^(\d*)([-+=]|(?<=\d)[.)])"
"""What would begin a list or underline a heading, at the start of a line: any digits, and then the sign."""


def escape(text: str) -> str:
    """The text on one line, with a backslash before each character that could be read as markup."""
    return _MARKUP.sub(r"\\\g<0>", one_line(text))


def _paragraph(text: str) -> str:
    """The text escaped for the start of a line, where a dash or a number would begin a list."""
    return re.sub(_LIST_MARKER, r"\1\\\2", escape(text))


def _cell(cell: str) -> str:
    """A table's cell, escaped, and bold if it is the best of its kind."""
    return f"**{escape(cell)}**" if isinstance(cell, Best) else escape(cell)


def _row(cells: list[str]) -> str:
    """One line of a Markdown table."""
    return f"| {' | '.join(map(_cell, cells))} |"


def _table_blocks(table: TextTable) -> list[str]:
    """A table's title, its grid with the numbers on the right, and each of its notes, as blocks of Markdown."""
    alignments = ["---" if i < table.labels else "---:" for i in range(len(table.headings))]
    grid = "\n".join(map(_row, [table.headings, alignments, *table.rows]))
    return [f"## {escape(table.title)}", grid, *map(_paragraph, table.notes)]


def _bullet_list(items: list[str]) -> str:
    """A Markdown list with a line for each item."""
    return "\n".join(f"- {_paragraph(item)}" for item in items)


def render(document: Document) -> str:
    """The content of a Markdown file with all of the document but its pictures."""
    blocks = [f"# {escape(document.title)}"]
    if document.facts:
        blocks.append(_bullet_list([f"{label}: {text}" for label, text in document.facts.items()]))
    for sentence, _ in document.warnings_and_findings:
        blocks.append(_paragraph(sentence))
    for table in (*document.tables, *document.details):
        blocks += _table_blocks(table)
    if document.notes:
        blocks += ["## Notes", _bullet_list(document.notes)]
    return "\n\n".join(blocks) + "\n"

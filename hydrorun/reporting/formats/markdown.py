"""Markdown, in which a user's text stays text."""

import re

from hydrorun.reporting.formats.document import Best, Document, TextTable, one_line


def escape(text: str) -> str:
    text = re.sub(r"([\\`*_\[\]<>|&~$#])|(:)(?=//|\w+:)|(?<=www)(\.)", lambda found: f"\\{found[0]}", one_line(text))
    return text.replace("@", "\\@")


def _paragraph(text: str) -> str:
    """At the start of a line, a dash or a number would begin a list."""
    return re.sub(r"^(\d*)([-+=]|(?<=\d)[.)])", r"\1\\\2", escape(text))


def _line(cells: list[str]) -> str:
    return f"| {' | '.join(f'**{escape(cell)}**' if isinstance(cell, Best) else escape(cell) for cell in cells)} |"


def _table(table: TextTable) -> list[str]:
    rule = ["---" if i < table.labels else "---:" for i in range(len(table.headings))]
    lines = "\n".join(map(_line, [table.headings, rule, *table.rows]))
    return [f"## {escape(table.title)}", lines, *map(_paragraph, table.notes)]


def _list(items: list[str]) -> list[str]:
    return ["\n".join(f"- {_paragraph(item)}" for item in items)] if items else []


def render(document: Document) -> str:
    blocks = [
        f"# {escape(document.title)}",
        *_list([f"{label}: {text}" for label, text in document.facts.items()]),
        *(_paragraph(sentence) for sentence, _ in document.warnings_and_findings),
        *(block for table in (*document.tables, *document.details) for block in _table(table)),
        *["## Notes"] * bool(document.notes),
        *_list(document.notes),
    ]
    return "\n\n".join(blocks) + "\n"

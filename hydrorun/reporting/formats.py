"""Tables for the terminal, Markdown and spreadsheets. In each, a user's text stays text."""

import re

import pandas as pd
from rich import box
from rich.table import Table
from rich.text import Text

from hydrorun.reporting.tables import TextTable
from hydrorun.spec.errors import printable


def terminal(table: TextTable) -> Table:
    """Words are folded to fit the width; numbers never are."""
    result = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for i, heading in enumerate(table.headings):
        words = i < table.labels and max(len(row[i]) for row in [table.headings, *table.rows]) > 11
        result.add_column(heading, justify="left" if i < table.labels else "right", overflow="fold", no_wrap=not words)
    for group in table.groups:
        for row in group:
            style = (
                "magenta"
                if any("look-ahead" in cell for cell in row[1:3])
                else "bold"
                if row[1].startswith("model")
                else ""
            )
            result.add_row(*(Text(printable(cell)) for cell in row), style=style)
        result.add_section()
    return result


def markdown(table: TextTable) -> str:
    def line(cells: list[str]) -> str:
        return (
            "| "
            + " | ".join(re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", " ".join(printable(c).split())) for c in cells)
            + " |"
        )

    rule = ["---" if i < table.labels else "---:" for i in range(len(table.headings))]
    return "\n".join(map(line, [table.headings, rule, *table.rows])) + "\n"


def csv(table: pd.DataFrame) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    guarded = {
        name: table[name].str.replace(r"^(?=[=+\-@\t\r])", "'", regex=True)
        for name in table.columns
        if pd.api.types.is_string_dtype(table[name])
    }
    return table.assign(**guarded).to_csv(index=False, float_format="%.12g", lineterminator="\n")

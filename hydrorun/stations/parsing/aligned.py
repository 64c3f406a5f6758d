"""Columns that are lined up with spaces, where an empty cell leaves no mark but its place."""

import io
import re
from collections import Counter

_CELL = re.compile(r"\S+")
_WIDE_GAP = re.compile(r"\s{2,}")
_SAMPLE_LINES = 1000


def with_cells_marked(text: str) -> list[str]:
    """Each line with one space between cells. Empty cells, and headings of several words, are put in quotes."""
    lines = [line.expandtabs().rstrip() for line in io.StringIO(text, newline=None)]
    counts = Counter(len(line.split()) for line in lines[:_SAMPLE_LINES] if _is_data(line))
    width = max((count for count, rows in counts.items() if 10 * rows >= counts.total()), default=0)
    full = next((line for line in lines if _is_data(line) and len(line.split()) == width), "")
    result = []
    for line in lines:
        cells = line.split()
        if _is_data(line) and len(cells) == width:
            full = line
        elif _is_data(line) and len(cells) < width and '"' not in line and _WIDE_GAP.search(line.strip()):
            cells = _placed(line, full) or cells
        elif not _is_data(line) and len(cells) > width > 1 and '"' not in line:
            headings = _WIDE_GAP.split(line.strip())
            cells = [f'"{each}"' for each in headings] if len(headings) == width else cells
        result.append(" ".join(cells) + "\n")
    return result


def _is_data(line: str) -> bool:
    return line.lstrip()[:1].isdigit()


def _placed(line: str, full: str) -> list[str] | None:
    """The cells of a short line, each under the one that it overlaps in a `full` line; None if that is unclear."""
    columns = [cell.span() for cell in _CELL.finditer(full)]
    cells = ['""'] * len(columns)
    for cell in _CELL.finditer(line):
        under = [i for i, (start, stop) in enumerate(columns) if start < cell.end() and cell.start() < stop]
        if len(under) != 1 or cells[under[0]] != '""':
            return None
        cells[under[0]] = cell[0]
    return cells

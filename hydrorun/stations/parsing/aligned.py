"""Columns that are lined up with spaces, where an empty cell leaves no mark but its place."""

import io
import re
from collections import Counter

_CELL = re.compile(r"\S+")
_WIDE_GAP = re.compile(r"\s{2,}")
"""More space than stands between the words of one heading."""
_EMPTY = '""'
_SAMPLE_LINES = 1000
"""How many lines, from the top, decide the number of columns."""


def with_cells_marked(text: str) -> list[str]:
    """Each line with one space between cells. Empty cells, and headings of several words, are put in quotes."""
    lines = [line.expandtabs().rstrip() for line in io.StringIO(text, newline=None)]
    width = _column_count(lines[:_SAMPLE_LINES])
    full_line = next((line for line in lines if _is_data(line) and len(line.split()) == width), "")
    marked = []
    for line in lines:
        cells = line.split()
        if not _is_data(line):
            cells = _quoted_headings(line, width) or cells
        elif len(cells) == width:
            full_line = line
        elif len(cells) < width and '"' not in line and _WIDE_GAP.search(line.strip()):
            cells = _placed(line, full_line) or cells
        marked.append(" ".join(cells) + "\n")
    return marked


def _is_data(line: str) -> bool:
    """Whether a line opens with a digit, as a row of data does."""
    return line.lstrip()[:1].isdigit()


def _column_count(lines: list[str]) -> int:
    """The greatest number of cells that at least a tenth of the lines of data have; 0 if there is none."""
    lines_with = Counter(len(line.split()) for line in lines if _is_data(line))
    return max((cells for cells, count in lines_with.items() if 10 * count >= lines_with.total()), default=0)


def _quoted_headings(line: str, width: int) -> list[str] | None:
    """A line's headings, each in quotes, if it has more than `width` words and wide gaps part them into `width`."""
    if not len(line.split()) > width > 1 or '"' in line:
        return None
    headings = _WIDE_GAP.split(line.strip())
    return [f'"{each}"' for each in headings] if len(headings) == width else None


def _placed(line: str, full_line: str) -> list[str] | None:
    """The cells of a short line, each under the one that it overlaps in a `full_line`; None if that is unclear."""
    columns = [cell.span() for cell in _CELL.finditer(full_line)]
    cells = [_EMPTY] * len(columns)
    for cell in _CELL.finditer(line):
        under = [i for i, (start, stop) in enumerate(columns) if start < cell.end() and cell.start() < stop]
        if len(under) != 1 or cells[under[0]] != _EMPTY:
            return None
        cells[under[0]] = cell[0]
    return cells

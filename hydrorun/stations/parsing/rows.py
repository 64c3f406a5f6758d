"""Delimited text to rows of cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice

from hydrorun.core.errors import InputError
from hydrorun.stations.cells.dates import ISO_DAY
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.parsing.aligned import with_cells_marked

SAMPLE_ROWS = 1000
MAX_COLUMNS = 5000
FLAGS = "(flags)"
"""Heads the flags of the column before it, where an agency's format or a layout has set them beside their values."""
_SEPARATORS = ("\t", ";", "|", ",", " ")

Row = tuple[int, list[str]]
"""A line number, and cells of which at least one holds something."""
IsDate = Callable[[str], bool]


@dataclass
class Sheet:
    """A file's rows on their way to a table. Agency formats and layouts rewrite them as one row for each time."""

    file: str
    key: str
    """The spec section that holds the file's overrides."""
    rows: list[Row]
    separator: str
    """Empty for a workbook."""
    decimal: str | None = None
    notes: list[str] = field(default_factory=list)
    format: str = ""
    """The name of a binary format, such as netCDF."""
    quantity: str = "value"
    """The heading for values that have none of their own, as in a table with the days across."""
    legend: Mapping[str, str] | None = None
    """What each of an agency's flags means; nothing, for a sound value."""

    def note(self, text: str, line: int | None = None) -> None:
        self.notes.append(f"{self.file}{f', line {line}' if line else ''}: {text}")

    def error(self, line: int, problem: str) -> InputError:
        return InputError(f"{self.file}, line {line}: {problem}")

    def find(self, test: Callable[[list[str]], object]) -> int | None:
        """The position of the first row near the top that passes a test. One that opens with an ISO date is data."""
        for position, (_, cells) in enumerate(self.rows[:SAMPLE_ROWS]):
            if not ISO_DAY.match(cells[0]) and test(cells):
                return position
        return None


def cell_at(cells: list[str], position: int) -> str:
    return cells[position] if position < len(cells) else ""


def is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(("#", "%", "//")) and cells[0].casefold() != "#n/a"


def width_of(cells: list[str]) -> int:
    return max((i + 1 for i, cell in enumerate(cells) if cell), default=0)


class _UnclosedQuote(Exception):
    def __init__(self, line: int) -> None:
        self.line = line


def split_text(text: str, file: str, key: str, is_date: IsDate) -> Sheet:
    if not text.strip():
        raise InputError(f"{file}: the file is empty. It needs a date column and a flow column.")
    if re.match(r"\s*(<(!doctype|html|\?xml)|[\[{]\s*[\"{\[])", text[:200], re.IGNORECASE):
        raise InputError(f"{file}: a web page, XML or JSON, not a table. Download the record as CSV or text.")
    separator = _separator(text[:1_000_000], is_date)
    if re.search(rf"(?m)^(?:[^{separator}\r\n]*+{re.escape(separator)}++){{{MAX_COLUMNS}}}", text[:1_000_000]):
        raise InputError(f"{file}: more than {MAX_COLUMNS:,} columns. Put each time on a row of its own.")
    try:
        return Sheet(file, key, list(_rows(text, separator)), separator)
    except _UnclosedQuote as error:
        raise InputError(
            f'{file}, line {error.line}: a quotation mark (") is not closed, or a cell is very long. Remove it.'
        ) from None


def _rows(text: str, separator: str) -> Iterator[Row]:
    lines = with_cells_marked(text) if separator == " " else io.StringIO(text, newline=None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line, has_blanks = 1, re.search(r'[^\S\r\n]|"', text)
    try:
        for cells in reader:
            # A heading or a remark may be wrapped in quotes over a few lines; whole rows may not.
            if reader.line_num > line and any(re.search(r"\n\d+[-/.,;\t ]\d", cell) for cell in cells):
                raise _UnclosedQuote(line)
            if has_blanks:
                cells = [" ".join(cell.split()) for cell in cells]
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise _UnclosedQuote(line) from None


def _sample(text: str, separator: str) -> list[list[str]]:
    sample: list[list[str]] = []
    try:
        sample.extend(cells for _, cells in islice(_rows(text, separator), SAMPLE_ROWS))
    except _UnclosedQuote:
        return sample
    return sample


def _separator(text: str, is_date: IsDate) -> str:
    """The one that puts a date beside a value in most rows; in a file without whole dates, that gives most numbers."""
    dated, numeric = dict.fromkeys(_SEPARATORS, 0), dict.fromkeys(_SEPARATORS, 0.0)
    has_blanks = re.search(r"[^\S\r\n]", text)
    marks = [each for each in _SEPARATORS if (has_blanks if each == " " else each in text)]
    if len(marks) == 1:
        return marks[0]
    for mark in marks:
        rows = [cells for cells in _sample(text, mark) if len(cells) > 1 and not is_comment(cells)]
        dated[mark] = sum(any(map(is_date, cells[:8])) for cells in rows)
        filled = [list(filter(None, cells))[:50] for cells in rows]
        numeric[mark] = sum(sum(map(is_number, cells)) / len(cells) for cells in filled)
    scores = dated if 2 * max(dated.values()) >= max(numeric.values()) else numeric
    return max(_SEPARATORS, key=lambda mark: scores[mark])

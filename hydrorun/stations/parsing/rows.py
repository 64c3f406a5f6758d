"""Delimited text to rows of cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice

from hydrorun.core.errors import InputError
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.cells.spellings import ISO_DAY, day_before_bare_hour
from hydrorun.stations.parsing.aligned import with_cells_marked

SAMPLE_ROWS = 1000
"""How many rows, from the top, are looked at to learn a file's format and layout."""
MAX_COLUMNS = 5000
FLAGS = "(flags)"
"""Heads the flags of the column before it, where an agency's format or a layout has set them beside their values."""
_SEPARATORS = ("\t", ";", "|", ",", " ")
"""Of those that fit a text equally well, the first is taken."""
_SAMPLE_CHARACTERS = 1_000_000
"""How much of a text is looked at to choose its separator."""
_DATE_CELLS = 8
"""How many cells of a row, from the left, are searched for a date when the separator is chosen."""
_NUMBER_CELLS = 50
"""How many filled cells of a row are searched for numbers when the separator is chosen."""
_MARKUP = re.compile(r"\s*(<(!doctype|html|\?xml)|[\[{]\s*[\"{\[])", re.IGNORECASE)
"""How a web page, XML or JSON begins."""
_BLANK = re.compile(r"[^\S\r\n]")
"""White space within a line."""
_ODD_BLANK = re.compile(r"[^\S\r\n ]")
"""The same, but for the plain space."""
_DIGIT = re.compile(r"\d")
_SWALLOWED_ROW = re.compile(r"\n\d+[-/.,;\t ]\d")
"""A new line inside a cell that begins like a row of data."""

Row = tuple[int, list[str]]
"""A line number, and cells of which at least one holds something."""
IsDate = Callable[[str], bool]
"""Says whether a cell looks like a date."""


@dataclass
class Sheet:
    """A file's rows on their way to a table. Agency formats and layouts rewrite them as one row for each time."""

    file: str
    """The file's name, for messages."""
    key: str
    """The spec section that holds the file's overrides."""
    rows: list[Row]
    separator: str
    """What parts the cells of a text. Empty for a workbook or another binary format."""
    decimal: str | None = None
    """The decimal mark, where the format settles it."""
    notes: list[str] = field(default_factory=list)
    format: str = ""
    """The name of a binary format, such as netCDF."""
    quantity: str = "value"
    """The heading for values that have none of their own, as in a table with the days across."""
    legend: Mapping[str, str] | None = None
    """What each of an agency's flags means; nothing, for a sound value."""
    text: str = ""
    """The whole of a text file, with \\n between its lines, for the formats that no separator parts."""
    calendar: str | None = None
    """The calendar of the dates, where the format settles it."""
    target: str | None = None
    """The column to forecast unless the user names another, in a format that has no flow."""
    quantities: dict[str, str] = field(default_factory=dict)
    """What the format says that its columns measure, such as a level, by their names."""

    def note(self, text: str, line: int | None = None) -> None:
        """Adds a note for the user, after the file's name and any `line`."""
        place = f"{self.file}, line {line}" if line else self.file
        self.notes.append(f"{place}: {text}")

    def error(self, line: int, problem: str) -> InputError:
        """An error, for the caller to raise, that names the file and the line before the `problem`."""
        return InputError(f"{self.file}, line {line}: {problem}")

    def find(self, test: Callable[[list[str]], object]) -> int | None:
        """The position of the first row near the top whose cells pass a test; None if there is none.

        A row that opens with an ISO date is data, and is passed over.
        """
        first_cells = tuple([cells[0] for _, cells in self.rows[:SAMPLE_ROWS]])
        return next((position for position in _without_iso_date(first_cells) if test(self.rows[position][1])), None)


@lru_cache(maxsize=1)
def _without_iso_date(cells: tuple[str, ...]) -> list[int]:
    """The positions of the cells that do not open with an ISO date. Every format and layout asks this in turn."""
    return [position for position, cell in enumerate(cells) if not ISO_DAY.match(cell)]


def cell_at(cells: list[str], position: int) -> str:
    """The cell at a position in a row; an empty one if the row ends before it."""
    return cells[position] if position < len(cells) else ""


def is_comment(cells: list[str]) -> bool:
    """Whether a row opens with #, % or //. A spreadsheet's #N/A is a missing value, and no comment."""
    return cells[0].startswith(("#", "%", "//")) and cells[0].casefold() != "#n/a"


def width_of(cells: list[str]) -> int:
    """The number of cells in a row, up to the last that holds something."""
    return max((i + 1 for i, cell in enumerate(cells) if cell), default=0)


class _UnclosedQuote(Exception):
    """A quotation mark on this `line` swallows the rows after it."""

    def __init__(self, line: int) -> None:
        self.line = line


def split_text(text: str, file: str, key: str, is_date: IsDate) -> Sheet:
    """The text of a `file` as a sheet, split at the separator that suits it best. `key` is the spec's section."""
    if not text.strip():
        raise InputError(f"{file}: the file is empty. It needs a date column and a flow column.")
    if _is_markup(text):
        raise InputError(f"{file}: a web page, XML or JSON, not a table. Download the record as CSV or text.")
    sample = text[:_SAMPLE_CHARACTERS]
    separator = _choose_separator(sample, is_date)
    if _has_too_many_columns(sample, separator):
        raise InputError(f"{file}: more than {MAX_COLUMNS:,} columns. Put each time on a row of its own.")
    try:
        return Sheet(
            file, key, list(_rows(text, separator)), separator, text=text.replace("\r\n", "\n").replace("\r", "\n")
        )
    except _UnclosedQuote as error:
        raise InputError(
            f'{file}, line {error.line}: a quotation mark (") is not closed, or a cell is very long. Remove it.'
        ) from None


def _is_markup(text: str) -> bool:
    """Whether a text is a web page, XML or JSON: by how it begins, or as most lines have a tag and some tags close."""
    if _MARKUP.match(text[:200]):
        return True
    if not text[:200].lstrip().startswith("<"):
        return False
    sample = text[:_SAMPLE_CHARACTERS]
    lines = [line for line in map(str.strip, sample.splitlines()) if line]
    return ("</" in sample or "/>" in sample) and 2 * sum("<" in line for line in lines) > len(lines)


def _has_too_many_columns(text: str, separator: str) -> bool:
    """Whether a line of the text has more than `MAX_COLUMNS` cells. A run of separators counts as one."""
    cell_and_separators = rf"[^{separator}\r\n]*+{re.escape(separator)}++"
    return bool(re.search(rf"(?m)^(?:{cell_and_separators}){{{MAX_COLUMNS}}}", text))


def _rows(text: str, separator: str) -> Iterator[Row]:
    """The rows of a text that are not empty, with each cell trimmed and its white space made single spaces."""
    lines = with_cells_marked(text) if separator == " " else io.StringIO(text, newline=None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    has_spare_space = any(f" {after}" in text for after in (" ", "\r", "\n", separator)) or text.endswith(" ")
    needs_trimming = has_spare_space or '"' in text or _ODD_BLANK.search(text)
    line = 1
    try:
        for cells in reader:
            # A heading or a remark may be wrapped in quotes over a few lines; whole rows may not.
            if reader.line_num > line and any(map(_SWALLOWED_ROW.search, cells)):
                raise _UnclosedQuote(line)
            if needs_trimming:
                cells = [" ".join(cell.split()) for cell in cells]
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise _UnclosedQuote(line) from None


def _choose_separator(text: str, is_date: IsDate) -> str:
    """The separator that puts a date beside a value in most rows; without whole dates, that gives most numbers."""
    present = [separator for separator in _SEPARATORS if _occurs(separator, text)]
    if len(present) == 1:
        return present[0]
    dated = dict.fromkeys(_SEPARATORS, 0)
    numeric = dict.fromkeys(_SEPARATORS, 0.0)
    lines = islice(filter(str.strip, io.StringIO(text, newline=None)), SAMPLE_ROWS)
    lines_with_digits = sum(map(bool, map(_DIGIT.search, lines)))
    for separator in present:
        rows = _sample_rows(text, separator)
        dated[separator] = _count_dated(rows, is_date)
        if dated[separator] >= lines_with_digits > 0:  # no other can do better
            return separator
        numeric[separator] = sum(map(_share_of_numbers, rows))
    has_dates = 2 * max(dated.values()) >= max(numeric.values())
    scores = dated if has_dates else numeric
    return max(_SEPARATORS, key=lambda separator: scores[separator])


def _count_dated(rows: list[list[str]], is_date: IsDate) -> int:
    """How many rows have a date.

    In "1987-03-04 6,5" the 6 is an hour only if days repeat. Otherwise the comma is a decimal mark, and none counts.
    """
    dates = [date for cells in rows if (date := next(filter(is_date, cells[:_DATE_CELLS]), None))]
    if dates and day_before_bare_hour(dates[0]) and 2 * len(set(map(day_before_bare_hour, dates))) > len(dates) + 1:
        return 0
    return len(dates)


def _occurs(separator: str, text: str) -> bool:
    """Whether a text holds a separator. Any white space within a line counts as a space."""
    return bool(_BLANK.search(text)) if separator == " " else separator in text


def _sample_rows(text: str, separator: str) -> list[list[str]]:
    """Those of a text's first rows that a separator splits, up to any unclosed quote and without comments."""
    sample = []
    with suppress(_UnclosedQuote):
        for _, cells in islice(_rows(text, separator), SAMPLE_ROWS):
            if len(cells) > 1 and not is_comment(cells):
                sample.append(cells)
    return sample


def _share_of_numbers(cells: list[str]) -> float:
    """The share of numbers among a row's first filled cells."""
    filled = [cell for cell in cells if cell][:_NUMBER_CELLS]
    return sum(map(is_number, filled)) / len(filled)

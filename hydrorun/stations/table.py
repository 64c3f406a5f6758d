"""Delimited text to a table of cells: finds the separator, the heading row and the dated rows."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from hydrorun.spec.errors import InputError, counted
from hydrorun.stations.columns import known_unit, suggests
from hydrorun.stations.numbers import is_number

_SEPARATORS = ("\t", ";", "|", ",", " ")
_SAMPLE_ROWS = 1000

Row = tuple[int, list[str]]
IsDate = Callable[[str], bool]


@dataclass(frozen=True)
class Table:
    file: str
    separator: str
    headings: list[str]
    units: list[str]
    lines: list[int]
    columns: list[tuple[str, ...]]

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.file}, line {self.lines[row]}: {problem}")

    def select(self, rows: list[int]) -> "Table":
        lines = [self.lines[row] for row in rows]
        columns = [tuple(column[row] for row in rows) for column in self.columns]
        return Table(self.file, self.separator, self.headings, self.units, lines, columns)


def read_table(text: str, file: str, key: str, is_date: IsDate, notes: list[str]) -> Table:
    if not text.strip():
        raise InputError(f"{file}: the file is empty. It needs a date column and a flow column.")
    separator = max(_SEPARATORS, key=lambda mark: _dated_rows(text, mark, is_date))
    try:
        rows = list(_rows(text, separator))
    except _UnclosedQuote as error:
        raise InputError(f'{file}, line {error.line}: a quotation mark (") is not closed. Remove it.') from None
    position, first = _first_dated(rows, is_date)
    if first is None:
        raise InputError(
            f"{file}: no row has a date beside a value. It needs one column of whole dates such as 1987-03-04, not "
            f"spreadsheet day numbers or separate year, month and day. For another spelling set {key}.date_format: "
            "'%b-%y' reads Mar-87, '%Y%m' reads 198703 and '%Y' reads 1987."
        )
    headings, units, first = _headings(rows, first, position)
    body = [row for row in rows[first:] if not row[1][0].startswith("#") and row[1] != headings]
    while not _could_be_data(body[-1][1], position):
        notes.append(f"{file}, line {body.pop()[0]}: skipped as a footer, for it has no date.")
    if not headings:
        headings = [""] * max(_width(cells) for _, cells in body)
    _check_widths(body, headings, file, notes)
    width = len(headings)
    cells = (row if len(row) == width else (row + [""] * width)[:width] for _, row in body)
    return Table(
        file,
        separator,
        [heading or f"column{i + 1}" for i, heading in enumerate(headings)],
        (units + [""] * width)[:width],
        [line for line, _ in body],
        list(zip(*cells, strict=True)),
    )


class _UnclosedQuote(Exception):
    def __init__(self, line: int) -> None:
        self.line = line


def _rows(text: str, separator: str) -> Iterator[Row]:
    """Rows that hold something, each with the line on which it starts."""
    lines = (line.lstrip() if separator == " " else line for line in io.StringIO(text, newline=None))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # A heading or a remark may be wrapped in quotes over a few lines; whole rows may not.
            if reader.line_num > line and any(re.search(r"\n\d+[-/.]\d", cell) for cell in cells):
                raise _UnclosedQuote(line)
            cells = [" ".join(cell.split()) for cell in cells]
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise _UnclosedQuote(line) from None


def _dated_rows(text: str, separator: str, is_date: IsDate) -> int:
    count = 0
    try:
        for _, cells in islice(_rows(text[:1_000_000], separator), _SAMPLE_ROWS):
            count += len(cells) > 1 and any(map(is_date, cells[:8]))
    except _UnclosedQuote:
        pass
    return count


def _first_dated(rows: list[Row], is_date: IsDate) -> tuple[int, int | None]:
    """The column that most often holds a date, and the first row of data with a date there."""
    sample = [cells if len(cells) > 1 and not cells[0].startswith("#") else [] for _, cells in rows[:_SAMPLE_ROWS]]
    dated: dict[int, list[int]] = {}
    for row, cells in enumerate(sample):
        for position, cell in enumerate(cells[:50]):
            if is_date(cell):
                dated.setdefault(position, []).append(row)
    if not dated:
        return 0, None
    position = max(sorted(dated), key=lambda position: len(dated[position]))
    return position, dated[position][0]


def _headings(rows: list[Row], first: int, position: int) -> tuple[list[str], list[str], int]:
    """The heading row and the unit row above the data, each possibly empty, and where the data start.

    Rows of numbers just above the first readable date count as data, so that a mistyped first date is
    reported and never taken for a title.
    """

    def cell(row: int) -> str:
        return rows[row][1][position] if position < len(rows[row][1]) else ""

    while first and any(map(is_number, rows[first - 1][1])) and not rows[first - 1][1][0].startswith("#"):
        if suggests(cell(first - 1), "date") or (first == 1 and not re.search(r"\d", cell(0))):
            break
        first -= 1
    width = _width(rows[first][1])
    above = [cells for _, cells in rows[:first] if len(cells) >= max(width, 2)]
    units = above.pop() if len(above) > 1 and _is_unit_row(above[-1], above[-2]) else []
    named = [cells for cells in above if not cells[0].startswith("#")] or above
    if not named:
        # Headings narrower than the rows are still the headings: the extra cells are reported.
        named = [rows[row][1] for row in range(first) if len(rows[row][1]) > 1 and suggests(cell(row), "date")]
    headings = named[-1] if named else []
    return [headings[0].lstrip("# "), *headings[1:]] if headings else [], units, first


def _is_unit_row(cells: list[str], before: list[str]) -> bool:
    """Whether a row is a second line of headings, under the row that names the columns."""

    def names_columns(row: list[str]) -> bool:
        return any(suggests(cell, "date") or suggests(cell, "flow") for cell in row)

    if _width(before) < _width(cells):
        return False
    return any(map(known_unit, cells)) or (names_columns(before) and not names_columns(cells))


def _width(cells: list[str]) -> int:
    return max(i for i, cell in enumerate(cells) if cell) + 1


def _could_be_data(cells: list[str], position: int) -> bool:
    date = cells[position] if position < len(cells) else ""
    if _width(cells) == 1 and re.search("[A-Za-z]{4}", cells[0]):
        return False
    if not date:
        return any(map(is_number, cells)) and all(is_number(cell) for cell in cells if cell)
    return date[0].isdigit() or (len(cells) > 1 and re.search(r"\d", date) is not None and is_number(cells[-1]))


def _check_widths(body: list[Row], headings: list[str], file: str, notes: list[str]) -> None:
    for line, cells in body:
        if len(cells) > len(headings) and _width(cells) > len(headings):
            raise InputError(
                f"{file}, line {line}: {_width(cells)} values under {len(headings)} headings. Remove the "
                "extra value or give it a heading; a number written with a comma needs quotes."
            )
    width = _width(headings) if any(headings) else len(headings)
    if short := [line for line, cells in body if len(cells) < width]:
        notes.append(
            f"{file}: {counted(len(short), 'row')} with fewer values than headings, from line {short[0]}; "
            "the last columns are taken as missing there."
        )

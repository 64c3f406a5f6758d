"""Rows to a table of cells: finds the dated rows between any preamble and any footer, and puts headings on them."""

import re
from dataclasses import dataclass, replace

from hydrorun.core.errors import InputError
from hydrorun.core.wording import counted
from hydrorun.stations.cells.numbers import BadCell, is_number
from hydrorun.stations.columns import suggests
from hydrorun.stations.parsing.extra_heading import former_headings, without_extra_heading
from hydrorun.stations.parsing.headings import find_headings
from hydrorun.stations.parsing.no_dates import without_dates
from hydrorun.stations.parsing.rows import SAMPLE_ROWS, IsDate, Row, Sheet, cell_at, is_comment, width_of

_DATE_COLUMNS = 50
"""How many columns, from the left, are searched for the dates."""
_LONGEST_PREAMBLE = 200
"""A preamble with dated rows in it has fewer rows than this."""
_MOST_DATED_FACTS = 20
"""How many dated rows a preamble may have. More are data."""
_LONG_WORD = re.compile(r"[^\W\d]{4,}")
"""Four or more letters. A date has at most one such word, its month."""


@dataclass(frozen=True)
class Table:
    """A file's rows of data as columns of cells, each with a heading and a unit."""

    file: str
    headings: list[str]
    units: list[str]
    """The cells of a second row of headings; empty ones if there is none."""
    lines: list[int]
    """The line of the file on which each row stands."""
    columns: list[tuple[str, ...]]
    preamble: str
    """What stands above the data."""
    former_headings: list[str] | None = None
    """The headings that an earlier release gave the columns, if they were others. Old specs and runs use those."""

    def error(self, row: int, problem: str) -> InputError:
        """An error, for the caller to raise, that names the file and the line of a `row` before the `problem`."""
        return InputError(f"{self.file}, line {self.lines[row]}: {problem}")

    def refusal(self, bad: BadCell) -> InputError:
        """The error for a bad cell of this table, with its file, its line and the settings that it advises."""
        return self.error(bad.row, bad.problem).advising(bad.settings)

    def select(self, rows: list[int]) -> "Table":
        """The table with only the rows at these positions, in this order."""
        columns = [tuple(column[row] for row in rows) for column in self.columns]
        return replace(self, lines=[self.lines[row] for row in rows], columns=columns)


def read_table(sheet: Sheet, is_date: IsDate) -> Table:
    """The table in a sheet that has a date on each row of data. What is left out is noted on the sheet."""
    date_column, dated = _dated_rows(sheet, is_date)
    start = _past_preamble(sheet, date_column, dated)
    first = _first_row_of_data(sheet.rows, start, date_column)
    above = [cells for _, cells in sheet.rows[:first]]
    _, first_row = sheet.rows[first]
    names, units, statistics = find_headings(above, first_row, date_column, after_preamble=start > dated[0])

    repeated = above if statistics else [names, units]  # as where files were put end to end
    body = [row for row in sheet.rows[first:] if not is_comment(row[1]) and row[1] not in repeated]
    body = _without_footer(sheet, body, date_column, is_date)
    headings = names or [""] * max(width_of(cells) for _, cells in body)
    headings = without_extra_heading(sheet, headings, body, date_column)
    former = statistics or former_headings(sheet, names, headings)
    _check_long_rows(sheet, body, len(headings))
    _note_short_rows(sheet, body, width_of(headings))
    return Table(
        sheet.file,
        headings=_numbered(headings),
        units=_fitted(units, len(headings)),
        lines=[line for line, _ in body],
        columns=list(zip(*(_fitted(cells, len(headings)) for _, cells in body), strict=True)),
        preamble="\n".join(" ".join(cells) for cells in above if cells is not names),
        former_headings=_numbered(_fitted(former, len(headings))) if former else None,
    )


def _numbered(headings: list[str]) -> list[str]:
    """The headings, with a name such as column3 for each that is empty."""
    return [heading or f"column{number}" for number, heading in enumerate(headings, start=1)]


def _fitted(cells: list[str], width: int) -> list[str]:
    """A row cut to `width` cells, or padded to it with empty ones."""
    return cells if len(cells) == width else (cells + [""] * width)[:width]


def _dated_rows(sheet: Sheet, is_date: IsDate) -> tuple[int, list[int]]:
    """The column that most often holds a date, and the positions of the first rows that have one there.

    Refuses a sheet without dates.
    """
    rows_by_column: dict[int, list[int]] = {}
    for row, (_, cells) in enumerate(sheet.rows[:SAMPLE_ROWS]):
        if len(cells) < 2 or is_comment(cells):
            continue
        for column, cell in enumerate(cells[:_DATE_COLUMNS]):
            if is_date(cell):
                rows_by_column.setdefault(column, []).append(row)
    if not rows_by_column:
        raise without_dates(sheet)
    best = max(sorted(rows_by_column), key=lambda column: len(rows_by_column[column]))
    return best, rows_by_column[best]


def _past_preamble(sheet: Sheet, date_column: int, dated: list[int]) -> int:
    """The position of the first of the `dated` rows that is data.

    A few dated rows are facts about the station if text cuts them off from the rest: several lines of it, or a heading
    for the dates. Lines that also stand above the first dated row, as a page's headings do, are not counted.
    """
    rows = [cells for _, cells in sheet.rows[:SAMPLE_ROWS]]
    is_dated = set(dated)

    def is_text(row: int) -> bool:
        return row not in is_dated and not is_comment(rows[row]) and not _could_be_data(rows[row], date_column)

    starts = [row for row in dated[1:] if row < _LONGEST_PREAMBLE and is_text(row - 1)]
    for start in reversed(starts):
        facts = dated.index(start)
        are_few = facts <= _MOST_DATED_FACTS and 2 * facts <= len(dated) - facts
        new_text = [row for row in range(dated[0], start) if is_text(row) and rows[row] not in rows[: dated[0]]]
        has_new_heading = start - 1 in new_text and suggests(cell_at(rows[start - 1], date_column), "date")
        if are_few and (len(new_text) > 1 or has_new_heading):
            line, _ = sheet.rows[start]
            sheet.note(f"the data start here. The {counted(facts, 'dated row')} above are a preamble.", line)
            return start
    return dated[0]


def _first_row_of_data(rows: list[Row], first_dated: int, date_column: int) -> int:
    """The position at which the data start: that of the first dated row, or of rows of numbers just above it.

    Those count as data so that a mistyped first date is reported, and never taken for a title.
    """
    first = first_dated
    while first > 0:
        _, cells = rows[first - 1]
        if is_comment(cells) or not any(map(is_number, cells)):
            break
        date = cell_at(cells, date_column)
        if date and (suggests(date, "date") or not re.search(r"\d", date)):  # a heading or a label
            break
        if not date and first == 1:  # the top row may have gauges' numbers for headings, and none for the dates
            break
        first -= 1
    return first


def _could_be_data(cells: list[str], date_column: int) -> bool:
    """Whether a row could be one of data whose date is mistyped or absent, and so is no line of text."""
    if width_of(cells) == 1 and re.search("[A-Za-z]{4}", cells[0]):
        return False
    date = cell_at(cells, date_column)
    if not date:
        return any(map(is_number, cells)) and all(is_number(cell) for cell in cells if cell)
    if len(_LONG_WORD.findall(date)) > 1:
        return False
    if date[0].isdigit():
        return True
    return len(cells) > 1 and re.search(r"\d", date) is not None and is_number(cells[-1])


def _without_footer(sheet: Sheet, body: list[Row], date_column: int, is_date: IsDate) -> list[Row]:
    """The `body` without its footer, which is noted on the sheet.

    A footer begins with the first row, after the last dated one, that cannot be a row with a mistyped date.
    """

    def is_dated(cells: list[str]) -> bool:
        is_fact = cells[0].endswith(":")  # such as "Printed:, 2001-03-04"
        return is_date(cell_at(cells, date_column)) and not is_fact

    rows = [cells for _, cells in body]
    end = len(rows)
    while end > 1 and not is_dated(rows[end - 1]):
        end -= 1
    while end < len(rows) and _could_be_data(rows[end], date_column) and rows[end][0]:
        end += 1
    if end < len(rows):
        line, _ = body[end]
        sheet.note(f"skipped {counted(len(rows) - end, 'row')} as a footer, for there is no date.", line)
    return body[:end]


def _check_long_rows(sheet: Sheet, body: list[Row], width: int) -> None:
    """Refuses or notes the rows that have something beyond the first `width` cells, which have headings.

    An extra number may be half of one that a comma split. Extra words, and a workbook's stray cells, are remarks.
    """
    lines = []
    for line, cells in body:
        if not any(cells[width:]):
            continue
        first_extra = next(filter(None, cells[width:]))
        if sheet.separator and is_number(first_extra):
            raise sheet.error(
                line,
                f"{width_of(cells)} values under {width} headings. Remove the extra value or give it a "
                "heading; a number written with a comma needs quotes.",
            )
        lines.append(line)
    if lines:
        sheet.note(f"cells beyond the last heading are left out, in {counted(len(lines), 'row')}.", lines[0])


def _note_short_rows(sheet: Sheet, body: list[Row], width: int) -> None:
    """Notes the rows of a text that have fewer than `width` cells. In a workbook, such rows are normal."""
    lines = [line for line, cells in body if len(cells) < width]
    if sheet.separator and lines:
        sheet.note(
            f"{counted(len(lines), 'row')} with fewer values than headings, from line {lines[0]}; "
            "the last columns are taken as missing there."
        )

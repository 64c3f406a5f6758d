"""Rows to a table of cells: finds the heading row and the dated rows."""

import re
from dataclasses import dataclass, replace

from hydrorun.core.errors import InputError
from hydrorun.core.wording import counted
from hydrorun.stations.cells.numbers import BadCell, is_number
from hydrorun.stations.columns import known_unit, suggests
from hydrorun.stations.parsing.extra_heading import without_extra_heading
from hydrorun.stations.parsing.no_dates import without_dates
from hydrorun.stations.parsing.rows import SAMPLE_ROWS, IsDate, Row, Sheet, cell_at, is_comment, width_of

_LONGEST_PREAMBLE = 200


@dataclass(frozen=True)
class Table:
    file: str
    headings: list[str]
    units: list[str]
    lines: list[int]
    columns: list[tuple[str, ...]]
    preamble: str
    """What stands above the data."""

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.file}, line {self.lines[row]}: {problem}")

    def refusal(self, bad: BadCell) -> InputError:
        return self.error(bad.row, bad.problem).advising(bad.settings)

    def select(self, rows: list[int]) -> "Table":
        columns = [tuple(column[row] for row in rows) for column in self.columns]
        return replace(self, lines=[self.lines[row] for row in rows], columns=columns)


def read_table(sheet: Sheet, is_date: IsDate) -> Table:
    rows = sheet.rows
    position, dated = _dated_rows(rows, is_date)
    if not dated:
        raise without_dates(sheet)
    first = _past_preamble(sheet, position, dated)
    headings, units, first = _headings(rows, first, position, first > dated[0])
    body = [row for row in rows[first:] if not is_comment(row[1]) and row[1] not in (headings, units)]
    end = _end_of_data(body, position, is_date)
    if end < len(body):
        sheet.note(f"skipped {counted(len(body) - end, 'row')} as a footer, for there is no date.", body[end][0])
    body = body[:end]
    as_written = headings
    if not headings:
        headings = [""] * max(width_of(cells) for _, cells in body)
    headings = without_extra_heading(sheet, headings, body, position)
    _check_widths(sheet, body, headings)
    width = len(headings)
    cells = (row if len(row) == width else (row + [""] * width)[:width] for _, row in body)
    return Table(
        sheet.file,
        [heading or f"column{i + 1}" for i, heading in enumerate(headings)],
        (units + [""] * width)[:width],
        [line for line, _ in body],
        list(zip(*cells, strict=True)),
        "\n".join(" ".join(cells) for _, cells in rows[:first] if cells is not as_written),
    )


def _dated_rows(rows: list[Row], is_date: IsDate) -> tuple[int, list[int]]:
    """The column that most often holds a date, and the first rows that have one there."""
    sample = [cells if len(cells) > 1 and not is_comment(cells) else [] for _, cells in rows[:SAMPLE_ROWS]]
    dated: dict[int, list[int]] = {}
    for row, cells in enumerate(sample):
        for position, cell in enumerate(cells[:50]):
            if is_date(cell):
                dated.setdefault(position, []).append(row)
    if not dated:
        return 0, []
    position = max(sorted(dated), key=lambda position: len(dated[position]))
    return position, dated[position]


def _past_preamble(sheet: Sheet, position: int, dated: list[int]) -> int:
    """The first row of data. A few dated rows that lines of text cut off from the rest are facts about the station."""
    rows, known = sheet.rows, set(dated)

    def is_text(row: int) -> bool:
        return row not in known and not is_comment(rows[row][1]) and not _could_be_data(rows[row][1], position)

    starts = [row for row in dated[1:] if row < _LONGEST_PREAMBLE and is_text(row - 1)]
    for start in reversed(starts):
        before = dated.index(start)
        seen = [cells for _, cells in rows[: dated[0]]]
        texts = [row for row in range(dated[0], start) if is_text(row) and rows[row][1] not in seen]
        renamed = suggests(cell_at(rows[start - 1][1], position), "date") and start - 1 in texts
        if before <= 20 and 2 * before <= len(dated) - before and (len(texts) > 1 or renamed):
            sheet.note(f"the data start here. The {counted(before, 'dated row')} above are a preamble.", rows[start][0])
            return start
    return dated[0]


def _headings(rows: list[Row], first: int, position: int, after_preamble: bool) -> tuple[list[str], list[str], int]:
    """The heading row and the unit row above the data, each possibly empty, and where the data start.

    Rows of numbers just above the first readable date count as data, so that a mistyped first date is
    reported and never taken for a title.
    """

    def cell(row: int) -> str:
        return cell_at(rows[row][1], position)

    while first and any(map(is_number, rows[first - 1][1])) and not is_comment(rows[first - 1][1]):
        if suggests(cell(first - 1), "date") or (cell(first - 1) and not re.search(r"\d", cell(first - 1))):
            break
        if first == 1 and not cell(0):
            break
        first -= 1
    width = width_of(rows[first][1])
    above = [cells for _, cells in rows[:first] if len(cells) >= max(width, 2) and not _is_fact(cells, position)]
    above = [cells for cells in above if not all(re.fullmatch(r"[-=_+]{2,}|", each) for each in cells)]
    units = above.pop() if len(above) > 1 and _is_unit_row(above[-1], above[-2]) else []
    named = [cells for cells in above if not is_comment(cells)]
    named = named or [cells for cells in above if any(map(_names_a_column, cells[1:])) or suggests(cells[0], "date")]
    if not named:
        # Headings narrower than the rows are still the headings: the extra cells are reported.
        named = [cells for _, cells in rows[:first] if len(cells) > 1 and not is_comment(cells)]
        named = [
            cells for cells in named if suggests(cell_at(cells, position), "date") and not _is_fact(cells, position)
        ]
    headings = named[-1] if named else []
    dated = suggests(cell_at(headings, position), "date")
    if not dated and (after_preamble or width_of(headings) < 2 <= position + width_of(headings)):
        headings = headings if headings is rows[first - 1][1] and after_preamble else []
    if headings and is_comment(headings):
        headings[0] = headings[0].lstrip("#%/ ")
        headings = headings[1:] if not headings[0] and len(headings) > len(rows[first][1]) else headings
    return headings, units, first


def _names_a_column(cell: str) -> bool:
    return len(cell) < 40 and any(suggests(cell, kind) for kind in ("date", "flow", "rain"))


def _is_fact(cells: list[str], position: int) -> bool:
    """Such as "Station:; Mire Beck", or "Catchment area; 130"."""
    label = next(filter(None, cells))
    names_date = suggests(cell_at(cells, position), "date")
    return (label.endswith(":") or any(map(is_number, cells))) and not (names_date and not label.endswith(":"))


def _is_unit_row(cells: list[str], before: list[str]) -> bool:
    """Whether a row is a second line of headings, under the row that names the columns."""

    def names_columns(row: list[str]) -> bool:
        return any(suggests(cell, "date") or suggests(cell, "flow") for cell in row)

    if width_of(before) < width_of(cells):
        return False
    return any(map(known_unit, cells)) or (names_columns(before) and not names_columns(cells))


def _could_be_data(cells: list[str], position: int) -> bool:
    date = cell_at(cells, position)
    if width_of(cells) == 1 and re.search("[A-Za-z]{4}", cells[0]):
        return False
    if not date:
        return any(map(is_number, cells)) and all(is_number(cell) for cell in cells if cell)
    if len(re.findall(r"[^\W\d]{4,}", date)) > 1:
        return False
    return date[0].isdigit() or (len(cells) > 1 and re.search(r"\d", date) is not None and is_number(cells[-1]))


def _end_of_data(body: list[Row], position: int, is_date: IsDate) -> int:
    """A footer begins with the first row, after the last dated one, that cannot be a row with a mistyped date."""
    end = len(body)
    while end > 1 and not (is_date(cell_at(body[end - 1][1], position)) and not body[end - 1][1][0].endswith(":")):
        end -= 1
    while end < len(body) and _could_be_data(body[end][1], position) and body[end][1][0]:
        end += 1
    return end


def _check_widths(sheet: Sheet, body: list[Row], headings: list[str]) -> None:
    """An extra number may be half of one that a comma split. Extra words, and a workbook's stray cells, are remarks."""
    remarks = []
    for line, cells in body:
        if len(cells) > len(headings) and width_of(cells) > len(headings):
            if sheet.separator and is_number(next(filter(None, cells[len(headings) :]))):
                raise sheet.error(
                    line,
                    f"{width_of(cells)} values under {len(headings)} headings. Remove the extra value or give it a "
                    "heading; a number written with a comma needs quotes.",
                )
            remarks.append(line)
    if remarks:
        sheet.note(f"cells beyond the last heading are left out, in {counted(len(remarks), 'row')}.", remarks[0])
    width = width_of(headings) if any(headings) else 0
    if sheet.separator and (short := [line for line, cells in body if len(cells) < width]):
        sheet.note(
            f"{counted(len(short), 'row')} with fewer values than headings, from line {short[0]}; "
            "the last columns are taken as missing there."
        )

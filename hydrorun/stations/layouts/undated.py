"""A matrix without dates, whose step and first date the spec gives."""

import re
from itertools import pairwise
from statistics import mode

import numpy as np
import pandas as pd

from hydrorun.core.errors import InputError, SpecError
from hydrorun.core.wording import counted
from hydrorun.spec.data import FileSpec
from hydrorun.stations.cells.calendars import GREGORIAN
from hydrorun.stations.cells.numbers import is_gap, is_number
from hydrorun.stations.layouts.parts import as_remark, year_of
from hydrorun.stations.parsing.rows import SAMPLE_ROWS, Row, Sheet, is_comment, width_of
from hydrorun.stations.step import Step, iso

_FOLDED = {"monthly": ("year", (12,)), "hourly": ("day", (24,)), "daily": ("month or year", (31, 365, 366))}
"""By step: what a row may stand for, if it has so many values."""
_LONG_ROW = 40
"""A lone row with more values than this is a series that was written across."""
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?")
_EMPTY_LINE = "this line is empty. If its step is missing, write NaN for each value; else remove it."


def _is_data(cells: list[str]) -> bool:
    """Whether a row holds nothing but numbers and marks of a missing value."""
    return not is_comment(cells) and all(is_number(cell) or is_gap(cell) for cell in cells)


def add_dates(sheet: Sheet, spec: FileSpec, start: str | None) -> None:
    """Put a date before each row of a matrix without dates, from `start` on at the spec's step.

    Every line from the first of numbers to the last is a step, so one that is passed over would shift the rest.
    """
    assert spec.step
    step = Step.parse(spec.step)
    data = [i for i, (_, cells) in enumerate(sheet.rows) if _is_data(cells)]
    if not data:
        return
    _require_one_matrix(sheet, [sheet.rows[i] for i in data])
    if start is None:
        error = SpecError("data.start", f"{sheet.file} has no dates. Set this key to the date of its first row.")
        raise error.advising({f"{sheet.key}.step": spec.step, "data.start": "1994-01-01"})
    first, stop = _extent(sheet.rows, data)
    above, rows, below = sheet.rows[:first], sheet.rows[first:stop], sheet.rows[stop:]
    if below:
        sheet.note(f"skipped {counted(len(below), 'row')} as a footer.", below[0][0])
    headings = _headings_above(sheet, above, rows)
    rows = _one_row_a_step(sheet, rows, headings, spec.decimal)
    names = _column_names(headings, width=max(len(cells) for _, cells in rows))
    _require_unfolded(sheet, step, max(width_of(cells) for _, cells in rows), names)
    times = step.grid(pd.Period(start).start_time, len(rows))
    dates = np.datetime_as_string(times, "s").tolist()
    dated = [(line, [date, *cells]) for (line, cells), date in zip(rows, dates, strict=True)]
    sheet.rows = [*map(as_remark, above), (rows[0][0], ["date", *names]), *dated]
    sheet.calendar = GREGORIAN
    span = f"{iso(times[0])} to {iso(times[-1])}"
    sheet.note(f"it has no dates. Its {counted(len(rows), 'row')} are taken as {step.name}, {span}.")


def _require_one_matrix(sheet: Sheet, rows: list[Row]) -> None:
    """Refuse rows of numbers that blanks split into unequal widths, or that open with a row of successive years."""
    if sheet.separator == " ":
        usual = mode(len(cells) for _, cells in rows)
        for line, cells in rows:
            if len(cells) != usual:
                problem = f"{counted(len(cells), 'value')}, where most rows have {usual}."
                raise sheet.error(line, f"{problem} Remove the line, or complete it with NaN.")
    line, cells = rows[0]
    if len(rows) > 2 and _are_successive_years(cells):
        raise sheet.error(
            line,
            "these are successive years, so each column may be a year. Put all the values in one column, in order.",
        )


def _extent(rows: list[Row], data: list[int]) -> tuple[int, int]:
    """The start and the stop of the matrix among `rows`, of which those at `data` hold only numbers.

    It takes in mistyped rows at either end, and leaves out a first row that numbers the columns.
    """
    is_numbered = len(data) > 2 and _numbers_the_columns(rows[data[0]][1])
    first = data[0] + 1 if is_numbered else data[0]
    width = len(rows[first][1])
    while not is_numbered and first > 0 and _is_mistyped(rows[first - 1][1], width):
        first -= 1
    stop = data[-1] + 1
    while stop < len(rows) and _is_mistyped(rows[stop][1], width):
        stop += 1
    return first, stop


def _headings_above(sheet: Sheet, above: list[Row], rows: list[Row]) -> list[str]:
    """The last row `above` the matrix; none if that is a comment.

    An empty line between the headings, or the top of the file, and the `rows` is refused, for it may be a step.
    """
    line, headings = above[-1] if above else (0, [])
    if headings and is_comment(headings):
        return []
    if rows[0][0] - line > _spacing(rows):
        raise sheet.error(line + 1, _EMPTY_LINE)
    return headings


def _one_row_a_step(sheet: Sheet, rows: list[Row], headings: list[str], decimal: str | None) -> list[Row]:
    """The matrix with a row for every step: a lone long row is turned down, and empty lines become rows."""
    line, cells = rows[0]
    if len(rows) == 1 and len(cells) > _LONG_ROW:
        return [(line, [cell]) for cell in cells]
    return _with_empty_lines(sheet, _with_decimal_commas(sheet, rows, headings, decimal))


def _column_names(headings: list[str], width: int) -> list[str]:
    """Names for a matrix of so many columns: the `headings` if they fit it, and else column1, column2 and so on."""
    if width == 1 and any(headings):
        return [" ".join(headings).strip()]
    if width_of(headings) == width:
        return headings
    return [f"column{i + 1}" for i in range(width)]


def _numbers_the_columns(cells: list[str]) -> bool:
    """Whether a row is 0, 1, 2 and so on, as pandas heads a matrix."""
    named = [cell for cell in cells if cell]
    return len(named) > 1 and named == [str(i) for i in range(len(named))]


def _are_successive_years(cells: list[str]) -> bool:
    """Whether a row holds three or more years, each one after the last."""
    years = [year_of(cell) or 0 for cell in cells if cell]
    return len(years) > 2 and all(later - year == 1 for year, later in pairwise(years))


def refuse_times_alone(sheet: Sheet) -> None:
    """Refuse a sheet in which most of the first rows are a time of day and its values, without a date."""
    rows = sheet.rows[:SAMPLE_ROWS]
    timed = [line for line, (first, *rest) in rows if _CLOCK.fullmatch(first) and (not rest or _is_data(rest))]
    if 2 * len(timed) > len(rows):
        raise sheet.error(timed[0], "the rows have a time of day, but no date. Write the date before each time.")


def _is_mistyped(cells: list[str], width: int) -> bool:
    """Whether a row next to a matrix of this `width` is one of data after all, whose fault is then reported."""
    return len(cells) == width and cells[0][:1].isdigit() and not re.search(r"[^\W\d]{4}", cells[0])


def _with_decimal_commas(sheet: Sheet, rows: list[Row], headings: list[str], decimal: str | None) -> list[Row]:
    """The rows with 12,5 joined into one number, where the comma is a decimal mark and no separator.

    `decimal`, the spec's key, or the number of `headings` must settle that. If neither does, the file is refused.
    """
    is_ambiguous = all(len(cells) <= 2 and not any("." in cell for cell in cells) for _, cells in rows)
    if sheet.separator != "," or not is_ambiguous or len(headings) > 1 or decimal == ".":
        return rows
    if decimal is None and not headings:
        line, cells = max(rows, key=lambda row: len(row[1]))
        raise sheet.error(
            line,
            f"'{','.join(cells)}' could be one number or two. Set {sheet.key}.decimal to ',' for one, or '.' for two.",
        ).advising({f"{sheet.key}.decimal": ","})
    sheet.separator = ";"
    sheet.decimal = ","
    return [(line, [",".join(cells)]) for line, cells in rows]


def _spacing(rows: list[Row]) -> int:
    """The fewest lines from one row to the next: 1, or 2 where every other line is empty."""
    return min((after - line for (line, _), (after, _) in pairwise(rows)), default=1)


def _with_empty_lines(sheet: Sheet, rows: list[Row]) -> list[Row]:
    """The rows without comments, and with an empty row for each empty line among them.

    An empty line is a missing step in a workbook or a single column, where a spreadsheet would write one so. Elsewhere
    it is refused.
    """
    spacing = _spacing(rows)
    result = rows[:1]
    empty_lines = []
    for (before, _), (line, cells) in pairwise(rows):
        for empty in range(before + spacing, line, spacing):
            empty_lines.append(empty)
            result.append((empty, [""]))
        if not is_comment(cells):
            result.append((line, cells))
    if empty_lines:
        if sheet.separator and any(len(cells) > 1 for _, cells in rows if not is_comment(cells)):
            raise sheet.error(empty_lines[0], _EMPTY_LINE)
        sheet.note(f"{counted(len(empty_lines), 'empty line')}, each taken as a missing step.", empty_lines[0])
    return result


def _require_unfolded(sheet: Sheet, step: Step, width: int, names: list[str]) -> None:
    """Refuse a matrix of unnamed columns whose `width` suggests that each row is a whole day, month or year."""
    period, widths = _FOLDED.get(step.key, ("", ()))
    if width in widths and all(each.startswith("column") for each in names):
        raise InputError(
            f"{sheet.file}: each row has {width} values, so it may be a whole {period}. If so, start each row with its "
            "year or date. If they are different series, add a first row that names them."
        )

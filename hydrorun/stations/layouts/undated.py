"""A matrix without dates, whose step and first date the spec gives."""

import re
from itertools import pairwise
from statistics import mode

import numpy as np
import pandas as pd

from hydrorun.core.errors import InputError, SpecError
from hydrorun.core.wording import counted
from hydrorun.spec.data import FileSpec
from hydrorun.stations.cells.numbers import is_gap, is_number
from hydrorun.stations.layouts.parts import year_of
from hydrorun.stations.parsing.rows import SAMPLE_ROWS, Row, Sheet, is_comment, width_of
from hydrorun.stations.step import Step, iso

_FOLDED = {"monthly": ("year", (12,)), "hourly": ("day", (24,)), "daily": ("month or year", (31, 365, 366))}
"""By step: what a row may stand for, if it has so many values."""
_LONG_ROW = 40
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?")
_EMPTY_LINE = "this line is empty. If its step is missing, write NaN for each value; else remove it."


def _is_data(cells: list[str]) -> bool:
    return not is_comment(cells) and all(is_number(cell) or is_gap(cell) for cell in cells)


def add_dates(sheet: Sheet, spec: FileSpec, start: str | None) -> None:
    """Every line from the first of numbers to the last is a step, so one that is passed over would shift the rest."""
    assert spec.step
    step, data = Step.parse(spec.step), [i for i, (_, cells) in enumerate(sheet.rows) if _is_data(cells)]
    if not data:
        return
    usual = mode(len(sheet.rows[i][1]) for i in data)
    if odd := [sheet.rows[i] for i in data if len(sheet.rows[i][1]) != usual and sheet.separator == " "]:
        problem = f"{counted(len(odd[0][1]), 'value')}, where most rows have {usual}."
        raise sheet.error(odd[0][0], f"{problem} Remove the line, or complete it with NaN.")
    if len(data) > 2 and _are_successive_years(sheet.rows[data[0]][1]):
        problem = (
            "these are successive years, so each column may be a year. Put all the values in one column, in order."
        )
        raise sheet.error(sheet.rows[data[0]][0], problem)
    if start is None:
        error = SpecError("data.start", f"{sheet.file} has no dates. Set this key to the date of its first row.")
        raise error.advising({f"{sheet.key}.step": spec.step, "data.start": "1994-01-01"})
    first = data[0] + (_numbers_the_columns(sheet.rows[data[0]][1]) and len(data) > 2)
    last, width = data[-1], len(sheet.rows[first][1])
    while first == data[0] > 0 and _is_mistyped(sheet.rows[first - 1][1], width):
        first = data[0] = first - 1
    while last + 1 < len(sheet.rows) and _is_mistyped(sheet.rows[last + 1][1], width):
        last += 1
    above, rows = sheet.rows[:first], sheet.rows[first : last + 1]
    if below := sheet.rows[last + 1 :]:
        sheet.note(f"skipped {counted(len(below), 'row')} as a footer.", below[0][0])
    headings = above[-1][1] if above and not is_comment(above[-1][1]) else []
    before = above[-1][0] if above else 0
    if (headings or not above) and rows[0][0] - before > _spacing(rows):
        raise sheet.error(before + 1, _EMPTY_LINE)
    if len(rows) == 1 and len(rows[0][1]) > _LONG_ROW:
        rows = [(rows[0][0], [cell]) for cell in rows[0][1]]
    else:
        rows = _with_empty_lines(sheet, _with_decimal_commas(sheet, rows, headings, spec.decimal))
    width = max(len(cells) for _, cells in rows)
    headings = [" ".join(headings).strip()] if width == 1 else headings if width_of(headings) == width else []
    _require_unfolded(sheet, step, max(width_of(cells) for _, cells in rows), headings)
    times = step.grid(pd.Period(start).start_time, len(rows))
    remarks = [(line, ["# " + " ".join(cells)]) for line, cells in above]
    dated = [
        (line, [time, *cells])
        for (line, cells), time in zip(rows, np.datetime_as_string(times, "s").tolist(), strict=True)
    ]
    sheet.rows = [
        *remarks,
        (rows[0][0], ["date", *(headings if any(headings) else (f"column{i + 1}" for i in range(width)))]),
        *dated,
    ]
    span = f"{iso(times[0])} to {iso(times[-1])}"
    sheet.note(f"it has no dates. Its {counted(len(rows), 'row')} are taken as {step.name}, {span}.")


def _numbers_the_columns(cells: list[str]) -> bool:
    """As pandas heads a matrix: 0, 1, 2."""
    named = [cell for cell in cells if cell]
    return len(named) > 1 and named == [str(i) for i in range(len(named))]


def _are_successive_years(cells: list[str]) -> bool:
    years = [year_of(cell) or 0 for cell in cells if cell]
    return len(years) > 2 and all(later - year == 1 for year, later in pairwise(years))


def refuse_times_alone(sheet: Sheet) -> None:
    timed = [line for line, cells in sheet.rows[:SAMPLE_ROWS] if _CLOCK.fullmatch(cells[0]) and _is_data(cells[1:])]
    if 2 * len(timed) > len(sheet.rows[:SAMPLE_ROWS]):
        raise sheet.error(timed[0], "the rows have a time of day, but no date. Write the date before each time.")


def _is_mistyped(cells: list[str], width: int) -> bool:
    """Whether a row at either end is one of data after all, whose fault is then reported."""
    return len(cells) == width and cells[0][:1].isdigit() and not re.search(r"[^\W\d]{4}", cells[0])


def _with_decimal_commas(sheet: Sheet, rows: list[Row], headings: list[str], decimal: str | None) -> list[Row]:
    """12,5 is one number or two."""
    is_open = all(len(cells) <= 2 and not any("." in cell for cell in cells) for _, cells in rows)
    if sheet.separator != "," or not is_open or len(headings) > 1 or decimal == ".":
        return rows
    if decimal is None and not headings:
        line, cells = max(rows, key=lambda row: len(row[1]))
        raise sheet.error(
            line,
            f"'{','.join(cells)}' could be one number or two. Set {sheet.key}.decimal to ',' for one, or '.' for two.",
        ).advising({f"{sheet.key}.decimal": ","})
    sheet.separator, sheet.decimal = ";", ","
    return [(line, [",".join(cells)]) for line, cells in rows]


def _spacing(rows: list[Row]) -> int:
    """2 where every other line is empty."""
    return min((after - line for (line, _), (after, _) in pairwise(rows)), default=1)


def _with_empty_lines(sheet: Sheet, rows: list[Row]) -> list[Row]:
    """Without the comments. An empty line is a missing step, where a spreadsheet would write one so."""
    spacing = _spacing(rows)
    is_gap_line = not sheet.separator or all(len(cells) == 1 for _, cells in rows if not is_comment(cells))
    result, empty = rows[:1], list[int]()
    for (before, _), (line, cells) in pairwise(rows):
        empty += (lines := range(before + spacing, line, spacing))
        result += [(each, [""]) for each in lines] + [(line, cells)] * (not is_comment(cells))
    if empty and not is_gap_line:
        raise sheet.error(empty[0], _EMPTY_LINE)
    if empty:
        sheet.note(f"{counted(len(empty), 'empty line')}, each taken as a missing step.", empty[0])
    return result


def _require_unfolded(sheet: Sheet, step: Step, width: int, headings: list[str]) -> None:
    period, widths = _FOLDED.get(step.key, ("", ()))
    if width in widths and all(each.startswith("column") for each in headings):
        raise InputError(
            f"{sheet.file}: each row has {width} values, so it may be a whole {period}. If so, start each row with its "
            "year or date. If they are different series, add a first row that names them."
        )

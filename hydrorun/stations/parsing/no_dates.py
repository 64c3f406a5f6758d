"""What to advise for a file in which no dates were found."""

import pandas as pd

from hydrorun.core.errors import InputError
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.columns import suggests
from hydrorun.stations.parsing.rows import SAMPLE_ROWS, Sheet, cell_at

_RARE_FORMATS = ("%d%m%Y", "%m%d%Y", "%y%m%d", "%d%m%y", "%m%d%y", "%Y.%m", "%m.%Y", "%Y-%j", "%Y/%d/%m", "%YM%m")
"""Ways to write dates that are too like other numbers to be read unasked."""
_RARE_HOURS = ("%d%m%Y%H", "%m%d%Y%H", "%Y%j%H", "%Y%m%d.%H", "%y%m%d%H", "%y%m%d%H%M", "%Y%j%H%M")
"""The same with an hour. Of several that fit, the one whose times lie closest together is meant."""
_LEAST_ROWS = 10
"""How many cells must fit a rare format before it is advised."""
_FIRST_COLUMNS = 3
"""How many columns, from the left, are searched for dates in a rare format."""
_LAST_ROWS = 50
"""How many rows of numbers, from the end of the sample, must be free of anything that could be a date."""


def without_dates(sheet: Sheet) -> InputError:
    """The error for a sheet in which no dates were found, with the advice that best suits its rows."""
    key = sheet.key
    rows = [cells for _, cells in sheet.rows[:SAMPLE_ROWS]]
    no_row = f"no row of this {sheet.format} file" if sheet.format else "no row"
    fault = f"{sheet.file}: {no_row} has a date beside a value."
    if form := _format_that_fits(rows):
        error = InputError(f"{fault} Its dates seem to be written as '{form}'. If so, set {key}.date_format to that.")
        return error.advising({f"{key}.date_format": form})
    if _seems_undated(rows):
        return InputError(
            f"{fault} If it has a row for each step and no dates, set {key}.step to that step, and data.start to the "
            "date of the first row."
        ).advising({f"{key}.step": "daily", "data.start": "1994-01-01"})
    return InputError(
        f"{fault} Give the dates in one column, as 1987-03-04, or in columns headed year, month and day. For another "
        f"spelling set {key}.date_format, such as '%d%m%Y'. For a file without dates, set {key}.step and data.start."
    )


def _format_that_fits(rows: list[list[str]]) -> str | None:
    """A rare date format under which a column near the left holds times in rising order; None if there is none."""
    for column in range(_FIRST_COLUMNS):
        cells = [cell_at(row, column) for row in rows if len(row) > 1]
        cells = [cell for cell in cells if cell[:1].isdigit()]
        if len(cells) < _LEAST_ROWS:
            continue
        if form := next((form for form in _RARE_FORMATS if _span(form, cells)), None):
            return form
        if spans := {form: span for form in _RARE_HOURS if (span := _span(form, cells))}:
            return min(spans, key=lambda form: spans[form])
    return None


def _span(form: str, cells: list[str]) -> pd.Timedelta | None:
    """The time from the first cell to the last, if they rise and are written just as this format has them; else None.

    The hour 24 is passed over.
    """
    if "%H" in form:
        cells = [cell for cell in cells if not cell.endswith("2400" if "%M" in form else "24")] or cells
    times = pd.to_datetime(cells, format=form, errors="coerce")
    fits = times.is_monotonic_increasing and times.is_unique and times.strftime(form).tolist() == cells
    return times[-1] - times[0] if fits else None


def _seems_undated(rows: list[list[str]]) -> bool:
    """Whether the rows of data hold only numbers and plain words, and the first row has no heading for dates."""
    data = [cells for cells in rows if any(map(is_number, cells))]
    if not data or any(suggests(cell, "date") for cell in rows[0]):
        return False
    return all(is_number(cell) or cell.isalpha() or not cell for cells in data[-_LAST_ROWS:] for cell in cells)

"""What to advise for a file in which no dates were found."""

import pandas as pd

from hydrorun.core.errors import InputError
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.columns import suggests
from hydrorun.stations.parsing.rows import SAMPLE_ROWS, Sheet, cell_at

_RARE_FORMATS = ("%d%m%Y", "%m%d%Y", "%y%m%d", "%d%m%y", "%m%d%y", "%Y.%m", "%m.%Y", "%Y-%j", "%Y/%d/%m", "%YM%m")
_LEAST_ROWS = 10


def _format_that_fits(rows: list[list[str]]) -> str | None:
    """One under which a column near the left holds times in rising order."""
    for column in range(3):
        cells = [cell for cells in rows if len(cells) > 1 and (cell := cell_at(cells, column))[:1].isdigit()]
        for form in _RARE_FORMATS if len(cells) >= _LEAST_ROWS else ():
            times = pd.to_datetime(cells, format=form, errors="coerce")
            if times.is_monotonic_increasing and times.is_unique and times.strftime(form).tolist() == cells:
                return form
    return None


def without_dates(sheet: Sheet) -> InputError:
    key, rows = sheet.key, [cells for _, cells in sheet.rows[:SAMPLE_ROWS]]
    fault = f"{sheet.file}: no row {f'of this {sheet.format} file ' * bool(sheet.format)}has a date beside a value."
    if form := _format_that_fits(rows):
        error = InputError(f"{fault} Its dates seem to be written as '{form}'. If so, set {key}.date_format to that.")
        return error.advising({f"{key}.date_format": form})
    data = [cells for cells in rows if any(map(is_number, cells))]
    is_numbers = all(is_number(cell) or cell.isalpha() or not cell for cells in data[-50:] for cell in cells)
    if data and is_numbers and not any(suggests(cell, "date") for cell in rows[0]):
        return InputError(
            f"{fault} If it has a row for each step and no dates, set {key}.step to that step, and data.start to the "
            "date of the first row."
        ).advising({f"{key}.step": "daily", "data.start": "1994-01-01"})
    return InputError(
        f"{fault} Give the dates in one column, as 1987-03-04, or in columns headed year, month and day. For another "
        f"spelling set {key}.date_format, such as '%d%m%Y'. For a file without dates, set {key}.step and data.start."
    )

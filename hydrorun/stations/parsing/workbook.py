"""A workbook to rows of cells: xlsx, xls, xlsb or ods."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from hydrorun.core.errors import InputError, SpecError
from hydrorun.core.wording import did_you_mean, listed
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.parsing.archive import ZIP
from hydrorun.stations.parsing.rows import MAX_COLUMNS, Row, Sheet, width_of

_MOST_ROWS = 1_048_576
"""Excel's own limit."""
_LEAST_SHARE = 0.1
"""A sheet with under this share of the fullest one's rows of numbers is not a rival to it."""
_HALF_SECOND = timedelta(seconds=0.5)
"""Added to a time before its fraction is dropped, to round it: a workbook may keep 06:00 as 05:59:59.999."""

Values = Iterable[Sequence[Any]]
"""The rows of a sheet, as a library gives them."""


class _Book(NamedTuple):
    """An open workbook."""

    titles: list[str]
    values: Callable[[str], Values]
    """Gives the rows of the sheet with a title."""


def read_workbook(content: bytes, name: str | None, file: str, key: str) -> Sheet:
    """The sheet of a workbook that has this `name` or number; with none given, the only one that holds data.

    `file` is the workbook's name and `key` the spec's section, for messages.
    """
    sheets = _read_sheets(content, name, file, key)
    title, others = _title_with_data(sheets, file, key)
    sheet = Sheet(file, key, sheets[title], separator="")
    if len(sheets) > 1:
        sheet.note(f"reading the sheet '{title}'. For {listed(others, 'or') or 'another'}, set {key}.sheet.")
    return sheet


def _read_sheets(content: bytes, name: str | None, file: str, key: str) -> dict[str, list[Row]]:
    """The rows of each sheet of a workbook by its title; with a `name`, of that sheet alone."""
    try:
        with warnings.catch_warnings(action="ignore"):
            book = _open_xlsx(content) if _is_xlsx(content) else _open_other(content)
            titles = [_title_named(name, book.titles, file, key)] if name else book.titles
            return {title: list(_rows(book.values(title), file)) for title in titles}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # a damaged workbook fails in any way, and calamine's failures are no `Exception`
        raise InputError(
            f"{file}: this workbook is damaged or protected, or is another kind of document. Save the table as CSV."
        ) from None


def _is_xlsx(content: bytes) -> bool:
    """Whether a workbook is an xlsx file, and not xls, xlsb or ods."""
    return content.startswith(ZIP) and "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(content)).namelist()


def _open_xlsx(content: bytes) -> _Book:
    """Opens an xlsx file with openpyxl, which reads row by row, so a stray cell far from the table costs no memory."""
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)

    def values(title: str) -> Values:
        sheet: Any = book[title]
        sheet.reset_dimensions()  # the size that a file declares is often wrong
        yield from sheet.iter_rows(values_only=True)

    return _Book([sheet.title for sheet in book.worksheets], values)


def _open_other(content: bytes) -> _Book:
    """Opens an xls, xlsb or ods file with calamine."""
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return _Book(book.sheet_names, lambda title: book.get_sheet_by_name(title).to_python(skip_empty_area=False))


def _title_named(name: str, titles: list[str], file: str, key: str) -> str:
    """The one of a workbook's `titles` that a user's `name` means: by its spelling in any case, or by its number."""
    for title in titles:
        if title.strip().casefold() == name.strip().casefold():
            return title
    if name.isdecimal() and 1 <= int(name) <= len(titles):
        return titles[int(name) - 1]
    raise SpecError(
        f"{key}.sheet", f"{file} has no sheet '{name}'.{did_you_mean(name, titles)} Use {listed(titles, 'or')}."
    )


def _title_with_data(sheets: dict[str, list[Row]], file: str, key: str) -> tuple[str, list[str]]:
    """The title of the only sheet that has many rows with numbers, and the titles of those that have a few.

    Refuses a workbook with no such sheet, or with several.
    """
    counts = {title: _count_rows_with_numbers(rows) for title, rows in sheets.items()}
    full = [title for title, count in counts.items() if count and count >= _LEAST_SHARE * max(counts.values())]
    if not full:
        raise InputError(f"{file}: no sheet holds numbers. If they come from formulas, open the file and save it.")
    short = [title for title, count in counts.items() if count > 1 and title not in full]
    if len(full) > 1:
        choices = listed([*full, *short], "or")
        error = SpecError(f"{key}.sheet", f"{file} has data on several sheets. Set this key to {choices}.")
        raise error.advising({f"{key}.sheet": full[0]})
    return full[0], short


def _count_rows_with_numbers(rows: list[Row]) -> int:
    return sum(any(map(is_number, cells)) for _, cells in rows)


def _rows(table: Values, file: str) -> Iterator[Row]:
    """The rows of a sheet that are not empty, as text. Each is as wide as the widest so far."""
    width = 0
    for line, values in enumerate(table, start=1):
        if line > _MOST_ROWS:
            raise InputError(f"{file}: more rows than a workbook can have. Save the table as CSV.")
        cells = [_cell_text(value) for value in values]
        used = width_of(cells)
        if used > MAX_COLUMNS:
            raise InputError(f"{file}, line {line}: more than {MAX_COLUMNS:,} columns. Remove the stray cells.")
        if used:
            width = max(width, used)
            yield line, (cells + [""] * width)[:width]


def _cell_text(value: Any) -> str:
    """A cell's stored value as text, whatever format the workbook shows it in. Times are in ISO form, to the second."""
    if value is None:
        return ""
    if isinstance(value, datetime):
        return (value + _HALF_SECOND).isoformat(timespec="seconds")
    if isinstance(value, date):
        return f"{value.isoformat()}T00:00:00"
    if isinstance(value, timedelta):  # a time of day such as 24:00
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        hours, minutes = divmod(minutes, 60)
        return f"{hours:02}:{minutes:02}:{seconds:02}"
    if isinstance(value, time):
        return f"{datetime.combine(datetime.min, value) + _HALF_SECOND:%H:%M:%S}"
    if isinstance(value, float):
        return number_text(value)
    return " ".join(str(value).split())


def number_text(value: float) -> str:
    """A number as text that cannot be mistaken for one in the thousands: 1.2340 for 1.234, and 12 for 12.0."""
    if value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    text = repr(value)
    _, _, decimals = text.partition(".")
    return f"{text}0" if len(decimals) == 3 else text

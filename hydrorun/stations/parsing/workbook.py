"""A workbook to rows of cells: xlsx, xls, xlsb or ods."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from hydrorun.core.errors import InputError, SpecError
from hydrorun.core.wording import did_you_mean, listed
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.parsing.archive import ZIP
from hydrorun.stations.parsing.rows import MAX_COLUMNS, Row, Sheet, width_of

_MOST_ROWS = 1_048_576
_LEAST_SHARE = 0.1
"""A sheet with under this share of the fullest one's rows of numbers is not a rival to it."""

Values = Iterable[Sequence[Any]]
Book = tuple[list[str], Callable[[str], Values]]
"""The titles of the sheets, and what gives the values of one."""


def _open_xlsx(content: bytes) -> Book:
    """openpyxl reads row by row, so a stray cell far from the table costs no memory."""
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)

    def values(title: str) -> Values:
        sheet: Any = book[title]
        sheet.reset_dimensions()  # the size that a file declares is often wrong
        yield from sheet.iter_rows(values_only=True)

    return [sheet.title for sheet in book.worksheets], values


def _open_other(content: bytes) -> Book:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return book.sheet_names, lambda title: book.get_sheet_by_name(title).to_python(skip_empty_area=False)


def _is_xlsx(content: bytes) -> bool:
    return content.startswith(ZIP) and "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(content)).namelist()


def read_workbook(content: bytes, name: str | None, file: str, key: str) -> Sheet:
    try:
        with warnings.catch_warnings(action="ignore"):
            titles, values = (_open_xlsx if _is_xlsx(content) else _open_other)(content)
            wanted = [_named(name, titles, file, key)] if name else titles
            sheets = {title: list(_rows(values(title), file)) for title in wanted}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # a damaged workbook fails in any way, and calamine's failures are no `Exception`
        raise InputError(
            f"{file}: this workbook is damaged or protected, or is another kind of document. Save the table as CSV."
        ) from None
    counts = {title: sum(any(map(is_number, cells)) for _, cells in rows) for title, rows in sheets.items()}
    full = [title for title, count in counts.items() if count and count >= _LEAST_SHARE * max(counts.values())]
    if not full:
        raise InputError(f"{file}: no sheet holds numbers. If they come from formulas, open the file and save it.")
    if len(full) > 1:
        error = SpecError(f"{key}.sheet", f"{file} has data on several sheets. Set this key to {listed(full, 'or')}.")
        raise error.advising({f"{key}.sheet": full[0]})
    sheet = Sheet(file, key, sheets[full[0]], "")
    if len(sheets) > 1:
        sheet.note(f"reading the sheet '{full[0]}'. For another, set {key}.sheet.")
    return sheet


def _named(name: str, titles: list[str], file: str, key: str) -> str:
    if found := [title for title in titles if title.strip().casefold() == name.strip().casefold()]:
        return found[0]
    if name.isdecimal() and 1 <= int(name) <= len(titles):
        return titles[int(name) - 1]
    raise SpecError(
        f"{key}.sheet", f"{file} has no sheet '{name}'.{did_you_mean(name, titles)} Use {listed(titles, 'or')}."
    )


def _rows(table: Values, file: str) -> Iterator[Row]:
    width = 0
    for line, values in enumerate(table, start=1):
        if line > _MOST_ROWS:
            raise InputError(f"{file}: more rows than a workbook can have. Save the table as CSV.")
        cells = [_text(value) for value in values]
        if used := width_of(cells):
            if used > MAX_COLUMNS:
                raise InputError(f"{file}, line {line}: more than {MAX_COLUMNS:,} columns. Remove the stray cells.")
            width = max(width, used)
            yield line, (cells + [""] * width)[:width]


def _text(value: Any) -> str:
    if isinstance(value, datetime):
        return (value + timedelta(seconds=0.5)).isoformat(timespec="seconds")
    if isinstance(value, date):
        return f"{value.isoformat()}T00:00:00"
    if isinstance(value, timedelta):  # a time of day such as 24:00
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return "{:02}:{:02}:{:02}".format(*divmod(minutes, 60), seconds)
    if isinstance(value, time):
        return f"{datetime.combine(datetime.min, value) + timedelta(seconds=0.5):%H:%M:%S}"
    if isinstance(value, float):
        return number_text(value)
    return "" if value is None else " ".join(str(value).split())


def number_text(value: float) -> str:
    """So written that it cannot be mistaken for a number in the thousands."""
    text = str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)
    return text + "0" * (text[-4:-3] == "." and "e" not in text)

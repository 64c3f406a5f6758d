"""An xlsx workbook to rows of cells."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any

from hydrorun.spec.errors import InputError, SpecError, did_you_mean, listed
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.parsing.rows import MAX_COLUMNS, Row, Sheet, width_of
from hydrorun.stations.parsing.text import MAX_BYTES

ZIP = b"PK\x03\x04"
_MOST_ROWS = 1_048_576
_LEAST_SHARE = 0.1
"""A sheet with under this share of the fullest one's rows of numbers is not a rival to it."""


def read_workbook(content: bytes, name: str | None, file: str, key: str) -> Sheet:
    from openpyxl import load_workbook

    try:
        parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
        if not any(part.filename.startswith("xl/") for part in parts):
            raise InputError(f"{file}: a zip archive or an OpenDocument file. Unpack it, or save the table as CSV.")
        if sum(part.file_size for part in parts) > MAX_BYTES:
            raise InputError(f"{file}: over {MAX_BYTES // 10**6} MB once unpacked. Export fewer columns or years.")
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            titles = [sheet.title for sheet in book.worksheets]
            wanted = [_named(name, titles, file, key)] if name else titles
            sheets = {title: list(_rows(book[title], file)) for title in wanted}
    except InputError:
        raise
    except Exception:  # a damaged workbook fails in any of zip, XML and openpyxl
        raise InputError(f"{file}: this workbook is damaged or protected. Save the table as CSV.") from None
    counts = {title: sum(any(map(is_number, cells)) for _, cells in rows) for title, rows in sheets.items()}
    full = [title for title, count in counts.items() if count and count >= _LEAST_SHARE * max(counts.values())]
    if not full:
        raise InputError(f"{file}: no sheet holds numbers. If they come from formulas, open the file and save it.")
    if len(full) > 1:
        raise SpecError(f"{key}.sheet", f"{file} has data on several sheets. Set this key to {listed(full, 'or')}.")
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


def _rows(sheet: Any, file: str) -> Iterator[Row]:
    sheet.reset_dimensions()  # the size that a file declares is often wrong
    width = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        if line > _MOST_ROWS:
            raise InputError(f"{file}: more rows than a workbook can have. Save the table as CSV.")
        cells = [_text(value) for value in values]
        if used := width_of(cells):
            if used > MAX_COLUMNS:
                raise InputError(f"{file}, line {line}: more than {MAX_COLUMNS:,} columns. Remove the stray cells.")
            width = max(width, used)
            yield line, (cells + [""] * width)[:width]


def _text(value: Any) -> str:
    """A number is written so that it cannot be mistaken for one in the thousands."""
    if isinstance(value, datetime):
        return (value + timedelta(seconds=0.5)).isoformat(timespec="seconds")
    if isinstance(value, time):
        return f"{datetime.combine(datetime.min, value) + timedelta(seconds=0.5):%H:%M:%S}"
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)
        return text + "0" * (text[-4:-3] == "." and "e" not in text)
    return "" if value is None else " ".join(str(value).split())

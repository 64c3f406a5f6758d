"""A document as an Excel workbook, with a sheet for each table. Numbers are numbers, and a user's text stays text."""

import io
import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from hydrorun.reporting.formats.document import (
    Best,
    Document,
    TextTable,
    decimals,
    emphasis,
    missing_decimals,
    one_line,
)

_RULE = Border(bottom=Side(style="thin"))
"""The line under a table's headings, and under each of its groups."""
_HEADING_ROW = 3
"""The row of a table's headings. Its title is in the first, and the second is empty."""
_WIDEST_COLUMN = 50
"""The most characters that a column is widened for."""
_COLUMN_MARGINS = 3
"""The room that a column has beside its text, in characters."""
_LONGEST_SHEET_NAME = 31
"""Excel's limit, in characters."""


def _put(sheet: Worksheet, row: int, column: int, value: Any) -> Any:
    """Write a value into a sheet, and return its cell. Blank text, NaN and infinities leave the cell empty.

    Text is never a formula, and does not become one when its cell is edited.
    """
    if isinstance(value, str):
        value = one_line(value) or None
    elif isinstance(value, float) and not math.isfinite(value):
        value = None
    cell: Any = sheet.cell(row, column, value)
    if isinstance(cell.value, str):
        cell.data_type = "s"
        cell.quotePrefix = True
    return cell


def _put_number(sheet: Worksheet, row: int, column: int, text: str, most_decimals: int) -> Any:
    """Write a printed number or percentage into a sheet as a number, and return its cell. A range, say, stays text.

    It is shown with the digits that it has in print, and with its point in line with numbers of `most_decimals`.
    """
    digits = text.removesuffix("%")
    own_decimals = decimals(digits)
    if own_decimals is None:
        return _put(sheet, row, column, str(text))

    value = float(digits.replace(",", ""))
    number_format = "#,##0" if "," in digits else "0"
    if own_decimals:
        number_format += "." + "0" * own_decimals
    if text.endswith("%"):
        value /= 100
        number_format += "%"
    else:
        for sign in missing_decimals(digits, most_decimals):
            number_format += f"_{sign}"  # a space as wide as that sign
    cell = _put(sheet, row, column, value)
    cell.number_format = number_format
    return cell


def _put_row(sheet: Worksheet, row: int, texts: list[str], labels: int, most_decimals: list[int] | None) -> None:
    """Write a table's row, of which the first `labels` cells stand on the left as text, and the others on the right.

    Those are numbers, and `most_decimals` has each column's. With None for that, as for headings, they stay text.
    """
    is_leaky = emphasis(texts) == "leaky"
    for i, text in enumerate(texts):
        is_label = i < labels
        if is_label or most_decimals is None:
            cell = _put(sheet, row, i + 1, str(text))
        else:
            cell = _put_number(sheet, row, i + 1, text, most_decimals[i])
        cell.font = Font(bold=isinstance(text, Best), italic=is_leaky)
        cell.alignment = Alignment(horizontal="left" if is_label else "right")


def _rule_under(sheet: Worksheet, row: int, columns: int) -> None:
    """Draw a line under the first `columns` cells of a row."""
    for column in range(1, columns + 1):
        sheet.cell(row, column).border = _RULE


def _write_table(sheet: Worksheet, table: TextTable) -> None:
    """Fill an empty sheet with a table's title, headings, rows and notes."""
    _put(sheet, 1, 1, table.title).font = Font(bold=True)
    row = _HEADING_ROW
    _put_row(sheet, row, table.headings, table.labels, most_decimals=None)
    _rule_under(sheet, row, len(table.headings))

    most_decimals = table.most_decimals
    for group in table.groups:
        for texts in group:
            row += 1
            _put_row(sheet, row, texts, table.labels, most_decimals)
        _rule_under(sheet, row, len(table.headings))

    for note_row, note in enumerate(table.notes, start=row + 2):
        _put(sheet, note_row, 1, note)
    for column, width in enumerate(table.widths, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = min(width, _WIDEST_COLUMN) + _COLUMN_MARGINS


def _write_frame(sheet: Worksheet, frame: pd.DataFrame) -> None:
    """Fill an empty sheet with a frame's values, under bold headings that stay in view."""
    for column, (heading, values) in enumerate(frame.items(), start=1):
        _put(sheet, 1, column, str(heading)).font = Font(bold=True)
        for row, value in enumerate(values.tolist(), start=2):
            _put(sheet, row, column, value)
    sheet.freeze_panes = "A2"


def render(document: Document, frames: Mapping[str, pd.DataFrame]) -> bytes:
    """The content of an .xlsx file, with a sheet for each of the document's tables and a last one for its paragraphs.

    Each of the `frames` gets a further sheet, under its key and with all its digits.
    """
    book = Workbook()
    book.remove(book.worksheets[0])
    for name, table in document.named_tables.items():
        _write_table(book.create_sheet(name[-_LONGEST_SHEET_NAME:]), table)
    for name, frame in frames.items():
        _write_frame(book.create_sheet(name), frame)
    if document.paragraphs:
        _write_frame(book.create_sheet("notes"), pd.DataFrame({document.title: document.paragraphs}))
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()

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

from hydrorun.reporting.formats.document import Best, Document, TextTable, decimals, emphasis, one_line

_RULE = Border(bottom=Side(style="thin"))
_FIRST_ROW = 3
"""Of a table, under its title."""
_WIDEST = 50
_LONGEST_NAME = 31


def _put(sheet: Worksheet, row: int, column: int, value: Any) -> Any:
    """Text is never a formula, and does not become one when its cell is edited."""
    if isinstance(value, float) and not math.isfinite(value):
        value = None
    cell: Any = sheet.cell(row, column, one_line(value) or None if isinstance(value, str) else value)
    if isinstance(cell.value, str):
        cell.data_type, cell.quotePrefix = "s", True
    return cell


def _put_number(sheet: Worksheet, row: int, column: int, text: str, most_decimals: int) -> Any:
    """Shown with the digits that it has in print, and with its point in line. A range, say, stays text."""
    digits = text.removesuffix("%")
    if (own := decimals(digits)) is None:
        return _put(sheet, row, column, str(text))
    is_share = digits != text
    cell = _put(sheet, row, column, float(digits.replace(",", "")) / (100 if is_share else 1))
    padding = "_." * (own == 0 < most_decimals) + "_0" * (most_decimals - own)
    cell.number_format = (
        ("#,##0" if "," in digits else "0") + f".{'0' * own}" * bool(own) + ("%" if is_share else padding)
    )
    return cell


def _table_sheet(sheet: Worksheet, table: TextTable) -> None:
    _put(sheet, 1, 1, table.title).font = Font(bold=True)
    last_rows, most = [table.headings, *(group[-1] for group in table.groups if group)], table.most_decimals
    for row, texts in enumerate([table.headings, *table.rows], start=_FIRST_ROW):
        for i, text in enumerate(texts):
            if i >= table.labels and texts is not table.headings:
                cell = _put_number(sheet, row, i + 1, text, most[i])
            else:
                cell = _put(sheet, row, i + 1, str(text))
            cell.font = Font(bold=isinstance(text, Best), italic=emphasis(texts) == "leaky")
            cell.alignment = Alignment(horizontal="right" if i >= table.labels else "left")
            if any(texts is last for last in last_rows):
                cell.border = _RULE
    for row, note in enumerate(table.notes, start=_FIRST_ROW + len(table.rows) + 2):
        _put(sheet, row, 1, note)
    for column, width in enumerate(table.widths, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = min(width, _WIDEST) + 3


def _frame_sheet(sheet: Worksheet, frame: pd.DataFrame) -> None:
    for column, (heading, values) in enumerate(frame.items(), start=1):
        _put(sheet, 1, column, str(heading)).font = Font(bold=True)
        for row, value in enumerate(values.tolist(), start=2):
            _put(sheet, row, column, value)
    sheet.freeze_panes = "A2"


def render(document: Document, frames: Mapping[str, pd.DataFrame]) -> bytes:
    """Each of the `frames` gets a further sheet, with all its digits."""
    book = Workbook()
    book.remove(book.worksheets[0])
    for name, table in document.named_tables.items():
        _table_sheet(book.create_sheet(name[-_LONGEST_NAME:]), table)
    for name, frame in frames.items():
        _frame_sheet(book.create_sheet(name), frame)
    if document.paragraphs:
        _frame_sheet(book.create_sheet("notes"), pd.DataFrame({document.title: document.paragraphs}))
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()

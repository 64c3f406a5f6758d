"""A document for Word, with tables ruled as journals print them. A user's text stays text."""

import io

import docx
from docx.document import Document as WordFile
from docx.enum.table import WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Inches, Pt, RGBColor
from docx.table import _Cell, _Row

from hydrorun.reporting.formats.document import (
    Best,
    Document,
    TextTable,
    decimals,
    emphasis,
    one_line,
    with_minus_signs,
)

_FONT, _POINTS = "Times New Roman", 9
_DIGIT = _POINTS / 2
"""The width of one in that font, in points. A decimal point has half of it."""
_LETTER = 5.0
"""Points: enough for most letters."""
_LINE_LETTERS = 96
_WIDEST_LABEL = 30
_CELL_MARGINS = 3
"""Letters."""
_KEPT_TOGETHER = 45
"""A table of up to so many rows is not split between pages."""
_TEXT_INCHES = 6.6


def _new_file(title: str) -> WordFile:
    file = docx.Document()
    file.core_properties.title, file.core_properties.author, file.core_properties.comments = title[:255], "", ""
    page = file.sections[0]
    page.page_width, page.page_height, page.left_margin, page.right_margin = Cm(21), Cm(29.7), Cm(2), Cm(2)
    normal, caption = file.styles["Normal"], file.styles["Caption"]
    normal.font.name = _FONT
    caption.font.size, caption.font.bold, caption.font.color.rgb = Pt(10), False, RGBColor(0, 0, 0)
    caption.paragraph_format.space_before, caption.paragraph_format.space_after = Pt(14), Pt(4)
    for name, after in (("Table text", 1), ("Table note", 8)):
        style = file.styles.add_style(name, normal.type)
        style.base_style, style.font.size, style.paragraph_format.line_spacing = normal, Pt(_POINTS), 1.0
        style.paragraph_format.space_before, style.paragraph_format.space_after = Pt(2), Pt(after)
    return file


def _caption(file: WordFile, kind: str, number: int, text: str) -> None:
    """With a number that Word keeps up to date, and that a cross-reference can point at."""
    paragraph = file.add_paragraph(f"{kind} ", "Caption")
    paragraph.paragraph_format.keep_with_next = kind == "Table"
    field = OxmlElement("w:fldSimple", {qn("w:instr"): f"SEQ {kind} \\* ARABIC"})
    field.append(paragraph.add_run(str(number))._r)
    paragraph._p.append(field)
    paragraph.add_run(f". {one_line(text)}")


def _rule(cell: _Cell, sides: dict[str, int]) -> None:
    """`sides` has the thickness of the top or the bottom, in eighths of a point."""
    borders = OxmlElement("w:tcBorders")
    for side, eighths in sides.items():
        borders.append(OxmlElement(f"w:{side}", {qn("w:val"): "single", qn("w:sz"): str(eighths)}))
    cell._tc.get_or_add_tcPr().append(borders)


def _fill(row: _Row, texts: list[str], table: TextTable, most_decimals: list[int], rules: dict[str, int]) -> None:
    is_leaky, is_short = emphasis(texts) == "leaky", sum(map(len, table.groups)) <= _KEPT_TOGETHER
    for i, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
        paragraph, is_number = cell.paragraphs[0], i >= table.labels
        paragraph._p.style = "Tabletext"  # by its identifier: python-docx would search every style for the name
        paragraph.paragraph_format.keep_with_next = is_short
        run = paragraph.add_run(one_line(with_minus_signs(text) if is_number else text))
        run.bold, run.italic = isinstance(text, Best) or None, is_leaky or None
        if is_number:
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            if texts is not table.headings and (own := decimals(text)) is not None and own < most_decimals[i]:
                paragraph.paragraph_format.right_indent = Pt(_DIGIT * (most_decimals[i] - own + (own == 0) / 2))
        if rules:
            _rule(cell, rules)


def _widths(table: TextTable) -> list[int]:
    return [min(width, _WIDEST_LABEL) + _CELL_MARGINS for width in table.widths]


def _table(file: WordFile, table: TextTable) -> None:
    grid = file.add_table(0, len(table.headings))
    grid.alignment, grid.autofit, most = WD_TABLE_ALIGNMENT.CENTER, False, table.most_decimals
    for column, letters in zip(grid.columns, _widths(table), strict=True):
        column.width = Pt(_LETTER * letters + 4)
    heading = grid.add_row()
    heading._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
    _fill(heading, table.headings, table, most, {"top": 8, "bottom": 4})
    for group in table.groups:
        for texts in group:
            rules = {"bottom": 8 if group is table.groups[-1] else 2} if texts is group[-1] else {}
            _fill(grid.add_row(), texts, table, most, rules)
    file.add_paragraph(one_line(" ".join(table.notes)), "Table note")


def render(document: Document) -> bytes:
    file = _new_file(one_line(document.title))
    for text in document.paragraphs:
        file.add_paragraph(one_line(text))
    tables = [
        (part, " (continued)" * bool(i))
        for whole in document.named_tables.values()
        for i, part in enumerate(whole.narrowed(_LINE_LETTERS - len(whole.headings) // 2, _widths(whole)))
    ]
    for number, (table, continued) in enumerate(tables, start=1):
        _caption(file, "Table", number, table.title + continued)
        _table(file, table)
    for number, picture in enumerate(document.pictures, start=1):
        file.add_picture(io.BytesIO(picture.png), Inches(min(picture.inches, _TEXT_INCHES)))
        file.paragraphs[-1].paragraph_format.keep_with_next = True
        _caption(file, "Figure", number, picture.caption)
    buffer = io.BytesIO()
    file.save(buffer)
    return buffer.getvalue()

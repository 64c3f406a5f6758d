"""A document for Word, with tables ruled as journals print them. A user's text stays text."""

import io

import docx
from docx.document import Document as WordFile
from docx.enum.table import WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Inches, Pt, RGBColor
from docx.table import _Row

from hydrorun.reporting.formats.document import (
    Best,
    Document,
    TextTable,
    emphasis,
    missing_decimals,
    one_line,
    with_minus_signs,
)

_FONT = "Times New Roman"
_TABLE_POINTS = 9
"""The size of the type in tables and their notes."""
_DIGIT_POINTS = _TABLE_POINTS / 2
"""The width of a digit in a table. A decimal point has half of it."""
_LETTER_POINTS = 5.0
"""A width that is enough for most letters in a table."""
_SPARE_POINTS = 4
"""What a column is given beyond the width of its letters."""
_LINE_LETTERS = 96
"""How many of a table's letters fill the page's width."""
_WIDEST_LABEL = 30
"""The most letters that a column is widened for."""
_CELL_MARGINS = 3
"""The room that a column has beside its text, in letters."""
_KEPT_TOGETHER = 45
"""A table of up to so many rows is not split between pages."""
_TEXT_INCHES = 6.6
"""The width of the page between its margins, and so of the widest picture."""
_LONGEST_TITLE = 255
"""The most characters that the title in a file's properties can have."""

# The thickness of a table's lines, in eighths of a point.
_OUTER_RULE = 8
_HEADING_RULE = 4
_GROUP_RULE = 2


def _new_file(title: str) -> WordFile:
    """An empty A4 file with this title, no author, and the styles that captions and tables need."""
    file = docx.Document()
    file.core_properties.title = title[:_LONGEST_TITLE]
    file.core_properties.author = ""
    file.core_properties.comments = ""

    page = file.sections[0]
    page.page_width = Cm(21)
    page.page_height = Cm(29.7)
    page.left_margin = Cm(2)
    page.right_margin = Cm(2)

    file.styles["Normal"].font.name = _FONT
    caption = file.styles["Caption"]
    caption.font.size = Pt(10)
    caption.font.bold = False
    caption.font.color.rgb = RGBColor(0, 0, 0)
    caption.paragraph_format.space_before = Pt(14)
    caption.paragraph_format.space_after = Pt(4)
    _add_table_style(file, "Table text", points_after=1)
    _add_table_style(file, "Table note", points_after=8)
    return file


def _add_table_style(file: WordFile, name: str, points_after: int) -> None:
    """Add a style for paragraphs in the small type of tables, with so much space after each."""
    normal = file.styles["Normal"]
    style = file.styles.add_style(name, normal.type)
    style.base_style = normal
    style.font.size = Pt(_TABLE_POINTS)
    style.paragraph_format.line_spacing = 1.0
    style.paragraph_format.space_before = Pt(2)
    style.paragraph_format.space_after = Pt(points_after)


def _add_caption(file: WordFile, kind: str, number: int, text: str) -> None:
    """Add a caption such as "Table 2. Scores", where `kind` is "Table" or "Figure".

    Word keeps its number up to date, and a cross-reference can point at it.
    """
    paragraph = file.add_paragraph(f"{kind} ", "Caption")
    paragraph.paragraph_format.keep_with_next = kind == "Table"  # a figure's caption comes after it
    field = OxmlElement("w:fldSimple", {qn("w:instr"): f"SEQ {kind} \\* ARABIC"})
    field.append(paragraph.add_run(str(number))._r)
    paragraph._p.append(field)
    paragraph.add_run(f". {one_line(text)}")


def _add_rules(row: _Row, **sides: int) -> None:
    """Draw lines along a row. `sides` has the thickness at the `top` or the `bottom`, in eighths of a point."""
    for cell in row.cells:
        borders = OxmlElement("w:tcBorders")
        for side, eighths in sides.items():
            borders.append(OxmlElement(f"w:{side}", {qn("w:val"): "single", qn("w:sz"): str(eighths)}))
        cell._tc.get_or_add_tcPr().append(borders)


def _fill_row(row: _Row, texts: list[str], table: TextTable, most_decimals: list[int] | None) -> None:
    """Write the `texts` of one of a table's rows into an empty row of Word's.

    Numbers are indented to stand in line with their column's `most_decimals`. That is None for the headings.
    """
    is_leaky = emphasis(texts) == "leaky"
    is_short_table = sum(map(len, table.groups)) <= _KEPT_TOGETHER
    for i, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
        is_number = i >= table.labels
        paragraph = cell.paragraphs[0]
        paragraph._p.style = "Tabletext"  # by its identifier: python-docx would search every style for the name
        paragraph.paragraph_format.keep_with_next = is_short_table
        run = paragraph.add_run(one_line(with_minus_signs(text) if is_number else text))
        run.bold = True if isinstance(text, Best) else None  # None leaves it to the style
        run.italic = True if is_leaky else None
        if is_number:
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            missing = missing_decimals(text, most_decimals[i]) if most_decimals else ""
            if missing:
                digits = missing.count("0") + missing.count(".") / 2
                paragraph.paragraph_format.right_indent = Pt(_DIGIT_POINTS * digits)


def _widths(table: TextTable) -> list[int]:
    """The letters that each column takes, with its margins."""
    return [min(width, _WIDEST_LABEL) + _CELL_MARGINS for width in table.widths]


def _narrowed_to_page(table: TextTable) -> list[TextTable]:
    """A table cut into tables that each fit the page's width."""
    spare_letters = len(table.headings) // 2  # for the spare points of the columns
    return table.narrowed(_LINE_LETTERS - spare_letters, _widths(table))


def _add_table(file: WordFile, table: TextTable) -> None:
    """Add a table's grid, whose headings are repeated on each page, and then its notes."""
    grid = file.add_table(0, len(table.headings))
    grid.alignment = WD_TABLE_ALIGNMENT.CENTER
    grid.autofit = False
    for column, letters in zip(grid.columns, _widths(table), strict=True):
        column.width = Pt(_LETTER_POINTS * letters + _SPARE_POINTS)

    heading = grid.add_row()
    heading._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
    _fill_row(heading, table.headings, table, most_decimals=None)
    _add_rules(heading, top=_OUTER_RULE, bottom=_HEADING_RULE)

    most_decimals = table.most_decimals
    for group in table.groups:
        for texts in group:
            row = grid.add_row()
            _fill_row(row, texts, table, most_decimals)
            if texts is group[-1]:
                _add_rules(row, bottom=_OUTER_RULE if group is table.groups[-1] else _GROUP_RULE)
    file.add_paragraph(one_line(" ".join(table.notes)), "Table note")


def render(document: Document) -> bytes:
    """The content of a .docx file with the document's paragraphs, then its tables, and then its pictures."""
    file = _new_file(one_line(document.title))
    for text in document.paragraphs:
        file.add_paragraph(one_line(text))

    number = 0
    for table in document.named_tables.values():
        for i, part in enumerate(_narrowed_to_page(table)):
            number += 1
            _add_caption(file, "Table", number, f"{table.title} (continued)" if i else table.title)
            _add_table(file, part)

    for number, picture in enumerate(document.pictures, start=1):
        file.add_picture(io.BytesIO(picture.png), Inches(min(picture.inches, _TEXT_INCHES)))
        file.paragraphs[-1].paragraph_format.keep_with_next = True
        _add_caption(file, "Figure", number, picture.caption)
    buffer = io.BytesIO()
    file.save(buffer)
    return buffer.getvalue()

import io
import struct
import zlib
from dataclasses import replace

import docx
import pytest
from docx.enum.table import WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml.ns import qn

from hydrorun.reporting.formats import word
from hydrorun.reporting.formats.document import Picture, TextTable
from tests.reporting.formats.made_up import DOCUMENT, holding, one_row


def one_pixel():
    """A PNG file of one black pixel."""
    chunks = [b"IHDR" + struct.pack(">IIBBBBB", 1, 1, 8, 0, 0, 0, 0), b"IDAT" + zlib.compress(b"\0\0"), b"IEND"]
    framed = [struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks]
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def file_of(document):
    return docx.Document(io.BytesIO(word.render(document)))


def whole_text(paragraph):
    """With the numbers that Word keeps up to date, which `paragraph.text` leaves out."""
    return "".join(paragraph._p.xpath(".//w:t/text()"))


def of_cells(table, read):
    """What `read` gives for the paragraph of each cell, row by row."""
    return [[read(cell.paragraphs[0]) for cell in row.cells] for row in table.rows]


@pytest.fixture(scope="module")
def file():
    pictures = [Picture("a", "Small", one_pixel(), 3), Picture("b", "Wide\none", one_pixel(), 7.2)]
    return file_of(replace(DOCUMENT, title="a\n" + "b" * 300, pictures=pictures))


def test_paragraphs_come_first_and_then_tables_and_figures_with_their_captions(file):
    found = [(whole_text(each), each.style.name, each.paragraph_format.keep_with_next) for each in file.paragraphs]
    assert found == [
        *((text, "Normal", None) for text in DOCUMENT.paragraphs),
        ("Table 1. Scores", "Caption", True),
        ("Lower is better. So is nearer 0.", "Table note", None),
        ("Table 2. Peaks", "Caption", True),
        ("", "Table note", None),
        ("", "Normal", True),
        ("Figure 1. Small", "Caption", False),
        ("", "Normal", True),
        ("Figure 2. Wide one", "Caption", False),
    ]


def test_the_numbers_of_captions_are_fields(file):
    assert file.element.xpath("//w:fldSimple/@w:instr") == [r"SEQ Table \* ARABIC"] * 2 + [r"SEQ Figure \* ARABIC"] * 2
    assert file.element.xpath("//w:fldSimple//w:t/text()") == ["1", "2", "1", "2"]


def test_a_picture_is_no_wider_than_the_text(file):
    assert [shape.width.inches for shape in file.inline_shapes] == pytest.approx([3, 6.6])


def test_the_file_is_a4_and_names_no_author(file):
    page, about = file.sections[0], file.core_properties
    sizes = [page.page_width, page.page_height, page.left_margin, page.right_margin]
    assert [size.cm for size in sizes] == pytest.approx([21, 29.7, 2, 2], abs=0.01)
    assert (about.title, about.author, about.comments) == ("a " + "b" * 253, "", "")


def test_the_type_is_that_of_a_journal(file):
    def look(name):
        style = file.styles[name]
        spacing = style.paragraph_format
        return style.font.size.pt, spacing.space_before.pt, spacing.space_after.pt, spacing.line_spacing

    assert file.styles["Normal"].font.name == "Times New Roman"
    assert look("Caption") == (10, 14, 4, 1)
    assert look("Table text") == (9, 2, 1, 1)
    assert look("Table note") == (9, 2, 8, 1)
    assert (file.styles["Caption"].font.bold, str(file.styles["Caption"].font.color.rgb)) == (False, "000000")
    assert file.styles["Table text"].base_style.name == "Normal"
    assert file.tables[0].cell(1, 1).paragraphs[0].style.name == "Table text"


def test_cells_have_true_minus_signs_and_their_emphasis(file):
    table = file.tables[0]
    assert of_cells(table, whole_text) == [
        ["Run", "RMSE", "Bias"],
        ["ann", "9.59", "−3"],
        ["linear", "10.5", "0.25"],
        ["ssa", "1,203", ""],
    ]
    plain = [None] * 3
    assert of_cells(table, lambda each: each.runs[0].bold) == [plain, [None, True, None], plain, plain]
    assert of_cells(table, lambda each: each.runs[0].italic) == [plain, plain, plain, [True] * 3]


def indent(paragraph):
    length = paragraph.paragraph_format.right_indent
    return None if length is None else length.pt


def test_numbers_stand_on_the_right_with_their_points_in_line(file):
    table, right = file.tables[0], WD_ALIGN_PARAGRAPH.RIGHT
    assert of_cells(table, lambda each: each.alignment) == [[None, right, right]] * 4
    # A digit is 4.5 points wide, and a decimal point half of that.
    assert of_cells(table, indent) == [[None] * 3, [None, None, 11.25], [None, 4.5, None], [None, 11.25, None]]


def test_a_table_is_centred_and_ruled_as_journals_print_it(file):
    def rules(paragraph):
        sides = paragraph._p.xpath("../w:tcPr/w:tcBorders/*")
        return {side.tag.split("}")[1]: int(side.get(qn("w:sz"))) for side in sides}

    table = file.tables[0]
    by_row = [{"top": 8, "bottom": 4}, {}, {"bottom": 2}, {"bottom": 8}]
    assert of_cells(table, rules) == [[each] * 3 for each in by_row]
    assert (table.alignment, table.autofit) == (WD_TABLE_ALIGNMENT.CENTER, False)
    assert [column.width.pt for column in table.columns] == [49, 44, 39]  # 5 × (letters + 3) + 4
    assert [len(row._tr.xpath("w:trPr/w:tblHeader")) for row in table.rows] == [1, 0, 0, 0]


@pytest.fixture(scope="module")
def odd_tables():
    numbered = TextTable("T", ["-1", "2"], [[["-3", "0.5"], ["0.5", "0.5"]]], labels=1)
    # Four columns leave 94 letters. None counts for more than 30, and each has 3 more for its margins.
    wide = [one_row("a" * 40, "1" * 30, "2" * 11, "3" * last, labels=1) for last in (11, 12)]
    long = [TextTable("T", ["a"], [[["1"]] * 5, [["1"]] * rows], labels=1) for rows in (40, 41)]
    return file_of(holding(numbered, *wide, *long))


def test_labels_and_headings_are_not_lined_up_as_numbers(odd_tables):
    assert of_cells(odd_tables.tables[0], whole_text)[:2] == [["-1", "2"], ["-3", "0.5"]]
    assert of_cells(odd_tables.tables[0], indent) == [[None, None]] * 3


def test_a_table_wider_than_the_page_is_continued(odd_tables):
    assert [of_cells(table, whole_text)[0] for table in odd_tables.tables[1:4]] == [[*"abcd"], [*"abc"], [*"ad"]]
    captions = [whole_text(paragraph) for paragraph in odd_tables.paragraphs[2:10:2]]
    assert captions == ["Table 2. T", "Table 3. T", "Table 4. T (continued)", "Table 5. T"]


def test_a_table_of_up_to_45_rows_is_kept_on_one_page(odd_tables):
    short, long = (
        of_cells(table, lambda each: each.paragraph_format.keep_with_next) for table in odd_tables.tables[4:]
    )
    assert short == [[True]] * 46
    assert long == [[False]] * 47

import io
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from hydrorun.reporting.formats import excel
from hydrorun.reporting.formats.document import TextTable
from tests.reporting.formats.made_up import DOCUMENT, holding, one_row


def book_of(document, **frames):
    return openpyxl.load_workbook(io.BytesIO(excel.render(document, frames)))


def cells_where(sheet, has):
    return " ".join(cell.coordinate for row in sheet.iter_rows() for cell in row if has(cell))


@pytest.fixture(scope="module")
def book():
    frame = pd.DataFrame({"run": ["=a\nb", " ", "c"], 7: [0.123456789, np.nan, np.inf], "n": [1, 2, 3]})
    return book_of(DOCUMENT, whole=frame)


def test_there_is_a_sheet_for_each_table_and_frame_and_one_for_the_notes(book):
    assert book.sheetnames == ["scores", "table", "whole", "notes"]
    assert [text for (text,) in book["notes"].values] == ["Mirebeck", *DOCUMENT.paragraphs]


def test_a_table_stands_between_its_title_and_its_notes(book):
    assert list(book["scores"].values) == [
        ("Scores", None, None),
        (None, None, None),
        ("Run", "RMSE", "Bias"),
        ("ann", 9.59, -3),
        ("linear", 10.5, 0.25),
        ("ssa", 1203, None),
        (None, None, None),
        ("Lower is better.", None, None),
        ("So is nearer 0.", None, None),
    ]


def test_the_look_of_a_table(book):
    sheet = book["scores"]
    assert cells_where(sheet, lambda cell: cell.font.bold) == "A1 B4"
    assert cells_where(sheet, lambda cell: cell.font.italic) == "A6 B6 C6"
    assert cells_where(sheet, lambda cell: cell.alignment.horizontal == "left") == "A3 A4 A5 A6"
    assert cells_where(sheet, lambda cell: cell.alignment.horizontal == "right") == "B3 C3 B4 C4 B5 C5 B6 C6"
    ruled = cells_where(sheet, lambda cell: cell.border.bottom and cell.border.bottom.style == "thin")
    assert ruled == "A3 B3 C3 A5 B5 C5 A6 B6 C6"
    assert [sheet.column_dimensions[letter].width for letter in "ABC"] == [9, 8, 7]


def test_text_and_only_text_is_marked_to_stay_text_when_edited(book):
    assert cells_where(book["scores"], lambda cell: cell.quotePrefix) == "A1 A3 B3 C3 A4 A5 A6 A8 A9"


def test_a_frame_keeps_all_its_digits_under_headings_that_stay_in_view(book):
    sheet = book["whole"]
    assert list(sheet.values) == [("run", "7", "n"), ("=a b", 0.123456789, 1), (None, None, 2), ("c", None, 3)]
    assert sheet["A2"].data_type == "s"
    assert cells_where(sheet, lambda cell: cell.font.bold) == "A1 B1 C1"
    assert sheet.freeze_panes == "A2"


def test_numbers_and_percentages_are_numbers_that_look_as_in_print():
    expected = {
        "-1.250": (-1.25, "0.000"),
        "1.5": (1.5, "0.0_0_0"),
        "+7": (7, "0_._0_0_0"),
        "1,203.5": (1203.5, "#,##0.0_0_0"),
        "87.5%": (0.875, "0.0%"),
        "-25%": (-0.25, "0%"),
        "<1%": ("<1%", "General"),
        "1–2": ("1–2", "General"),
    }
    sheet = book_of(holding(TextTable("T", ["a"], [[[text] for text in expected]], labels=0))).active
    assert [(cell.value, cell.number_format) for cell in sheet["A"][3:]] == list(expected.values())


def test_labels_and_headings_stay_text_even_if_they_look_like_numbers():
    sheet = book_of(holding(TextTable("T", ["1", "2"], [[["007", "4"]]], labels=1))).active
    assert list(sheet.values)[2:] == [("1", "2"), ("007", 4)]
    assert sheet["B4"].number_format == "0"


def test_long_names_and_cells_are_kept_within_bounds():
    book = book_of(holding(replace(one_row("a" * 60), name="x" + "y" * 30 + "z")))
    assert book.sheetnames == ["y" * 30 + "z"]
    assert book.active.column_dimensions["A"].width == 53

import io
import sys
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
import xlwt

from hydrorun.stations.parsing import workbook
from hydrorun.stations.parsing.workbook import number_text, read_workbook
from tests.stations.parsing.helpers import lines_of, refusal, zipped


def xlsx(*rows, formats=None):
    """A workbook of one sheet. `formats` has the number formats of cells such as A1."""
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cell, form in (formats or {}).items():
        book.active[cell].number_format = form
    book.save(content)
    return content.getvalue()


def xls(**sheets):
    """An old workbook with these rows on each sheet. A cell may be a pair of a value and its number format."""
    book, content = xlwt.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for line, row in enumerate(rows):
            for column, cell in enumerate(row):
                if isinstance(cell, tuple):
                    sheet.write(line, column, cell[0], xlwt.easyxf(num_format_str=cell[1]))
                elif cell is not None:
                    sheet.write(line, column, cell)
    book.save(content)
    return content.getvalue()


def read(content, name=None):
    return read_workbook(content, name, "a.xls", "data")


def test_a_percentage_is_read_as_the_fraction_that_is_stored():
    assert lines_of(read(xlsx([0.35, 1, 0.35], formats={"A1": "0%", "B1": "0.00%"}))) == ["0.35,1,0.35"]
    assert lines_of(read(xls(One=[[(0.35, "0%"), (1, "0.00%"), 0.35]]))) == ["0.35,1,0.35"]


def test_each_type_of_cell_becomes_text_with_times_rounded_to_the_second():
    cells = {
        datetime(2001, 3, 4, 5, 59, 59, 600_000): "2001-03-04T06:00:00",
        datetime(2001, 3, 4, 6, 0, 0, 400_000): "2001-03-04T06:00:00",
        time(5, 59, 59, 600_000): "06:00:00",
        time(6, 0, 0, 400_000): "06:00:00",
        timedelta(hours=24): "24:00:00",
        timedelta(hours=25, minutes=2, seconds=2.6): "25:02:03",
        1.234: "1.2340",
        7: "7",
        None: "",
        "=1+1": "",
        " Mire\n Beck ": "Mire Beck",
    }
    sheet = read(xlsx(list(cells)))
    assert sheet.rows == [(1, list(cells.values()))]
    assert (sheet.file, sheet.key, sheet.separator, sheet.notes) == ("a.xls", "data", "", [])


def test_rows_keep_their_lines_and_columns_and_are_as_wide_as_the_widest_so_far():
    rows = [[], [None, "Title"], [None, 1, 2, 3], [], [None, (date(2001, 3, 4), "DD/MM/YYYY")]]
    assert read(xls(One=rows)).rows == [
        (2, ["", "Title"]),
        (3, ["", "1", "2", "3"]),
        (5, ["", "2001-03-04T00:00:00", "", ""]),
    ]


def test_a_first_row_of_one_cell_is_not_padded():
    assert read(xls(One=[[1]])).rows == [(1, ["1"])]


def test_an_xlsx_file_is_not_given_to_calamine_which_would_hold_every_empty_cell_in_memory(monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    assert lines_of(read(xlsx([1]))) == ["1"]


def test_the_size_that_a_sheet_declares_is_not_believed():
    with zipfile.ZipFile(io.BytesIO(xlsx([1, 2], [3, 4]))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    name = "xl/worksheets/sheet1.xml"
    assert b"A1:B2" in parts[name]
    assert lines_of(read(zipped(parts | {name: parts[name].replace(b"A1:B2", b"A1:A1")}))) == ["1,2", "3,4"]


def test_the_only_sheet_with_data_is_taken_with_a_note():
    sheet = read(xls(About=[["Mire"]] * 20 + [["Area", 130]], Daily=[["a", 1]] * 11))
    assert lines_of(sheet) == ["a,1"] * 11
    assert sheet.notes == ["a.xls: reading the sheet 'Daily'. For another, set data.sheet."]


def test_a_sheet_with_a_tenth_as_many_rows_of_numbers_is_a_rival():
    error = refusal(read, xls(Upper=[[1]], Lower=[[1]] * 10))
    assert str(error) == "data.sheet: a.xls has data on several sheets. Set this key to Upper or Lower."
    assert error.settings == {"data.sheet": "Upper"}


THREE_SHEETS = xls(**{"Upper ": [[10]], "Lower": [[20]], "2": [[30]]})


@pytest.mark.parametrize(("name", "value"), [("upper", "10"), (" LOWER", "20"), ("1", "10"), ("2", "30"), ("3", "30")])
def test_a_sheet_is_named_by_its_title_or_else_its_number(name, value):
    sheet = read(THREE_SHEETS, name)
    assert (lines_of(sheet), sheet.notes) == ([value], [])


@pytest.mark.parametrize(("name", "guess"), [("0", ""), ("4", ""), ("Lowr", " Did you mean 'Lower'?")])
def test_an_unknown_sheet_is_refused_with_the_choices(name, guess):
    error = refusal(read, THREE_SHEETS, name)
    assert str(error) == f"data.sheet: a.xls has no sheet '{name}'.{guess} Use Upper , Lower or 2."


def test_a_workbook_without_numbers_is_refused():
    message = "a.xls: no sheet holds numbers. If they come from formulas, open the file and save it."
    assert str(refusal(read, xls(One=[["Date", "Flow"]]))) == message


def test_a_damaged_workbook_is_refused():
    message = "a.xls: this workbook is damaged or protected, or is another kind of document. Save the table as CSV."
    assert str(refusal(read, THREE_SHEETS[:600])) == message


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("_MOST_ROWS", "a.xls: more rows than a workbook can have. Save the table as CSV."),
        ("MAX_COLUMNS", "a.xls, line 2: more than 1 columns. Remove the stray cells."),
    ],
)
def test_a_sheet_may_reach_each_limit_but_not_pass_it(monkeypatch, limit, message):
    content = xls(One=[[1], [2, 3]])
    monkeypatch.setattr(workbook, limit, 2)
    assert lines_of(read(content)) == ["1", "2,3"]
    monkeypatch.setattr(workbook, limit, 1)
    assert str(refusal(read, content)) == message


@pytest.mark.parametrize(
    ("value", "text"),
    [
        *[(12.0, "12"), (-0.0, "0"), (1.23, "1.23"), (1.234, "1.2340"), (-0.001, "-0.0010"), (1.2345, "1.2345")],
        *[(1.5e-7, "1.5e-07"), (1e15 - 1, "999999999999999"), (1e15, "1000000000000000.0"), (-1e20, "-1e+20")],
    ],
)
def test_a_number_never_has_just_three_decimals(value, text):
    assert number_text(value) == text


def test_a_short_sheet_is_among_the_choices():
    error = refusal(read, xls(Gauge=[[1]] * 2, Rain=[[1]] * 30, Upper=[[1]] * 30))
    assert str(error).endswith("Set this key to Rain, Upper or Gauge.")
    assert read(xls(Gauge=[[1]] * 2, Rain=[[1]] * 30)).notes == [
        "a.xls: reading the sheet 'Rain'. For Gauge, set data.sheet."
    ]

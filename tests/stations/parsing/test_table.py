import pytest

from hydrorun.stations.cells.numbers import BadCell
from hydrorun.stations.parsing.table import Table, read_table
from tests.stations.parsing.helpers import refusal, sheet_of

DAY = "2001-01-01"
DATA = [f"{DAY},1"] * 4


def read(*lines, separator=","):
    """The table and its notes. Only `DAY` is a date."""
    sheet = sheet_of(*lines, separator=separator)
    return read_table(sheet, DAY.__eq__), [note.removeprefix("a.csv") for note in sheet.notes]


def first_line(*lines):
    return read(*lines)[0].lines[0]


def test_a_table_has_its_headings_units_lines_and_preamble():
    top = ["Mire Beck", "Area,130", "Date,,Rain", ",m3/s,mm"]
    table, notes = read(*top, f"{DAY},1,2", "# remark", *top[2:], f"{DAY},3,4,")
    assert table == Table(
        file="a.csv",
        headings=["Date", "column2", "Rain"],
        units=["", "m3/s", "mm"],
        lines=[5, 9],
        columns=[(DAY, DAY), ("1", "3"), ("2", "4")],
        preamble="Mire Beck\nArea 130\n m3/s mm",
    )
    assert notes == []


def test_without_headings_the_widest_row_sets_the_columns():
    table, notes = read(f"{DAY},1", f"{DAY},2,3,")
    assert (table.headings, table.units) == (["column1", "column2", "column3"], ["", "", ""])
    assert (table.columns[2], notes) == (("", "3"), [])


def test_an_extra_heading_is_joined_to_its_column():
    assert read("Date,Flow,cfs", *DATA)[0].headings == ["Date", "Flow (ft³/s)"]


def test_rows_are_selected_with_their_lines_and_named_by_them():
    table = read("Date,Q", f"{DAY},1", f"{DAY},2", f"{DAY},3")[0].select([2, 0])
    assert (table.lines, table.columns) == ([4, 2], [(DAY, DAY), ("3", "1")])
    error = table.refusal(BadCell(1, "bad.", {"a": 1}))
    assert (str(error), error.settings) == ("a.csv, line 2: bad.", {"a": 1})


@pytest.mark.parametrize("line", [DAY, f"#,{DAY}", "a," * 50 + DAY], ids=["alone", "in a comment", "in column 51"])
def test_a_date_counts_only_beside_a_value_and_near_the_left(line):
    assert "no row has a date beside a value" in str(refusal(read, line))


def test_the_dates_may_be_in_the_fiftieth_column():
    assert read("a," * 49 + DAY)[0].columns[49] == (DAY,)


def test_the_dates_are_in_the_column_that_has_most_or_of_equals_the_first():
    assert read(f"{DAY},word", f"a,{DAY}", f"a,{DAY}")[0].lines == [2, 3]
    assert read(f"a,{DAY}", f"{DAY},1")[0].lines == [2]


@pytest.mark.parametrize("text", [["Date,Flow"], ["River,Mire", "When,Q"], ["Mire Beck", "Daily flows"]])
def test_dated_facts_that_text_cuts_off_are_a_preamble(text):
    table, notes = read(*DATA[:2], *text, *DATA)
    start = 3 + len(text)
    assert table.lines == list(range(start, start + 4))
    assert notes == [f", line {start}: the data start here. The 2 dated rows above are a preamble."]


@pytest.mark.parametrize(
    ("lines", "first"),
    [
        ([DATA[0], "Date,Flow", *DATA[:2]], 3),
        ([*DATA[:2], "Date,Flow", *DATA[:3]], 1),
        ([*DATA * 5, "Date,Flow", *DATA * 11], 22),
        ([*DATA * 5, DATA[0], "Date,Flow", *DATA * 11], 1),
        ([*["#"] * 197, DATA[0], "Date,Flow", *DATA], 200),
        ([*["#"] * 198, DATA[0], "Date,Flow", *DATA], 199),
        ([DATA[0], "When,Q", *DATA], 1),
        ([DATA[0], "# one", "# two", *DATA], 1),
        ([DATA[0], "2001-1x,1", "2001-2x,1", *DATA], 1),
        (["Mire Beck", "Date,Flow", DATA[0], "Mire Beck", "Date,Flow", *DATA], 3),
        ([DATA[0], "Date,Flow", DATA[0], "Date,Q", *DATA], 5),
        ([DATA[0], "Date,Flow", "# remark", *DATA], 1),
    ],
    ids=[
        *("a third", "over a third", "twenty", "twenty-one", "199 rows", "200 rows", "one line of text", "comments"),
        *("mistyped dates", "a new page", "the last cut", "a comment last"),
    ],
)
def test_a_preamble_is_short_and_clearly_cut_off(lines, first):
    assert first_line(*lines) == first


def test_a_line_of_a_preamble_is_not_taken_for_the_headings():
    assert read(DATA[0], "River,Mire", "Daily flows", *DATA)[0].headings == ["column1", "column2"]
    assert read("River,Mire", "Daily flows", *DATA)[0].headings == ["River", "Mire"]


@pytest.mark.parametrize(
    ("above", "first"),
    [
        (["2001-0x,1"], 1),
        (["Date,Q", "2001-0x,1", "2001-0y,1"], 2),
        (["Date,Q", ",1"], 2),
        ([",1001"], 2),
        (["Date1,1001"], 2),
        (["Date,Q", "Area,130"], 3),
        (["Date,Q", "#1,130"], 3),
        (["Date,Q", "2001-0x,high"], 3),
    ],
)
def test_rows_of_numbers_just_above_the_first_date_are_data(above, first):
    assert first_line(*above, *DATA) == first


@pytest.mark.parametrize(
    "line",
    [
        *("Total,5", "End of file", "1 note", "1 more remark,5", "x1", "x1,high", ",5", "Total,", "x1,5,high"),
        "Mean,high",
    ],
)
def test_a_footer_is_skipped_with_a_note(line):
    table, notes = read("Date,Q,R", f"{DAY},1,2", line, "9,9")
    assert table.lines == [2]
    assert notes == [", line 3: skipped 2 rows as a footer, for there is no date."]


@pytest.mark.parametrize("line", ["2001-0x,1", "2001-0x", "1 March,high", "x2001,1", "x2001,a,1", "1 abc"])
def test_a_last_row_that_may_have_a_mistyped_date_is_kept_to_be_reported(line):
    assert read("Date,Q,R", f"{DAY},1,2", line, "End of file")[0].lines == [2, 3]


@pytest.mark.parametrize(
    ("line", "is_data"), [("7,,1", True), ("Total,,1", False), ("x,,", False), ("Mire,2001-0x,1", True)]
)
def test_a_row_without_its_date_is_data_if_all_else_is_numbers(line, is_data):
    assert read("Id,Date,Q", f"7,{DAY},1", line)[0].lines == ([2, 3] if is_data else [2])


def test_a_dated_fact_below_the_data_is_a_footer():
    assert read("Id,Date", f"7,{DAY}", "End of file", f"Printed:,{DAY}")[0].lines == [2]


def test_text_between_dated_rows_is_no_footer():
    assert read("Date,Q", *DATA, "End of file", DATA[0], "End of file")[0].lines == [2, 3, 4, 5, 6, 7]


def test_an_extra_number_in_a_text_is_refused():
    assert str(refusal(read, "Date,Q", DATA[0], f"{DAY},1,,5,")) == (
        "a.csv, line 3: 4 values under 2 headings. Remove the extra value or give it a heading; a number written "
        "with a comma needs quotes."
    )


@pytest.mark.parametrize(("extra", "separator"), [("ice,5", ","), ("5", "")])
def test_extra_words_and_a_workbooks_stray_cells_are_left_out(extra, separator):
    table, notes = read("Date,Q", DATA[0], f"{DAY},2,{extra}", f"{DAY},3,{extra}", separator=separator)
    assert table.columns[1:] == [("1", "2", "3")]
    assert notes == [", line 3: cells beyond the last heading are left out, in 2 rows."]


def test_short_rows_are_noted_in_a_text_but_not_in_a_workbook():
    lines = ["Date,Q,Rain,", f"{DAY},1,2", *DATA[:2]]
    assert read(*lines)[1] == [
        ": 2 rows with fewer values than headings, from line 3; the last columns are taken as missing there."
    ]
    assert read(*lines, separator="")[1] == []

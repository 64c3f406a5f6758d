import pytest

from hydrorun.core.errors import InputError
from hydrorun.stations.cells.spellings import ISO_DAY
from hydrorun.stations.parsing.rows import cell_at, is_comment, split_text, width_of
from tests.stations.parsing.helpers import refusal, sheet_of


def split(text):
    return split_text(text.replace("D", "2001-01-01"), "a.csv", "data", lambda cell: bool(ISO_DAY.fullmatch(cell)))


def test_notes_and_errors_name_the_file_and_the_line():
    sheet = sheet_of()
    sheet.note("one.")
    sheet.note("two.", 7)
    assert sheet.notes == ["a.csv: one.", "a.csv, line 7: two."]
    assert str(sheet.error(8, "three.")) == "a.csv, line 8: three."


def test_find_gives_the_first_row_that_passes_and_is_not_dated():
    sheet = sheet_of("a,b", "2001-01-01 06:00,x", "c,x", "d,x")
    assert sheet.find(lambda cells: "x" in cells) == 2
    assert sheet.find(lambda cells: "y" in cells) is None


def test_find_looks_at_a_thousand_rows():
    assert sheet_of(*["a"] * 999, "x").find(lambda cells: "x" in cells) == 999
    assert sheet_of(*["a"] * 1000, "x").find(lambda cells: "x" in cells) is None


def test_a_row_has_empty_cells_beyond_its_end_which_add_no_width():
    assert [cell_at(["a", "b"], position) for position in range(3)] == ["a", "b", ""]
    assert [width_of(cells) for cells in ([], [""], ["a"], ["a", "", "b", ""])] == [0, 0, 1, 3]


@pytest.mark.parametrize(
    ("cell", "expected"), [("#a", True), ("%", True), ("//a", True), ("#N/A", False), ("a#", False)]
)
def test_a_comment_is_known_by_its_first_cell(cell, expected):
    assert is_comment([cell, "#"]) is expected


def test_rows_keep_their_line_numbers_past_empty_lines_and_wrapped_headings():
    sheet = split('a,"mean\nflow"\r\n\r\n,\rb,c\n')
    assert sheet.rows == [(1, ["a", "mean flow"]), (5, ["b", "c"])]
    assert (sheet.file, sheet.key) == ("a.csv", "data")


@pytest.mark.parametrize("text", ["a  b ;\tc", "a\u00a0b;c", '"a\nb";c'])
def test_white_space_in_a_cell_is_trimmed_and_made_single(text):
    assert split(text + "\nD;1").rows[0] == (1, ["a b", "c"])


def test_a_quote_may_follow_a_space_after_the_separator():
    assert split('D, "1,5"').rows == [(1, ["2001-01-01", "1,5"])]


def test_columns_lined_up_with_spaces_keep_an_empty_cell():
    assert split("1  22  3\n4      6").rows == [(1, ["1", "22", "3"]), (2, ["4", "", "6"])]


@pytest.mark.parametrize(
    ("text", "separator"),
    [
        ("D;1,5", ";"),
        ("D,1;5", ","),
        ("D|1,5", "|"),
        ("D 1,5", " "),
        ("D\t1", "\t"),
        ("D, 1", ","),
        ("1\n2", "\t"),
        ("D;a,D", ";"),
        ("a;b", ";"),
        ("1;2;3,5", ";"),
        ("1 2 3,5", " "),
        ("#a,D\n#a,D\nD;1", ";"),
        ("D\nD\nD\n1,2,3;x", ","),
        ("D,a\n1;2\n1;2", ","),
        ("D,a\n1;2\n1;2\n1;2", ";"),
        ("a;b\n" + "a," * 7 + "D", ","),
        ("a;b\n" + "a," * 8 + "D", "\t"),
        ("a;b\n" + "a," * 49 + ",,1", ","),
        ("a;b\n" + "a," * 50 + "1", "\t"),
        ("1,a,a,a\n1;a", ";"),
        ('D;a,"b\nD;1\nD;1', ";"),
    ],
)
def test_the_separator_is_the_one_that_gives_most_dates_or_else_most_numbers(text, separator):
    assert split(text).separator == separator


def test_a_quote_that_swallows_rows_is_refused_at_its_line():
    message = 'a.csv, line 2: a quotation mark (") is not closed, or a cell is very long. Remove it.'
    assert str(refusal(split, 'a,b\nD,"1\nD,2\n')) == message
    assert str(refusal(split, "a,b\nD," + "x" * 140_000)) == message


def test_an_empty_file_is_refused():
    assert str(refusal(split, " \n")) == "a.csv: the file is empty. It needs a date column and a flow column."


@pytest.mark.parametrize("text", ["<!doctype html>", " <HTML>", "<?xml ?>", '{ "a": 1}', "[{}]", " " * 198 + "[["])
def test_markup_is_refused(text):
    message = "a.csv: a web page, XML or JSON, not a table. Download the record as CSV or text."
    assert str(refusal(split, text)) == message


def test_a_heading_in_brackets_is_no_markup():
    assert split("[time],[flow]").rows == [(1, ["[time]", "[flow]"])]


def test_a_row_may_have_five_thousand_columns():
    assert len(split("a\n" + "1," * 4999 + "1").rows[1][1]) == 5000
    error = refusal(split, "a\n" + "1," * 5000 + "1")
    assert str(error) == "a.csv: more than 5,000 columns. Put each time on a row of its own."


def test_xml_is_known_without_its_declaration_but_headings_in_angle_brackets_are_none():
    with pytest.raises(InputError, match="a web page, XML or JSON"):
        split_text('<series>\n  <point time="2001-01-01" value="1"/>\n</series>', "a.csv", "data", ISO_DAY.match)
    assert len(split_text("<DATE>,<FLOW>\n2001-01-01,1\n", "a.csv", "data", ISO_DAY.match).rows) == 2

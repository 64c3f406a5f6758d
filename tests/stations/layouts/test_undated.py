import pytest

from hydrorun.spec.data import FileSpec
from hydrorun.stations.layouts.undated import add_dates, refuse_times_alone
from tests.stations.builders import cells, refusal, sheet_of, written

EMPTY = "this line is empty. If its step is missing, write NaN for each value; else remove it."


def dated(*lines, separator=";", start="2001-01-01", step="daily", **keys):
    sheet = sheet_of(*lines, separator=separator)
    add_dates(sheet, FileSpec(path="a.csv", step=step, **keys), start)
    return sheet


def values(*lines, **keys):
    """The headings and the rows of values that a matrix comes to, without their dates."""
    return [line.split(",", 1)[1] for line in written(dated(*lines, **keys)) if not line.startswith("#")]


def test_each_row_gets_the_next_date_and_titles_and_footers_are_set_aside():
    sheet = dated("Mire", "Q,rain", "1,2", "# checked", "NaN,4", "Source", "Agency", step="monthly", start="2001-03")
    assert sheet.rows == [
        (1, ["# Mire"]),
        (2, ["# Q rain"]),
        (3, ["date", "Q", "rain"]),
        (3, ["2001-03-01T00:00:00", "1", "2"]),
        (5, ["2001-04-01T00:00:00", "NaN", "4"]),
    ]
    assert sheet.notes == [
        "a.csv, line 6: skipped 2 rows as a footer.",
        "a.csv: it has no dates. Its 2 rows are taken as monthly, 2001-03-01 to 2001-04-01.",
    ]


def test_the_note_gives_the_first_and_last_date():
    assert dated("1", "2", "3", "4").notes[0].endswith("Its 4 rows are taken as daily, 2001-01-01 to 2001-01-04.")


def test_a_sheet_without_rows_of_numbers_stays():
    assert written(dated("a,1", "#,2", start=None)) == ["a,1", "#,2"]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["Mean,flow", "1", "2"], ["Mean flow", "1", "2"]),
        (["1", "2"], ["column1", "1", "2"]),
        (["Mire", "1", "2,3"], ["column1,column2", "1", "2,3"]),
        (["# a,b", "", "1,2", "3,4"], ["column1,column2", "1,2", "3,4"]),
        ([",0,1", "0,5,6", "1,7,8"], [",0,1", "0,5,6", "1,7,8"]),
        (["0,1", "5,6"], ["column1,column2", "0,1", "5,6"]),
        (["0", "5", "6"], ["column1", "0", "5", "6"]),
        (["1,2", "5,6", "7,8"], ["column1,column2", "1,2", "5,6", "7,8"]),
        (["1o,2", "0,1", "5,6", "7,8"], ["0,1", "5,6", "7,8"]),
        (["1.o", "2.o", "3", "4x", "5 abc"], ["column1", "1.o", "2.o", "3", "4x", "5 abc"]),
        (["x1", "3", "4 rows"], ["x1", "3"]),
        (["3", "4x,y"], ["column1", "3"]),
        (["Q", "", "1", "", "2", "", "", "", "3"], ["Q", "1", "2", "", "3"]),
        ([cells(range(5, 46))], ["column1", *map(str, range(5, 46))]),
        ([cells(range(5, 45))], [cells(range(1, 41), "column{}"), cells(range(5, 45))]),
        ([cells(range(5, 46))] * 2, [cells(range(1, 42), "column{}"), *[cells(range(5, 46))] * 2]),
    ],
)
def test_the_headings_and_rows_of_a_matrix(lines, expected):
    assert values(*lines) == expected


def test_an_empty_line_is_a_step_in_one_column_or_a_workbook():
    sheet = dated("1", "# a,b", "2", "", "", "3")
    assert [(line, cells[1]) for line, cells in sheet.rows[1:]] == [(1, "1"), (3, "2"), (4, ""), (5, ""), (6, "3")]
    assert sheet.notes[0] == "a.csv, line 4: 2 empty lines, each taken as a missing step."
    assert values("1,2", "3,4", "", "5,6", separator="")[1:] == ["1,2", "3,4", "", "5,6"]


@pytest.mark.parametrize(
    ("lines", "line"),
    [(["1", "3,4", "", "", "5"], 3), (["", "1", "2"], 1), (["Mire", "Q", "", "1", "2"], 3), (["", "1"], 1)],
)
def test_any_other_empty_line_is_refused(lines, line):
    assert str(refusal(dated, *lines)) == f"a.csv, line {line}: {EMPTY}"


def test_a_comma_between_digits_is_settled_by_the_key_or_the_headings():
    def read(*lines, **keys):
        sheet = dated(*lines, separator=",", **keys)
        return sheet.rows[-1][1][1:], sheet.separator, sheet.decimal

    assert read("7", "12,5", decimal=",") == read("Q", "7", "12,5") == (["12,5"], ";", ",")
    for two in (read("7", "12,5", decimal="."), read("Q,P", "12,5"), read("7,1.5", "12,5"), read("7,8,9", "12,5")):
        assert two == (["12", "5"], ",", None)
    error = refusal(read, "7", "12,5", "8")
    assert str(error) == (
        "a.csv, line 2: '12,5' could be one number or two. Set data.decimal to ',' for one, or '.' for two."
    )
    assert error.settings == {"data.decimal": ","}


def test_a_matrix_needs_its_first_date():
    error = refusal(dated, "1", start=None)
    assert str(error) == "data.start: a.csv has no dates. Set this key to the date of its first row."
    assert error.settings == {"data.step": "daily", "data.start": "1994-01-01"}


def test_rows_that_blanks_separate_must_be_equally_long():
    assert str(refusal(dated, "1,2", "3", "4,5", separator=" ")) == (
        "a.csv, line 2: 1 value, where most rows have 2. Remove the line, or complete it with NaN."
    )


def test_three_successive_years_above_two_rows_are_refused():
    assert str(refusal(dated, ",1974,1975,1976", "1,2,3", "4,5,6")) == (
        "a.csv, line 1: these are successive years, so each column may be a year. Put all the values in one column, "
        "in order."
    )
    for lines in (["1974,1975,1976", "1"], ["1974,1975", "1", "2"], ["1974,1975,1977", "1", "2"]):
        assert values(*lines)[1:] == lines


@pytest.mark.parametrize(
    ("step", "width", "period"),
    [("monthly", 12, "year"), ("hourly", 24, "day"), *(("daily", width, "month or year") for width in (31, 365, 366))],
)
def test_unnamed_rows_as_wide_as_a_whole_period_are_refused(step, width, period):
    rows = [cells([5] * width), "5"]
    assert str(refusal(dated, *rows, step=step)) == (
        f"a.csv: each row has {width} values, so it may be a whole {period}. If so, start each row with its year or "
        "date. If they are different series, add a first row that names them."
    )
    assert values(cells(range(1, width), "column{}") + ",Mire", *rows, step=step)[1:] == rows
    assert values(*rows, step="weekly")[1:] == rows


def test_times_of_day_without_dates_are_refused_if_they_are_most_rows():
    error = refusal(refuse_times_alone, sheet_of("time,Q", "9:00,1", "10:00:00,2"))
    assert str(error) == "a.csv, line 2: the rows have a time of day, but no date. Write the date before each time."
    for last in ("10:00,x,2", "10,2"):
        refuse_times_alone(sheet_of("9:00,1", last))


def test_every_mistyped_row_at_either_end_is_taken_in_and_no_more():
    assert values("Q", "1.o", "2", "3x", "Source") == ["Q", "1.o", "2", "3x"]

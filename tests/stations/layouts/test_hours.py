import pytest

from hydrorun.stations.cells.dates import looks_like_date
from hydrorun.stations.layouts.hours import unfold_hours
from tests.stations.builders import cells, refusal, sheet_of, written


def unfolded(*lines, target=None):
    sheet = sheet_of(*lines)
    unfold_hours(sheet, looks_like_date, target)
    return written(sheet), sheet.notes


def test_each_clock_time_of_each_day_becomes_a_row():
    lines, notes = unfolded("date,7:30,1:00 PM", "2001-01-01 00:00:00,1,2", "Mean,1,2", "2001-01-02,3,4")
    assert lines == [
        "date,value",
        "2001-01-01 07:30,1",
        "2001-01-01 13:00,2",
        "2001-01-02 07:30,3",
        "2001-01-02 13:00,4",
    ]
    assert notes == [
        "a.csv: skipped rows that have no date, such as 'Mean'.",
        "a.csv: read as a row for each day, with the times from 07:30 to 13:00 across.",
    ]


def test_a_last_midnight_ends_the_day_and_the_last_column_of_dates_gives_it():
    lines, _ = unfolded("checked,date,08:00,16:00,00:00", "2009-09-09 10:15,2001-01-01,1,2,3")
    assert lines[1:] == ["2001-01-01 08:00,1", "2001-01-01 16:00,2", "2001-01-01 24:00,3"]


@pytest.mark.parametrize("hours", [range(24), range(1, 25)])
def test_headings_that_are_called_hours_need_no_further_sign(hours):
    lines, _ = unfolded("date," + cells(hours, "H{}"), "2001-01-01," + cells(hours))
    assert lines == ["date,value", *(f"2001-01-01 {hour:02}:00,{hour}" for hour in hours)]


def test_other_numbered_headings_are_hours_only_if_the_values_run_on():
    def days(rise):
        return [f"2001-01-0{day}," + cells(rise * day + hour - 30.5 for hour in range(24)) for day in range(1, 7)]

    headings = "date," + cells(range(24), "Q{}")
    assert unfolded(headings, *days(24))[0][:2] == ["date,Q", "2001-01-01 00:00,-6.5"]
    assert unfolded(headings, *days(1)) == ([headings, *days(1)], [])
    assert unfolded(headings, days(24)[0])[1] == []


@pytest.mark.parametrize(
    "lines",
    [
        ["date,08:00,rain", "2001-01-01,1,2"],
        ["date,08:00,08:00", "2001-01-01,1,2"],
        ["date,08:00,00:00", "2001-01-01,1,2"],
        ["date,08:00,16:00,12:00", "2001-01-01,1,2,3"],
        ["date,08:00,16:00", "2001-01-01,1,2", "2001-01-01 09:00,1,2"],
        ["date,08:00,16:00", "2001-01-01,1,2", "Mire,1,2"],
        ["08:00,date,16:00", "1,2001-01-01,2"],
        ["a,b,c,d,e,f,g,13/01/2001,08:00,16:00", "a,b,c,d,e,f,g,14/01/2001,08:00,16:00"],
    ],
)
def test_other_tables_are_left_alone(lines):
    assert unfolded(*lines) == (lines, [])


def test_a_target_that_is_one_of_the_times_is_taken_at_its_word():
    lines = ["date,8h00,16h00", "2001-01-01,1,2"]
    note = "a.csv: 8H00 holds one time of each day. To read all the times across, remove data.target."
    assert unfolded(*lines, target="8H00") == (lines, [note])
    assert unfolded(*lines, target="flow")[0][0] == "date,value"


def test_a_mistyped_day_is_refused():
    error = refusal(unfolded, "date,08:00,16:00", "2001-01-01,1,2", "2oo1-01-02,1,2", "2001-01-03,1,2")
    assert str(error) == "a.csv, line 3: this row has values, but no usable date. Correct or remove it."


def test_a_plain_day_is_taken_from_the_last_of_three_columns_of_dates():
    lines, _ = unfolded("a,b,date,08:00,16:00", "2009-09-09,2008-08-08,2001-01-01,1,2")
    assert lines[1] == "2001-01-01 08:00,1"


def test_two_clock_times_in_a_title_are_not_the_headings():
    assert unfolded("06:00,18:00", "date,08:00,16:00", "2001-01-01,1,2")[0][2] == "2001-01-01 08:00,1"


def test_the_note_ends_with_the_last_of_many_times():
    assert unfolded("date,06:00,12:00,18:00", "2001-01-01,1,2,3")[1][0].endswith("from 06:00 to 18:00 across.")

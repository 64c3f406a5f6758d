import numpy as np
import pytest

from hydrorun.stations.layouts.across import Across, numbered, numbered_values, run_along_the_rows, turn_left_to_right
from tests.stations.builders import cells, refusal, sheet_of, written


def test_numbered_headings_are_grouped_by_their_text_and_must_count_in_order():
    headings = ["Q_01_flag", "Q_01", "Q_02_flag", "Q_02", "1st", "2nd", "x2", "x1", "y1", "y2", "y3", "Q_01"]
    assert list(numbered(headings, range(1, 3))) == [("Q_ _flag", [0, 2]), ("Q", [1, 3]), ("", [4, 5])]
    assert numbered_values(headings, range(1, 3)) == ("Q", [1, 3])
    assert numbered_values(["1h", "2h"], range(1, 3)) == ("h", [0, 1])
    assert numbered_values(headings, range(1, 5)) is None


@pytest.mark.parametrize("numbers", [range(1, 32), range(1, 25), range(24)])
def test_days_or_hours_from_right_to_left_are_turned_with_their_short_rows(numbers):
    sheet = sheet_of("title,x", cells(reversed(numbers)) + ",date", "# a,b", "7,8")
    turn_left_to_right(sheet)
    assert written(sheet) == ["title,x", "date," + cells(numbers), "# a,b", "," * (len(numbers) - 1) + "8,7"]


def test_other_tables_are_not_turned():
    for line in ("date," + cells(range(1, 25)), cells(range(24, 0, -1))):
        sheet = sheet_of(line)
        turn_left_to_right(sheet)
        assert written(sheet) == [line]


@pytest.mark.parametrize(
    ("headings", "columns", "expected"),
    [
        ("year,1,2,total", [1, 2], ["c"]),
        ("year,1,,2", [1, 3], ["d", "e"]),
        ("year,1,flag,2,flag", [1, 3], ["d", "e"]),
        ("year,1,2,status1,status2", [1, 2], ["c", "e"]),
        ("site,year,1,2,gauge", [2, 3], ["d", "a"]),
    ],
)
def test_a_times_cells_are_its_value_its_flag_and_the_station(headings, columns, expected):
    assert Across(sheet_of(headings), 0, columns).cells(list("abcde"), 1) == expected


def test_the_rows_are_those_below_the_headings_without_comments_and_repeated_headings():
    assert Across(sheet_of("title", "y,1", "a,5", "# b", "y,1", "c,6"), 1, [1]).rows() == [
        (3, ["a", "5"]),
        (6, ["c", "6"]),
    ]


def test_only_a_value_up_to_the_last_time_makes_a_row_one_of_data():
    table = Across(sheet_of("year,1,2,total"), 0, [1, 2])
    table.refuse_unless_remark((5, ["", "", "", "9"]), "year")
    assert "line 5: this row has values" in str(refusal(table.refuse_unless_remark, (5, ["", "", "9", ""]), "year"))


def test_new_rows_keep_the_titles_as_remarks_and_head_the_flags_and_stations():
    sheet = sheet_of("Mire,cfs", "site,year,1,,2,")
    Across(sheet, 1, [2, 4]).replace_rows([(3, ["body"])], "Q", "a table")
    assert sheet.rows == [(1, ["# Mire cfs"]), (2, ["date", "Q", "(flags)", "site"]), (3, ["body"])]
    assert sheet.notes == ["a.csv: read as a table."]


@pytest.mark.parametrize(
    ("nearer", "further", "expected"), [(4, 0, False), (5, 0, True), (12, 4, False), (13, 4, True), (0, 9, False)]
)
def test_rows_run_on_if_more_start_near_the_last_ones_end_than_chance_explains(nearer, further, expected):
    """Each row starts 10 above the last, whose end is 9 above its start, or 30, or as far away as the start is."""
    rises = [9] * nearer + [30] * further + [20] * 9
    starts = 10.0 * np.arange(len(rises)) + 100
    assert run_along_the_rows(np.column_stack([starts, -starts, -starts, starts + rises])) == expected


def test_a_station_is_named_before_the_first_time_and_not_among_the_times():
    assert Across(sheet_of("site,1,gauge,2"), 0, [1, 3]).stations == [0]

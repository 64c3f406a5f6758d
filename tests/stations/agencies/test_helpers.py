import pytest

from hydrorun.stations.agencies import recognise
from hydrorun.stations.agencies.helpers import (
    date_value_and_flag,
    heading_for,
    lower_case,
    rows_below,
    with_added_columns,
)
from tests.stations.parsing.helpers import lines_of, sheet_of


def test_a_plain_table_is_of_no_agency_and_is_left_alone():
    sheet = sheet_of("date,flow", "2001-01-01,1.5")
    assert recognise(sheet) is None
    assert sheet == sheet_of("date,flow", "2001-01-01,1.5")


@pytest.mark.parametrize(
    ("remark", "agency"), [("#ts_name,DMQaQc", "Bureau of Meteorology"), ("#ts_name,Q", "KISTERS")]
)
def test_the_bureau_is_told_from_other_users_of_kisters(remark, agency):
    sheet = sheet_of(remark, "#Timestamp,Value,Quality Code", "2001-01-01,1.5,10")
    assert recognise(sheet) == agency
    assert lines_of(sheet)[1:] == ["date,flow,(flags)", "2001-01-01,1.5,10"]


def test_headings_are_compared_without_case_or_comment_marks():
    assert lower_case(["# Date", "//FLOW", " ID", "A#"]) == ["date", "flow", "id", "a#"]


@pytest.mark.parametrize(
    ("quantity", "unit", "heading"),
    [
        ("Discharge", "cumec", "flow (m³/s)"),
        ("", "", "flow"),
        ("Discharge", "buckets", "flow"),
        ("Water level", "m", "level (m)"),
        ("Rainfall", "mm", "rain (mm)"),
        ("Rainfall", "", "rain"),
        ("Gauge P 12", "m", "level (m)"),
        ("Gauge P 12", "cm", "level (cm)"),
        ("Gauge P 12", "feet", "level (ft)"),
        ("Gauge P 12", "cfs", "flow (ft³/s)"),
    ],
)
def test_a_heading_is_made_from_the_quantity_and_the_unit(quantity, unit, heading):
    assert heading_for(quantity, unit) == heading


def test_the_rows_below_a_heading_have_no_comments():
    assert rows_below(sheet_of("title", "heading", "a", "# remark", "b"), 1) == [(3, ["a"]), (5, ["b"])]


@pytest.mark.parametrize(("cells", "three"), [("a", ["a", "", ""]), ("ab", ["a", "b", ""]), ("abcd", ["a", "b", "c"])])
def test_a_row_is_fitted_to_date_value_and_flag(cells, three):
    assert date_value_and_flag(list(cells)) == three


def test_only_series_that_a_user_added_after_the_agencys_columns_are_carried_over():
    sheet = sheet_of("title", "date,rain,Temp,remark,upstream,Rain", "d1,1,2,3,4,5", "d2,1,6")
    rows = [(2, ["DATE"]), (3, ["D1"]), (4, ["D2"])]
    assert with_added_columns(sheet, 1, rows, after=2) == [
        (2, ["DATE", "Temp", "upstream", "Rain"]),
        (3, ["D1", "2", "4", "5"]),
        (4, ["D2", "6", "", ""]),
    ]
    assert with_added_columns(sheet, 1, rows, after=6) == rows

import pytest

from hydrorun.stations.agencies.usgs import usgs, usgs_flags
from tests.stations.parsing.helpers import lines_of, numbers_of, sheet_of

START = "agency_cd,site_no,datetime"


def rewritten(*lines, separator="\t"):
    sheet = sheet_of(*lines, separator=separator)
    assert usgs(sheet) is True
    return sheet


def test_one_site_gives_dates_with_their_zone_and_each_series_with_its_flags():
    sheet = rewritten(
        "# remark",
        f"{START},tz_cd,7_00060,7_00060_cd,8_00065,8_00065_cd",
        "5s,15s,20d,6s,14n,10s,14n,10s",
        "USGS,01,2001-01-01 06:00,EST,55,A:e,1.25,P",
        "# remark",
        "USGS,01,2001-01-01 07:00,,56",
    )
    assert lines_of(sheet) == [
        "date,flow (ft³/s),(flags),stage (ft),(flags)",
        "2001-01-01 06:00 EST,55,A e,1.25,P",
        "2001-01-01 07:00,56,,,",
    ]
    assert numbers_of(sheet) == [2, 4, 6]
    assert (sheet.decimal, sheet.notes) == (".", [])
    assert [sheet.legend[code] for code in "APe<>"] == ["", "provisional", "estimated", "upper-limit", "lower-limit"]


def test_each_site_has_its_own_headings():
    sheet = rewritten(f"{START},7_00060", "USGS,01,d1,55", f"{START},8_00065,9_00060", "USGS,02,d1,1.25,66")
    assert lines_of(sheet) == ["date,site,flow (ft³/s),(flags),stage (ft),(flags)", "d1,01,55,,,", "d1,02,66,,1.25,"]


@pytest.mark.parametrize(
    ("headings", "names"),
    [
        ("1_00060_00001,2_00060_00002", ["max_flow (ft³/s)", "min_flow (ft³/s)"]),
        ("1_00060_00003,2_00060_00008", ["flow (ft³/s)", "median_flow (ft³/s)"]),
        ("1_72137,2_30208", ["filtered_flow (ft³/s)", "metric_flow (m³/s)"]),
        ("1_00045,2_00010,3_00020", ["rain (in)", "water_temp (°C)", "temp (°C)"]),
        ("11_00060,12_00060,13_00065", ["flow_11 (ft³/s)", "flow_12 (ft³/s)", "stage (ft)"]),
        ("1_80154,2_80154,3_00095", ["parameter_80154_1", "parameter_80154_2", "parameter_00095"]),
    ],
)
def test_a_series_is_named_by_its_parameter_its_statistic_and_if_need_be_its_sensor(headings, names):
    assert rewritten(f"{START},{headings}", "USGS,01,d1").rows[0][1][1::2] == names


def test_words_are_gaps_but_a_mistyped_number_is_left_to_be_refused():
    sheet = rewritten(f"{START},7_00060", *(f"USGS,01,d,{cell}" for cell in ("Ice", "Eqp", "Ice", "", "5x", "5")))
    assert [cells[1] for _, cells in sheet.rows[1:]] == ["", "", "", "", "5x", "5"]
    assert sheet.notes == ["a.csv: Ice and Eqp in 3 cells: taken as missing."]


def test_the_note_lists_at_most_six_words():
    sheet = rewritten(f"{START},7_00060", *(f"USGS,01,d,{word}" for word in "abcdefg"))
    assert sheet.notes == ["a.csv: a, b, c, d, e and 2 more in 7 cells: taken as missing."]


def test_a_file_without_rows_still_has_a_heading():
    assert lines_of(rewritten(START)) == ["date"]


def test_a_file_that_a_spreadsheet_saved_again_may_have_either_decimal_mark():
    assert rewritten(START, separator=";").decimal is None


@pytest.mark.parametrize("headings", ["agency_cd,site_no,peak_dt", "site_no,datetime"])
def test_other_tables_are_not_taken(headings):
    assert usgs(sheet_of(headings)) is False


@pytest.mark.parametrize(
    ("cell", "flags"),
    [("A:e", "A e"), ("Ae", "A e"), ("P,Ice", "P Ice"), ("A:[4]", "A [4]"), ("P ZFl", "P ZFl"), ("", "")],
)
def test_flags_are_parted_by_spaces(cell, flags):
    assert usgs_flags(cell) == flags


def test_zero_flow_and_a_dry_bed_are_a_flow_of_0_but_no_stage():
    rows = ["ZFl,P,ZFl", "Dry,P,Dry", ",P Dry,", "-999999,P:ZFl,", "0.2,P Dry,1", "Ssn,P,"]
    sheet = rewritten(f"{START},7_00060,7_00060_cd,8_00065", *(f"USGS,01,d,{row}" for row in rows))
    assert [cells[1] for _, cells in sheet.rows[1:]] == ["0", "0", "0", "0", "0.2", ""]
    assert [cells[3] for _, cells in sheet.rows[1:]] == ["", "", "", "", "1", ""]
    assert sheet.notes == [
        "a.csv: ZFl, Dry and Ssn in 3 cells: taken as missing.",
        "a.csv: ZFl and Dry in 4 cells: taken as a flow of 0.",
    ]

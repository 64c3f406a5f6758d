import pytest

from hydrorun.stations.agencies.grdc import grdc
from tests.stations.parsing.helpers import lines_of, numbers_of, sheet_of

OLD = "YYYY-MM-DD,hh:mm,Original,Calculated,Flag"


def rewritten(*lines):
    sheet = sheet_of(*lines)
    assert grdc(sheet) is True
    return sheet


def test_a_newer_file_has_one_series_and_may_have_a_users_rain():
    sheet = rewritten(
        "# GRDC", "YYYY-MM-DD,hh:mm,Value,Rain", "2001-01-01,--:--,1.500,4", "2001-01-02,--:--,-999.000,5"
    )
    assert lines_of(sheet) == ["date,flow (m³/s),(flags),Rain", "2001-01-01,1.500,,4", "2001-01-02,,,5"]
    assert numbers_of(sheet) == [2, 3, 4]
    assert (sheet.decimal, sheet.notes) == (".", [])
    assert sheet.legend == {
        "-999": "",
        "1": "corrected",
        "99": "not-recommended",
        "900": "from-level",
        "partial": "partial",
    }


def test_the_original_counts_unless_it_is_absent_or_corrected():
    sheet = rewritten(
        OLD,
        "2001-01-01,--:--,1.0,2.0,99",
        "2001-01-02,--:--,1.0,2.0,1",
        "2001-01-03,--:--,1.0,-999,1",
        "2001-01-04,--:--,-999.000,2.0,900",
        "2001-01-05,--:--,,2.0,1",
        "2001-01-06,--:--,-99,-9999.0,-999",
        "2001-01-07,--:--,-9",
    )
    assert [",".join(cells[1:]) for _, cells in sheet.rows[1:]] == [
        *("1.0,99", "2.0,1", "1.0,1", "2.0,900", "2.0,1", ",-999", "-9,")
    ]
    assert sheet.notes == [
        "a.csv: Calculated is used in 2 rows where Original has no value.",
        "a.csv: Calculated is used in 1 row where flag 1 says that Original was corrected.",
    ]


@pytest.mark.parametrize("day", ["00", "01"])
def test_a_monthly_flag_is_the_share_of_days_and_never_a_correction(day):
    sheet = rewritten(OLD, f"2001-01-{day},,1.0,2.0,1", f"2001-02-{day},,-999,2.0,100", f"2001-03-{day},,-999,2.0,97")
    assert lines_of(sheet)[1:] == ["2001-01-01,1.0,", "2001-02-01,2.0,", "2001-03-01,2.0,partial"]


def test_it_takes_two_firsts_of_months_to_make_a_monthly_file():
    assert lines_of(rewritten(OLD, "2001-01-01,,1.0,2.0,1"))[1] == "2001-01-01,2.0,1"
    assert lines_of(rewritten(OLD, "2001-01-01,,1.0,2.0,1", "2001-02-01,,1.0,2.0,1"))[1] == "2001-01-01,1.0,"


def test_a_file_that_was_saved_again_with_a_decimal_comma_is_not_forced_to_a_point():
    sheet = sheet_of(OLD, "2001-01-01,,1", "2001-01-02,,")
    sheet.rows[2][1][2] = "1,5"
    assert grdc(sheet)
    assert sheet.decimal is None


def test_both_of_the_first_headings_are_needed():
    assert grdc(sheet_of("YYYY-MM-DD,Value", "2001-01-01,1.5")) is False

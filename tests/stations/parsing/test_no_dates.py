from datetime import date

import pytest

from hydrorun.stations.parsing.no_dates import without_dates
from tests.stations.parsing.helpers import sheet_of

FAULT = "a.csv: no row has a date beside a value."
UNDATED = {"data.step": "daily", "data.start": "1994-01-01"}
DAYS = [f"{day}012001" for day in range(13, 23)]


def advice(*lines):
    return without_dates(sheet_of(*lines)).settings


@pytest.mark.parametrize("form", ["%d%m%Y", "%m%d%Y", "%Y-%j", "%Y/%d/%m"])
def test_a_rare_format_that_fits_is_advised(form):
    error = without_dates(sheet_of("Date,Q", *(f"{date(2001, 1, day):{form}},1" for day in range(13, 23))))
    assert str(error) == f"{FAULT} Its dates seem to be written as '{form}'. If so, set data.date_format to that."
    assert error.settings == {"data.date_format": form}


@pytest.mark.parametrize(
    ("rows", "fits"),
    [
        ([f"a,b,{day}" for day in DAYS], True),
        ([f"{day},1" for day in DAYS] + ["1 remark", "4x"], True),
        ([f"a,b,c,{day}" for day in DAYS], False),
        (DAYS, False),
        ([f"{day},1" for day in DAYS[1:]], False),
        ([f"{day},1" for day in DAYS[::-1]], False),
        ([f"{day},1" for day in DAYS + DAYS[-1:]], False),
        ([f"2001-{day},1" for day in range(13, 23)], False),
    ],
    ids=["column 3", "remarks", "column 4", "no values", "nine rows", "falling", "repeated", "not so written"],
)
def test_a_rare_format_needs_ten_rising_dates_near_the_left(rows, fits):
    assert advice("Date,Q", *rows) == ({"data.date_format": "%d%m%Y"} if fits else None)


def test_a_file_of_plain_numbers_is_advised_to_state_its_step():
    error = without_dates(sheet_of("Flow (cfs),Flag", "1.5,A", "2.5,"))
    assert str(error) == (
        f"{FAULT} If it has a row for each step and no dates, set data.step to that step, and data.start to the "
        "date of the first row."
    )
    assert error.settings == UNDATED


@pytest.mark.parametrize("lines", [["Date,Flow", "1,1.5"], ["Flow", "1.5", "w1,2.5"], ["Flow", "none"]])
def test_any_other_file_is_told_all_the_ways(lines):
    error = without_dates(sheet_of(*lines))
    assert str(error) == (
        f"{FAULT} Give the dates in one column, as 1987-03-04, or in columns headed year, month and day. For another "
        "spelling set data.date_format, such as '%d%m%Y'. For a file without dates, set data.step and data.start."
    )
    assert error.settings is None


def test_only_the_last_fifty_rows_must_be_plain_numbers():
    assert advice("Area (km2),130", *["1.5"] * 50) == UNDATED
    assert advice("Area (km2),130", *["1.5"] * 49) is None


def test_a_binary_format_is_named():
    sheet = sheet_of("1.5")
    sheet.format = "MATLAB"
    assert str(without_dates(sheet)).startswith("a.csv: no row of this MATLAB file has a date beside a value. If")

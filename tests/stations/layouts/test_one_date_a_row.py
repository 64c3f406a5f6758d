"""Which layouts are tried on a sheet, and in what order."""

import calendar

import pytest

from hydrorun.spec.data import DataSpec
from hydrorun.stations.cells.dates import looks_like_date
from hydrorun.stations.layouts import one_date_a_row
from tests.stations.builders import cells, refusal, sheet_of, written

MONTHS = cells(calendar.month_abbr[1:])


def rewritten(*lines, **keys):
    sheet, spec = sheet_of(*lines), DataSpec(path="a.csv", **keys)
    one_date_a_row(sheet, looks_like_date, spec, spec)
    return written(sheet)


@pytest.mark.parametrize(
    ("lines", "first"),
    [
        (["year,month,q", "2001,1,5", ",2,5", ",3,5"], "2001-01-01,5"),
        (["month,q", "2001", "Jan,5", "Feb,5"], "2001-01-01,5"),
        (["2001", f"day,{MONTHS}", "2,5,5", "3,5,5"], "2001-01-02,5"),
        ([cells(range(31, 0, -1)) + ",month", "," * 30 + "5,2001-03"], "2001-03-01,5"),
        (["year," + cells(range(1, 37)), "2001,5"], "2001-01-01,5"),
        (["date,q", "36892,5", "36893,5"], "2001-01-01T00:00:00,5"),
        (["date,08:00,16:00", "36892,5,6", "36893,5,6"], "2001-01-01 08:00,5"),
        (["id,year,month,q", "20010101,2005,1,5", "20010101,2005,2,5"], "2005-01-01,20010101,5"),
        (["q", "5", "6"], "1990-01-01T00:00:00,5"),
    ],
)
def test_a_layout_is_rewritten_once_and_a_step_in_the_spec_adds_no_second_date(lines, first):
    result = rewritten(*lines, step="daily", start="1990")
    assert next(line for line in result if not line.startswith(("#", "date"))) == first


@pytest.mark.parametrize(
    "lines",
    [
        ["date,year,month,q", "2001-01-01,2005,1,5", "2001-01-02,,2,5", "2001-01-03,,3,5"],
        ["date,year," + cells(range(1, 37)), "2001-01-01,2005,5", "2001-01-02,2005,5"],
        ["q", "5", "6"],
    ],
)
def test_rows_with_whole_dates_or_with_none_and_no_step_stay(lines):
    assert rewritten(*lines) == lines


def test_a_sheet_has_dates_if_half_of_its_rows_with_numbers_do():
    lines = ["# 1,2", "Mire,Beck", "2001-01-01,5", "2001-01-02,5", "7,8", "7,8"]
    assert rewritten(*lines, step="daily", start="1990") == lines
    assert rewritten(*lines, "7,8", step="daily", start="1990")[-1].startswith("1990-")


def test_times_alone_are_refused():
    assert "no date" in str(refusal(rewritten, "9:00,1", "10:00,2"))

from datetime import datetime

import pandas as pd
import pytest

from hydrorun.stations.cells.dates import looks_like_date, read_dates
from hydrorun.stations.cells.swapped import SWAPPED
from tests.stations.cells.helpers import bad_cell, texts_of
from tests.stations.parsing.helpers import refusal

SEVERAL_WAYS = "the dates are written in several ways, and are in order as read."


def read(*cells, form=None, zone=None):
    """The times as text, the offset from UTC, and the note."""
    dates = read_dates(cells, form, "data", zone)
    return texts_of(dates.times), dates.utc_offset, dates.note


@pytest.mark.parametrize(
    "cell",
    [
        *("1987-03-24", "1987/3/24", "24.03.1987", "3/24/1987", "24_03_1987", "19870324", "24 03 1987", "24MAR1987"),
        *("24-Mar-1987", "24th of March, 1987", "1987 Mar 24", "24 de marzo de 1987", "24. März 1987", "1987年3月24日"),
        *("Tue, 24 Mar 1987", "Tuesday March 24 1987", "terça-feira, 24 de março de 1987", "Tue 1987-03-24"),
    ],
)
def test_a_day_is_read_in_any_usual_spelling(cell):
    assert looks_like_date(cell)
    assert read(cell) == (["1987-03-24"], None, None)


@pytest.mark.parametrize("cell", ["1987-03", "3/1987", "Mar 1987", "1987-mars", "1987년 3월"])
def test_a_month_is_read_as_its_first_day(cell):
    assert read(cell) == (["1987-03-01"], None, None)


def test_every_month_is_read_by_name():
    names = ["ene", "fév", "mrz", "abr", "mai", "giu", "lug", "ago", "set", "out", "nov", "dez"]
    assert read(*(f"{name} 1987" for name in names))[0] == [f"1987-{month:02}-01" for month in range(1, 13)]


@pytest.mark.parametrize(
    ("cell", "time", "offset"),
    [
        ("1987-03-24T06:30", "06:30:00", None),
        ("1987-03-24 06:30:15.5", "06:30:15", None),
        ("24/03/1987, 6:30 PM", "18:30:00", None),
        ("24/03/1987 - 06h30", "06:30:00", None),
        ("24MAR1987:06:30:15", "06:30:15", None),
        ("6:30 24/03/1987", "06:30:00", None),
        ("06:30 pm EST, 24 Mar 1987", "18:30:00", -18000),
        ("19870324 0630", "06:30:00", None),
        ("19870324T063015Z", "06:30:15", 0),
        ("1987-03-24T06:30+10:00", "06:30:00", 36000),
    ],
)
def test_a_time_of_day_is_read_before_or_after_its_day(cell, time, offset):
    assert read(cell) == ([f"1987-03-24T{time}"], offset, None)


def test_hour_24_is_the_next_midnight():
    assert read("1987-03-24 23:00", "1987-03-24 24:00")[0] == ["1987-03-24T23:00:00", "1987-03-25"]


def test_a_year_after_a_long_month_is_no_time_of_day():
    assert read("24 March 1987")[0] == ["1987-03-24"]
    assert read("September 1987")[0] == ["1987-09-01"]


@pytest.mark.parametrize(
    "cell",
    ["", "flow", "1987", "3.1987", "1987,3", "1,2,1987", "3 1987", "-1987-03", "15000101", "24 Foo 1987", "06:30"],
)
def test_numbers_and_words_are_no_dates(cell):
    assert not looks_like_date(cell)


def test_a_date_has_at_most_fifty_characters():
    assert looks_like_date("24" + " " * 40 + "Mar 1987")
    assert not looks_like_date("24" + " " * 41 + "Mar 1987")


def test_the_users_format_adds_to_the_usual_ones():
    assert looks_like_date("1987M03", "%YM%m")
    assert looks_like_date("1987-03-24", "%YM%m")
    assert not any(looks_like_date("1987M03", form) for form in (None, "%Y", "%Y%Y"))


@pytest.mark.parametrize(
    ("cell", "date", "order"),
    [("24-Mar-87", "1987-03-24", "day-month-year"), ("Mar-05", "2005-03-01", "month-year")],
)
def test_a_short_year_is_noted(cell, date, order):
    assert read(cell) == ([date], None, f"dates such as {cell} are read as {order}.")


def test_a_short_year_lies_at_most_one_year_ahead():
    year = datetime.now().year
    times, _, _ = read(f"Mar-{(year + 1) % 100:02}", f"Mar-{(year + 2) % 100:02}")
    assert times == [f"{year + 1}-03-01", f"{year - 98}-03-01"]


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y"])
def test_the_much_more_regular_order_of_day_and_month_is_taken(form):
    months = pd.date_range("2001-10-01", periods=6, freq="MS")
    assert read(*months.strftime(form)) == (texts_of(months), None, None)


def test_readings_that_agree_need_no_choice():
    assert read("1/1/2001", "2/2/2001")[0] == ["2001-01-01", "2001-02-02"]


@pytest.mark.parametrize(
    ("cells", "row", "first", "second"),
    [
        (["3.4.2001"], 0, "'%d.%m.%Y' (day-month-year)", "'%m.%d.%Y' (month-day-year)"),
        (["1/1/2001 06:00", "2/1/2001 06:00"], 1, "'%d/%m/%Y' (day-month-year)", "'%m/%d/%Y' (month-day-year)"),
    ],
)
def test_dates_that_read_as_well_either_way_are_refused(cells, row, first, second):
    bad = bad_cell(read, *cells)
    assert (bad.row, bad.settings) == (row, {"data.date_format": first.split("'")[1]})
    assert bad.problem == f"'{cells[row]}' reads two ways. Set data.date_format to {first} or {second}."


def test_a_rival_reading_must_be_over_half_as_regular():
    """With the year last, the cells are three years in a row. With it first, they are three of 15 to 20 or to 19."""
    assert read("15/01/01", "16/01/02", "20/01/03")[0] == ["2001-01-15", "2002-01-16", "2003-01-20"]
    assert "reads two ways" in bad_cell(read, "15/01/01", "16/01/02", "19/01/03").problem


def test_the_users_format_settles_the_order_and_leaves_the_clock_to_the_reader():
    assert read("3.4.2001 06:00", form="%m.%d.%Y") == (["2001-03-04T06:00:00"], None, None)


@pytest.mark.parametrize(
    ("cells", "row"),
    [
        (["2001-02-28", "2001-02-29", "2001-02-30"], 1),
        (["2001-02-28 23:00", "2001-02-28 25:00"], 1),
        (["1/13/2001", "1/14/2001", "15/1/2001"], 2),
        (["never", "2001-02-28"], 0),
        (["2001-02-28", "2001-03"], 1),
        (["2001-03-20", "25 Mar 2001", "2001-03-15"], 1),
        (["2001-03-20", "21 Mar 2001", "Mar 22 2001", "20010323"], 1),
    ],
    ids=["no such day", "no such hour", "the odd one", "a word", "a month", "mixed and muddled", "four forms"],
)
def test_the_first_cell_that_is_unlike_the_rest_is_refused(cells, row):
    bad = bad_cell(read, *cells)
    assert (bad.row, bad.problem) == (row, f"'{cells[row]}' is not a date like the others. Correct or remove the row.")


@pytest.mark.parametrize(("form", "cell"), [("%Y%j", "2001032"), ("%Y%j%H", "200103206")])
def test_a_cell_that_does_not_fit_the_users_format_is_shortened_and_the_format_named(form, cell):
    bad = bad_cell(read, cell, "w" * 41, form=form)
    assert bad.row == 1
    assert (
        bad.problem == f"'{'w' * 40}' is not a date like the others. Correct it, or change data.date_format ('{form}')."
    )


@pytest.mark.parametrize("form", ["%Q", "%Y%Y"])
def test_a_faulty_format_is_refused(form):
    message = f"data.date_format: '{form}' is not a date format. Write it like '%d/%m/%Y'."
    assert str(refusal(read, "2001", form=form)) == message


def test_up_to_three_forms_are_read_if_the_days_are_then_in_order():
    times = ["2001-03-20", "2001-03-21", "2001-03-22T06:00:00", "2001-03-22T07:00:00", "2001-03-23"]
    cells = ["2001-03-20", "21/03/2001", "22 Mar 2001 06:00", "22 Mar 2001 07:00", "2001-03-23"]
    assert read(*cells) == (times, None, SEVERAL_WAYS)
    assert read(*cells[:2]) == (times[:2], None, SEVERAL_WAYS)


@pytest.mark.parametrize("last", ["13/03/2001", "2001-03-13"])
def test_dates_that_a_spreadsheet_swapped_are_changed_back(last):
    assert read("2001-11-03", "2001-12-03", last) == (["2001-03-11", "2001-03-12", "2001-03-13"], None, SWAPPED)


def test_a_format_may_cover_the_hour_and_the_offset():
    assert read("2001032406", form="%Y%m%d%H") == (["2001-03-24T06:00:00"], None, None)
    assert read("2001032406", form="%Y%m%d%H", zone="Asia/Tokyo") == (["2001-03-24T06:00:00"], 32400, None)
    assert read("2001032406-0300", form="%Y%m%d%H%z") == (["2001-03-24T06:00:00"], -10800, None)
    assert read("2001032406+0000", form="%Y%m%d%H%z") == (["2001-03-24T06:00:00"], 0, None)


@pytest.mark.parametrize(
    ("cells", "zone"),
    [
        (["2001-03-25 01:00+01:00", "2001-03-25 03:00+02:00"], None),
        (["2001-03-25 01:00 CET", "2001-03-25 03:00 CEST"], "Asia/Tokyo"),
        (["2001-03-25 01:00", "2001-03-25 03:00"], "Europe/Paris"),
    ],
)
def test_a_clock_that_changes_is_put_on_standard_time(cells, zone):
    times = ["2001-03-25T01:00:00", "2001-03-25T02:00:00"]
    assert read(*cells, zone=zone) == (times, 3600, "the clock changes; all times are given in UTC+1.")


def test_midnights_stay_midnights_when_the_clock_changes():
    days = ["2001-03-25", "2001-03-26"]
    assert read("2001-03-25 00:00+01:00", "2001-03-26 00:00+02:00") == (days, 3600, None)
    assert read(*days, zone="Europe/Paris") == (days, None, None)


def test_a_repeated_hour_in_autumn_shows_summer_time():
    cells = [f"2001-10-28 {hour}:00" for hour in (1, 2, 2, 3, 4, 5, 6, 7, 8, 9)]
    times, offset, note = read(*cells)
    assert (times[1:], offset) == ([f"2001-10-28T0{hour}:00:00" for hour in range(1, 10)], None)
    assert note == "an hour is repeated when summer time ends, so all times are given in standard time."


@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
@pytest.mark.parametrize("zones", [("Z", "Z", ""), ("", "", "Z"), ("Z", "", "")])
def test_times_with_and_without_a_zone_are_refused(zones, zone):
    bad = bad_cell(read, *(f"2001-03-20 0{hour}:00{each}" for hour, each in enumerate(zones)), zone=zone)
    assert bad.row == zones.count(zones[0])
    assert bad.problem == "some times have a time zone and others do not. Write them all one way."


@pytest.mark.parametrize("cell", ["March 24th, 1987", "Tuesday, March 24th, 1987", "Mar. 24th 1987"])
def test_a_month_before_an_ordinal_is_no_day_of_the_week(cell):
    assert read(cell) == (["1987-03-24"], None, None)


@pytest.mark.parametrize("swapped", [("2001-05-03", "2001-12-03"), ("37014", "37228")])
def test_weeks_that_a_spreadsheet_swapped_may_go_on_as_typed_text(swapped):
    cells = [*swapped, "19/03/2001", "26/03/2001", "02/04/2001"]
    assert read(*cells) == (["2001-03-05", "2001-03-12", "2001-03-19", "2001-03-26", "2001-04-02"], None, SWAPPED)


def test_where_many_cells_fail_the_format_is_blamed():
    bad = bad_cell(read, *(f"160227{hour:02}" for hour in range(1, 13)))
    assert "Set data.date_format" in bad.problem

import pytest

from hydrorun.stations.cells.calendars import days_in_month, evident_calendar
from hydrorun.stations.cells.dates import read_dates
from tests.stations.cells.helpers import bad_cell, texts_of


def read(*cells, form=None, calendar=None):
    return texts_of(read_dates(cells, form, "data", calendar=calendar).times)


@pytest.mark.parametrize(
    ("cell", "form", "time"),
    [
        ("29/02/2563", None, "2020-02-29"),
        ("29 ก.พ. 2563", None, "2020-02-29"),
        ("1 มิถุนายน พ.ศ. 2564", None, "2021-06-01"),
        ("2563022924", "%Y%m%d%H", "2020-03-01"),
        ("1398/02/31", None, "2019-05-21"),
        ("1403/12/30 08:00", None, "2025-03-20T08:00:00"),
        ("31.6.1398 08", "%d.%m.%Y %H", "2019-09-22T08:00:00"),
    ],
)
def test_buddhist_and_jalali_dates_are_told_by_their_years(cell, form, time):
    assert read(cell, form=form) == [time]


def test_the_note_gives_an_example_and_the_way_to_overrule_it():
    assert read_dates(["2564-06-01"], None, "data").note == (
        "read as dates of the Buddhist era: 2564-06-01 is 2021-06-01. If they are Gregorian, set data.calendar to "
        "gregorian."
    )
    assert read("2564-06-01", calendar="gregorian") == ["2564-06-01"]


def test_years_of_two_digits_need_the_calendar_named():
    assert "set data.calendar" in bad_cell(read, "29/02/63", form="%d/%m/%y").problem
    assert read("29/02/63", form="%d/%m/%y", calendar="buddhist") == ["2020-02-29"]
    assert read("98/02/31", calendar="jalali") == ["2019-05-21"]


@pytest.mark.parametrize("cells", [("1398/06", "1398/07"), ("1398/6/1", "1398/7/1"), ("1398/6/31", "1398/7/30")])
def test_a_jalali_month_is_named_as_the_month_in_which_it_ends(cells):
    dates = read_dates(cells, None, "data")
    assert texts_of(dates.times) == ["2019-09-01", "2019-10-01"]
    assert "Each month is named as the Gregorian one that holds most of it" in dates.note


def test_two_days_across_the_end_of_a_jalali_month_stay_days():
    assert read("1398/01/31", "1398/02/01") == ["2019-04-20", "2019-04-21"]


def test_a_day_that_its_calendar_lacks_is_refused():
    assert bad_cell(read, "1398/07/30", "1398/07/31").row == 1


def test_long_simulations_and_lunar_months_are_no_other_calendar():
    lunar = [f"1400 {month} {day}" for month in (1, 2, 3) for day in range(1, 30 + month % 2)]
    for texts in ([f"{year} 1 1" for year in range(2000, 3000)], [f"{year} 1 1" for year in range(1300, 2000)], lunar):
        assert evident_calendar(texts, "%Y %m %d") == "gregorian"


def test_each_calendar_has_its_own_lengths_of_months():
    assert [days_in_month(year, 2) for year in (2019, 2020, 2563, 2564, 1398)] == [28, 29, 29, 28, 31]

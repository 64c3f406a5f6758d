"""Hours, calendars and unlikely years, through whichever layout holds them."""

import pytest

from hydrorun.spec.data import DataSpec
from hydrorun.stations.reading.reader import read_station
from tests.stations.builders import refusal, texts_of


@pytest.fixture
def read(station):
    def record_of(*lines, **keys):
        spec = DataSpec(path=station("\n".join(lines)), **keys)
        return read_station(spec, "data", spec)

    return record_of


def two_days(row):
    return [f"{row.format(d=day, h=hour, z=hour % 24)},1.5" for day in (23, 24) for hour in range(1, 25)]


@pytest.mark.parametrize(
    ("headings", "row", "form"),
    [
        ("time", "201703{d}{h:02}", None),
        ("time", "201703{d}{h:02}00", None),
        ("time", "201703{d}{h:02}", "%Y%m%d%H"),
        ("time", "2017-03-{d} {h}", None),
        ("time", "{d}/03/2017 {h}00", None),
        ("time", "2017-03-{d} {z:02}:00", None),
        ("date,Hour ending", "2017-03-{d},{h}", None),
        ("date,time", "2017-03-{d}T00:00:00,{h}:00", None),
    ],
)
def test_hours_1_to_24_end_at_the_next_midnight(read, headings, row, form):
    times = texts_of(read(f"{headings},flow", *two_days(row), date_format=form).times)
    assert (len(times), times[0], times[-1]) == (48, "2017-03-23T01:00:00", "2017-03-25")


@pytest.mark.parametrize(("row", "form"), [("1603{d}{h:02}00", "%y%m%d%H%M"), ("20170{d}{h:02}", "%Y%j%H")])
def test_digits_that_end_in_hours_are_never_seconds_since_1970(read, row, form):
    assert refusal(read, "time,flow", *two_days(row)).settings == {"data.date_format": form}


@pytest.mark.parametrize(
    ("lines", "cell"),
    [
        (["time,flow", *two_days("201703{d}{h:02}"), "2017032531,1"], "2017032531"),
        (["date,hour,flow", *two_days("2017-03-{d},{h}"), "2017-03-25,31,1"], "2017-03-25 31:00:00"),
        (["date,flow", *(f"{730852 + day},1" for day in range(48)), "366,1"], "366"),
    ],
    ids=["in digits", "in a column", "among MATLAB's days"],
)
def test_one_impossible_time_is_refused_and_changes_no_other(read, lines, cell):
    assert str(refusal(read, *lines)).startswith(f"river.csv, line 50: '{cell}' is not a date")


def test_the_whole_part_of_a_value_with_a_decimal_comma_is_no_hour(read):
    assert read("2017-03-01 5,3", "2017-03-02 6,1", "2017-03-03 4,2").observed["column2"].tolist() == [5.3, 6.1, 4.2]


@pytest.mark.parametrize(
    "lines",
    [
        ("تاریخ,flow", "۱۳۹۸/۰۲/۳۱,۱٫۵", "۱۳۹۸/۰۳/۰۱,۲"),
        ("سال,ماه,روز,flow", "1398,2,31,1.5", "1398,خرداد,1,2"),
        ("date,flow", "13980231,1.5", "13980301,2"),
        ("year,doy,flow", "1398,62,1.5", "1398,63,2"),
        ("year,month,day,flow", "๒๕๖๒,๕,๒๑,๑.๕", "๒๕๖๒,๕,๒๒,๒"),
    ],
)
def test_other_calendars_and_digits_are_read_in_each_layout(read, lines):
    record = read(*lines)
    assert (texts_of(record.times), record.observed["flow"].tolist()) == (["2019-05-21", "2019-05-22"], [1.5, 2])


def test_a_jalali_year_needs_jalali_months_across(read):
    values = "1397-98" + ",1.5" * 12
    names = "Mehr,Aban,Azar,Dey,Bahman,Esfand,Farvardin,Ordibehesht,Khordad,Tir,Mordad,Shahrivar"
    assert texts_of(read(f"year,{names}", values).times[[0, -1]]) == ["2018-10-01", "2019-09-01"]
    error = refusal(read, "year,Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep", values)
    assert "the year 1397 and the month Oct are of different calendars" in str(error)


def test_one_year_of_another_calendar_is_a_slip(read):
    error = refusal(read, "year,month,flow", "1998,1,5", "1398,2,6", "1998,3,7")
    assert str(error) == "river.csv, line 3: the year 1398 is far from the others. Correct or remove the row."


@pytest.mark.parametrize(("year", "is_noted"), [(1799, True), (1800, False), (2099, True), (2300, True)])
def test_unlikely_years_draw_a_note(read, year, is_noted):
    notes = read("date,flow", f"{year}-01-01,1", f"{year}-01-02,2").notes
    assert any("is an unlikely date for a reading" in note for note in notes) == is_noted


def test_the_start_of_an_undated_file_is_gregorian_and_noted_if_unlikely(read):
    record = read("flow", "1.5", "2.5", step="daily", start="2564-01-01")
    assert (record.times[0].year, "2564-01-01 is an unlikely date" in record.notes[-1]) == (2564, True)


def test_a_lone_time_of_day_in_an_undated_file_is_a_bad_value(read):
    record = read("flow", "1.5", "08:00", "2.5", step="daily", start="2001")
    assert record.faults["flow"].startswith("river.csv, line 3: flow is '08:00'")

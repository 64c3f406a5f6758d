import pytest

from hydrorun.core.errors import SpecKeyError
from hydrorun.spec.data import FileSpec
from hydrorun.stations.cells.dates import Dates
from hydrorun.stations.reading.stamps import date_columns, on_local_days, stamps_of
from tests.stations.builders import refusal, table_of, texts_of, times_of

DAYS = ["2001-01-01", "2001-01-02"]
LATER = ["2005-01-01", "2005-01-02"]
TIMES = ["2001-01-01 09:00", "2001-01-02 09:00"]
DATE, FLOW, CLOCK, ZONE = ["date", *DAYS], ["flow", 1, 2], ["at", "09:00", "10:00"], ["tz", "EST", "EDT"]


def found(*columns, **keys):
    return date_columns(table_of(*columns), FileSpec(path="a.csv", **keys), "data")


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ([FLOW, ["x", *DAYS]], [1]),
        ([["date", "2005-01-01", "2005-01-01"], ["x", *DAYS]], [1]),
        ([FLOW, ["x", "2005-01-01", "2005-01-01"]], [1]),
        ([["date", "20050101", "20050102"], ["x", *DAYS]], [1]),
        ([FLOW, ["x", "20050101", "20050102"]], [1]),
        ([["x", *LATER], DATE], [1]),
        ([["date", "20050101", "20050102"], ["x", *DAYS], FLOW], [1]),
        ([["x", *DAYS], ["date", "2005-01-01", "no"]], [1]),
        ([["x", *DAYS, "2001-01-03"], ["date", "2005-01-01", "no", "no"]], [0]),
        ([["x", *DAYS], ["y", *DAYS]], [0]),
        ([DATE, ["time", *TIMES]], [1]),
        ([DATE, ["time", DAYS[0], TIMES[1]]], [1]),
        ([DATE, ZONE, FLOW], [0]),
        ([ZONE, CLOCK, DATE, CLOCK, ZONE], [2, 1, 0]),
        ([["date", *TIMES], CLOCK, ZONE], [0, 2]),
        ([["date", TIMES[0], TIMES[1] + "Z"], ZONE], [0]),
        ([["date", DAYS[0], TIMES[1]], ZONE], [0, 1]),
        ([DATE, CLOCK, ["x", "-1", "-2"], ["y", "", ""], ["z", "EST", "no"]], [0, 1]),
        ([DATE, ["y", "", ""], ["x", "09:00", "no"]], [0]),
        ([DATE, ["hour", 9, 10], CLOCK], [0, 2]),
        ([DATE, ["hh", 9, 10]], [0, 1]),
        ([DATE, ["H", 9, 10]], [0]),
        ([DATE, ["hour", "", ""]], [0]),
        ([DATE, ["HHMMSS", 93000, 240000]], [0, 1]),
        ([DATE, ["HHMMSS", 93000, 240001]], [0]),
        ([DATE, ["hour", 9, 9.5]], [0]),
    ],
)
def test_the_columns_of_the_date_the_clock_and_the_zone(columns, expected):
    assert found(*columns) == expected


def test_only_the_first_twenty_rows_decide():
    days = [f"2001-01-{day:02}" for day in range(1, 22)]
    assert found(["date", *days], ["at", *["09:00"] * 20, "no"]) == [0, 1]


def test_rival_columns_of_dates_need_the_key():
    for rival in (LATER, ["2005-01-01 09:00", "2005-01-02 09:00"]):
        error = refusal(found, ["start", *DAYS], ["end", *rival])
        assert str(error) == "data.date: a.csv has dates in start and end. Set this key to one of them."
        assert error.settings == {"data.date": "start"}
    assert found(["start", *DAYS], ["End", *LATER], date="END") == [1]
    error = refusal(found, DATE, FLOW, date="day")
    assert (type(error), str(error)) == (
        SpecKeyError,
        "data.date: a.csv has no column 'day'. Use one of: date or flow.",
    )


@pytest.mark.parametrize(
    ("cells", "clocks"),
    [
        (["9", "24"], ["09:00:00", "24:00:00"]),
        (["0", "25"], ["00:00:00", "00:25:00"]),
        (["930", "2330"], ["09:30:00", "23:30:00"]),
        (["15", "93000"], ["00:00:15", "09:30:00"]),
        (["000000", "233015"], ["00:00:00", "23:30:15"]),
        (["9", "1234567"], ["9", "1234567"]),
        (["9", "9:30"], ["9", "9:30"]),
    ],
)
def test_a_column_of_digits_is_written_as_clock_times(cells, clocks):
    table = table_of(["time", *cells], DATE)
    assert stamps_of(table, [1, 0]) == [f"{day} {clock}" for day, clock in zip(DAYS, clocks, strict=True)]


def test_a_stamp_joins_the_cells_that_are_filled():
    table = table_of(DATE, ["at", "", "10:00"], ZONE)
    assert stamps_of(table, [0]) == DAYS
    assert stamps_of(table, [0, 1, 2]) == ["2001-01-01 EST", "2001-01-02 10:00 EDT"]


EVENINGS = Dates(times_of("2001-01-01T17:00", "2001-01-02T17:00"), 0)


@pytest.mark.parametrize(("heading", "zone"), [("Time (UTC+07:00)", None), ("Time (UTC+1)", "Asia/Bangkok")])
def test_local_midnights_in_utc_become_the_local_days(heading, zone):
    dates = on_local_days(EVENINGS, heading, zone, "data")
    assert (texts_of(dates.times), dates.utc_offset) == (["2001-01-02", "2001-01-03"], None)
    assert dates.note == "the stamps are midnights in UTC: 2001-01-01T17:00:00Z is 2001-01-02."


def test_without_a_zone_they_earn_advice_unless_there_is_a_note_already():
    dates = on_local_days(Dates(times_of("2001-01-01T10:00", "2001-01-02T11:00"), 0), "Time", None, "data")
    assert dates.note == (
        "its days are stamped 10:00 UTC. If that is midnight at the gauge, each is named a day early: set "
        "data.timezone."
    )
    assert on_local_days(Dates(EVENINGS.times, 0, "earlier"), "Time", None, "data").note == "earlier"


def test_other_times_stay_as_they_are():
    for dates in (
        Dates(EVENINGS.times, None),
        Dates(EVENINGS.times, 3600),
        Dates(EVENINGS.times[:1], 0),
        Dates(times_of("2001-01-01T09:59", "2001-01-02T17:00"), 0),
        Dates(times_of("2001-01-01T17:00", "2001-01-01T18:00"), 0),
    ):
        assert on_local_days(dates, "Time", None, "data") is dates
    assert on_local_days(EVENINGS, "Time", "Europe/Paris", "data") is EVENINGS


def test_an_unknown_zone_is_refused():
    assert refusal(on_local_days, EVENINGS, "Time", "Asia/Nowhere", "data").key == "data.timezone"

import pytest

from hydrorun.stations.layouts.serials import spell_out_serials
from tests.stations.builders import sheet_of, written


def dates(numbers, heading="date"):
    """What a first column of these numbers becomes; None if they are not taken for dates."""
    sheet = sheet_of(f"{heading},flow", *(f"{number},5" for number in numbers))
    return [cells[0] for _, cells in sheet.rows[1:]] if spell_out_serials(sheet) else None


@pytest.mark.parametrize(
    ("first", "second", "kind", "example", "time"),
    [
        (36892, 36893.99999, "spreadsheet day numbers", "2001-01-01", "2001-01-03T00:00:00"),
        (200101, 200102, "year and month", "2001-01-01", "2001-02-01T00:00:00"),
        (730852.25, 730852.5, "MATLAB day numbers", "2001-01-01 06:00", "2001-01-01T12:00:00"),
        (2001031, 2001032, "year and day of the year", "2001-01-31", "2001-02-01T00:00:00"),
        (2001013122, 2001013123, "year, month, day and hour", "2001-01-31 22:00", "2001-01-31T23:00:00"),
        (978307200, 978307230, "seconds since 1970 (UTC)", "2001-01-01", "2001-01-01T00:00:30"),
        (1800000000, 1800000060, "seconds since 1970 (UTC)", "2027-01-15 08:00", "2027-01-15T08:01:00"),
        (200101310915, 200101310930, "year, month, day, hour and minute", "2001-01-31 09:15", "2001-01-31T09:30:00"),
        (20010131091500, 20010131091530, "year, month, day and time", "2001-01-31 09:15", "2001-01-31T09:15:30"),
    ],
)
def test_each_kind_of_number_is_spelt_out_with_a_note(first, second, kind, example, time):
    sheet = sheet_of(f"{first},5", f"{second},6")
    assert spell_out_serials(sheet)
    assert written(sheet)[1] == f"{time},6"
    assert sheet.notes == [f"a.csv: dates are read as {kind}: {first} is {example}."]


@pytest.mark.parametrize(
    ("numbers", "first"),
    [
        ([2199, 2200, 2201], "1906-01-07"),
        ([2198, 2199, 2200], None),
        ([79999, 80000, 80001], "2119-01-10"),
        ([80000, 80001, 80002], None),
        ([169912, 170001, 170002], "1699-12-01"),
        ([220011, 220012, 220101], "2200-11-01"),
        ([619999, 620000, 620001], "1697-06-30"),
        ([799999, 800000, 800001], "2190-04-27"),
        ([800000, 800001, 800002], None),
        ([1699365, 1700001, 1700002], "1699-12-31"),
        ([200112, 200113, 200114], None),
        (["0060", 36892, 36893], None),
        (["0061", 36892, 36893], "1900-03-01"),
    ],
)
def test_the_median_must_lie_in_a_kinds_range_and_every_number_up_to_its_top_be_a_date(numbers, first):
    found = dates(numbers)
    assert (found and found[0][:10]) == first


def test_numbers_are_believed_up_to_about_the_year_2200():
    assert [dates([number, number + 1]) for number in (4_100_000_000, 230001010000, 23000101000000)] == [None] * 3


def test_dates_rise_or_fall_in_nine_rows_of_ten():
    rising = list(range(36892, 36902))
    assert dates(rising[::-1])[0] == "2001-01-10T00:00:00"
    assert dates([*rising, 36901])[0] == "2001-01-01T00:00:00"
    assert dates([*rising[1:], 36901]) is None
    assert dates([36901, *rising[:0:-1]]) is None


def test_they_fill_half_of_the_rows_and_two_at_least():
    assert dates([36892]) is None
    assert dates([36892, 36893, "x"])[2] == "x"
    assert dates([36892, 36893, "x", "x"]) is None
    assert spell_out_serials(sheet_of("Mire", "Beck", "Gauge", "36892,5", "36893,5"))


@pytest.mark.parametrize(
    ("numbers", "expected"),
    [
        ([9000, 9001], True),
        ([8999, 9000], False),
        ([36000, 36009, 36019, 36030], True),
        ([36000, 36008, 36018, 36030], False),
        ([978307200, 978307201, 978307300, 978309000], True),
        ([100000000, 100000001, 100000100, 100009000], False),
    ],
)
def test_without_a_heading_they_must_be_large_and_even_or_huge(numbers, expected):
    assert bool(dates(numbers, "x")) == expected
    assert dates(numbers, "time")


def test_a_headed_column_comes_before_the_first_and_comments_and_other_numbers_stay():
    sheet = sheet_of("id,date", "9001,36892", "#,36893", "9003,36894", "9004,80001")
    sheet.rows[1][1][1] = "36892,5"
    assert spell_out_serials(sheet)
    assert written(sheet) == [
        "id,date",
        "9001,2001-01-01T12:00:00",
        "#,36893",
        "9003,2001-01-03T00:00:00",
        "9004,80001",
    ]
    assert dates([200101, 200102, 999]) == ["2001-01-01T00:00:00", "2001-02-01T00:00:00", "999"]
    assert dates([79999, 80000])[1] == "2119-01-11T00:00:00"


def test_a_heading_counts_in_the_first_eight_columns():
    for before, expected in ((7, True), (8, False)):
        assert spell_out_serials(sheet_of(*("x," * before + cell for cell in ("date", "36892", "36893")))) == expected


def test_a_spreadsheets_marks_between_thousands_are_no_part_of_a_date():
    assert dates(["2.017.030.101", "2 017 030 102"]) == ["2017-03-01T01:00:00", "2017-03-01T02:00:00"]

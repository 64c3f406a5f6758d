import calendar

import pytest

from hydrorun.stations.layouts.months import has_months_across, unfold_months
from tests.stations.builders import cells, refusal, sheet_of, written

NAMES = calendar.month_abbr[1:]
MONTHS, FROM_OCTOBER = cells(NAMES), cells(NAMES[9:] + NAMES[:9])
NUMBERS, VALUES = cells(range(1, 13)), cells(range(101, 113))
NOTE = "a.csv: read as a table with the months across."


def unfolded(*lines, water_year=None):
    """The new lines and the notes; None for a table that has no months across."""
    sheet = sheet_of(*lines)
    return (written(sheet), sheet.notes) if unfold_months(sheet, water_year) else None


def year(number, day=1):
    return [f"{number}-{month:02}-{day:02},{100 + month}" for month in range(1, 13)]


@pytest.mark.parametrize(
    ("headings", "expected"),
    [
        (MONTHS, True),
        ("x,y," + cells(NAMES[1:]), False),
        (f"year,{NUMBERS}", True),
        (f"a,b,day,{NUMBERS}", True),
        (f"a,b,c,year,{NUMBERS}", False),
        (f"date,{NUMBERS}", False),
        (f"year,month,{NUMBERS}", False),
        (f"year,{NUMBERS},13", False),
    ],
)
def test_months_are_twelve_names_or_twelve_numbers_beside_a_year_or_day(headings, expected):
    assert has_months_across(sheet_of(headings)) == expected


@pytest.mark.parametrize("months", [MONTHS, NUMBERS])
def test_each_month_of_each_year_becomes_a_row_in_order_of_date(months):
    headings = f"Year,{months},Total"
    lines, notes = unfolded("Mire,1,2", headings, f"2002,{VALUES},9", headings, f"2001,{VALUES},9", f"Mean,{VALUES}")
    assert lines == ["# Mire 1 2", "date,value", *year(2001), *year(2002)]
    assert notes == ["a.csv: skipped rows that have no year, such as 'Mean'.", NOTE]


def test_a_year_with_one_value_is_data_but_a_title_with_a_number_is_not():
    lines, notes = unfolded(f"Year,{MONTHS}", "Page,2", "2003,see below", "2001,5")
    assert (lines[1:3], len(lines), notes) == (["2001-01-01,5", "2001-02-01,"], 13, [NOTE])
    assert "such as 'Page'" in unfolded(f"Year,{MONTHS}", "Page,2,3", "2001,5")[1][0]


def test_a_stations_number_is_no_year():
    assert unfolded(f"Year,Station,{MONTHS}", f"2001,1950,{VALUES}")[0][:2] == [
        "date,value,Station",
        "2001-01-01,101,1950",
    ]


@pytest.mark.parametrize(
    ("labels", "water_year", "first"),
    [
        ("x,2001/02", None, 2001),
        ("x,2001-2002", "end", 2001),
        ("2002,2001", None, 2001),
        ("x,2001", "start", 2001),
        ("x,2001", "end", 2000),
        ("1950,2001", "start", 2001),
        ("1950,2001", "end", 2000),
    ],
)
def test_a_water_year_goes_on_into_the_next_calendar_year(labels, water_year, first):
    lines, _ = unfolded(f"a,b,{FROM_OCTOBER}", f"{labels},{VALUES}", water_year=water_year)
    assert [lines[i] for i in (1, 4, 12)] == [f"{first}-10-01,101", f"{first + 1}-01-01,104", f"{first + 1}-09-01,112"]


def test_a_water_year_with_one_number_needs_the_key_which_a_calendar_year_ignores():
    error = refusal(unfolded, f"a,b,{FROM_OCTOBER}", f"1950,2001,{VALUES}")
    assert str(error) == (
        "data.water_year: the years of a.csv begin in month 10, so 2001 may be the year in which a row starts or the "
        "one in which it ends, as in the USA. Set this key to start or end."
    )
    assert error.settings == {"data.water_year": "start"}
    assert unfolded(f"a,b,{MONTHS}", f"1950,2001,{VALUES}", water_year="end")[0][1:] == year(2001)


def test_a_yearbook_has_a_row_for_each_day_and_its_years_above():
    lines, _ = unfolded("Year 2001", f"Day,{MONTHS}", f"5,{VALUES}", "Mire in 2002", f"Day,{MONTHS}", f"7,{VALUES}")
    assert lines[2:] == [*year(2001, 5), *year(2002, 7)]


def test_a_column_of_years_beside_the_days_outranks_a_title():
    lines, notes = unfolded("1950", f"Year,Day,{MONTHS}", f"2001,31,{VALUES}")
    assert lines[2:] == [year(2001, 31)[month - 1] for month in (1, 3, 5, 7, 8, 10, 12)]
    assert notes[0] == "a.csv, line 3: left out 5 values on days that do not exist, such as 2001-02-31."


def test_a_flag_on_a_day_that_does_not_exist_is_no_value():
    assert unfolded("Year,Day," + cells(NAMES, "{},"), "2001,30,5,1,,1")[1] == [NOTE]


@pytest.mark.parametrize(
    ("lines", "problem"),
    [
        ([f"Year,{MONTHS}", "201,5"], "line 2: this row has values, but no usable year."),
        (["2001", MONTHS, VALUES], "line 3: this row has values, but no usable year."),
        ([f"Day,{MONTHS}", "1,5"], "line 2: this row has values, but no usable year and day."),
        (["2001", f"Day,{MONTHS}", "32,5"], "line 3: this row has values, but no usable year and day."),
        (["2001", f"Day,{MONTHS}", "0,5"], "line 3: this row has values, but no usable year and day."),
        (
            [f"x,{MONTHS}", f"Mire,{VALUES}"],
            "line 1: this table has months across, but no years. Add a column of years.",
        ),
    ],
)
def test_rows_without_their_year_or_day_are_refused(lines, problem):
    assert str(refusal(unfolded, *lines)).startswith(f"a.csv, {problem}")


def test_years_across_and_months_down_are_turned():
    rows = [f"{name},{100 + month},{100 + month}" for month, name in enumerate(NAMES, start=1)]
    assert unfolded("Mire", "Month,2001,2002,", *rows, "Total,1,2")[0] == [
        "# Mire",
        "date,value",
        *year(2001),
        *year(2002),
    ]
    for headings in ("Month,2001", "Month,2001,x", "Month,x,2002"):
        assert unfolded(headings, *rows) is None
    sheet = sheet_of("Month,2001,2002", "Total,1,2", *rows)
    assert not unfold_months(sheet, None)
    assert len(sheet.rows) == 14


def bare(*labels, values=VALUES):
    return [f"{label},{values}" for label in labels]


def test_successive_years_with_twelve_values_need_no_headings():
    lines, notes = unfolded("a,b,c,d,e,f,g,h,i,j,k", *bare(2003, 2002, 2001))
    assert lines[1:] == ["date,value", *year(2001), *year(2002), *year(2003)]
    assert notes == [
        "a.csv: with no headings, the twelve values after each year are taken as January to December.",
        NOTE,
    ]
    assert unfolded(*bare("7,2001", "7,2002", "8,2001", "8,2002"))[0][:3] == [
        "date,value,station",
        "2001-01-01,101,7",
        "2001-01-01,101,8",
    ]
    assert unfolded(*bare(2001, 2002, 2003, values=f"{VALUES},999"))[0][1:13] == year(2001)
    assert unfolded("2001,101", *bare(2002, 2003))[0][13:25] == year(2002)


@pytest.mark.parametrize(
    "lines",
    [
        bare(2001, 2002),
        bare(2001, 2002, 2004),
        bare(2001, 2002, 2001),
        bare("a,b,2001", "a,b,2002", "a,b,2003", values=cells(range(11))),
        bare(2001, 2002, 2003, values=cells(range(11))),
        bare(2001, 2002, 2003, values=cells(range(14))),
        ["a,b,c,d,e,f,g,h,i,j,k,l", *bare(2001, 2002, 2003)],
    ],
)
def test_other_tables_without_headings_are_left_alone(lines):
    assert unfolded(*lines) is None


def test_a_table_with_headings_further_up_gets_no_others():
    assert unfolded(f"Year,{MONTHS}", "Mire", *bare(2001, 2002, 2003))[1] == [NOTE]


def test_half_of_the_bare_years_must_follow_the_one_before():
    assert unfolded(*bare(2001, 2002, 2003, 2010))[0][-12:] == year(2010)


def test_a_bare_row_whose_third_cell_looks_like_a_year_does_not_start_the_table():
    assert unfolded("Mire,since,1950", *bare(2001, 2002, 2003))[0][:3] == [
        "# Mire since 1950",
        "date,value",
        year(2001)[0],
    ]


def test_a_year_with_only_its_last_value_is_data():
    assert unfolded(f"Year,{MONTHS}", "2001" + "," * 12 + "5")[0][-1] == "2001-12-01,5"


def test_the_last_of_three_numbers_like_years_is_the_year():
    assert unfolded(f"a,b,c,{MONTHS}", f"1950,1960,2001,{VALUES}")[0][1:] == year(2001)

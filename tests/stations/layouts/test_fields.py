import pytest

from hydrorun.stations.layouts.fields import join_date_fields
from tests.stations.builders import refusal, sheet_of, written


def joined(text):
    """The lines of a text, which are separated by blanks, after joining, and the notes; None if nothing is joined."""
    sheet = sheet_of(*text.split())
    if join_date_fields(sheet):
        return written(sheet), [note.removeprefix("a.csv: ") for note in sheet.notes]
    assert (written(sheet), sheet.notes) == (text.split(), [])
    return None


@pytest.mark.parametrize(
    ("headings", "row", "expected"),
    [
        ("year,month,q", "2001,Feb,5", ["date,q", "2001-02-01,5"]),
        ("q,day,month,year", "5,31,12,2001", ["date,q", "2001-12-31,5"]),
        ("yy,mm,dd,hh,mm,q", "2001,2,1,0,0,5", ["date,q", "2001-02-01 00:00,5"]),
        ("year,month,day,hour,min,q", "2001,2,3,24,59,5", ["date,q", "2001-02-03 24:59,5"]),
        ("year,month,day,hour,min", "2001,2,3,4,60", ["date,min", "2001-02-03 04:00,60"]),
        ("year,month,day,hour", "2001,2,3,25", ["date,hour", "2001-02-03,25"]),
        ("year,month,day,min", "2001,2,3,4", ["date,min", "2001-02-03,4"]),
        ("year,month,day", "2001,2,32", ["date,day", "2001-02-01,32"]),
        ("year,month,day", "2001,2,0", ["date,day", "2001-02-01,0"]),
        ("year,month,m", "2001,2,3", ["date,m", "2001-02-01,3"]),
        ("year,day,q", "2001,1,5", ["date,q", "2001-01-01,5"]),
        ("year,day,q", "2004,366,5", ["date,q", "2004-12-31,5"]),
        ("year,month,doy", "2001,2,367", ["date,doy", "2001-02-01,367"]),
        ("year,month,day,doy,dekad", "2001,2,3,34,1", ["date,doy,dekad", "2001-02-03,34,1"]),
        ("year,doy,dekad", "2001,34,1", ["date,dekad", "2001-02-03,1"]),
        ("year,m,day,doy", "2001,0.5,3,34", ["date,m,day", "2001-02-03,0.5,3"]),
        ("year,month,dekad,q", "2001,2,I,5", ["date,q", "2001-02-01,5"]),
        ("year,month,dekad,q", "2001,2,II,5", ["date,q", "2001-02-11,5"]),
        ("year,month,dekad,q", "2001,2,III,5", ["date,q", "2001-02-21,5"]),
        ("year,month,day", "2001,2,II", ["date,day", "2001-02-01,II"]),
        ("year,dekad,q", "2001,1,5", ["date,q", "2001-01-01,5"]),
        ("year,dekad,q", "2001,36,5", ["date,q", "2001-12-21,5"]),
        ("year,month,dekad", "2001,2,37", ["date,dekad", "2001-02-01,37"]),
        ("a,b,c,e,f,g,i,year,month", ",,,,,,5,2001,2", ["date,a,b,c,e,f,g,i", "2001-02-01,,,,,,,5"]),
    ],
)
def test_parts_that_the_headings_name_and_the_values_fit_become_one_date(headings, row, expected):
    assert joined(f"{headings} {row} {row}") == ([*expected, expected[1]], [])


@pytest.mark.parametrize(
    "text",
    [
        "year,month,q 2001,1,5",
        "year,month,q 2001,Jan,x 2001,Feb,x",
        "year,month,q #,2001,1 #,2001,2",
        "year,q 2001,5 2002,5",
        "year,q 2001,50 2003,50 2002,50",
        "a,b,c,e,f,g,i,j,year,month ,,,,,,,5,2001,1 ,,,,,,,5,2001,2",
        "2001,1 2001,2 2001,3",
        "2100,50 2090,50 2085,50",
        "2001,1,50 2001,1,50 2001,1,50",
        "2001,50 2002,50 2003,50 7,50 8,50 9,50 10,50",
        "2001,50,1 50,2002,1 1,50,2003",
    ],
)
def test_other_tables_are_left_alone(text):
    assert joined(text) is None


def test_a_headed_year_alone_is_a_date_if_the_rows_are_in_order():
    assert joined("year,q 2010,5 2005,6 2001,7") == (["date,q", "2010-01-01,5", "2005-01-01,6", "2001-01-01,7"], [])


def test_all_but_one_row_in_fifty_must_be_in_order():
    years = [f"{year},50" for year in range(1950, 2000)]
    assert joined(" ".join(["year,q", *years, "1999,50"]))
    assert joined(" ".join(["year,q", *years[1:], "1999,50"])) is None
    assert joined(" ".join(["year,q", "1999,50", *years[:0:-1]])) is None


def test_nine_rows_in_ten_must_fit_a_heading():
    rows = "2001,1,1,5 " * 8
    assert joined(f"year,month,day,q {rows} 2001,1,50,5")[0][0] == "date,day,q"
    assert str(refusal(joined, f"year,month,day,q 2001,1,50,5 {rows} 2001,1,1,5")) == (
        "a.csv, line 2: this row has values, but no usable year, month or day. Correct or remove it."
    )


@pytest.mark.parametrize(
    ("form", "parts", "first"),
    [
        ("200{i},50", "1 are read as the year", "2001-01-01"),
        ("2001,{i},50", "1 and 2 are read as the year and month", "2001-01-01"),
        ("{i},2001,50", "1 and 2 are read as the month and year", "2001-01-01"),
        ("2001,4{i},50", "1 and 2 are read as the year and day of year", "2001-02-10"),
        ("2001,2,1{i},50", "1, 2 and 3 are read as the year, month and day", "2001-02-11"),
        ("1{i},2,2001,50", "1, 2 and 3 are read as the day, month and year", "2001-02-11"),
        ("2,1{i},2001,50", "1, 2 and 3 are read as the month, day and year", "2001-02-11"),
        ("2001,2,13,{i},70", "1, 2, 3 and 4 are read as the year, month, day and hour", "2001-02-13 01:00"),
        (
            "2001,2,13,4,{i},70",
            "1, 2, 3, 4 and 5 are read as the year, month, day, hour and minute",
            "2001-02-13 04:01",
        ),
        ("2001,{i},15,50", "1, 2 and 3 are read as the year, month and day", "2001-01-15"),
    ],
)
def test_without_headings_the_fewest_columns_that_order_the_rows_are_the_date(form, parts, first):
    lines, notes = joined(" ".join(form.format(i=i) for i in (1, 2, 3)))
    assert (lines[0], notes) == (f"{first},{form[-2:]}", [f"columns {parts}."])


@pytest.mark.parametrize(("form", "order"), [("{day},2", "day, month"), ("2,{day}", "month, day")])
def test_an_hour_and_a_minute_may_follow_a_year_that_comes_last(form, order):
    text = " ".join(f"{form.format(day=day)},2001,{hour},70" for day, hour in [(13, 22), (13, 23), (14, 0)])
    lines, notes = joined(text)
    assert lines == ["2001-02-13 22:00,70", "2001-02-13 23:00,70", "2001-02-14 00:00,70"]
    assert notes == [f"columns 1, 2, 3 and 4 are read as the {order}, year and hour."]
    text = " ".join(f"{form.format(day=day)},2001,{at},70" for day, at in [(13, "23,58"), (13, "23,59"), (14, "0,0")])
    assert joined(text)[0] == ["2001-02-13 23:58,70", "2001-02-13 23:59,70", "2001-02-14 00:00,70"]


def test_a_column_after_the_month_is_the_day_only_if_it_is_always_the_same_day():
    assert joined("2001,1,15 2001,2,16 2001,3,15")[0][0] == "2001-01-01,15"
    assert joined("2001,1,50 2001,2,50 2001,3,50")[0][0] == "2001-01-01,50"
    assert joined("1,2001,15 2,2001,15 3,2001,15")[0][0] == "2001-01-01,15"


def test_seven_rows_whose_days_are_only_1_2_and_3_are_dekads():
    rows = [f"2001,{month},{part},50" for month in (1, 2, 3) for part in (1, 2, 3)]
    assert joined(" ".join(rows[:7]))[0][4:] == ["2001-02-11,50", "2001-02-21,50", "2001-03-01,50"]
    assert joined(" ".join(rows[:6]))[0][-1] == "2001-02-03,50"
    assert joined(" ".join([*rows[:7], "2001,3,4,50"]))[0][-1] == "2001-03-04,50"


def test_a_bare_year_must_be_one_from_the_last_in_half_of_the_rows():
    assert joined("2009,50 2008,50 2001,50")[0][0] == "2009-01-01,50"
    assert joined("2001,50 2002,50 2005,50 2009,50") is None


def test_half_of_the_rows_of_the_usual_width_must_have_a_year():
    lines, _ = joined("7,50 8,50 9,50 1,2,3 2001,50 2002,50 2003,50")
    assert lines[-3:] == ["2001-01-01,50", "2002-01-01,50", "2003-01-01,50"]


def test_the_note_says_how_the_other_columns_are_numbered():
    _, [note] = joined(" ".join(f"77,2001,{month},50" for month in (1, 2, 3)))
    assert note == (
        "columns 2 and 3 are read as the year and month. They count as one, so without headings column2 is the file's "
        "column 1 and column3 is the file's column 4."
    )
    _, [note] = joined(" ".join(f"2001,{month},50,50,50,50,50" for month in (1, 2, 3)))
    assert note.endswith("column4 is the file's column 5 and 2 more.")
    assert joined("2001,50,50 2002,50,50 2003,50,50")[1] == ["columns 1 are read as the year."]


def test_rows_above_the_data_move_with_their_columns_if_they_are_wide_enough():
    data = "2001,1,50 2001,2,50 2001,3,50"
    assert joined(f"a,b a,b,Q ,,cfs a,month,Q {data}")[0][:4] == ["a,b", "a,Q", "-,cfs", "date,Q"]
    assert joined("a,b Q,a,b 50,2001,1 50,2001,2 50,2001,3")[0][:2] == ["a,b", "Q,Q"]


def test_without_headings_lines_far_above_the_data_and_wider_rows_with_years_head_nothing():
    lines, _ = joined("a,b,Q 1999,1,2,3 c e f g i 2001,1,50 2001,2,50 2001,3,50")
    assert lines[:3] == ["# a b Q", "1999,2,3", "c"]
    assert joined("year,month,Q a b c e f g i 2001,1,50 2001,2,50")[0][0] == "date,Q"


def test_headings_below_the_data_head_nothing():
    assert joined("2001,1,50 2001,2,50 2001,3,50 year,month,q")[1] == [
        "columns 1 and 2 are read as the year and month."
    ]


def test_a_day_that_does_not_exist_is_noted_only_if_it_has_a_value_beyond_the_station():
    rows = "year,month,day,id,q,p 2001,2,28,77,5,1 2001,2,29,77,{},"
    assert joined(rows.format("")) == (["date,id,q,p", "2001-02-28,77,5,1"], [])
    assert joined(rows.format("6"))[1] == [
        "a.csv, line 3: left out 1 value on days that do not exist, such as 2001-02-29."
    ]
    assert len(joined("year,month,day,q 2001,2,28,5 2001,2,29,5")[1]) == 1


def test_day_366_of_a_common_year_may_pad_it_but_not_hold_a_value():
    assert joined("year,doy,id,q 2001,365,7,5 2001,366,7,")[0] == ["date,id,q", "2001-12-31,7,5"]
    assert "line 3: this row has values, but no usable year or day of year" in str(
        refusal(joined, "year,doy,id,q 2001,365,a,5 2001,366,a,5")
    )


def test_rows_of_means_are_skipped_unless_they_are_most_rows():
    text = "year,month,q 2001,Jan,5 Title 2001,Feb,5 Mean,x,5 Max,x,5"
    assert joined(text)[0] == ["date,q", "2001-01-01,5", "2001-02-01,5"]
    assert str(refusal(joined, f"{text} Min,x,5")) == (
        "a.csv, line 5: most rows have no year, like this one. Write the year and the month on every row."
    )


def month_ends(*ends):
    return " ".join(f"2001,{month},{day},50" for month, last in ends for day in (last - 1, last))


def test_months_with_the_wrong_lengths_are_refused_unless_all_are_padded():
    assert str(refusal(joined, month_ends((1, 30), (2, 30), (3, 31)))) == (
        "a.csv, line 4: read as a date this is 2001-02-30, which does not exist, so the months may be counted from "
        "the start of a water year. Add columns of the calendar year and month, headed year and month."
    )
    assert "line 6: read as a date this is 2001-04-31" in str(refusal(joined, month_ends((1, 31), (3, 30), (4, 31))))
    assert joined(month_ends((1, 31), (2, 31), (3, 15)))[0][-1] == "2001-03-15,50"
    assert joined(month_ends((1, 30), (2, 29), (3, 31)))[0][-1] == "2001-03-31,50"


def test_without_headings_every_part_must_fit_nine_rows_in_ten():
    assert joined("2001,1,400 2001,2,400 2001,3,400 2001,400,400") is None


def test_the_year_is_sought_in_the_first_eight_columns():
    def text(before):
        return " ".join(f"{1990 if month == 1 else 77}," + "77," * before + f"2001,{month}" for month in (1, 2, 3))

    assert joined(text(6))[0][0].startswith("2001-01-01,1990")
    assert joined(text(7)) is None


def test_headings_may_stand_below_a_line_of_facts_with_a_year():
    lines, notes = joined("since,1950,12 year,month,q " + "2001,1,5 " * 9)
    assert (lines[1:3], notes) == (["date,q", "2001-01-01,5"], [])


def test_the_first_column_after_the_date_may_hold_the_value_of_a_day_that_does_not_exist():
    assert len(joined("year,month,day,q,p 2001,2,28,5,1 2001,2,29,5.5,")[1]) == 1


def test_a_padded_day_366_is_judged_by_its_last_cell():
    assert joined("year,doy,a,id,q 2001,365,7,7,5 2001,366,7,7,")[0] == ["date,a,id,q", "2001-12-31,7,7,5"]


def test_rows_with_one_value_and_no_year_count_against_the_dated_ones():
    assert "line 4: most rows have no year" in str(refusal(joined, "year,month,q 2001,1,5 2001,2,5 a,5 b,5 c,5"))

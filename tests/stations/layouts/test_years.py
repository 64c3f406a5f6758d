import pytest

from hydrorun.stations.layouts.years import TitledYear, fill_years_down, move_years_into_rows
from tests.stations.builders import refusal, sheet_of, written

AGAIN = "the months start again here, under the same year. Write the year on every row."


def after(rewrite, text):
    """The lines of a text, which are separated by blanks, after a rewrite."""
    sheet = sheet_of(*text.split())
    rewrite(sheet)
    return " ".join(written(sheet))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "year,month,q 2001,11,5 ,12,5 ,12,6 2002,1,5 ,2,5",
            "year,month,q 2001,11,5 2001,12,5 2001,12,6 2002,1,5 2002,2,5",
        ),
        ("year,month,day,q 2001,1,1,5 ,,2,5 ,2,1,5 ,,,9", "year,month,day,q 2001,1,1,5 2001,1,2,5 2001,2,1,5 ,,,9"),
        ("year,month,q 2001,1,5 ,2,5 ,Mean,5 ,,5", "year,month,q 2001,1,5 2001,2,5 ,Mean,5 ,,5"),
        (
            "year,month,q 2001,Jan,5 #,a,5 ,Feb,5 ,Mar,x ,Apr,5",
            "year,month,q 2001,Jan,5 #,a,5 2001,Feb,5 ,Mar,x 2001,Apr,5",
        ),
        ("q,month,year 5,1,2001 5,2, 5,9 5,3,", "q,month,year 5,1,2001 5,2,2001 5,9 5,3,2001"),
    ],
)
def test_merged_years_and_months_are_filled_down(text, expected):
    assert after(fill_years_down, text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "year,month,q 2001,1,5 ,2,5",
        "year,x,q 2001,1,5 ,2,5 ,3,5",
        ",,,,,,,year,month ,,,,,,,2001,1 ,,,,,,,,2 ,,,,,,,,3",
    ],
)
def test_nothing_is_filled_unless_most_rows_under_those_headings_lack_their_year(text):
    assert after(fill_years_down, text) == text


def test_months_that_start_again_under_one_year_are_refused():
    assert str(refusal(after, fill_years_down, "year,month,q 2001,11,5 ,12,5 ,1,5")) == f"a.csv, line 4: {AGAIN}"
    assert str(refusal(after, move_years_into_rows, "2001 Dec,5 Jan,5")) == f"a.csv, line 3: {AGAIN}"


@pytest.mark.parametrize(
    ("titles", "year"),
    [
        (["Mire 1999 to 2001"], "2001"),
        (["Mire 1999", "Printed 2020"], "2020"),
        (["2001", "Printed 2020"], "2001"),
        (["Año: 2001", "Printed 2020", "Mire"], "2001"),
        (["Printed 2020", "2001", "Year 2002"], "2002"),
        (["Station 2004", "Area (km2): 1932", "1850 m", "12001", "0.2001", "2001.5", "1500"], None),
    ],
)
def test_a_year_that_stands_alone_or_is_called_one_outranks_others_in_the_titles(titles, year):
    titled = TitledYear()
    for title in titles:
        titled.read([title, ""])
    assert titled.year == year


def test_after_a_blocks_rows_any_title_with_a_year_replaces_it():
    titled = TitledYear()
    assert titled.read(["2001"])
    titled.start_rows()
    assert (titled.read(["Mire"]), titled.year) == (False, "2001")
    assert (titled.read(["Mire", "2002"]), titled.year) == (True, "2002")


def test_rows_that_start_with_a_month_take_the_year_above_them():
    sheet = sheet_of("Mire", "Month,1,2", "Year,2001", "Dec,5,6", "Mire in 2002", ",1,2", "Jan,7,8", "Feb,9,9,9", ",x")
    move_years_into_rows(sheet)
    assert written(sheet) == [
        "Mire",
        "year,month,1,2",
        "# Year 2001",
        "2001,Dec,5,6",
        "# Mire in 2002",
        "year,month,1,2",
        "2002,Jan,7,8",
        "2002,Feb,9,9,9",
        ",x",
    ]
    assert sheet.notes == ["a.csv: each row takes its year from the line above it that holds one alone."]


def test_flows_may_look_like_years_and_other_rows_stay():
    assert after(move_years_into_rows, "2001 Jan,1990 Feb,1991 May,x") == "# 2001 2001,Jan,1990 2001,Feb,1991 May,x"
    assert (
        after(move_years_into_rows, "2001 1,1990,5 2,7,5 Mean,1995,5") == "# 2001 2001,1,1990,5 2001,2,7,5 Mean,1995,5"
    )


@pytest.mark.parametrize("text", ["Jan,5 2001 Feb,5", "2001 1,1990,5 2,1990,5", "2001 1,5,1990 2,5,1990", "2001 x,5,5"])
def test_rows_without_a_year_above_or_with_their_own_stay(text):
    assert after(move_years_into_rows, text) == text


def test_nine_rows_of_values_in_ten_must_start_with_a_month():
    assert after(move_years_into_rows, "2001 " + "1,5,5 " * 9 + "13th,5,5").startswith("# 2001")
    assert after(move_years_into_rows, "2001 " + "1,5,5 " * 8 + "13th,5,5").startswith("2001 ")


def test_a_year_is_filled_down_where_a_third_of_many_rows_have_it_and_no_other_part_is_headed():
    text = " ".join(f"{year},1,5 ,2,5 ,3,5" for year in (2001, 2002))
    assert after(fill_years_down, f"year,month,q {text}").endswith("2002,2,5 2002,3,5")
    assert after(fill_years_down, "year,month 2001,1 ,2 ,3") == "year,month 2001,1 2001,2 2001,3"
    assert after(fill_years_down, "year,month,q 2001,1,5 2001,2,5 ,3,5").endswith(" ,3,5")

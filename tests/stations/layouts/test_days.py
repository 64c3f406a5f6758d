import pytest

from hydrorun.stations.layouts.days import unfold_days
from tests.stations.builders import cells, refusal, sheet_of, written

DAYS, VALUES = cells(range(1, 32)), cells(range(101, 132))
NOTE = "a.csv: read as a row for each month, with its days across."


def month(name, days):
    return [f"{name}-{day:02},{100 + day}" for day in range(1, days + 1)]


def test_each_day_of_each_month_becomes_a_row_in_order_of_date():
    sheet = sheet_of(f"month,year,{DAYS}", f"Apr,2001,{VALUES}", f"Mean,,{VALUES}", f"3,2001,{VALUES}")
    assert unfold_days(sheet)
    assert written(sheet) == ["date,value", *month("2001-03", 31), *month("2001-04", 30)]
    assert sheet.notes == [
        "a.csv: skipped rows that have no year and month, such as 'Mean'.",
        "a.csv, line 2: left out 1 value on days that do not exist, such as 2001-04-31.",
        NOTE,
    ]


@pytest.mark.parametrize(("form", "name"), [("Vazao{:02}", "Vazao"), ("Day {}", "value")])
def test_the_headings_text_names_the_values_unless_it_says_day(form, name):
    sheet = sheet_of("month," + cells(range(1, 32), form), f"2001-03,{VALUES}", f"2001-05,{VALUES}")
    assert unfold_days(sheet)
    assert written(sheet) == [f"date,{name}", *month("2001-03", 31), *month("2001-05", 31)]


def test_a_flag_on_a_day_that_does_not_exist_is_no_value():
    sheet = sheet_of("year,month," + cells(range(1, 32), "{},"), "2001,4," + "5,1," * 30 + ",1")
    unfold_days(sheet)
    assert (written(sheet)[-1], sheet.notes) == ("2001-04-30,5,1", [NOTE])


def test_of_several_columns_of_dates_the_one_so_headed_gives_the_month():
    sheet = sheet_of(f"checked,year,date,{DAYS}", f"2009-09-09,2001,2001-03-01,{VALUES}", "Source: x")
    assert unfold_days(sheet)
    assert written(sheet)[1:] == month("2001-03", 31)


@pytest.mark.parametrize(("days", "expected"), [(4, True), (5, False)])
def test_dates_on_more_than_four_days_of_the_month_are_days_of_31_gauges(days, expected):
    assert unfold_days(sheet_of(f"x,{DAYS}", *(f"2001-0{i}-1{i},1" for i in range(1, days + 1)))) == expected


def test_other_tables_are_left_alone():
    for lines in (["date,flow"], [f"x,{DAYS}"], [f"x,{DAYS}", "Mire,2001-03"], [f"{DAYS},date", f"{VALUES},2001-03"]):
        sheet = sheet_of(*lines)
        assert not unfold_days(sheet)
        assert written(sheet) == lines


def test_a_mistyped_month_is_refused_at_its_line():
    assert str(refusal(unfold_days, sheet_of(f"year,month,{DAYS}", "2001,13,5"))) == (
        "a.csv, line 2: this row has values, but no usable year and month. Correct or remove it."
    )
    error = refusal(unfold_days, sheet_of(f"date,{DAYS}", "2001-01-01,5", "Title", "2001-02-31,5"))
    assert str(error).startswith("a.csv, line 4: '2001-02-31'")

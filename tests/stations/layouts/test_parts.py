import pytest

from hydrorun.stations.layouts.parts import (
    Dated,
    by_date,
    month_of,
    part_named,
    real_days,
    refuse_unless_remark,
    whole,
    year_of,
)
from tests.stations.builders import refusal, sheet_of


def test_headings_name_parts_of_a_date_in_many_languages():
    expected = {"Année": "year", "MM": "month", "Day of year": "day of year", "日": "day", "day1": None, "flow": None}
    assert {heading: part_named(heading) for heading in expected} == expected


def test_a_whole_number_may_have_decimals_or_an_exponent():
    expected = {"007": 7, "123456789": 123456789, "1987,0": 1987, "1.9870000e+03": 1987}
    assert {cell: whole(cell) for cell in expected} == expected
    assert {whole(cell) for cell in ("", "1234567890", "1.5", "-1", "١٢", "x")} == {None}


def test_years_run_from_1700_to_2200():
    assert [year_of(cell) for cell in ("1699", "1700", "2200年", "2201", "x")] == [None, 1700, 2200, None, None]


def test_a_month_is_a_number_or_a_name():
    assert [month_of(cell) for cell in ("0", "1", "12", "13", "Août", "x")] == [None, 1, 12, None, 8, None]


def test_days_that_do_not_exist_are_dropped_and_those_with_a_reading_noted():
    sheet = sheet_of()
    rows = [
        Dated(1, 2001, 2, 28, ["1", "A"]),
        Dated(2, 2004, 2, 29, ["2", "A"]),
        Dated(3, 2001, 2, 29, ["", "7"]),
        Dated(4, 2001, 2, 30, ["-999", "A"]),
        Dated(5, 2001, 4, 31, ["0", "A"]),
        Dated(6, 2001, 6, 31, ["5", "A"]),
    ]
    assert real_days(sheet, rows, slice(1)) == [(1, ["2001-02-28", "1", "A"]), (2, ["2004-02-29", "2", "A"])]
    assert sheet.notes == ["a.csv, line 5: left out 2 values on days that do not exist, such as 2001-04-31."]


def test_rows_are_sorted_by_their_first_cell_alone():
    assert [line for line, _ in by_date([(1, ["b", "2"]), (2, ["b", "1"]), (3, ["a", "3"])])] == [3, 1, 2]


@pytest.mark.parametrize("cells", [["2oo1", "5"], ["", "x", "5"]])
def test_a_row_with_values_and_a_mistyped_or_empty_date_is_refused(cells):
    error = refusal(refuse_unless_remark, sheet_of(), (7, cells), "year")
    assert str(error) == "a.csv, line 7: this row has values, but no usable year. Correct or remove it."


def test_a_row_of_means_is_noted_and_titles_and_comments_pass_in_silence():
    sheet = sheet_of()
    for cells in (["2001", "title"], ["# 5", "5"], ["Mean of all the years that were measured", "5"]):
        refuse_unless_remark(sheet, (7, cells), "year")
    assert sheet.notes == ["a.csv: skipped rows that have no year, such as 'Mean of all the years that wer'."]


def test_one_reading_among_the_values_of_a_day_that_does_not_exist_is_enough_for_a_note():
    sheet = sheet_of()
    assert real_days(sheet, [Dated(3, 2001, 2, 29, ["", "7"])], slice(None)) == []
    assert len(sheet.notes) == 1

import pytest

from hydrorun.stations.layouts.dekads import unfold_dekads
from tests.stations.builders import cells, refusal, sheet_of, written


@pytest.mark.parametrize(("starts", "noun"), [((1, 11, 21), "dekad"), ((1, 16), "half-month")])
def test_each_part_of_each_year_becomes_a_row(starts, noun):
    dates = [f"2001-{month:02}-{day:02}" for month in range(1, 13) for day in starts]
    headings, values = "x,Year," + cells(range(1, len(dates) + 1)), range(101, 101 + len(dates))
    sheet = sheet_of(headings, "a,2001," + cells(values), headings, "# b,,5")
    assert unfold_dekads(sheet)
    assert written(sheet) == ["date,value", *(f"{date},{value}" for date, value in zip(dates, values, strict=True))]
    assert sheet.notes == [f"a.csv: read as a row for each year, with its {noun}s across from January."]


@pytest.mark.parametrize(("labels", "count"), [("year,day", 24), ("date", 36), ("year", 35)])
def test_other_tables_are_left_alone(labels, count):
    assert not unfold_dekads(sheet_of(f"{labels}," + cells(range(1, count + 1))))


def test_a_mistyped_year_is_refused():
    error = refusal(unfold_dekads, sheet_of("year," + cells(range(1, 37)), "201,5"))
    assert str(error) == "a.csv, line 2: this row has values, but no usable year. Correct or remove it."

import pytest

from hydrorun.stations.agencies.imgw import imgw
from tests.stations.parsing.helpers import lines_of, numbers_of, refusal, sheet_of

WATER_MONTHS = {11: 1, 12: 2, 1: 3, 2: 4, 3: 5, 4: 6, 5: 7, 6: 8, 7: 9, 8: 10, 9: 11, 10: 12}


def row(month=1, day=15, values="90,1.5,4.2"):
    return f"149180020,MIRE,Beck (9),2001,{WATER_MONTHS[month]:02},{day:02},{values},{month}"


def rewritten(*lines):
    """The date, and the flow, level and temperature, of each row."""
    sheet = sheet_of(*lines)
    assert imgw(sheet) is True
    return [(cells[0], ",".join(cells[2:])) for _, cells in sheet.rows[1:]]


def test_the_rows_get_headings_with_the_flow_first():
    sheet = sheet_of(row())
    assert imgw(sheet)
    assert lines_of(sheet) == ["date,station,flow (m³/s),level (cm),water_temp (°C)", "2001-01-15,149180020,1.5,90,4.2"]
    assert (numbers_of(sheet), sheet.decimal) == ([1, 1], ".")


def test_november_and_december_belong_to_the_calendar_year_before_their_water_year():
    dates = [date for date, _ in rewritten(*map(row, WATER_MONTHS))]
    assert dates == ["2000-11-15", "2000-12-15", *(f"2001-{month:02}-15" for month in range(1, 11))]


def test_each_column_has_its_own_code_for_a_gap():
    rows = rewritten(row(values="9999,99999.999,99.9"), row(values="99,99.9,9999"), row(values="99,9999,4.2"))
    assert [values for _, values in rows] == [",,", "99.9,99,9999", "9999,99,4.2"]


def test_an_issue_with_the_flow_before_the_level_is_turned_round():
    rows = rewritten(row(values="1.5,90,4.2"), row(values="99999.999,9999,4.2"))
    assert [values for _, values in rows] == ["1.5,90,4.2", ",,4.2"]


def test_without_decimals_in_either_column_the_usual_order_holds():
    assert rewritten(row(values="90,2,4")) == [("2001-01-15", "2,90,4")]


def test_of_a_monthly_file_only_the_means_are_kept():
    rows = [row(month, statistic, f"90,{statistic}.5,4") for month in (12, 1) for statistic in (1, 2, 3)]
    assert rewritten(*rows) == [("2000-12-01", "2.5,90,4"), ("2001-01-01", "2.5,90,4")]


@pytest.mark.parametrize(("months", "days"), [([1], [1, 2, 3]), ([1, 2], [1, 2, 3, 4]), ([1, 2], [1, 2])])
def test_a_few_days_are_not_taken_for_a_months_statistics(months, days):
    rows = rewritten(*(row(month, day) for month in months for day in days))
    assert [date for date, _ in rows] == [f"2001-{month:02}-{day:02}" for month in months for day in days]


def test_a_line_that_is_all_in_quotes_is_split():
    sheet = sheet_of()
    sheet.rows = [(1, [' 149180020,"MIRE, UPPER",Beck,2001,03,15, 90,1.5,4.2,1'])]
    assert imgw(sheet)
    assert lines_of(sheet)[1] == "2001-01-15,149180020,1.5,90,4.2"


@pytest.mark.parametrize(
    "line",
    [row()[1:], row() + ",1", row(values="90,1.5"), row()[:-1] + "2", row().replace("2001", "01")],
    ids=["a short number", "eleven cells", "nine cells", "months that disagree", "a short year"],
)
def test_an_unlike_row_is_another_format_at_the_top_and_a_fault_below(line):
    assert imgw(sheet_of(line, row())) is False
    error = refusal(imgw, sheet_of(row(), row(), line, line))
    assert str(error) == "a.csv, line 3: this row is not like the other rows of IMGW's format. Correct or remove it."

import pytest

from hydrorun.stations.parsing.extra_heading import without_extra_heading
from tests.stations.parsing.helpers import sheet_of

DROPPED = "a.csv: the heading '{}' has no column of its own, so those after it move one to the left."
DESCRIBES = "a.csv: the heading '{}' has no column of its own, and is taken to describe the values."


def mended(headings, *rows, separator=",", date_column=0):
    """The headings for the rows, and the notes. D stands for a date."""
    sheet = sheet_of(*(row.replace("D", "2001-01-01") for row in rows), separator=separator)
    return ",".join(without_extra_heading(sheet, headings.split(","), sheet.rows, date_column)), sheet.notes


@pytest.mark.parametrize(
    ("headings", "row", "separator", "expected", "extra"),
    [
        ("Station,Date,Flow", "D,1.5", ",", "Date,Flow", "Station"),
        ("Date,Time,Flow", "D 06:00,1.5", ",", "Date,Flow", "Time"),
        ("Date,Daily,Flow", "D,1.5", " ", "Date,Flow", "Daily"),
        ("Date,Mean,Flow", "D,1.5", " ", "Date,Flow", "Mean"),
        ("Date,Mean,Level,(m)", "D,1.5", " ", "Date,Level (m)", "Mean"),
    ],
)
def test_a_heading_that_heads_nothing_is_dropped(headings, row, separator, expected, extra):
    assert mended(headings, row, separator=separator) == (expected, [DROPPED.format(extra)])


@pytest.mark.parametrize(
    ("headings", "row", "expected"),
    [
        ("Date,Flow,m3/s", "D,1.5", "Date,Flow (m³/s)"),
        ("Date,Flow,m3/s,", "D,1.5,", "Date,Flow (m³/s)"),
        ("Date,Flow,cfs,Rain", "D,1.5,2", "Date,Flow (ft³/s),Rain"),
        ("Date,Flow,Rain,mm", "D,1.5,2", "Date,Flow,Rain (mm)"),
    ],
)
def test_a_unit_joins_the_heading_before_it(headings, row, expected):
    assert mended(headings, row) == (expected, [])


@pytest.mark.parametrize(
    ("headings", "row", "expected", "extra"),
    [
        ("Date,Mean,Max,Flow (cfs),Flag", "D,1,2,A", "Date,Mean (ft³/s),Max (ft³/s),Flag", "Flow (cfs)"),
        ("Date,Mean,Max,Flow (cfs),Flag", "D,1,2,3", "Date,Mean (ft³/s),Max (ft³/s),Flag", "Flow (cfs)"),
        ("Date,,Flow (cfs)", "D,1", "Date,Flow (cfs)", "Flow (cfs)"),
        ("Date,,Flow", "D,1,", "Date,Flow", "Flow"),
        ("Date,Value,Mire (cfs)", "D,1", "Date,Value (ft³/s)", "Mire (cfs)"),
        ("Date,Value,Rain (mm)", "D,1,", "Date,Value (mm)", "Rain (mm)"),
        ("Date,Value,Flow", "D,1", "Date,Value", "Flow"),
        ("Date,Value (m),Level (cm)", "D,1", "Date,Value (m)", "Level (cm)"),
        ("Date,Mire,Flow (cfs)", "D,1", "Date,Mire (ft³/s)", "Flow (cfs)"),
        ("Date,Mire,Level (m)", "D,1", "Date,Mire (m)", "Level (m)"),
        ("Date,Site,Value,Code,Flow (cfs)", "D,7,1,9", "Date,Site,Value (ft³/s),Code", "Flow (cfs)"),
        ("Flow (cfs),Date,Value", "D,1", "Date,Value (ft³/s)", "Flow (cfs)"),
    ],
)
def test_a_title_describes_the_values(headings, row, expected, extra):
    assert mended(headings, row) == (expected, [DESCRIBES.format(extra)])


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        ("Date,Flow,m3/s", "D,1.5,2"),
        ("Date,Flow,Rain", "D,1.5"),
        ("Date,Flow,Rain (mm)", "D,1.5"),
        ("Date,Flow,Level (m)", "D,1.5"),
        ("Date,Mire (m),m3/s", "D,1.5"),
        ("Date,Flow (cfs),m3/s", "D,1.5"),
        ("Date,Flag,m3/s", "D,A"),
        ("Station,When,Flow", "D,1.5"),
        ("Remark,Date,Flow", "D,1.5"),
        ("Station,Date,Flow", "D,1.5,"),
        ("Date,Station,Flow", "D,1.5"),
        ("Date,Time,Flow", "D,1.5"),
        ("Date,Time,Flow", "D 06:00,A"),
        ("Date,Mire,Beck", "D 06:00,1.5"),
        ("Date,Mire,Time", "D 06:00,1.5"),
        ("Date,Daily,Flow", "D,1.5"),
        ("Date,Mire,Flow", "D,1"),
        ("Date,Mire,Flow (cfs)", "D,1,"),
        ("Date,Mire,Beck (cfs)", "D,1"),
        ("Date,Mire,Rain (mm)", "D,1"),
        ("Date,Value,Upstream flow (cfs)", "D,1"),
        ("Date,Mean,Max,Flow (cfs)", "D,1,2"),
        ("Date,Mean,Max,Flow,Flag", "D,1,2,A"),
        ("Date,Mean,Max,Mire (cfs),Flag", "D,1,2,A"),
        ("Date,Mean,Max,Flow (cfs),Flag", "D,1,2,A,"),
        ("Date,Mean,Flow (cfs),Max", "D,1,2"),
        ("Date,Mean,Max,Flow (cfs),Min", "D,1,2,3"),
        ("Date,Mean,Rain,Flow (cfs),Flag", "D,1,2,A"),
        ("Date,Mean,Max (m),Flow (cfs),Flag", "D,1,2,A"),
    ],
)
def test_headings_that_may_all_be_meant_are_left_alone(headings, row):
    assert mended(headings, row) == (headings, [])


def test_between_spaces_only_a_word_that_opens_a_heading_is_dropped():
    assert mended("Date,Mire,Mean", "D,1.5", separator=" ") == ("Date,Mire,Mean", [])


def test_one_full_row_shows_that_every_heading_has_a_column():
    assert mended("Date,Flow,m3/s", "D,1.5", "D,1.5,2")[0] == "Date,Flow,m3/s"
    assert mended("Station,Date,Flow", "D,1.5", "D,1.5,")[0] == "Station,Date,Flow"


def test_dates_that_are_numbers_are_not_taken_for_the_values():
    assert mended("Mire,When,Value,Flow (cfs)", "A,20010101,1", date_column=1)[0] == "Mire,When,Value (ft³/s)"


def test_a_column_is_numeric_by_its_first_two_hundred_rows():
    assert mended("Date,Flow,cfs", *["D,"] * 199, "D,1")[0] == "Date,Flow (ft³/s)"
    assert mended("Date,Flow,cfs", *["D,"] * 200, "D,1")[0] == "Date,Flow,cfs"

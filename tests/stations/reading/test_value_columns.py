import pytest

from hydrorun.stations.parsing.rows import FLAGS
from hydrorun.stations.reading.value_columns import value_columns
from tests.stations.builders import sheet_of, table_of

SENTENCE = "Please forecast the flow here"
Q = ["Q", 1, 2]


def read(*columns, rows=4, **keys):
    """The unit of each column of values by its name, and the notes. Dates come first, and short columns are padded."""
    padded = [[*column, *[""] * (rows + 1 - len(column))] for column in (["date"], *columns)]
    sheet = sheet_of()
    found = value_columns(table_of(*padded, **keys), [0], sheet)
    return {column.name: column.unit for column in found.values()}, sheet.notes


def names(*columns, **keys):
    return list(read(*columns, **keys)[0])


def test_columns_are_keyed_by_their_place_without_those_that_tell_the_time():
    table = table_of(["Q", 1], ["date", "x"], ["time", "x"], ["rain", 1])
    assert {i: column.name for i, column in value_columns(table, [1, 2], sheet_of()).items()} == {0: "Q", 3: "rain"}


def test_blank_columns_flags_and_one_stations_name_are_no_values():
    columns = [
        ["site", *"aaaa"],
        ["gauge", *"1234"],
        ["one", *"1111"],
        [FLAGS, "A"],
        ["rain"],
        ["column7", 1],
        ["column8"],
    ]
    assert read(*columns) == ({"gauge": None, "one": None, "rain": None, "column7": None}, [])


def test_remarks_beside_the_table_are_left_out_with_a_note_on_those_with_headings():
    found, notes = read(Q, [SENTENCE + " and then tell me", "now"], ["column4"], ["Mean", 7], ["column6", "x"])
    assert list(found) == ["Q"]
    assert notes == [
        "a.csv: left out as remarks beside the table: 'Please forecast the flow here and then t' and 'Mean'."
    ]
    assert read(Q, ["column3"], *([name] for name in "abcde"))[1][0].endswith("'a', 'b', 'c' and 2 more.")


@pytest.mark.parametrize(
    ("columns", "kept"),
    [
        ([[SENTENCE]], [SENTENCE]),
        ([Q, ["Please forecast the flow"]], ["Q", "Please forecast the flow"]),
        ([Q, [SENTENCE]], ["Q"]),
        ([Q, [SENTENCE, 1]], ["Q", SENTENCE]),
        ([Q, [SENTENCE + " (cfs)"]], ["Q", SENTENCE]),
        ([Q, [SENTENCE, "a", "b"]], ["Q", SENTENCE]),
        ([["column2"], ["Mean", 7]], ["Mean"]),
        ([Q, ["rain"], ["Mean", 7]], ["Q", "rain", "Mean"]),
        ([Q, ["column3", 1], ["Mean", 7]], ["Q", "column3", "Mean"]),
    ],
)
def test_what_is_a_remark(columns, kept):
    assert names(*columns) == kept


def test_a_remark_fills_twelve_cells_at_most():
    assert names(Q, ["column3"], ["a", *range(12)], ["b", *range(13)], rows=60) == ["Q", "b"]
    assert names(Q, [SENTENCE, "a", "b"], [SENTENCE + "!", "a"], rows=7) == ["Q", SENTENCE]


def test_repeated_headings_gain_their_numbers_but_only_those_of_values_a_note():
    found, notes = read(Q, ["code", 1], Q, ["code", 2], ["rain", 1], ["rain", "A"])
    assert list(found) == ["Q 2", "code", "Q 4", "code 5", "rain", "rain 7"]
    assert notes == ["a.csv: several columns are headed 'Q', so each has its number added."]
    assert names(Q, ["Q", "A", 1]) == ["Q 2", "Q 3"]


def test_a_unit_comes_from_the_heading_or_else_the_row_below_and_may_tell_names_apart():
    found, _ = read(["Q (cfs)", 1], ["Q (m3/s)", 1], ["P (mm)", 1], ["T", 1], units=["", "", "", "in", "degC"])
    assert found == {"Q (cfs)": "ft³/s", "Q (m3/s)": "m³/s", "P": "mm", "T": "°C"}


@pytest.mark.parametrize(
    ("others", "unit"),
    [
        ([["units", "cfs", "cfs"]], "ft³/s"),
        ([["units", "cfs"], ["mean", 1, 1, 1, 1], ["Mire", 1, 2], ["result", "a", "b"]], "ft³/s"),
        ([["units", "cfs"], ["mean", 1, 2]], None),
        ([["units", "cfs", "cms"]], None),
        ([["units", "buckets"]], None),
        ([["what", "cfs"]], None),
    ],
)
def test_the_one_column_of_values_takes_the_one_unit_in_a_column_of_units(others, unit):
    assert read(["value", 1, 2], *others)[0]["value"] == unit


def test_a_unit_in_the_lines_above_is_taken_with_a_note_unless_it_ends_them_as_a_heading_would():
    note = "a.csv: Q is taken to be in ft³/s, as the lines above the data say."
    assert read(["rain", 1], Q, preamble="In cfs and mm") == ({"rain": None, "Q": "ft³/s"}, [note])
    assert read(Q, preamble="Discharge (ft³/s)\n") == ({"Q": "ft³/s"}, [])


@pytest.mark.parametrize(
    ("columns", "preamble", "unit"),
    [
        ([["Mire", 1, "x"], ["row", 1], ["word", "a"]], "cfs, mm", "ft³/s"),
        ([["Mire", 1]], "Rain: cfs, mm", "mm"),
        ([["Mire", 1]], "Rain and flow: cfs, mm", "ft³/s"),
        ([["rain", 1]], "cfs, mm", "mm"),
        ([["Mire", 1], ["Beck", 1]], "cfs", None),
        ([["Q (l/s)", 1]], "cfs", "L/s"),
        ([Q], "cfs or cumecs", None),
    ],
)
def test_only_a_lone_series_without_a_unit_takes_the_one_of_its_kind_above(columns, preamble, unit):
    assert next(iter(read(*columns, preamble=preamble)[0].values())) == unit


def test_a_remark_stands_two_columns_beyond_the_last_that_tells_the_time():
    table = table_of(["date", *"aaaa"], ["time", *"aaaa"], [SENTENCE, *[""] * 4], [SENTENCE + "!", *[""] * 4])
    assert list(value_columns(table, [0, 1], sheet_of())) == [2]


def test_values_that_take_two_numbers_vary_and_keep_their_own_unit_without_a_column_of_units():
    assert read(["value", 1, 2, 1, 2], ["units", "cfs"])[0]["value"] == "ft³/s"
    assert read(["value (cfs)", 1, 2])[0] == {"value": "ft³/s"}

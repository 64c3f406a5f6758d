import numpy as np
import pytest
from numpy import nan

from hydrorun.stations.cells.numbers import NumberReader, evident_mark, is_gap, is_number
from hydrorun.stations.columns import Column
from tests.stations.cells.helpers import bad_cell


def read(*cells, kind="flow", separator=";", missing=(), decimal=None, usual=None):
    return NumberReader("data", separator, missing, decimal, usual).read(Column("Q", kind), cells)


def assert_reads(cells, values, remarks=(), **keys):
    found, said = read(*cells, **keys)
    np.testing.assert_array_equal(found, values)
    assert said == list(remarks)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *[("12", 12), ("+1.5", 1.5), ("−1,5", -1.5), ("−1.5", -1.5), (".5", 0.5), (",5", 0.5), ("5.", 5)],
        *[("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1 234,5", 1234.5), ("1'234.5", 1234.5), ("1’234", 1234)],
        *[("1,234,567", 1234567), ("0,234", 0.234), ("1234,567", 1234.567), ("1.5E-2", 0.015), ("-1e15", -1e15)],
    ],
)
def test_a_number_is_read_in_either_convention(cell, value):
    assert is_number(cell)
    assert_reads([cell], [value])


@pytest.mark.parametrize("cell", ["", ".", "-", "1.2.3", "1,23.4", "12 34", "1e", "inf", "nan", "0x1", "1_000", "٣"])
def test_what_only_looks_like_a_number_is_none(cell):
    assert not is_number(cell)


def test_a_gap_is_a_sure_word_or_signs_alone():
    assert all(map(is_gap, ["", "NA", "#N/A", "Lücke", "<NA>", "---", "*"]))
    assert not any(map(is_gap, ["m", "X", "0", "-1", "flow"]))


@pytest.mark.parametrize(
    ("cells", "mark"),
    [
        (["0.5"], "."),
        (["0,5"], ","),
        (["0,5", "1,5", "0.5", "7"], ","),
        (["0,5", "0.5"], None),
        (["1,234", "1.234", "7", "word"], None),
        ([], None),
    ],
)
def test_the_evident_mark_is_that_of_most_telling_cells(cells, mark):
    assert evident_mark(iter(cells)) == mark


@pytest.mark.parametrize(
    ("cells", "keys", "first"),
    [
        (["1,234", "2"], {"decimal": ".", "usual": ","}, 1234),
        (["1,234", "0,5"], {"usual": "."}, 1.234),
        (["1,234", "2"], {"usual": ","}, 1.234),
        (["1,234", "2"], {"usual": "."}, 1234),
        (["1,234", "2,345", ""], {}, 1.234),
        (["1.234", "2.345"], {}, 1.234),
        (["1.234", "2.345"], {"separator": "\t"}, 1.234),
        (["1.234", "2"], {"separator": ","}, 1.234),
    ],
)
def test_the_mark_is_the_users_or_the_columns_or_the_files_or_a_safe_guess(cells, keys, first):
    assert read(*cells, **keys)[0][0] == first


@pytest.mark.parametrize(
    ("cells", "separator", "row"),
    [(["2", "1,234", "3,456"], ";", 1), (["2", "1.234", "3.456"], ";", 1), (["1,234"], ",", 0), (["1,234"], "\t", 0)],
)
def test_a_mark_that_could_be_either_is_refused(cells, separator, row):
    bad = bad_cell(read, *cells, separator=separator)
    assert (bad.row, bad.settings) == (row, {"data.decimal": "."})
    assert bad.problem == (
        f"Q is '{cells[row]}', which could be a decimal or a number in the thousands. Set data.decimal to '.' or ','."
    )


def test_marks_may_be_mixed_in_a_workbook_but_not_in_a_text():
    cells = ["1.5", "2.5", "3,5", "1,234"]
    assert_reads(cells, [1.5, 2.5, 3.5, 1234], separator="")
    bad = bad_cell(read, *cells)
    assert (bad.row, bad.settings) == (2, None)
    assert bad.problem == "Q is '3,5', but the decimal mark in this column is '.'. Correct the value."


def test_plain_gaps_signs_and_the_users_codes_need_no_remark():
    cells = ["1", "", "NaN", "?", "--", "broken", "888.0", "-1e3", "8880"]
    assert_reads(cells, [1, *[nan] * 7, 8880], missing=["Broken", "888", "-1000"])


def test_words_traces_and_flagged_numbers_each_get_a_remark():
    remarks = [
        "Q is 'M' or 'ice' in 3 rows: taken as missing.",
        "Q is 'T' in 1 row: taken as 0.",
        "Q is '<0.1' or '2.5 E' in 2 rows: taken as the number alone.",
    ]
    assert_reads(["M", "ice", "M", "T", "<0.1", "2.5 E", "3"], [nan, nan, nan, 0, 0.1, 2.5, 3], remarks, kind="rain")


def test_a_remark_lists_at_most_four_cells():
    remark = "Q is '1*', '2##', '>= 3' or 2 more in 5 rows: taken as the number alone."
    assert_reads(["1*", "2##", ">= 3", "4e", "5(p)"], [1, 2, 3, 4, 5], [remark])


@pytest.mark.parametrize("other", ["1", "1*", "-"])
def test_a_gap_word_counts_beside_anything_but_words(other):
    assert np.isnan(read("M", other)[0][0])


@pytest.mark.parametrize(
    "cells", [["1", "T"], ["", "M", "X"], ["1", "1.2.3 E"], ["1", "5 kg"], ["1", "1.1e15"], ["1", "-1.1e15"]]
)
def test_anything_else_is_refused_with_the_code_to_set(cells):
    bad = bad_cell(read, *cells)
    assert (bad.row, bad.settings) == (1, {"data.missing": [cells[1]]})
    assert bad.problem == (
        f"Q is '{cells[1]}', which is not a usable number. Correct it, or if it stands for a missing value, "
        f"set data.missing: ['{cells[1]}']."
    )


def test_the_advice_keeps_the_users_codes_and_adds_eight_other_words():
    bad = bad_cell(read, "1", "old", "ice", "NA", "5x", "6x", *"abcdefghi", missing=["old"])
    assert bad.settings == {"data.missing": ["old", "5x", *"abcdefgh"]}


def test_a_long_cell_is_shortened_and_not_advised():
    assert bad_cell(read, "1", "w" * 40).settings == {"data.missing": ["w" * 40]}
    bad = bad_cell(read, "1", "w" * 41)
    assert (bad.problem.count(f"'{'w' * 40}'"), bad.settings) == (2, None)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrorun.stations.columns import describe
from hydrorun.stations.reading.codes import blank_codes
from tests.stations.builders import NAN, floats, table_of


def checked(values, name="Mire", kind=None, keep=()):
    """The rows that become gaps, and the notes."""
    before = floats(values)
    after = before.copy()
    notes = blank_codes(table_of([name, *values]), describe(name, None), after, list(keep), "data", kind)
    return np.flatnonzero(np.isnan(after) & ~np.isnan(before)).tolist(), notes


def last_is_code(values, name="Mire", kind=None):
    return len(values) - 1 in checked(values, name, kind)[0]


def test_the_usual_codes_are_gaps_even_in_a_signed_series():
    large = [999, 999.9, 999.99, 8888, 9999, 9999.9, 9999.99, 99999, 999999]
    negative = [-98, -99, -99.9, -99.99, -99.999, -777, -888, -998, -999, -999.999, -7777, -9998, -9999.999]
    codes = [*large, *negative, -32767, -32768, -9999999]
    assert checked([1, *codes, 99, 99.9, 99.99, 888, -100, -1], kind="signed")[0] == list(range(1, len(codes) + 1))


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([999], True),
        ([332.5, 999], True),
        ([333, 999], False),  # three times the last value
        ([332.5, NAN, 999], True),
        ([333, NAN, 999], False),
        ([665, 100, 999], True),
        ([666, 100, 999], False),  # within half as much again as the highest, so that it takes a jump of ten times
        ([666, 99.5, 999], True),
        ([30, 999, 900, 999], True),
        ([900, 999, 30, 9999, 900, 999], False),
    ],
)
def test_a_large_code_counts_from_where_the_series_jumps_to_it(values, expected):
    assert last_is_code(values) == expected


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([-65, -99], True),
        ([-66, -99], False),  # within half as much again as the lowest
        ([-70] + [-88.5] * 10 + [-99], True),
        ([-70] + [-89] * 10 + [-99], False),  # ten steady changes, of 1 at least, from the last value
        ([-70] + [-88.5] * 8 + [-99], False),  # too few changes are known
        ([-76.5, -78.5] * 6 + [-99], True),
        ([-77, -79] * 6 + [-99], False),
        ([-100] + [-70] * 12 + [-99], False),
    ],
)
def test_a_negative_code_counts_where_it_is_far_or_suddenly_below_the_lowest(values, expected):
    assert last_is_code(values, kind="signed") == expected


def test_a_change_is_not_usual_for_standing_beside_an_earlier_code():
    assert not last_is_code([-72, -9999, -9999, -76] * 5 + [-99], kind="signed")


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([1, 0, -1], False),
        ([1.5, 0.5, -1], False),
        ([1.25, 0.5, -1], True),  # too round for a series with two decimals
        ([1.25, 0.5, -1.5], False),
        ([1.5, 0.5, -1, -1], True),  # and for one with one decimal, once it repeats
        ([1.5, 0.5, -1, 0.5, -1], False),
        ([1, 0, -1, -1], False),
        ([10, -1], False),
        ([20, -2], False),
        ([10.5, -1], True),  # the series stays over ten times as far above 0
        ([11, 9, 7, 5, -1], False),
        ([11, 9, 7, 5, -2], True),  # over three usual changes below the lowest
        ([9, 7, 5, -2], False),  # too few changes are known
        ([2, 2, 2, 2, -1], False),  # the usual change is one in the last decimal at least
        ([2, 2, 2, 2, -2], True),
        ([0.5, 0.5, 0.5, 0.5, -1], True),
        ([20, -1, 1, 0, -1], True),  # once a code, always a code
        ([1, 0, -1, -3, -7], False),
    ],
)
def test_a_round_negative_is_a_code_unless_the_series_eased_down_to_it(values, expected):
    assert last_is_code(values) == expected


def test_the_usual_change_is_that_of_the_latest_ten():
    lively = [2, 12] * 6
    assert not last_is_code([*lively, *[12] * 5, -2])
    assert last_is_code([*lively, *[12] * 6, -2])


def test_codes_that_open_a_file_are_judged_by_the_first_ten_values():
    assert checked([-1, *[20] * 10, 0])[0] == [0]
    assert checked([-1, *[20] * 9, 0])[0] == []
    assert checked([-1, 20, -1, 0])[0] == [2]
    assert checked([-1, -1])[0] == []


def test_rain_has_no_round_negatives_and_a_flow_none_of_the_usual_ones():
    for code in (-1, -2, -9, -9.9, -9.99):
        assert last_is_code([1, 0, code], "flow")
        assert not last_is_code([1, 0, code], "stage")
    assert not last_is_code([1, 0, -5], "flow")
    for code in (-5, -300, -0.99, -555):
        assert last_is_code([1, 0, code], "rain")
    for value in (-15, -0.9, -55):
        assert not last_is_code([1, 0, value], "rain")


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([100, -1.4, -1], True),
        ([100, -1.5, -1], False),  # over a fiftieth of the root mean square below 0, so no mere noise
        ([0, 0, -1], True),
        ([1, -1.5, -50], False),
        ([1, -1.5, -60], True),  # below -50 and ten times the lowest
        ([1, -6.5, -60], False),
        ([1, -5.5, -60], True),
        ([1, -6, -60], False),  # a round value that was real counts as the lowest
        ([-16, -17, -19, -21, -23, -25, -27, -29, -40], True),
        ([-18, -21, -23, -25, -27, -29, -31, -40], False),
        ([-11, -15, -19, -22, -26, -29, -35, -50], False),
        ([-13, -16, -19, -22, -25, -40], False),  # five usual changes below the lowest
        ([9, -1, -0.5, -1], True),  # a known code, below all that is real
        ([9, -1, -1.5, -1], False),
        ([9, -1, -1.25, -1], True),  # or too round for the series
        ([9, -1.25, -1], False),
        ([1, 0, -6, -60], False),  # -6 was real, so the series has been negative
    ],
)
def test_a_series_that_has_been_negative_needs_a_stronger_sign(values, expected):
    assert last_is_code(values, "flow") == expected


@given(
    st.lists(
        st.sampled_from([2.0, 2.25, 150, 400, 999, 5000, 9999, -99, -80, -999, -1, -100, -3.5]), min_size=4, max_size=12
    ),
    st.integers(2, 4),
)
def test_later_rows_have_no_say_in_what_is_a_code(values, cut):
    whole, start = (checked([1.0, *part], "flow")[0] for part in (values, values[:cut]))
    assert [row for row in whole if row <= cut] == start


def test_each_code_has_a_note_and_a_small_negative_one_mentions_signed_targets():
    assert checked([20, -1, -98, -1, 999])[1] == [
        "a.csv: Mire is -98 in 1 row: taken as missing. If it is real, add data.keep: [-98].",
        "a.csv: Mire is -1 in 2 rows: taken as missing. If it is real, add data.keep: [-1]. For a target that may be "
        "negative, set data.kind to signed.",
        "a.csv: Mire is 999 in 1 row: taken as missing. If it is real, add data.keep: [999].",
    ]


def test_numbers_to_keep_are_neither_gaps_nor_suspects():
    assert checked([20, -1, 999, -1.5], "flow", keep=[-1, 999, -1.5]) == ([], [])


def test_values_that_may_be_codes_are_pointed_out_at_their_first_line():
    note = (
        "a.csv, line 3: flow is -2.5, -1.5 or 999 in 4 rows, used as written. If that is a code for a missing value, "
        "add data.missing: [-2.5, -1.5, 999]."
    )
    assert checked([1, -1.5, 900, 999, -2.5, -1.5], "flow") == ([], [note])


@pytest.mark.parametrize(
    ("values", "name", "suspects"),
    [
        ([0, -0.5, -1.5, -2.5], "flow", "[-2.5, -1.5, -0.5]."),
        ([0, -0.5, -1.5, -2.5, -3.5], "flow", None),
        ([-0.5, -1.5], "flow", None),
        ([1, 0, -1], "Mire", "[-1]."),
        ([1, 0, -1, -1.5], "Mire", None),
        ([1, 0, -1], "stage", None),
        ([1, 99], "Mire", None),
        ([1, 99.9, 99.9], "Mire", "[99.9]."),
        ([1, 98, 98], "Mire", None),
    ],
)
def test_a_few_negatives_and_a_largest_value_like_a_code_are_suspects(values, name, suspects):
    gaps, notes = checked(values, name)
    assert gaps == []
    assert [note.split("data.missing: ")[1] for note in notes] == ([suspects] if suspects else [])

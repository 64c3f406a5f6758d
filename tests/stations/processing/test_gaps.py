import numpy as np

from hydrorun.stations.processing.gaps import describe_gaps, fill, gap_around, runs, unbroken
from tests.stations.builders import NAN, floats, listing, record_with

GAPPY = floats([NAN, 1, 2, NAN, NAN, NAN, 5, 6, 7, NAN])


def test_runs_start_and_stop_as_slices_do():
    assert runs(np.isnan(GAPPY)) == [(0, 1), (3, 6), (9, 10)]
    assert runs(np.isfinite(GAPPY)) == [(1, 3), (6, 9)]
    assert runs(np.zeros(3, dtype=bool)) == []


def test_a_step_is_unbroken_if_it_ends_so_many_values():
    expected = {1: [1, 2, 6, 7, 8], 2: [2, 7, 8], 3: [8], 4: []}
    assert {steps: np.flatnonzero(unbroken(GAPPY, steps)).tolist() for steps in expected} == expected
    assert unbroken(floats([1, 2, 3]), 2).tolist() == [False, True, True]


def test_the_start_of_each_gap_takes_the_last_value_or_zero_for_a_total():
    assert listing(fill(GAPPY, 0)) == listing(GAPPY)
    assert listing(fill(GAPPY, 1)) == [None, 1, 2, 2, None, None, 5, 6, 7, 7]
    assert listing(fill(GAPPY, 10**30)) == [None, 1, 2, 2, 2, 2, 5, 6, 7, 7]
    assert listing(fill(GAPPY, 2, total=True)) == [None, 1, 2, 0, 0, None, 5, 6, 7, 0]


def test_gaps_are_described_with_the_longest_and_what_is_filled():
    assert describe_gaps(record_with({"flow": [1, 2]}), "flow") is None
    assert describe_gaps(record_with({"flow": [1, NAN, 2]}), "flow") == (
        "flow is missing for 1 day (33.3%) in 1 gap from 2001-01-02."
    )
    assert describe_gaps(record_with({"flow": GAPPY[1:]}, filled={"flow": fill(GAPPY[1:], 2)}), "flow") == (
        "flow is missing for 4 days (44.4%) in 2 gaps; the longest is 3 days from 2001-01-03. As an input, it is "
        "filled from the past for 3 days."
    )


def test_the_gap_around_a_step_reaches_the_values_or_the_ends():
    assert [gap_around(GAPPY, step) for step in (0, 3, 5, 9)] == [range(1), range(3, 6), range(3, 6), range(9, 10)]

import numpy as np
import pytest

from hydrorun.spec.operation import Threshold
from hydrorun.stations.columns import Column
from hydrorun.stations.processing.suspects import (
    flat_runs,
    newest_value_warnings,
    outliers,
    spikes,
    threshold_warnings,
)
from hydrorun.stations.step import Step
from tests.stations.builders import NAN, floats, record_with


def is_spike(three, usual, step="daily"):
    """Whether the middle of three values is one, in a series whose mean size is `usual`."""
    padding = (128 * usual - np.abs(three).sum()) / 2
    found = spikes(floats([*three, NAN, padding, padding] + [0] * 123), None, Step.parse(step))
    assert found in ([], [1])
    return found == [1]


@pytest.mark.parametrize(
    ("three", "usual", "expected"),
    [
        ([10, 51, 9], 10, True),
        ([10, 50, 9], 10, False),  # five times the higher neighbour
        ([10, 51, 9], 20, True),
        ([10, 51, 9], 20.5, False),  # twice the usual size above it
        ([10, 1.75, 11], 10, True),
        ([10, 2, 11], 10, False),  # a fifth of the lower neighbour
        ([10, 1, 11], 35, True),
        ([10, 1, 11], 36, False),  # a quarter of the usual size below it
        ([10, 99, 6.95], 10, True),
        ([10, 99, 6.85], 10, False),  # the neighbours differ by 30% of the higher and 1% of the usual size
    ],
)
def test_a_spike_is_far_from_two_neighbours_that_agree(three, usual, expected):
    assert is_spike(three, usual) == expected


def test_a_week_can_hold_a_flood_of_fifty_times_its_neighbours():
    assert not is_spike([2, 100, 2], 10, "weekly")
    assert is_spike([2, 101, 2], 10, "weekly")
    assert is_spike([10, 1, 10], 10, "monthly")


def test_a_peak_with_or_after_rain_is_a_flood():
    flow = floats([1, 1, 1, 1, 30, 1, 1, 1])
    found = [spikes(flow, np.where(np.arange(8) == day, 5.0, 0), Step.parse("daily")) for day in (2, 3, 4, 5)]
    assert found == [[4], [], [], [4]]
    assert spikes(flow, np.ones(8), Step.parse("daily")) == [4]


@pytest.mark.parametrize(("peak", "expected"), [(20, []), (21, [1])])
def test_even_rain_does_not_explain_over_twice_the_rarest_flows(peak, expected):
    flow = floats([1, peak, 1] + [10] * 5 + [1] * 2000)
    assert spikes(flow, floats([9] + [0] * 2007), Step.parse("daily")) == expected


def far_out(*values, others=5, zeros=30):
    """The outliers among `values`, in a series with a median of 100 and so many pairs of `others` 0.5 from it."""
    return outliers(100 + floats([*values] + [-0.5, 0.5] * others + [0] * zeros + [NAN])).tolist()


def test_outliers_are_over_twenty_times_as_far_from_the_median_as_the_rest():
    assert far_out(10) == []
    assert far_out(10.25) == [0]
    assert far_out(-11, 2, 41, others=6) == []
    assert far_out(11, -5000, 12) == [0, 1, 2]
    assert far_out(5000, 11, 11, 11) == [0]
    assert outliers(floats([NAN, NAN])).tolist() == []


def test_outliers_need_ten_other_values_off_the_median():
    assert far_out(99, 0.5, 0.5, others=4) == [0]
    assert far_out(99, 0.5, others=4) == []
    assert far_out(99, others=3) == []


def test_there_are_at_most_three_outliers_or_one_in_two_hundred():
    assert far_out(99, 99, 99, 99, zeros=785) == []
    assert far_out(99, 99, 99, 99, zeros=786) == [0, 1, 2, 3]


@pytest.mark.parametrize(("step", "least"), [("monthly", 4), ("2D", 4), ("daily", 14), ("6h", 14), ("hourly", 72)])
def test_a_flat_run_is_suspect_from_a_length_that_suits_the_step_unless_it_is_zero(step, least):
    values = floats([5] * (least - 1) + [1] * least + [0] * least)
    assert flat_runs(values, Step.parse(step)) == [(least - 1, least)]


def warnings_on(values, unit=None, **threshold):
    return list(threshold_warnings({"t": Threshold(**threshold)}, floats(values), Column("Q", "flow", unit)))


def test_a_threshold_far_from_the_values_is_questioned():
    assert warnings_on([30, NAN, 50], "m³/s", above=60.5) == [
        "A threshold is above 60.5, but Q has lain between 30 and 50, and never passed it. Check that it is in m³/s, "
        "and convert it if not."
    ]
    assert warnings_on([30, 50], above=29) == [
        "A threshold is above 29, but Q has lain between 30 and 50, and nearly always passed it. Check that it is in "
        "the file's own unit, and convert it if not."
    ]


@pytest.mark.parametrize(
    ("values", "threshold", "count"),
    [
        ([30, 50], {"above": 60}, 0),
        ([30, 50], {"below": 20}, 0),
        ([30, 50], {"below": 19.5}, 1),
        ([1.5, 500], {"below": 0.5}, 0),
        ([1.5, 500], {"below": 0.45}, 1),
        ([1.5, 500], {"below": 0}, 0),
        ([30] + [50] * 99, {"above": 40}, 0),
        ([30] + [50] * 100, {"above": 40}, 1),
    ],
)
def test_how_far_a_threshold_may_lie(values, threshold, count):
    assert len(warnings_on(values, **threshold)) == count


def test_a_threshold_that_one_value_in_many_did_not_pass_is_nearly_always_passed():
    assert "nearly always" in warnings_on([30] + [50] * 100, above=40)[0]


def newest(values, name="flow"):
    """The warnings at the last of these values, in a record that goes on with others."""
    return newest_value_warnings(record_with({name: [*values, -7, -8, -9]}, target=name), len(values) - 1)


def test_a_gauge_is_stuck_only_while_its_run_lasts():
    assert newest([1, 2, 3] + [2.5] * 14) == ["flow has been 2.5 for 14 days. Check that the gauge is not stuck."]
    assert newest([1] + [2.5] * 13) == newest([2.5] * 14 + [3]) == []


def test_a_flow_leaps_by_a_factor_of_over_twenty_to_or_from_above_its_mean():
    assert newest([5, 2, 41]) == ["flow goes from 2 to 41 in one step, at 2001-01-03. Check that reading."]
    assert newest([41, 0]) == ["flow goes from 41 to 0 in one step, at 2001-01-02. Check that reading."]
    assert newest([5, 2, 40]) == newest([80, 2, 41]) == newest([5, -1, 41]) == newest([5, NAN, 41]) == []


def test_rain_and_a_first_value_never_leap():
    assert newest([1, 0, 99], "rain") == newest([99]) == []


def test_a_level_leaps_by_over_five_times_the_largest_of_more_than_thirty_changes():
    past = [101] + [100, 102] * 15 + [101]
    assert newest([*past, 111.5], "stage") == [
        "stage goes from 101.0 to 111.5 in one step, at 2001-02-02. Check that reading."
    ]
    assert newest([*past, 111], "stage") == newest([*past[1:], 111.5], "stage") == []

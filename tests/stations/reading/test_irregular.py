import numpy as np
import pytest

from hydrorun.stations.reading.irregular import advised_step, irregular_times, is_uneven, period_values
from hydrorun.stations.step import Step
from tests.stations.builders import NAN, floats, listing, minutes

HOURS = minutes([0, 60, 120, 180, 240])


def apart(*intervals):
    return minutes(np.cumsum([0, *intervals]))


@pytest.mark.parametrize(
    ("intervals", "key"),
    [([1, 1], "5min"), ([15, 15], "15min"), ([16, 16], "30min"), ([10] * 20 + [500], "10min"),
     ([10] * 19 + [500, 500], "daily"), ([99_999, 99_999], "monthly")],
)  # fmt: skip
def test_the_advised_step_spans_all_but_a_twentieth_of_the_intervals(intervals, key):
    assert advised_step(apart(*intervals)).key == key


def test_times_are_uneven_if_no_interval_holds_for_half_of_them():
    assert not is_uneven(apart(1, 1, 2, 3), Step(60))
    assert is_uneven(apart(1, 1, 2, 3, 4), Step(60))


def test_a_few_stray_times_are_refused_as_slips_and_more_as_irregular():
    times = minutes([0, 60, 70, *range(120, 1140, 60)])
    few = irregular_times(times, Step(3600), np.arange(20) == 2)
    assert (few.row, few.settings) == (2, {"data.resample": "hourly"})
    assert few.problem == (
        "2001-01-01T01:10:00 does not fit the hourly step of the other rows (1 of 20 do not). Correct or remove such "
        "rows; or if the times are irregular, set data.resample to hourly, for the mean over each hour."
    )
    assert irregular_times(times[:19], Step(3600), np.arange(19) == 2).problem == (
        "the times are irregular from 2001-01-01T01:10:00 on. To put them on a step, set data.resample to hourly, for "
        "the mean over each hour."
    )


def test_a_total_is_the_sum_of_the_readings_from_a_periods_start_up_to_its_end():
    times = minutes([-5, 0, 59, 60, 130, 200, 240])
    assert listing(period_values(times, floats([9, 1, 2, 4, NAN, 8, 9]), HOURS, total=True)) == [3, 4, None, 8]


def test_a_mean_runs_straight_between_readings_and_level_after_the_last():
    # Hour 0: level at 2 for half of it, then up to 6 in a quarter, then level. Hour 1: from 8 to 12 halfway.
    # Hour 3 follows an empty hour, so it is level throughout.
    means = period_values(minutes([30, 45, 90, 200]), floats([2, 6, 12, 7]), HOURS, total=False)
    assert listing(means) == [3.5, 11, None, 7]


def test_a_reading_just_before_the_first_period_leads_up_to_it():
    assert listing(period_values(minutes([-30, 30]), floats([0, 8]), HOURS[:2], total=False)) == [7]


def test_periods_without_readings_are_gaps():
    assert listing(period_values(minutes([10]), floats([NAN]), HOURS, total=False)) == [None] * 4

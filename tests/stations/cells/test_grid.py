import numpy as np
import pandas as pd
import pytest

from hydrorun.stations.cells.grid import infer_step, off_the_step, positions
from hydrorun.stations.step import Step
from tests.stations.cells.helpers import bad_cell, texts_of, times_of

MINUTE, HOUR, DAY = 60, 3600, 86400
START = pd.Timestamp("2001-01-01")


def after(counts, unit=1):
    """The times so many units of seconds after the start of 2001."""
    return pd.DatetimeIndex(np.datetime64("2001-01-01", "s") + np.rint(np.array(counts) * unit).astype(int))


def on_days(*days, months=range(1, 5)):
    """These days of each month of 2001, where 31 stands for the last."""
    firsts = [START.replace(month=month) for month in months]
    return times_of(*(first.replace(day=min(day, first.days_in_month)) for first in firsts for day in days))


def assert_grid(times, step, labels=None):
    found = infer_step(times)
    assert found.step == step
    assert texts_of(found.labels) == texts_of(times if labels is None else labels)


@pytest.mark.parametrize("size", [1, 7 * MINUTE, HOUR, *(DAY * days for days in (1, 7, 10, 14, 15, 27, 28, 30, 35))])
def test_a_fixed_step_is_found_across_a_gap(size):
    assert_grid(after([0, 1, 2, 3, 4, 6, 7], size), Step(size))


@pytest.mark.parametrize("days", [28, 35])
def test_whole_weeks_are_no_months_even_if_each_falls_in_the_next(days):
    assert_grid(after([5, 5 + days, 5 + 2 * days], DAY), Step(days * DAY))


def test_the_smallest_difference_is_the_step_if_a_tenth_are_so_and_it_divides_the_rest():
    assert infer_step(after([0, *range(1, 21, 2)], HOUR)).step == Step(HOUR)
    assert infer_step(after([0, *range(1, 23, 2)], HOUR)).step == Step(2 * HOUR)
    assert infer_step(after([0, 2, 5, 8, 11], HOUR)).step == Step(3 * HOUR)


@pytest.mark.parametrize("day", [1, 15, 31])
@pytest.mark.parametrize(("months", "size"), [([1, 2, 3, 4, 6], 1), ([7, 8, 9], 1), ([1, 4, 7, 10], 3)])
def test_months_are_labelled_by_their_first_day(day, months, size):
    assert_grid(on_days(day, months=months), Step(size, months=True), on_days(1, months=months))


def test_months_whose_commonest_length_is_februarys_are_still_months():
    assert_grid(on_days(1, months=[1, 2, 3]), Step(1, months=True))


def test_times_on_one_day_of_the_month_are_months_even_if_their_distances_happen_to_divide():
    assert_grid(times_of("2001-11-01", "2001-12-01", "2002-03-01"), Step(1, months=True))  # 30 days, then 90


def test_thirty_days_that_skip_or_repeat_a_month_are_no_months():
    assert_grid(times_of("2001-04-01", "2001-05-01", "2001-05-31"), Step(30 * DAY))
    assert_grid(times_of("2001-01-31", "2001-03-02", "2001-04-01"), Step(30 * DAY))


def test_two_times_in_one_month_among_monthly_ones_do_not_shorten_the_step():
    times = times_of("2001-01-01", "2001-01-31", "2001-03-02", "2001-04-02", "2001-05-02")
    assert infer_step(times).step == Step(1, months=True)
    assert infer_step(times_of("2001-01-01", "2001-01-31")).step == Step(1, months=True)


def test_years_are_twelve_months():
    assert_grid(times_of("2001-10-01", "2002-10-01", "2003-10-01", "2004-10-01"), Step(12, months=True))


@pytest.mark.parametrize("days", [(1, 11, 21), (5, 15, 25), (10, 20, 31), (1, 10, 20), (1, 13, 25), (9, 17, 25)])
def test_dekads_are_labelled_by_their_first_day(days):
    assert_grid(on_days(*days), Step(1, months=True, parts=3), on_days(1, 11, 21))


@pytest.mark.parametrize("days", [(1, 16), (1, 15), (15, 31), (8, 23), (3, 16), (2, 18)])
def test_half_months_are_labelled_by_their_first_day(days):
    assert_grid(on_days(*days), Step(1, months=True, parts=2), on_days(1, 16))


@pytest.mark.parametrize("days", [(1, 14), (2, 15), (2, 10, 18), (7, 14, 21), (2, 19), (1, 11, 21, 22)])
def test_other_days_of_the_month_are_no_parts_of_it(days):
    assert infer_step(on_days(*days, months=[1, 2, 3])).step.parts == 1


def test_parts_of_months_keep_the_same_days_in_every_month():
    assert infer_step(on_days(2, 12, 22, months=[1]).append(on_days(3, 13, 23, months=[2]))).step.parts == 1


def test_readings_once_a_day_at_varying_hours_are_labelled_by_their_day():
    assert_grid(after([23, 43, 63, 96], HOUR), Step(DAY), after([0, 1, 2, 4], DAY))
    assert_grid(after([7, 57, 103, 152], HOUR), Step(2 * DAY), after([0, 2, 4, 6], DAY))


@pytest.mark.parametrize("hours", [[23, 42, 61, 96], [0, 24, 48, 72, 79]], ids=["19 hours apart", "twice on a day"])
def test_other_readings_keep_their_hours(hours):
    assert_grid(after(hours, HOUR), Step((hours[1] - hours[0]) * HOUR))


def test_a_fixed_hour_of_the_day_is_kept():
    assert_grid(after([9, 33, 57], HOUR), Step(DAY))


@pytest.mark.parametrize("minutes", [1, 2, 3, 5, 6, 10, 12, 15, 20, 30, 60, 120, 180, 240, 360, 480, 720, 1440])
def test_a_loggers_stamps_are_moved_to_the_times_that_were_meant(minutes):
    meant = np.array([0, 1, 2, 3, 5, 6]) * minutes * MINUTE
    assert_grid(after(np.add(meant, [2, -3, 4, 4, -1, 0])), Step(minutes * MINUTE), after(meant))


@pytest.mark.parametrize("minute", [13, 29, 31, 45])
def test_a_logger_may_keep_any_whole_minute_past_the_hour(minute):
    meant = np.arange(5) * HOUR + minute * MINUTE
    assert_grid(after(np.add(meant, [20, -30, 41, 0, -7])), Step(HOUR), after(meant))


def test_a_round_time_is_preferred_to_the_mean_of_the_stamps():
    meant = np.arange(4) * HOUR
    assert_grid(after(np.add(meant, [300, 310, 290, 307])), Step(HOUR), after(meant))


def test_a_stamp_may_be_a_fifth_of_a_step_out():
    assert_grid(after([0, 600, 1320, 1800, 2280, 3000, 3600]), Step(600), after(range(7), 600))
    assert_grid(after([0, 600, 1321, 1800, 2279, 3000, 3600]), Step(479))


def test_two_stamps_near_one_time_are_not_merged():
    assert_grid(after([0, 600, 1200, 1207, 1800, 2400]), Step(600))


def test_labels_off_the_usual_step_or_repeated_are_marked():
    marked = off_the_step(Step(HOUR), after([0, 30, 90, 90, 150, 200], MINUTE))
    assert marked.tolist() == [True, False, False, True, False, True]


def places(*days):
    return positions(Step(DAY), after(days, DAY), after(days, DAY) + pd.Timedelta(hours=9))


def test_positions_count_steps_from_the_first():
    assert places(3, 4, 7).tolist() == [0, 1, 4]
    assert positions(Step(3, months=True), *[on_days(1, months=[1, 4, 10])] * 2).tolist() == [0, 1, 3]


@pytest.mark.parametrize(
    "days", [(0, 100, 101), (0, 1, 101), (0, 1, 900, 901), (0, 150, 225, 300), (0, 75, 150, 300), (0, 75, 300, 301)]
)
def test_a_jump_is_allowed_if_it_is_short_or_in_the_middle_or_no_longer_than_the_rest(days):
    assert places(*days).tolist() == list(days)


@pytest.mark.parametrize(
    ("days", "row", "date", "jump"),
    [((0, 101, 102, 103), 0, "01-01", 101), ((0, 1, 2, 103), 3, "04-14", 101), ((0, 75, 150, 301), 3, "10-29", 151)],
)
def test_a_stray_first_or_last_date_is_refused(days, row, date, jump):
    bad = bad_cell(places, *days)
    assert bad.row == row
    assert bad.problem == (
        f"2001-{date}T09:00:00 lies {jump} days from the nearest other date. Correct the date, or remove the row."
    )


def test_a_record_may_have_twenty_million_steps():
    longest = after([0, 1, 19_999_998, 19_999_999])
    assert positions(Step(1), longest, longest)[-1] == 19_999_999
    too_long = after([0, 1, 19_999_999, 20_000_000])
    bad = bad_cell(positions, Step(1), too_long, too_long)
    assert bad.row == 2
    assert bad.problem == (
        "the dates jump from 2001-01-01T00:00:01 to 2001-08-20T11:33:19, and span more than 20,000,000 seconds. "
        "Correct the date, or set data.start and data.end."
    )

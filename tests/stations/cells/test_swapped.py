import pytest

from hydrorun.stations.cells.swapped import only_one_in_order, swapped_back
from tests.stations.cells.helpers import texts_of, times_of

RIGHT = times_of("2001-03-11 06:00", "2001-03-12 06:00", "2001-03-13 06:00")
WRONG = times_of("2001-11-03 06:00", "2001-12-03 06:00", "2001-03-13 06:00")
MUDDLED = times_of("2001-03-14", "2001-03-20", "2001-03-13")


def test_days_up_to_the_twelfth_are_changed_back_and_keep_their_hour():
    assert swapped_back(WRONG).equals(RIGHT)
    assert swapped_back(WRONG[::-1]).equals(RIGHT[::-1])


@pytest.mark.parametrize(
    "times",
    [RIGHT, RIGHT[::-1], MUDDLED, times_of("2001-03-04 02:30", "2001-03-04 02:00", "2001-03-05")],
    ids=["rising", "falling", "beyond mending", "a clock that goes back"],
)
def test_other_times_are_left(times):
    assert swapped_back(times) is None


def test_three_years_of_days_up_to_12_january_are_months():
    mended = swapped_back(times_of("2001-01-11", "2002-01-12", "2003-01-02"))
    assert texts_of(mended) == ["2001-11-01", "2002-12-01", "2003-02-01"]


@pytest.mark.parametrize(
    "last",
    ["2002-01-12", "2003-01-13", "2003-02-01", "2003-01-02 06:00"],
    ids=["two years", "13", "February", "an hour"],
)
def test_real_days_of_january_are_left(last):
    assert swapped_back(times_of("2001-01-11", "2002-01-12", last)) is None


def test_days_of_january_that_never_reach_the_twelfth_are_left():
    assert swapped_back(times_of("2001-01-02", "2002-01-02", "2003-01-11")) is None


@pytest.mark.parametrize(
    ("readings", "is_swapped"),
    [
        ([MUDDLED, RIGHT], False),
        ([WRONG, MUDDLED], True),
        ([WRONG, RIGHT], False),
        ([WRONG.insert(0, None), RIGHT], False),
    ],
)
def test_the_one_reading_in_order_is_found(readings, is_swapped):
    found = only_one_in_order(readings)
    assert found.times.equals(RIGHT)
    assert found.is_swapped is is_swapped


@pytest.mark.parametrize("readings", [[], [MUDDLED], [RIGHT, RIGHT[::-1]], [WRONG, RIGHT.normalize()]])
def test_none_is_found_without_one_in_order_or_with_two_that_disagree(readings):
    assert only_one_in_order(readings) is None


def test_a_swapped_stretch_of_successive_days_is_mended_alone():
    times = times_of("2001-10-03", "2001-11-03", "2001-12-03", "2001-03-13", "2001-04-01", "2001-04-02")
    days = ["2001-03-10", "2001-03-11", "2001-03-12", "2001-03-13", "2001-04-01", "2001-04-02"]
    assert texts_of(swapped_back(times)) == texts_of(swapped_back(times[::-1]))[::-1] == days


def test_a_misplaced_row_is_not_taken_for_a_swapped_one():
    assert swapped_back(times_of("2001-03-01", "2001-03-02", "2001-03-31", "2001-04-02", "2001-03-04")) is None

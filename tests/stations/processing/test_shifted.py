import numpy as np
import pytest

from hydrorun.stations.processing.shifted import holds_later_values
from tests.stations.builders import NAN, record_with

NOISE, OTHER_NOISE = np.random.default_rng(0).random((2, 3100))


def reason(values, source=NOISE, name="x", source_name="flow", steps=None):
    """Why a column of these values seems to hold later ones, beside a column of as many from `source`."""
    record = record_with({source_name: source[: len(values)], name: values}, target="flow")
    return holds_later_values(record, name, steps or len(values))


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (NOISE[1:81], "it equals flow moved up by 1 row"),
        (35 * NOISE[2:82] + 7, "it equals flow moved up by 2 rows"),
        (NOISE[24:104], "it equals flow moved up by 24 rows"),
        (NOISE[25:105], None),
        (NOISE[1:81] + NOISE[2:82], "it equals flow summed over the next 2 rows"),
        (NOISE[:80], None),
        (-NOISE[1:81], None),
        (NOISE[1:81] + 0.05 * OTHER_NOISE[:80], "it equals flow moved up by 1 row"),
        (NOISE[1:81] + 0.2 * OTHER_NOISE[:80], None),
    ],
)
def test_a_shifted_or_summed_copy_of_later_values_is_found_in_any_unit(values, expected):
    assert reason(values) == expected


def test_a_match_needs_twenty_second_differences_in_both_series():
    assert reason(NOISE[1:24]) == "it equals flow moved up by 1 row"
    assert reason(NOISE[1:23]) is None
    spike = np.where(np.arange(81) == 40, 1000.0, 0)
    assert reason(spike[1:], spike + NOISE[:81]) is None


def test_only_the_latest_3000_of_the_given_steps_are_compared():
    assert reason(np.append(NOISE[1:24], OTHER_NOISE[:40]), steps=23) == "it equals flow moved up by 1 row"
    values = np.append(1000, NOISE[2:3002])
    assert reason(values) == "it equals flow moved up by 1 row"
    assert reason(values, steps=3000) is None


def test_a_name_may_give_it_away_but_the_target_is_never_suspected():
    for name in ("rain tomorrow", "rain t+1", "rain_tplus2"):
        assert reason(OTHER_NOISE[:5], name=name) == "its name says so"
    assert holds_later_values(record_with({"next": [1, 2]}, target="next"), "next", 2) is None


def test_a_series_is_not_blamed_for_its_own_lagged_copy():
    later, starts_late = NOISE[1:41], np.append(NAN, NOISE[1:40])
    assert reason(later, source_name="y") == "it equals y moved up by 1 row"
    assert reason(later, source_name="x_lag") is None
    assert reason(later, source_name="x t-1") is None
    assert reason(later, starts_late, source_name="y") is None
    assert reason(later, starts_late) == "it equals flow moved up by 1 row"
    assert reason(later, np.append(starts_late[:-1], NAN), source_name="y") == "it equals y moved up by 1 row"


def test_a_series_that_repeats_itself_is_not_its_own_copy():
    assert holds_later_values(record_with({"x": np.tile(NOISE[:5], 10)}), "x", 50) is None

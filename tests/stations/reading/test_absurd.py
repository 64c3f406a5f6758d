import pytest

from hydrorun.stations.columns import describe
from hydrorun.stations.reading.absurd import blank_absurd
from hydrorun.stations.step import Step
from tests.stations.builders import NAN, floats, listing, minutes


def checked(name, values, step="hourly", keep=()):
    """The values after the check, and its notes. The rows are an hour apart."""
    values = floats(values)
    times = minutes(range(0, 60 * len(values), 60))
    notes = blank_absurd(describe(name, None), values, times, Step.parse(step), list(keep), "data")
    return listing(values), notes


@pytest.mark.parametrize(("step", "most"), [("15min", 422), ("hourly", 422), ("daily", 1909)])
def test_rain_beyond_the_worlds_record_for_the_step_is_a_gap(step, most):
    assert checked("rain", [1, most], step) == ([1, most], [])
    assert checked("rain", [1, most + 1], step)[0] == [1, None]
    assert checked("flow", [1, most + 1], step) == ([1, most + 1], [])


def test_such_rain_must_be_over_ten_times_all_the_possible_rain_before_it():
    assert checked("rain", [50, NAN, 1, 500, 501, 400])[0] == [50, None, 1, 500, None, 400]
    assert checked("rain", [9000, 1]) == ([9000, 1], [])


def test_the_note_says_how_to_keep_it():
    assert checked("rain", [1, 900.5])[1] == [
        "rain is 900.5 on 2001-01-01T01:00:00, more rain than has ever fallen anywhere: taken as missing. If it is "
        "real, add data.keep: [900.5]."
    ]
    assert checked("rain", [1, 900.5], keep=[900.5]) == ([1, 900.5], [])
    [note] = checked("rain", [1, *range(511, 500, -1)])[1]
    assert note.startswith("rain is 511 on 2001-01-01T01:00:00, and as far out in 10 more rows, more rain")
    assert note.endswith("[501, 502, 503, 504, 505, 506, 507, 508, 509, 510].")


def test_another_value_that_stands_far_apart_is_pointed_out_and_stays():
    values = [5000, *range(12), 4000]
    note = (
        "flow is 5000 on 2001-01-01, and as far out in 1 more row, far from all its other values. A fit uses it as "
        "written. If that is a fault, add data.missing: [4000, 5000]."
    )
    assert checked("flow", values) == (values, [note])
    assert checked("flow", values, keep=[4000, 5000]) == (values, [])

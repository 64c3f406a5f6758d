"""Which readings are taken for faults of the gauge."""

import numpy as np
import pytest

from hydrorun.operation.faults import Fault, find_faults, is_impossible_rain, is_rain
from hydrorun.spec.data import DataSpec
from hydrorun.stations.loading import load_record
from tests.operation.helpers import with_value
from tests.records import ROOT, made_record

STORMS = slice(50, 100, 10)


def calm(steps=400, step="1D", **columns):
    """Flow is about 10, and 20 in five floods: its largest size is 10. Five storms have 100 mm. Temp is 0 ± 10."""
    flow, rain = np.resize([10, 9, 11, 10, 10.0], steps), np.resize([0, 0, 0, 5.0, 0], steps)
    flow[100:150:10], rain[STORMS] = 20, 100
    values = {"rain": rain, "temp": np.resize([0, -10, 0, 10, 0], steps), **columns}
    return made_record(flow, step, **{name: each for name, each in values.items() if each is not None})


AFTER_A_STORM = with_value(calm(), "rain", [199, 398], 60)
IN_FLOOD = with_value(calm(), "flow", 201, 21)


@pytest.mark.parametrize(
    ("record", "column", "step", "limit"),
    [
        (calm(), "rain", 399, 300),
        (calm(), "rain", 200, 300),
        (with_value(calm(), "rain", STORMS, 50), "rain", 399, 100 * 24 ** (1 / 3)),
        (with_value(calm(), "rain", STORMS, 10), "rain", 399, 100),
        (IN_FLOOD, "rain", 200, 1000),
        (calm(364), "rain", 363, 1200),
        (calm(), "temp", 399, 30),
        (calm(), "flow", 399, 10 + 100),
        (calm(), "flow", 204, 10 + 30),
        (calm(rain=None), "flow", 204, 10 + 30),
        (calm(rain=None), "flow", 399, 10 + 300),
        (calm(step="7D", rain=None), "flow", 204, 10 + 300),
        (AFTER_A_STORM, "flow", 399, 10 + 10_000),
        (AFTER_A_STORM, "flow", 200, 10 + 10_000),
        (with_value(calm(), "flow", slice(250, 390), 0.1), "flow", 399, 10 + 3000),
        (calm(364), "flow", 363, 10 + 3000),
    ],
    ids=[
        *("a cloudburst", "an old one", "less than a cloudburst", "in a dry place", "that the river bears out"),
        *("rain in a short record", "heat", "a flow without rain", "one that is gone at once", "with rain unknown"),
        *("a new one with rain unknown", "a week's", "after a storm", "an old flash flood", "a flashy river's"),
        "in a short record",
    ],
)
def test_a_reading_is_believed_up_to_its_limit(record, column, step, limit):
    found = [find_faults(with_value(record, column, step, limit * share), column) for share in (0.999, 1.001)]
    assert found == [[], [Fault(column, step, step + 1)]]


@pytest.mark.parametrize(("value", "count"), [(655.3, 1), (655.35, 1), (6553.5, 1), (327.67, 1), (654, 0)])
def test_a_loggers_overflow_need_only_be_well_beyond_the_rest(value, count):
    record = with_value(calm(364), "rain", STORMS, value / 1.6)
    assert len(find_faults(with_value(record, "rain", 363, value), "rain")) == count


def test_a_fault_may_repeat_and_hides_no_smaller_one():
    record = with_value(with_value(calm(800), "flow", [300, 301], 1e5), "flow", 500, 1000)
    assert find_faults(record, "flow") == [Fault("flow", 300, 302), Fault("flow", 500, 501)]


@pytest.mark.parametrize(("least", "faults"), [(309, []), (311, [Fault("flow", 300, 303)])])
def test_different_readings_in_a_row_bear_each_other_out_up_to_the_widest_limit(least, faults):
    assert find_faults(with_value(calm(), "flow", [300, 301, 302], [5e3, 9e3, least]), "flow") == faults


def test_a_level_that_drops_to_zero_is_a_fault():
    record = made_record(calm().observed["flow"] + 400)
    assert find_faults(with_value(record, "flow", 399, 0), "flow") == [Fault("flow", 399, 400)]


def test_a_dry_rivers_first_flood_and_a_handful_of_values_are_believed():
    assert find_faults(made_record([0] * 400 + [1e4]), "flow") == []
    assert find_faults(made_record([0] * 400 + [1, 2, 0, 1000]), "flow") == []
    assert find_faults(made_record([1, 2, 3] * 9 + [1e9]), "flow") == []


def test_forecast_rain_has_the_limits_of_rain_that_fell():
    assert is_impossible_rain(calm(), "rain", np.array([[299, 301]])).tolist() == [[False, True]]
    assert is_impossible_rain(calm(364), "rain", np.array([1199, 1201, 327.67])).tolist() == [False, True, True]
    assert [is_rain(calm(), name) for name in ("flow", "rain", "temp")] == [False, True, False]


def test_no_reading_of_a_real_river_is_a_fault_on_the_day_that_it_sets_a_record():
    record = load_record(DataSpec(path=ROOT / "data" / "fulda.csv"))
    for column, values in record.observed.items():
        for step in np.flatnonzero(values == np.fmax.accumulate(values)):
            assert find_faults(record.first(step + 1), column) == []

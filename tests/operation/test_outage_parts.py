"""Which values an issue time lacks, what stands in for them, and the outages that are simulated."""

from dataclasses import replace

import numpy as np
import pytest

from hydrorun.forecasting.uncertainty.cases import Cases
from hydrorun.operation import outage_uncertainty
from hydrorun.operation.inputs import steps_filled, steps_missing, steps_needed
from hydrorun.operation.outage_uncertainty import OutageUncertainty
from hydrorun.operation.outages import Outage, bridge, find_outage
from hydrorun.stations.loading import with_fill
from tests.forecasting.helpers import assert_equal, forecaster_of
from tests.forecasting.test_uncertainty_parts import model_with
from tests.operation.helpers import RAMP, ramp_forecaster, without
from tests.records import made_record, made_river


@pytest.mark.parametrize(
    ("keys", "missing", "needed"),
    [
        ({"lags": {"flow": [2], "rain": [0, 3]}}, [], {"flow": [8, 10], "rain": [7, 10]}),
        ({"lags": {"flow": [10, 11]}}, [], {"flow": [0, 10]}),
        ({"wavelet": {"name": "haar", "level": 2}}, [], {"flow": [7, 8, 9, 10]}),
        ({"means": {"rain": [3, 8]}}, [9, 10], {"flow": [10]}),
        ({"means": {"rain": [3, 8]}}, [8, 9], {"flow": [10], "rain": [10]}),
    ],
)
def test_the_steps_that_a_forecast_needs(keys, missing, needed):
    assert steps_needed(ramp_forecaster(**keys), without(RAMP, rain=missing), 10) == needed


@pytest.mark.parametrize(("gap", "step"), [([], 199), (range(195, 200), 194), (range(194, 200), 199)])
def test_the_network_needs_one_flow_of_the_last_six_days(gap, step):
    record = made_river(200)
    assert steps_needed(forecaster_of(record, model="pretrained"), without(record, flow=gap, rain=[199]), 199) == {
        "flow": [step]
    }


def test_a_filled_value_is_not_missing():
    forecaster, record = ramp_forecaster(lags={"flow": 1, "rain": 3}), with_fill(without(RAMP, rain=[9, 10]), 1)
    assert (steps_filled(forecaster, record, 10), steps_missing(forecaster, record, 10)) == (
        {"rain": [9]},
        {"rain": [10]},
    )


@pytest.mark.parametrize(
    ("missing", "fill", "expected"),
    [
        ({}, 0, Outage()),
        ({"flow": [48]}, 0, Outage()),
        ({"flow": range(46, 51)}, 0, Outage([4, 3, 2, 1, 0])),
        ({"flow": [47, 49]}, 0, Outage([3, 1])),
        ({"flow": [50, 51]}, 0, Outage([0])),
        ({"flow": range(45, 51)}, 0, None),
        ({"rain": [50]}, 0, None),
        ({"flow": [50], "rain": [49]}, 0, None),
        ({"rain": [48, 49, 50, 51]}, 3, Outage([], {"rain": [2, 1, 0]})),
        ({"flow": [49, 50]}, 2, Outage([], {"flow": [1, 0]})),
        ({"flow": [49, 50]}, 1, Outage([1, 0])),
    ],
)
def test_the_outage_at_an_issue_time(missing, fill, expected):
    record = with_fill(without(RAMP, **missing), fill)
    assert find_outage(ramp_forecaster(lags={"flow": 2, "rain": 1}), record, 50) == expected


@pytest.mark.parametrize(("first", "is_bridged"), [(12, True), (10, False)])
def test_at_most_twenty_steps_are_bridged_in_all(first, is_bridged):
    outage = find_outage(ramp_forecaster(lags=2), without(RAMP, flow=range(first, 51, 2)), 50)
    assert outage == (Outage(list(range(38, -1, -2))) if is_bridged else None)


def test_a_bridge_starts_one_nearest_horizon_earlier_and_needs_its_lags_there():
    forecaster = ramp_forecaster(lags=2, horizons=[2, 3])
    assert find_outage(forecaster, without(RAMP, flow=[3]), 3) == Outage([0])
    assert find_outage(forecaster, without(RAMP, flow=[2]), 2) is None
    assert find_outage(forecaster, without(RAMP, flow=[7, 10]), 10) == Outage([3, 0])


def test_only_gaps_that_ended_in_the_last_eight_steps_are_recent():
    outage = Outage([12, 9, 8, 7], {"rain": [9, 8], "temp": [2]})
    assert (outage.recent, outage.span, outage.recent.span, Outage().span) == (
        Outage([9, 8, 7], {"temp": [2]}),
        13,
        10,
        0,
    )


def test_a_bridge_is_the_forecast_from_the_step_before_and_changes_no_observation():
    record = made_record([5, 50, None, None, 7, None, None])
    bridged = bridge(ramp_forecaster(), record, np.array([3, 6]), [1, 0])
    assert_equal(bridged.inputs("flow"), [5, 50, 51, 52, 7, 8, 9])
    assert_equal(record.inputs("flow"), [5, 50, None, None, 7, None, None])


def test_a_bridge_reads_the_weather_that_has_come_by_the_issue_time_and_no_later(monkeypatch):
    forecaster, given = ramp_forecaster(future=["rain"], horizons=[1, 3]), []
    real = type(forecaster).forecasts
    monkeypatch.setattr(type(forecaster), "forecasts", lambda *each: given.append(each[3]["rain"]) or real(*each))
    bridge(forecaster, made_record([5, 6, None, None, 9, 9], rain=[0, 1, 2, 3, 4, 5]), np.array([3]), [1, 0])
    assert_equal(np.vstack(given), [[2, 3, None], [3, None, None]])


def simulated(outage, record=RAMP, first=0, **keys):
    return OutageUncertainty(outage, model_with([0]), record, first).simulate(ramp_forecaster(**keys), False)


@pytest.mark.parametrize(("first", "expected"), [(0, 3), (40, 40)])
def test_every_step_outside_training_is_simulated_once(first, expected):
    cases = simulated(Outage([1, 0]), first=first, horizons=[1, 2])
    assert [sorted(cases[horizon].issues) for horizon in (1, 2)] == [
        list(range(expected, 59)),
        list(range(expected, 58)),
    ]
    assert simulated(Outage([1, 0]), first=60) == {}


def test_a_long_outage_in_a_long_record_is_simulated_in_24_passes_over_its_last_10_000_steps():
    issues = simulated(Outage([], {"flow": list(range(35, -1, -1))}), made_record(np.arange(1, 10_501)))[1].issues
    assert (issues.min(), len(set((issues - 500) % 48))) == (500, 24)


def test_simulated_outages_lie_twelve_steps_apart_and_get_the_same_treatment():
    wavy = made_record(100 + np.arange(60) ** 2 % 11)
    bridged, filled = (simulated(outage, wavy)[1] for outage in (Outage([1, 0]), Outage([], {"flow": [1, 0]})))
    assert bridged.issues[:5].tolist() == [3, 17, 31, 45, 4]
    before = wavy.observed["flow"][bridged.issues - 2]
    assert_equal(bridged.forecast, before + 3)
    assert_equal(filled.forecast, before + 1)
    assert_equal(bridged.latest[:, :3], before[:, None] + [2, 1, 0])


def test_the_signs_after_an_outage_are_the_rise_of_the_stand_ins_and_the_rain_meanwhile():
    treated = made_record([99, 1, 2, 3, 19, 5], rain=[50, 50, 50, 4, None, 5], temp=[9] * 6)
    cases = outage_uncertainty._with_signs(Cases(np.zeros(6), np.array([5]), np.zeros(1), 1), treated, Outage([1, 0]))
    assert (cases.signs.tolist(), cases.latest.tolist()) == ([[4, 9, 3]], [[5, 19, 3, 2]])


@pytest.mark.parametrize(("count", "alike"), [(50, range(50)), (100, range(60)), (900, range(90))])
def test_the_outages_most_alike_are_a_tenth_and_at_least_sixty(count, alike):
    signs = np.column_stack([-np.arange(count), 5 + np.arange(count)])
    past = Cases(np.zeros(count), np.arange(count), np.zeros(count), 1, signs=signs)
    assert outage_uncertainty._as_wet(past, replace(past, signs=np.array([[-999, 15]]))).issues.tolist() == list(alike)


@pytest.mark.parametrize(("first", "is_known"), [(40, True), (41, False), (60, False)])
def test_a_90_percent_interval_needs_19_simulated_outages(first, is_known):
    uncertainty = OutageUncertainty(Outage([0]), model_with([0]), RAMP, first)
    now = outage_uncertainty._with_signs(
        Cases(RAMP.observed["flow"], np.array([59]), np.array([160.0]), 1), RAMP, Outage([0])
    )
    distribution = uncertainty._distribution(now, uncertainty.simulate(ramp_forecaster(), False).get(1))
    assert_equal(distribution.quantile(0.5), [160 if is_known else None])

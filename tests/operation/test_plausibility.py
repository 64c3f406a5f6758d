"""What a forecast does, and says, when one of its inputs is hard to believe."""

from dataclasses import replace

import numpy as np
import pytest

from hydrorun.core.errors import InputError
from hydrorun.network.units import unit_fault
from hydrorun.operation import plausibility
from hydrorun.operation.influence import Inputs, find_standouts, movement
from hydrorun.operation.plausibility import require_plausible_weather
from hydrorun.operation.screening import Screening, kept_values
from hydrorun.spec.data import DataSpec
from hydrorun.stations.loading import with_fill
from tests.forecasting.helpers import forecaster_of
from tests.operation.helpers import gauge_of, issue_from, notes, ramp_forecaster, said, with_value, without
from tests.records import made_record, made_river

RIVER = made_river(420, temp=10 - 8 * np.cos(np.arange(420) / 58) + np.random.default_rng(0).normal(size=420))
"""It ends on 2002-02-24. Tomorrow's flow has 0.3 of today's rain."""


@pytest.fixture(scope="module")
def linear():
    return forecaster_of(RIVER, lags={"flow": 1, "rain": 1, "temp": 1}, horizons=[1, 3])


@pytest.fixture(scope="module")
def wavelet():
    keys = {"lags": {"flow": 2, "rain": 2, "temp": 1}, "means": {"rain": [30]}, "wavelet": {"name": "haar", "level": 2}}
    return forecaster_of(RIVER, transform={"flow": "sqrt"}, horizons=[1, 3], **keys)


@pytest.fixture(scope="module")
def network(small_weights):
    return forecaster_of(RIVER, model={"type": "pretrained", "weights": small_weights}, horizons=[1, 3])


def values(forecast):
    return forecast.table["forecast"].to_numpy()


def test_impossible_rain_is_taken_as_none_until_it_is_declared_real(linear):
    spoilt = with_value(RIVER, "rain", -1, 655.3)
    doubted, kept = issue_from(linear, spoilt, keep=[999]), issue_from(linear, spoilt, keep=[655.3])
    np.testing.assert_array_equal(values(doubted), values(issue_from(linear, with_value(RIVER, "rain", -1, 0))))
    assert doubted.table["notes"].str.startswith("doubted and left out: rain 655.3 on 2002-02-24; ").all()
    assert doubted.warnings[0] == (
        f"rain is 655.3 on 2002-02-24, and has otherwise lain between 0 and {RIVER.observed['rain'].max():.4g}. That "
        f"is taken for a fault, and left out. With nothing left out, the forecast would reach {values(kept).max():.4g}."
        ' Check the gauge. If it is real, add --set "data.keep=[999,655.3]".'
    )
    assert values(kept)[0] == pytest.approx(values(doubted)[0] + 0.3 * 655.3, rel=0.1)
    assert (doubted.may_hide_a_flood, kept.may_hide_a_flood) == (True, False)
    assert "rests on one value: rain 655.3 on 2002-02-24" in kept.table["notes"][0]


def test_an_old_impossible_flow_does_not_set_the_networks_scale(network):
    doubted = issue_from(network, with_value(RIVER, "flow", 200, 65535))
    np.testing.assert_array_equal(values(doubted), values(issue_from(network, without(RIVER, flow=[200]))))
    assert set(doubted.table["notes"]) == {"doubted and left out: flow 65535 on 2001-07-20"}
    assert not doubted.may_hide_a_flood


def test_a_new_impossible_flow_is_bridged(linear):
    doubted = issue_from(linear, with_value(RIVER, "flow", -1, 1e5))
    np.testing.assert_array_equal(values(doubted), values(issue_from(linear, without(RIVER, flow=[419]))))
    assert (doubted.issue, doubted.may_hide_a_flood) == (419, True)


def test_a_forecast_that_the_faults_rule_out_is_refused_with_their_reason():
    forecaster = forecaster_of(RIVER, lags=9)
    spoilt = without(with_value(RIVER, "flow", 415, 1e7), flow=[412, 413, 414, 416, 417])
    with pytest.raises(
        InputError, match=r"in a gap of 6 days.* flow is 10000000 on 2002-02-20.*data.keep=\[10000000\]"
    ):
        issue_from(forecaster, spoilt)


def test_a_fault_is_not_carried_into_the_gap_after_it():
    spoilt = with_fill(without(with_value(RIVER, "temp", 417, 900), temp=[418, 419]), 1)
    temp = Screening.of(["temp"], spoilt, []).believed().inputs("temp")
    np.testing.assert_array_equal(temp[417:], [RIVER.observed["temp"][416]] * 2 + [np.nan])


def test_a_value_may_be_kept_by_the_file_that_it_is_joined_from():
    assert kept_values(DataSpec(path="a.csv", keep=[1], join=[{"path": "b.csv", "keep": [2]}])) == [1, 2]


def test_a_record_storm_is_used_as_written_and_named(linear):
    storm, dry = (issue_from(linear, with_value(RIVER, "rain", -1, rain)) for rain in (200, 0))
    assert values(storm)[0] == pytest.approx(values(dry)[0] + 60, rel=0.1)
    assert (
        "The forecast rests on one value: rain is 200 on 2002-02-24, outside the range of all its other values. With 0 "
        f"there, t+1 would be {values(dry)[0]:.4g} and not {values(storm)[0]:.4g}. The value is used as written. If it "
        "is a fault, correct it or leave it blank."
    ) in storm.warnings
    assert not storm.may_hide_a_flood


def test_a_forecast_that_rests_on_one_day_of_the_weather_forecast_says_so(station):
    forecaster = forecaster_of(RIVER, lags={"flow": 2, "rain": 2}, future=["rain"], horizons=[2])
    forecast = issue_from(forecaster, RIVER, future=station("date,rain\n2002-02-25,90\n2002-02-26,0\n"))
    assert any("rain is forecast at 90 on 2002-02-25, outside the range" in each for each in forecast.warnings)


FLAT = made_record([8.0] * 40, rain=[0, 1] * 20)


def standouts(steps, value, foreseen=None):
    found = find_standouts(Inputs(with_value(FLAT, "flow", steps, value), None), "flow", foreseen)
    return [(each.steps, each.stand_in) for each in found]


@pytest.mark.parametrize(("step", "least"), [(39, 8 + 2.2), (36, 8 + 4.4), (9, 8 + 24.5)])
def test_an_older_value_must_stand_out_further(step, least):
    assert [standouts(step, least * share) for share in (0.98, 1.02)] == [[], [((step,), 8)]]


def test_a_rise_that_was_foreseen_does_not_stand_out():
    assert [standouts(39, 30, np.full(40, seen)) for seen in (12.0, 40.0)] == [[((39,), 12)], []]


def test_the_return_from_a_spike_does_not_stand_out():
    assert standouts(38, 60) == [((38,), 8)]


def test_a_sensor_that_sticks_stands_out_as_one_value_and_a_flood_that_moves_on_only_by_its_last_step():
    assert standouts([37, 38, 39], [100, 95, 100]) == [((37, 38, 39), 8)]
    assert standouts([30, 31], 100) == [((30, 31), 8)]
    assert standouts([37, 38, 39], [60, 100, 140]) == [((39,), 100)]


def test_a_flows_forecast_moves_by_its_ratio_and_a_levels_by_its_spread():
    assert movement(FLAT, np.array([4.0, 0.0]), np.array([8.8, 0.4])).tolist() == pytest.approx([1, 0.5])
    level = replace(made_record([100, 104] * 5), given_kind="level")
    assert movement(level, np.array([101.0]), np.array([104.0])).tolist() == [1.5]


@pytest.mark.parametrize(
    ("fitted_until", "kept", "count"), [("2001-07-20", [], 1), ("2001-07-19", [], 0), ("2001-07-20", [65535], 0)]
)
def test_a_model_that_has_learnt_from_a_fault_must_be_fitted_again(linear, fitted_until, kept, count):
    gauge = gauge_of(with_value(RIVER, "flow", 200, 65535), fitted_until)
    caution = (
        "do not rely on it: fitted on a doubted flow, 65535 on 2001-07-20",
        "The model was fitted on a record in which flow is 65535 on 2001-07-20, which seems to be a fault. It has "
        "learnt from that, so do not rely on this forecast. Add data.missing: [65535] to the spec, and fit it again; "
        "or data.keep, if it is real.",
    )
    assert said(plausibility.about_training(gauge, linear, RIVER.times[-1], kept)) == [caution] * count


@pytest.mark.parametrize(("kind", "trials"), [("linear", 30), ("wavelet", 30), ("network", 30)])
def test_one_spoilt_value_leaves_the_forecast_near_the_clean_one_or_draws_a_note(request, monkeypatch, kind, trials):
    """Any column, any age and any factor. Near is within a factor of three, with a trickle added to both flows."""
    monkeypatch.setattr("hydrorun.operation.issuing.own_uncertainty", lambda *_: None)  # to spare its time
    forecaster, rng, far = request.getfixturevalue(kind), np.random.default_rng(0), 0
    for _ in range(trials):
        record, column = RIVER.first(rng.integers(150, 421)), str(rng.choice(list(RIVER.observed)))
        steps = np.flatnonzero(record.observed[column])
        step = steps[-int(np.exp(rng.uniform(0, np.log(rng.choice([4, len(steps)])))))]
        factor = rng.choice([0, -1, 10 ** rng.uniform(-3, 2), 10 ** rng.uniform(0, 6)], p=[0.1, 0.1, 0.4, 0.4])
        spoilt = issue_from(forecaster, with_value(record, column, step, factor * record.observed[column][step]))
        clean = forecaster.issue(record, np.array([len(record) - 1]))[0]
        if movement(record, clean, values(spoilt)).max() > 2:
            far += 1
            assert spoilt.table["notes"][0] != "no intervals", (len(record), column, step, factor)
    assert far


@pytest.mark.parametrize(
    ("column", "inside", "outside", "known"),
    [("temp", 22, 22.5, "10 and 14"), ("temp", 2, 1.5, "10 and 14"), ("rain", 160, 161, "0 and 4")],
)
def test_a_weather_forecast_far_outside_the_record_is_refused_unless_it_is_kept(column, inside, outside, known):
    record = made_record([1] * 5, rain=range(5), temp=range(10, 15))
    require_plausible_weather({column: np.array([[inside, outside]])}, "wx.csv", record, kept=[outside])
    with pytest.raises(InputError) as error:
        require_plausible_weather({column: np.array([[inside, outside]])}, "wx.csv", record, kept=[])
    assert str(error.value) == (
        f"wx.csv: {column} is forecast at {outside}, but has lain between {known}, so it seems to be in another unit, "
        "or a fault. Convert it to the unit of river.csv, or correct it. "
        f'If it is real, add --set "data.keep=[{outside}]".'
    )


@pytest.mark.parametrize(
    ("flows", "worst"),
    [
        ([135, 99.4], None),
        ([135.1, 130], "135.1 at 2001-01-01"),
        ([135.1, 99], "99 at 2001-01-02"),
        ([120, 99.2], "99.2 at 2001-01-02"),
    ],
)
def test_a_value_outside_the_training_range_but_for_a_small_recession(flows, worst):
    warning = (
        f"flow is {worst}, outside the training range of 100 to 135. "
        "The forecast and its interval are less sure than usual."
    )
    expected = [("flow is outside the training range", warning)] if worst else []
    assert said(plausibility.about_values(ramp_forecaster(lags=2), made_record(flows))) == expected


@pytest.mark.parametrize(("low", "inside", "outside"), [(1, 0.5, 0.49), (0, 0, -0.01), (-10, -10, -10.01)])
def test_the_margin_below_the_range_is_at_most_half_the_lowest_flow_and_none_below_zero(low, inside, outside):
    counts = [
        len(list(plausibility._about_range(made_record([each]), "flow", [0], low, 1000))) for each in (inside, outside)
    ]
    assert counts == [0, 1]


def test_a_leap_in_the_newest_value_is_pointed_out():
    assert notes(plausibility.about_values(ramp_forecaster(), made_record([1, 1.1, 1, 120]))) == [
        "check the newest flow"
    ]


def test_one_faulty_reading_says_nothing_of_a_columns_unit():
    assert unit_fault(with_value(RIVER, "temp", 9, 1e5), "temp", "temp", len(RIVER)) is None
    assert unit_fault(with_value(RIVER, "temp", slice(None), 280), "temp", "temp", len(RIVER)).endswith("averages 280.")

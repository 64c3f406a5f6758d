"""What a forecast's user is told, word for word."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from hydrorun.operation import cautions as about
from hydrorun.operation.outages import Outage
from hydrorun.spec.operation import Threshold
from tests.forecasting.helpers import forecaster_of, spec_of
from tests.operation.helpers import RAMP, gauge_of, notes, ramp_forecaster, said, without
from tests.records import made_record, made_river

JANUARY = RAMP.first(20)
FILL = "Supply the values, or fill them from the past with --set data.fill="


@pytest.mark.parametrize(
    ("missing", "expected"),
    [
        ({"rain": [18, 19]}, f"rain is missing at 2001-01-20 and 2001-01-19. {FILL}2."),
        ({"rain": range(15, 20)}, f"rain is missing at 2001-01-20, 2001-01-19, 2001-01-18 and 2 more. {FILL}5."),
        ({"rain": range(14, 20)}, f"rain is missing at 2001-01-20, in a gap of 6 days. {FILL}6."),
        ({"rain": [*range(10, 17), 19]}, f"rain is missing at 2001-01-20, in a gap of 7 days. {FILL}7."),
        (
            {"flow": range(14, 20), "rain": [17]},
            "flow is missing at 2001-01-20, in a gap of 6 days, and at most 5 can be bridged; rain is missing at "
            f"2001-01-18. {FILL}6.",
        ),
        (
            {"rain": range(16), "flow": [19]},
            "flow is missing at 2001-01-20; rain is missing at 2001-01-16, in a gap of 16 days. Supply the values, or "
            "give a file that goes further back.",
        ),
        ({}, "an input is missing. Supply the values, or give a file that goes further back."),
    ],
)
def test_why_no_forecast_can_be_issued_and_the_fill_that_would_do(missing, expected):
    forecaster = ramp_forecaster(lags={"flow": 1, "rain": 5})
    assert about.why_not(forecaster, without(JANUARY, **missing), 19) == expected


def test_the_network_is_not_advised_to_fill():
    record = made_river(200)
    network = forecaster_of(record, model="pretrained")
    assert about.why_not(network, record, 199) == "the flows are too few. Supply the values."
    assert about.why_not(network, without(record, flow=range(194, 200)), 199).endswith("bridged. Supply the values.")


def test_a_forecast_from_before_the_files_end_says_why():
    forecaster, record = ramp_forecaster(lags={"flow": 1, "rain": 1}), without(JANUARY, rain=[19])
    why = (
        "river.csv goes on to 2001-01-20, but the forecast is issued at 2001-01-19, because rain is missing at "
        f"2001-01-20. {FILL}1."
    )
    assert said(about.about_time(forecaster, record, 19, False)) == []
    assert said(about.about_time(forecaster, record, 18, False)) == [("issued before the file's end, 2001-01-20", why)]
    assert said(about.about_time(forecaster, record, 18, True)) == [
        ("stale: the file goes on to 2001-01-20", f"STALE: every time that it forecasts is past. {why}")
    ]


def test_an_old_file_and_a_period_that_the_model_has_seen():
    gauge = gauge_of(JANUARY, fitted_until="2001-01-19")
    assert said(about.about_period(gauge, JANUARY, 18)) == said(about.about_period(gauge_of(JANUARY), JANUARY, 0)) == []
    assert said(about.about_period(gauge, JANUARY.first(19), 17)) == [
        (
            "old file: it ends before the run's own record",
            "river.csv ends at 2001-01-19, before the run's own record, which goes on to 2001-01-20. Check that it is "
            "the latest file. To replay a past time, use --at.",
        ),
        (
            "not a real forecast: the model has seen this period",
            "The model was fitted on values up to 2001-01-19, after this issue time, so it knows what came.",
        ),
    ]


def test_a_replay_warns_if_the_file_ends_more_than_a_step_before_it():
    warning = "river.csv ends at 2001-01-20, before the time given to --at. Give --data that reach it."
    assert said(about.about_replay(JANUARY, pd.Timestamp("2001-01-21"))) == [("replay", "")]
    assert said(about.about_replay(JANUARY, pd.Timestamp("2001-01-22"))) == [("replay", warning)]


def test_an_outage_says_what_stood_in_for_each_column():
    record = made_record([1] * 20, rain=[1] * 20, temp=[1] * 20)
    assert said(about.about_outage(record, Outage([1, 0], {"rain": [2], "temp": [0]}), False)) == [
        (
            "outage: flow bridged for 2 days",
            "flow is missing at 2001-01-20 and 2001-01-19, and is bridged with the run's own forecasts.",
        ),
        ("outage: rain filled for 1 day", "rain is missing at 2001-01-18, and is taken as 0."),
        (
            "outage: temp filled for 1 day",
            "temp is missing at 2001-01-20, and is filled with the last value before it.",
        ),
    ]
    (widened,) = about.about_outage(record, Outage([0]), True)
    assert widened.note == "outage: flow bridged for 1 day, interval widened"
    assert widened.warning.endswith("forecasts. The intervals are as wide as simulated outages show that they must be.")


NETWORK = spec_of(model={"type": "pretrained", "rain": "rain", "temp": "none"})


@pytest.mark.parametrize(
    ("missing", "expected"),
    [
        ({"flow": [14], "rain": [18]}, []),
        ({"flow": [15]}, ["outage: flow bridged for 1 day, interval widened"]),
        ({"flow": [13, 14, 15, 18, 19]}, ["outage: flow bridged for 5 days, interval widened"]),
        ({"flow": range(10, 16), "rain": [19]}, ["flow is back after 6 days missing", "without rain"]),
    ],
)
def test_what_the_network_has_had_to_do_without(missing, expected):
    assert notes(about.about_network(NETWORK, without(JANUARY, **missing))) == expected
    assert notes(about.about_network(spec_of(), without(JANUARY, **missing))) == []


def test_the_networks_warnings_name_the_days():
    short, long = (without(JANUARY, flow=each, rain=[19]) for each in ([16, 18], range(10, 17)))
    assert [
        caution.warning.split(". ")[0] for each in (short, long) for caution in about.about_network(NETWORK, each)
    ] == [
        "flow is missing at 2001-01-19 and 2001-01-17",
        "rain is missing at 2001-01-20, so the network does without it.",
        "flow is missing for 7 days, up to 2001-01-17",
        "rain is missing at 2001-01-20, so the network does without it.",
    ]


@pytest.mark.parametrize(("flows", "expected"), [(90, []), (89, ["the committee alone"])])
def test_a_blend_says_when_the_record_is_too_short_for_its_network(flows, expected):
    blend = spec_of(model={"type": "committee", "pretrained": True})
    assert notes(about.about_network(blend, made_record([1] * flows + [None]))) == expected


@pytest.mark.parametrize(
    ("missing", "warnings"),
    [([11, 12, 19], []), ([12, 13, 19], ["rain has only 5 of the last 8 values; its means rest on those."])],
)
def test_a_mean_needs_three_quarters_of_its_values(missing, warnings):
    cautions = about.about_means(ramp_forecaster(means={"rain": [4, 8]}), without(JANUARY, rain=missing))
    assert [caution.warning for caution in cautions] == warnings


def test_a_flow_well_below_zero_is_cut():
    forecaster, forecasts = ramp_forecaster(lags=3), np.array([0.0])
    assert said(about.about_zero(forecaster, made_record([-50, 100, 100, 100]), forecasts)) == []
    assert said(about.about_zero(forecaster, made_record([100, -50, -40, 100]), forecasts)) == [
        (
            "flow is cut at 0",
            "flow is -40 at 2001-01-03, but no forecast goes below 0. If it can really be below 0, do not rely on this "
            "forecast: set data.kind to level or signed, and fit the spec. hydrorun init writes one that suits.",
        )
    ]


def test_a_level_that_may_reach_zero_is_pointed_out_only_if_the_forecaster_stops_there():
    level = replace(made_record([3, 2, 1], rain=[0, 1, 2]), given_kind="level")
    cut = ramp_forecaster(lags={"flow": 1, "rain": 1}, transform={"rain": "sqrt"})
    assert said(about.about_zero(cut, level, np.array([0.5, 0.1]))) == []
    (caution,) = about.about_zero(cut, level, np.array([0.5, 0]))
    assert caution.warning.startswith("flow may fall below 0, but no forecast goes below 0.")
    assert said(about.about_zero(forecaster_of(replace(RAMP, given_kind="level")), level, np.array([-1.0]))) == []


@pytest.mark.parametrize(
    ("window", "start", "warns"), [(20, "2001-01-02", True), (19, "2001-01-02", False), (20, "2001-01-01", False)]
)
def test_a_file_too_short_for_the_intervals_to_follow(window, start, warns):
    cautions = about.about_run(
        gauge_of(JANUARY), made_record([1] * 20, start=start), SimpleNamespace(window=window), True
    )
    warning = "The intervals cannot follow the last year's errors, for the file does not go back so far."
    assert said(cautions) == ([("", warning)] if warns else [])


def test_a_run_without_intervals_or_with_look_ahead_says_so():
    leaky, honest = (gauge_of(JANUARY, "2001-01-01", look_ahead=each) for each in (True, False))
    assert notes(about.about_run(leaky, JANUARY, None, False)) == ["no intervals", "fitted with look-ahead"]
    assert notes(about.about_run(honest, JANUARY, None, True)) == []


def test_a_threshold_is_checked_in_the_gauges_unit():
    gauge, thresholds = (
        gauge_of(made_record([1], units={"flow": "L/s"})),
        {"near": Threshold(above=3), "far": Threshold(above=99)},
    )
    (caution,) = about.about_thresholds(gauge, JANUARY, thresholds, np.array([1.0, 5.0]))
    assert (caution.note, "above 99" in caution.warning, "in L/s" in caution.warning) == (
        "check the threshold's unit",
        True,
        True,
    )


def test_a_run_whose_training_ended_at_a_time_that_its_file_lacks_was_fitted_on_misread_dates():
    gauges = gauge_of(JANUARY, "2001-01-09"), gauge_of(JANUARY, "2544-01-09")
    assert [notes(about.about_run(each, JANUARY, None, True)) for each in gauges] == [[], ["fitted on misread dates"]]

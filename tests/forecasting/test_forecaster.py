"""Parts, and the forecaster that holds them: blending, chaining, the weather's fallback, the refit, and storing."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.forecasting.storing import Exported, export_part, export_refit, join_parts, restore
from hydrorun.forecasting.strategies import feeders
from hydrorun.forecasting.uncertainty.conformal import ConformalUncertainty
from tests.forecasting.helpers import CPU, assert_equal, forecaster_of, part_of, spec_of
from tests.forecasting.test_uncertainty import error_model
from tests.records import made_record, made_river

RIVER = made_river(200)
ISSUES = np.array([150, 160, 170])
LAGS = {"flow": 2, "rain": 1}


def rising(slope):
    return made_record(slope * np.arange(1, 61))


@pytest.fixture(scope="module")
def blend():
    model = {"type": "committee", "networks": 1, "pretrained": {"share": 0.25, "tune": False}}
    return part_of(RIVER, model=model, optimizer={"epochs": 1}, lags=LAGS, future=["rain"], horizons=[1, 2])


def test_it_says_what_it_reads():
    near, far = part_of(RIVER, lags=3), part_of(RIVER, lags=1, means={"rain": [8]}, horizons=[2, 4])
    forecaster = Forecaster([near, far])
    assert (forecaster.spec, forecaster.horizons, forecaster.steps_read) == (near.spec, [1, 2, 4], 8)
    assert ([block.column for block in forecaster.blocks], forecaster.bridges_gaps) == (["flow", "flow", "rain"], False)
    assert forecaster_of(RIVER, model="pretrained").bridges_gaps


def test_the_refitted_parts_serve_from_the_last_time_that_they_have_seen():
    scored, refitted = ([part_of(rising(slope), lags=1, horizons=[each]) for each in (1, 2)] for slope in (1, 10))
    forecaster = Forecaster(scored, refitted, pd.Timestamp("2001-01-02"))
    assert_equal(forecaster.issue(made_record([5, 6, 7]), np.array([2, 0, 1])), [[17, 27], [6, 7], [16, 26]])
    assert [forecaster.parts_at(pd.Timestamp(day)) for day in ("2001-01-01", "2001-01-02")] == [scored, refitted]
    assert Forecaster(scored).parts_at(pd.Timestamp("2030-01-01")) is scored


def test_past_values_serve_where_the_weather_does_not_reach():
    forecaster = forecaster_of(RIVER, lags=LAGS, future=["rain"], horizons=[1, 2])
    weather = {"rain": np.array([[20, 20], [20, np.nan], [np.nan, 20]])}
    forecasts, past_only = forecaster.forecasts(RIVER, ISSUES, weather), forecaster.forecasts(RIVER, ISSUES).values
    assert forecasts.has_weather.tolist() == [[True, True], [True, False], [False, False]]
    assert (forecasts.values > past_only + 1).tolist() == forecasts.has_weather.tolist()
    assert forecasts.values[2].tolist() == past_only[2].tolist()


def test_scoring_and_service_give_the_same_forecasts():
    part = part_of(RIVER, lags=LAGS, future=["rain"], horizons=[1, 2], model={"type": "elm", "hidden": 3}, ensemble=2)
    weather = {"rain": np.array([[20, 20], [20, np.nan], [np.nan, 20]])}
    scored = part.forecasts_by_seed(part.live_view(RIVER, ISSUES), weather)
    assert (
        scored.mean_of_seeds().values.tolist() == Forecaster([part]).forecasts(RIVER, ISSUES, weather).values.tolist()
    )
    assert (scored.values[0] != scored.values[1]).all()


def test_a_whole_record_part_issues_from_the_past_alone():
    part = part_of(RIVER, wavelet={"name": "db2", "level": 2, "mode": "whole-record"})
    assert_equal(part.issue(RIVER, ISSUES[:1]), part.issue(RIVER.first(151), ISSUES[:1]))


def test_only_the_recurrent_strategy_is_fed_the_parts_before_it():
    assert [feeders(spec_of(strategy=name), ["first"]) for name in ("recurrent", "recursive", "miso")] == [
        ["first"],
        [],
        [],
    ]


def test_a_chain_of_recurrent_parts_is_the_one_part_that_has_all_their_horizons():
    keys = {"lags": LAGS, "strategy": "recurrent", "model": {"type": "elm", "hidden": 3}, "ensemble": 2, "seed": 3}
    parts = []
    for horizon in (1, 2, 4):
        parts.append(part_of(RIVER, before=parts, horizons=[horizon], **keys))
    assert [[model.horizons for model in part.models] for part in parts] == [
        [[1], [1]],
        [[2], [2]],
        [[3], [4], [3], [4]],
    ]
    expected = part_of(RIVER, horizons=[1, 2, 4], **keys).issue(RIVER, ISSUES)
    assert_equal(Forecaster(parts).issue(RIVER, ISSUES), expected)

    stored = join_parts([export_part(part, None, RIVER) for part in parts])
    assert_equal(restore(stored, CPU).forecaster.issue(RIVER, ISSUES), expected)


@pytest.mark.parametrize("weather", [None, {"rain": np.full((3, 2), 20.0)}], ids=["past only", "with weather"])
def test_a_blend_moves_the_committees_forecast_towards_the_networks_by_its_share(blend, weather):
    committee, network = (each.issue(RIVER, ISSUES, weather) for each in (replace(blend, network=None), blend.network))
    assert_equal(blend.issue(RIVER, ISSUES, weather), 0.75 * committee + 0.25 * network)


def test_the_committee_serves_alone_while_the_record_is_too_short_for_the_network(blend):
    early = np.array([88])
    assert_equal(blend.issue(RIVER, early), replace(blend, network=None).issue(RIVER, early))


def test_a_blended_network_reads_what_was_filled_in_for_the_committee(blend):
    gappy = {**RIVER.observed, "flow": np.where(np.arange(200) == 150, np.nan, RIVER.observed["flow"])}
    assert_equal(blend.issue(replace(RIVER, observed=gappy, filled=RIVER.observed), ISSUES), blend.issue(RIVER, ISSUES))


def test_a_stored_blend_has_its_design_and_gives_the_same_forecasts(blend):
    stored, weather = export_part(blend, None, RIVER), {"rain": np.full((3, 2), 20.0)}
    assert list(stored.description) == [
        "inputs",
        "stages",
        "weather_stages",
        "network",
        "spec",
        "step",
        "intervals",
        "columns",
    ]
    assert stored.description["stages"] == [{"horizons": [1], "seed": 0}, {"horizons": [2], "seed": 0}]
    assert stored.description["spec"]["model"]["pretrained"].pop("design") == 1  # an absent number means the same
    forecaster, uncertainty, intervals = restore(stored, CPU)
    assert (uncertainty, intervals, forecaster.refitted_at) == (None, {}, None)
    assert_equal(forecaster.issue(RIVER, ISSUES, weather), blend.issue(RIVER, ISSUES, weather))


def test_a_refit_is_stored_beside_the_scored_part():
    scored = export_part(part_of(rising(1), lags=1), None, rising(1))
    refit = export_refit([part_of(rising(10), lags=1)], pd.Timestamp("2001-01-02"))
    forecaster = restore(Exported(scored.description | refit.description, scored.arrays | refit.arrays), CPU).forecaster
    assert_equal(forecaster.issue(made_record([5, 6]), np.arange(2)), [[6], [16]])


def test_the_networks_quantiles_rise_and_are_nan_before_its_first_forecast():
    quantiles = forecaster_of(RIVER, model="pretrained", horizons=[1, 3]).quantiles(RIVER, np.array([88, 89]))
    assert quantiles.shape == (2, 2, 13)
    assert np.isnan(quantiles[0]).all()
    assert (np.diff(quantiles[1]) > 0).all()


def test_a_part_is_stored_with_its_error_models():
    uncertainty = ConformalUncertainty({1: error_model(3)})
    again = restore(export_part(part_of(RIVER), uncertainty, RIVER), CPU).uncertainty
    assert again.past_only[1].intervals == uncertainty.past_only[1].intervals
    assert again.past_only[1].seen.tolist() == [-1000, 1000]

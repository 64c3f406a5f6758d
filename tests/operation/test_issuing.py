"""One forecast from the end of a record: its issue time, its table, and what goes with it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hydrorun.core.errors import InputError
from hydrorun.forecasting.storing import Restored
from hydrorun.forecasting.uncertainty.conformal import ConformalUncertainty
from hydrorun.operation import issuing
from hydrorun.operation.issued import Caution
from hydrorun.operation.issuing import Request, issue_forecast
from hydrorun.operation.latest_record import Latest
from hydrorun.spec.operation import Threshold
from hydrorun.stations.loading import with_fill
from hydrorun.stations.record import Source, WeatherForecasts
from tests.forecasting.helpers import assert_equal, forecaster_of
from tests.forecasting.test_uncertainty import error_model
from tests.operation.helpers import RAMP, gauge_of, ramp_forecaster, without
from tests.records import made_record, made_river

MONTH = RAMP.first(31)
WIDTHS = ConformalUncertainty({1: error_model(1), 3: error_model(3)}, {1: error_model(1), 3: error_model(3)})


def issued(record=MONTH, request=None, uncertainty=WIDTHS, gauge=None, cautions=(), **keys):
    forecaster = ramp_forecaster(**{"horizons": [1, 3], **keys})
    latest = Latest(record, record, forecaster.spec.data, list(cautions))
    return issue_forecast(
        gauge or gauge_of(record), Restored(forecaster, uncertainty, {}), latest, request or Request()
    )


def test_the_table_and_what_goes_with_it():
    request = Request(thresholds={"high": Threshold(above=132.5), "low": Threshold(below=110)})
    cautions = [Caution("all", "Twice."), Caution("all", "Twice."), Caution("far", "", (3,))]
    forecast = issued(
        made_record(MONTH.observed["flow"], units={"flow": "L/s"}),
        request,
        cautions=cautions,
        thresholds={"low": 1, "usual": 120},
    )
    table = forecast.table
    assert table.drop(columns=["issued", "valid"]).round(6).to_dict("list") == {
        "horizon": [1, 3],
        "forecast": [131, 133],
        "lower90": [130, 130],
        "upper90": [132, 136],
        "chance_low": [0, 0],
        "chance_usual": [1, 1],
        "chance_high": [pytest.approx(0.007, abs=0.002), pytest.approx(0.05 + 0.9 * 3.5 / 6)],
        "gauge": ["Mirebeck"] * 2,
        "unit": ["L/s"] * 2,
        "notes": ["all", "all; far"],
    }
    assert [f"{each:%F}" for each in (*table["issued"], *table["valid"])] == [
        "2001-01-31",
        "2001-01-31",
        "2001-02-01",
        "2001-02-03",
    ]
    assert (forecast.warnings, forecast.issue, forecast.coming, forecast.is_stale, forecast.is_replay) == (
        ["Twice."],
        30,
        {},
        False,
        False,
    )
    assert (forecast.high_flow, forecast.chance_of_high_flow) == (128.5, pytest.approx(1, abs=1e-9))
    assert_equal(forecast.hindcast, MONTH.observed["flow"] + 1)


def test_the_chance_of_a_high_flow_is_the_highest_over_the_horizons():
    forecast = issued(made_record([*[134] * 30, 130]))
    assert (forecast.high_flow, forecast.chance_of_high_flow) == (134, pytest.approx(0.05 + 0.9 * 2 / 6))


def test_without_an_uncertainty_there_are_no_bounds_and_empty_chances():
    forecast = issued(request=Request(thresholds={"high": Threshold(above=125)}), uncertainty=None)
    assert forecast.table.columns[3:6].tolist() == ["forecast", "chance_high", "gauge"]
    assert np.isnan([*forecast.table["chance_high"], forecast.chance_of_high_flow]).all()
    assert forecast.table["notes"].tolist() == ["no intervals"] * 2


@pytest.mark.parametrize(("missing", "issue", "is_stale"), [(1, 29, False), (2, 28, False)])
def test_a_missing_input_moves_the_issue_time_back_while_a_horizon_is_still_to_come(missing, issue, is_stale):
    forecast = issued(without(MONTH, rain=range(31 - missing, 31)), lags={"flow": 1, "rain": 1})
    assert (forecast.issue, forecast.is_stale, len(forecast.record), len(forecast.assumed)) == (
        issue,
        is_stale,
        31,
        issue + 1,
    )


def test_no_forecast_is_issued_whose_every_horizon_has_been_observed():
    with pytest.raises(
        InputError, match="no forecast can be issued at 2001-01-31, because rain is missing at 2001-01-31"
    ):
        issued(without(MONTH, rain=[28, 29, 30]), lags={"flow": 1, "rain": 1})


@pytest.mark.parametrize(("horizon", "is_stale"), [(6, True), (7, False)])
def test_a_forecast_is_stale_once_the_file_covers_every_horizon(horizon, is_stale):
    forecast = issued(without(MONTH, flow=range(25, 31)), uncertainty=None, horizons=[horizon])
    assert (forecast.issue, forecast.is_stale) == (24, is_stale)


def test_filling_goes_on_for_at_most_a_thousand_steps():
    assert issued(with_fill(made_record([120] + [None] * 1100), 2000), uncertainty=None).issue == 1000


def test_the_record_must_be_as_long_as_what_the_model_reads():
    assert issued(MONTH.first(3), lags=3).issue == 2
    assert issued(MONTH.first(1)).issue == 0
    with pytest.raises(InputError) as error:
        issued(without(MONTH.first(3), flow=[2]), lags=3)
    assert str(error.value) == (
        "river.csv: the model reads the last 3 days, but the record has only 2 up to 2001-01-02. Give a file that goes "
        "further back."
    )


def test_a_replay_is_marked_and_is_checked_for_age_and_hindsight():
    at = pd.Timestamp("2001-02-01 12:00")
    forecast = issued(request=Request(at=at))
    assert (forecast.is_replay, forecast.table["notes"][0], forecast.warnings) == (True, "replay", [])
    with pytest.raises(InputError, match="12 hours old"):
        issued(request=Request(at=at, max_age=pd.Timedelta("1h")))
    with pytest.raises(InputError, match="so it knows what came after 2001-01-31"):
        issued(request=Request(at=at), gauge=gauge_of(MONTH, "2001-02-01"))


@pytest.mark.parametrize(
    ("step", "own", "gauges", "expected"),
    [("1h", 0, 3600, "UTC+00:00"), ("1h", None, 3600, "UTC+01:00"), ("1h", None, None, None), ("1D", 0, 0, None)],
)
def test_a_table_of_hours_names_its_clock(step, own, gauges, expected):
    record = replace(made_record([120, 121], step), utc_offset=own)
    table = issued(record, gauge=replace(gauge_of(record), utc_offset=gauges)).table
    assert table.get("utc_offset", [None])[0] == expected


def test_an_outage_widens_the_interval_only_while_it_is_recent_and_enough_can_be_simulated():
    rough = made_record(118 + np.arange(90) ** 2 % 17)

    def after(gap, trained_until="2001-01-01"):
        table = issued(without(rough, flow=[gap]), gauge=gauge_of(rough, trained_until), lags=[0, 9]).table
        return (table["upper90"] - table["lower90"])[0], table["notes"][0]

    width, note = after(89)
    assert (width > 10, note) == (True, "outage: flow bridged for 1 day, interval widened")
    assert after(80) == (pytest.approx(2), "outage: flow bridged for 1 day")
    width, note = after(89, trained_until="2001-03-20")
    assert (np.isnan(width), note) == (True, "outage: flow bridged for 1 day; no intervals")


@pytest.mark.parametrize(("start", "days", "length", "first"), [("2001-02-10", 5, 45, 9), ("2001-02-10", 60, 60, 0)])
def test_outages_are_simulated_in_the_record_with_more_steps_outside_training(start, days, length, first):
    history, first_untrained = issuing._history(gauge_of(RAMP, "2001-01-10"), made_record([1] * days, start=start))
    assert (len(history), first_untrained, list(history.observed)) == (length, first, ["flow"])


def test_the_values_seen_are_the_known_ones_before_the_file_and_then_its_own():
    assert issuing._seen_so_far(made_record([7, None, 8], start="2001-01-03"), MONTH).tolist() == [100, 101, 7, 8]


@pytest.mark.parametrize(("window", "count"), [(0, 44), (50, 54)])
def test_hindcasts_go_back_as_far_as_the_intervals_follow_and_with_weather_as_far_as_the_archive(window, count):
    archive = WeatherForecasts(RAMP.times[[2]], RAMP.times[[3]], {"rain": np.ones(1)}, Source("archive.csv", b""))
    forecaster, uncertainty = (
        ramp_forecaster(future=["rain"], horizons=[1, 3]),
        ConformalUncertainty({1: error_model(1, window=window)}),
    )
    hindcasts = issuing._hindcasts(forecaster, replace(RAMP, weather=(archive,)), uncertainty)
    assert np.flatnonzero(np.isfinite(hindcasts.past_only[:, 0])).tolist() == list(range(60 - count, 60))
    assert np.argwhere(hindcasts.has_weather).tolist() == [[2, 0]]


def test_the_weather_that_was_read_goes_with_the_forecast(station):
    forecast = issued(request=Request(future=station("date,rain\n2001-02-01,3\n2001-02-02,1\n")), future=["rain"])
    assert_equal(forecast.coming["rain"], [3, 1, None])
    assert forecast.table["notes"].tolist() == ["", "no weather forecast"]
    assert issued(future=["rain"]).coming == {}


def test_the_network_is_given_no_filled_values():
    record = made_river(200)
    model, gappy = Restored(forecaster_of(record, model="pretrained"), None, {}), without(record, flow=[199])
    plain, filled = (
        issue_forecast(gauge_of(record), model, Latest(each, record, model.forecaster.spec.data), Request())
        for each in (gappy, with_fill(gappy, 3))
    )
    pd.testing.assert_frame_equal(plain.table, filled.table)
    assert np.isnan(filled.assumed[-1])

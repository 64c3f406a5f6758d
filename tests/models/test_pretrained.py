"""The bundled network, alone and blended with a committee."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hydrorun
from hydrorun.core.errors import InputError
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.forecasting.uncertainty import network
from hydrorun.network import weights
from hydrorun.network.registry import DESIGNS
from tests.helpers import NO_PLOTS, experiment, scores, tables
from tests.records import FULDA, archive_of, river

BUNDLED = DESIGNS[1].bundled_weights
TUNED = {"type": "pretrained", "tune": True}
COMMITTEE = {"lags": {"flow": 2, "rain": 2}, "optimizer": {"epochs": 3}}


def forecasts_of(path, **keys):
    return tables(path, **{"model": "pretrained", **keys})["forecasts"].query("phase == 'test'")


def next_days(path, **keys):
    """The forecasts of one day ahead for the test period, without the cost of a run's intervals and other phases."""
    whole = experiment(path, **keys)
    return Forecaster([whole.train()]).issue(whole.record, np.flatnonzero(whole.split.test) - 1)[:, 0]


def next_day_score(path, metric, model):
    whole = experiment(path, model=model)
    return scores(whole.test_metrics(whole.train()), metric)[1]


def test_the_bundled_weights_are_small_and_have_seen_nothing_after_2000():
    assert BUNDLED.stat().st_size <= 3_000_000
    assert weights.read_weights(BUNDLED).seen_until == pd.Timestamp("2000-12-31")


def test_with_no_training_it_beats_a_regression_on_a_real_river_and_its_intervals_hold():
    result = tables(FULDA, model="pretrained", horizons=[1, 3, 7], intervals=[0.9])
    skill, rows = scores(result["metrics"], "Gbench"), result["forecasts"].query("phase == 'test'")
    assert (skill > scores(result["metrics"], "Gbench", forecaster="linear")).all()
    assert skill.min() > 0.3
    inside = rows["observed"].between(rows["lower90"], rows["upper90"])
    assert inside.groupby(rows["horizon"]).mean().between(0.86, 0.95).all()


def test_it_works_from_flow_alone_and_gains_from_rain():
    alone, both = (
        next_day_score(FULDA, "Gbench", {"type": "pretrained", **keys})
        for keys in ({"rain": "none", "temp": "none"}, {})
    )
    assert 0.1 < alone < both - 0.1


def test_it_gains_from_a_rain_forecast(station):
    frame = pd.read_csv(FULDA, parse_dates=["date"])
    future = {"archive": station(archive_of(frame), "wx.csv")}
    rows = forecasts_of(FULDA, horizons=[3], future=future).query("weather")
    with_rain, without = (((rows[name] - rows["observed"]) ** 2).mean() for name in ("forecast", "past_only"))
    assert with_rain < 0.75 * without


@pytest.mark.parametrize("model", ["pretrained", TUNED])
def test_the_unit_of_flow_changes_nothing(station, model):
    frame = river()
    plain, litres = (next_days(station(frame.assign(flow=frame["flow"] * k)), model=model) for k in (1, 1000))
    np.testing.assert_allclose(litres / 1000, plain, rtol=2e-3, equal_nan=False)


def test_tuning_learns_a_river_unlike_any_other(station):
    path = station(river(4000))
    plain, tuned = (next_day_score(path, "RMSE", each) for each in ("pretrained", TUNED))
    assert tuned < 0.97 * plain


def test_tuning_does_not_raise_the_forecast_of_a_record_flood(station):
    frame = river(4000).eval("flow = flow ** 2")  # which answers rain more steeply than real rivers do
    record = frame["flow"][:2800].max()
    frame.loc[3900:3903, ["flow", "rain"]] *= [36, 18]
    plain, tuned = (next_days(station(frame), model=each) for each in ("pretrained", TUNED))
    assert tuned.max() > 2 * record
    assert (tuned <= np.maximum(plain, record) * (1 + 1e-9)).all()


@pytest.mark.parametrize("flow", [0.0, 3.0], ids=["never flows", "never changes"])
def test_a_still_river_is_forecast_to_stay_still(station, flow):
    frame = river(200).assign(flow=flow)
    frame.loc[0, "flow"] += 1e-3 * bool(flow)
    table = hydrorun.forecast(station(frame)).table
    np.testing.assert_allclose(table[["lower90", "forecast", "upper90"]], flow, atol=0.01)


def test_a_blend_is_the_weighted_mean_of_its_parts(station):
    path, committee = station(), {"type": "committee", "networks": 1}
    own, network = next_days(path, model=committee, **COMMITTEE), next_days(path, model=TUNED)
    blend = forecasts_of(path, model=committee | {"pretrained": 0.25}, **COMMITTEE)
    np.testing.assert_allclose(blend["forecast"], 0.75 * own + 0.25 * network)


def test_a_run_keeps_the_weights_that_it_used(station, tmp_path):
    own = shutil.copy(BUNDLED, tmp_path)
    run = hydrorun.fit({"data": station(), "model": {"type": "pretrained", "weights": own}, **NO_PLOTS}, tmp_path)
    before = hydrorun.forecast(run).table
    Path(own).unlink()
    pd.testing.assert_frame_equal(hydrorun.forecast(run.folder).table, before)


@pytest.mark.parametrize(("start", "says"), [("1998-01-01", True), ("2000-01-01", False)])
def test_a_test_period_before_2001_is_noted(station, tmp_path, start, says):
    frame = river().assign(date=pd.date_range(start, periods=600))
    run = hydrorun.fit({"data": station(frame), "model": "pretrained", **NO_PLOTS}, tmp_path)
    assert ("other rivers up to 2000" in (run.folder / "report.html").read_text(encoding="utf-8")) == says


@pytest.mark.parametrize(
    ("frame", "keys", "message"),
    [
        (river(600, "h"), {}, "is hourly. Set data.resample to daily"),
        (river(600, "MS"), {}, "is monthly. Use another model"),
        (river(100), {}, "needs 90 days of flow, and river.csv has 70 before the test period. .* model: linear"),
        (river(), {"horizons": [1, 10]}, "reaches 7 days ahead, not 10. Use nearer horizons"),
        (river().eval("rain = rain / 1000"), {}, "model.rain: .* reads rain in mm.* set this key to none"),
        (river().eval("rain = rain / 25.4"), {}, "reads rain in mm"),
        (river().assign(temp=285.0), {}, "reads temp in °C"),
        (river().eval("flow = flow - 5"), {}, "no values below 0"),
        (river(), {"model": {"type": "pretrained", "weights": "nowhere"}}, "model.weights: there is no"),
        (river(), {"model": {"type": "pretrained", "weights": FULDA}}, "holds no weights"),
        (river(), {"model": {"type": "stack", "members": ["pretrained", "elm"]}}, "cannot be stacked"),
    ],
)
def test_what_it_cannot_read_is_refused_with_a_remedy(station, tmp_path, frame, keys, message):
    with pytest.raises(InputError, match=message):
        hydrorun.fit({"data": station(frame), "model": "pretrained", **keys}, tmp_path)


def test_the_remedies_work(station):
    assert (
        len(forecasts_of(station(river().eval("rain = rain / 1000")), model={"type": "pretrained", "rain": "none"}))
        == 180
    )
    assert len(forecasts_of(station(river(24 * 200, "h").drop(columns="rain")), data={"resample": "daily"})) == 60


def test_it_can_be_swept_and_compared(station, tmp_path):
    spec = {"data": station(), "model": "pretrained", "sweep": {"model.tune": [False, True]}, **NO_PLOTS}
    sweep = hydrorun.sweep(spec, tmp_path / "runs")
    assert sweep.trials["status"].nunique() == 1
    assert len(sweep.trials) == 2


def test_the_stretch_is_the_same_from_the_recent_past_as_from_the_whole_record(station, monkeypatch):
    path = station(river(2500).drop(index=range(2000, 2250)))
    recent = hydrorun.forecast(path)
    real = network._past_quantiles
    monkeypatch.setattr(network, "_past_quantiles", lambda track, issues, *rest: real(track, np.array([0]), *rest))
    whole = hydrorun.forecast(path)
    pd.testing.assert_frame_equal(recent.table, whole.table, rtol=1e-9)
    pd.testing.assert_frame_equal(recent.last_year, whole.last_year, rtol=1e-9)

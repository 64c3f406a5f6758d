"""Levels, signed inflows and regulated rivers, from `init` to a forecast."""

import numpy as np
import pytest
import yaml

import hydrorun
from hydrorun.stations.columns import describe
from hydrorun.stations.kinds import series_kind
from tests.helpers import NO_PLOTS, cli, scores, tables
from tests.records import river, series

RIVER = river(700)
FLOW = RIVER["flow"].to_numpy()
SCOURED = RIVER.assign(flow=(0.1 * FLOW - np.clip(np.arange(700) - 500, 0, None) / 400).round(3))
SCOURED = SCOURED[: SCOURED["flow"].argmin()]
"""Above 0 in training, and below it at the end."""
QUICK = {"plots.formats": [], "model.type": "linear", "refit": False}


@pytest.mark.parametrize(
    ("name", "unit", "values", "kind"),
    [
        ("flow", None, FLOW, "flow"),
        ("flow", None, np.append(FLOW, [-0.001, -0.002] * 50), "flow"),
        ("flow", None, np.append(FLOW, -40.5), "flow"),
        ("inflow", None, FLOW - 5, "signed"),
        ("net inflow", None, FLOW, "signed"),
        ("Stage", None, FLOW, "level"),
        ("Bewdley", "m", FLOW, "level"),
        ("Bewdley", None, FLOW, "flow"),
        ("Windermere", None, 1350 + FLOW, "level"),
        ("flow", None, 1350 + FLOW, "flow"),
    ],
)
def test_the_kind_of_a_series(name, unit, values, kind):
    assert series_kind(describe(name, unit), values).name == kind


def test_a_level_is_followed_below_the_gauges_zero(station, tmp_path):
    spec = hydrorun.init(station(SCOURED.rename(columns={"flow": "stage (m)"})), tmp_path / "a.yaml", horizons=[1])
    assert yaml.safe_load(spec.text)["data"]["kind"] == "level"
    run = hydrorun.fit(spec, tmp_path, overrides={"plots.formats": []})
    assert scores(run.metrics, "Gbench")[1] > 0.3
    assert run.forecasts["linear"].min() < 0
    issued = hydrorun.forecast(run.folder).table.iloc[0]
    assert issued["lower90"] < issued["forecast"] < issued["upper90"]
    assert issued["forecast"] < 0


def test_the_key_overrides_the_heading_and_a_cut_at_zero_is_said(station, tmp_path):
    path = station(SCOURED)
    assert tables(path, {"kind": "level"})["forecasts"]["forecast"].min() < 0
    run = hydrorun.fit({"data": path, "model": "linear", "transform": "sqrt", **NO_PLOTS}, tmp_path)
    assert run.forecasts["forecast"].min() == 0
    remedy = "remove sqrt from transform and set data.kind to level or signed"
    assert any(remedy in note for note in run.info["notes"])
    assert "flow is cut at 0" in hydrorun.forecast(run.folder).table["notes"][0]


def test_one_reading_a_hair_below_zero_changes_nothing_on_a_dry_river(station):
    dry = RIVER.assign(flow=(FLOW - 4).clip(min=0))
    noisy = dry.assign(flow=dry["flow"].mask(dry.index == dry.index[dry["flow"] == 0][5], -0.001))
    for transform in ("none", "sqrt"):
        clean, got = (tables(station(each), transform=transform, intervals=[0.9])["forecasts"] for each in (dry, noisy))
        assert got[["forecast", "lower90"]].min().min() == 0
        np.testing.assert_allclose(got["forecast"], clean["forecast"], atol=2e-3)


def test_a_net_inflow_keeps_its_newest_values(station, tmp_path):
    values = np.append([3, 1, -1, -2], (FLOW - 6).round())
    values[-3:] = -3, -2, -1
    spec = hydrorun.init(station(series(values).rename(columns={"flow": "inflow"})), tmp_path / "a.yaml")
    assert not any("missing" in note for note in spec.notes)
    run = hydrorun.fit(spec, tmp_path, overrides=QUICK)
    np.testing.assert_array_equal(run.series["observed"], values)
    assert hydrorun.forecast(run.folder).table["forecast"][0] < 0


def test_a_high_level_is_printed_with_the_digits_that_change(station, tmp_path):
    path = station(RIVER.assign(flow=(1350 + FLOW / 30).round(3)).rename(columns={"flow": "level (m)"}))
    run = hydrorun.fit({"data": path, "model": "linear", **NO_PLOTS}, tmp_path)
    issued = hydrorun.forecast(run.folder).table["forecast"][0]
    assert f"{issued:.3f}" in cli("forecast", run.folder, "--output", tmp_path / "a.csv").stdout
    assert f"{1350 + FLOW.max() / 30:.3f}" in cli("inspect", path).stdout
    top = run.forecasts.query("phase == 'test'").nlargest(1, "observed").iloc[0]
    assert f"{top['forecast'] - top['observed']:+.3f}" in cli("report", run.folder, "--peaks").stdout


def dam(steps=2500):
    frame = river(steps, "h").drop(columns="rain")
    on = frame["date"].dt.hour.between(7, 18) & (frame["date"].dt.day_of_week < 5)
    return frame.assign(flow=frame["flow"] + 40 * on)


def test_init_finds_a_power_stations_schedule_and_gives_a_natural_river_none(station, tmp_path):
    spec = hydrorun.init(station(dam()), tmp_path / "dam.yaml", horizons=[6])
    assert yaml.safe_load(spec.text)["cycles"] == ["day", "week"]
    assert scores(hydrorun.fit(spec, tmp_path, overrides=QUICK).metrics, "NSE")[6] > 0.9
    natural = yaml.safe_load(hydrorun.init(station(river(2500, "15min")), tmp_path / "river.yaml").text)
    assert (natural["horizons"], natural["lags"]["flow"], "cycles" in natural) == ([4, 12, 24], 6, False)


@pytest.mark.parametrize(("cycle", "hours"), [("day", 24), ("week", 168)])
def test_a_cycle_alone_forecasts_its_wave(station, cycle, hours):
    wave = 5 + np.sin(2 * np.pi * np.arange(1000) / hours + 1)
    path = station(series(wave, "h", noise=np.random.default_rng(0).random(1000)))
    with_cycle, without = (
        tables(path, lags={"noise": 1}, cycles=each, horizons=[5])["metrics"] for each in (cycle, [])
    )
    assert scores(with_cycle, "NSE")[5] == pytest.approx(1)
    assert scores(without, "NSE")[5] < 0.1


def test_dekads_go_from_init_to_a_forecast(station, tmp_path):
    spec = hydrorun.init(station(river(2900)), tmp_path / "a.yaml", overrides={"resample": "dekadal"})
    table = hydrorun.forecast(hydrorun.fit(spec, tmp_path, overrides=QUICK).folder).table
    assert [f"{time:%m-%d}" for time in table["valid"]] == ["12-01", "12-11", "12-21"]

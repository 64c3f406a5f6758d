"""`init`: the spec that it writes, and the inputs that the recipe uses."""

import numpy as np
import pandas as pd
import pytest
import yaml

import hydrorun
from hydrorun.network.design1.design import Design1
from hydrorun.spec.loading import load_spec
from hydrorun.survey import network_share
from tests.helpers import cli, experiment, scores
from tests.records import river


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_example_goes_from_nothing_to_a_forecast():
    assert cli("init", "--example", "--horizons", "1").exit_code == 0
    run = hydrorun.fit("fulda.yaml", overrides={"plots.formats": []})
    assert scores(run.metrics, "Gbench")[1] > 0.6
    assert 0.85 < run.intervals.query("phase == 'test'")["coverage"].item() < 0.95
    assert "Observations inside the intervals" in run.report.read_text(encoding="utf-8")
    assert "1989-01-01" in cli("forecast", run.folder).stdout
    assert (run.folder / "issued" / "19881231.csv").exists()


@pytest.mark.parametrize(
    ("steps", "freq", "model"),
    [
        (110, "D", "linear"),
        (140, "D", "pretrained"),
        (1500, "D", "pretrained"),
        (2700, "D", "committee"),
        (3000, "15min", "committee"),
        (400, "7D", "linear"),
        (100, "MS", "linear"),
        (600, "MS", "committee"),
        (300, "QS", "linear"),
    ],
)
@pytest.mark.usefixtures("no_pages")
def test_any_record_gets_a_spec_that_beats_persistence(station, steps, freq, model):
    spec = hydrorun.init(station(river(steps, freq)), horizons=[1])
    assert yaml.safe_load(spec.text)["model"]["type"] == model
    quick = {"optimizer.epochs": 10} if model == "committee" else {}
    assert scores(hydrorun.fit(spec, overrides={"plots.formats": [], **quick}).metrics, "Gbench")[1] > 0


def with_gauge(frame, noise):
    """With a gauge upstream, which sees tomorrow's flow but for this much noise."""
    errors = np.random.default_rng(0).lognormal(0, noise, len(frame))
    return frame.assign(upstream=frame["flow"].shift(-1).ffill() * errors)


@pytest.mark.parametrize(
    ("frame", "horizons", "expected"),
    [
        (river(3000), [1, 7], ("committee", 0.7)),
        (with_gauge(river(3000), 2.0), [1], ("committee", 0.7)),
        (with_gauge(river(3000), 0.3), [1], ("committee", 0.4)),
        (with_gauge(river(3000), 0.1), [1], ("committee", None)),
        (with_gauge(river(900), 2.0), [1], ("pretrained", None)),
        (with_gauge(river(900), 0.1), [1], ("linear", None)),
        (river(3000), [1, 8], ("committee", None)),
        (river(3000).eval("rain = rain / 1000"), [1], ("committee", None)),
        (river(3000).assign(flow=np.random.default_rng(0).random(3000)), [1], ("committee", None)),
    ],
)
def test_the_pretrained_network_has_a_share_only_where_it_can_earn_it(station, frame, horizons, expected):
    model = yaml.safe_load(hydrorun.init(station(frame), horizons=horizons).text)["model"]
    assert (model["type"], model.get("pretrained")) == expected


class Design2(Design1):
    number = 2


@pytest.mark.parametrize(
    ("design", "alone", "blended"),
    [
        (Design1(), "{type: pretrained, tune: true, rain: rain, temp: none}", "0.7"),
        (Design2(), "{type: pretrained, design: 2, tune: true, rain: rain, temp: none}", "{share: 0.7, design: 2}"),
    ],
    ids=["design 1", "design 2"],
)
def test_the_recommended_design_is_named_unless_it_is_the_first(station, monkeypatch, design, alone, blended):
    monkeypatch.setattr(network_share, "RECOMMENDED", design)
    committee = f"{{type: committee, networks: 4, hidden: 16, emphasis: 1, pretrained: {blended}}}"
    for steps, model in ((900, alone), (3000, committee)):
        spec = hydrorun.init(station(river(steps)), force=True)
        assert f"model: {model}" in spec.text.splitlines()
        assert load_spec(spec.path)[0].network.design == design.number


def test_every_command_takes_the_rain_and_not_an_earlier_column_of_forecast_rain(station):
    frame = river()
    plain = station(frame, "plain.csv")
    frame.insert(1, "rain_forecast", river(seed=1)["rain"])
    path = station(frame)

    def drawn_rain(file):
        figure = hydrorun.inspect(file).plot("rain-flow")
        return figure.axes[0].lines[0].get_ydata()

    np.testing.assert_array_equal(drawn_rain(path), drawn_rain(plain))

    spec = hydrorun.init(path)
    assert yaml.safe_load(spec.text)["model"]["rain"] == "rain"
    assert "rain_forecast" not in spec.text
    assert spec.notes == ["Left out: rain_forecast (it seems to hold later values: its name says so)."]

    run = hydrorun.fit({"data": path, "model": "linear", "lags": 2, "plots": {"formats": []}})
    np.testing.assert_array_equal(pd.read_csv(run.folder / "series.csv")["rain"], frame["rain"])

    def forecasts(file):
        return hydrorun.forecast(file, horizons=[1, 2]).table["forecast"].tolist()

    assert forecasts(path) == forecasts(plain)
    assert forecasts(path) != forecasts(station(frame.drop(columns="rain"), "no-rain.csv"))


def test_unfit_columns_are_left_out_and_odd_names_survive(station):
    frame = river(1500).rename(columns={"rain": "rain: #1, [a]"})
    frame = frame.assign(flag=1, still=2.0, late=frame["flow"].where(frame.index > 900), flow=frame["flow"] - 6)
    spec = hydrorun.init(station(frame), "specs/a.yaml")
    values = yaml.safe_load(spec.text)
    assert list(values["lags"]) == ["flow", "rain: #1, [a]"]
    assert (values["data"]["path"], values["transform"]) == ("../river.csv", {"flow": ["change"]})
    assert "still (nearly constant) and late (it starts only on 2003-06-21;" in spec.notes[-1]


def test_the_test_period_plays_no_part_in_the_recipe(station):
    frame = river(1500)
    first = hydrorun.init(station(frame)).text
    frame.loc[1050:, ["flow", "rain"]] = -3.5
    assert hydrorun.init(station(frame)).text == first


def test_an_edited_spec_is_not_replaced_unasked(station, tmp_path):
    path = station()
    (tmp_path / "river.yaml").write_text("mine")
    assert cli("init", path).exit_code == 2
    assert (tmp_path / "river.yaml").read_text() == "mine"
    assert cli("init", path, "--force", "--set", "data.resample=weekly").exit_code == 0
    assert yaml.safe_load((tmp_path / "river.yaml").read_text(encoding="utf-8"))["data"]["resample"] == "weekly"


def test_means_and_the_season_are_what_pandas_gives(station):
    frame = river(400)
    frame.loc[100:120, "rain"] = np.nan
    view = experiment(station(frame), lags=1, means={"rain": [3, 30]}, season=True).view
    inputs = pd.DataFrame(view.inputs({}), columns=view.encoding.names)[29:]
    for window in (3, 30):
        expected = frame["rain"].rolling(window, min_periods=1).mean()[29:]
        np.testing.assert_allclose(inputs[f"rain.mean{window}(t)"], expected, atol=1e-9)
    np.testing.assert_allclose(inputs["season.cos(t)"], np.cos(2 * np.pi * inputs.index / 365), atol=0.02)

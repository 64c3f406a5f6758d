"""`init`: the spec that it writes, and the inputs that the recipe uses."""

import numpy as np
import pandas as pd
import pytest
import yaml

import hydrorun
from tests.helpers import cli, experiment, scores
from tests.records import river


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_example_goes_from_nothing_to_a_forecast():
    assert cli("init", "--example", "--horizons", "1").exit_code == 0
    run = hydrorun.fit("fulda.yaml", overrides={"plots.dpi": 50})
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


def test_unfit_columns_are_left_out_and_odd_names_survive(station):
    frame = river(1500).rename(columns={"rain": "rain: #1, [a]"})
    frame = frame.assign(flag=1, still=2.0, late=frame["flow"].where(frame.index > 900), flow=frame["flow"] - 6)
    spec = hydrorun.init(station(frame), "specs/a.yaml")
    values = yaml.safe_load(spec.text)
    assert list(values["lags"]) == ["flow", "rain: #1, [a]"]
    assert (values["data"]["path"], values["transform"]) == ("../river.csv", {"flow": ["change"]})
    assert "still (nearly constant) and late (too many gaps)" in spec.notes[-1]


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

"""The figures and the page of runs that were really fitted. run/ tests each part on runs that are made by hand."""

import numpy as np
import pytest
from matplotlib.text import Text

import hydrorun
from hydrorun.reporting.run import figures
from hydrorun.reporting.run.peaks import peak_table
from hydrorun.reporting.verdict import verdict
from hydrorun.reporting.wording import number
from tests.helpers import NO_PLOTS, cli
from tests.records import FIXTURES, river, series

STORED = FIXTURES / "format-1"
AWKWARD = "=<b>$x_1^$</b>|[red]"


@pytest.fixture(scope="module")
def leaky(tmp_path_factory):
    """A whole-record run with every figure, and a name and a column that look like markup."""
    folder = tmp_path_factory.mktemp("leaky")
    river(400).rename(columns={"flow": AWKWARD}).to_csv(folder / "river.csv", index=False)
    spec = {
        "name": AWKWARD,
        "data": {"path": folder / "river.csv", "units": {"target": "cumecs", "rain": "mm"}},
        "wavelet": {"name": "db4", "level": 1, "series": [AWKWARD], "mode": "whole-record"},
        "lags": {"target": 1},
        "model": {"type": "anfis", "clusters": 2},
        "ensemble": 2,
        "cv": {"folds": 2},
        "search": {"population": 3, "generations": 1, "per_model": False, "space": {"lags.target": [1, 2, [0, 2]]}},
        "optimizer": {"epochs": 3},
        "horizons": [1],
        "thresholds": {"flood": 6},
        "plots": {"formats": ["png", "svg"], "dpi": 50},
    }
    return hydrorun.fit(spec, folder)


@pytest.mark.parametrize("name", figures.FIGURES)
def test_every_figure_is_saved_with_units_and_the_look_ahead_mark(leaky, name):
    assert (leaky.folder / "plots" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    svg = (leaky.folder / "plots" / f"{name}.svg").read_text(encoding="utf-8")
    assert "LOOK-AHEAD" in svg
    assert {"training": "(scaled)", "residual-acf": "(days)"}.get(name, "m³/s") in svg


def test_figures_draw_the_stored_numbers(leaky):
    live = leaky.forecasts.query("phase == 'live' and horizon == 1")
    dots = figures.FIGURES["scatter"].draw(leaky).axes[0].lines[0]
    np.testing.assert_array_equal(dots.get_xydata(), live[["observed", "forecast"]])
    rain, first = figures.FIGURES["hydrograph"].draw(leaky).axes
    assert rain.yaxis_inverted()
    np.testing.assert_array_equal(first.lines[1].get_ydata(), live["forecast"])
    labels = {text.get_text() for text in figures.FIGURES["skill"].draw(leaky).legends[0].findobj(Text)}
    assert labels >= {"Persistence", "Climatology", "Linear", "Live forecast", "With look-ahead"}


def test_the_page_is_self_contained_and_keeps_text_as_text(leaky):
    page = leaky.report.read_text(encoding="utf-8")
    assert page.count('src="data:image/png;base64,') == page.count("src=") == len(figures.FIGURES)
    assert "<b>" not in page
    assert "&lt;b&gt;" in page
    assert "LOOK-AHEAD" in page


def test_look_ahead_is_marked_in_the_tables_and_the_verdict_rests_on_live(leaky):
    marked = leaky.metrics[leaky.metrics["look_ahead"]]
    assert (set(marked["forecaster"]), set(marked["phase"])) == ({"model"}, {"train", "validation", "test"})
    assert any(bad and text.startswith("Run live, the model against the linear") for text, bad in verdict(leaky))


def test_peak_tables_hold_the_highest_observations(leaky):
    peaks, test = peak_table(leaky), leaky.forecasts.query("phase == 'test'")
    top = peaks.query("kind == 'flood'").iloc[0]
    assert top["observed"] == test["observed"].max()
    assert top["relative_error"] == pytest.approx(top["forecast"] / top["observed"] - 1)
    assert set(peaks.query("kind == 'part-year'")["observed"]) == set(
        test.groupby(test["valid"].dt.year)["observed"].max()
    )


def test_the_verdict_says_when_the_model_loses_or_ties(station, tmp_path):
    spec = {"data": station(), "model": "linear", "lags": {"rain": [9]}, "horizons": [1, 2], **NO_PLOTS}
    sentences = dict(verdict(hydrorun.fit(spec, tmp_path)))
    assert any(bad and "loses to persistence at t+1 and t+2: its RMSE" in text for text, bad in sentences.items())
    assert sentences["The model ties with the linear baseline at t+1 and t+2."] is False


def test_a_dry_test_period_is_reported_with_empty_scores(station, tmp_path):
    path = station(series(np.r_[river(300)["flow"], np.zeros(200)]))
    run = hydrorun.fit({"data": path, "model": "linear", "plots": {"dpi": 50}}, tmp_path)
    assert run.metrics.query("phase == 'test'")["NSE"].isna().all()
    assert "undefined: the observations are constant" in run.report.read_text(encoding="utf-8")


def test_report_sets_runs_side_by_side(leaky):
    result = cli("report", STORED, leaky.folder)
    rmse = leaky.metrics.query("forecaster == 'model' and phase == 'live'")["RMSE"].iloc[0]
    assert result.exit_code == 0
    assert any(AWKWARD in line and "live" in line and number(rmse, True) in line for line in result.stdout.splitlines())
    assert "causal" in result.stdout
    assert "LOOK-AHEAD" in result.stdout
    assert "differ in their data or test period" in result.stderr

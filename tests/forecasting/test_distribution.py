"""One distribution behind the intervals and the chances, and their scores."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import hydrorun
from hydrorun.forecasting.uncertainty.cases import Cases
from hydrorun.forecasting.uncertainty.distribution import Distribution
from hydrorun.forecasting.uncertainty.error_model import ErrorModel
from hydrorun.scoring.chances import alarms, brier_skill, crps, reliability
from hydrorun.spec.operation import Threshold
from tests.forecasting.test_intervals import log_normal
from tests.helpers import NO_PLOTS, experiment, tables
from tests.records import river

FINE = np.linspace(0, 1, 2001)


@pytest.mark.parametrize("observed", [-7.0, -0.3, 0.0, 2.0])
def test_crps_of_a_normal_distribution_is_the_closed_form(observed):
    expected = observed * (2 * norm.cdf(observed) - 1) + 2 * norm.pdf(observed) - 1 / np.sqrt(np.pi)
    quantiles = norm.ppf(FINE.clip(1e-5, 1 - 1e-5))[None]
    assert crps(FINE, quantiles, np.array([observed]))[0] == pytest.approx(expected, abs=1e-3)


def test_crps_of_a_certain_forecast_is_its_error():
    assert crps(FINE, np.full((2, len(FINE)), 3.0), np.array([1.0, 3.5])).tolist() == [2.0, 0.5]


def test_scores_of_chances_on_a_worked_example():
    chances, happened = np.array([0.9, 0.6, 0.1, 0.0]), np.array([True, False, True, False])
    assert alarms(chances, happened) == {"hits": 1, "misses": 1, "false_alarms": 1}
    assert brier_skill(chances, 0.5, happened) == pytest.approx(1 - (0.01 + 0.36 + 0.81) / 4 / 0.25)
    assert reliability(chances, happened).loc[0].tolist() == [0.05, 0.5, 2]


def test_chances_are_read_between_quantiles_and_count_a_dry_day_as_below():
    spread = Distribution(np.array([0, 0.4, 0.8, 1]), np.array([[0.0, 0, 10, 20]]))
    assert [spread.chance(Threshold(below=each))[0] for each in (-1, 0, 5, 30)] == pytest.approx([0, 0.4, 0.6, 1])
    assert spread.chance(Threshold(above=15))[0] == pytest.approx(0.1)


def test_normal_errors_give_normal_chances_and_bounds():
    values = np.random.default_rng(0).normal(size=12_001)
    first, second = (Cases(values, issues, np.zeros(6000), 1) for issues in np.arange(12_000).reshape(2, -1))
    distribution = ErrorModel.fit(first, second, root=False).distribution(second)
    for value in (-2.3, -1, 0, 0.5, 2):
        assert distribution.chance(Threshold(below=value)).mean() == pytest.approx(norm.cdf(value), abs=0.02)
    bounds = distribution.columns([0.8, 0.95], {})
    for column, share in {"lower95": 0.025, "lower80": 0.1, "upper80": 0.9, "upper95": 0.975}.items():
        assert bounds[column].mean() == pytest.approx(norm.ppf(share), abs=0.1)


def test_chances_are_reliable_and_agree_with_the_intervals(station):
    frame = log_normal(9000)
    result = tables(station(frame), lags=2, horizons=[3], thresholds={"high": 1.5, "low": {"below": 1.5}})
    test = result["forecasts"].query("phase == 'test'")
    bins = reliability(test["chance_high"].to_numpy(), test["observed"].to_numpy() > 1.5)
    assert len(bins) == 5
    assert (bins["chance"] - bins["share"]).abs().max() < 0.1
    np.testing.assert_allclose(test["chance_high"] + test["chance_low"], 1, atol=1e-4)
    assert (test.loc[test["upper90"] < 1.5, "chance_high"] <= 0.05).all()
    assert (test.loc[test["lower90"] > 1.5, "chance_high"] >= 0.95).all()
    row = result["chances"].query("phase == 'test' and threshold == 'high'").iloc[0]
    assert row["hits"] + row["misses"] == row["events"] == (test["observed"] > 1.5).sum()
    assert row["Brier_skill"] > 0.4
    floods, scored = test.nlargest(54, "observed"), result["intervals"].query("phase == 'test'").iloc[0]
    inside = floods["observed"].between(floods["lower90"], floods["upper90"])
    assert scored["coverage_observed_floods"] == pytest.approx(inside.mean(), abs=0.02)
    assert scored["CRPS_skill"] > 0.1


def test_the_lower_bound_reaches_zero_where_dry_days_are_likely(station):
    frame = river(2500)
    frame["flow"] = (frame["flow"] - frame["flow"].quantile(0.8)).clip(lower=0).round(3)
    result = tables(station(frame), lags={"flow": 4, "rain": 4}, horizons=[3], thresholds={"dry": {"below": 0}})
    assert result["intervals"].query("phase == 'test'")["coverage"].item() > 0.9
    test = result["forecasts"].query("phase == 'test'")
    assert test["chance_dry"].mean() == pytest.approx((test["observed"] == 0).mean(), abs=0.08)


@pytest.mark.usefixtures("no_pages")
def test_forecast_gives_the_stored_chance_and_any_other(station, tmp_path):
    spec = {"data": {"path": station(river(900))}, "model": "linear", "thresholds": [5], **NO_PLOTS}
    run = hydrorun.fit(spec, tmp_path)
    stored = run.forecasts.iloc[-1]
    table = hydrorun.forecast(run, at=stored["issued"], thresholds={"top": stored["upper90"]}).table
    assert table[["chance_5", "chance_top"]].iloc[0].tolist() == pytest.approx([stored["chance_5"], 0.05], abs=1e-3)
    assert isinstance(run.chances, pd.DataFrame)


@pytest.mark.parametrize(("value", "warns"), [(8, False), (8000, True), (0.008, True), ({"below": 2000}, True)])
def test_a_threshold_in_another_unit_is_pointed_out(station, value, warns):
    notes = experiment(station(river(900)), thresholds={"x": value}).notes
    assert any("convert it if not" in note for note in notes) == warns

"""Cross-validation and automatic lags."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

import hydrorun
from hydrorun.evaluation.cross_validation import score_folds
from hydrorun.evaluation.folds import folds, without_test
from hydrorun.features import correlations
from hydrorun.features.kendall import kendall_tau
from hydrorun.forecasting.splits import issues_for
from hydrorun.spec.loading import load_spec
from tests.helpers import NO_PLOTS, experiment, scores
from tests.records import river, series


def autoregression(size, seed=0):
    values = np.random.default_rng(seed).normal(size=size)
    for t in range(3, size):
        values[t] += 0.5 * values[t - 1] + 0.3 * values[t - 3]
    return values


@given(st.sampled_from(["blocked", "rolling"]), st.integers(2, 8), st.integers(1, 12), st.integers(1, 5))
def test_no_training_sample_touches_its_fold_or_the_test_period(station, kind, count, lags, horizon):
    run = experiment(
        station(river(500).drop(index=100)), cv={"type": kind, "folds": count}, lags=lags, horizons=horizon
    )
    splits = folds(run.spec, without_test(run.spec, run.record))
    assert len(splits) == count
    assert np.sum([split.test for split in splits], axis=0).max() == 1
    for split in splits:
        held = np.flatnonzero(split.test)
        assert held[-1] == held[0] + len(held) - 1 < 350
        issues = np.flatnonzero(issues_for(split.train, horizon) | issues_for(split.validation, horizon))
        assert ((issues + horizon < held[0]) | (issues - lags + 1 > held[-1])).all()
        assert issues.max() + horizon < (held[0] if kind == "rolling" else 350)
        assert split.validation.any()
        assert np.flatnonzero(split.train).max() < np.flatnonzero(split.validation).min()


def test_fold_scores_match_regressions_written_out(station, tmp_path):
    frame = river(503)
    spec = {
        "data": station(frame),
        "model": "linear",
        "lags": 3,
        "cv": {"folds": 4},
        "split": {"test": 100, "validation": 0},
    }
    run = hydrorun.fit(spec | NO_PLOTS, tmp_path)
    q, t = frame["flow"].to_numpy(), np.arange(2, 402)
    design = np.column_stack([q[t], q[t - 1], q[t - 2], np.ones(400)])
    expected = []
    for first in range(3, 403, 100):
        held, train = (t + 1 >= first) & (t + 1 < first + 100), (t + 1 < first) | (t - 2 >= first + 100)
        errors = design[held] @ np.linalg.lstsq(design[train], q[t + 1][train])[0] - q[t + 1][held]
        expected.append(np.sqrt(np.mean(errors**2)))
    np.testing.assert_allclose(scores(run.folds, "RMSE", "cv"), expected)
    assert set(run.folds["forecaster"]) == {"model", "persistence", "climatology", "linear"}
    assert "Blocked cross-validation" in run.report.read_text(encoding="utf-8")


def test_everything_is_fitted_again_inside_each_fold(station):
    """With rolling origin, the first fold cannot tell what comes after it, through any fitted thing."""
    keys = {"lags": "auto", "ssa": {"window": 4}, "transform": ["log", "deseasonalise"], "model": "elm"}
    frame, results = river(2400), []
    changed = frame.assign(flow=frame["flow"].where(frame.index < 1350, 50 + 5 * autoregression(2400)))
    for each in (frame, changed):
        path = station(each)
        spec, _ = load_spec({"data": path, "cv": {"type": "rolling", "folds": 2}, **keys})
        record = experiment(path).record
        results.append([score_folds(spec, record, [number]) for number in (0, 1)])
    pd.testing.assert_frame_equal(results[0][0], results[1][0], check_exact=True)
    assert not results[0][1].equals(results[1][1])


@given(st.integers(0, 999), st.integers(20, 400), st.sampled_from([0, 1, 9]), st.floats(-1, 1))
def test_kendalls_tau_is_scipys_with_and_without_ties(seed, count, decimals, slope):
    rain, noise = np.random.default_rng(seed).normal(0, 3, (2, count))
    pair = rain.clip(min=0 if seed % 2 else -99).round(decimals), (slope * rain + noise).round(decimals)
    assert kendall_tau(*pair) == pytest.approx(tuple(scipy.stats.kendalltau(*pair, method="asymptotic")), rel=1e-9)


def test_kendalls_tau_of_a_long_normal_pair_is_the_arcsine_of_their_correlation():
    first, noise = np.random.default_rng(0).normal(size=(2, 40_000))
    assert kendall_tau(first, first + noise) == pytest.approx((2 / np.pi * np.arcsin(0.5**0.5), 0), abs=0.01)


def test_partial_autocorrelation_is_the_last_coefficient_of_each_regression():
    values = autoregression(5000)
    lagged = np.column_stack([values[6 - k : -k] for k in range(1, 7)])
    expected = [np.linalg.lstsq(lagged[:, :k], values[6:])[0][-1] for k in range(1, 7)]
    np.testing.assert_allclose(correlations.partial_autocorrelation(values, 6), expected, atol=0.005)
    values[::17] = np.nan
    np.testing.assert_allclose(correlations.partial_autocorrelation(values, 6), expected, atol=0.03)


def test_auto_finds_the_memory_and_the_delay_and_leaves_noise_out(station):
    rng = np.random.default_rng(1)
    rain = rng.exponential(size=3000) * (rng.random(3000) < 0.4)
    path = station(series(autoregression(3000) + np.roll(rain, 4), rain=rain, noise=rng.normal(size=3000)))
    run = experiment(path, lags="auto")
    assert {0, 2} <= set(run.spec.lags["flow"]) <= set(range(5))
    assert 3 in run.spec.lags["rain"]
    assert min(run.spec.lags["rain"]) == 3
    assert run.spec.lags["noise"] == []
    assert experiment(path, lags={"flow": 1, "rain": "auto"}, horizons=3).spec.lags["rain"][0] == 1

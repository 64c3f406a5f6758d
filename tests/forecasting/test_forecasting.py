"""Splits, strategies and baselines, against plain implementations."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrorun.forecasting.splits import issues_for
from tests.helpers import experiment, scores, tables
from tests.records import FULDA, river, series

SPLIT = {"test": 100, "validation": 0}


def on_test(result, horizon, column="forecast"):
    return result["forecasts"].query("phase == 'test' and horizon == @horizon")[column].to_numpy()


def regression(inputs, target, rows):
    """Least squares with an intercept on the complete ones of `rows`, as a function of a table of inputs."""
    design = np.column_stack([*inputs, np.ones(len(target))])
    rows = rows & np.isfinite(design).all(axis=1) & np.isfinite(target)
    weights = np.linalg.lstsq(design[rows], target[rows], rcond=None)[0]
    return lambda columns: pd.Series(np.column_stack([*columns, np.ones(len(target))]) @ weights)


@given(st.lists(st.booleans(), min_size=1, max_size=30), st.integers(1, 40))
def test_a_sample_belongs_to_the_phase_that_holds_all_its_next_steps(steps, horizon):
    expected = [t + horizon < len(steps) and all(steps[t + 1 : t + horizon + 1]) for t in range(len(steps))]
    assert issues_for(np.array(steps), horizon).tolist() == expected


@pytest.mark.parametrize("test", [0.25, 100, "2001-10-28"])
def test_the_split_as_a_fraction_a_count_or_a_date(station, test):
    frame = river(400)
    forecasts = tables(station(frame), split={"test": test, "validation": 0.2}, horizons=[3])["forecasts"]
    step = pd.Series(frame.index, frame["date"])
    spans = {
        phase: (step[rows["issued"].min()], step[rows["valid"].max()]) for phase, rows in forecasts.groupby("phase")
    }
    assert spans == {"train": (3, 239), "validation": (239, 299), "test": (299, 399)}


def test_direct_forecasts_and_baselines(station):
    frame = river(900)
    q, p, t = frame["flow"], frame["rain"], frame.index
    result = tables(station(frame), lags={"flow": 2, "rain": [0, 5]}, split=SPLIT, horizons=[1, 3])
    inputs = [q, q.shift(1), p, p.shift(5)]
    for h in (1, 3):
        expected = regression(inputs, q.shift(-h), t + h < 800)(inputs)[799 : 900 - h]
        np.testing.assert_allclose(on_test(result, h), expected)
        np.testing.assert_allclose(on_test(result, h, "linear"), expected)
        np.testing.assert_array_equal(on_test(result, h, "persistence"), q[799 : 900 - h])
        np.testing.assert_array_equal(on_test(result, h, "observed"), q[799 + h :])


def test_climatology_is_the_training_mean_of_the_month_forecast(station):
    frame = river(240, "MS")
    result = tables(station(frame), split={"test": 60, "validation": 24}, horizons=[2])
    means = frame["flow"][:156].groupby(frame["date"].dt.month).mean()
    np.testing.assert_allclose(on_test(result, 2, "climatology"), means[frame["date"].dt.month[181:]])


def test_recursive_feeds_forecasts_back_with_average_rain_and_the_last_upstream_flow(station):
    frame = river(500).assign(upstream=river(500, seed=1)["flow"])
    q, p, u = frame["flow"], frame["rain"], frame["upstream"]
    lags = {"flow": 2, "rain": 2, "upstream": 1}
    result = tables(station(frame), lags=lags, split=SPLIT, horizons=[1, 3], strategy="recursive")
    step = regression([q, q.shift(1), p, p.shift(1), u], q.shift(-1), frame.index + 1 < 400)
    mean = 0 * p + p[:400].mean()
    first = step([q, q.shift(1), p, p.shift(1), u])
    second = step([first, q, mean, p, u])
    np.testing.assert_allclose(on_test(result, 3), step([second, first, mean, mean, u])[399:497])


def test_recurrent_fills_the_target_lags_with_earlier_forecasts(station):
    frame = river(500)
    q, p, t = frame["flow"], frame["rain"], frame.index
    result = tables(station(frame), lags={"flow": [0, 4], "rain": 1}, split=SPLIT, horizons=[3], strategy="recurrent")
    latest = q
    for h in (1, 2, 3):
        inputs = [latest, q.shift(4 - (h - 1)), p]
        latest = regression(inputs, q.shift(-h), t + h < 400)(inputs)
    np.testing.assert_allclose(on_test(result, 3), latest[399:497])


@pytest.mark.parametrize(
    ("strategy", "models"),
    [
        ("miso", ["t+1", "t+2", "t+4"]),
        ("mimo", ["t+1..4"]),
        ("mismo", ["t+1..2", "t+4"]),
        ("recursive", ["t+1"]),
        ("recurrent", ["t+1", "t+2", "t+3", "t+4"]),
    ],
)
@pytest.mark.parametrize("wavelet", [None, "haar"])
def test_each_strategy_trains_its_models_and_continues_a_wave(station, strategy, models, wavelet):
    path = station(series(10 + np.sin(np.arange(400) / 3) + np.sin(np.arange(400) / 7)))
    keys = {"model": {"type": "ffnn", "hidden": [3]}, "optimizer": {"epochs": 20}, "transform": ["sqrt", "change"]}
    result = tables(path, horizons=[1, 2, 4], strategy=strategy, wavelet=wavelet, **keys)
    assert result["history"]["model"].unique().tolist() == models
    assert scores(result["metrics"], "NSE").min() > 0.98


def test_a_model_is_the_same_whatever_other_horizons_are_asked(station):
    path = station()
    alone, among = (tables(path, model="ffnn", horizons=horizons) for horizons in ([2], [1, 2]))
    np.testing.assert_array_equal(on_test(alone, 2), on_test(among, 2))


def test_samples_that_touch_a_gap_are_dropped_and_counted(station):
    frame = river(400)
    outcome = experiment(station(frame.drop(index=[100, 350, 351])), lags=3, split=SPLIT, horizons=[2]).run()
    issued = set(outcome.tables["forecasts"]["issued"])
    absent = [t for t in range(398) if frame["date"][t] not in issued]
    assert absent == [0, 1, 98, 100, 101, 102, 298, 348, 349, 350, 351, 352, 353]
    assert outcome.facts.plain()["samples_dropped"] == {"2": {"warm_up": 2, "gaps": 10, "between_phases": 1}}
    assert outcome.tables["metrics"].groupby("phase")["n"].nunique().max() == 1
    assert (
        "flow is missing for 3 days (0.8%) in 2 gaps; the longest is 2 days from 2001-12-17."
        in outcome.facts.plain()["notes"]
    )


def test_filled_values_are_inputs_but_never_targets(station):
    frame = river(400)
    forecasts = tables(station(frame.drop(index=350)), {"fill": 1}, split=SPLIT)["forecasts"].set_index("issued")
    assert frame["date"][350] not in set(forecasts["valid"])
    assert forecasts["persistence"][frame["date"][350]] == frame["flow"][349]


def test_the_advice_on_long_filters_and_gaps_is_exact(station):
    path = station(river(2000).drop(index=range(150, 2000, 150)))
    keys = {"wavelet": {"name": "db4", "level": 3}, "lags": 1}
    gappy, filled = experiment(path, **keys), experiment(path, {"fill": 1}, **keys)
    gain = len(filled.run().tables["forecasts"]) - len(gappy.run().tables["forecasts"])
    assert any(f"data.fill: 1 would add {gain:,};" in note for note in gappy.notes)
    assert not any("would add" in note for note in filled.notes)


def test_forecasts_are_cut_at_zero_only_for_a_series_that_is_never_negative(station):
    wave = np.sin(np.arange(400) / 5)
    assert on_test(tables(station(series(np.maximum(wave, 0))), lags=3), 1).min() == 0
    assert on_test(tables(station(series(wave)), lags=3), 1).min() < -0.9


def test_parts_can_be_chosen_summed_and_lagged_on_their_own(station):
    lags = {"flow": {"d1": 1, "A1 + A2": [0, 2], "raw": 1}, "rain": 1}
    chosen = experiment(station(), lags=lags, wavelet={"name": "haar", "components": ["A2"]})
    assert chosen.view.encoding.names == ["flow.D1(t)", "flow.A1+A2(t)", "flow.A1+A2(t-2)", "flow(t)", "rain.A2(t)"]


def test_defaults_follow_the_record(station):
    spec = experiment(FULDA, wavelet="DB4", model={"type": "ffnn", "output_activation": "sigmoid"}).spec
    assert (spec.lags, spec.scaling, spec.optimizer.type) == ({"flow": 4}, "unit", "lm")
    assert (spec.wavelet.level, spec.wavelet.parts) == (3, ["D1", "D2", "D3", "A3"])
    assert experiment(station(river(200, "MS"))).spec.lags == {"flow": 12}


def test_the_peak_threshold_can_be_set(station):
    metrics = tables(station(), metrics={"peak_threshold": 1000})["metrics"]
    assert metrics["PFC"].isna().all()
    assert set(metrics["notes"]) == {"PFC undefined: no observation exceeds the peak threshold"}


def test_undoing_a_log_cannot_give_an_absurd_flow(station):
    frame = river(400)
    frame.loc[350, "rain"] = 900
    outcome = experiment(station(frame), lags={"flow": 1, "rain": 1}, transform="log", split=SPLIT).run()
    assert outcome.tables["forecasts"]["forecast"].max() == 2 * frame["flow"][:300].max()
    assert "1 forecast above twice" in outcome.facts.plain()["notes"][0]


@pytest.mark.parametrize("activation", ["relu", "radbas", "logsig", "satlins"])
def test_a_bounded_output_trains_from_every_seed(activation):
    for seed in range(4):
        result = tables(FULDA, model={"type": "ffnn", "output_activation": activation}, seed=seed)
        assert scores(result["metrics"], "NSE", "train")[1] > 0.8


def test_a_count_of_steps_that_looks_like_a_year_is_pointed_out():
    assert "write 1986-01-01" in experiment(FULDA, lags=np.int64(2), split={"test": 1986}).notes[0]

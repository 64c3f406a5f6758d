import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrorun.features.scaling import Scaler
from hydrorun.features.seasons import season_of, seasonal_mean
from hydrorun.features.transforms import Transform
from hydrorun.stations.step import Step
from tests.helpers import scores, tables
from tests.records import series

DAILY, MONTHLY = Step.parse("daily"), Step.parse("monthly")


@given(st.sampled_from([[], ["log"], ["sqrt"]]), st.booleans(), st.integers(0, 999))
def test_transforms_are_reversible_on_a_river_that_runs_dry(names, seasonal, seed):
    times = pd.date_range("2001-01-01", periods=900)
    values = np.random.default_rng(seed).lognormal(size=900) * (times.month < 7)
    seasons = season_of(times, DAILY)
    transform = Transform.fit(names + ["deseasonalise"] * seasonal, values[:500], seasons[:500], DAILY)
    changed = transform.apply(values, seasons)
    assert np.isfinite(changed).all()
    np.testing.assert_allclose(transform.undo(changed, seasons), values, atol=1e-9)


def test_deseasonalising_standardises_each_month():
    times = pd.date_range("1950-01-01", periods=360, freq="MS")
    values = pd.Series(np.random.default_rng(0).normal(times.month, 2))
    seasons = season_of(times, MONTHLY)
    got = Transform.fit(["deseasonalise"], values.to_numpy(), seasons, MONTHLY).apply(values.to_numpy(), seasons)
    np.testing.assert_allclose(got, values.groupby(times.month).transform(lambda v: (v - v.mean()) / v.std(ddof=0)))


def test_the_daily_cycle_pools_a_month_around_each_day_across_new_year():
    times = pd.date_range("2003-01-01", "2004-12-31")
    values = np.random.default_rng(0).random(len(times))
    seasons = season_of(times, DAILY)
    assert set(seasons[(times.month == 3) & (times.day == 1)]) == {60}
    around_new_year = ((times.month == 1) & (times.day <= 16)) | ((times.month == 12) & (times.day >= 17))
    assert seasonal_mean(values, seasons, DAILY)[0] == pytest.approx(values[around_new_year].mean())


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("minmax", [-1, -0.5, 1]),
        ("unit", [0, 0.25, 1]),
        ("none", [2, 4, 10]),
        ("standard", [-10, -4, 14] / np.sqrt(104)),
    ],
)
def test_scalers_on_a_worked_example_with_a_constant_column(kind, expected):
    samples = np.array([[2.0, 0.1], [4, 0.1], [10, 0.1]])
    scaler = Scaler.fit(kind, samples)
    np.testing.assert_allclose(scaler.apply(samples)[:, 0], expected)
    assert np.abs(scaler.apply(samples)[:, 1]).max() <= 0.1
    np.testing.assert_allclose(scaler.undo(scaler.apply(samples)), samples)


def test_change_lets_a_bounded_network_follow_a_trend(station):
    path = station(series(np.arange(400) + np.sin(np.arange(400))))
    keys = {"model": {"type": "ffnn", "skip": False, "output_activation": "tansig"}, "lags": 1}
    assert scores(tables(path, **keys)["metrics"], "NSE")[1] < 0
    assert scores(tables(path, transform="change", **keys)["metrics"], "NSE")[1] > 0.99

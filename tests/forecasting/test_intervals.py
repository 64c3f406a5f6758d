"""Conformal intervals: their coverage, their width, and what they may know."""

import numpy as np
import pandas as pd
import pytest

from hydrorun.core.errors import InputError
from tests.helpers import tables
from tests.records import river, series

KEYS = {"lags": 2, "intervals": [0.5, 0.9], "horizons": [1, 3]}


def log_normal(steps, noise=0.2, seed=0):
    shocks = noise * np.random.default_rng(seed).normal(size=steps)
    values = np.zeros(steps)
    for t in range(1, steps):
        values[t] = 0.95 * values[t - 1] + shocks[t]
    return series(np.exp(values).round(5))


def test_intervals_hold_their_share_are_nested_and_widen_with_the_flow(station):
    result = tables(station(log_normal(6000)), **KEYS)
    test = result["forecasts"].query("phase == 'test'")
    assert (np.diff(test[["lower90", "lower50", "upper50", "upper90"]], axis=1) > 0).all()
    assert test["forecast"].between(test["lower90"], test["upper90"]).all()
    assert test["lower90"].min() >= 0
    for _, row in result["intervals"].query("phase == 'test'").iterrows():
        rows, level = test[test["horizon"] == row["horizon"]], round(100 * row["level"])
        assert row["coverage"] == rows["observed"].between(rows[f"lower{level}"], rows[f"upper{level}"]).mean()
        assert row["coverage"] == pytest.approx(row["level"], abs=0.04)
        assert row["coverage_high"] > row["level"] - 0.1
        assert row["width_high"] > 2 * row["width"]


def test_intervals_follow_a_river_that_changes(station):
    frame = log_normal(6000, noise=np.where(np.arange(6000) < 4200, 0.1, 0.25))
    late = tables(station(frame), **KEYS)["forecasts"].query("phase == 'test' and horizon == 1")[400:]
    assert late["observed"].between(late["lower90"], late["upper90"]).mean() > 0.86
    assert late["observed"].between(late["lower50"], late["upper50"]).mean() == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("cut", [839, 900, 1100])
def test_bounds_know_nothing_after_their_issue_time(station, cut):
    frame = river(1200)
    changed = frame.assign(flow=frame["flow"].where(frame.index <= cut, frame["flow"] * 9))
    before, after = (
        tables(station(each), **KEYS)["forecasts"].query("phase == 'test'").drop(columns="observed")
        for each in (frame, changed)
    )
    past = before["issued"] <= frame["date"][cut]
    assert past.any()
    pd.testing.assert_frame_equal(before[past], after[past], check_exact=True)


def test_a_whole_record_run_sets_its_intervals_on_live_errors(station):
    wavelet = {"name": "db4", "level": 2, "mode": "whole-record"}
    coverage = tables(station(log_normal(3000)), **KEYS, wavelet=wavelet)["intervals"]
    assert coverage.query("phase == 'live' and level == 0.9")["coverage"].between(0.85, 0.95).all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"intervals": [90]}, r"such as \[0.9\]"), ({"intervals": 0.9, "split": {"validation": 0}}, "split.validation")],
)
def test_intervals_that_cannot_be_set_are_refused(station, keys, message):
    with pytest.raises(InputError, match=message):
        tables(station(), **keys)

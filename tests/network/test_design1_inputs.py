"""The pretrained network's inputs."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hydrorun.network.design1.inputs import river_inputs
from hydrorun.network.design1.limits import INPUTS
from hydrorun.network.design1.running import correlation_so_far, lowest, mean_so_far
from hydrorun.network.design1.stores import snow, soil
from tests.records import river


def columns(seed, steps=800):
    frame, rng = river(steps, seed=seed), np.random.default_rng(seed)
    temp = 5 - 12 * np.cos(2 * np.pi * np.arange(steps) / 365) + rng.normal(0, 3, steps)
    values = np.array([frame["flow"], frame["rain"], temp])
    return np.where(rng.random(values.shape) < 0.03, np.nan, values)


@settings(max_examples=15)
@given(st.integers(0, 1000), st.integers(1, 799))
def test_a_row_is_the_same_on_the_record_cut_at_its_step(seed, cut):
    whole = columns(seed)
    np.testing.assert_allclose(river_inputs(*whole[:, :cut]), river_inputs(*whole)[:cut], rtol=1e-7, atol=1e-9)


@settings(max_examples=10)
@given(st.integers(0, 1000), st.sampled_from([1e-6, 0.0283, 1e6]))
def test_only_the_first_two_inputs_depend_on_the_unit_of_flow(seed, factor):
    flow, rain, temp = columns(seed)
    plain, other = river_inputs(flow, rain, temp), river_inputs(factor * flow, rain, temp)
    assert plain.shape == (800, INPUTS)
    np.testing.assert_allclose(other[:, :2], np.sqrt(factor) * plain[:, :2], rtol=1e-7)
    np.testing.assert_allclose(other[:, 2:], plain[:, 2:], atol=1e-5)


def test_rows_start_on_the_90th_day_and_stop_after_five_missing_flows():
    flow = river(200)["flow"].to_numpy().copy()
    flow[150:158] = np.nan
    missing = np.isnan(river_inputs(flow, None, None)).any(axis=1)
    assert np.flatnonzero(missing).tolist() == [*range(89), 155, 156, 157]


def test_running_statistics_agree_with_pandas():
    flow, rain, _ = map(pd.Series, columns(0))
    np.testing.assert_allclose(mean_so_far(flow.to_numpy())[5:], flow.expanding().mean()[5:])
    np.testing.assert_allclose(lowest(flow.ffill().to_numpy(), 7)[9:], flow.ffill().rolling(7).min()[9:])
    assert correlation_so_far(flow.to_numpy(), rain.to_numpy())[-1] == pytest.approx(flow.corr(rain), abs=0.02)


def test_the_snow_loses_no_water():
    _, rain, temp = np.nan_to_num(columns(1))
    lying, reaching = snow(rain, temp)
    assert lying.max() > 50
    np.testing.assert_allclose(lying + reaching.cumsum(), rain.cumsum(), atol=1e-8)


def test_the_soil_fills_along_a_tanh_and_dries_exponentially():
    filling, _ = soil(np.full(1000, 0.1), np.zeros(1000), 50.0)
    assert filling[-1] == pytest.approx(np.tanh(np.arctanh(0.5) + 2), rel=1e-5)
    drying, excess = soil(np.zeros(10), np.full(10, 5.0), 50.0)
    assert drying[-1] == pytest.approx(0.5 / np.e)
    assert not excess.any()

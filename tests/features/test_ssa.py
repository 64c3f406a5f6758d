"""SSA against the textbook's four steps."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrorun.features.decompositions import ssa
from hydrorun.features.decompositions.ssa import SSABlock, WholeRecordSSABlock
from hydrorun.spec.decomposition import SSASpec
from tests.helpers import experiment, scores, tables
from tests.records import series

GROUPS = {"S1": [0], "S2-3": [1, 2], "S1+S3": [0, 2]}


def walk(size, seed=0):
    return 5 + np.random.default_rng(seed).normal(size=size).cumsum()


def embed(values, window):
    return np.column_stack([values[i : i + window] for i in range(len(values) - window + 1)])


def textbook(values, window, group, basis_from=None):
    u = np.linalg.svd(embed(values if basis_from is None else basis_from, window), full_matrices=False)[0][:, group]
    matrix = u @ u.T @ embed(values, window)
    return np.array([np.fliplr(matrix).diagonal(matrix.shape[1] - 1 - t).mean() for t in range(len(values))])


@given(st.integers(3, 15), st.integers(0, 999))
def test_whole_record(window, seed):
    values = walk(80, seed)
    for part, got in ssa.whole_record(values, window, GROUPS).items():
        np.testing.assert_allclose(got, textbook(values, window, GROUPS[part]), atol=1e-7)


@given(st.integers(3, 10), st.integers(0, 14))
def test_causal_uses_the_training_basis_and_live_a_new_one_at_each_issue_time(window, lag):
    values, issues = walk(100), np.array([99, 70, 71])
    terms = tuple((part, k) for part in GROUPS for k in (0, lag))
    block = SSABlock("flow", terms, window)
    block = block.with_state(block.learn(np.where(np.arange(100) < 60, values, np.nan)))
    live = WholeRecordSSABlock("flow", terms, window).read_live(values, issues)
    for got, basis_from in ((block.read(values, issues), values[:60]), (live, None)):
        expected = [
            [textbook(values[: t + 1], window, GROUPS[part], basis_from)[-1 - k] for part, k in terms] for t in issues
        ]
        np.testing.assert_allclose(got, expected, atol=1e-7)


@pytest.mark.parametrize("components", [1, 3, 5, 6])
def test_the_default_parts_add_up_to_the_series_around_a_gap(components):
    values, spec = walk(100), SSASpec(window=6, components=components)
    values[40] = np.nan
    terms = tuple((part, 1) for part in spec.parts)
    whole = WholeRecordSSABlock("flow", terms, 6)
    for read in (SSABlock("flow", terms, 6, ssa.basis(values, 6)).read, whole.read, whole.read_live):
        total = read(values, np.arange(100)).sum(axis=1)
        assert np.flatnonzero(np.isnan(total)).tolist() == [*range(6), *range(40, 47)]
        np.testing.assert_allclose(total[47:], values[46:-1])


def test_a_pair_of_components_separates_a_wave_from_noise():
    wave = np.sin(np.arange(600) * 2 * np.pi / 12)
    got = ssa.whole_record(wave + np.random.default_rng(0).normal(0, 0.5, 600), 48, ["S1-2"])["S1-2"]
    assert np.std(got - wave) < 0.15


def test_ssa_is_pooled_with_wavelets(station):
    keys = {"lags": {"flow": 1, "rain": 1}, "wavelet": {"name": "haar", "level": 1, "series": ["flow"]}}
    pooled = experiment(station(), ssa={"window": 5, "components": [1, [2, 3], "4-5"]}, **keys)
    parts = ["S1", "S2+S3", "S4-5"]
    expected = [f"flow.{part}(t)" for part in ("D1", "A1", *parts)] + [f"rain.{part}(t)" for part in parts]
    assert pooled.view.encoding.names == expected
    assert list(pooled.run().tables["components"]) == ["time", "series", "D1", "A1", *parts]


def test_only_whole_record_ssa_can_forecast_white_noise(station):
    path = station(series(np.random.default_rng(1).normal(size=2000)))
    leaky, causal = (tables(path, lags=12, ssa={"mode": mode})["metrics"] for mode in ("whole-record", "causal"))
    assert scores(leaky, "NSE")[1] > 0.5
    assert leaky.query("forecaster == 'model' and phase == 'test'")["look_ahead"].all()
    assert scores(leaky, "NSE", "live")[1] < 0.05
    assert scores(causal, "NSE")[1] < 0.05

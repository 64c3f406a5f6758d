import numpy as np
import pytest
from scipy import signal, stats

from hydrorun.scoring import significance
from hydrorun.scoring.metrics import METRICS, Sample


def persistent(rng, count, memory=0.7):
    return signal.lfilter([1], [1, -memory], rng.normal(size=count + 50))[50:]


@pytest.mark.parametrize(("count", "horizon"), [(103, 1), (400, 15), (20, 9)])
def test_the_bootstrap_equals_scoring_each_resample(count, horizon):
    rng = np.random.default_rng(count)
    columns = 1e4 + rng.normal(size=(3, count))
    fast = significance.bootstrap(Sample(*columns), horizon)
    length = significance.block_length(count, horizon)
    for i, starts in enumerate(significance.block_starts(count, length)[:25]):
        rows = np.concatenate([(start + np.arange(length)) % count for start in starts])[:count]
        for name, values in fast.items():
            assert values[i] == pytest.approx(METRICS[name].compute(Sample(*columns[:, rows])), rel=1e-9, abs=1e-9)


def test_intervals_cover_the_true_rmse_of_persistent_errors():
    rng, truth, covered = np.random.default_rng(0), (1 - 0.7**2) ** -0.5, []
    for _ in range(200):
        observed = rng.normal(size=1000)
        resamples = significance.bootstrap(Sample(observed, observed + persistent(rng, 1000), observed + 1), 1)
        low, high = significance.interval(resamples["RMSE"], 0.9)
        covered.append(low < truth < high)
    assert 0.8 <= np.mean(covered) <= 0.96  # resampling single days covers about 0.66


def test_resamples_of_dry_days_alone_have_no_nse():
    observed = np.r_[np.zeros(390), np.arange(10.0)]
    values = significance.bootstrap(Sample(observed, observed + 0.1, np.roll(observed, 1)), 1)["NSE"]
    assert np.isnan(values).any()
    assert np.nanmax(values) < 1
    assert np.isnan(significance.interval(np.array([np.nan, np.nan, 1.0]), 0.9)).all()


def test_diebold_mariano_follows_its_formula():
    rng, count, horizon = np.random.default_rng(1), 216, 3
    observed, first, second = (persistent(rng, count) for _ in range(3))
    losses = (observed - first) ** 2 - (observed - second) ** 2
    apart = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    centred, weights = losses - losses.mean(), np.clip(1 - apart / (6 + 4 + 1), 0, None)
    correction = np.sqrt((count + 1 - 2 * horizon + horizon * (horizon - 1) / count) / count)
    expected = correction * losses.mean() / np.sqrt(centred @ weights @ centred / count**2)
    statistic, p = significance.diebold_mariano(observed, first, second, horizon)
    assert (statistic, p) == pytest.approx((expected, 2 * stats.t.sf(abs(expected), count - 1)))
    assert significance.diebold_mariano(observed, second, first, horizon) == pytest.approx((-statistic, p))
    assert significance.diebold_mariano(observed, first, first * (1 + 1e-13), horizon) == (0, 1)


@pytest.mark.parametrize(("ratio", "least", "most"), [(1.0, 0.02, 0.1), (1.4, 0.95, 1.0)])
def test_diebold_mariano_finds_real_differences_and_few_false_ones(ratio, least, most):
    rng, zero = np.random.default_rng(2), np.zeros(1000)
    tests = [
        significance.diebold_mariano(zero, ratio * persistent(rng, 1000), persistent(rng, 1000), 1) for _ in range(400)
    ]
    assert least <= np.mean([p < 0.05 for _, p in tests]) <= most


def test_holm():
    assert significance.holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])

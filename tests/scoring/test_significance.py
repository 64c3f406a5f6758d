import numpy as np
import pytest
from scipy import fft, signal, stats

from hydrorun.scoring import significance
from hydrorun.scoring.metrics import Sample
from hydrorun.scoring.significance import (
    DIEBOLD_MARIANO,
    FEW_FLOODS,
    FEW_SAMPLES,
    LONG_RUNS,
    RATIO,
    SIGN_FLIP,
    Difference,
)


def persistent(rng, count, memory=0.7):
    return signal.lfilter([1], [1, -memory], rng.normal(size=count + 1000))[1000:]


@pytest.mark.parametrize(("count", "horizon"), [(103, 1), (400, 15), (20, 9)])
def test_the_bootstrap_equals_studentising_each_resample(count, horizon):
    observed, forecast, persistence = 1e4 + np.random.default_rng(count).normal(size=(3, count))
    errors = (observed - forecast) ** 2
    length = significance.block_length(errors, horizon)
    means = np.array([np.take(errors, range(start, start + length), mode="wrap").mean() for start in range(count)])
    expected = []
    for drawn in means[significance.block_starts(count, length)[:25]]:
        statistic = np.log(drawn.mean() / errors.mean()) / stats.variation(drawn)
        expected.append(np.sqrt(errors.mean() * np.exp(-statistic * stats.variation(means))))
    found = significance.bootstrap(Sample(observed, forecast, persistence), horizon)
    np.testing.assert_allclose(found["RMSE"][:25], expected, rtol=1e-8)


def test_blocks_grow_with_the_memory_of_the_errors():
    rng = np.random.default_rng(0)
    short, long = (significance.block_length(persistent(rng, 3000, memory) ** 2, 1) for memory in (0.5, 0.995))
    assert short == 54 < 3 * short < long


def test_intervals_cover_the_rmse_of_a_river_whose_error_lies_in_rare_floods():
    rng = np.random.default_rng(0)
    storms = rng.lognormal(0, 0.7, 100 * 1100) * (rng.random(100 * 1100) < 0.03)
    flow = signal.lfilter([1], [1, -0.6], storms)
    truth, covered = np.sqrt(np.mean(np.diff(flow) ** 2)), []
    for part in flow.reshape(100, -1):
        resamples = significance.bootstrap(Sample(part[1:], part[:-1], part[:-1]), 1)
        low, high = significance.interval(resamples["RMSE"], 0.95)
        covered.append(low < truth < high)
    assert np.mean(covered) >= 0.88  # plain percentiles cover 0.82


def test_intervals_cover_the_true_rmse_of_persistent_errors():
    rng, truth, covered = np.random.default_rng(0), (1 - 0.7**2) ** -0.5, []
    for _ in range(200):
        observed = rng.normal(size=1000)
        resamples = significance.bootstrap(Sample(observed, observed + persistent(rng, 1000), observed + 1), 1)
        low, high = significance.interval(resamples["RMSE"], 0.9)
        covered.append(low < truth < high)
    assert 0.8 <= np.mean(covered) <= 0.96  # resampling single days covers about 0.66


def test_a_test_period_that_is_mostly_dry_has_bounds_within_the_scores_range():
    observed = np.r_[np.zeros(390), np.arange(10.0)]
    values = significance.bootstrap(Sample(observed, observed + 0.1, np.roll(observed, 1)), 1)
    assert np.nanmax(values["NSE"]) <= 1
    assert np.isnan(values["Gbench"]).any()
    assert np.isnan(significance.interval(np.array([np.nan, np.nan, 1.0]), 0.9)).all()


def test_diebold_mariano_follows_its_formula():
    rng, count, horizon = np.random.default_rng(1), 216, 3
    observed, first, second = (persistent(rng, count, 0.3) for _ in range(3))
    losses = (observed - first) ** 2 - (observed - second) ** 2
    waves = fft.dct(losses, norm="ortho")[1:15]  # 0.4 × 216^⅔ is 14.4
    expected = losses.mean() / np.sqrt(np.mean(waves**2) / count)
    found, reverse = (significance.difference(observed, *pair, horizon) for pair in ((first, second), (second, first)))
    assert (found.statistic, found.p) == pytest.approx((expected, 2 * stats.t.sf(abs(expected), 14)))
    assert (reverse.statistic, reverse.p) == pytest.approx((-found.statistic, found.p))
    assert significance.difference(observed, first, first * (1 + 1e-13), horizon) == Difference(0, 0, 1, 0)


def white_noise(count, repeats):
    """For each repeat and each of two forecasters, `count` values after 1,000 to warm up on."""
    return np.random.default_rng([count, 2]).normal(size=(repeats, 2, count + 1000))


def p_values(noise, memory, ratio=1.0):
    errors = signal.lfilter([1], [1, -memory], noise)[..., 1000:]
    zero = np.zeros(errors.shape[-1])
    return np.array([significance.difference(zero, ratio * first, second, 1).p for first, second in errors])


@pytest.fixture(scope="module", params=[100, 365, 1100, 3650])
def noise(request):
    return white_noise(request.param, 600)


@pytest.mark.parametrize(("memory", "most"), [(0.0, 0.08), (0.9, 0.08), (0.99, 0.12)])
def test_equal_forecasters_are_seldom_told_apart(noise, memory, most):
    assert np.mean(p_values(noise, memory) < 0.05) <= most


def test_a_real_difference_is_found():
    assert np.mean(p_values(white_noise(1000, 200), 0.7, 1.4) < 0.05) >= 0.95
    assert np.mean(p_values(white_noise(3650, 200), 0.9, 1.3) < 0.05) >= 0.9


def test_one_flood_among_equal_errors_may_be_luck():
    rng, observed = np.random.default_rng(3), np.zeros(1000)
    first, second = rng.normal(size=(2, 1000))
    first[500:503] = 100
    found = significance.difference(observed, first, second, 1)
    assert (found.test, np.isnan(found.statistic)) == (SIGN_FLIP, True)
    assert found.extra > 4
    assert found.p > 0.05
    assert found.bounds(0.95)[0] < 0


def flood_sizes(rng, count=1000):
    """The sizes of a flashy river's errors: nearly all of their squares' sum lies in a few floods."""
    return np.exp(1.5 * persistent(rng, count))


@pytest.mark.parametrize("share", [0, 0.5])
def test_a_forecaster_that_is_steadily_better_wins_though_a_few_floods_make_the_difference(share):
    rng = np.random.default_rng(0)
    first, second = flood_sizes(rng) * rng.normal(size=(2, 1000))
    found = significance.difference(np.zeros(1000), share * first, second, 1)
    assert (found.test, found.p < 0.001) == (SIGN_FLIP, True)
    low, high = found.bounds(0.95)
    assert low < found.extra < high < 0


def test_equal_forecasters_are_seldom_told_apart_by_a_few_floods():
    rng = np.random.default_rng(0)
    pairs = (flood_sizes(rng, 365) * [persistent(rng, 365), persistent(rng, 365)] for _ in range(200))
    assert np.mean([significance.difference(np.zeros(365), *pair, 1).p < 0.05 for pair in pairs]) <= 0.08


def test_a_lead_that_changes_hands_slowly_is_tested_on_six_blocks_however_sudden_the_floods():
    sizes = np.r_[np.ones(999), 100]
    found = significance.difference(np.zeros(1000), sizes * np.linspace(0.5, 0.9, 1000), sizes, 1)
    assert found.p == 2 / 2**6


def test_differences_in_rounding_are_no_evidence():
    second = 1 + floods(1)
    assert significance.difference(np.full(400, -1.0), np.full(400, 1 - 1e-12), second, 1).obstacle == FEW_FLOODS


@pytest.mark.parametrize(("ratio", "test"), [(0, RATIO), (1 / 26, RATIO), (26, RATIO), (1 / 25, None)])
def test_an_overwhelming_ratio_decides_however_slowly_the_errors_change(ratio, test):
    drift = np.arange(400.0)
    found = significance.difference(np.zeros(400), ratio * drift, drift, 1)
    if test:
        assert (found.test, found.obstacle) == (RATIO, None)
        assert found.p == pytest.approx(2 * min(stats.f.cdf(ratio**2, 1, 1), stats.f.sf(ratio**2, 1, 1)))
        assert np.isnan(found.bounds(0.95)).all()
    else:
        assert found.obstacle == LONG_RUNS


@pytest.mark.parametrize("seed", range(20))
def test_the_bounds_of_a_difference_agree_with_its_test(seed):
    rng = np.random.default_rng(seed)
    found = significance.difference(np.zeros(500), 1.1 * rng.normal(size=500), rng.normal(size=500), 1)
    assert (found.bounds(0.95)[0] > 0) == (found.p < 0.05)


def test_holm():
    assert significance.holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])
    assert significance.holm([np.nan, 0.02, 0.5]) == pytest.approx([np.nan, 0.04, 0.5], nan_ok=True)


def test_holm_never_gives_more_than_one():
    assert significance.holm([0.7, 0.6]) == [1, 1]
    assert significance.holm([]) == []


def alternating(count):
    """1, 2, 1, 2 and so on, which has no memory."""
    return 1.0 + np.arange(count) % 2


def floods(number):
    """400 steps, which are 20 spells of 20. The first `number` of the spells have a single 1."""
    values = np.zeros(400)
    values[: 20 * number : 20] = 1
    return values


@pytest.mark.parametrize(
    ("values", "horizon", "pieces"),
    [
        (alternating(216), 1, 14),  # 0.4 × 216^⅔ is 14.4
        (np.full(216, 3.0), 1, 14),
        (alternating(400), 20, 10),
        (alternating(399), 20, 9),
        (np.arange(400.0), 1, 0),
    ],
)
def test_the_pieces_are_limited_by_the_length_the_horizon_and_a_trend(values, horizon, pieces):
    assert significance.independent_pieces(values, horizon) == pieces


def test_the_pieces_of_a_series_with_long_runs_follow_from_its_first_lag():
    for runs in range(2, 42, 2):
        values = np.append(np.repeat(np.resize([6.0, 4.0], runs), 40), 5)  # the last is the mean
        count = len(values)
        first_lag = (39 * runs - (runs - 1)) / (40 * runs)  # like neighbours less unlike ones
        memory = first_lag + (1 + 3 * first_lag) / count
        half_power = count * (1 - memory) / (np.pi * np.sqrt(memory))
        assert significance.independent_pieces(values, 1) == int(0.4 * half_power)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (floods(1), 1),
        (floods(7), 7),
        (np.r_[3, np.zeros(398), -1], 1.6),  # (3 + 1)² / (3² + 1²)
        (np.r_[3, -3, np.zeros(397), 1], 1),  # within a spell, values cancel
        (np.zeros(400), 20),
        (np.ones(900), 30),
        (np.ones(100), 20),
        (np.ones(40), 20),
        (np.ones(39), 39),
        (np.ones(10), 10),
    ],
)
def test_effective_floods_count_the_spells_that_carry_the_sum(values, expected):
    assert significance.effective_floods(values) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("errors", "horizon", "length"),
    [(floods(8), 1, 20), (floods(7), 1, 40), (floods(8), 25, 50), (np.arange(400.0), 1, 100), (alternating(3), 1, 1)],
)
def test_blocks_are_longer_for_few_floods_and_far_horizons_but_four_must_fit(errors, horizon, length):
    assert significance.block_length(errors, horizon) == length


def test_two_thousand_resamples_are_drawn_from_every_step_and_always_alike():
    starts = significance.block_starts(23, 5)
    assert starts.shape == (2000, 4)
    assert np.unique(starts).tolist() == list(range(23))
    np.testing.assert_array_equal(starts, significance.block_starts(23, 5))


@pytest.mark.parametrize("metric", ["NSE", "Gbench"])
def test_a_skill_is_studentised_by_the_delta_method(metric):
    observed, forecast, persistence = 5 + np.random.default_rng(0).normal(size=(3, 60))
    errors = (observed - forecast) ** 2
    benchmark = (observed - (observed.mean() if metric == "NSE" else persistence)) ** 2
    length = 15  # a quarter of the steps, as the horizon is far
    blocks = np.array([[np.roll(each, -start)[:length].sum() for each in (errors, benchmark)] for start in range(60)])

    def log_ratio_and_its_error(pairs):
        means = pairs.mean(axis=0)
        gradient = np.array([1, -1]) / means
        return np.log(means[0] / means[1]), np.sqrt(gradient @ np.cov(pairs.T, ddof=0) @ gradient / 4)

    estimate, error = log_ratio_and_its_error(blocks)
    expected = []
    for starts in significance.block_starts(60, length)[:25]:
        own_estimate, own_error = log_ratio_and_its_error(blocks[starts])
        expected.append(1 - np.exp(estimate - error * (own_estimate - estimate) / own_error))
    found = significance.bootstrap(Sample(observed, forecast, persistence), 10)
    assert tuple(found) == significance.RESAMPLED
    np.testing.assert_allclose(found[metric][:25], expected, rtol=1e-8)


@pytest.mark.parametrize(
    ("observed", "error", "persistence_error", "expected"),
    [
        (alternating(40), 0, 1, {"RMSE": 0, "NSE": 1, "Gbench": 1}),
        (alternating(40), 2, 4, {"RMSE": 2, "NSE": -15, "Gbench": 0.75}),
        (np.ones(40), 2, 0, {"RMSE": 2, "NSE": np.nan, "Gbench": np.nan}),
        (np.ones(40), 0, 0, {"RMSE": 0, "NSE": np.nan, "Gbench": np.nan}),
    ],
)
def test_errors_that_never_vary_give_every_resample_the_score_itself(observed, error, persistence_error, expected):
    found = significance.bootstrap(Sample(observed, observed + error, observed + persistence_error), 1)
    for name, value in expected.items():
        np.testing.assert_allclose(found[name], np.full(2000, value))


def test_an_interval_is_the_middle_share_if_at_least_half_of_the_resamples_have_a_value():
    values = np.r_[np.arange(101.0), np.inf, np.full(100, np.nan)]
    assert significance.interval(values, 0.8) == pytest.approx((10, 90))
    assert np.isnan(significance.interval(np.append(values, np.nan), 0.8)).all()


def test_the_bounds_of_a_difference_use_students_t():
    assert Difference(1, error=2, pieces=10).bounds(0.95) == pytest.approx((1 - 2 * 2.228, 1 + 2 * 2.228), abs=1e-3)
    assert Difference(1, error=2).bounds(0.5) == pytest.approx((-1, 3))  # with one piece, the quartiles are ±1
    assert np.isnan(Difference(1, obstacle=FEW_SAMPLES).bounds(0.95)).all()


@pytest.mark.parametrize(
    ("errors", "horizon", "obstacle"),
    [
        (alternating(0), 1, FEW_SAMPLES),
        (alternating(19), 1, FEW_SAMPLES),
        (alternating(20), 1, None),  # two pieces do, as so short a series cannot have three
        (alternating(20), 6, LONG_RUNS),
        (floods(5), 1, FEW_FLOODS),
        (floods(6), 1, None),
        (alternating(60), 10, None),
        (alternating(60), 11, LONG_RUNS),
    ],
)
def test_a_test_needs_20_samples_6_floods_and_3_pieces(errors, horizon, obstacle):
    found = significance.difference(np.zeros(len(errors)), errors, errors / 2, horizon)
    assert found.obstacle == obstacle
    assert np.isnan(found.p) == (obstacle is not None)
    assert found.extra == pytest.approx(np.sqrt(np.mean(errors**2)) / 2 if len(errors) else np.nan, nan_ok=True)


@pytest.mark.parametrize(("number", "test"), [(7, SIGN_FLIP), (8, DIEBOLD_MARIANO)])
def test_signs_are_flipped_where_fewer_than_eight_floods_make_the_difference(number, test):
    assert significance.difference(np.zeros(400), floods(number), floods(number) / 2, 1).test == test


def test_forecasts_within_a_billionth_of_the_highest_observation_are_the_same():
    observed = np.array([0, -1e9])
    assert significance.difference(observed, observed, observed + np.array([0, 1]), 1) == Difference(0, 0, 1, 0)
    assert significance.difference(observed, observed, observed + np.array([0, 1.5]), 1).obstacle == FEW_SAMPLES


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (3, 1, Difference(2, np.inf, 0, 0, 4)),
        (1, 3, Difference(-2, -np.inf, 0, 0, 4)),
        (1, -1, Difference(0, 0, 1, 0, 4)),
    ],
)
def test_a_difference_that_never_varies_is_certain(first, second, expected):
    assert significance.difference(np.zeros(32), np.full(32, first), np.full(32, second), 1) == expected


def test_the_statistic_is_the_difference_in_rmse_over_its_standard_error():
    found = significance.difference(*np.random.default_rng(0).normal(size=(3, 216)), 1)
    assert found.extra / found.error == pytest.approx(found.statistic)

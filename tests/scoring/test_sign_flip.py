import numpy as np
import pytest
from scipy import stats

from hydrorun.scoring import sign_flip


def test_blocks_are_consecutive_and_nearly_equal():
    assert sign_flip.block_sums(np.arange(7.0), 3).tolist() == [0 + 1, 2 + 3, 4 + 5 + 6]


@pytest.mark.parametrize("sums", [[1, 2, 3, 4, 5, 600], [-1, 2, 0, 4, 5, 6, 7], [-9, -2, 3, -4, 1, -6], [1, -1] * 3])
def test_the_p_of_few_blocks_is_that_of_every_flip(sums):
    exact = stats.permutation_test([sums], np.sum, permutation_type="samples", n_resamples=np.inf).pvalue
    assert sign_flip.p_value(sign_flip.subset_means(np.repeat(sums, 3), len(sums))) == pytest.approx(exact)


def test_the_p_of_many_blocks_is_near_the_exact_one_and_the_same_on_every_run():
    signs = np.r_[np.ones(22), -np.ones(10)]
    first = sign_flip.subset_means(signs, 32)
    sign_flip._subsets.cache_clear()
    np.testing.assert_array_equal(first, sign_flip.subset_means(signs, 32))
    assert sign_flip.p_value(first) == pytest.approx(stats.binomtest(22, 32).pvalue, abs=0.005)
    assert sign_flip.p_value(sign_flip.subset_means(np.ones(32), 32)) == 2 / 2**14


def test_the_bounds_are_the_means_that_the_test_would_not_reject():
    values = np.random.default_rng(0).lognormal(size=83)
    low, high = sign_flip.bounds(sign_flip.subset_means(values, 10), 0.9)
    means = [low - 1e-9, low + 1e-9, high - 1e-9, high + 1e-9]
    rejected = [sign_flip.p_value(sign_flip.subset_means(values - mean, 10)) < 0.1 for mean in means]
    assert rejected == [True, False, False, True]


def test_six_blocks_have_bounds_at_95_percent_but_not_at_99():
    means = sign_flip.subset_means(np.arange(6.0), 6)
    assert sign_flip.bounds(means, 0.95) == (0, 5)
    assert np.isnan(sign_flip.bounds(means, 0.99)).all()

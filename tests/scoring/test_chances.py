import numpy as np
import pytest

from hydrorun.scoring.chances import alarms, brier, brier_skill, crps, reliability

HAPPENED = np.array([True, False, False, False])


@pytest.mark.parametrize(
    ("quantiles", "observed", "expected"),
    [
        ([0, 3, 6], 3, 0.5),  # a uniform distribution scores a twelfth of its width at its middle
        ([0, 3, 6], 0, 2),  # and a third at either end
        ([0, 3, 6], 10, 6),
        ([0, 3, 6], -1, 3),
        ([2, 2, 2], 5, 3),  # a single value scores its absolute error
        ([0, 0, 6], 0, 0.5),  # 6 × the mean square of a line from ½ to 0
    ],
)
def test_crps_on_worked_examples(quantiles, observed, expected):
    found = crps(np.array([0, 0.5, 1]), np.array([quantiles], float), np.array([observed], float))
    assert found.tolist() == pytest.approx([expected])


def test_crps_equals_its_integral_taken_in_small_steps():
    probabilities = np.array([0, 0.1, 0.6, 0.9, 1])
    quantiles = np.array([[1, 2, 2.5, 5, 9], [-3, 0, 1, 1.5, 2], [0, 1, 2, 3, 4]])
    observed = np.array([3.2, 1.7, 0.4])
    x = np.arange(-3, 9, 0.001) + 0.0005
    expected = [
        0.001 * np.sum((np.interp(x, row, probabilities) - (x >= value)) ** 2)
        for row, value in zip(quantiles, observed, strict=True)
    ]
    assert crps(probabilities, quantiles, observed) == pytest.approx(expected, abs=1e-5)


def test_the_brier_score_is_the_mean_square_error_of_the_chances():
    assert brier(np.array([0.8, 0.4, 0, 0]), HAPPENED) == pytest.approx((0.04 + 0.16) / 4)
    assert brier(0.25, HAPPENED) == 0.1875


def test_brier_skill_is_over_a_reference_that_makes_some_error():
    chances = np.array([0.8, 0.4, 0, 0])
    assert brier_skill(chances, 0.5, HAPPENED) == pytest.approx(1 - 0.05 / 0.25)
    assert np.isnan(brier_skill(chances, HAPPENED.astype(float), HAPPENED))


def test_an_even_chance_is_an_alarm():
    counts = [1, 2, 3, 4]
    chances, happened = np.repeat([0.5, 0.499, 0.9, 0.1], counts), np.repeat([True, True, False, False], counts)
    assert alarms(chances, happened) == {"hits": 1, "misses": 2, "false_alarms": 3}


def test_reliability_has_a_row_for_each_fifth_with_cases_and_certainty_is_in_the_last():
    table = reliability(np.array([0, 0.19, 0.2, 0.8, 1]), np.array([False, True, False, True, True]))
    assert table.index.tolist() == [0, 1, 4]
    assert table.to_dict("list") == {"chance": [0.095, 0.2, 0.9], "share": [0.5, 0, 1], "n": [2, 1, 2]}

"""The rules that drop a candidate before its last fold."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrorun.search.pruning import MedianRule, RaceRule

FINISHED = np.array([[1.0, 10, 2, 5], [2, 14, 2, 3], [1, 30, 3, 9]])
"""The best on each fold add up to 16, and the leader's losses to 18."""


def folds_run(rule, losses):
    ordered = [losses[number] for number in rule.order or range(len(losses))]
    return next((done for done in range(1, len(ordered)) if rule.drops(ordered[:done])), len(ordered))


def test_a_race_by_hand():
    rule = RaceRule.of(FINISHED, range(4))
    assert list(rule.order) == [1, 3, 0, 2]
    assert [folds_run(rule, losses) for losses in ([1, 15, 2, 3], [1, 13, 2, 3], [1, 11, 99, 4], [2, 11, 2, 4])] == [
        1,
        2,
        4,
        3,
    ]
    assert rule.estimate([12, 4]) == pytest.approx((16 + 3) / 4)


def test_a_race_names_the_folds_that_have_a_score():
    assert list(RaceRule.of(FINISHED, [0, 2, 3, 5]).order) == [2, 5, 0, 3]


@given(st.integers(0, 10_000), st.integers(2, 8), st.integers(3, 10))
def test_whoever_leaves_a_race_could_only_have_won_with_a_best_fold_yet(seed, finished, folds):
    *others, losses = np.random.default_rng(seed).lognormal(size=(finished + 1, folds))
    rule, leader = RaceRule.of(np.array(others), range(folds)), min(map(sum, others))
    done = folds_run(rule, losses)
    run, left = list(rule.order[:done]), list(rule.order[done:])
    assert folds_run(rule, min(others, key=sum) - 1e-9) == folds
    if left:
        assert losses[run].sum() + np.min(others, axis=0)[left].sum() > leader
        assert rule.estimate(losses[run].tolist()) > leader / folds


def test_the_median_rule_by_hand():
    finished = np.arange(1.0, 6)[:, None] * np.ones(9)
    assert folds_run(MedianRule.of(finished[:4]), [9] * 9) == 9
    assert [folds_run(MedianRule.of(finished), [loss] * 9) for loss in (2.9, 3.1)] == [9, 3]
    assert MedianRule.of(finished).estimate([4, 4, 4]) == 4

"""A sketch bent through its bounds and ended at its limits, on numbers that can be checked by hand."""

import numpy as np
import pytest

from hydrorun.forecasting.uncertainty.distribution import NORMAL_SCORES, PROBABILITIES
from hydrorun.forecasting.uncertainty.sketch import Limits, Sketch
from tests.forecasting.helpers import assert_equal
from tests.forecasting.test_uncertainty_parts import NORMAL, cases_of, constant_intervals

EVEN = 100 * PROBABILITIES
"""An even spread from 0 to 100, whose own bounds are 5 and 95."""
UNSEEN = np.full(2, np.nan)


def bent(sketched, bounds, probabilities, floor=-1e6, ceiling=1e6, root=False):
    sketch = Sketch(sketched[None], np.zeros((1, len(sketched)), bool), constant_intervals(root=root))
    limits = Limits(*np.array([[floor], [ceiling], [floor]], float))
    distribution = sketch.through(np.array([bounds], float), limits)
    return [distribution.quantile(each)[0] for each in probabilities]


def test_the_limits_lie_as_far_again_outside_the_range_seen_so_far_and_around_the_forecast():
    limits = Limits.of(cases_of([10, 14, 8, 500], [1, 2, 2, 2], [12, 12, 100, -100]), UNSEEN, stops_at_zero=False)
    assert_equal([limits.floor, limits.ceiling], [[6, 2, 2, -103], [18, 20, 103, 20]])
    limits = Limits.of(cases_of([10, 14], [1], [12]), np.array([0, 20]), stops_at_zero=False)
    assert_equal([limits.floor, limits.lowest_bound, limits.ceiling], [[-20], [-20], [40]])


def test_a_bound_reaches_zero_only_if_the_river_has_run_dry_or_is_forecast_to():
    limits = Limits.of(cases_of([2, 50, 0], [1, 1, 1, 2], [9, 1, 0, 9]), UNSEEN, stops_at_zero=True)
    assert_equal(limits.clip(np.tile([0.0, 500], (4, 1))), [[0.2, 98], [0.1, 98], [0, 98], [0, 100]])


def test_a_sketch_that_has_its_bounds_already_stays_as_it_is():
    assert_equal(bent(NORMAL_SCORES, [NORMAL(0.05), NORMAL(0.95)], PROBABILITIES), NORMAL_SCORES)


def test_a_side_that_passes_its_bound_is_squeezed_evenly_and_its_tail_moves_in():
    assert_equal(bent(EVEN, [27.5, 95], [0.025, 0.05, 0.1, 0.3, 0.5, 0.7]), [25, 27.5, 30, 40, 50, 70])


def test_a_side_that_is_stretched_four_times_is_stretched_twice_near_the_median():
    assert_equal(bent(EVEN, [5, 230], [0.5, 0.55, 0.8, 0.95]), [50, 50 + 180 / 17, 140, 230])


@pytest.mark.parametrize(("bounds", "median"), [([60, 120], 70), ([-20, 40], 30)])
def test_a_median_outside_the_bounds_is_brought_well_inside(bounds, median):
    assert_equal(bent(EVEN, bounds, [0.5]), [median])


def test_quantiles_that_tie_are_moved_a_fifth_of_the_usual_gap_apart():
    tied = np.where(PROBABILITIES == 0.1, 5, EVEN)
    assert_equal(bent(tied, [4, 95], [0.05, 0.1, 0.15]), [4, 5, 15])


def test_a_sketch_without_tails_gets_a_quarter_of_a_normals():
    bare = NORMAL_SCORES.clip(NORMAL(0.05), NORMAL(0.95))
    beyond = (NORMAL(0.99) - NORMAL(0.95)) / 4
    assert_equal(bent(bare, bare[[0, -1]], [0.01, 0.99]), [bare[0] - beyond, bare[-1] + beyond])


def test_a_tail_that_passes_its_limit_is_spread_evenly_up_to_it():
    heavy = EVEN + 1000 * (EVEN - EVEN.clip(5, 95))
    assert_equal(bent(heavy, [5, 95], [0, 0.025, 0.99, 1], floor=-15, ceiling=145), [-15, -5, 135, 145])


def test_a_limit_that_a_bound_reaches_gives_way_to_the_tail():
    assert_equal(bent(EVEN, [5, 500], [0.95, 0.99, 1], ceiling=66), [66, 69.2, 70])


def test_a_flow_that_has_never_stopped_comes_near_zero_without_a_heap():
    assert_equal(bent(EVEN - 4, [1, 91**2], [0, 0.001, 0.025, 0.05], floor=0, root=True), [0, 0.02, 0.5, 1])

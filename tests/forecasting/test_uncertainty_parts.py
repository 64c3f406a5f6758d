"""Cases, distributions, conformal intervals, analogues and error models, on numbers that can be checked by hand."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from scipy.spatial import KDTree

from hydrorun.forecasting.uncertainty import intervals as conformal
from hydrorun.forecasting.uncertainty.analogues import Analogues, _neighbours
from hydrorun.forecasting.uncertainty.cases import Cases
from hydrorun.forecasting.uncertainty.distribution import PROBABILITIES, Distribution, bound_probabilities
from hydrorun.forecasting.uncertainty.error_model import ErrorModel
from hydrorun.forecasting.uncertainty.intervals import Intervals, fewest_samples
from hydrorun.spec.operation import Threshold
from tests.forecasting.helpers import assert_equal
from tests.records import made_record

NORMAL = NormalDist().inv_cdf


def cases_of(series, issues, forecast, horizon=1):
    return Cases(np.array(series, float), np.array(issues), np.array(forecast, float), horizon)


def with_errors(errors, forecast=100.0):
    """Cases one step ahead, which have these errors."""
    forecast = np.broadcast_to(forecast, len(errors))
    return cases_of([forecast[0], *(forecast + errors)], range(len(errors)), forecast)


def constant_intervals(**fields):
    """Not on the root: each side has a width of 1 before its factor."""
    shape, factors = [1.0] + [0.0] * 6, {"lower90": [2.0, 2.0], "upper90": [3.0, 3.0]}
    return replace(Intervals(False, {"lower": shape, "upper": shape}, [1000.0, 2000.0], factors), **fields)


def bounds_of(intervals, cases, earlier=None):
    """A pair of bounds for each case."""
    return intervals.bounds(cases, intervals.current_factors(cases, earlier)).tolist()


def test_a_case_knows_what_came_and_the_latest_four_values():
    cases = cases_of([1, 2, 3, 4, None, 6], [1, 2, 3, 4], [10, 20, None, 40], horizon=2)
    assert_equal(cases.observed, [4, None, 6, None])
    assert_equal(cases.latest[[0, 2]], [[2, 1, None, None], [4, 3, 2, 1]])
    assert cases.verifiable().issues.tolist() == [1]


def test_joined_cases_keep_what_stood_in_and_their_signs():
    first = replace(cases_of([1, 2, 3], [0], [5], 2), assumed=np.full((1, 4), 9.0), signs=np.array([[7.0]]))
    joined = Cases.joined([first, replace(cases_of([4, 5, 6], [1], [6]), signs=np.array([[8.0]]))])
    assert (joined.series.tolist(), joined.horizon, joined.forecast.tolist()) == ([1, 2, 3], 2, [5, 6])
    second = joined.where(np.array([False, True]))
    assert_equal(second.latest, [[5, 4, None, None]])
    assert (joined.latest[0].tolist(), second.signs.tolist()) == ([9] * 4, [[8]])


@pytest.mark.parametrize(("least", "issues"), [(2, [0, 2]), (3, [0, 1, 2])])
def test_dry_days_are_left_out_if_enough_others_remain(least, issues):
    assert cases_of([5, 1, 0, 2], [0, 1, 2], [1, 1, 1]).wet(least).issues.tolist() == issues


def test_a_distribution_is_kept_at_every_twentieth_and_in_its_tails():
    assert bound_probabilities([0.5, 0.975]) == {
        "lower50": 0.25,
        "upper50": 0.75,
        "lower97.5": 0.0125,
        "upper97.5": 0.9875,
    }
    lower = [0, 0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45]
    assert_equal(PROBABILITIES, [*lower, 0.5, *(1 - each for each in reversed(lower))])


@pytest.mark.parametrize(
    ("value", "chances"),
    [(-1, [0, 0]), (0, [0, 0.25]), (5, [0.125, 0.5]), (10, [0.25, 1]), (25, [0.8125, 1]), (40, [1, 1]), (41, [1, 1])],
)
def test_a_chance_is_read_along_straight_lines_and_a_heap_counts_as_below(value, chances):
    quantiles = np.array([[0, 10, 20, 40], [0, 0, 10, 10], [np.nan] * 4])
    distribution = Distribution(np.array([0, 0.25, 0.75, 1]), quantiles)
    assert_equal(distribution.chance(Threshold(below=value)), [*chances, None])
    assert_equal(1 - distribution.chance(Threshold(above=value)), [*chances, None])


def test_the_columns_are_the_bounds_and_the_chances_to_four_decimals():
    distribution = Distribution(np.array([0, 0.25, 0.75, 1]), np.array([[0.0, 10, 13, 40]]))
    columns = distribution.columns([0.5], {"flood": Threshold(above=11)})
    assert {name: each.tolist() for name, each in columns.items()} == {
        "lower50": [10],
        "upper50": [13],
        "chance_flood": [0.5833],
    }


def test_any_other_bound_is_read_along_the_same_lines_as_the_chances():
    distribution = Distribution(np.array([0, 0.25, 0.75, 1]), np.array([[0.0, 10, 13, 40]]))
    assert_equal(list(distribution.columns([0.2, 0.9], {}).values()), [[10.9], [12.1], [2], [34.6]])


def test_the_wider_of_two_keeps_its_own_median():
    probabilities = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
    own, other = (Distribution(probabilities, np.array([each])) for each in ([1, 4, 5, 6, 12], [2, 3, 7, 8, 9]))
    assert own.no_narrower_than(other).quantiles.tolist() == [[1, 3, 5, 8, 12]]


@pytest.mark.parametrize(("level", "count"), [(0.5, 3), (0.8, 9), (0.9, 19), (0.95, 39), (0.7, 6)])
def test_the_fewest_samples_for_a_level(level, count):
    assert fewest_samples(level) == count


@pytest.mark.parametrize(
    ("count", "share", "rank"), [(19, 0.95, 19), (20, 0.95, 20), (40, 0.95, 39), (9, 0.5, 5), (5, 0.95, 5)]
)
def test_the_conformal_rank_counts_the_new_sample_too(count, share, rank):
    assert conformal._conformal(np.arange(count, 0, -1.0), share) == rank


def test_no_factor_is_below_zero():
    assert conformal._conformal(-np.arange(1.0, 20), 0.95) == 0


@pytest.mark.parametrize(
    ("root", "signs"),
    [
        (False, [[1, 25, 9, 0, 7, 5, 0], [1, 1, 0, 15, 7, 5, 0]]),
        (True, [[1, 5, 25, 1, 0, 1, 1, 0], [1, 1, 1, 0, 3, 1, 1, 0]]),
    ],
)
def test_the_signs_of_uncertainty(root, signs):
    cases = replace(cases_of([4, 9, 16], [2, 2], [25, 1]), signs=np.array([[6.0], [7.0]]))
    assert_equal(constant_intervals(root=root)._predictors(cases), np.column_stack([signs, [6, 7]]))


def test_on_the_root_nothing_is_below_zero():
    intervals = constant_intervals(root=True)
    assert intervals.scaled(np.array([-4.0, 0.25, 9])).tolist() == [0, 0.5, 3]
    assert intervals.unscaled(np.array([-2.0, 0.5, 3])).tolist() == [0, 0.25, 9]


def test_a_bound_is_its_factor_times_its_width_and_high_forecasts_pass_to_their_own_factor():
    intervals = constant_intervals(knots=[10.0, 20.0], factors={"lower90": [2.0, 1.0], "upper90": [3.0, 7.0]})
    intervals.shapes["upper"] = [2.0] + [0.0] * 6
    cases = cases_of([0], [0, 0, 0], [10, 15, 30])
    assert bounds_of(intervals, cases) == [[8, 16], [13, 25], [28, 44]]
    assert intervals.widths(cases).tolist() == [3, 3, 3]


def test_the_90_percent_interval_holds_its_forecast():
    factors = {"lower90": [-1.0, -1.0], "upper90": [4.0, 4.0]}
    assert bounds_of(constant_intervals(factors=factors), cases_of([0], [0], [10])) == [[10, 14]]


@pytest.mark.parametrize(("level", "dry", "factor"), [(90, 0, 7), (50, 0, 5), (50, 370, 4), (50, 400, 5)])
def test_an_older_run_without_factors_for_90_percent_gets_them_from_its_newest_errors_with_flow(level, dry, factor):
    stored = constant_intervals(factors={f"lower{level}": [7, 7], f"upper{level}": [7, 7]})
    errors = [*[-99, 99] * 170, *[-2, 3] * 15, *[-1, 3] * 15]
    model = ErrorModel.restore(*model_with(errors, dry, stored).export())
    assert model.intervals.factors == {"lower90": [factor, factor], "upper90": [factor, factor]}


@pytest.mark.parametrize(("issue", "lower", "upper"), [(59, 98, 103), (60, 100, 158), (100, 100, 196), (150, 100, 246)])
def test_from_sixty_errors_on_the_bounds_follow_those_in_the_window(issue, lower, upper):
    """The errors are 1, 2, 3 and so on, so the bound is the 95th percentile of the last hundred, taken upwards."""
    earlier = with_errors(np.arange(1.0, 201))
    assert bounds_of(constant_intervals(window=100), cases_of(earlier.series, [issue], [100]), earlier) == [
        [lower, upper]
    ]


@pytest.mark.parametrize(("window", "upper"), [(59, 103), (60, 298)])
def test_a_window_too_short_for_sixty_errors_is_not_followed(window, upper):
    earlier = with_errors(np.arange(1.0, 201))
    assert bounds_of(constant_intervals(window=window), cases_of(earlier.series, [200], [100]), earlier)[0][1] == upper


@pytest.mark.parametrize(("by_count", "upper"), [(False, 103), (True, 196)])
def test_errors_that_are_counted_stay_recent_after_the_archive_ends(by_count, upper):
    earlier = with_errors(np.arange(1.0, 301)).where(np.arange(300) < 100)
    bounds = bounds_of(
        constant_intervals(window=100, by_count=by_count), cases_of(earlier.series, [299], [100]), earlier
    )
    assert bounds[0][1] == upper


def test_dry_days_are_no_recent_errors():
    earlier = with_errors(np.full(100, -100.0))
    assert bounds_of(constant_intervals(window=100), cases_of(earlier.series, [100], [100]), earlier)[0][0] == 98


@pytest.mark.parametrize(("count", "upper"), [(248, [2, 8]), (247, [8, 8])])
def test_high_forecasts_get_a_factor_of_their_own_if_they_are_enough(monkeypatch, count, upper):
    """Enough are 38; they are the highest 15%, and their errors are four times the others'."""
    monkeypatch.setattr(conformal, "_quantile_regression", lambda predictors, errors: [0.5] + [0.0] * 6)
    forecast = np.arange(1.0, count + 1) + 100
    cases = with_errors(np.where(forecast > np.quantile(forecast, 0.85), 4.0, 1.0), forecast)
    intervals = Intervals.fit(cases, cases, root=False)
    assert intervals.factors == {"lower90": [0, 0], "upper90": upper}
    assert_equal(intervals.knots, np.quantile(forecast, [0.75, 0.9]))


def test_a_width_is_fitted_to_the_95th_percentile_of_the_errors():
    rng = np.random.default_rng(0)
    sign = rng.uniform(0, 4, 20_000)
    predictors = np.column_stack([np.ones_like(sign), sign, np.zeros_like(sign), rng.random(len(sign))])
    weights = conformal._quantile_regression(predictors, (2 + 3 * sign) * rng.normal(size=len(sign)))
    assert weights == pytest.approx([2 * NORMAL(0.95), 3 * NORMAL(0.95), 0, 0], abs=0.3)
    assert conformal._quantile_regression(predictors, -np.full(len(sign), 5.0)) == pytest.approx([0.1, 0, 0, 0])


def test_an_analogue_has_the_traits_the_scaled_error_and_the_dryness_of_a_past_case():
    shape = [1.0] + [0.0] * 7
    intervals = constant_intervals(root=True, shapes={"lower": shape, "upper": shape})
    analogues = Analogues.collect(
        intervals, [cases_of([1, 9, 0, 16], [0, 1], [4, 25]), cases_of([1, 9, 0, 16], [2], [1])]
    )
    assert analogues.traits.tolist() == [[2, 0.5, 0], [5, 1, 1], [1, 0.5, -1.5]]
    assert (analogues.errors.tolist(), analogues.dry.tolist()) == ([0.5, -2.5, 1.5], [0, 1, 0])
    assert Analogues.collect(constant_intervals(), [cases_of([1, 0], [0], [1])]).dry.tolist() == [0]


def test_of_very_many_cases_an_even_spread_is_kept():
    errors = Analogues.collect(constant_intervals(), [with_errors(np.arange(19_999.0))]).errors
    assert errors.tolist() == list(range(10_000))


@pytest.mark.parametrize(("past", "neighbours"), [(20, 20), (100, 30), (200, 50), (1000, 120)])
def test_a_forecast_has_a_quarter_of_the_past_cases_as_analogues_within_limits(past, neighbours):
    numbers = np.arange(past, dtype=np.float32)
    analogues = Analogues(
        np.column_stack([numbers, 0 * numbers, 0 * numbers]), numbers, (numbers < 10).astype(np.float32)
    )
    quantiles, dry = analogues.nearest(cases_of([0], [0], [0]), constant_intervals(), np.array([0, 0.5, 1]))
    assert (quantiles.tolist(), dry[0]) == ([[0, neighbours // 2, neighbours - 1]], pytest.approx(10 / neighbours))


@pytest.mark.parametrize("decimals", [0, 9], ids=["with ties", "without"])
def test_every_distance_gives_the_same_analogues_as_the_tree(decimals):
    past, new = np.random.default_rng(0).normal(size=(2, 150, 3)).round(decimals)
    assert (np.sort(_neighbours(past, new, 30)) == np.sort(KDTree(past).query(new, 30)[1])).all()


def test_the_latest_change_counts_less_than_the_other_traits():
    traits = np.array([[0, 0, 0], [4, 2, 6]], dtype=np.float32)
    assert_equal(Analogues(traits, traits[:, 0], traits[:, 0])._scale, [0.5, 1, 0.1])
    assert_equal(Analogues(traits[:1], traits[:1, 0], traits[:1, 0])._scale, [1, 1, 0.3])


def model_with(errors, dry=0, intervals=None):
    """Every past case is an analogue of every new one."""
    errors = np.array(errors, np.float32)
    analogues = Analogues(
        np.zeros((len(errors), 3), np.float32), errors, (np.arange(len(errors)) < dry).astype(np.float32)
    )
    return ErrorModel(intervals or constant_intervals(), analogues, np.array([-1000.0, 1000.0]))


def test_the_distribution_has_the_analogues_errors_times_the_mean_factor_and_normal_tails():
    intervals = constant_intervals(factors={"lower90": [1.0, 1.0], "upper90": [3.0, 3.0]})
    distribution = model_with(np.arange(-2.75, 7, 0.5) / 9, intervals=intervals).distribution(cases_of([0], [0], [100]))
    got = [distribution.quantile(each)[0] for each in (0.01, 0.05, 0.25, 0.5, 0.9, 0.95, 0.99, 1)]
    stretch, furthest = NORMAL(0.99) / NORMAL(0.95), NORMAL(0.9999) / NORMAL(0.95)
    expected = [100 - stretch, 99, 100 - 1 / 9, 101, 103 - 2 / 9, 103, 100 + 3 * stretch, 100 + 3 * furthest]
    assert got == pytest.approx(expected, rel=1e-6)


def test_a_tail_is_as_heavy_as_that_of_all_the_errors():
    errors = [*np.linspace(-1, 1, 29), 50]
    distribution = model_with(errors).distribution(cases_of([0], [0], [100]))
    stretch = np.quantile(errors, 0.99) / np.quantile(errors, 0.95)
    assert distribution.quantile(0.99)[0] == pytest.approx(100 + 3 * stretch, rel=1e-6)


def test_a_tail_is_normal_where_the_errors_all_lie_on_the_other_side():
    distribution = model_with([-0.001] * 3 + [-1] * 27).distribution(cases_of([0], [0], [100]))
    assert distribution.quantile(0.99)[0] == pytest.approx(100 + 3 * NORMAL(0.99) / NORMAL(0.95))


def test_the_share_of_analogues_that_ran_dry_is_the_chance_of_no_flow():
    distribution = model_with(np.zeros(20), dry=5).distribution(cases_of([0], [0], [100]))
    assert [distribution.quantile(each)[0] for each in (0, 0.05, 0.25, 0.95)] == [0, 0, 0, 103]
    assert distribution.chance(Threshold(below=0)).tolist() == [0.25]


def test_the_distribution_ends_at_its_ceiling():
    model = replace(model_with(np.zeros(20)), seen=np.array([96.0, 100.0]))
    assert model.distribution(cases_of([100], [0], [100])).quantiles[0, -1] == 104


def test_an_error_model_remembers_the_range_and_the_cases_of_both_periods():
    shaping, held_out = with_errors(np.array([1.0, 2])), with_errors(np.array([-5.0]))
    model = ErrorModel.around(constant_intervals(), shaping, held_out)
    assert (model.seen.tolist(), model.analogues.errors.tolist()) == ([95, 102], [0.5, 1, -2.5])
    assert len(ErrorModel.around(constant_intervals(), shaping, shaping).analogues.errors) == 2


def test_recent_cases_start_with_the_first_forecast_due_after_training():
    record, forecasts = made_record([1, 2, 3, 4, 5]), np.array([9, 9, 9, np.nan, 9])
    model = model_with([0], intervals=constant_intervals(since="2001-01-03", window=10))
    assert model.recent_cases(record, forecasts, 1).issues.tolist() == [1, 2, 4]
    assert model_with([0]).recent_cases(record, forecasts, 1) is None

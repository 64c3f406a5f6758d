"""The one interface of uncertainty, and its two kinds: conformal, and the pretrained network's own."""

from dataclasses import replace
from statistics import NormalDist
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from hydrorun.evaluation.experiment import Experiment
from hydrorun.forecasting.forecasts import Forecasts
from hydrorun.forecasting.uncertainty.base import TrackRecord
from hydrorun.forecasting.uncertainty.conformal import ConformalUncertainty
from hydrorun.forecasting.uncertainty.network import NetworkUncertainty, own_uncertainty
from hydrorun.network.registry import DESIGNS
from hydrorun.spec.loading import load_spec
from hydrorun.stations.loading import load_inputs
from hydrorun.stations.record import Source, WeatherForecasts
from tests.forecasting.helpers import assert_equal, spec_of
from tests.forecasting.test_uncertainty_parts import cases_of, constant_intervals, model_with
from tests.records import FIXTURES, made_record

DESIGN = DESIGNS[1]
SCORES = np.array([NormalDist().inv_cdf(each) for each in DESIGN.probabilities])
Z = NormalDist().inv_cdf(0.95)
NETWORK = NetworkUncertainty(DESIGN, [0.9])


def error_model(width, **fields):
    factors = {"lower90": [width, width], "upper90": [width, width]}
    return model_with(np.zeros(20), intervals=constant_intervals(factors=factors, **fields))


def test_each_forecast_gets_the_error_model_of_its_horizon_and_its_weather():
    uncertainty = ConformalUncertainty({1: error_model(1), 3: error_model(3)}, {1: error_model(0.5), 3: error_model(2)})
    forecasts = Forecasts(
        np.array([0, 1]), np.array([[10.0, 20], [30, np.nan]]), np.array([[np.nan, 50], [60, np.nan]])
    )
    track_record = TrackRecord(SimpleNamespace(horizons=[1, 3]), made_record([5, 5]), forecasts)
    assert_equal(uncertainty.distribution(forecasts, track_record).quantile(0.95), [11, 52, 60.5, None])
    assert (uncertainty.nearest, uncertainty.levels) == (uncertainty.past_only[1], [0.9])


def test_forecasts_with_weather_follow_the_recent_errors_of_those_with_weather():
    models = {each: error_model(1, since="2001-01-01", window=100 + each) for each in (1, 2)}
    uncertainty, record = ConformalUncertainty(models, models), made_record([100] * 90)
    hindcasts = Forecasts(np.arange(90), np.tile([95.0, 93], (90, 1)), np.tile([98.0, 97], (90, 1)))
    now = Forecasts(np.array([89, 89]), np.full((2, 2), 100.0), np.array([[np.nan, np.nan], [100, 100]]))
    distribution = uncertainty.distribution(now, TrackRecord(SimpleNamespace(horizons=[1, 2]), record, hindcasts))
    assert (distribution.quantile(0.95).tolist(), uncertainty.window) == ([105, 107, 102, 103], 102)


def test_error_models_are_stored_by_horizon_and_weather_and_those_of_several_parts_are_joined():
    near, far = (
        ConformalUncertainty({1: error_model(1)}, {1: error_model(2)}),
        ConformalUncertainty({3: error_model(3)}),
    )
    description, arrays = near.export()
    assert {key: list(each) for key, each in description.items()} == {"intervals": ["1"], "weather_intervals": ["1"]}
    assert {name.split("/")[0] for name in arrays} == {"intervals1", "weather_intervals1"}
    again = ConformalUncertainty.restore([near.export(), far.export()])
    assert [again.past_only[1].intervals, again.with_weather[1].intervals, again.past_only[3].intervals] == [
        error_model(width).intervals for width in (1, 2, 3)
    ]
    assert ConformalUncertainty.restore([near.export()], [0.5, 0.8]).levels == [0.5, 0.8]
    assert ConformalUncertainty.restore([({"intervals": {}}, {})]) is None


def test_only_the_pretrained_network_has_an_uncertainty_of_its_own():
    until = pd.Timestamp("2005-01-01")
    as_it_is, tuned = (
        own_uncertainty(spec_of(model={"type": "pretrained", "tune": each}), until) for each in (False, True)
    )
    assert (as_it_is.tuned_until, tuned.tuned_until, tuned.levels, tuned.window) == (None, until, [0.9], 0)
    assert tuned.export() == ({}, {})
    assert own_uncertainty(spec_of(model={"type": "committee", "pretrained": True}), until) is None


def stretches(roots, horizon=1, spread=1.0):
    """Of a network that gives the root of the flow a normal distribution around 10."""
    return NETWORK.stretches(np.tile(10 + spread * SCORES, (len(roots), 1)), np.array(roots) ** 2, horizon)


@pytest.mark.parametrize(("error", "stretch"), [(2 * Z, [0.5, 2]), (-3 * Z, [3, 0.5]), (9 * Z, [0.5, 4])])
def test_the_stretch_is_one_until_sixty_errors_are_due_and_then_within_limits(error, stretch):
    assert_equal(stretches(np.full(70, 10 + error), horizon=3)[[61, 62, 69]], [[1, 1], stretch, stretch])


def test_the_stretch_is_the_95th_percentile_of_the_last_365_errors():
    factors = stretches(10 + Z * np.arange(1000) / 400)
    assert factors[999, 1] == pytest.approx((999 - 18) / 400)


@pytest.mark.parametrize(("root", "spread"), [(0, 1), (12, 0)], ids=["dry days", "no width"])
def test_some_errors_do_not_count(root, spread):
    assert_equal(stretches(np.full(100, root), spread=spread)[-1], [1, 1])


def test_the_networks_quantiles_are_stretched_on_each_side_and_continued_as_a_normal():
    distribution = NETWORK.stretched(cases_of([1000, 0], [1], [100]), 10 + SCORES[None], np.array([[2.0, 0.5]]))
    got = [distribution.quantile(each)[0] for each in (0.05, 0.3, 0.5, 0.95, 1)]
    normal = NormalDist().inv_cdf
    assert_equal(got, np.square([10 - 2 * Z, 10 + 2 * normal(0.3), 10, 10 + Z / 2, 10 + normal(0.9999) / 2]))


@pytest.mark.parametrize(("forecast", "bounds"), [(1, [1, (10 + Z) ** 2]), (400, [(10 - Z) ** 2, 400])])
def test_the_networks_interval_holds_its_forecast(forecast, bounds):
    distribution = NETWORK.stretched(cases_of([1000, 0], [1], [forecast]), 10 + SCORES[None], np.ones((1, 2)))
    assert_equal([distribution.quantile(0.05)[0], distribution.quantile(0.95)[0]], bounds)


def test_a_forecast_outside_the_networks_interval_moves_only_that_bound_and_its_tail():
    distribution = NETWORK.stretched(cases_of([1000, 0], [1], [144]), 10 + SCORES[None], np.ones((1, 2)))
    got, normal = [distribution.quantile(each)[0] for each in (0.75, 0.9, 0.95, 0.99)], NormalDist().inv_cdf
    assert_equal(got, np.square([10 + normal(0.75), 10 + normal(0.9), 12, 12 + normal(0.99) - Z]))


def test_the_network_may_foresee_ten_times_the_record():
    distribution = NETWORK.stretched(cases_of([0, 6], [1], [5]), 10 + SCORES[None], np.ones((1, 2)))
    assert distribution.quantile(0.95)[0] == 60


class SteadyNetwork:
    """Puts the root of the flow around 10, or around 20 with a weather forecast; and notes the steps asked for."""

    horizons = (1, 2)
    spec = spec_of(future=["rain"])

    def __init__(self):
        self.asked = []

    def quantiles(self, record, issues, weather=None):
        self.asked.append((int(issues[0]), int(issues[-1])))
        return np.tile((10 if weather is None else 20) + SCORES, (len(issues), 2, 1))


def last_upper_roots(record, uncertainty=NETWORK, with_weather=False):
    """The roots of the upper bounds from the record's last step, and the steps whose quantiles that took."""
    network, values = SteadyNetwork(), np.full((1, 2), 100.0)
    forecasts = Forecasts.without_weather(np.array([len(record) - 1]), values)
    if with_weather:
        forecasts = replace(forecasts, with_weather=values, weather={"rain": np.ones((1, 2))})
    distribution = uncertainty.distribution(forecasts, TrackRecord(network, record, forecasts))
    return np.sqrt(distribution.quantile(0.95)), network.asked


FLOWS = np.r_[0, np.full(1999, (10 + 2 * Z) ** 2)]


def test_the_network_looks_back_only_as_far_as_a_year_of_errors():
    roots, asked = last_upper_roots(made_record(FLOWS))
    assert_equal(roots, [10 + 2 * Z] * 2)
    assert asked == [(1632, 1999)]


def test_it_looks_twice_as_far_where_gaps_leave_too_few_errors():
    flows = np.where(np.isin(np.arange(2000), [1900]), np.nan, FLOWS)
    assert last_upper_roots(made_record(flows))[1] == [(1632, 1999)]
    flows[1901] = np.nan
    assert last_upper_roots(made_record(flows))[1] == [(1632, 1999), (1265, 1631)]


@pytest.mark.parametrize(("first", "roots"), [(1938, [2, 2]), (1939, [2, 1]), (1940, [1, 1])])
def test_errors_on_the_steps_that_it_was_tuned_on_do_not_count(first, roots):
    record = made_record(FLOWS)
    got, asked = last_upper_roots(record, replace(NETWORK, tuned_until=record.times[first]))
    assert_equal(got, 10 + Z * np.array(roots))
    assert asked == [(first, 1999)]


def test_a_forecast_with_weather_follows_the_errors_at_the_horizons_that_the_archive_reached():
    record = made_record(np.r_[0, np.full(99, (20 + 3 * Z) ** 2)], rain=np.ones(100))
    archive = WeatherForecasts(record.times[:-1], record.times[1:], {"rain": np.ones(99)}, Source("archive.csv", b""))
    assert_equal(last_upper_roots(replace(record, weather=(archive,)), with_weather=True)[0], [20 + 3 * Z, 20 + Z])


@pytest.mark.parametrize("name", ["operation", "pretrained"])
def test_a_released_spec_keeps_its_forecasts_its_90_percent_bounds_and_its_chances_beyond_them(name):
    folder = FIXTURES / "format-2" / name
    spec = load_spec(folder / "config.yaml")[0]
    got, stored = Experiment(spec, load_inputs(spec)).run().tables["forecasts"], pd.read_csv(folder / "forecasts.csv")
    columns = [name for name in stored.loc[:, "forecast":"persistence"] if not name.startswith("chance_")]
    np.testing.assert_allclose(got[columns], stored[columns], rtol=1e-4, atol=1e-4)
    for name, threshold in spec.thresholds.items():
        beyond = (stored["lower90"] > threshold.value) | (stored["upper90"] < threshold.value)
        np.testing.assert_allclose(got[f"chance_{name}"][beyond], stored[f"chance_{name}"][beyond], atol=1e-3)

"""Every kind of uncertainty gives one distribution, whatever the levels, with no heap but a dry river's 0."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hydrorun.forecasting.uncertainty.cases import Cases
from hydrorun.forecasting.uncertainty.distribution import bound_probabilities
from hydrorun.forecasting.uncertainty.error_model import ErrorModel
from hydrorun.forecasting.uncertainty.network import NetworkUncertainty
from hydrorun.spec.operation import Threshold
from tests.forecasting.test_uncertainty import DESIGN
from tests.helpers import tables
from tests.records import river

LEVELS = [0.1, 0.5, 0.75, 0.9, 0.99, 0.999]
KINDS = ["perennial", "dry", "rounded", "below zero", "high level"]


def wild_cases(rng, kind):
    """Three periods of a few cases each. The forecasts have a bias, which changes from one period to the next."""
    count = rng.integers(20, 90)
    values = rng.lognormal(0, rng.uniform(0.1, 2), 3 * count + 1)
    forecasts = values[:-1] * np.repeat(rng.lognormal(0, 1, 3), count)
    if kind == "dry":
        values, forecasts = (each * (rng.random(len(each)) < 0.7) for each in (values, forecasts))
    if kind == "rounded":
        values, forecasts = np.ceil(values), np.ceil(forecasts) + 0.25
    offset = {"below zero": -3, "high level": 1000}.get(kind, 0)
    return [Cases(values + offset, each, forecasts[each] + offset, 1) for each in np.arange(3 * count).reshape(3, -1)]


def conformal(rng, kind):
    shaping, held_out, new = wild_cases(rng, kind)
    model = ErrorModel.fit(shaping, held_out, root=kind != "below zero")
    following = replace(model, intervals=replace(model.intervals, window=60))
    return new, following.distribution(new, earlier=Cases.joined([held_out, new]))


def after_outage(rng, kind):
    shaping, held_out, new = wild_cases(rng, kind)
    own, other = (ErrorModel.fit(shaping, each, kind != "below zero").distribution(new) for each in (shaping, held_out))
    return new, own.no_narrower_than(other)


def network(rng, kind):
    """Its quantiles need not lie around its forecast, nor above 0."""
    *_, new = wild_cases(rng, "perennial" if kind == "below zero" else kind)
    count = len(new.issues)
    spread = rng.lognormal(-2, 1.5, (count, len(DESIGN.probabilities))).cumsum(axis=1)
    quantiles = np.sqrt(new.forecast)[:, None] + spread - spread[:, -1:] * rng.random((count, 1))
    return new, NetworkUncertainty(DESIGN, [0.9]).stretched(new, quantiles, rng.uniform(0.5, 4, (count, 2)))


def chances_below(distribution, values):
    """Each case's chance of being at most its own value."""
    shifted = replace(distribution, quantiles=distribution.quantiles - values[:, None])
    return shifted.chance(Threshold(below=0))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("make", [conformal, after_outage, network])
def test_however_few_and_wild_the_samples_each_bound_has_its_own_chance_on_both_sides(make, kind):
    for seed in range(6):
        cases, distribution = make(np.random.default_rng(seed), kind)
        quantiles, bounds = distribution.quantiles, distribution.columns(LEVELS, {})
        is_dry = (quantiles[:, 1:] == 0) & (kind == "dry")
        assert ((np.diff(quantiles) > 0) | is_dry).all()
        assert quantiles.min() >= 0 or kind == "below zero"
        assert ((bounds["lower90"] <= cases.forecast) & (cases.forecast <= bounds["upper90"])).all()

        for name, probability in bound_probabilities(LEVELS).items():
            flows, hair = bounds[name] != 0, 1e-8 * np.minimum(bounds["upper90"] - bounds["lower90"], abs(bounds[name]))
            for value in (bounds[name] - hair, bounds[name] + hair):
                assert np.abs(chances_below(distribution, value) - probability)[flows].max(initial=0) < 1e-3

        if make is conformal and kind in ("perennial", "dry"):
            record = np.maximum(np.maximum.accumulate(cases.series)[cases.issues], cases.forecast)
            assert (bounds["upper90"] <= 2 * record).all()
            assert (quantiles[:, -1] <= 2.5 * record * (1 + 1e-9)).all()


@pytest.mark.parametrize("keys", [{}, {"future": ["rain"]}], ids=["past only", "with weather"])
def test_a_fit_has_the_same_chances_scores_and_bounds_whatever_other_levels_are_listed(station, keys):
    file = station(river(500))
    one, many = (
        tables(file, lags={"flow": 2, "rain": 1}, horizons=[1], thresholds=[5], intervals=levels, **keys)
        for levels in ([0.5], [0.2, 0.5, 0.9, 0.95])
    )
    pd.testing.assert_frame_equal(one["forecasts"], many["forecasts"][one["forecasts"].columns], check_exact=True)
    assert set(one["intervals"]["CRPS"]) == set(many["intervals"]["CRPS"])

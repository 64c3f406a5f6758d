"""The checks that every registered model passes, with every strategy and every optimizer."""

import numpy as np
import pytest
import safetensors.numpy
import torch

from hydrorun.forecasting.storing import Exported, restore
from hydrorun.models.base import Samples, mean_squared_error
from hydrorun.models.registry import MODELS
from hydrorun.network.design1.inputs import river_inputs
from hydrorun.spec.models import ModelSpec
from tests.helpers import STRATEGIES, fitted, normal, scores
from tests.records import river, series


def stack_trained_for(epochs):
    ffnn, anfis = ({"type": kind, "optimizer": {"epochs": epochs}} for kind in ("ffnn", "anfis"))
    return {"members": [ffnn, "elm"], "combiner": anfis, "folds": 2}


QUICK_MODELS = {
    "elm": {"hidden": 20},
    "stack": stack_trained_for(3),
    "pretrained": {"tune": True},
    "boosting": {"trees": 8},
    "committee": {"networks": 1},
}
QUICK_OPTIMIZERS = {"adam": {"epochs": 3}, "ga": {"population": 6, "generations": 3}}
"""Enough training for the checks that are not about skill."""

SKILLED_MODELS = {
    "stack": stack_trained_for(15),
    "pretrained": {"tune": True},
    "boosting": {"trees": 25, "learning_rate": 0.3},
}
"""Enough for the checks that are, and no more."""

CUT = 220

every_model = pytest.mark.parametrize("kind", MODELS)
every_general_model = pytest.mark.parametrize("kind", [kind for kind in MODELS if kind != "pretrained"])
"""Those that learn any function. The pretrained network knows rivers only: see test_pretrained.py for its skill."""
every_strategy = pytest.mark.parametrize("strategy", STRATEGIES)
every_trainer = pytest.mark.parametrize(
    ("kind", "optimizer"), [(kind, name) for kind in MODELS for name in ModelSpec.family[kind].optimizers or [None]]
)


def quick(kind, optimizer=None):
    """The `model` and `optimizer` of a spec that trains in a moment."""
    optimizer = optimizer or next(iter(ModelSpec.family[kind].optimizers), None)
    settings = optimizer and {"type": optimizer, **QUICK_OPTIMIZERS.get(optimizer, {"epochs": 5})}
    return {"model": {"type": kind, **QUICK_MODELS.get(kind, {})}, "optimizer": settings}


def quickly_trained(kind, train, optimizer=None):
    return fitted(kind, train, quick(kind, optimizer)["optimizer"], **QUICK_MODELS.get(kind, {}))[0]


def skilled(kind, adam):
    """The keys of a spec that learns well. `adam` has the settings for a model that only Adam trains."""
    optimizer = adam if ModelSpec.family[kind].optimizers == ("adam",) else None
    return {"model": {"type": kind, **SKILLED_MODELS.get(kind, {})}, "optimizer": optimizer}


def rows_for(kind, x):
    """The pretrained network reads a river's state, so for it the first columns become a flow and its rain."""
    if kind != "pretrained":
        return x
    flow, rain = np.tile(x[:, :2].abs().numpy(), (4, 1)).T
    return torch.from_numpy(river_inputs(flow, rain, None)[-len(x) :])


@pytest.fixture(scope="module")
def on_two_futures(experiments_on):
    """Experiments on two rivers that are the same up to the step `CUT`."""
    frame = river(260)
    other = frame.copy()
    other.loc[CUT + 1 :, ["flow", "rain"]] *= 7
    return experiments_on(frame), experiments_on(other)


@pytest.fixture(scope="module")
def on_the_logistic_map(experiments_on):
    values = [0.3]
    for _ in range(399):
        values.append(3.9 * values[-1] * (1 - values[-1]))
    return experiments_on(series(values))


@pytest.fixture(scope="module")
def on_a_dry_river_that_floods(experiments_on):
    frame = river(1100)
    frame.loc[frame["date"].dt.month.between(4, 9), ["flow", "rain"]] = 0
    frame.loc[1040:, ["flow", "rain"]] *= 30
    return experiments_on(frame)


def test_every_spec_class_is_registered():
    assert set(MODELS) == set(ModelSpec.family)


@every_model
@every_strategy
def test_repeatable_reloadable_and_blind_to_the_future(on_two_futures, unscored, kind, strategy):
    keys = {"lags": {"flow": 2, "rain": 1}, "horizons": [1, 2, 3], "strategy": strategy, **quick(kind)}
    first, other = (on_a_future(**keys) for on_a_future in on_two_futures)
    cut_time = first.record.times[CUT]
    outcome = first.run()
    forecasts = outcome.tables["forecasts"]

    # A second fit, on another future, repeats every forecast issued by then and every stored number.
    second = other.run()
    past = forecasts["issued"] <= cut_time
    np.testing.assert_array_equal(second.tables["forecasts"]["forecast"][past], forecasts["forecast"][past])
    assert (second.tables["forecasts"]["forecast"] != forecasts["forecast"]).any()
    stored = [
        safetensors.numpy.save({k: np.ascontiguousarray(v) for k, v in o.arrays.items()}) for o in (outcome, second)
    ]
    assert stored[0] == stored[1]

    loaded = restore(Exported(outcome.model, safetensors.numpy.load(stored[0])), torch.device("cpu")).forecaster
    expected = forecasts["forecast"][forecasts["issued"] == cut_time]
    np.testing.assert_allclose(loaded.issue(first.record, np.array([CUT]))[0], expected, rtol=1e-8)


@every_general_model
@every_strategy
def test_learns_the_logistic_map(on_the_logistic_map, kind, strategy):
    if kind in ("lstm", "gru"):  # these need fewer steps, and each costs more
        keys = skilled(kind, adam={"lr": 0.1, "epochs": 20, "batch_size": 64})
    else:
        keys = skilled(kind, adam={"lr": 0.03, "epochs": 40, "batch_size": 32})
    whole = on_the_logistic_map(lags=1, horizons=[1, 2], strategy=strategy, **keys)
    metrics = whole.test_metrics(whole.train())
    if kind == "linear":
        np.testing.assert_allclose(scores(metrics, "NSE"), scores(metrics, "NSE", forecaster="linear"), atol=0.05)
    else:
        assert scores(metrics, "NSE", forecaster="linear").max() < 0.4
        assert scores(metrics, "NSE").min() > 0.85


@every_general_model
def test_learns_a_plane_with_several_outputs_and_continues_it_far_beyond_training(kind):
    slopes, x = normal(3, 2, seed=1), normal(200, 3)
    train = Samples(x, x @ slopes + 0.01 * normal(200, 2, seed=2))
    model, _ = fitted(kind, train, skilled(kind, adam={"epochs": 20})["optimizer"], **SKILLED_MODELS.get(kind, {}))
    fresh = normal(50, 3, seed=3)
    assert mean_squared_error(model.predict, Samples(fresh, fresh @ slopes)) < 0.01
    far = 1000 * fresh
    assert mean_squared_error(model.predict, Samples(far, far @ slopes)) < 0.25 * float((far @ slopes).square().mean())


@every_model
def test_a_row_is_forecast_the_same_in_any_batch(kind):
    x = rows_for(kind, normal(80, 2))
    model = quickly_trained(kind, Samples(x, x[:, :2].prod(dim=1, keepdim=True)))
    rows = torch.tensor([70, 3, 3, 41])
    torch.testing.assert_close(model.predict(x[rows]), model.predict(x)[rows], rtol=1e-9, atol=1e-9)
    torch.testing.assert_close(model.predict(x[5:6]), model.predict(x)[5:6], rtol=1e-9, atol=1e-9)


@every_trainer
@pytest.mark.parametrize("target", ["varies", "is exactly linear", "is constant"])
def test_repeated_and_constant_inputs_give_finite_forecasts(kind, optimizer, target):
    x = normal(60, 1).clamp(min=0)
    y = {"varies": x.square(), "is exactly linear": 2 * x, "is constant": 0 * x}[target]
    rows = rows_for(kind, torch.cat([x, x, 0 * x], dim=1))
    model = quickly_trained(kind, Samples(rows, y), optimizer)
    assert float(model.predict(rows_for(kind, normal(30, 3, seed=1))).abs().max()) < 1000


@every_model
def test_a_river_that_is_dry_for_half_the_year_and_then_floods(on_a_dry_river_that_floods, kind):
    whole = on_a_dry_river_that_floods(lags={"flow": 2, "rain": 1}, **skilled(kind, adam={"epochs": 5}))
    result = whole.run().tables
    test = result["forecasts"].query("phase == 'test'")
    assert len(test) == 330
    assert test["forecast"].between(0, 2 * whole.record.observed["flow"].max()).all()
    assert test.query("persistence == 0")["forecast"].median() < 0.5
    assert scores(result["metrics"], "NSE")[1] > 0.7

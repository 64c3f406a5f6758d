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
from tests.helpers import STRATEGIES, experiment, fitted, normal, scores, tables
from tests.records import river, series

KEYS = {"stack": {"members": ["ffnn", "elm"], "combiner": "anfis", "folds": 2}, "pretrained": {"tune": True}}
"""For the types that need more than their name to learn anything."""
QUICK = {"adam": {"epochs": 3}, "ga": {"population": 6, "generations": 3}}
"""Enough training for the checks that are not about skill."""

every_model = pytest.mark.parametrize("kind", MODELS)
every_general_model = pytest.mark.parametrize("kind", [kind for kind in MODELS if kind != "pretrained"])
"""Those that learn any function. The pretrained network knows rivers only: see test_pretrained.py for its skill."""
every_strategy = pytest.mark.parametrize("strategy", STRATEGIES)
every_trainer = pytest.mark.parametrize(
    ("kind", "optimizer"), [(kind, name) for kind in MODELS for name in ModelSpec.family[kind].optimizers or [None]]
)


def quick(kind, optimizer=None):
    optimizer = optimizer or next(iter(ModelSpec.family[kind].optimizers), None)
    settings = optimizer and {"type": optimizer, **QUICK.get(optimizer, {"epochs": 5})}
    return {"model": {"type": kind, **KEYS.get(kind, {})}, "optimizer": settings}


def trained(kind, train, optimizer=None):
    return fitted(kind, train, optimizer, **KEYS.get(kind, {}))[0]


def rows_for(kind, x):
    """The pretrained network reads a river's state, so for it the first columns become a flow and its rain."""
    if kind != "pretrained":
        return x
    flow, rain = np.tile(x[:, :2].abs().numpy(), (4, 1)).T
    return torch.from_numpy(river_inputs(flow, rain, None)[-len(x) :])


def test_every_spec_class_is_registered():
    assert set(MODELS) == set(ModelSpec.family)


@every_model
@every_strategy
def test_repeatable_reloadable_and_blind_to_the_future(station, kind, strategy):
    frame, cut = river(260), 220
    keys = {"lags": {"flow": 2, "rain": 1}, "horizons": [1, 2, 3], "strategy": strategy, **quick(kind)}
    first = experiment(station(frame), **keys)
    outcome = first.run()
    forecasts = outcome.tables["forecasts"]

    # A second fit, on another future, repeats every forecast issued by then and every stored number.
    frame.loc[cut + 1 :, ["flow", "rain"]] *= 7
    second = experiment(station(frame), **keys).run()
    past = forecasts["issued"] <= frame["date"][cut]
    np.testing.assert_array_equal(second.tables["forecasts"]["forecast"][past], forecasts["forecast"][past])
    assert (second.tables["forecasts"]["forecast"] != forecasts["forecast"]).any()
    stored = [
        safetensors.numpy.save({k: np.ascontiguousarray(v) for k, v in o.arrays.items()}) for o in (outcome, second)
    ]
    assert stored[0] == stored[1]

    loaded = restore(Exported(outcome.model, safetensors.numpy.load(stored[0])), torch.device("cpu")).forecaster
    expected = forecasts["forecast"][forecasts["issued"] == frame["date"][cut]]
    np.testing.assert_allclose(loaded.issue(first.record, np.array([cut]))[0], expected, rtol=1e-8)


@every_general_model
@every_strategy
def test_learns_the_logistic_map(station, kind, strategy):
    values = [0.3]
    for _ in range(399):
        values.append(3.9 * values[-1] * (1 - values[-1]))
    optimizer = {"lr": 0.03, "epochs": 40, "batch_size": 32} if ModelSpec.family[kind].optimizers == ("adam",) else None
    keys = {"model": {"type": kind, **KEYS.get(kind, {})}, "optimizer": optimizer}
    metrics = tables(station(series(values)), lags=1, horizons=[1, 2], strategy=strategy, **keys)["metrics"]
    if kind == "linear":
        np.testing.assert_allclose(scores(metrics, "NSE"), scores(metrics, "NSE", forecaster="linear"), atol=0.05)
    else:
        assert scores(metrics, "NSE", forecaster="linear").max() < 0.4
        assert scores(metrics, "NSE").min() > 0.85


@every_general_model
def test_learns_a_plane_with_several_outputs_and_continues_it_far_beyond_training(kind):
    slopes, x = normal(3, 2, seed=1), normal(200, 3)
    model = trained(kind, Samples(x, x @ slopes + 0.01 * normal(200, 2, seed=2)))
    fresh = normal(50, 3, seed=3)
    assert mean_squared_error(model.predict, Samples(fresh, fresh @ slopes)) < 0.01
    far = 1000 * fresh
    assert mean_squared_error(model.predict, Samples(far, far @ slopes)) < 0.25 * float((far @ slopes).square().mean())


@every_model
def test_a_row_is_forecast_the_same_in_any_batch(kind):
    x = rows_for(kind, normal(80, 2))
    model = trained(kind, Samples(x, x[:, :2].prod(dim=1, keepdim=True)), quick(kind)["optimizer"])
    rows = torch.tensor([70, 3, 3, 41])
    torch.testing.assert_close(model.predict(x[rows]), model.predict(x)[rows], rtol=1e-9, atol=1e-9)
    torch.testing.assert_close(model.predict(x[5:6]), model.predict(x)[5:6], rtol=1e-9, atol=1e-9)


@every_trainer
@pytest.mark.parametrize("target", ["varies", "is exactly linear", "is constant"])
def test_repeated_and_constant_inputs_give_finite_forecasts(kind, optimizer, target):
    x = normal(60, 1).clamp(min=0)
    y = {"varies": x.square(), "is exactly linear": 2 * x, "is constant": 0 * x}[target]
    rows = rows_for(kind, torch.cat([x, x, 0 * x], dim=1))
    model = trained(kind, Samples(rows, y), quick(kind, optimizer)["optimizer"])
    assert float(model.predict(rows_for(kind, normal(30, 3, seed=1))).abs().max()) < 1000


@every_model
def test_a_river_that_is_dry_for_half_the_year_and_then_floods(station, kind):
    frame = river(1100)
    frame.loc[frame["date"].dt.month.between(4, 9), ["flow", "rain"]] = 0
    frame.loc[1040:, ["flow", "rain"]] *= 30
    optimizer = {"epochs": 5} if ModelSpec.family[kind].optimizers == ("adam",) else None
    keys = {"model": {"type": kind, **KEYS.get(kind, {})}, "optimizer": optimizer}
    result = tables(station(frame), lags={"flow": 2, "rain": 1}, **keys)
    test = result["forecasts"].query("phase == 'test'")
    assert len(test) == 330
    assert test["forecast"].between(0, 2 * frame["flow"].max()).all()
    assert test.query("persistence == 0")["forecast"].median() < 0.5
    assert scores(result["metrics"], "NSE")[1] > 0.7


@every_trainer
def test_no_tensor_is_made_on_the_default_device(station, kind, optimizer):
    """On a GPU the default device is the wrong one. Making it `meta` here turns the same slip into an error."""
    path = station(river(200))
    expected = tables(path, **quick(kind, optimizer))["forecasts"]
    with torch.device("meta"):
        assert tables(path, **quick(kind, optimizer))["forecasts"].equals(expected)


@pytest.mark.skipif(not torch.cuda.is_available(), reason="needs a CUDA GPU")
@every_trainer
def test_a_gpu_agrees_with_the_cpu(station, kind, optimizer):
    cpu, gpu = (tables(station(), device=device, **quick(kind, optimizer))["forecasts"] for device in ("cpu", "cuda"))
    np.testing.assert_allclose(gpu["forecast"], cpu["forecast"], rtol=1e-2, atol=1e-2)

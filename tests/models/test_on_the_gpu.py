"""Every model on the pretend GPU, through the real pipeline: trained, scored, stored, loaded and asked to forecast."""

import numpy as np
import pandas as pd
import pytest
import torch

import hydrorun
from hydrorun.evaluation.cross_validation import score_folds
from hydrorun.forecasting.storing import Exported, restore
from hydrorun.models.registry import create_model
from hydrorun.spec.models import Member
from hydrorun.store.model import load_model
from tests.helpers import NO_PLOTS, experiment, tables
from tests.models.test_battery import every_trainer, quick
from tests.models.test_trained_together import jobs
from tests.pretend_gpu import GPU, is_on_gpu, pretend_gpu
from tests.records import archive_of, river

FRAME = river(200)
LAGS = {"flow": 2, "rain": 1}
ADAM = {"type": "adam", "epochs": 2}
HYBRID = {"epochs": 2}
ROUNDING = 1e-7
"""Symmetric products and the GRU are computed in another way on a GPU. All else must be equal to the last bit."""

OTHER_PATHS = {
    "grid": ({"type": "anfis", "partition": "grid", "mfs": [2, 1, 3], "membership": "gbellmf"}, HYBRID),
    "diagonal": ({"type": "anfis", "partition": "diagonal", "membership": "sigmf", "connective": "probor"}, HYBRID),
    "subtractive": ({"type": "anfis", "partition": "subtractive", "membership": "pimf", "connective": "min"}, HYBRID),
    "fcm": ({"type": "anfis", "partition": "fcm", "membership": "dsigmf", "connective": "max"}, HYBRID),
    "ga on trimf": ({"type": "anfis", "membership": "trimf"}, {"type": "ga", "population": 4, "generations": 2}),
    "svr on centres": ({"type": "svr", "exact_samples": 50}, None),
    "linear svr on centres": ({"type": "svr", "exact_samples": 50, "kernel": "linear"}, None),
    "elm without skip links": ({"type": "elm", "skip": False}, None),
    "elm of linear units": ({"type": "elm", "activation": "purelin"}, None),
    "a paired Jacobian": ({"type": "ffnn", "hidden": [32, 2]}, {"type": "lm", "epochs": 2}),
    "a bounded ffnn": ({"type": "ffnn", "activation": "relu", "output_activation": "logsig"}, ADAM),
    "a bounded lstm": ({"type": "lstm", "hidden": [3, 2], "activation": "elu", "output_activation": "tansig"}, ADAM),
    "a bounded elman": ({"type": "elman", "activation": "relu", "output_activation": "logsig"}, ADAM),
    "a committee with emphasis": ({"type": "committee", "networks": 1, "emphasis": 1}, ADAM),
}
"""Models and optimizers that run code which the defaults do not."""


@pytest.fixture(scope="module")
def on_the_river(experiments_on):
    return experiments_on(FRAME)


def assert_weights_are_on_the_gpu(parts):
    for part in parts:
        for trained in [*part.models, *part.weather_models]:
            assert trained.model.weights
            assert [name for name, tensor in trained.model.weights.items() if not is_on_gpu(tensor)] == []
        if part.network:
            assert_weights_are_on_the_gpu([part.network])


def assert_the_gpu_repeats_the_cpu(experiment_with, tolerance, **keys):
    """Train on each device and compare. Then load what the GPU stored onto it again, and forecast from the end."""
    expected = experiment_with(lags=LAGS, **keys).run()
    with pretend_gpu():
        whole = experiment_with(lags=LAGS, device="cuda", **keys)
        part = whole.train()
        outcome = whole.run(part)
        loaded = restore(Exported(outcome.model, outcome.arrays), GPU).forecaster
        issued = loaded.issue(whole.record, np.array([190]))[0]

    assert outcome.facts.device == "cuda:0"
    assert_weights_are_on_the_gpu([part, *loaded.parts])
    forecasts = expected.tables["forecasts"]
    pd.testing.assert_frame_equal(outcome.tables["forecasts"], forecasts, check_exact=tolerance == 0, rtol=tolerance)
    assert outcome.arrays.keys() == expected.arrays.keys()
    assert len(outcome.rules) == len(expected.rules)
    np.testing.assert_allclose(issued, forecasts["forecast"][forecasts["issued"] == FRAME["date"][190]], rtol=ROUNDING)


@every_trainer
def test_each_model_with_each_optimizer(on_the_river, unscored, kind, optimizer):
    takes_another_way = kind in ("anfis", "gru", "stack") or optimizer in ("lm", "bayesian")
    assert_the_gpu_repeats_the_cpu(on_the_river, ROUNDING if takes_another_way else 0, **quick(kind, optimizer))


@pytest.mark.parametrize(("model", "optimizer"), OTHER_PATHS.values(), ids=OTHER_PATHS)
def test_the_paths_that_the_defaults_do_not_take_with_two_outputs(on_the_river, unscored, model, optimizer):
    keys = {"model": model, "optimizer": optimizer, "horizons": [1, 2], "strategy": "mimo"}
    assert_the_gpu_repeats_the_cpu(on_the_river, ROUNDING, **keys)


@pytest.mark.parametrize("kind", ["ffnn", "gru"])
def test_models_side_by_side_with_unequal_samples_that_stop_at_different_epochs(kind):
    optimizer = {"type": "adam", "epochs": 8, "patience": 1, "lr": 0.1, "batch_size": 16, "clip": 1}
    member = Member.parse({"type": kind, "hidden": 3, "optimizer": optimizer})

    def weights_and_epochs(given):
        models = [create_model(member.model, 3, 2) for _ in given]
        histories = models[0].fit_stack(models, given)
        return [model.weights["flat"] for model in models], [len(history.epochs) for history in histories]

    expected, expected_epochs = weights_and_epochs(jobs(member.optimizer))
    on_the_cpu = jobs(member.optimizer)
    with pretend_gpu():
        weights, epochs = weights_and_epochs([job.mapped(lambda x, y: (x.cuda(), y.cuda())) for job in on_the_cpu])
    assert epochs == expected_epochs
    assert len(set(epochs)) > 1
    assert all(map(is_on_gpu, weights))
    assert all(map(torch.equal, weights, expected))


def test_the_folds_of_an_ensemble(station):
    keys = {"model": "ffnn", "optimizer": ADAM, "lags": LAGS, "ensemble": 2}

    def scores_on(device):
        whole = experiment(station(river(300)), cv={"folds": 2}, device=device, **keys)
        return score_folds(whole.spec, whole.record, range(2))

    with pretend_gpu():
        got = scores_on("cuda")
    pd.testing.assert_frame_equal(got, scores_on("cpu"), check_exact=True)


def test_a_blend_with_weather_and_a_refit_is_fitted_stored_and_forecasts_as_on_the_cpu(station, tmp_path):
    frame = river(300)
    spec = {
        "data": station(frame),
        "model": {"type": "committee", "networks": 1, "pretrained": True},
        "optimizer": {"epochs": 1},
        "lags": LAGS,
        "future": {"archive": station(archive_of(frame), "weather.csv")},
        "refit": True,
        **NO_PLOTS,
    }
    expected = hydrorun.fit(spec, tmp_path / "cpu", device="cpu")
    with pretend_gpu():
        run = hydrorun.fit(spec, tmp_path / "gpu", device="cuda")
        loaded = load_model(run, "cuda").forecaster
        outlook = hydrorun.forecast(run, device="cuda")

    assert run.facts.device == "cuda:0"
    assert loaded.refitted[0].network.weather_models
    assert_weights_are_on_the_gpu([*loaded.parts, *loaded.refitted])
    assert (run.folder / "model.safetensors").read_bytes() == (expected.folder / "model.safetensors").read_bytes()
    assert run.forecasts.equals(expected.forecasts)
    assert outlook.table.equals(hydrorun.forecast(expected).table)


def test_the_tuned_network_beyond_its_record_flood(experiments_on):
    frame = FRAME.copy()
    frame.loc[180:183, ["flow", "rain"]] *= 20
    assert_the_gpu_repeats_the_cpu(experiments_on(frame), 0, **quick("pretrained"))


def test_the_network_forecasts_a_station_file_with_its_own_quantiles(station):
    path = station(FRAME)
    with pretend_gpu():
        table = hydrorun.forecast(path, device="cuda").table
    assert table.equals(hydrorun.forecast(path).table)
    assert (table["lower90"] < table["upper90"]).all()


@pytest.mark.skipif(not torch.cuda.is_available(), reason="needs a CUDA GPU")
@every_trainer
def test_a_real_gpu_agrees_with_the_cpu(station, kind, optimizer):
    cpu, gpu = (tables(station(), device=device, **quick(kind, optimizer))["forecasts"] for device in ("cpu", "cuda"))
    np.testing.assert_allclose(gpu["forecast"], cpu["forecast"], rtol=1e-2, atol=1e-2)

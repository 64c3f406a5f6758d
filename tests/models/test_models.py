"""Recurrent networks, the ELM, the scikit-learn comparators, stacks and ensembles, each against an oracle."""

import numpy as np
import pytest
import torch
from sklearn import ensemble, svm

import hydrorun
from hydrorun.models.base import Samples, TrainingJob, mean_squared_error
from hydrorun.models.numerics.cells import GATES, run_builtin, run_stacked
from hydrorun.models.numerics.least_squares import choose_ridge
from hydrorun.models.registry import create_model
from hydrorun.spec.models import Member
from tests.helpers import NO_PLOTS, cli, experiment, fitted, normal, scores, tables

MODULES = {"elman": torch.nn.RNN, "lstm": torch.nn.LSTM, "gru": torch.nn.GRU}


def saddle(rows, seed=0, noise=0.1):
    x = normal(rows, 2, seed=seed)
    return Samples(x, torch.stack([x.prod(dim=1), x[:, 0].abs()], dim=1) + noise * normal(rows, 2, seed=seed + 50))


def run_layer(kind, activation, sequence, weights):
    """A stack of one, in torch.nn's layout."""
    states = run_stacked(kind, activation, sequence.mT[:, None].unbind(), [array[None] for array in weights])
    return torch.cat(states).mT


@pytest.mark.parametrize("kind", MODULES)
def test_cells_are_torchs_with_tanh_alone_and_stacked(kind):
    modules, sequences = [MODULES[kind](3, 4).double() for _ in range(2)], normal(2, 6, 5, 3)
    expected = torch.stack([module(sequence)[0] for module, sequence in zip(modules, sequences, strict=True)])
    torch.testing.assert_close(run_builtin(kind, sequences[0], list(modules[0].parameters())), expected[0])
    weights = [torch.stack(each) for each in zip(*(module.parameters() for module in modules), strict=True)]
    torch.testing.assert_close(
        torch.stack(run_stacked(kind, "tansig", sequences.mT.unbind(1), weights), 1).mT, expected
    )


def test_an_elman_layer_with_relu_is_torchs():
    module, sequence = torch.nn.RNN(3, 4, nonlinearity="relu").double(), normal(6, 5, 3)
    torch.testing.assert_close(run_layer("elman", "relu", sequence, list(module.parameters())), module(sequence)[0])


def test_an_lstm_step_with_another_activation_by_hand():
    zero = torch.zeros((4, 1))
    state = run_layer(
        "lstm", "relu", torch.ones((2, 1, 1)), [torch.tensor([[0.0], [0], [8], [0]]), zero, zero[:, 0], zero[:, 0]]
    )
    assert state.flatten().tolist() == [0.5 * 4, 0.5 * (0.5 * 4 + 4)]


@pytest.mark.parametrize("kind", MODULES)
def test_a_year_of_steps_with_relu_and_large_weights_stays_finite(kind):
    rows = GATES[kind] * 4
    weights = [normal(*shape).abs().float() for shape in ((rows, 2), (rows, 4), (rows,), (rows,))]
    assert run_layer(kind, "relu", normal(366, 3, 2).float(), weights).isfinite().all()


@pytest.mark.parametrize("kind", MODULES)
@pytest.mark.parametrize(("activation", "epochs"), [("tansig", 15), ("relu", 15), ("logsig", 30)])
def test_stacked_layers_remember_the_start_of_the_window(kind, activation, epochs):
    x = normal(256, 4)
    member = Member.parse(
        {
            "type": kind,
            "hidden": [12, 8],
            "activation": activation,
            "skip": False,
            "optimizer": {"lr": 0.05, "betas": [0.8, 0.9], "epochs": epochs, "batch_size": 64},
        }
    )
    model, samples = create_model(member.model, 4, 1), Samples(x, x[:, 3:])
    model.fit(
        TrainingJob(
            samples, None, member.optimizer, torch.Generator().manual_seed(0), layout=[(0, lag) for lag in range(4)]
        )
    )
    assert model.weights["sequence"].flatten().tolist() == [3, 2, 1, 0]
    assert mean_squared_error(model.predict, samples) < 0.1


def test_series_with_other_lags_share_one_sequence(station):
    outcome = experiment(station(), lags={"flow": 2, "rain": [0, 5]}, model="gru", optimizer={"epochs": 1}).run()
    assert outcome.arrays["stage0/model/sequence"].tolist() == [[4, 3], [1, 4], [0, 2]]


@pytest.mark.parametrize("skip", [False, True])
@pytest.mark.parametrize("ridge", [0, 0.01])
def test_an_elm_is_least_squares_on_its_random_layer(skip, ridge):
    (x, y), fresh = saddle(100), normal(10, 2, seed=9)
    model, _ = fitted("elm", Samples(x, y), hidden=12, ridge=ridge, skip=skip)

    def design(rows):
        hidden = np.exp(-((rows @ model.weights["hidden"] + model.weights["bias"]).numpy() ** 2))
        return np.column_stack([hidden, np.ones(len(rows)), *([rows] * skip)])

    penalty = np.sqrt(ridge * 100) * np.eye(12, design(x).shape[1])
    solution = np.linalg.pinv(np.vstack([design(x), penalty])) @ np.vstack([y, np.zeros((12, 2))])
    np.testing.assert_allclose(model.predict(fresh), design(fresh) @ solution, atol=1e-6)


def test_the_chosen_ridge_follows_the_noise():
    x = normal(300, 40)
    clean, noisy = (choose_ridge(lambda rows: rows, x, x[:, :1] + noise * normal(300, 1, seed=1)) for noise in (0, 10))
    assert clean < 1e-6
    assert noisy >= 1


@pytest.mark.parametrize("kernel", ["rbf", "linear"])
@pytest.mark.parametrize(("keys", "tolerance"), [({}, 1e-9), ({"exact_samples": 100}, 0.02)], ids=["exact", "centres"])
def test_svr_from_arrays_is_scikit_learns(kernel, keys, tolerance):
    (x, y), fresh = saddle(150), normal(20, 2, seed=9)
    model, history = fitted("svr", Samples(x, y), kernel=kernel, C=3, skip=False, **keys)
    assert ("approximated" in history.stop) == bool(keys)
    expected = [svm.SVR(kernel=kernel, C=3).fit(x.numpy(), column).predict(fresh.numpy()) for column in y.T.numpy()]
    np.testing.assert_allclose(model.predict(fresh).T, expected, atol=tolerance)


def test_boosting_from_arrays_is_scikit_learns_up_to_the_best_validation_tree():
    (x, y), validation = saddle(300, noise=1), saddle(100, 1, noise=1)
    model, history = fitted(
        "boosting", Samples(x, y), None, validation, input_share=1, learning_rate=0.3, patience=5, skip=False
    )
    for k, part in enumerate(history.parts.values()):
        assert part.kept == np.argmin([epoch.validation for epoch in part.epochs]) + 1 == len(part.epochs) - 5
        forest = ensemble.HistGradientBoostingRegressor(learning_rate=0.3, max_iter=part.kept, max_depth=6)
        expected = forest.fit(x.numpy(), y[:, k].numpy()).predict(validation.inputs.numpy())
        np.testing.assert_allclose(model.predict(validation.inputs)[:, k], expected, atol=1e-9)
    assert len(history.parts) == 2


def test_out_of_fold_forecasts_come_from_fits_without_the_fold_and_its_neighbours():
    (x, y), member = saddle(100), Member.parse("linear")
    stack = create_model(Member.parse({"type": "stack", "members": ["linear"], "folds": 4}).model, 2, 2)
    got = stack.out_of_fold(member, TrainingJob(Samples(x, y), None, None, torch.Generator(), overlap=3))
    design, rest = np.column_stack([x, np.ones(100)]), np.r_[:22, 53:100]
    np.testing.assert_allclose(got[25:50], design[25:50] @ np.linalg.lstsq(design[rest], y.numpy()[rest])[0])


def test_a_stack_does_not_trust_a_member_that_memorises():
    x = normal(200, 3)
    y = x[:, :1] + 0.5 * normal(200, 1, seed=1)
    memoriser = {"type": "svr", "gamma": 1000, "C": 1000, "epsilon": 0, "skip": False}
    stack, history = fitted("stack", Samples(x, y), members=["linear", memoriser])
    assert history.parts["svr"].epochs[0].train < history.parts["linear"].epochs[0].train / 100
    fresh = normal(200, 3, seed=2)
    assert mean_squared_error(stack.predict, Samples(fresh, fresh[:, :1])) < 0.03


def test_a_nested_stack_reports_each_member_and_its_combiners_rules(station):
    inner = {"type": "stack", "members": ["linear", "elm"], "folds": 2}
    model = {
        "type": "stack",
        "members": [inner, {"type": "ffnn", "optimizer": {"type": "gdm", "epochs": 4}}],
        "combiner": "anfis",
    }
    outcome = experiment(station(), model=model).run()
    epochs = outcome.tables["history"]["model"].value_counts()
    assert set(epochs.index) == {
        f"t+1 {name}" for name in ("stack linear", "stack elm", "stack combiner", "ffnn", "combiner")
    }
    assert epochs["t+1 ffnn"] == 4
    assert [curve["name"] for curve in outcome.rules[0]["inputs"]] == ["stack's flow(t+1)", "ffnn's flow(t+1)"]


@pytest.mark.parametrize(
    "keys", [{"strategy": "recursive"}, {"wavelet": {"name": "haar", "mode": "whole-record"}}], ids=str
)
def test_an_ensemble_is_the_mean_of_single_runs_and_reports_their_spread(station, keys):
    path, keys = station(), {"model": "elm", "horizons": [1, 2], "transform": "sqrt", **keys}
    together, alone = tables(path, seed=5, ensemble=3, **keys), [tables(path, seed=seed, **keys) for seed in (5, 6, 7)]
    each = [result["forecasts"]["forecast"] for result in alone]
    np.testing.assert_allclose(together["forecasts"]["forecast"], np.mean(each, axis=0))
    np.testing.assert_allclose(together["forecasts"]["spread"], np.std(each, axis=0, ddof=1))
    members = together["members"].query("phase == 'test' and horizon == 2")
    assert members["seed"].tolist() == [5, 6, 7]
    np.testing.assert_allclose(members["NSE"], [scores(result["metrics"], "NSE")[2] for result in alone])


def test_the_spread_is_printed_and_a_pointless_ensemble_is_pointed_out(station, tmp_path):
    run = hydrorun.fit({"data": station(), "model": "linear", "ensemble": 2, **NO_PLOTS}, tmp_path)
    assert "nothing random" in run.info["notes"][-1]
    result = cli("fit", run.folder / "config.yaml", "--out", tmp_path, "--set", "model.type=elm")
    assert "Spread between the 2 seeds" in result.stdout
    assert "nothing random" not in result.stderr

"""The analytic derivatives against autograd, and the trainers against independent solutions."""

import itertools

import numpy as np
import pytest
import scipy.optimize
import torch
from hypothesis import given
from hypothesis import strategies as st

from hydrorun.core.errors import RunError
from hydrorun.models.base import Samples, mean_squared_error
from hydrorun.models.numerics.activations import ACTIVATIONS
from hydrorun.models.numerics.least_squares import least_squares
from hydrorun.models.numerics.network import Network
from hydrorun.models.numerics.symmetric import add_gram, solve_damped
from hydrorun.models.trainers import jacobian as jacobians
from hydrorun.models.trainers.descent import adaptive_descent, momentum_descent
from hydrorun.models.trainers.levenberg import evidence_penalty, levenberg_marquardt
from hydrorun.models.trainers.linearisation import Linearisation
from hydrorun.spec.models import FFNNSpec
from hydrorun.spec.optimizers import GDASpec, GDMSpec, LMSpec
from tests.helpers import LargestTensor, fitted, normal

ACTIVATION = st.sampled_from(sorted(ACTIVATIONS))


def wave(rows, noise, seed):
    x = normal(rows, 1, seed=seed)
    return Samples(x, torch.sin(2 * x) + noise * normal(rows, 1, seed=seed + 100))


def last(steps, epochs):
    return list(itertools.islice(steps, epochs))[-1][0]


def assert_normal_equations(network, samples):
    weights = 0.7 * normal(network.size, seed=3)
    jacobian = torch.autograd.functional.jacobian(lambda w: network.forward(w, samples.inputs).flatten(), weights)
    residuals = (samples.targets - network.forward(weights, samples.inputs)).flatten()
    fit = Linearisation(network, samples)
    fit.error(weights + 1)
    fit.normal_equations()  # nothing of this may be left in the arrays
    assert fit.error(weights) == pytest.approx(float(residuals @ residuals))
    product, gradient = fit.normal_equations()
    torch.testing.assert_close(product.triu(), (jacobian.T @ jacobian).triu(), rtol=1e-6, atol=1e-7)
    torch.testing.assert_close(gradient, jacobian.T @ residuals, rtol=1e-6, atol=1e-7)
    halves = torch.full_like(samples.targets[:, :1], 0.5)
    torch.testing.assert_close(network.gradient(weights, *samples, halves), -gradient, rtol=1e-6, atol=1e-7)


@given(
    st.lists(st.tuples(st.integers(1, 4), ACTIVATION), max_size=4),
    ACTIVATION,
    st.integers(1, 3),
    st.booleans(),
    st.booleans(),
    st.sampled_from([None, False, True]),
)
def test_normal_equations_match_autograd_for_any_shape(layers, output, outputs, skip, bias, output_bias):
    spec = FFNNSpec(
        hidden=[units for units, _ in layers],
        activation=[name for _, name in layers],
        output_activation=output,
        skip=skip,
        bias=bias,
        output_bias=output_bias,
    )
    assert_normal_equations(Network(spec, 3, outputs), Samples(normal(12, 3), normal(12, outputs, seed=1)))


@pytest.mark.parametrize(("bias", "output_bias", "weights"), [(True, None, 21), (True, False, 20), (False, True, 17)])
def test_the_output_has_a_bias_of_its_own(bias, output_bias, weights):
    assert sum(Network(FFNNSpec(hidden=[4], skip=False, bias=bias, output_bias=output_bias), 3, 1).sizes) == weights


@pytest.mark.parametrize("name", ACTIVATIONS)
def test_every_activation_in_several_chunks(name, monkeypatch):
    monkeypatch.setattr(jacobians, "CHUNK_VALUES", 1)
    monkeypatch.setattr(jacobians, "MIN_CHUNK_ROWS", 7)
    network = Network(FFNNSpec(hidden=[3, 2], activation=name), 2, 2)
    assert_normal_equations(network, Samples(normal(20, 2), normal(20, 2, seed=1)))


@given(st.integers(1, 6), st.integers(1, 5), st.integers(1, 2), st.booleans())
def test_the_product_from_pairs_matches_autograd(units, inputs, outputs, deep):
    with pytest.MonkeyPatch.context() as patch:
        for name in ("_LEAST_PAIRED_UNITS", "_LEAST_PAIRED_WEIGHTS", "CHUNK_VALUES", "MIN_CHUNK_ROWS"):
            patch.setattr(jacobians, name, 1)
        network = Network(FFNNSpec(hidden=[units] + [2] * deep), inputs, outputs)
        samples = Samples(normal(21, inputs), normal(21, outputs, seed=1))
        assert isinstance(Linearisation(network, samples).gram, jacobians.PairedGram)
        assert_normal_equations(network, samples)


def test_forward_is_the_textbook_network():
    network, x = Network(FFNNSpec(hidden=[2], activation="logsig"), 3, 1), normal(5, 3).numpy()
    w = normal(network.size).numpy()
    first, second = w[:8].reshape(2, 4), w[8:]
    hidden = 1 / (1 + np.exp(-(x @ first[:, :3].T + first[:, 3])))
    expected = hidden @ second[:2] + x @ second[2:5] + second[5]
    np.testing.assert_allclose(network.forward(torch.tensor(w), torch.tensor(x))[:, 0], expected)


def test_the_jacobian_is_never_held_whole():
    network, sizes = Network(FFNNSpec(hidden=[20]), 4, 1), []
    for rows in (5_000, 50_000):
        samples = Samples(normal(rows, 4), normal(rows, 1))
        with LargestTensor() as largest:
            fit = Linearisation(network, samples)
            fit.error(normal(network.size))
            fit.normal_equations()
        sizes.append(largest.size / rows)
    assert sizes[1] <= 20 + 4 + 1 < sizes[0] < network.size


@pytest.mark.parametrize("on_cpu", [True, False])
def test_symmetric_products_and_solutions_on_the_cpus_path_and_the_gpus(on_cpu, monkeypatch):
    monkeypatch.setattr(torch.Tensor, "is_cpu", on_cpu)
    rows, right, total = normal(5, 30), normal(5, 2, seed=1), torch.zeros((5, 5), dtype=torch.float64)
    for part in (rows[:, :9], rows[:, 9:20].contiguous(), rows[:, 20:].T.contiguous().T):
        add_gram(total, part)
    whole = rows.numpy() @ rows.numpy().T
    np.testing.assert_allclose(total.triu(), np.triu(whole))
    for side in (right, right[:, 0]):
        np.testing.assert_allclose(solve_damped(total, 0.3, side), np.linalg.solve(whole + 0.3 * np.eye(5), side))
    np.testing.assert_allclose(total.triu(), np.triu(whole))
    assert solve_damped(-total, 0.3, right) is None


def test_tansig_is_tanh():
    z = torch.cat([10 * normal(200), torch.tensor([0, 1e-9, -1e4, 1e4])])
    np.testing.assert_allclose(ACTIVATIONS["tansig"].value(z), np.tanh(z.numpy()), rtol=0, atol=1e-15)


def test_levenberg_marquardt_finds_the_minimum_that_minpack_finds():
    network, x = Network(FFNNSpec(hidden=[2], skip=False), 2, 1), normal(200, 2)
    truth = normal(network.size, seed=5)
    y = network.forward(truth, x) + 0.01 * normal(200, 1, seed=6)
    start = truth + 0.1 * normal(network.size, seed=7)
    ours = last(levenberg_marquardt(network, start, Samples(x, y), LMSpec(min_gradient=0)), 500)
    theirs = scipy.optimize.least_squares(
        lambda w: (network.forward(torch.tensor(w), x) - y).flatten().numpy(), start.numpy(), method="lm", ftol=1e-14
    )
    np.testing.assert_allclose(ours, theirs.x, atol=1e-4)


def test_weight_decay_is_ridge_regression_for_a_network_without_hidden_layers():
    x, y = normal(50, 3), normal(50, 1, seed=1)
    model, _ = fitted("ffnn", Samples(x, y), {"weight_decay": 0.2}, hidden=[], bias=False)
    expected = np.linalg.solve((x.T @ x).numpy() + 0.2 * 50 * np.eye(3), (x.T @ y).numpy())
    np.testing.assert_allclose(model.weights["flat"], expected[:, 0], atol=1e-6)


def test_the_evidence_update_converges_to_the_maximum_of_the_evidence():
    x = normal(40, 8)
    y = x @ (0.3 * normal(8, seed=1)) + normal(40, seed=2)
    penalty = 1.0
    for _ in range(100):
        w = torch.linalg.solve(x.T @ x + penalty * torch.eye(8), x.T @ y)
        penalty = evidence_penalty(x.T @ x, w, float((x @ w - y).square().sum()), 40, penalty)

    def surprise(logs):
        covariance = np.exp(logs[0]) * np.eye(40) + np.exp(logs[1]) * (x @ x.T).numpy()
        return np.linalg.slogdet(covariance)[1] + y.numpy() @ np.linalg.solve(covariance, y.numpy())

    noise, prior = np.exp(scipy.optimize.minimize(surprise, [0, 0]).x)
    assert penalty == pytest.approx(noise / prior, rel=1e-3)


def test_bayesian_regularisation_keeps_a_large_network_from_overfitting():
    train, truth = wave(60, 0.3, 0), wave(500, 0, 1)
    errors = {
        name: mean_squared_error(fitted("ffnn", train, name, hidden=[20])[0].predict, truth)
        for name in ("lm", "bayesian")
    }
    assert errors["bayesian"] < errors["lm"] / 2


def test_gdm_is_torchs_sgd_with_a_damped_rate():
    network, samples = Network(FFNNSpec(hidden=[3]), 1, 1), wave(30, 0, 0)
    weights = normal(network.size).requires_grad_()
    ours = last(momentum_descent(network.forward, weights.detach().clone(), samples, GDMSpec(lr=0.1, momentum=0.8)), 20)
    sgd = torch.optim.SGD([weights], lr=0.1 * 0.2, momentum=0.8)
    for _ in range(20):
        sgd.zero_grad()
        (network.forward(weights, samples.inputs) - samples.targets).square().mean().backward()
        sgd.step()
    torch.testing.assert_close(ours, weights.detach())


def test_gda_undoes_a_bad_step_then_speeds_up():
    one = torch.ones((1, 1), dtype=torch.float64)
    steps = adaptive_descent(lambda w, x: x * w, one[0], Samples(one, 0 * one), GDASpec(lr=1.2))
    weights = [float(w) for w, _ in itertools.islice(steps, 3)]
    assert weights == pytest.approx([1, 1 - 2 * 0.84, (1 - 2 * 0.84) * (1 - 2 * 0.84 * 1.05)])


@pytest.mark.parametrize(
    "optimizer", ["lm", {"type": "bayesian", "epochs": 50}, {"type": "adam", "lr": 0.03}, "gdm", "gda"], ids=str
)
def test_each_optimizer_learns_a_wave(optimizer):
    model, _ = fitted("ffnn", wave(200, 0, 0), optimizer)
    assert mean_squared_error(model.predict, wave(200, 0, 0)) < 0.05  # the best straight line leaves 0.4


def test_early_stopping_keeps_the_best_validation_epoch():
    validation = wave(50, 0.5, 1)
    model, history = fitted("ffnn", wave(40, 0.5, 0), {"patience": 4}, validation, hidden=[15])
    errors = [epoch.validation for epoch in history.epochs]
    assert (history.stop, history.kept, len(errors)) == ("early stopping", np.argmin(errors) + 1, history.kept + 4)
    assert mean_squared_error(model.predict, validation) == pytest.approx(min(errors))
    _, history = fitted("ffnn", wave(40, 0.5, 0), {"patience": None, "epochs": 30}, validation, hidden=[15])
    assert history.kept == len(history.epochs) == 30


@pytest.mark.parametrize("optimizer", [{"type": "gdm", "lr": 1e3, "patience": 2}, {"type": "adam", "lr": 1e300}])
def test_divergence_is_an_error_even_when_early_stopping_would_hide_it(optimizer):
    with pytest.raises(RunError, match=r"diverged.*Lower optimizer\.lr"):
        fitted("ffnn", wave(100, 0, 0), optimizer, wave(50, 0, 1))


@given(st.integers(2, 60), st.sampled_from([0.0, 0.1]))
def test_least_squares_matches_numpy_with_repeated_columns(rows, ridge):
    x, y = normal(rows, 4), normal(rows, 2, seed=1)
    x = torch.cat([x, x[:, :1] + x[:, 1:2], 0 * x[:, :1]], dim=1)
    design = np.vstack([x.numpy(), np.sqrt(ridge * rows) * np.eye(6)])
    expected = np.linalg.lstsq(design, np.vstack([y.numpy(), np.zeros((6, 2))]), rcond=1e-10)[0]
    np.testing.assert_allclose(least_squares(x, y, ridge), expected, atol=1e-8)

"""ANFIS against plain implementations of its formulas, and on the published benchmarks."""

import itertools
import re
from dataclasses import replace

import numpy as np
import pytest
import scipy.integrate
import torch
from hypothesis import given
from hypothesis import strategies as st

import hydrorun
from hydrorun.core.errors import InputError
from hydrorun.models.anfis import system as systems
from hydrorun.models.anfis.memberships import MEMBERSHIPS
from hydrorun.models.anfis.system import FuzzySystem
from hydrorun.models.anfis.trainers import StepLength, hybrid_pass
from hydrorun.models.base import Samples, mean_squared_error
from hydrorun.models.numerics import clustering
from hydrorun.spec.optimizers import HybridSpec
from hydrorun.stations.synthetic import mackey_glass
from tests.helpers import LargestTensor, experiment, fitted, normal, scores
from tests.records import ROOT, river

CONNECTIVES = {"prod": np.prod, "min": np.min, "max": np.max, "probor": lambda g, axis: 1 - np.prod(1 - g, axis)}
PARTITIONS = ["grid", "diagonal", "subtractive", "fcm"]


def smooth_step(x, a, b):
    return np.select(
        [x <= a, x <= (a + b) / 2, x <= b], [0, 2 * ((x - a) / (b - a)) ** 2, 1 - 2 * ((x - b) / (b - a)) ** 2], 1
    )


def sigmoid(x, a, c):
    return 1 / (1 + np.exp(-a * (x - c)))


FORMULAS = {
    "gaussmf": lambda x, s, c: np.exp(-((x - c) ** 2) / (2 * s**2)),
    "gbellmf": lambda x, a, b, c: 1 / (1 + np.abs((x - c) / a) ** (2 * b)),
    "trimf": lambda x, *corners: np.interp(x, corners, [0, 1, 0]),
    "trapmf": lambda x, *corners: np.interp(x, corners, [0, 1, 1, 0]),
    "pimf": lambda x, a, b, c, d: smooth_step(x, a, b) * (1 - smooth_step(x, c, d)),
    "dsigmf": lambda x, a1, c1, a2, c2: np.abs(sigmoid(x, a1, c1) - sigmoid(x, a2, c2)),
    "sigmf": sigmoid,
}


def uniform(*shape, seed=0):
    return torch.tensor(np.random.default_rng(seed).random(shape))


def system_of(name, connective, seed=0):
    premises = torch.stack(
        MEMBERSHIPS[name].initial(uniform(2, 3, seed=seed), 0.6 + uniform(2, 3, seed=seed + 1)), dim=-1
    )
    rules = torch.tensor(list(itertools.product(range(3), range(3))))
    return FuzzySystem(MEMBERSHIPS[name], connective, rules, *torch.tensor([[0.0, 0], [1, 1]]).double()), premises


def surface(rows, seed=0):
    x = 2 * uniform(rows, 2, seed=seed) - 1
    return Samples(x, torch.sin(3 * x[:, :1]) * x[:, 1:] + x[:, :1].square())


@pytest.mark.parametrize("name", FORMULAS)
def test_membership_functions_follow_their_formulas(name):
    x = torch.linspace(-1, 2, 301, dtype=torch.float64)
    parameters = torch.stack(MEMBERSHIPS[name].initial(*torch.tensor([0.6, 0.25]).double()))
    grades = MEMBERSHIPS[name].log_grade(x, parameters).exp()
    np.testing.assert_allclose(grades, FORMULAS[name](x.numpy(), *parameters.numpy()), atol=1e-12)
    assert float(grades[135]) == pytest.approx(0.5, abs=0.01)


@given(st.sampled_from(sorted(FORMULAS)), st.sampled_from(sorted(CONNECTIVES)), st.integers(0, 999))
def test_inference_is_takagi_sugeno(name, connective, seed):
    system, premises = system_of(name, connective, seed)
    x, consequents = uniform(20, 2, seed=seed), normal(27, 2)
    grades = [
        [FORMULAS[name](x[:, i].numpy(), *premises[i, j].numpy()) for i, j in enumerate(rule)] for rule in system.rules
    ]
    fired = CONNECTIVES[connective](np.array(grades), axis=1)
    each = np.column_stack([x, np.ones(20)]) @ consequents.view(9, 3, 2).numpy()
    expected = (fired[:, :, None] * each).sum(axis=0) / fired.sum(axis=0)[:, None]
    np.testing.assert_allclose(system.outputs(premises, consequents, x), expected, atol=1e-9)
    np.testing.assert_allclose(system.design(premises, x).T @ consequents, expected, atol=1e-9)


def test_a_batch_of_premises_is_solved_as_each_would_be_by_numpy():
    system, first = system_of("gbellmf", "prod")
    batch, samples = torch.stack([first, system_of("gbellmf", "prod", 5)[1]]), surface(700)
    for premises, consequents, objective in zip(
        batch, *system.solve(batch, system.chunks(samples, len(batch)), 1e-4), strict=True
    ):
        design = np.vstack([system.design(premises, samples.inputs).T, np.sqrt(1e-4 * 700) * np.eye(27)])
        expected, residual, *_ = np.linalg.lstsq(design, np.vstack([samples.targets, np.zeros((27, 1))]))
        np.testing.assert_allclose(consequents, expected, atol=1e-8)
        assert float(objective) == pytest.approx(residual[0] / 700)


@given(
    st.sampled_from(["gaussmf", "trimf"]), st.sampled_from(["prod", "min"]), st.sampled_from([2, 9]), st.integers(0, 99)
)
def test_the_gas_quick_objectives_are_those_of_solving(name, connective, rules, seed):
    system = system_of(name, connective)[0]
    system = replace(system, rules=system.rules[-rules:])
    batch = torch.stack([system_of(name, connective, seed + i)[1] for i in range(3)])
    chunks = system.chunks(Samples(uniform(300, 2), normal(300, 2)), 10**6)
    torch.testing.assert_close(system.objectives(batch, chunks, 1e-6), system.solve(batch, chunks, 1e-6)[1])


@pytest.mark.parametrize("name", FORMULAS)
@pytest.mark.parametrize("connective", ["prod", "min"])
def test_a_hybrid_pass_has_autograds_gradient(name, connective, monkeypatch):
    monkeypatch.setattr(systems, "CHUNK_VALUES", 1)
    system, premises = system_of(name, connective)
    x, y = uniform(600, 2), normal(600, 2)
    if MEMBERSHIPS[name].back:  # negative parameters, a set that is too narrow, and a sample on a centre
        premises[0, 0, :-1] *= -1
        premises[1, 0, 0], x[0, 0] = 1e-5, premises[0, 1, -1]
    consequents, _, squares, gradient = hybrid_pass(system, premises, system.chunks(Samples(x, y)), 1e-4)
    error = (system.outputs(premises.requires_grad_(), consequents, x) - y).square().sum()
    assert squares == pytest.approx(error.item())
    torch.testing.assert_close(2 * gradient, torch.autograd.grad(error, premises)[0])


@pytest.mark.parametrize("name", ["trimf", "trapmf", "pimf", "gaussmf"])
@pytest.mark.parametrize("connective", CONNECTIVES)
def test_where_no_rule_fires_the_strengths_still_add_up(name, connective):
    system, premises = system_of(name, connective)
    strengths = system.strengths(premises.requires_grad_(), torch.tensor([[1e6, -1e6], [0.5, 50]]).double())
    np.testing.assert_allclose(strengths.detach().sum(dim=0), 1)
    assert torch.autograd.grad(strengths[0].sum(), premises)[0].isfinite().all()


@pytest.mark.parametrize(("name", "connective", "partition"), [
    *((name, "prod", partition) for name in FORMULAS for partition in PARTITIONS),
    *(("gaussmf", connective, "grid") for connective in CONNECTIVES),
])  # fmt: skip
def test_every_kind_of_system_improves_with_training_and_beats_a_plane(name, connective, partition):
    keys = {
        "membership": name,
        "connective": connective,
        "partition": partition,
        "mfs": 3,
        "clusters": 5,
        "ridge": 1e-6,
    }
    model, history = fitted("anfis", surface(200), {"epochs": 30}, **keys)
    assert history.epochs[-1].train < history.epochs[0].train
    assert history.epochs[-1].train == pytest.approx(mean_squared_error(model.predict, surface(200)))
    plane = mean_squared_error(fitted("linear", surface(200))[0].predict, surface(200, 1))
    assert mean_squared_error(model.predict, surface(200, 1)) < plane / 2


def test_the_ga_never_loses_its_best_and_improves_on_the_start():
    _, untrained = fitted("anfis", surface(200), {"epochs": 1}, ridge=0)
    _, history = fitted("anfis", surface(200), {"type": "ga", "generations": 25}, ridge=0)
    errors = [epoch.train for epoch in history.epochs]
    assert (np.diff(errors) <= 1e-9).all()
    assert errors[-1] < errors[0] <= untrained.epochs[0].train
    assert errors[-1] < untrained.epochs[0].train / 2


@pytest.mark.parametrize(
    ("errors", "factor"), [([5, 4, 3, 2, 1], 1.1), ([1, 2, 1, 2, 1], 0.9), ([5, 4, 3, 4, 1], 1), ([2, 1], 1)]
)
def test_jangs_step_rule(errors, factor):
    rule = StepLength(HybridSpec(step=1))
    assert [rule.after(error) for error in errors][-1] == factor


@pytest.mark.parametrize(("every", "epochs"), [(1, list(range(5, 14))), (4, [5, 9, 13])])
def test_the_step_grows_at_each_fall_or_at_every_fourth(every, epochs):
    rule = StepLength(HybridSpec(step_every=every))
    lengths = [rule.after(-epoch) for epoch in range(13)]
    assert (np.flatnonzero(np.diff(lengths)) + 2).tolist() == epochs


def test_momentum_shortens_the_first_step_by_its_share():
    start, plain, heavy = (
        fitted("anfis", surface(200), {"epochs": epochs, "momentum": momentum})[0].weights["premises"]
        for epochs, momentum in ((1, 0), (2, 0), (2, 0.75))
    )
    assert float((plain - start).norm()) == pytest.approx(0.01)
    torch.testing.assert_close(heavy - start, (plain - start) / 4)


def blobs(rows):
    centres = torch.tensor([[0.1, 0.1], [0.5, 0.9], [0.9, 0.3]]).double()
    return centres, centres[torch.arange(rows) % 3] + 0.03 * normal(rows, 2)


def test_both_clusterings_find_planted_groups():
    centres, points = blobs(300)
    means, deviations = clustering.fuzzy_c_means(points, 3, torch.Generator().manual_seed(0))
    for found in (means, clustering.subtractive(points, 0.3, 1.25, 99)):
        np.testing.assert_allclose(found[found[:, 0].argsort()], centres, atol=0.02)
    np.testing.assert_allclose(deviations, 0.03, atol=0.006)


@given(st.integers(0, 999), st.sampled_from([0.2, 0.5]), st.sampled_from([1.25, 1.5]))
def test_subtractive_clustering_matches_a_plain_loop(seed, radius, squash):
    points = uniform(60, 2, seed=seed).numpy()
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    potential = np.exp(-4 * (distances / radius) ** 2).sum(axis=1)
    first, centres = potential.max(), []
    while potential.max() >= 0.15 * first:
        i = potential.argmax()
        if potential[i] > 0.5 * first or distances[i, centres].min() / radius + potential[i] / first >= 1:
            centres.append(i)
            potential = potential - potential[i] * np.exp(-4 * (distances[i] / (squash * radius)) ** 2)
        else:
            potential[i] = 0
    np.testing.assert_array_equal(clustering.subtractive(torch.tensor(points), radius, squash, 99), points[centres])


def test_clustering_many_samples_holds_no_matrix_of_all_pairs():
    centres, points = blobs(20_000)
    with LargestTensor() as largest:
        found = clustering.subtractive(points, 0.3, 1.25, 99)
    np.testing.assert_allclose(found[found[:, 0].argsort()], centres, atol=0.02)
    assert largest.size < 2_000_000


def test_a_million_rules_are_refused_with_their_count_before_any_tensor_is_made(station):
    with LargestTensor() as largest, pytest.raises(InputError, match=r"1,048,576 rules.*Cluster the samples"):
        experiment(station(), lags=20, model={"type": "anfis", "partition": "grid"})
    assert largest.size == 0


@pytest.mark.parametrize(
    ("keys", "lags", "partition", "rules"),
    [({}, 5, "grid", 32), ({}, 6, "fcm", 4), ({"mfs": [2, 1, 3]}, 3, "grid", 6), ({"clusters": 3}, 2, "fcm", 3),
     ({"partition": "diagonal", "mfs": 3}, 12, "diagonal", 3)],
)  # fmt: skip
def test_the_rule_base_follows_the_keys_and_the_inputs(station, keys, lags, partition, rules):
    outcome = experiment(station(), lags=lags, model={"type": "anfis", **keys}, optimizer={"epochs": 1}).run()
    assert (outcome.spec.model.partition, len(outcome.rules[0]["rules"])) == (partition, rules)


@pytest.mark.parametrize("transform", ["none", "sqrt", "change"])
def test_the_rules_in_words_give_the_models_forecasts(station, transform):
    """Read as a person would: grades from the curves, and the formulas evaluated in the record's units."""
    frame = river(400).assign(flow=lambda f: f["flow"] ** 1.5)
    keys = {"lags": {"flow": 1, "rain": 1}, "transform": transform, "model": {"type": "anfis", "ridge": 1e-4}}
    outcome = experiment(station(frame), {"units": {"flow": "m3/s"}}, optimizer={"epochs": 5}, **keys).run()
    (base,), train = outcome.rules, outcome.tables["forecasts"].query("phase == 'train'")
    flow, rain = (frame.set_index("date")[name][train["issued"]].to_numpy() for name in ("flow", "rain"))
    symbols = {"flow(t)": flow, "√flow(t)": np.sqrt(flow), "rain(t)": rain}
    curves = {curve["name"]: curve for curve in base["inputs"]}
    weights, values = [], []
    for rule in base["rules"]:
        conditions = [re.match(r"(\S+) is (\w+) \(near", text).groups() for text in rule["if"]]
        weights.append(
            np.prod([np.interp(symbols[n], curves[n]["values"], curves[n]["sets"][w]) for n, w in conditions], 0)
        )
        constant, *terms = rule["then"][0].split(" = ")[1].replace("− ", "+ -").replace("−", "-").split(" + ")
        values.append(
            float(constant) + sum(float(term.split(" × ")[0]) * symbols[term.split(" × ")[1]] for term in terms)
        )
    output = np.average(values, axis=0, weights=weights)
    forecasts = {"none": output, "sqrt": output**2, "change": flow + output}[transform]
    np.testing.assert_allclose(forecasts, train["forecast"], rtol=0.01)
    assert "m³/s)" in base["rules"][0]["if"][0]
    low, high = (np.array(curves["flow(t)"]["sets"][word]) for word in ("low", "high"))
    assert low.argmax() < high.argmax()


def test_recurrent_rules_name_the_forecasts_that_are_fed_back(station):
    outcome = experiment(
        station(), lags=2, model="anfis", optimizer={"epochs": 1}, horizons=2, strategy="recurrent"
    ).run()
    assert [curve["name"] for curve in outcome.rules[1]["inputs"]] == ["flow(t+1)", "flow(t)"]


def test_mackey_glass_against_the_method_of_steps():
    def past(t):
        return 0.0

    expected = [1.2]
    for start in range(0, 102, 17):
        past = scipy.integrate.solve_ivp(
            lambda t, x, past=past: 0.2 * past(t - 17) / (1 + past(t - 17) ** 10) - 0.1 * x,
            (start, start + 17), expected[-1:], rtol=1e-11, atol=1e-12, dense_output=True,
        ).sol  # fmt: skip
        expected += past(np.arange(start + 1, start + 18))[0].tolist()
    np.testing.assert_allclose(mackey_glass(103), expected, atol=1e-6)
    np.testing.assert_allclose(mackey_glass(18), 1.2 * np.exp(-0.1 * np.arange(18)))


def test_jangs_case(tmp_path):
    config, no_plots = ROOT / "configs" / "mackey-glass-jang.yaml", {"plots.formats": []}
    run = hydrorun.fit(config, tmp_path, overrides=no_plots)
    untrained = hydrorun.fit(config, tmp_path, overrides=no_plots | {"optimizer.epochs": 1})
    assert scores(run.metrics, "n")[6] == 500
    assert scores(run.metrics, "RMSE")[6] <= 0.002 < scores(untrained.metrics, "RMSE")[6]
    assert hydrorun.fit(run.folder / "config.yaml", tmp_path).forecasts.equals(run.forecasts)


def test_zhous_case(tmp_path):
    run = hydrorun.fit(ROOT / "configs" / "mackey-glass-zhou.yaml", tmp_path, overrides={"plots.formats": []})
    assert (scores(run.metrics, "RMSE")[:7] <= [0.0021, 0.0042, 0.0045, 0.0055, 0.0127, 0.0199, 0.0261]).all()


def test_a_key_that_the_partition_does_not_use_is_pointed_out(station):
    assert (
        "partition: fcm does not use mfs."
        in experiment(station(), model={"type": "anfis", "partition": "fcm", "mfs": 3}).notes
    )

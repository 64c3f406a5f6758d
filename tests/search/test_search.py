"""A search inside one fit."""

import functools

import numpy as np
import pandas as pd
import pytest

import hydrorun
from hydrorun.core import cache
from hydrorun.features.decompositions import blocks
from hydrorun.forecasting.training import TrainingTask
from hydrorun.scoring.metrics import OBJECTIVES
from hydrorun.search.candidates import candidate
from hydrorun.search.methods import METHODS
from hydrorun.search.runner import TrialRunner
from hydrorun.search.space import Gene, genes_of
from hydrorun.search.tuning import Tuner
from hydrorun.spec import search as search_spec
from hydrorun.spec.loading import load_spec
from hydrorun.spec.search import Range, SearchSpec
from hydrorun.stations.loading import load_record
from tests.helpers import NO_PLOTS, STRATEGIES, assert_model_gives_stored_forecasts, cli, scores
from tests.pages import skip_pages
from tests.records import river
from tests.search.helpers import SMALL_ELM, comparable, spec_and_record, tuned

SPACE = {"lags.flow": {"low": 1, "high": 6}, "wavelet.name": ["none", "haar", "db2"], "seed": {"low": 0, "high": 99}}


@pytest.fixture
def fit(station, tmp_path):
    def fit(frame=None, **keys):
        spec = {"data": station(frame), "model": SMALL_ELM, "lags": {"flow": 2, "rain": 1}}
        return hydrorun.fit(spec | NO_PLOTS | keys, tmp_path / "runs", jobs=1)

    return fit


def search(**keys):
    return {"population": 5, "generations": 2, "space": SPACE, **keys}


@pytest.mark.usefixtures("no_pages")
def test_an_optional_lag_is_left_out_by_some_candidates(fit):
    space = {"lags.flow.1": {"low": 3, "high": 5}}
    run = fit(lags={"flow": [0, 1]}, search=search(method="random", population=12, space=space, optional="lags.flow.1"))
    assert set(run.trials["lags.flow.1"].astype(str)) == {"none", "3", "4", "5"}
    assert set(run.trials["status"]) == {"ok"}
    with pytest.raises(hydrorun.InputError, match="seed is no lag of the space"):
        fit(search=search(optional="seed"))


def test_a_screen_judges_all_briefly_and_the_winner_has_its_whole_score(fit):
    keys = {"model": "ffnn", "optimizer": {"epochs": 12}, "cv": 4}
    run = fit(search=search(prune="screen", population=3, generations=3), **keys)
    screened, full = (run.trials[run.trials["step"] == step] for step in ("screen", "search"))
    assert set(screened["folds"]) == {2}
    assert set(full["seed"]) == set(screened.nsmallest(3, "score")["seed"])
    assert run.config["optimizer"]["epochs"] == run.specs[0]["optimizer"]["epochs"] == 12
    own = run.folds.query("forecaster == 'model'")["RMSE"].mean()
    assert own == pytest.approx(run.info["winners"][0]["score"]) == pytest.approx(full["score"].min())


def test_safe_pruning_breeds_the_candidates_that_whole_scores_would_and_a_race_does_not(station):
    whole, safe, race = (
        tuned(station(), search=search(prune=rule, generations=5), cv=6)[1] for rule in (False, "safe", "race")
    )
    assert safe[list(SPACE)].equals(whole[list(SPACE)])
    assert safe["folds"].sum() < whole["folds"].sum()
    assert not race[list(SPACE)].equals(whole[list(SPACE)])


def test_the_table_of_trials_is_offered_after_each_new_candidate(station):
    shown = []
    runner = TrialRunner(show=lambda rows: shown.append(len(rows())))
    Tuner(*spec_and_record(station(), search=search(population=8, space={"seed": [1, 2, 3]})), runner).run()
    assert shown == [1, 2, 3]


def test_every_metric_can_be_an_objective():
    assert set(search_spec.OBJECTIVES) == set(OBJECTIVES)


@pytest.mark.parametrize("method", ["ga", "pso"])
def test_ga_and_pso_beat_random_search_on_a_known_optimum(method):
    space = {
        "a": Range(low=1, high=30),
        "b": Range(low=1, high=30),
        "c": Range(low=-5.0, high=5.0),
        "d": Range(low=1e-5, high=1.0, log=True),
        "e": ["w", "x", "y", "z"],
        "f": Range(low=0.0, high=1.0),
    }
    genes, spec = [Gene(*item) for item in space.items()], SearchSpec(space={"seed": [0]})

    def loss(row):
        a, b, c, d, e, f = (gene.value(at) for gene, at in zip(genes, row, strict=True))
        return abs(a - 7) / 5 + abs(b - 22) / 5 + abs(c - 1.5) + abs(np.log10(d) + 3) + (e != "y") + 5 * abs(f - 0.8)

    def best(name, seed):
        proposals, found = METHODS[name](genes, spec, np.random.default_rng(seed)), []
        rows = next(proposals)
        for _ in range(spec.generations):
            found += [loss(row) for row in rows]
            rows = proposals.send(np.array(found[-len(rows) :]))
        assert len(found) == 300
        return min(found)

    ours, random = (np.array([best(name, seed) for seed in range(20)]) for name in (method, "random"))
    assert (ours < random).sum() >= 17
    assert np.median(ours) < np.median(random) / 3


def test_genes_cover_their_ranges_evenly():
    positions = np.linspace(0, 1, 4001)
    whole = pd.Series([Gene("", Range(low=2, high=5)).value(at) for at in positions]).value_counts(normalize=True)
    assert whole.round(2).to_dict() == dict.fromkeys([2, 3, 4, 5], 0.25)
    assert [Gene("", Range(low="1e-4", high=1, log=True)).value(at) for at in (0, 0.5, 1)] == [1e-4, 0.01, 1]


@pytest.fixture
def build(station):
    def build(params, **keys):
        spec, _ = load_spec({"data": station(), "model": "ffnn", "lags": {"FLOW": 3, "rain": 1}, **keys})
        record = load_record(spec.data)
        return candidate(spec, params, record) if params else [gene.key for gene in genes_of(spec, record)]

    return build


def test_stars_stand_for_each_layer_and_each_part(build):
    space = {"model.layers": [1, 2], "model.hidden.*": [3], "wavelet.level": [1, 2], "lags.flow.*": [1]}
    assert build(None, wavelet="haar", search={"space": space}) == [
        *("model.layers", "model.hidden.0", "model.hidden.1", "wavelet.level"),
        *("lags.flow.D1", "lags.flow.D2", "lags.flow.A"),
    ]


def test_genes_that_a_candidate_has_no_use_for_are_passed_over(build):
    layers = {"model.hidden.0": 5, "model.hidden.1": 6, "model.activation.1": "relu"}
    assert [build(layers | {"model.layers": n}).model.hidden for n in (1, 3)] == [[5], [5, 6, 6]]
    assert build(layers).model.activations == ["tansig", "relu"]
    parts = {"lags.flow.D1": 1, "lags.flow.D2": 2, "lags.flow.A": 4}
    assert build(parts | {"wavelet.name": "db2", "wavelet.level": 1}).lags["flow"] == {"*": 3, "D1": 1, "A": 4}
    assert build(parts | {"wavelet.name": "none", "wavelet.level": 1}).lags == {"flow": 4, "rain": 1}
    mixed = {"model.membership": "trimf", "model.hidden.0": 5, "optimizer.lr": 0.5}
    gru, anfis, linear = (build(mixed | {"model.type": kind}) for kind in ("gru", "anfis", "linear"))
    assert (gru.model.hidden, gru.optimizer.lr, gru.optimizer.clip) == ([5], 0.5, 1)
    assert (anfis.model.membership, anfis.optimizer.type, linear.optimizer) == ("trimf", "hybrid", None)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("cv", [None, {"folds": 3}], ids=str)
def test_each_model_has_a_winner_that_refits_to_its_score(fit, tmp_path, monkeypatch, strategy, cv):
    if cv and strategy != "miso":  # each strategy's page is made without folds, and one with them
        skip_pages(monkeypatch)
    run = fit(river().drop(index=[150, 380]), search=search(), cv=cv, horizons=[1, 2, 4], strategy=strategy)
    best = run.trials.groupby("model", sort=False)["score"].min()
    assert len(best) == len(run.specs) == {"mimo": 1, "recursive": 1, "mismo": 2}.get(strategy, 3)
    refitted = scores(run.folds, "RMSE", "cv") if cv else scores(run.metrics, "RMSE", "validation")
    np.testing.assert_allclose([refitted[spec["horizons"]].mean() for spec in run.specs], best, rtol=1e-9)
    assert run.trials.query("status == 'ok'").groupby("model")["n"].nunique().max() == 1
    assert_model_gives_stored_forecasts(run)
    skip_pages(monkeypatch)
    assert hydrorun.fit(run.folder / "winner.yaml", tmp_path, jobs=1).forecasts.equals(run.forecasts)


@pytest.mark.parametrize(
    "keys",
    [
        {"search": search(method="pso")},
        {"search": search(generations=3), "cv": {"folds": 4}, "transform": "log"},
        {"search": search(prune="screen"), "cv": {"folds": 4}},
        {"search": search(objective="kge"), "wavelet": {"name": "db2", "mode": "whole-record"}},
        {"select": {"method": "ga", "population": 4, "generations": 2}, "lags": "auto", "ssa": {"window": 3}},
    ],
    ids=["pso", "cv", "screen", "whole-record", "select"],
)
def test_scrambling_the_test_period_changes_no_score_and_no_winner(fit, monkeypatch, keys):
    frame = river()
    scrambled = frame.copy()
    scrambled.loc[420:, ["flow", "rain"]] = np.random.default_rng(0).permutation(frame[["flow", "rain"]][420:]) * 9
    first = fit(frame, **keys)
    skip_pages(monkeypatch)
    second = fit(scrambled, **keys)
    pd.testing.assert_frame_equal(comparable(first.trials), comparable(second.trials), check_exact=True)
    assert first.specs == second.specs
    assert not first.metrics.equals(second.metrics)


@pytest.mark.usefixtures("no_pages")
def test_the_runs_config_repeats_the_search(fit, tmp_path):
    space = {
        "model.type": ["linear", "ffnn", "anfis"],
        "model.mfs": [2, 3],
        "data.fill": [0, 2],
        "strategy": ["miso", "mimo"],
    }
    keys = {"model": "ffnn", "optimizer": {"epochs": 5}, "horizons": [1, 2]}
    run = fit(river().drop(index=400), search=search(space=space, method="random"), **keys)
    again = hydrorun.fit(run.folder / "config.yaml", tmp_path, jobs=1)
    pd.testing.assert_frame_equal(comparable(run.trials), comparable(again.trials))
    assert again.forecasts.equals(run.forecasts)
    assert set(run.trials["status"]) == {"ok"}


def test_an_objective_that_is_better_when_higher(fit):
    run = fit(search=search(objective="NSE"))
    assert scores(run.metrics, "NSE", "validation")[1] == pytest.approx(run.trials["score"].max())


def test_the_validation_share_can_be_searched_under_cv(fit):
    run = fit(model="ffnn", cv={"folds": 2}, search=search(space={"split.validation": [0.1, 0.4]}))
    assert run.trials["score"].nunique() == len(run.trials) == 2


def test_no_candidate_and_no_decomposition_is_computed_twice(fit, monkeypatch):
    fits, filters = [], []
    monkeypatch.setattr(TrainingTask, "job", lambda *a, real=TrainingTask.job: fits.append(1) or real(*a))
    monkeypatch.setattr(blocks, "filtered", lambda *a, real=blocks.filtered: filters.append(1) or real(*a))
    cache.forget()
    run = fit(lags=1, wavelet={"name": "db2", "level": 2}, search=search(generations=6, space={"lags.flow": [1, 2, 3]}))
    assert len(run.trials) == 3
    assert len(fits) == 3 + 2  # then the winner, and the linear baseline
    assert len(filters) == 3 + 3 + 1  # three parts without the test period, three with it, and the plot


@pytest.fixture(scope="module")
def search_for_a_ridge(tmp_path_factory):
    """Gives the winner and the trials of a search that prunes by some rule. Each rule is run once."""
    path = tmp_path_factory.mktemp("ridge") / "river.csv"
    river().to_csv(path, index=False)
    space = {"model.ridge": {"low": 1e-4, "high": 100, "log": True}}
    settings = search(method="random", population=6, generations=3, space=space)
    return functools.cache(lambda rule: tuned(path, model="linear", cv=6, search=settings | {"prune": rule}))


@pytest.mark.parametrize(("rule", "reason"), [("race", "leader"), ("median", "median"), (True, "median")])
def test_hopeless_candidates_are_dropped_early_unless_that_is_turned_off(search_for_a_ridge, rule, reason):
    winner, trials = search_for_a_ridge(rule)
    whole_winner, whole_trials = search_for_a_ridge(False)
    dropped = trials["status"] == "pruned"
    assert dropped.any()
    assert (trials["folds"][dropped] < 6).all()
    assert trials["reason"][dropped].str.contains(reason).all()
    assert set(whole_trials["status"]) == {"ok"}
    assert winner.model == whole_winner.model


def test_bad_trials_are_recorded_and_the_rest_go_on(fit):
    space = {"optimizer.lr": [0.1, 1e4], "wavelet.level": [1, 12]}
    run = fit(
        model="ffnn",
        optimizer={"type": "gdm", "epochs": 20},
        wavelet="haar",
        search=search(population=30, generations=1, space=space),
    )
    reasons = run.trials.groupby("status")["reason"].first()
    assert set(reasons.index) == {"ok", "failed", "invalid"}
    assert "diverged" in reasons["failed"]
    assert "too deep" in reasons["invalid"]


@pytest.mark.parametrize(
    ("text", "code", "expected"),
    [
        ("search: {space: {optimizer.lr: [1000, 2000]}}\noptimizer: gdm", 1, "All 2 trials for t+1 failed"),
        ("search: {space: {model.hiden: [1, 2]}}", 2, "Did you mean 'hidden'"),
        ("search: {space: {lags.rian: [1, 2]}}", 2, "Did you mean 'rain'"),
        ("search: {space: {horizons: [1, 2]}}", 2, "use sweep"),
        ("search: {space: {wavelet.mode: [causal, whole-record]}}", 2, "look-ahead would always win"),
        ("search: {space: {seed: {low: 5, high: 1}}}", 2, "Swap them"),
        ("search: {space: {split.validation: [0.1, 0.2]}}", 2, "needs cv"),
        ("search: {space: {seed: [1, 2]}}\nsplit: {validation: 0}", 2, "needs a validation period or cv"),
        ("search: {method: ga}", 2, "search.space: this key is required"),
        ("search: {space: {lags.flow: {min: 1, max: 3}}}", 2, "{low: 1, high: 5}"),
        ("search: {space: {wavelet.level: [1, 2]}}", 2, "wavelet.name: this key is required"),
        ("search: {space: {lags.flow: [1, 2], lags.target: [3]}}", 2, "also set by"),
        ("cv: 300", 2, "Use fewer folds"),
        ("select: {pinned: [flow(t-9)]}", 2, "is not among the inputs"),
        ("select: {stages: 2}", 2, "Add wavelet or ssa"),
        ("horizons: [1, 2]\nby_model: [{seed: 1}]", 2, "2 models"),
    ],
)
def test_faults(station, tmp_path, text, code, expected):
    (tmp_path / "s.yaml").write_text(f"data: {station().name}\nmodel: ffnn\n{text}")
    result = cli("fit", tmp_path / "s.yaml", "--out", tmp_path / "runs", "--jobs", 1)
    assert result.exit_code == code
    assert expected in result.stderr
    assert bool(list(tmp_path.glob("runs/*/trials.csv"))) == (code == 1)


def test_a_range_is_whole_or_real_as_its_key_is(fit):
    space = {"model.ridge": {"low": 0, "high": 1}, "model.hidden": {"low": 2.0, "high": "1e1"}, "lags.flow": "1-3"}
    trials = fit(search=search(space=space, method="random")).trials
    assert set(trials["status"]) == {"ok"}
    assert trials["model.ridge"].nunique() == 10
    assert set(trials["lags.flow"]) == {1, 2, 3}


def test_the_approximation_keeps_its_lags_when_the_level_varies(build):
    keys = {"wavelet": {"name": "haar", "level": 2}, "lags": {"flow": {"D1": 1, "D2": 1, "A2": 3}}}
    assert build({"wavelet.level": 1}, **keys).lags == {"flow": {"D1": 1, "A": 3}}
    assert build({"wavelet.name": "none"}, **keys).lags == {"flow": 3}
    assert build({"optimizer.betas.1": 0.95, "model.hidden.*": 3}, model="gru").optimizer.betas == [0.9, 0.95]


def test_a_losing_candidates_gaps_do_not_cut_the_winners_test_period(fit):
    frame = river().assign(noise=np.r_[np.random.default_rng(0).normal(size=420), np.full(180, np.nan)])
    run = fit(frame, search=search(space={"lags.noise": [0, 100]}))
    assert (run.specs[0]["lags"]["noise"], scores(run.metrics, "n")[1]) == (0, 180)

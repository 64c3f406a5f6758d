"""Choosing a subset of the inputs."""

import numpy as np
import pytest

import hydrorun
from hydrorun.core.workers.base import Workers
from hydrorun.evaluation.folds import without_test
from hydrorun.search.selection import Input, most_trials, pinned
from hydrorun.search.trial import OK, Result, Trial
from hydrorun.spec.search import SelectSpec
from tests.helpers import NO_PLOTS
from tests.records import record_of, series
from tests.search.helpers import spec_and_record, tuned

LAGS = dict.fromkeys("abcdef", 3) | {"flow": 1}
PLANTED = {"b": [0], "e": [2], "f": [1], "flow": [0]}
"""The lags that make the flow, and the one that is pinned."""


def planted(seed):
    rng = np.random.default_rng(seed)
    drivers = {name: rng.normal(size=1200) for name in "abcdef"}
    flow = (
        np.roll(drivers["b"], 1)
        - np.roll(drivers["e"], 3)
        + 0.7 * np.roll(drivers["f"], 2)
        + 0.3 * rng.normal(size=1200)
    )
    return series(flow, **drivers)


def select(method):
    return {"method": method, "pinned": ["flow(t)"], "tolerance": 0.02}


def used(lags):
    return {column: each for column, each in lags.items() if each}


def least_squares_score(trial):
    """A linear trial's MSE on a planted record, by NumPy. Steps up to 713 train, and those up to 839 validate."""
    observed, issues = trial.record.observed, np.arange(2, 839)
    inputs = [observed[column][issues - lag] for column, lags in trial.spec.lags.items() for lag in lags]
    design, targets = np.column_stack([np.ones(len(issues)), *inputs]), observed["flow"][issues + 1]
    trains = issues < 713
    squares = (design @ np.linalg.lstsq(design[trains], targets[trains], rcond=None)[0] - targets) ** 2
    return trial.train_weight * squares[trains].mean() + (1 - trial.train_weight) * squares[~trains].mean()


class LeastSquares(Workers):
    """Scores the hundreds of trials of a GA in a fraction of their own time."""

    def run(self, tasks):
        for i, trial in enumerate(tasks):
            score = least_squares_score(trial)
            yield i, Result(OK, score, [score])


@pytest.mark.parametrize("train_weight", [0, 0.75])
def test_a_trials_score_weighs_the_training_error_against_the_validation_error(station, train_weight):
    spec, record = spec_and_record(station(planted(0)), model="linear", lags=PLANTED)
    trial = Trial(spec, without_test(spec, record), "MSE", train_weight)
    result = trial()
    assert (result.status, result.n) == (OK, 126)
    assert result.score == pytest.approx(least_squares_score(trial), rel=1e-9)


def test_forward_selection_finds_planted_inputs_among_noise(station, tmp_path):
    spec = {"data": station(planted(0)), "model": "linear", "lags": LAGS, "select": select("forward"), **NO_PLOTS}
    run = hydrorun.fit(spec, tmp_path, jobs=1)
    assert used(run.specs[0]["lags"]) == PLANTED
    assert len(run.trials) == 1 + 18 + 17 + 16 + 15  # the pinned input alone, three that help, and a round in vain


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_the_ga_finds_planted_inputs_among_noise(station, seed):
    keys = {"model": "linear", "lags": LAGS, "select": select("ga"), "seed": seed}
    winner, trials = tuned(station(planted(seed)), LeastSquares(), **keys)
    assert used(winner.lags) == PLANTED
    assert trials["inputs"][0].count("(t") == 19  # the first candidate has every input


def test_the_second_stage_chooses_among_the_parts_of_the_first_stages_winners(station):
    keys = {"wavelet": {"name": "haar", "level": 1}, "ssa": {"window": 3, "components": 1}}
    keys |= {"model": "linear", "lags": {"a": 1, "b": 1, "e": [2]}, "select": {"stages": 2, "tolerance": 0.02}}
    _, trials = tuned(station(planted(0)), **keys)
    steps = trials.groupby("step", sort=False)["inputs"].agg(" ".join)
    assert steps.index.tolist() == ["select raw", "select"]
    assert "a(t)" in steps["select raw"]
    assert "a." not in steps["select"]
    assert "b.D1(t)" in steps["select"]
    assert "e.S1(t-2)" in steps["select"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("flow", {"flow.D1(t)", "flow.D1(t-1)", "flow.A1(t)", "flow.A1(t-1)"}),
        ("flow(t)", {"flow.D1(t)", "flow.A1(t)"}),
        ("FLOW.a1", {"flow.A1(t)", "flow.A1(t-1)"}),
        ("flow.D1(t-1)", {"flow.D1(t-1)"}),
        ("rain.raw", {"rain(t)"}),
    ],
)
def test_a_pin_names_a_column_a_lag_a_part_or_one_input(station, name, expected):
    pool = [Input("flow", part, lag) for part in ("D1", "A1") for lag in (0, 1)] + [Input("rain", "raw", 0)]
    assert {each.name for each in pinned([name], pool, record_of(station()))} == expected


def test_the_most_trials_of_a_selection():
    assert most_trials(SelectSpec(), 4) == 1 + 4 + 3 + 2 + 1
    assert most_trials(SelectSpec(method="ga", population=5, generations=3), 4) == 15

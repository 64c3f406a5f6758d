"""The tables of cross-validation and of what a search chose."""

import pandas as pd
import pytest

from hydrorun.reporting.run.tuning_tables import fold_table, structure_tables
from tests.reporting.run.made import made_run, made_spec, table


@pytest.mark.parametrize(("look_ahead", "mark"), [(False, ""), (True, ", with look-ahead")])
def test_the_models_folds_are_followed_by_their_mean_and_spread(look_ahead, mark):
    days = pd.date_range("2001-01-01 06:00", periods=4)
    folds = table(
        "fold start end forecaster phase horizon n RMSE NSE Gbench",
        [1, *days[:2], "model", "cv", 2, 1500, 1.0, 0.5, 0.1],
        [2, *days[2:], "model", "cv", 2, 20, 3.0, 0.9, 0.1],
        [1, *days[:2], "model", "cv", 1, 9, 9, 9, 9],
        [1, *days[:2], "linear", "cv", 2, 9, 9, 9, 9],
        [1, *days[:2], "model", "live", 2, 9, 9, 9, 9],
    )
    text = fold_table(made_run(look_ahead=look_ahead, folds=folds, keys={"cv": {"type": "rolling"}}), [2])
    assert text.title == f"Rolling cross-validation before the test period{mark}"
    assert (text.headings, text.labels) == (["Horizon", "Fold", "From", "To", "n", "RMSE", "NSE", "Gbench"], 4)
    assert text.rows == [
        ["t+2", "1", "2001-01-01", "2001-01-02", "1,500", "1.000", "0.500", "0.100"],
        ["t+2", "2", "2001-01-03", "2001-01-04", "20", "3.000", "0.900", "0.100"],
        ["t+2", "mean", "", "", "", "2.000", "0.700", "0.100"],
        ["t+2", "SD", "", "", "", "1.414", "0.283", "0.000"],
    ]


def test_a_run_without_folds_or_choices_has_neither_table():
    assert (fold_table(made_run(), [1]), structure_tables(made_run(), 6)) == (None, [])


def test_a_winner_adds_its_score_and_the_keys_that_the_structure_does_not_show():
    params = {"lags.flow": 3, "model.hidden": 4, "wavelet.level": 2, "wavelet.transform": "dwt", "optimizer.lr": 0.1}
    keys = {
        "wavelet": {"name": "db4", "level": 2},
        "model": {"type": "ffnn", "hidden": [4, 2], "output_activation": "purelin", "skip": True},
        "optimizer": {"type": "adam"},
        "seed": 7,
    }
    run = made_run([1, 2], facts={"winners": [{"params": params, "score": 0.25, "objective": "MSE"}]}, keys=keys)
    (text,) = structure_tables(run, 6)
    assert (text.title, text.headings, text.labels) == ("Chosen structure", ["Setting", "t+1..2"], 2)
    assert text.rows == [
        ["Inputs", "flow 3 lags"],
        ["Wavelet", "db4, level 2"],
        ["Model", "ffnn"],
        ["Hidden", "4-2"],
        ["Output activation", "purelin"],
        ["Optimizer", "adam"],
        ["wavelet.transform", "dwt"],
        ["optimizer.lr", "0.1"],
        ["Seed", "7"],
        ["Validation MSE", "0.2500"],
    ]


def test_a_choice_by_folds_or_with_look_ahead_says_so():
    winners = [{"params": {}, "score": 0.25, "objective": "NSE"}]
    (text,) = structure_tables(made_run(look_ahead=True, facts={"winners": winners}, keys={"cv": {"folds": 2}}), 6)
    assert (text.title, text.rows[-1]) == ("Chosen structure, by scores with look-ahead", ["CV NSE", "0.250"])


def test_models_that_differ_stand_side_by_side_with_the_same_rows_in_every_table():
    specs = [
        made_spec(horizons=[1]),
        made_spec(horizons=[2], model={"type": "elm", "hidden": 9}),
        made_spec(horizons=[3], ssa={"window": 6}),
    ]
    first, second = structure_tables(made_run(specs=specs), 2)
    assert (first.headings, first.labels) == (["Setting", "t+1", "t+2"], 3)
    assert first.rows == [
        ["Inputs", "flow 3 lags", "flow 3 lags"],
        ["SSA", "none", "none"],
        ["Model", "linear", "elm"],
        ["Seed", "0", "0"],
        ["Hidden", "", "9"],
    ]
    assert second.headings == ["Setting", "t+3"]
    assert [cell for _, cell in second.rows] == ["flow 3 lags", "window 6", "linear", "0", ""]

"""A sweep's ranked tables, cell by cell."""

import numpy as np
import pytest

from hydrorun.reporting.sweep.tables import best_table, cell_text, failures, ranked_tables, short_keys
from tests.reporting.comparison.made import lines_of
from tests.reporting.sweep.made import made_sweep


@pytest.mark.parametrize(("value", "text"), [(np.nan, ""), (None, ""), (3.0, "3"), (1234567, "1234567"), ("a", "a")])
def test_a_value_is_shown_as_it_was_written(value, text):
    assert cell_text(value) == text


def test_keys_are_shortened_unless_two_would_come_out_alike():
    keys = ["wavelet.name", "wavelet.level", "model.type", "model.hidden", "optimizer.lr", "lags.flow", "data.path"]
    assert short_keys(keys) == ["wavelet", "level", "model", "hidden", "lr", "flow lags", "data.path"]
    assert short_keys(["model.seed", "seed", "lags.flow"]) == ["model.seed", "seed", "lags.flow"]


def test_trials_are_listed_by_rank_with_the_keys_that_vary():
    sweep = made_sweep({"seed": [0], "lags.flow": [1, 2, 3]}, [0.5, np.nan, 0.25], n=[1100, 1300, 1200])
    (table,) = ranked_tables(sweep)
    assert lines_of(table) == [
        "Rank|flow lags|RMSE|Test NSE|Gbench",
        "1|3|0.2500|0.030|-0.030",
        "2|1|0.5000|0.010|-0.010",
    ]
    assert (table.title, table.labels) == ("2 trials, ranked by validation RMSE on 1,200 samples", 2)


@pytest.mark.parametrize(("most", "start", "rows"), [(2, "The best 2 of 3 trials, ", 2), (3, "3 trials, ", 3)])
def test_a_ranking_that_is_cut_says_so(most, start, rows):
    (table,) = ranked_tables(made_sweep({"seed": [0, 1, 2]}), most)
    assert (table.title.partition("ranked")[0], len(table.rows)) == (start, rows)


def test_a_score_with_look_ahead_is_starred_and_shown_with_its_live_test():
    (table,) = ranked_tables(made_sweep({"seed": [0, 1]}, [0.5, 0.75], look_ahead=[True, False], objective="KGE"))
    assert lines_of(table)[1:] == ["1|0|0.500*|0.110|-0.110", "2|1|0.750 |0.020|-0.020"]
    assert table.title.endswith(" KGE on 1,200 samples; * is with look-ahead, and tested live")


def test_each_group_that_has_a_score_is_ranked_by_itself_in_the_sweeps_order():
    groups = ["up", "up", "dry", "dry", "down", "down"]
    scores = [2, 1, np.nan, np.nan, 3, np.nan]
    sweep = made_sweep({"data.path": "xyz", "seed": [0, 1]}, scores, group=groups, info={"judged": "cross-validated"})
    up, down = ranked_tables(sweep)
    assert up.title == "up: 2 trials, ranked by cross-validated RMSE on 1,200 samples"
    assert down.title == "down: 1 trial, ranked by cross-validated RMSE on 1,200 samples"
    assert (down.headings[1], down.rows) == ("seed", [["1", "0", "3.000", "0.050", "-0.050"]])


def test_the_best_of_each_group_are_shown_with_the_keys_that_vary_within_any():
    sweep = made_sweep({"data.path": "xy", "seed": [0, 1]}, [2, 1, 3, 4], group=["up", "up", "mid", "down"])
    table = best_table(sweep)
    assert lines_of(table) == [
        "Group|seed|RMSE|Test NSE|Gbench",
        "up|1|1.000|0.020|-0.020",
        "mid|0|3.000|0.030|-0.030",
        "down|1|4.000|0.040|-0.040",
    ]
    assert table.title == "The best of each group; groups are not ranked against each other"


def test_failures_are_listed_by_reason_with_at_most_eight_numbers():
    reasons = ["Too short.", None, "Diverged.", "Diverged.", *["Crashed."] * 9]
    assert failures(made_sweep({"seed": range(13)}, reason=reasons, means_only=True)) == [
        "Trial 1: Too short.",
        "Trials 3 and 4: Diverged.",
        "Trials 5, 6, 7, 8, 9, 10, 11 and 2 more: Crashed.",
    ]

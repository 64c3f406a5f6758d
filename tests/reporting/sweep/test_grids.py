"""A sweep's grids, cell by cell and note by note."""

import numpy as np
import pytest

from hydrorun.reporting.sweep.grids import GridChoices, grid_tables, keys_named
from tests.reporting.comparison.made import FLOW, SUBJECT, lines_of, made_run
from tests.reporting.sweep.made import made_sweep

LAGS = {"lags.flow": [1, 2]}
SEEDS = {"seed": [0, 1]}
WAVELETS = {"wavelet.name": ["none", "haar"]}
TWO_HORIZONS = made_run(horizons=(2, 3), phases={"train": 1.0})
CHOSEN = "Bold marks the trial that was chosen, by its validation RMSE and by no test score."
DASH = "A dash is a trial that failed, or a score that is undefined."
NETWORK = "of each forecast is the pretrained network's, which reads no lags or wavelets."


def grid(sweep, metrics=("RMSE",), **choices):
    (table,) = grid_tables(sweep, GridChoices(metrics, **choices))
    return table


@pytest.mark.parametrize(
    ("name", "named"),
    [("lags", ["lags.flow", "lags.rain"]), ("lags.rain", ["lags.rain"]), ("seed", ["seed"]), ("lag", [])],
)
def test_a_key_is_named_in_full_or_by_any_of_its_words(name, named):
    assert keys_named(name, ["lags.flow", "lags.rain", "model.seed", "seed"]) == named


def test_wavelets_go_down_and_lags_across_with_the_chosen_trial_marked():
    (table,) = grid_tables(made_sweep(LAGS | WAVELETS, [4, 3, 1, 2]), GridChoices())
    assert lines_of(table) == [
        "Metric|Wavelet|1 lag|2 lags",
        "RMSE|none|1.100|[3.100]",
        "RMSE|haar|2.100|4.100",
        "NSE|none|0.011|[0.031]",
        "NSE|haar|0.021|0.041",
    ]
    assert table.title == f"Test scores by wavelet and flow lags, 1 day ahead: {SUBJECT}; errors in m³/s"
    assert (table.labels, len(table.groups), table.name) == (2, 2, "grid-test-1")
    assert table.notes == [
        "Model: linear.",
        CHOSEN,
        "Persistence, which repeats the last value, has RMSE 3.000 and NSE -1.250.",
    ]


def test_with_one_key_the_metrics_head_the_columns():
    table = grid(made_sweep({"model.hidden": [4], **LAGS}), ["NSE", "RMSE"])
    assert lines_of(table) == ["Flow lags|NSE|RMSE", "1|[0.011]|[1.100]", "2|0.021|2.100"]
    assert (table.labels, table.title.partition(",")[0]) == (1, "Test scores by flow lags")


@pytest.mark.parametrize(
    ("keys", "across", "headings"),
    [
        ({"wavelet.level": [1, 2], **LAGS, **SEEDS}, None, "Level|Seed|1 lag|2 lags"),
        ({"wavelet.level": [1, 2], **LAGS, **SEEDS}, "seed", "Level|Flow lags|Seed 0|Seed 1"),
        ({"wavelet.level": [1, 2], **SEEDS}, "hidden", "Seed|Level 1|Level 2"),
        ({"model.hidden": [4, 8], **SEEDS, **WAVELETS}, None, "Wavelet|Hidden|Seed 0|Seed 1"),
        ({"lags.flow": ["[0, 2]", "3"], "lags.rain": [0, 1]}, None, "Rain lags|Flow lags [0, 2]|3 lags"),
    ],
)
def test_across_goes_the_chosen_key_or_lags_or_a_level_or_the_last(keys, across, headings):
    assert lines_of(grid(made_sweep(keys), across=across))[0] == f"Metric|{headings}"


def test_trials_without_a_wavelet_share_a_row_whatever_their_level():
    sweep = made_sweep({**WAVELETS, "wavelet.level": [1, 2], **SEEDS, **LAGS})
    assert lines_of(grid(sweep))[1:] == [
        "RMSE|none||0|[1.100]|2.100",
        "RMSE|none||1|3.100|4.100",
        "RMSE|haar|1|0|9.100|10.10",
        "RMSE|haar|1|1|11.10|12.10",
        "RMSE|haar|2|0|13.10|14.10",
        "RMSE|haar|2|1|15.10|16.10",
    ]


def test_a_failed_trial_and_an_undefined_score_are_dashes():
    table = grid(made_sweep(WAVELETS | LAGS, [np.nan, np.nan, 1, np.nan]))
    assert (lines_of(table)[1:], table.notes[-1]) == (["RMSE|none|–|–", "RMSE|haar|[3.100]|–"], DASH)
    table = grid(made_sweep(LAGS), ["R"])
    assert (lines_of(table)[1:], table.notes[-1]) == (["1|–", "2|–"], DASH)
    assert grid(made_sweep(LAGS, [1, np.nan])).notes[-1] == DASH


@pytest.mark.parametrize(("means_only", "tenths"), [(False, 1), (True, 0)])
def test_look_ahead_has_a_row_of_its_own_and_is_never_marked_as_the_best(means_only, tenths):
    sweep = made_sweep({"seed": [0, 1, 2]}, [1, 2, np.nan], look_ahead=[True, False, False], means_only=means_only)
    table = grid(sweep)
    assert lines_of(table) == [
        "Seed|Phase|RMSE",
        f"0|<look-ahead>|1.{tenths}00",
        f"0|live|[11.{tenths}0]",
        f"1|test|2.{tenths}00",
    ]
    assert table.labels == 2
    assert table.notes[-1] == (
        "LOOK-AHEAD: in the rows so marked, the whole record was decomposed first, so the inputs hold future values. "
        "Only their live scores are those of real forecasts."
    )


def test_there_is_a_grid_for_each_chosen_period_and_horizon():
    sweep = made_sweep(LAGS, best=TWO_HORIZONS)
    tables = list(grid_tables(sweep, GridChoices(["RMSE"], ["train", "test"])))
    assert [(table.name, table.rows[0][1]) for table in tables] == [
        *(("grid-train-2", "21.20"), ("grid-train-3", "21.30")),
        *(("grid-test-2", "1.200"), ("grid-test-3", "1.300")),
    ]
    table = grid(sweep, periods=["train"], horizons=[3, 9])
    assert table.title == "Training scores by flow lags, 3 days ahead: daily flow of river.csv; errors in m³/s"
    assert table.notes[1:] == [
        "Bold marks the trial that was chosen, by its validation RMSE over all horizons and by no test score.",
        "Persistence, which repeats the last value, has RMSE 3.000.",
    ]


def test_each_group_in_which_a_key_varies_has_its_own_grid():
    sweep = made_sweep({"seed": range(5)}, group=["alone", "up", "up", "down", "down"], n=[1, 2, 2, 3, 3])
    up, down = grid_tables(sweep, GridChoices(["RMSE"]))
    assert (lines_of(up)[1:], lines_of(down)[1:]) == (["1|[2.100]", "2|3.100"], ["3|[4.100]", "4|5.100"])
    assert len(up.notes) == 3  # the other groups' counts of samples are none of its business


@pytest.mark.parametrize(("horizons", "when"), [([3], "3 days ahead"), ([1, 3], "as means over 2 horizons")])
def test_a_sweep_of_format_1_has_one_grid_of_means(horizons, when):
    table = grid(made_sweep(LAGS, best=made_run(horizons=horizons), means_only=True), horizons=[3])
    assert (table.name, table.title.partition(":")[0]) == ("grid-test-mean", f"Test scores by flow lags, {when}")
    assert (lines_of(table)[1:], len(table.notes)) == (["1|[1.000]", "2|2.000"], 2)


def test_a_sweep_of_format_1_without_test_scores_has_no_grid():
    assert list(grid_tables(made_sweep(LAGS, [np.nan] * 2, means_only=True), GridChoices())) == []


RICH = {"lags": {"flow": 2, "rain": 1}, "transform": {"flow": ["log"]}, "season": True}


@pytest.mark.parametrize(
    ("keys", "spec", "note"),
    [
        (SEEDS, RICH, "Model: linear. Every trial reads flow 2 lags, rain 1 lag; the season. Transform of flow: log."),
        (LAGS, RICH, "Model: linear. Every trial also reads rain 1 lag; the season. Transform of flow: log."),
        ({"lags": [1, 2], "transform.flow": "ab"}, RICH, "Model: linear. Every trial also reads the season."),
        ({"model.hidden": [4, 8], **SEEDS}, {}, "Every trial reads flow 2 lags."),
        (SEEDS, {"model": {"type": "pretrained"}}, f"Model: linear. 100% {NETWORK}"),
        (LAGS, {"model": {"type": "linear", "pretrained": {"share": 0.7}}}, f"Model: linear. 70% {NETWORK}"),
        ({"model.hidden": [4, 8], **LAGS}, {}, CHOSEN),
    ],
)
def test_the_first_note_says_what_all_trials_share(keys, spec, note):
    assert grid(made_sweep(keys, best=made_run(spec=spec, observed=FLOW[:2]))).notes[0] == note


def test_nothing_is_said_of_a_model_that_differs_between_horizons():
    best = made_run()
    best.specs.append(best.config)
    assert grid(made_sweep(SEEDS, best=best)).notes[0] == CHOSEN


def test_the_levels_are_given_unless_they_were_swept():
    sweep = made_sweep(WAVELETS | LAGS, wavelet_level=[np.nan, 3, 2, 3])
    assert grid(sweep).notes[0] == "Model: linear. The wavelets are of level 2 or 3."
    assert grid(made_sweep({"wavelet.level": [2, 3], **LAGS}, wavelet_level=2)).notes[0] == "Model: linear."


def test_different_counts_of_samples_are_noted():
    assert grid(made_sweep(LAGS, n=[1200, 1100])).notes[2] == "The trials are scored on 1,100 to 1,200 samples."


def test_persistence_is_given_only_in_the_metrics_that_it_has():
    sweep = made_sweep(LAGS, best=made_run(observed=np.full(4, 5.0)))
    assert grid(sweep, ["NSE", "RMSE"]).notes[2:] == ["Persistence, which repeats the last value, has RMSE 3.000."]
    assert grid(sweep, ["NSE"]).notes[2:] == []

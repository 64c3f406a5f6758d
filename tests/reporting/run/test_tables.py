"""The tables of a run's scores."""

from math import nan

import pytest

from hydrorun.reporting.formats.document import emphasis
from hydrorun.reporting.run import tables
from hydrorun.reporting.wording import PERFECT
from tests.reporting.run.made import made_run, table


def test_the_model_stands_out_among_the_baselines_at_each_horizon():
    text = tables.forecaster_table(made_run([1, 2]), ["RMSE", "NSE"])
    assert text.title == "Test period, 2001-01-03 to 2001-01-07; errors in m³/s"
    assert (text.headings, text.labels, len(text.groups)) == (["Horizon", "Forecaster", "RMSE", "NSE"], 2, 2)
    assert text.groups[1] == [
        ["t+2", "model", "7.200", "0.720"],
        ["t+2", "persistence", "1.200", "0.120"],
        ["t+2", "climatology", "2.200", "0.220"],
        ["t+2", "linear", "3.200", "0.320"],
    ]
    assert [emphasis(row) for row in text.groups[0]] == ["strong", "", "", ""]
    assert [note.split()[0] for note in text.notes] == ["Persistence"]


def test_scores_with_look_ahead_are_marked_and_stand_beside_the_live_ones():
    run = made_run(look_ahead=True, weather=True)
    run.metrics.loc[run.metrics["forecaster"] == "linear", "phase"] = "perfect"  # only the model's is shown
    text = tables.forecaster_table(run)
    assert text.headings[2:] == ["RMSE", "NSE", "R", "PFC", "PPTS5", "Gbench"]
    assert [(row[1], row[3], emphasis(row)) for row in text.rows] == [
        ("model, look-ahead", "0.710", "leaky"),
        ("model, live", "0.610", "strong"),
        ("model, perfect", "0.810", "leaky"),
        ("past only", "0.510", ""),
        ("persistence", "0.110", ""),
        ("climatology", "0.210", ""),
    ]
    assert text.notes[1:] == [f"Past only is the same spec without weather forecasts. {PERFECT}"]


def test_the_summary_has_each_runs_honest_skill_and_the_coverage_of_its_widest_interval():
    rows = [[0.5, "live", 1, 0.1], [0.9, "test", 1, 0.2], [0.9, "live", 1, 0.8], [0.9, "live", 2, 0.9]]
    leaky = made_run(look_ahead=True, intervals=table("level phase horizon coverage", *rows))
    text = tables.summary_table([made_run([1, 2, 3, 4]), leaky])
    assert (text.title, text.headings, text.labels) == ("Test scores", ["Run", "Horizons", "Gbench", "Coverage"], 2)
    assert text.groups == [[["made", "1, 2, 4", "0.710 0.720 0.740", ""], ["made", "1", "0.610", "85% in 90%"]]]


def test_the_model_is_scored_in_every_phase():
    text = tables.phase_table(made_run([1, 2], weather=True), ["NSE", "MAE"])
    assert (text.headings, text.labels, len(text.groups)) == (["Horizon", "Phase", "n", "NSE", "MAE"], 2, 2)
    assert text.groups[0] == [
        ["t+1", "train", "1,200", "0.910", "0.9100"],
        ["t+1", "test", "1,200", "0.710", "0.7100"],
        ["t+1", "perfect (look-ahead)", "1,200", "0.810", "0.8100"],
    ]


def test_the_honest_intervals_have_their_coverage_and_size():
    intervals = table(
        "level phase horizon coverage coverage_wet coverage_high coverage_observed_floods width CRPS",
        [0.9, "test", 1, 1, 1, 1, 1, 1, 1],
        [0.975, "live", 2, 0.9, 0.8, 0.7, nan, 12.5, 0.25],
    )
    text = tables.interval_table(made_run(look_ahead=True, intervals=intervals))
    assert (text.title, text.labels) == ("Observations inside the intervals (live)", 2)
    assert text.headings == ["Horizon", "Interval", "All", "Not dry", "Forecast high", "Flood came", "Width", "CRPS"]
    assert text.rows == [["t+2", "97.5%", "90.0%", "80.0%", "70.0%", "", "12.50", "0.2500"]]


def test_an_older_runs_intervals_have_fewer_columns():
    intervals = table("level phase horizon coverage width", [0.9, "test", 1, 0.5, 2.0])
    text = tables.interval_table(made_run(intervals=intervals))
    assert (text.headings[2:], text.rows) == (["All", "Width"], [["t+1", "90%", "50.0%", "2.000"]])


def test_chances_are_grouped_by_threshold_and_have_no_skill_without_events():
    chances = table(
        "threshold phase horizon events hits misses false_alarms Brier_skill",
        ["flood", "train", 1, 9, 9, 9, 9, 0.9],
        ["flood", "test", 1, 1500, 1200, 300, 7, 0.5],
        ["flood", "test", 2, 4, 3, 1, 2, 0.25],
        ["dry", "test", 1, 0, 0, 0, 5, -3.0],
    )
    text = tables.chance_table(made_run(chances=chances, keys={"thresholds": {"flood": 6, "dry": {"below": 1}}}))
    assert (text.title, text.labels) == ("Chances of passing the thresholds (test)", 2)
    assert text.headings == ["Threshold", "Horizon", "Passed", "Hits", "Misses", "False alarms", "Brier skill"]
    assert text.groups == [
        [
            ["above 6 (flood)", "t+1", "1,500", "1,200", "300", "7", "0.500"],
            ["above 6 (flood)", "t+2", "4", "3", "1", "2", "0.250"],
        ],
        [["below 1 (dry)", "t+1", "0", "0", "0", "5", ""]],
    ]
    assert text.notes[0].startswith("An alarm is a chance of 50% or more.")


def test_the_spread_of_the_seeds_stands_beside_the_score_of_their_mean():
    rows = [[seed, "test", 1, error, error / 10] for seed, error in enumerate([6.0, 1.0, 2.0])]
    members = table("seed phase horizon RMSE NSE", *rows, [7, "train", 1, 99, 99], [0, "test", 2, 5, 0.5])
    text = tables.spread_table(made_run([1, 2], members=members))
    assert (text.title, text.labels) == ("Spread between the 3 seeds (test)", 2)
    assert text.headings == ["Horizon", "Metric", "Ensemble", "Lowest", "Median", "Highest", "SD"]
    assert text.groups[0] == [  # the variance is (9 + 4 + 1) / 2
        ["t+1", "RMSE", "7.100", "1.000", "2.000", "6.000", "2.646"],
        ["t+1", "NSE", "0.710", "0.100", "0.200", "0.600", "0.265"],
    ]
    assert text.groups[1][0] == ["t+2", "RMSE", "7.200", "5.000", "5.000", "5.000", ""]


@pytest.mark.parametrize("make", [tables.interval_table, tables.chance_table, tables.spread_table])
def test_a_plain_run_has_no_table_of_intervals_chances_or_seeds(make):
    assert make(made_run()) is None

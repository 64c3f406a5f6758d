"""A comparison's tables, cell by cell."""

from types import SimpleNamespace

import numpy as np
import pytest

from hydrorun.reporting.comparison.tables import difference_table, peak_tables, score_table, three_blocks
from hydrorun.reporting.wording import PERFECT
from tests.reporting.comparison.made import FLOW, SUBJECT, compared, lines_of, made_run

A, B = made_run("a", 1.0), made_run("b", 2.0)
LEAKY = made_run("leaky", 0.5, phases={"live": 2.0, "perfect": 0.25})
LOOK_AHEAD = (
    "LOOK-AHEAD: in the rows so marked, the whole record was decomposed first, so the inputs hold future values. They "
    "are not ranked or tested. Such a run's real forecasts are those of its phase live."
)


def scores(*runs, period="test", **options):
    comparison = compared(*runs, **options)
    return score_table(comparison, comparison.groups[0], period, "Marked.")


def differences(comparison):
    return difference_table(comparison, comparison.groups[0])


def peaks(*runs, **options):
    comparison = compared(*runs, **options)
    return peak_tables(comparison, comparison.groups[0], "Marked.")


@pytest.mark.parametrize(
    ("runs_by_horizon", "shown"),
    [([1, 1, 1, 1, 1], [1, 3, 5]), ([4, 3, 2], [1, 2]), ([5, 3, 2], [1, 2]), ([1, 3], [2]), ([], [])],
)
def test_three_horizons_are_picked_of_those_that_most_runs_have(runs_by_horizon, shown):
    blocks = [
        SimpleNamespace(horizon=horizon, entries=[SimpleNamespace(name=name) for name in [0, *range(count)]])
        for horizon, count in enumerate(runs_by_horizon, start=1)
    ]
    assert [block.horizon for block in three_blocks(blocks)] == shown


# Scores


def test_scores_have_a_group_of_rows_for_each_horizon():
    table = scores(made_run("a", 2.0, horizons=(1, 2)))
    assert lines_of(table) == [
        "Horizon|Run|Phase|n|RMSE|NSE|KGE|Gbench",
        "t+1|a|test|24|[2.000]|[0.000]|[0.800]|[0.556]",
        "t+1|persistence|baseline|24|3.000|-1.250|0.700|0.000",
        "t+2|a|test|24|4.000|-3.000|0.600|-0.778",
        "t+2|persistence|baseline|24|[3.000]|[-1.250]|[0.700]|[0.000]",
    ]
    assert table.title == f"Test scores: {SUBJECT}; errors in m³/s"
    assert (list(map(len, table.groups)), table.labels) == ([2, 2], 3)
    assert (table.notes, table.name) == (["Marked."], "scores-test")


def test_only_a_period_that_was_chosen_has_a_table():
    run = made_run(phases={"train": 0.5})
    assert scores(run, period="train") is None
    table = scores(run, period="train", phases="train", metrics="RMSE", baselines="none")
    assert (table.title, table.name) == ("Training scores: daily flow of river.csv; errors in m³/s", "scores-train")
    assert (lines_of(table)[1:], table.notes) == (["t+1|a|train|24|0.5000"], [])


def test_each_kind_of_look_ahead_is_marked_and_explained():
    table = scores(LEAKY, phases="all", metrics="RMSE")
    assert lines_of(table)[1:] == [
        "t+1|leaky|<look-ahead>|24|0.5000",
        "t+1|leaky|live|24|[2.000]",
        "t+1|leaky|<perfect>|24|0.2500",
        "t+1|persistence|baseline|24|3.000",
    ]
    assert table.notes == ["Marked.", LOOK_AHEAD, PERFECT]


def test_the_notes_say_what_was_done_about_different_samples():
    runs = [made_run("a", horizons=(1, 2)), made_run("b", lost=[0])]
    assert scores(*runs).notes == ["Marked.", "Scored again on the samples that all these runs share."]
    unranked = "Runs that were scored on different samples are not ranked."
    assert scores(*runs, own_samples=True).notes == ["Marked.", unranked]


def test_an_empty_cell_is_explained_once_and_only_if_it_is_shown():
    runs = [made_run(name, 10 - FLOW, persistence=0.0) for name in "ab"]
    table = scores(*runs, metrics="RMSE,R")
    assert lines_of(table)[1] == "t+1|a|test|24|2.000|"
    assert table.notes == ["Marked.", "the forecasts are constant.", "persistence makes no error."]
    assert scores(*runs, metrics="RMSE").notes == ["Marked."]


# Significance


def test_differences_are_given_for_honest_entries_against_the_best():
    table = differences(compared(A, LEAKY))
    assert lines_of(table) == [
        "Horizon|Run|NSE interval|Extra RMSE|p|Verdict",
        "t+1|a|0.750 to 0.750|||best",
        "t+1|leaky (live)|0.000 to 0.000|1.000 to 1.000|<0.001|loses",
        "t+1|persistence|-1.250 to -1.250|2.000 to 2.000|<0.001|loses",
    ]
    assert table.title == f"Significance of the differences in test RMSE: {SUBJECT}"
    assert (table.labels, table.name) == (2, "significance")
    assert table.notes == [
        "Intervals are 95%. Extra RMSE is over that of the best, and the verdict says whether each beats it or loses "
        "to it, by a Diebold–Mariano test, or by a sign-flip test where a few floods make the difference. Where "
        "several runs are tested, Holm's adjustment raises their p, but not a baseline's. Unclear means that the "
        "difference may be chance. A verdict is on floods like those of the test period. One greater flood could "
        "reverse it. The test does not cover the variation between seeds."
    ]


def test_a_chosen_reference_and_confidence_are_named():
    table = differences(compared(made_run("a", 1.5), B, against="b", confidence=0.9, metrics="RMSE", baselines="none"))
    assert lines_of(table)[1:] == [
        "t+1|a|1.500 to 1.500|-0.5000 to -0.5000|<0.001|beats",
        "t+1|b|2.000 to 2.000|||reference",
    ]
    assert table.notes[0].startswith("Intervals are 90%. Extra RMSE is over that of the reference, and")


def test_the_p_that_is_shown_is_the_adjusted_one():
    comparison = compared(A)
    comparison.blocks[0].entries[1].row |= {"p": 0.02, "p_adjusted": 0.04}
    assert differences(comparison).rows[1][4] == "0.040"


def test_a_verdict_by_the_ratio_of_the_rmses_has_no_interval_and_says_why():
    table = differences(compared(made_run("a", 0.0, horizons=[8])))
    assert table.rows[1][3:] == ["3.000", "<0.001", "loses"]
    assert table.notes[0].endswith("an RMSE over 25 times the other still decides, with no interval.")


def test_without_a_verdict_there_is_the_plain_difference_and_the_reason():
    one_flood = np.array([5.0, *[1.0] * 23])
    runs = [made_run("a", 1.0), made_run("b", one_flood), made_run("c", 0.25, horizons=[8])]
    table = differences(compared(*runs))
    assert [row[3:] for row in table.rows if row[5] == "no verdict"] == [
        ["0.4142", "", "no verdict"],  # √2 − 1
        ["1.000", "", "no verdict"],
    ]
    assert table.notes[0].endswith(
        "seeds. There is no verdict where the difference comes from only a few floods or the errors change too slowly "
        "to be tested on so short a period."
    )


def test_a_run_alone_has_only_its_interval_and_a_short_one_no_table():
    assert lines_of(differences(compared(A, baselines="none")))[1:] == ["t+1|a|0.750 to 0.750|||"]
    assert differences(compared(made_run(observed=FLOW[:19]))) is None


@pytest.mark.parametrize(("metrics", "shown"), [("RMSE,NSE", "NSE"), ("MAE,Gbench,RMSE", "Gbench"), ("MAE", "NSE")])
def test_the_interval_is_of_nse_unless_only_others_with_intervals_are_shown(metrics, shown):
    assert differences(compared(A, metrics=metrics, baselines="none")).headings[2] == f"{shown} interval"


@pytest.mark.parametrize(
    ("low", "high", "text"),
    [
        (0.51234, 12.346, "0.51 to 12.35"),
        (-123.46, 0.51234, "-123.5 to 0.5"),
        (2e-5, 0.5, "2.0e-05 to 0.5000"),
        (0.5, 2e6, "0.5000 to 2.0e+06"),
        (np.nan, np.nan, ""),
    ],
)
def test_both_ends_of_an_interval_have_the_decimals_of_the_larger(low, high, text):
    comparison = compared(A, metrics="RMSE", baselines="none")
    comparison.entries[0].row |= {"RMSE_low": low, "RMSE_high": high}
    assert differences(comparison).rows[0][2] == text


# Peaks


def two_floods(base, first, second):
    """A steady series with peaks on 3 and 20 March."""
    observed = np.full(24, float(base))
    observed[[2, 19]] = first, second
    return observed


def test_peak_errors_are_shares_of_a_flow_and_the_smallest_honest_one_is_marked():
    observed = two_floods(0, 50, 100)
    runs = [
        made_run("a", two_floods(0, -10, 2), observed=observed),
        made_run("leaky", 2.0, phases={"live": 5.0}, observed=observed),
    ]
    floods, annual = peaks(*runs)
    assert lines_of(floods) == [
        "Horizon|Run|Phase|2001-03-20|2001-03-03",
        "|Observed (m³/s)||100.0|50.00",
        "t+1|a|test|[+2%]|-20%",
        "t+1|leaky|<look-ahead>|+2%|+4%",
        "t+1|leaky|live|+5%|+10%",
        "t+1|persistence|baseline|+3%|[+6%]",
    ]
    assert (floods.title, floods.name) == (f"Errors on the largest floods: {SUBJECT}", "peaks-flood")
    assert (floods.labels, list(map(len, floods.groups)), floods.notes) == (3, [1, 4], ["Marked.", LOOK_AHEAD])
    assert (annual.title, annual.name) == (
        f"Errors on the highest tested value of each year: {SUBJECT}",
        "peaks-annual",
    )
    assert annual.notes[-1].startswith("These need not be their years' peaks.")
    assert annual.headings[3:] == ["2001-03-20"]


def test_a_peak_without_a_forecast_is_empty_and_its_only_forecast_is_not_marked():
    observed = two_floods(0, 0.5, 100)
    runs = [made_run("a", 1.0, observed=observed), made_run("b", 2.0, observed=observed, lost=[2])]
    floods, _ = peaks(*runs, baselines="none")
    assert lines_of(floods)[2:] == ["t+1|a|test|[+1%]|+200%", "t+1|b|test|+2%|"]
    assert floods.notes[1:] == ["A cell is empty where a gap, or the start of the test period, left no forecast."]


def test_a_levels_peak_may_be_below_zero_and_its_error_is_in_its_unit():
    level = {"name": "level", "reason": "", "decimals": 2}
    _, annual = peaks(made_run("a", 0.25, observed=two_floods(-5, -2, -1), kind=level, step="1h"), baselines="none")
    assert lines_of(annual) == ["Horizon|Run|Phase|2001-03-01T19:00", "|Observed (m³/s)||-1.00", "t+1|a|test|+0.25"]


def test_there_are_no_peaks_in_a_dry_river_or_outside_the_test_period():
    assert peaks(made_run(observed=np.zeros(5))) == []
    assert peaks(made_run(phases={"train": 1.0}), phases="train") == []

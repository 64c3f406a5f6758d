"""Ranking and testing runs."""

import numpy as np
import pytest

from hydrorun.core.errors import InputError
from hydrorun.reporting.comparison.choices import Choices
from hydrorun.reporting.comparison.compare import compare
from hydrorun.scoring import significance
from hydrorun.scoring.metrics import METRICS, Sample
from tests.reporting.comparison.made import FLOW, compared, made_run, saved
from tests.reporting.sweep.made import made_sweep

A, B = made_run("a", 1.0), made_run("b", 2.0)
CAUSE = "These runs were scored on different samples, as their inputs lose different ones to gaps."


def rows(comparison, block=0):
    """The rows of one block's entries, by label."""
    return {entry.label: entry.row for entry in comparison.blocks[block].entries}


def labels(block):
    return [entry.label for entry in block.entries]


# Entries and blocks


def test_folders_are_compared_with_the_usual_choices_unless_others_are_given(tmp_path):
    folder = saved(A, tmp_path / "a")
    assert labels(compare([str(folder)]).blocks[0]) == ["a", "persistence"]
    assert labels(compare([folder], Choices(baselines=[])).blocks[0]) == ["a"]


def test_an_entry_answers_to_its_label_and_a_model_also_to_its_folder():
    model, persistence, linear = compared(A).entries
    words = ["a", "elsewhere/a-folder/", "persistence", "linear (a)", "linear"]
    assert [word for word in words if model.answers_to(word)] == ["a", "elsewhere/a-folder/"]
    assert [word for word in words if persistence.answers_to(word)] == ["persistence"]
    assert [word for word in words if linear.answers_to(word)] == ["linear (a)"]


def test_a_sample_has_the_entrys_own_forecasts():
    comparison = compared(made_run(horizons=(1, 2), phases={"train": 0.25}), phases="train", horizons=2)
    for entry, error in zip(comparison.entries, [0.5, 3, 2.5, 2, 3, 2.5], strict=True):
        sample = entry.sample
        np.testing.assert_array_equal([sample.observed, sample.forecast - error, sample.persistence - 3], [FLOW] * 3)


@pytest.mark.parametrize(("section", "threshold"), [(None, 4), ({"peak_threshold": 9}, 9), ({"peak_threshold": 0}, 0)])
def test_the_peak_threshold_is_the_specs_or_else_a_third_of_the_annual_peak(section, threshold):
    assert compared(made_run(spec={"metrics": section})).entries[0].sample.peak_threshold == threshold


def test_there_is_a_block_for_each_group_period_and_horizon():
    phases = {"train": 1, "validation": 1, "perfect": 0.5}
    runs = [made_run("a", horizons=(2, 1), phases=phases), made_run("z", observed=FLOW + 1)]
    comparison = compared(*runs, phases="train,perfect", baselines="none", warnings=["Skipped one."])
    found = [(block.period, block.horizon, [entry.phase for entry in block.entries]) for block in comparison.blocks]
    assert found == [
        ("train", 1, ["train"]),
        ("train", 2, ["train"]),
        ("test", 1, ["test", "perfect"]),
        ("test", 2, ["test", "perfect"]),
        ("test", 1, ["test"]),
    ]
    first, second = comparison.groups
    assert comparison.blocks_of(first, "train") == comparison.blocks[:2]
    assert comparison.blocks_of(second) == comparison.blocks[4:]
    assert [warning[:12] for warning in comparison.warnings] == ["Skipped one.", "These runs d"]
    assert comparison.table.groupby("run")["group"].first().to_dict() == {"a": 1, "z": 2}
    assert "RMSE_low" not in rows(comparison)["a"]  # only the test period has intervals


def test_a_baseline_that_runs_share_is_shown_once_and_in_the_order_chosen():
    (block,) = compared(A, B, made_run("c", persistence=3.000001), baselines="linear,persistence").blocks
    assert labels(block) == ["a", "b", "c", "linear (a)", "persistence", "persistence"]


def test_the_table_has_every_phase_baseline_and_metric_unless_some_are_chosen():
    run = made_run(phases={"train": 0.5})
    table = compared(run).table
    assert table["forecaster"].tolist() == ["model", "persistence", "linear"] * 2
    assert table.iloc[0, :3].tolist() == ["a", str(run.folder), "model"]
    assert set(METRICS) < set(table)
    table = compared(run, phases="train", baselines="linear", metrics="MAE").table
    assert table[["forecaster", "MAE"]].to_numpy().tolist() == [["model", 0.5], ["linear", 2.5]]
    assert set(METRICS) & set(table) == {"MAE"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizons": "1,2,9"}, "--horizons: no run forecasts t+2 and t+9. Choose among 1."),
        ({"phases": "train,live"}, "--phases: no run has train or live. Choose among test."),
        (
            {"against": "bb"},
            "--against bb: no run has that name. Did you mean 'b'? Choose a, b, persistence or linear.",
        ),
        (
            {"across": "lags"},
            "--across lags: no sweep here varies that key. Name a sweep's folder, or remove the option.",
        ),
    ],
)
def test_a_choice_that_the_runs_cannot_meet_is_refused(options, message):
    with pytest.raises(InputError) as refusal:
        compared(A, B, **options)
    assert str(refusal.value) == message


def test_across_must_name_a_key_of_a_sweep():
    sweep = made_sweep({"seed": [0], "lags.flow": [1]})
    assert compared(sweeps=[sweep], across="lags").sweeps == [sweep]
    with pytest.raises(InputError, match=r"^--across level: no sweep here varies that key. Choose seed or lags.flow.$"):
        compared(sweeps=[sweep], across="level")


# The same samples


def test_runs_are_scored_again_on_the_test_samples_that_all_have():
    errors = np.array([9, 9, 9, 9, *[1.0] * 20])
    runs = [
        made_run("a", errors, phases={"train": errors}, spec={"metrics": {"peak_threshold": 99}}),
        made_run("b", 2.0, lost=[0, 1]),
        made_run("c", 2.0, lost=[2, 3]),
    ]
    comparison = compared(*runs, phases="train,test")
    assert comparison.warnings == [
        f"{CAUSE} All are scored again on those they share (20 of up to 24 at t+1), unless --own-samples is given."
    ]
    tested = rows(comparison, 1)
    assert [(row["n"], row["RMSE"]) for row in tested.values()] == [(20, 1), (20, 2), (20, 2), (20, 3)]
    assert [tested[name]["notes"] for name in "ab"] == ["no observation exceeds the peak threshold", ""]
    assert tested["b"]["verdict"] == "loses"
    assert rows(comparison, 0)["a"]["n"] == 24


@pytest.mark.parametrize(("lost", "own_samples"), [([0, 1, 2, 3, 4], False), ([0], True)])
def test_runs_are_not_ranked_on_fewer_than_twenty_shared_samples_or_on_their_own(lost, own_samples):
    comparison = compared(A, B, made_run("c", lost=lost), own_samples=own_samples)
    assert comparison.warnings == [f"{CAUSE} At t+1 they are not ranked."]
    assert [rows(comparison)[name]["n"] for name in "abc"] == [24, 24, 24 - len(lost)]
    assert not any(row["best"] or "p" in row for row in rows(comparison).values())


def test_runs_with_the_same_samples_keep_their_stored_scores():
    comparison = compared(A, B)
    assert comparison.warnings == []
    assert all(entry.times is None for entry in comparison.entries)


def test_the_warning_gives_the_counts_of_at_most_four_horizons():
    runs = [made_run(name, horizons=range(1, 6), lost=lost) for name, lost in (("a", []), ("b", [0]))]
    (warning,) = compared(*runs, baselines="none").warnings
    assert "(23 of up to 24 at t+1, 23 of up to 24 at t+2, 23 of up to 24 at t+3 and 2 more)" in warning


# The best


def test_the_best_is_marked_in_each_metric_and_so_are_all_that_tie():
    marks = {label: row["best"] for label, row in rows(compared(B, A)).items()}
    assert marks == {"a": " ".join(METRICS), "b": "R R2 VAR", "persistence": "R R2 VAR"}


@pytest.mark.parametrize(("error", "is_best"), [(4 + 2e-9, True), (4 + 6e-9, False)])
def test_a_tie_is_within_a_billionth(error, is_best):
    row = rows(compared(made_run("a", 4.0), made_run("b", error), baselines="none"))["b"]
    assert ("RMSE" in row["best"].split()) == is_best


def test_a_score_without_an_honest_rival_is_not_marked():
    leaky = made_run("leaky", 0.1, phases={"live": 2.0})
    assert [entry.row["best"] for entry in compared(leaky, baselines="none").blocks[0].entries] == ["", ""]
    constant = rows(compared(made_run("flat", 10 - FLOW)))  # which has no correlation
    assert "RMSE" in constant["flat"]["best"].split()
    assert "R" not in constant["persistence"]["best"].split()


def test_pfc_is_not_ranked_across_thresholds():
    marks = rows(compared(A, made_run("b", 2.0, spec={"metrics": {"peak_threshold": 9}})))["a"]["best"]
    assert marks.split() == [name for name in METRICS if name != "PFC"]


# Significance

NOISE = np.random.default_rng(3).normal(size=(5, 200))
LONG_FLOW = 10 + 2 * NOISE[0]
HORIZON = 10
ERRORS = {"best": 0.1 * NOISE[1], "near": 0.115 * NOISE[2], "far": 0.125 * NOISE[3]}
NOISY = [
    made_run(name, error, horizons=[HORIZON], observed=LONG_FLOW, persistence=1.3 * NOISE[4])
    for name, error in ERRORS.items()
]


def against_best(error, horizon=HORIZON):
    """The test of a forecaster with these errors against the best of the noisy runs."""
    return significance.difference(LONG_FLOW, LONG_FLOW + error, LONG_FLOW + HORIZON * ERRORS["best"], horizon)


def test_each_is_tested_against_the_best_at_its_own_horizon():
    found = rows(compared(*reversed(NOISY), confidence=0.8))
    assert "p" not in found["best"]
    assert found["near"]["test"] == "Diebold-Mariano"
    for label, error in (("near", HORIZON * ERRORS["near"]), ("persistence", 1.3 * NOISE[4])):
        expected = against_best(error)
        assert expected.p != against_best(error, horizon=1).p
        columns = ["against", "RMSE_difference", "RMSE_difference_low", "RMSE_difference_high", "DM", "p", "obstacle"]
        assert [found[label][column] for column in columns] == [
            *("best", expected.extra, *expected.bounds(0.8)),
            *(expected.statistic, expected.p, None),
        ]


def test_intervals_are_resampled_at_the_horizon_and_the_chosen_confidence():
    row = rows(compared(NOISY[0], confidence=0.8))["best"]
    sample = Sample(LONG_FLOW, LONG_FLOW + HORIZON * ERRORS["best"], LONG_FLOW + 1.3 * NOISE[4])
    for name, values in significance.bootstrap(sample, HORIZON).items():
        assert not np.array_equal(values, significance.bootstrap(sample, 1)[name])
        assert [row[f"{name}_low"], row[f"{name}_high"]] == pytest.approx(np.quantile(values, [0.1, 0.9]))


def test_holms_adjustment_raises_the_p_of_runs_and_decides_their_verdict_but_leaves_a_baselines():
    smaller, larger = sorted(against_best(HORIZON * ERRORS[name]).p for name in ("near", "far"))
    found = rows(compared(*NOISY, confidence=1 - 1.5 * smaller))
    first, second = sorted((found["near"], found["far"]), key=lambda row: row["p"])
    assert [first["p_adjusted"], second["p_adjusted"]] == [2 * smaller, max(2 * smaller, larger)]
    assert first["verdict"] == "unclear"  # by its own p it would lose
    assert found["persistence"]["p_adjusted"] == found["persistence"]["p"] > 0
    assert rows(compared(*NOISY, confidence=1 - 2.5 * smaller))["far"]["verdict"] == "loses"


@pytest.mark.parametrize(
    ("against", "verdicts"),
    [
        (None, {"a": None, "b": "loses"}),
        ("runs/b-folder", {"a": "beats", "b": None}),
        ("persistence", {"a": "beats", "b": "beats", "persistence": None}),
        ("linear (b)", {"a": "beats", "b": "beats", "linear (b)": None}),
        ("Linear", {"a": "beats", "b": "beats", "linear (a)": None}),
    ],
)
def test_the_reference_can_be_chosen(against, verdicts):
    found = rows(compared(A, B, against=against, baselines="none"))
    assert {label: row.get("verdict") for label, row in found.items()} == verdicts


def test_of_baselines_that_are_alike_the_one_shown_is_the_reference():
    (block,) = compared(A, B, against="linear (b)", baselines="linear").blocks
    assert (labels(block), block.reference.label) == (["a", "b", "linear (b)"], "linear (b)")


def test_a_run_that_has_a_baselines_name_is_the_one_meant():
    (block,) = compared(A, made_run("linear", 2.8), against="linear").blocks
    assert (labels(block), block.reference.is_model) == (["a", "linear", "persistence"], True)


@pytest.mark.parametrize(
    ("runs", "options", "warning"),
    [
        (
            [A, made_run("b", horizons=[1, 2])],
            {"horizons": "2"},
            "no test at t+2, as it has no score there that is shown and can be ranked with the others.",
        ),
        ([A], {"baselines": "none"}, "no test at t+1, as nothing is shown beside it."),
        ([made_run("a", observed=FLOW[:19])], {}, "no test at t+1, as there are too few samples."),
        (
            [A, made_run("b", lost=[0])],
            {"own_samples": True},
            "no test at t+1, as the runs were scored on different samples.",
        ),
        (
            [made_run("a", phases={"train": 1.0})],
            {"phases": "train"},
            "nothing was tested, as only the test period is. Add test to --phases.",
        ),
    ],
)
def test_a_reference_that_nothing_was_tested_against_draws_a_warning(runs, options, warning):
    assert compared(*runs, against="a", **options).warnings[-1] == f"--against a: {warning}"


def test_look_ahead_has_intervals_but_is_neither_tested_nor_the_reference():
    (block,) = compared(made_run("leaky", 0.5, phases={"live": 2.0})).blocks
    leaky, live, persistence = block.entries
    assert block.reference is live
    assert (leaky.row["RMSE_low"], leaky.row["best"], "p" in leaky.row) == (0.5, "", False)
    assert persistence.row["RMSE_difference"] == 1


def test_a_run_alone_is_no_reference():
    assert compared(A, baselines="none").blocks[0].reference is None


@pytest.mark.parametrize(("count", "is_estimated"), [(19, False), (20, True)])
def test_intervals_and_tests_need_twenty_samples(count, is_estimated):
    row = rows(compared(made_run(observed=FLOW[:count])))["persistence"]
    assert ("RMSE_low" in row, "p" in row) == (is_estimated, is_estimated)

"""Finding runs in folders, and sorting them into groups."""

import json
import shutil

import numpy as np
import pytest

from hydrorun.core.errors import InputError
from hydrorun.reporting.comparison.gather import group_runs, open_runs
from hydrorun.store.run import damaged
from tests.records import FIXTURES
from tests.reporting.comparison.made import FLOW, SUBJECT, made_run, saved

RUN = made_run()


def refusal(*folders):
    with pytest.raises(InputError) as raised:
        open_runs(list(folders))
    return str(raised.value)


def copied_sweep(folder, **info):
    """A sweep whose best run is quick to read, with some keys of its sweep.json replaced."""
    shutil.copytree(FIXTURES / "sweep-format-1", folder, ignore=shutil.ignore_patterns("best"))
    saved(RUN, folder / "best")
    path = folder / "sweep.json"
    path.write_text(json.dumps(json.loads(path.read_text("utf-8")) | info), "utf-8")
    return folder


def test_runs_and_sweeps_are_found_in_order_and_each_once(tmp_path):
    last, sweep, first = saved(RUN, tmp_path / "c"), copied_sweep(tmp_path / "b"), saved(RUN, tmp_path / "a")
    (tmp_path / "notes").mkdir()
    opened = open_runs([last, tmp_path, first / ".." / "b"])
    assert [run.folder for run in opened.runs] == [last, first, sweep / "best"]
    assert [each.folder for each in opened.sweeps] == [sweep]
    assert opened.warnings == []


def test_folders_without_runs_are_refused(tmp_path):
    assert refusal() == "There is no run to report. Name at least one run folder."
    assert refusal(tmp_path / "no") == (
        f"{tmp_path / 'no'}: there is no such folder. Name a run folder, or the folder that holds them."
    )
    (tmp_path / "audited").mkdir()
    (tmp_path / "audited" / "audit.json").touch()
    assert refusal(tmp_path).splitlines() == [
        f"{tmp_path}: it is no run, and holds none. Name a folder that hydrorun fit or sweep wrote.",
        f"1 audit in {tmp_path}. To compare an audit's runs, name its folder.",
    ]


def test_what_is_left_of_a_run_is_skipped_with_one_warning(tmp_path):
    saved(RUN, tmp_path / "sound")
    left = tmp_path / "left"
    left.mkdir()
    (left / "model.json").touch()
    assert open_runs([tmp_path, left]).warnings == [
        f"Skipped {left}: not a run: it has no run.json. Name a folder that hydrorun fit wrote."
    ]


@pytest.mark.parametrize(
    ("table", "change", "fault"),
    [
        ("metrics", lambda rows: rows.drop(columns="look_ahead"), "the column look_ahead is missing"),
        ("forecasts", lambda rows: rows.drop(columns="linear"), "the column linear is missing"),
        ("forecasts", lambda rows: rows.assign(linear=rows["linear"].shift()), "it has empty cells or repeated rows"),
        ("forecasts", lambda rows: rows.iloc[[0, *range(23)]], "it has empty cells or repeated rows"),
    ],
)
def test_a_table_that_a_comparison_cannot_use_is_named(tmp_path, table, change, fault):
    run = made_run()
    vars(run)[table] = change(getattr(run, table))
    folder = saved(run, tmp_path / "run")
    assert refusal(folder) == str(damaged(folder / f"{table}.csv", fault))


def test_a_run_without_its_periods_is_named(tmp_path):
    folder = saved(made_run(periods={}), tmp_path / "run")
    assert refusal(folder) == str(damaged(folder / "run.json", "its values are not as hydrorun wrote them"))


@pytest.mark.parametrize(
    ("info", "place", "fault"),
    [
        ({"best": {"": "best", "other": "gone"}}, "gone", "not a run: there is no such folder"),
        ({"rows": {"trials": 3}}, "trials.csv", "this run is damaged (it has 2 rows, not 3)"),
        ({"rows": {"trials": 2, "scores": 1}}, "scores.csv", "this run is damaged ("),
    ],
)
def test_a_damaged_sweep_still_gives_its_sound_best_runs(tmp_path, info, place, fault):
    sweep = copied_sweep(tmp_path / "sweep", **info)
    runs, sweeps, (warning,) = open_runs([sweep])
    assert ([run.folder for run in runs], sweeps) == ([sweep / "best"], [])
    assert warning.startswith(f"Skipped {sweep / place}: {fault}")


def test_a_sweep_whose_trials_cannot_be_joined_to_its_scores_is_named(tmp_path):
    sweep = copied_sweep(tmp_path / "sweep", rows={"trials": 2, "scores": 1})
    (sweep / "scores.csv").write_text("trial,phase,horizon,n,RMSE,NSE,look_ahead\n1,test,1,9,1,1,False\n")
    (sweep / "trials.csv").write_text((sweep / "trials.csv").read_text().replace("\n1,", "\none,"))
    assert open_runs([sweep]).warnings == [f"Skipped {damaged(sweep / 'sweep.json', 'it names no best run')}"]


def test_runs_on_the_same_values_are_one_group_whatever_their_files_are_called():
    other = made_run("b", data=[{"file": "copy.csv", "copy": "data/copy.csv", "sha256": "0"}])
    (group,), warnings = group_runs([RUN, other])
    assert (group.runs, group.first, group.label) == ({"a": RUN, "b": other}, RUN, SUBJECT)
    assert (group.target.unit, warnings) == ("m³/s", [])


@pytest.mark.parametrize(
    "keys",
    [
        {"observed": FLOW + 0.001},
        {"step": "2D", "periods": RUN.info["periods"]},
        {"periods": RUN.info["periods"] | {"test": ["2001-03-01", "2001-03-25"]}},
    ],
)
def test_other_values_steps_or_test_periods_are_another_group(keys):
    groups, _ = group_runs([RUN, made_run("b", **keys)])
    assert [list(group.runs) for group in groups] == [["a"], ["b"]]


def test_a_gap_is_not_taken_for_a_flow():
    runs = [made_run(str(first), observed=np.array([first, 5.0])) for first in (np.nan, 0, 1)]
    assert len(group_runs(runs)[0]) == 3


def test_several_groups_are_warned_of_with_at_most_six_names_each():
    _, warnings = group_runs([*map(made_run, "abcdefg"), made_run("z", observed=FLOW + 1)])
    assert warnings == [
        "These runs differ in their data or test period, so each group is ranked apart: "
        f"a, b, c, d, e and 2 more ({SUBJECT}); z ({SUBJECT})."
    ]


@pytest.mark.parametrize(
    "keys",
    [
        {"data": [{"file": "river.csv", "copy": "data/river.csv", "sha256": "1"}]},
        {"periods": RUN.info["periods"] | {"train": ["2001-01-02", "2001-02-28"]}},
    ],
)
def test_other_training_data_are_warned_of_within_a_group(keys):
    (_,), warnings = group_runs([RUN, made_run("b", **keys)])
    assert warnings == [
        "a and b are tested on the same values, but differ in their data file or in where training starts."
    ]

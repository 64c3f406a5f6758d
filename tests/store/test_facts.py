"""The typed contents of run.json and sweep.json."""

import json
from datetime import UTC, datetime

import pandas as pd
import pytest

from hydrorun.core.errors import InputError
from hydrorun.stations.columns import Column
from hydrorun.stations.kinds import SeriesKind
from hydrorun.stations.step import Step
from hydrorun.store.run import open_run
from hydrorun.store.sweep import open_sweep
from tests.records import FIXTURES

RUN = FIXTURES / "format-2" / "operation"
SWEEP = FIXTURES / "sweep-format-2"
MISSING = object()


def days(*texts):
    return tuple(map(pd.Timestamp, texts))


def test_the_facts_of_format_1_are_typed_and_what_it_lacks_has_its_default():
    facts = open_run(FIXTURES / "format-1" / "intervals").facts
    assert dict(facts) | {"data": None, "samples_dropped": None, "training": None, "versions": None} == {
        "format": 1,
        "name": "intervals",
        "started": datetime(2026, 12, 19, 1, 15, 46, tzinfo=UTC),
        "rows": {"metrics": 12, "forecasts": 255, "history": 1, "series": 260, "intervals": 3},
        "checksums": {},
        "look_ahead": False,
        "seed": 0,
        "device": "cpu",
        "model": "committee of 3 networks",
        "step": Step.parse("1D"),
        "target": Column("flow", "flow", None, total=False),
        "rain": Column("rain", "rain", None, total=True),
        "inputs": 6,
        "periods": {
            "train": days("2001-01-01", "2001-05-07"),
            "validation": days("2001-05-08", "2001-07-01"),
            "test": days("2001-07-02", "2001-09-17"),
        },
        "weights": 186,
        "notes": [],
        "rule_bases": 0,
        "timings": {"train": 1.257, "score": 0.052, "total": 2.114},
        "winners": [],
        **dict.fromkeys(["utc_offset", "kind", "decomposed", "refit_until", "archive", "own_weights"]),
        **dict.fromkeys(["data", "samples_dropped", "training", "versions"]),  # checked below
    }
    assert [dict(each) for each in facts.data] == [
        {
            "file": "river.csv",
            "path": "data/river.csv",
            "sha256": "71fca1106c5d265be047567c692fa2152820d1095aef562d1b15c1e1bb90451e",
        }
    ]
    assert dict(facts.samples_dropped[1]) == {"warm_up": 4, "gaps": 0, "between_phases": 0}
    assert [dict(each) for each in facts.training] == [
        {"model": "t+1", "seed": 0, "epochs": 1, "kept": 1, "stop": "epoch limit"}
    ]
    assert facts.versions["hydrorun"] == "0.1.0"
    assert (facts.trained_until, facts.fitted_until) == days("2001-05-07", "2001-07-01")


def test_format_2_adds_the_kind_the_winners_and_checksums():
    facts = open_run(FIXTURES / "format-2" / "dataframe").facts
    assert (facts.format, facts.seed, facts.target.unit) == (2, 8, "m³/s")
    assert facts.kind == SeriesKind("flow", "by data.kind", None)
    assert [dict(each) for each in facts.winners] == [
        {"params": {"seed": 8}, "score": 0.4389038344402485, "objective": "RMSE"}
    ]
    assert facts.training[0].model_extra == {"ridge": 1.0}
    assert facts.checksums["model.json"] == "e649e37671f373e5364ba589282d66d287eeef74f94f0df8d030573768b7daa8"


def test_a_refit_has_its_time_and_dropped_samples_are_by_whole_horizons():
    facts = open_run(RUN).facts
    assert facts.refit_until == pd.Timestamp("2001-08-28")
    assert {horizon: lost.between_phases for horizon, lost in facts.samples_dropped.items()} == {1: 0, 2: 2}


@pytest.mark.parametrize(
    ("name", "copies"),
    [
        ("dataframe", ["reservoir.csv"]),
        ("operation", ["river.csv", "rain-forecasts.csv"]),
        ("pretrained", ["river.csv", "weights.safetensors"]),
    ],
)
def test_the_copies_are_the_stations_file_and_any_archive_or_weights(name, copies):
    facts = open_run(FIXTURES / "format-2" / name).facts
    assert [(each.file, each.path) for each in facts.copies] == [(file, f"data/{file}") for file in copies]
    assert facts.station_file == copies[0]


@pytest.mark.parametrize(
    ("number", "name", "started", "keys", "rows"),
    [
        (1, "swept-sweep", (18, 21, 48, 14), ["lags.flow"], {"trials": 2}),
        (2, "reservoir-sweep", (20, 6, 37, 44), ["wavelet.name", "lags.flow"], {"trials": 4, "scores": 24}),
    ],
)
def test_the_facts_of_a_sweep(number, name, started, keys, rows):
    assert open_sweep(FIXTURES / f"sweep-format-{number}").facts.model_dump() == {
        "format": number,
        "name": name,
        "started": datetime(2026, 12, *started, tzinfo=UTC),
        "rows": rows,
        "checksums": {},
        "keys": keys,
        "best": {"": "best"},
        "plots": {"formats": [], "dpi": 200},
        "notes": [],
        "judged": "validation",
        "tested": "",
    }


def write_changed(source, folder, key, value):
    """Copy a JSON file into `folder`, with the value of a dotted key replaced or MISSING. Returns the copy's path."""
    section = info = json.loads(source.read_text("utf-8"))
    *parents, last = (int(part) if part == "0" else part for part in key.split("."))
    for parent in parents:
        section = section[parent]
    if value is MISSING:
        del section[last]
    else:
        section[last] = value
    (folder / source.name).write_text(json.dumps(info), "utf-8")
    return folder / source.name


def assert_refused(opener, path, key, value):
    with pytest.raises(InputError) as refusal:
        opener(path.parent)
    problem = "is missing" if value is MISSING else "is not as hydrorun wrote it"
    assert str(refusal.value) == (
        f"{path}: this run is damaged (the key {key} {problem}). Restore the file, or fit its config.yaml again."
    )


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *((key, MISSING) for key in ("name", "started", "rows", "look_ahead", "model", "step", "target", "periods")),
        *((key, MISSING) for key in ("data", "data.0.copy", "archive.sha256", "target.name", "training.0.kept")),
        ("name", 7),
        ("started", "once"),
        ("rows", 7),
        ("rows.metrics", "many"),
        ("look_ahead", None),
        ("step", "often"),
        ("target", "flow"),
        ("periods.test.0", "spring"),
        ("samples_dropped.1.gaps", 0.5),
        ("data", []),
        ("checksums", []),
    ],
)
def test_a_key_of_run_json_that_is_missing_or_mistyped_is_named(tmp_path, key, value):
    assert_refused(open_run, write_changed(RUN / "run.json", tmp_path, key, value), key, value)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *((key, MISSING) for key in ("name", "started", "rows", "keys", "best")),
        ("keys", "lags.flow"),
        ("keys.0", 1),
        ("best", ["best"]),
        ("plots", None),
        ("judged", True),
    ],
)
def test_a_key_of_sweep_json_that_is_missing_or_mistyped_is_named(tmp_path, key, value):
    assert_refused(open_sweep, write_changed(SWEEP / "sweep.json", tmp_path, key, value), key, value)


def test_a_key_that_hydrorun_does_not_know_is_kept_for_scripts(tmp_path):
    write_changed(RUN / "run.json", tmp_path, "mine", 1)
    run = open_run(tmp_path)
    assert (run.info["mine"], run.facts) == (1, open_run(RUN).facts)

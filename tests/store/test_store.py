"""The run folder: repeatable, movable, and never half-finished."""

import errno
import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import hydrorun
from hydrorun.reporting.run import publish
from hydrorun.store import folder as folder_module
from hydrorun.store import layout
from hydrorun.store.folder import new_run_folder, slug
from tests.helpers import NO_PLOTS, assert_model_gives_stored_forecasts
from tests.records import FIXTURES, river

RICH = {
    "lags": {"flow": 2, "rain": [0, 1], "upstream": 1},
    "wavelet": {"name": "db2", "level": 2, "series": ["flow"]},
    "transform": ["log", "deseasonalise", "change"],
    "model": {"type": "ffnn", "hidden": [3]},
    "optimizer": {"type": "adam", "epochs": 3},
    "horizons": [1, 3],
    "device": "cpu",
    **NO_PLOTS,
}


@pytest.fixture
def spec(station, tmp_path):
    (tmp_path / "up").mkdir()
    join = [{"path": station(river(800, seed=1), "up/river.csv"), "columns": {"upstream": "flow"}}]
    return {"data": {"path": station(river(800).drop(index=700)), "fill": 1, "join": join}, **RICH}


def forecasts_of(run):
    return (run.folder / "forecasts.csv").read_bytes()


def test_a_seed_fixes_the_forecasts_also_from_a_moved_runs_own_config(spec, tmp_path, request):
    first = hydrorun.fit(spec, tmp_path / "runs")
    request.getfixturevalue("no_pages")
    second = hydrorun.fit(spec, tmp_path / "runs")
    assert forecasts_of(first) == forecasts_of(second)
    assert forecasts_of(hydrorun.fit(spec, tmp_path / "runs", overrides={"seed": 1})) != forecasts_of(first)
    moved = first.folder.rename(tmp_path / "moved")
    spec["data"]["path"].unlink()
    shutil.rmtree(tmp_path / "up")
    again = hydrorun.fit(moved / "config.yaml", tmp_path / "runs")
    assert forecasts_of(again) == forecasts_of(second)
    assert again.config == hydrorun.load_run(moved).config
    assert not any(str(tmp_path).encode() in path.read_bytes() for path in moved.glob("*.*"))


@pytest.mark.parametrize(
    "overrides",
    [{"strategy": "mimo"}, {"strategy": "recursive"}, {"strategy": "recurrent"}, {"wavelet.mode": "whole-record"}],
    ids=str,
)
def test_the_stored_model_is_all_that_a_forecast_needs(spec, tmp_path, no_pages, overrides):
    assert_model_gives_stored_forecasts(hydrorun.fit(spec, tmp_path, overrides=overrides))


@pytest.mark.parametrize("number", range(1, layout.FORMAT + 1))
def test_runs_of_every_format_open_whole(number, tmp_path, no_pages):
    folders = sorted((FIXTURES / f"format-{number}").iterdir())
    assert folders
    for run in map(hydrorun.load_run, folders):
        assert run.info["format"] == number
        assert len(hydrorun.report(run)) == len(run.metrics) > 0
        assert_model_gives_stored_forecasts(run)
        again = hydrorun.fit(run.folder / "config.yaml", tmp_path)
        np.testing.assert_allclose(again.forecasts["forecast"], run.forecasts["forecast"], rtol=1e-4)
        np.testing.assert_allclose(again.metrics["VAR"], run.metrics["VAR"], rtol=1e-3)  # worked out, if not stored
        copy = hydrorun.load_run(shutil.copytree(run.folder, tmp_path / run.folder.name))
        publish.publish(copy)
        assert run.name in copy.report.read_text(encoding="utf-8")


def test_the_folder_holds_what_is_promised(spec, tmp_path):
    run = hydrorun.fit(spec, tmp_path / "runs")
    assert datetime.strptime(run.folder.name, "%Y%m%d-%H%M%S-river")
    assert {path.name for path in run.folder.iterdir()} >= {
        *("config.yaml", "run.json", "metrics.csv", "forecasts.csv", "history.csv"),
        *("model.json", "model.safetensors", "plots", "report.html"),
    }
    assert (run.info["format"], run.info["status"], run.info["look_ahead"]) == (layout.FORMAT, "complete", False)
    assert [len(entry["sha256"]) for entry in run.info["data"]] == [64, 64]
    assert list(run.metrics)[:10] == ["forecaster", "phase", "horizon", "n", "RMSE", "NSE", "R", "PFC", "SNR", "PPTS5"]
    assert list(run.forecasts)[:6] == ["issued", "valid", "horizon", "phase", "observed", "forecast"]
    assert (run.forecasts["valid"] - run.forecasts["issued"] == pd.to_timedelta(run.forecasts["horizon"], "D")).all()
    assert len(run.history) == 6
    errors = (run.forecasts["observed"] - run.forecasts["forecast"]) ** 2
    rmse = errors.groupby([run.forecasts["phase"], run.forecasts["horizon"]], sort=False).mean() ** 0.5
    np.testing.assert_allclose(run.metrics.query("forecaster == 'model'")["RMSE"], rmse, rtol=1e-9)


def test_runs_started_in_the_same_second_do_not_collide(tmp_path, monkeypatch):
    class Frozen(datetime):
        @classmethod
        def now(cls):
            return cls(2026, 1, 1)

    def start(number):
        with new_run_folder(tmp_path, "same") as draft:
            (draft.path / "mine").write_text(str(number))
        return draft.final

    monkeypatch.setattr(folder_module, "datetime", Frozen)
    with ThreadPoolExecutor(8) as pool:
        folders = list(pool.map(start, range(24)))
    assert [int((folder / "mine").read_text()) for folder in folders] == list(range(24))
    assert len(list(tmp_path.iterdir())) == 24


@pytest.mark.parametrize(
    ("error", "raised", "status"),
    [
        (OSError(errno.ENOSPC, "No space left"), hydrorun.RunError, "failed"),
        (KeyboardInterrupt(), KeyboardInterrupt, "interrupted"),
    ],
)
def test_a_late_failure_keeps_the_results_but_never_looks_finished(
    station, tmp_path, monkeypatch, error, raised, status
):
    def fail(*_):
        raise error

    monkeypatch.setattr(publish, "render_page", fail)
    with pytest.raises(raised):
        hydrorun.fit({"data": station(), "model": "linear", **NO_PLOTS}, tmp_path / "runs")
    (folder,) = (tmp_path / "runs").iterdir()
    assert folder.suffix == ".partial"
    assert (folder / "metrics.csv").exists()
    with pytest.raises(hydrorun.InputError, match=f"did not finish .status: {status}"):
        hydrorun.load_run(folder)


def test_a_killed_process_leaves_an_unfinished_run(tmp_path):
    script = (
        "import os, pathlib, sys\nfrom hydrorun.store.folder import new_run_folder\n"
        "with new_run_folder(pathlib.Path(sys.argv[1]), 'x'): os._exit(9)"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path], check=False).returncode == 9
    (folder,) = tmp_path.glob("*.partial")
    with pytest.raises(hydrorun.InputError, match="did not finish"):
        hydrorun.load_run(folder)


@pytest.mark.parametrize(
    ("file", "change", "expected"),
    [
        ("run.json", lambda text: text[:50], "damaged"),
        ("run.json", lambda text: json.dumps(json.loads(text) | {"format": 99}), "Upgrade hydrorun"),
        ("metrics.csv", lambda text: "\n".join(text.splitlines()[:3]), "it has 2 rows"),
        ("metrics.csv", lambda text: text.replace(",", ";"), "damaged"),
        ("metrics.csv", lambda text: "", "damaged"),
    ],
)
def test_a_damaged_run_is_named(tmp_path, file, change, expected):
    folder = shutil.copytree(FIXTURES / "format-1" / "causal", tmp_path / "run")
    (folder / file).write_text(change((folder / file).read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(hydrorun.InputError, match=expected):
        _ = hydrorun.load_run(folder).metrics


@pytest.mark.parametrize(("name", "expected"), [("../../etc", "etc"), ("Estéron: a/b", "Estéron-a-b"), ("???", "run")])
def test_a_name_cannot_leave_the_runs_folder(name, expected):
    assert slug(name) == expected

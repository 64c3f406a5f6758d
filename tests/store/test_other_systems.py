"""Windows' locks and code pages, and a scheduler's plain locale, simulated."""

import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

import hydrorun
from hydrorun.cli.app import app
from hydrorun.core.errors import RunError
from hydrorun.core.wording import quoted
from hydrorun.store import writing
from tests.helpers import NO_PLOTS
from tests.records import FIXTURES, ROOT


@pytest.fixture
def refuse(monkeypatch):
    """Makes a method of Path fail as on Windows, for the calls that pass a test."""
    monkeypatch.setattr(writing, "PATIENCE", 0.1)

    def patch(method, is_held):
        original = getattr(Path, method)

        def held(path, *arguments, **options):
            if is_held(path, *arguments):
                raise PermissionError(errno.EACCES, "Access is denied", str(path))
            return original(path, *arguments, **options)

        monkeypatch.setattr(Path, method, held)

    return patch


@pytest.mark.parametrize("key", ["sweep", "search"])
def test_trials_open_in_excel_stop_nothing(station, tmp_path, refuse, no_pages, key):
    refuse("replace", lambda _, target: target.name == "trials.csv" and target.exists())
    refuse("open", lambda path, mode="r", *_: path.name == "trials.csv" and "+" in mode)
    grid = {"lags.flow": [1, 2, 3]}
    keys = {"sweep": grid} if key == "sweep" else {"search": {"method": "random", "space": grid, "generations": 1}}
    verb = hydrorun.sweep if key == "sweep" else hydrorun.fit
    result = verb({"data": station(), "model": "linear", **keys, **NO_PLOTS}, tmp_path, jobs=1)
    assert (result.trials["status"] == "ok").sum() == 3
    assert (result.folder / "trials.new.csv").exists()


@pytest.mark.parametrize("refusals", [1, 1000])
def test_a_refused_rename_loses_no_finished_fit(station, tmp_path, refuse, refusals):
    left = iter(range(refusals))
    refuse("rename", lambda *_: next(left, None) is not None)
    run = hydrorun.fit({"data": station(), "model": "linear", **NO_PLOTS}, tmp_path / "runs")
    assert list((tmp_path / "runs").iterdir()) == [run.folder]
    assert hydrorun.load_run(run.folder).forecasts.equals(run.forecasts)


def test_a_held_file_is_not_blamed_on_the_disk(station, tmp_path, refuse):
    refuse("write_bytes", lambda path, _: path.name == "model.safetensors")
    with pytest.raises(RunError, match=r"model\.safetensors: .* Close any program that has it open"):
        hydrorun.fit({"data": station(), "model": "linear", **NO_PLOTS}, tmp_path)


def test_a_redirected_page_is_utf_8_under_any_code_page(monkeypatch):
    redirected = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", redirected)
    run = FIXTURES / "format-2" / "dataframe"
    app(["report", str(run), "--format", "md", "--peaks"], standalone_mode=False)
    assert "m³/s" in redirected.buffer.getvalue().decode("utf-8")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has file names in ASCII")
def test_accents_in_a_plain_locale(station, tmp_path):
    station(name="rivière.csv")
    spec = station("name: Rivière\ndata: rivière.csv\nmodel: linear\nplots: {formats: []}", "été.yaml")
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "hydrorun", "fit", spec, "--out", tmp_path / "runs"]
    subprocess.run(command, capture_output=True, check=True, env=os.environ | plain, cwd=ROOT)
    assert hydrorun.load_run(*(tmp_path / "runs").iterdir()).name == "Rivière"


def test_windows_gets_the_quotes_that_it_knows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert [quoted(each) for each in (r"runs\a", r"My runs\a")] == [r"runs\a", r'"My runs\a"']

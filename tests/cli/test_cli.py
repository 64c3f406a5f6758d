"""The commands, as a user meets them."""

import functools
import os
import subprocess
import sys

import numpy as np
import pytest
import torch

import hydrorun
from hydrorun.evaluation.experiment import Experiment
from hydrorun.models.registry import MODELS
from hydrorun.spec.loading import load_spec
from tests.helpers import cli, scores
from tests.records import ROOT, river, series

CONFIGS = ROOT / "configs"


@pytest.fixture
def fit(station, tmp_path):
    def fit(*assignments, frame=None):
        station(frame)
        (tmp_path / "trial.yaml").write_text("data: {path: river.csv}\nmodel: {type: ffnn}\nplots: {formats: []}\n")
        options = [word for assignment in assignments for word in ("--set", assignment)]
        return cli("fit", tmp_path / "trial.yaml", "--out", tmp_path / "runs", *options)

    return fit


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """Fits the example of a name once, without its plots, and returns the command's result and the run."""

    @functools.cache
    def fit(name):
        out = tmp_path_factory.mktemp(name)
        result = cli("fit", CONFIGS / f"{name}.yaml", "--out", out, "--set", "plots.formats=[]")
        assert result.exit_code == 0, result.stderr
        (run,) = map(hydrorun.load_run, out.iterdir())
        return result, run

    return fit


def test_the_demo_beats_persistence_and_prints_where_the_report_is(example):
    result, run = example("fulda")
    *lines, last = result.stdout.splitlines()
    assert last == f"Report: {run.report}"
    assert (scores(run.metrics, "Gbench")[[1, 2, 3]] > 0.25).all()
    assert "The model beats persistence" in result.stdout
    assert max(map(len, lines + result.stderr.splitlines())) <= 80
    assert "\x1b" not in result.stdout + result.stderr
    assert "Training" in result.stderr
    assert "Training" not in result.stdout


@pytest.mark.parametrize(
    "name", sorted(path.stem for path in CONFIGS.glob("*.yaml") if not path.stem.startswith(("mackey", "sweep")))
)
def test_every_example_beats_persistence(example, name):
    _, run = example(name)
    assert scores(run.metrics, "Gbench").min() > 0


def test_every_model_type_has_an_example():
    assert {load_spec(config)[0].model.type for config in CONFIGS.glob("*.yaml")} == set(MODELS)


def test_the_whole_record_example_gives_the_known_scores(example):
    _, run = example("fulda-whole-record")
    metrics = run.metrics
    assert scores(metrics, "NSE").tolist() == pytest.approx([0.999, 0.954], abs=0.002)
    assert scores(metrics, "NSE", "live").tolist() == pytest.approx([0.822, 0.102], abs=0.002)
    assert scores(metrics, "NSE", forecaster="persistence").tolist() == pytest.approx([0.825, 0.225], abs=0.002)


@pytest.mark.parametrize(
    ("assignments", "frame", "code", "expected"),
    [
        (["horizon=2"], None, 2, "Did you mean 'horizons'?"),
        (["data.path=rivr.csv"], None, 2, "Did you mean 'river.csv'?"),
        (["lags.rian=2"], None, 2, "river.csv has no column 'rian'. Did you mean 'rain'?"),
        (["data.target=level"], None, 2, "no column 'level'"),
        (["data.start=2030"], None, 2, "Choose dates inside that span"),
        (["lags=0"], None, 2, "0 inputs"),
        (["wavelet={name: db9, level: 8}"], None, 2, "Use level 3 or less"),
        (["wavelet={name: db9, level: 8, mode: whole-record}"], None, 2, "Use level 5 or less"),
        (["wavelet={name: db2, level: 2, components: [A3]}"], None, 2, "Raise wavelet.level"),
        (["wavelet={name: db2, series: [rain]}"], None, 2, "rain is not an input"),
        (["wavelet={name: db2, mode: whole-record}", "strategy=recursive", "horizons=2"], None, 2, "Use miso"),
        (["lags={rain: 2}", "strategy=recurrent"], None, 2, "flow has no lags"),
        ([], river(20), 2, "too few samples"),
        ([], river(3), 2, "too few samples"),
        (["horizons=300"], None, 2, "too few samples"),
        (["split.test=600"], None, 2, "too few samples"),
        (["split.test=2030-01-01"], None, 2, "no steps for that period"),
        ([], series(np.r_[river(300)["flow"], np.full(300, np.nan)]), 2, "Avoid the gaps"),
        (["search.space.seed=[1, 2]"], series(np.r_[river(300)["flow"], np.full(300, np.nan)]), 2, "Change data.end"),
        ([], series(np.full(300, 2.5)), 2, "flow is constant (2.5)"),
        (["lags.rain=1"], river().assign(rain=0), 2, "remove it from lags"),
        (["transform=log"], series(np.sin(np.arange(300))), 2, "log needs values of 0 or more"),
        (["transform=deseasonalise"], river(300), 2, "every month"),
        (["model.hidden=[200, 200]"], None, 2, "set optimizer.type to adam"),
        (["lags=20", "model={type: anfis, mfs: 2}"], None, 2, "1,048,576 rules"),
        (["model={type: anfis, mfs: [2, 2]}"], None, 2, "one for each of the 4 inputs"),
        (["lags=30", "model={type: anfis, radius: 0.01}"], None, 2, "Use a larger radius"),
        (["model={type: anfis}", "optimizer=lm"], None, 2, "Choose hybrid or ga"),
        (["model={type: stack, members: [elm, {type: anfis, mfs: 20}]}"], None, 2, "model.members.1.mfs"),
        (["model={type: stack}"], None, 2, "members: [ffnn, elm]"),
        (
            ["model={type: stack, members: [elm, {type: gru, optimizer: {lr: 0}}]}"],
            None,
            2,
            "model.members.1.optimizer.lr",
        ),
        (["model={type: stack, members: [elm]}", "optimizer=lm"], None, 2, "each member of a stack has its own"),
        (["model={type: elm, hidden: [5, 5]}"], None, 2, "one hidden layer"),
        (["ssa.window=300"], None, 2, "Use a shorter window"),
        (["ssa={window: 4, components: 5}"], None, 2, "has no S5"),
        (["lags={flow: {S1: 2}}"], None, 2, "needs the ssa section"),
        (["data.generate=mackey-glass"], None, 2, "a generated record has no path"),
        (["optimizer={type: gdm, lr: 1000}"], None, 1, "Lower optimizer.lr"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_gets_one_message_and_leaves_no_run(fit, tmp_path, assignments, frame, code, expected):
    result = fit(*assignments, frame=frame)
    assert (result.exit_code, result.stdout) == (code, "")
    assert result.stderr.count("Error:") == 1
    assert expected in result.stderr.splitlines()[-1]
    assert not list(tmp_path.glob("runs/*"))


def test_a_missing_gpu_a_missing_spec_and_an_unusable_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: False)
    (tmp_path / "file").touch()
    for arguments, expected in [
        ([CONFIGS / "fulda.yaml", "--device", "cuda"], "--device cpu"),
        ([CONFIGS / "fulda.yaml", "--out", tmp_path / "file"], "Choose another folder"),
        ([tmp_path / "none.yaml"], "cannot be opened"),
        ([ROOT / "data" / "fulda.csv"], "a data file, not a spec"),
    ]:
        result = cli("fit", *arguments)
        assert result.exit_code == 2
        assert expected in result.stderr


@pytest.mark.parametrize(("error", "code"), [(KeyboardInterrupt, 130), (MemoryError, 1), (ZeroDivisionError, 1)])
def test_no_failure_shows_a_traceback(fit, tmp_path, monkeypatch, error, code):
    def fail(*_):
        raise error

    monkeypatch.setattr(Experiment, "run", fail)
    result = fit()
    assert result.exit_code == code
    assert "Traceback" not in result.stderr
    assert not list(tmp_path.glob("runs/*"))


@pytest.mark.parametrize("arguments", [["--help"], ["report", "tests/fixtures/format-1"], ["fit", "pyproject.toml"]])
def test_help_report_and_spec_errors_do_not_load_torch(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "hydrorun", *arguments]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert result.returncode == (2 if arguments[0] == "fit" else 0)
    assert "hydrorun.cli.app" in result.stderr
    assert "torch" not in result.stderr


def test_a_fault_in_a_station_file_is_reported_before_torch_is_imported(tmp_path):
    (tmp_path / "river.csv").write_text("no dates here\n")
    script = """
import sys, hydrorun
spec = {"data": "river.csv", "model": "linear"}
for command, argument in [("fit", spec), ("audit", spec), ("init", "river.csv"), ("forecast", "river.csv")]:
    try:
        getattr(hydrorun, command)(argument)
    except hydrorun.InputError as error:
        print(command, "river.csv" in str(error), "torch" in sys.modules)
"""
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    result = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
    )
    assert result.stdout.splitlines() == [f"{name} True False" for name in ("fit", "audit", "init", "forecast")]

"""Sweeps: ranking, stations, faults, resuming, and the same scores wherever the trials run."""

import errno
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import numpy as np
import pandas as pd
import psutil
import pytest
import yaml

import hydrorun
from hydrorun.core.workers.cluster import Cluster
from hydrorun.store.journal import Journal
from tests.helpers import NO_PLOTS, assert_model_gives_stored_forecasts, cli, scores
from tests.pages import skip_pages
from tests.records import FIXTURES, ROOT, river
from tests.search.helpers import SMALL_ELM, comparable

SLOW = {
    "data": {"path": "river.csv"},
    "model": "ffnn",
    "optimizer": {"epochs": 12, "patience": None},
    "lags": {"flow": 2, "rain": 2},
    "sweep": {"wavelet.name": ["none", "db2", "sym4"], "lags.flow": [1, 2], "seed": [0, 1, 2]},
    **NO_PLOTS,
}


@pytest.fixture
def spec(station, tmp_path):
    def write(frame=None, **keys):
        station(frame)
        (tmp_path / "s.yaml").write_text(
            yaml.safe_dump({"data": "river.csv", "model": "linear", **NO_PLOTS, **keys}, sort_keys=False)
        )
        return tmp_path / "s.yaml"

    return write


def only_sweep(parent):
    (info,) = parent.glob("*/sweep.json")
    return info.parent


def test_twelve_experiments_are_ranked_on_the_same_samples(spec, tmp_path):
    path = spec(river(1500).drop(index=[950, 1300]), lags={"flow": 4, "rain": 2}, plots={"dpi": 50})
    result = cli(
        "sweep", path, "--wavelets", "none,db2,db4,sym7", "--lags", "2,4,8", "--levels", "2", "--out", tmp_path
    )
    sweep = hydrorun.load_sweep(only_sweep(tmp_path))
    trials, (best,) = sweep.trials, sweep.best.values()
    assert result.exit_code == 0
    assert max(len(line) for line in result.stdout.splitlines() if str(tmp_path) not in line) <= 80
    assert trials.sort_values("score")["rank"].tolist() == list(range(1, 13))
    assert trials["n"].nunique() == 1
    top = trials[trials["rank"] == 1].iloc[0]
    assert (best.folder.name, best.config["lags"]) == ("best", {"flow": top["lags.flow"], "rain": 2})
    assert scores(best.metrics, "RMSE", "validation")[1] == pytest.approx(top["score"])
    assert scores(best.metrics, "NSE")[1] == pytest.approx(top["test_NSE"])
    # On the same test samples, persistence has one error, which each trial's RMSE and Gbench give back.
    np.testing.assert_allclose(
        trials["test_RMSE"] / np.sqrt(1 - trials["test_Gbench"]),
        scores(best.metrics, "RMSE", forecaster="persistence")[1],
    )
    assert hydrorun.fit(best.folder / "config.yaml", tmp_path, overrides={"plots.formats": []}).metrics.equals(
        best.metrics
    )
    assert (sweep.folder / "plots" / "heatmap.png").exists()
    assert len(hydrorun.report(sweep.folder)) == len(best.metrics)


@pytest.mark.parametrize(
    "keys", [{}, {"cv": {"folds": 3}}, {"wavelet": {"name": "db2", "mode": "whole-record"}}], ids=str
)
@pytest.mark.usefixtures("no_pages")
def test_the_test_period_has_no_say_even_when_it_is_unusable(spec, tmp_path, monkeypatch, keys):
    frame, results = river(), []
    for test in (frame["flow"][420:], frame["flow"][420:].to_numpy()[::-1] * 50, np.nan):
        changed = frame.copy()
        changed.loc[420:, "flow"] = test
        try:
            hydrorun.sweep(
                spec(changed, model=SMALL_ELM, **keys),
                tmp_path / str(len(results)),
                wavelets=["haar", "db4"],
                lags=[1, 5],
                jobs=1,
            )
        except hydrorun.RunError:
            assert test is np.nan  # the best run cannot be tested
        results.append(pd.read_csv(only_sweep(tmp_path / str(len(results))) / "trials.csv"))
        skip_pages(monkeypatch)
    for other in results[1:]:
        pd.testing.assert_frame_equal(
            other[["status", "score", "rank"]], results[0][["status", "score", "rank"]], check_exact=True
        )
    assert not results[0]["test_RMSE"].equals(results[1]["test_RMSE"])


def test_each_station_gets_its_own_best_and_a_broken_one_stops_no_other(spec, station, tmp_path):
    station(river(seed=1).assign(flow=lambda frame: 100 * frame["flow"]), "big.csv")
    station("nothing here", "broken.csv")
    result = cli(
        "sweep", spec(data={}, sweep={"data.path": "*.csv", "lags.flow": {"low": 1, "high": 3}}), "--out", tmp_path
    )
    sweep = hydrorun.load_sweep(only_sweep(tmp_path))
    assert result.exit_code == 0
    assert "broken.csv: no row has a date" in " ".join(result.stdout.split())
    assert sweep.trials.groupby("group")["rank"].agg(lambda ranks: sorted(ranks.dropna())).to_dict() == {
        "big": [1, 2, 3],
        "broken": [],
        "river": [1, 2, 3],
    }
    assert {group: run.info["data"][0]["file"] for group, run in sweep.best.items()} == {
        "big": "big.csv",
        "river": "river.csv",
    }


def test_horizons_are_ranked_apart_and_look_ahead_never_wins(spec, tmp_path):
    path = spec(wavelet="db4", sweep={"horizons": [1, 3], "wavelet.mode": ["whole-record", "causal"]})
    sweep = hydrorun.sweep(path, tmp_path, jobs=1)
    assert sweep.trials["rank"].tolist() == [2, 1, 2, 1]
    assert sweep.trials["score"][0] < sweep.trials["score"][1]
    assert sweep.trials["live_NSE"].notna().tolist() == sweep.trials["look_ahead"].tolist()
    assert list(sweep.best) == ["horizons=1", "horizons=3"]


def test_a_search_inside_each_trial(spec, tmp_path):
    search = {"population": 6, "generations": 1, "space": {"lags.flow": [1, 2, 5]}}
    sweep = hydrorun.sweep(spec(search=search, horizons=[1, 2], sweep={"lags.rain": [0, 1]}), tmp_path, jobs=1)
    (best,) = sweep.best.values()
    assert [part["lags"]["rain"] for part in best.specs] == [1, 1]
    assert scores(best.metrics, "RMSE", "validation").mean() == pytest.approx(sweep.trials["score"].min())


@pytest.mark.parametrize(
    ("keys", "arguments", "code", "expected"),
    [
        ({}, ["--wavelets", "db2,db99"], 0, ""),
        ({}, ["--wavelets", "db2", "--levels", "11,12"], 1, "All 2 trials failed"),
        ({}, [], 2, "nothing to sweep"),
        ({}, ["--levels", "2"], 2, "needs a wavelet"),
        ({}, ["--lags", "2,x"], 2, "whole numbers"),
        ({}, ["--lags", "2", "--jobs", "0"], 2, "from 1 up"),
        ({}, ["--resume", "."], 2, "no other options"),
        ({"sweep": {"model.rige": [1, 2]}}, [], 2, "Did you mean 'ridge'"),
        ({"sweep": {"data.path": "*.txt"}}, [], 2, "no file matches"),
        ({"split": {"validation": 0}}, ["--lags", "2"], 2, "needs a validation period"),
        (
            {"sweep": {"seed": {"low": 1, "high": 1000}, "lags.flow": {"low": 1, "high": 1000}}},
            [],
            2,
            "1,000,000 trials",
        ),
    ],
)
def test_faults(spec, tmp_path, keys, arguments, code, expected):
    result = cli("sweep", spec(**keys), *arguments, "--out", tmp_path / "runs")
    assert result.exit_code == code
    assert expected in result.stderr
    assert bool(list(tmp_path.glob("runs/*"))) == (code != 2)


@pytest.fixture(scope="module", params=["sweep", "fit"])
def uninterrupted(request, tmp_path_factory):
    """A command, a spec for it, and the trials that it gives when nothing cuts it short."""
    verb, folder = request.param, tmp_path_factory.mktemp("uninterrupted")
    grid = {"lags.flow": [1, 2, 3, 4, 5, 6, 7], "seed": [0, 1]}
    keys = {"sweep": grid} if verb == "sweep" else {"search": {"population": 6, "generations": 3, "space": grid}}
    keys |= {"data": "river.csv", "model": SMALL_ELM, "cv": {"folds": 4}, **NO_PLOTS}
    river().to_csv(folder / "river.csv", index=False)
    (folder / "s.yaml").write_text(yaml.safe_dump(keys, sort_keys=False))
    return verb, folder / "s.yaml", getattr(hydrorun, verb)(folder / "s.yaml", folder, jobs=1).trials


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")], ids=repr)
@pytest.mark.usefixtures("no_pages")
def test_after_ctrl_c_or_a_full_disk_only_the_missing_trials_are_run(uninterrupted, tmp_path, monkeypatch, error):
    verb, path, expected = uninterrupted
    write, written = Journal.__setitem__, []
    skip_pages(monkeypatch)

    def failing(journal, key, result):
        if len(written) == 8 and not journal.torn:
            journal.path.write_bytes(journal.path.read_bytes() + b'["half a li')
            raise error
        written.append(key)
        write(journal, key, result)

    monkeypatch.setattr(Journal, "__setitem__", failing)
    result = cli(verb, path, "--out", tmp_path / "cut", "--jobs", 1)
    (folder,) = (tmp_path / "cut").iterdir()
    assert result.exit_code == (1 if isinstance(error, OSError) else 130)
    assert f"hydrorun {verb} --resume {folder}" in result.stderr.splitlines()[-2 + isinstance(error, OSError)]
    assert len(pd.read_csv(folder / "trials.csv")) == 8
    assert cli("report", folder).exit_code == 2
    assert cli(verb, "--resume", folder, "--jobs", 1).exit_code == 0
    assert len(written) == len(set(written)) == len(expected)
    pd.testing.assert_frame_equal(comparable(hydrorun.resume(folder).trials), comparable(expected), check_exact=True)


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("river.csv", "5.0", "5.1", "the data file"),
        ("s.yaml", "linear", "elm", "the spec"),
        ("*/config.yaml", "seed: 0", "seed: 1", "the spec"),
    ],
)
@pytest.mark.usefixtures("no_pages")
def test_resuming_after_a_change_is_refused(spec, tmp_path, monkeypatch, file, old, new, expected):
    skip_pages(monkeypatch)
    path = spec()
    folder = hydrorun.sweep(path, tmp_path, lags=[1, 2], jobs=1).folder
    path.write_text(path.read_text() + "# a comment changes nothing\n")
    assert cli("sweep", "--resume", folder).exit_code == 0
    (changed,) = tmp_path.glob(file)
    changed.write_text(changed.read_text().replace(old, new, 1))
    result = cli("sweep", "--resume", folder)
    assert result.exit_code == 2
    assert f"because {expected}" in result.stderr


@pytest.fixture(scope="module")
def slow(tmp_path_factory):
    """A sweep that lasts long enough to be disturbed, and its scores when it is not."""
    folder = tmp_path_factory.mktemp("slow")
    river(1200).to_csv(folder / "river.csv", index=False)
    (folder / "s.yaml").write_text(yaml.safe_dump(SLOW, sort_keys=False))
    return folder / "s.yaml", comparable(hydrorun.sweep(folder / "s.yaml", folder, jobs=1).trials)


@pytest.fixture
def start(tmp_path):
    """Starts a Python module as a process, and ends it after the test."""
    with ExitStack() as stack:

        def start(*arguments, **options):
            command = [sys.executable, "-m", *map(str, arguments)]
            log = stack.enter_context((tmp_path / "log.txt").open("a"))
            environment = os.environ | {"PYTHONPATH": str(ROOT)}
            process = stack.enter_context(subprocess.Popen(command, stdout=log, stderr=log, env=environment, **options))
            stack.callback(process.kill)
            return process

        yield start


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def journalled(parent):
    return [line for path in parent.glob("*/trials.jsonl") for line in path.read_bytes().splitlines()]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_a_killed_sweep_leaves_no_workers_and_resumes_to_the_same_scores(slow, tmp_path, start, monkeypatch, how):
    skip_pages(monkeypatch)

    def with_default_ctrl_c():
        signal.signal(signal.SIGINT, signal.default_int_handler)

    process = start("hydrorun", "sweep", slow[0], "--out", tmp_path, "--jobs", 2, preexec_fn=with_default_ctrl_c)
    wait_until(lambda: len(journalled(tmp_path)) >= 3)
    process.send_signal(signal.SIGSTOP)  # so that it cannot finish in the meantime
    with pytest.raises(hydrorun.InputError, match="still working here"):
        hydrorun.resume(only_sweep(tmp_path), jobs=1)
    children = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(getattr(signal, how))
    process.send_signal(signal.SIGCONT)
    assert process.wait(60) == (130 if how == "SIGINT" else -9)
    wait_until(lambda: not any(map(alive, children)), 30)
    before = journalled(tmp_path)
    assert len(before) < 18
    trials = hydrorun.resume(only_sweep(tmp_path), jobs=1).trials
    pd.testing.assert_frame_equal(comparable(trials), slow[1], check_exact=True)
    assert journalled(tmp_path)[: len(before)] == before
    assert "Traceback" not in (tmp_path / "log.txt").read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="reads the workers' command lines")
def test_ctrl_c_while_the_workers_start_shows_no_traceback(slow, tmp_path, start):
    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.default_int_handler)
        os.setpgid(0, 0)

    def importing(child):
        return "--process-name" in child.cmdline() and child.cpu_times().user > 0.03

    process = start("hydrorun", "sweep", slow[0], "--out", tmp_path, "--jobs", 2, preexec_fn=as_in_a_terminal)
    wait_until(lambda: any(map(importing, psutil.Process(process.pid).children())))
    os.killpg(process.pid, signal.SIGINT)
    assert process.wait(60) == 130
    assert "Traceback" not in (tmp_path / "log.txt").read_text()


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.usefixtures("no_pages")
def test_a_dask_cluster_that_loses_a_worker_gives_the_same_scores(slow, tmp_path, start, monkeypatch):
    from distributed import Client

    monkeypatch.setenv("DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED", "False")  # it would sample every import
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    seldom_collecting = ["--preload", "import gc; gc.set_threshold(100_000)"]
    start("dask", "scheduler", "--port", port, *local, cwd=tmp_path)
    workers = [
        start("dask", "worker", address, "--nthreads", threads, "--no-nanny", *seldom_collecting, *local, cwd=tmp_path)
        for threads in (1, 2)
    ]
    with Client(address, timeout=120, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)

    (tmp_path / "own").mkdir()
    for name in ("s.yaml", "river.csv"):
        (tmp_path / "own" / name).write_bytes((slow[0].parent / name).read_bytes())

    def disturbed(cluster, tasks, run=Cluster.run):
        (tmp_path / "own" / "river.csv").unlink()  # so no worker can have read it from disk
        for done, result in enumerate(run(cluster, tasks), start=1):
            yield result
            if done == 4:
                workers[0].kill()

    monkeypatch.setattr(Cluster, "run", disturbed)
    assert cli("sweep", tmp_path / "own" / "s.yaml", "--out", tmp_path / "runs", "--scheduler", address).exit_code == 0
    assert workers[0].wait(60) != 0
    trials = hydrorun.load_sweep(only_sweep(tmp_path / "runs")).trials
    pd.testing.assert_frame_equal(comparable(trials), slow[1], check_exact=True)


@pytest.mark.parametrize("number", [1, 2])
def test_a_stored_sweep_opens_whole(number):
    sweep = hydrorun.load_sweep(FIXTURES / f"sweep-format-{number}")
    (best,) = sweep.best.values()
    assert scores(best.metrics, "RMSE", "validation").mean() == pytest.approx(sweep.trials["score"].min())
    assert_model_gives_stored_forecasts(best)


def test_columns_that_are_sparse_or_start_in_the_test_period_cost_auto_lags_nothing(spec, tmp_path):
    steps, results = np.arange(600), []
    for frame in (
        river(),
        river().assign(ph=np.where(steps % 7, np.nan, steps), temp=np.where(steps > 450, steps, np.nan)),
    ):
        results.append(
            hydrorun.sweep(
                spec(frame, lags="auto", cv=3, sweep={"transform": ["none", "sqrt"]}), tmp_path, jobs=1
            ).trials
        )
    pd.testing.assert_frame_equal(*map(comparable, results))


def test_candidates_with_no_samples_in_common_do_not_sink_the_rest(spec, tmp_path):
    frame = river().assign(old=lambda f: f["rain"].where(f.index < 200), new=lambda f: f["rain"].where(f.index >= 200))
    trials = hydrorun.sweep(
        spec(frame, lags=2, cv=3, sweep={"lags.old": [0, 1], "lags.new": [0, 1]}), tmp_path, jobs=1
    ).trials
    assert trials["status"].tolist() == ["ok", "ok", "invalid", "invalid"]

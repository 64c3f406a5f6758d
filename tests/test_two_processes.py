"""Whatever is shared among processes comes out the same as in one."""

from contextlib import closing

import pandas as pd
import pytest

import hydrorun
from hydrorun.core.workers.processes import Processes
from tests.helpers import NO_PLOTS
from tests.records import river


@pytest.fixture(scope="module")
def started():
    with closing(Processes(2, lazy=False)) as processes:
        processes.start()
        yield processes


@pytest.fixture(autouse=True)
def _the_same_two_processes(started, monkeypatch):
    """Each command is given the same two, so that they import torch once. It must send them work."""
    sent, submit = [], started.pool.submit
    monkeypatch.setattr(started.pool, "submit", lambda *task: sent.append(task) or submit(*task))
    monkeypatch.setattr(started, "close", lambda: None)
    monkeypatch.setattr("hydrorun.core.workers.opening.Processes", lambda count, lazy: started)
    yield
    assert sent


def test_two_jobs_give_the_same_scores(station, tmp_path, no_pages):
    spec = {
        "data": station(),
        "model": "ffnn",
        "optimizer": {"epochs": 12, "patience": None},
        "lags": {"flow": 2, "rain": 2},
        "sweep": {"wavelet.name": ["none", "db2", "sym4"], "lags.flow": [1, 2], "seed": [0, 1, 2]},
        **NO_PLOTS,
    }
    alone, shared = (hydrorun.sweep(spec, tmp_path, jobs=jobs).trials.drop(columns="seconds") for jobs in (1, 2))
    pd.testing.assert_frame_equal(alone, shared, check_exact=True)


def test_two_processes_give_the_same_bulletin(station, tmp_path, no_pages):
    run = hydrorun.fit({"data": station(), "model": "linear", "horizons": [1, 2, 3], "intervals": [0.9]}, tmp_path)
    gauges = [run.folder, station(river(500, seed=1), "beck.csv"), station("no dates here", "broken.csv")]
    alone, shared = (hydrorun.forecast(gauges, jobs=jobs, draw=True) for jobs in (1, 2))
    pd.testing.assert_frame_equal(alone.table, shared.table, check_exact=True)
    assert [str(each) for each in shared.failures.values()] == [str(alone.failures["broken"])]
    assert [vars(each)["small_chart"].png for each in shared.outlooks] == [
        each.small_chart.png for each in alone.outlooks
    ]


def test_a_second_process_for_the_refit_and_the_plots_changes_no_file(station, tmp_path):
    spec = {
        "data": station(river(2000)),
        "model": "ffnn",
        "optimizer": {"epochs": 3},
        "refit": True,
        "plots": {"dpi": 50},
    }
    alone, helped = (hydrorun.fit(spec, tmp_path, jobs=jobs) for jobs in (1, 2))
    for name in ("model.safetensors", "forecasts.csv", "plots/hydrograph.png"):
        assert (alone.folder / name).read_bytes() == (helped.folder / name).read_bytes()
    assert alone.report.read_text("utf-8").count("<img") == helped.report.read_text("utf-8").count("<img")

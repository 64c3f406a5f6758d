"""Where tasks run. Whole sweeps in several processes and on a cluster are in test_sweep.py."""

import os
from functools import partial
from types import SimpleNamespace

import pytest

from hydrorun.core.errors import InputError
from hydrorun.core.progress import Progress
from hydrorun.core.workers import opening, processes
from hydrorun.core.workers.base import Workers
from hydrorun.core.workers.opening import open_workers, second_process
from hydrorun.core.workers.processes import Processes


def test_a_task_that_kills_its_process_costs_no_other_task():
    with open_workers(2, None, "cpu", Progress()) as workers:
        results = dict(workers.run([partial(abs, -1), partial(os._exit, 1), *(partial(abs, -i) for i in range(2, 6))]))
    assert results == {0: 1, 1: None, 2: 2, 3: 3, 4: 4, 5: 5}


@pytest.mark.parametrize(
    ("jobs", "cores", "kind", "count"),
    [(None, 1, Workers, 1), (None, 2, Processes, 2), (1, 4, Workers, 1), (2, 1, Processes, 2), (3, 4, Processes, 3)],
)
def test_jobs_or_else_the_cores_decide_how_many_tasks_run_at_once(monkeypatch, jobs, cores, kind, count):
    monkeypatch.setattr(opening, "every_core", lambda: cores)
    with open_workers(jobs, None, "cpu", Progress()) as workers:
        assert (type(workers), workers.count) == (kind, count)


def test_jobs_and_a_scheduler_exclude_each_other(monkeypatch):
    monkeypatch.delattr(opening, "Cluster")  # nothing may be connected to
    with pytest.raises(InputError, match="exclude each other"), open_workers(2, "scheduler", "cpu", Progress()):
        pass


@pytest.mark.parametrize(("is_worth_it", "jobs"), [(False, 2), (True, 1), (True, None)])
def test_without_a_reason_or_a_core_a_task_runs_here_when_it_is_asked_for(monkeypatch, is_worth_it, jobs):
    monkeypatch.setattr(opening, "every_core", lambda: 1)
    with second_process(is_worth_it, jobs, "json") as workers:
        assert workers.begin(os.getpid)() == os.getpid()


@pytest.mark.parametrize(
    ("seconds", "count", "run_here"),
    [(1, 6, 6), (1, 7, 6), (1, 12, 6), (1, 13, 1), (4, 3, 2), (100, 1, 1)],
)
def test_a_lazy_pool_starts_after_six_seconds_or_with_twelve_in_sight(monkeypatch, seconds, count, run_here):
    clock = [0]

    def task():
        clock[0] += seconds
        return "here"

    def in_the_pool(self, tasks, waiting, at_once):
        while waiting:
            yield waiting.popleft(), "there"
        return []

    monkeypatch.setattr(processes, "time", SimpleNamespace(perf_counter=lambda: clock[0]))
    monkeypatch.setattr(Processes, "_until_broken", in_the_pool)
    places = [place for _, place in Processes(2, lazy=True).run([task] * count)]
    assert places == ["here"] * run_here + ["there"] * (count - run_here)

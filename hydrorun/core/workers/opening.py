"""Choosing where tasks run, from `--jobs`, `--scheduler` and the device."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from hydrorun.core.errors import InputError
from hydrorun.core.progress import Progress
from hydrorun.core.workers.base import Workers
from hydrorun.core.workers.cluster import Cluster
from hydrorun.core.workers.processes import Processes


def every_core() -> int:
    """How many cores this process may use, also inside a container."""
    from joblib import cpu_count

    return int(cpu_count())


@contextmanager
def open_workers(
    jobs: int | None, scheduler: str | None, device: str, progress: Progress, preload: str | None = None
) -> Iterator[Workers]:
    """The workers for a command, which are closed on leaving: a `scheduler`'s, `jobs` processes, or this process.

    `jobs` of None means every core, when the work is worth it; but one process if they would all share a GPU.
    With `jobs` and `preload`, the processes start at once and import that module while this one imports torch.
    """
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs {jobs}: give a number of processes from 1 up, or leave it out to use every core.")
    if jobs and scheduler:
        raise InputError("--jobs and --scheduler exclude each other: a cluster runs a trial on each of its threads.")
    if scheduler:
        with closing(Cluster(scheduler, progress)) as cluster:
            yield cluster
        return
    with ExitStack() as stack:
        workers = Workers()
        if jobs and jobs > 1:
            processes = stack.enter_context(closing(Processes(jobs, lazy=False)))
            if preload:
                processes.start(preload)
            workers = processes

        from hydrorun.core.device import find_device

        is_on_cpu = find_device(device).type == "cpu"  # this also refuses a GPU that is not there
        if is_on_cpu and not jobs and every_core() > 1:
            workers = stack.enter_context(closing(Processes(every_core(), lazy=True)))
        yield workers


def _cores_allowed(jobs: int | None) -> int:
    """How many cores a command may use: `jobs`, or without it, all."""
    return every_core() if jobs is None else jobs


@contextmanager
def second_process(is_worth_it: bool, jobs: int | None, preload: str) -> Iterator[Workers]:
    """Workers whose `begin` runs a task in one more process, which imports the module `preload` at once.

    If that is not worth it, or `jobs` or the machine leaves no core for it, the task runs in this process.
    """
    if not is_worth_it or _cores_allowed(jobs) < 2:
        yield Workers()
        return
    with closing(Processes(1, lazy=False)) as process:
        process.start(preload)
        yield process

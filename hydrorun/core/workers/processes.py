"""Running tasks in several processes on this machine."""

import gc
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager, suppress
from importlib import import_module
from multiprocessing import resource_tracker
from queue import Empty, SimpleQueue
from typing import Any

import psutil

from hydrorun.core.workers.base import T, Task, Workers

_WORTH_A_POOL = 6.0
"""Seconds of work that repay starting processes, each of which must import torch."""
_LONGEST_STOP = 10.0
"""Seconds to wait for the processes to stop."""
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
"""The environment that keeps the numerical libraries of a worker to one thread."""


def _start_worker(parent: int) -> None:
    """Set up a new worker: it leaves Ctrl-C to the process with the id `parent`, and ends if that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(100_000)  # as the command does

    def watch() -> None:
        with suppress(psutil.Error):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Put off Ctrl-C until the block ends. Processes started in it inherit that, so their imports are safe."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # starting it would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _load(module: str) -> None:
    """Import a module in a worker. Nothing is returned, as a module cannot be sent back."""
    import_module(module)


def _unpickle_and_run(task: bytes) -> Any:
    return pickle.loads(task)()


def _next_of(ended: "SimpleQueue[Future[T]]") -> "Future[T]":
    """Wait for the next future that is put into a queue.

    This stands in for concurrent.futures.wait, in which Ctrl-C can leave a future locked, and the pool unable to stop.
    """
    while True:
        with suppress(Empty):
            return ended.get(timeout=0.5)


class Processes(Workers):
    """Spawned processes of one thread each. If `lazy`, they start only once the work proves long enough."""

    def __init__(self, count: int, lazy: bool) -> None:
        self.count = count
        self.spent = 0.0 if lazy else _WORTH_A_POOL
        """Seconds of work done in this process. At `_WORTH_A_POOL`, the other processes take over."""
        self.pool: Any = None

    def start(self, module: str = __name__) -> None:
        """Start the processes, unless they are running. Each imports `module` while it has nothing to do."""
        if self.pool:
            return
        from joblib.externals.loky import ProcessPoolExecutor

        # loky replaces a worker whose memory has grown, which loses nothing.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs")
        self.pool = ProcessPoolExecutor(self.count, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD)
        with _ctrl_c_held_back():
            for _ in range(self.count):
                self.pool.submit(_load, module)

    def run(self, tasks: Sequence[Task[T]]) -> Iterator[tuple[int, T | None]]:
        waiting = deque(range(len(tasks)))
        while waiting and self.pool is None and (self.spent < _WORTH_A_POOL or len(tasks) == 1):
            i = waiting.popleft()
            yield i, self._run_here(tasks[i], len(waiting))
        while waiting:
            suspects = yield from self._until_broken(tasks, waiting, at_once=2 * self.count)
            # One of the tasks that were running broke the pool. Alone, each shows whether it was the one.
            for suspect in suspects:
                broke_it = yield from self._until_broken(tasks, deque([suspect]), at_once=1)
                if broke_it:
                    yield suspect, None

    def _run_here(self, task: Task[T], left: int) -> T:
        """The result of a task, run in this process. Its time, and that of `left` more like it, may call for a pool."""
        started = time.perf_counter()
        result = task()
        seconds = time.perf_counter() - started
        if seconds * left < 2 * _WORTH_A_POOL:
            self.spent += seconds
        else:
            self.spent += _WORTH_A_POOL
        return result

    def begin(self, task: Task[T]) -> Task[T]:
        """Start a task in another process. The function returned waits for its result.

        A task that fails there is run again here: it may need a model that only this process has registered.
        """
        ended: SimpleQueue[Future[T]] = SimpleQueue()
        self.start()
        try:
            # Pickled at once, as this process goes on working with what the task holds.
            self.pool.submit(_unpickle_and_run, pickle.dumps(task)).add_done_callback(ended.put)
        except (BrokenExecutor, pickle.PicklingError, AttributeError):
            return task

        def result() -> T:
            future = _next_of(ended)
            return task() if future.exception() else future.result()

        return result

    def _until_broken(
        self, tasks: Sequence[Task[T]], waiting: deque[int], at_once: int
    ) -> Generator[tuple[int, T], None, list[int]]:
        """Run the tasks whose positions are `waiting`, so many `at_once`, and yield each position with its result.

        If a process dies, this closes the pool and returns the positions that were under way. Otherwise it returns [].
        """
        self.start()
        running: dict[Future[T], int] = {}
        ended: SimpleQueue[Future[T]] = SimpleQueue()
        try:
            while waiting or running:
                while waiting and len(running) < at_once:
                    future = self.pool.submit(tasks[waiting[0]])
                    running[future] = waiting.popleft()
                    future.add_done_callback(ended.put)
                future = _next_of(ended)
                result = future.result()
                yield running.pop(future), result
        except BrokenExecutor:
            self.close()
        return list(running.values())

    def close(self) -> None:
        if self.pool is None:
            return
        pool, self.pool = self.pool, None
        time.sleep(0.05)  # loky's own thread fails if it is stopped before it has queued the latest task
        stopping = threading.Thread(target=pool.shutdown, kwargs={"kill_workers": True}, daemon=True)
        stopping.start()
        stopping.join(_LONGEST_STOP)

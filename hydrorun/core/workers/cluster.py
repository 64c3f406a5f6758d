"""Running trials on a Dask cluster. Each task carries its own data, so workers need no shared disk."""

import logging
import pickle
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from hydrorun.core.errors import InputError, RunError
from hydrorun.core.progress import Progress
from hydrorun.core.workers.base import T, Task, Workers
from hydrorun.version import VERSION

_CONNECT_SECONDS = 10
"""How long the scheduler is given to answer."""
_LOOK_AROUND_SECONDS = 2
"""The longest wait for a result, before the workers are counted again."""


def _work(version: str, task: bytes) -> Any:
    """On a Dask worker, run a pickled `task` on one thread, unless the sender has another `version` of hydrorun.

    The limit on threads is never lifted: Dask runs several tasks in one process, and another may still be running.
    """
    import torch
    from threadpoolctl import threadpool_limits

    if version != VERSION:
        raise RunError(f"A worker has hydrorun {VERSION}, and this is {version}. Install the same on all.")
    torch.set_num_threads(1)
    threadpool_limits(1)
    return pickle.loads(task)()


class Cluster(Workers):
    """The workers of the Dask scheduler at an address. Making one connects to it."""

    share_the_disk = False

    def __init__(self, address: str, progress: Progress) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask. In hydrorun's folder, run: pip install '.[cluster]'") from None
        self.address = address
        self.progress = progress
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self.client: Any = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"--scheduler {address}: no Dask scheduler answers there ({type(error).__name__}). Start one with "
                "'dask scheduler', and give the address that it prints."
            ) from None

    def run(self, tasks: Sequence[Task[T]]) -> Iterator[tuple[int, T | None]]:
        import distributed

        waiting = deque(range(len(tasks)))
        running: dict[Any, int] = {}  # the position of each future's task
        had_no_workers = False
        try:
            while waiting or running:
                threads = sum(self.client.nthreads().values())
                if not threads and not had_no_workers:
                    self.progress.note(f"Waiting for a worker to join {self.address}.")
                had_no_workers = not threads
                while waiting and len(running) < 2 * threads + 2:  # enough to keep every thread busy
                    i = waiting.popleft()
                    running[self.client.submit(_work, VERSION, pickle.dumps(tasks[i]), pure=False)] = i
                with suppress(TimeoutError), self.client.as_current():
                    distributed.wait(list(running), _LOOK_AROUND_SECONDS, "FIRST_COMPLETED")
                for future in [future for future in running if future.done()]:
                    try:
                        result = future.result()
                    except distributed.KilledWorker:
                        result = None
                    yield running.pop(future), result
        except ImportError as error:
            raise RunError(f"A worker cannot import {error.name}. Install hydrorun on every worker.") from None
        except (OSError, CancelledError, distributed.client.ClosedClientError):
            raise RunError(f"The scheduler at {self.address} stopped answering. Start it again.") from None

    def close(self) -> None:
        with suppress(OSError):
            self.client.close(timeout=_CONNECT_SECONDS)

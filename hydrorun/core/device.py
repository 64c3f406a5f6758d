"""Choosing the device, and making its arithmetic repeatable."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache

import torch
from threadpoolctl import ThreadpoolController

from hydrorun.core.errors import RunError, SpecError
from hydrorun.core.wording import counted

_computing = ContextVar("computing", default=False)
"""Whether the code that is running is already inside `computing`."""


def find_device(name: str) -> torch.device:
    """The device that `auto`, `cpu`, `cuda` or `cuda:N` stands for. Raises `SpecError` if there is no such GPU."""
    count = torch.cuda.device_count() if torch.cuda.is_available() else 0
    if name == "cpu" or (name == "auto" and count == 0):
        return torch.device("cpu")
    if count == 0:
        reason = "PyTorch finds no CUDA GPU" if torch.version.cuda else "this PyTorch was built without CUDA"
        raise SpecError(
            "device",
            f"{name} was asked for, but {reason}. Use --device cpu, or install a CUDA build of PyTorch on a "
            "machine with an NVIDIA GPU and its driver.",
        )
    index = int(name.partition(":")[2] or 0)
    if index >= count:
        raise SpecError(
            "device",
            f"{name} was asked for, but this machine has {counted(count, 'GPU')}, numbered from 0. "
            "Use --device cuda:0, or cpu.",
        )
    return torch.device("cuda", index)


def thread_pools() -> ThreadpoolController:
    """The thread pools of the BLAS and OpenMP libraries that are loaded."""
    return _find_thread_pools(len(sys.modules))


@lru_cache(maxsize=1)
def _find_thread_pools(modules_imported: int) -> ThreadpoolController:
    """Search for the thread pools. It takes milliseconds, so is done again only once an import may have added one."""
    return ThreadpoolController()


@contextmanager
def computing() -> Iterator[None]:
    """Compute on one CPU thread: sums split over threads round differently for each number of cores.

    Uses may be nested, and only the outermost acts. A GPU that runs out of memory raises `RunError`.
    """
    if _computing.get():
        yield
        return
    threads = torch.get_num_threads()
    token = _computing.set(True)
    torch.set_num_threads(1)
    try:
        with thread_pools().limit(limits=1, user_api="blas"):
            yield
    except torch.OutOfMemoryError:
        raise RunError("The GPU ran out of memory. Use a smaller model, fewer lags, or --device cpu.") from None
    finally:
        _computing.reset(token)
        torch.set_num_threads(threads)

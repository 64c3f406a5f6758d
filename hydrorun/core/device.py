"""Choosing the device, and making its arithmetic repeatable."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import torch
from threadpoolctl import threadpool_limits

from hydrorun.core.errors import RunError, SpecError
from hydrorun.core.wording import counted

_computing = ContextVar("computing", default=False)


def find_device(name: str) -> torch.device:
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


@contextmanager
def computing() -> Iterator[None]:
    """Compute on one CPU thread: sums split over threads round differently for each number of cores.

    Finding the libraries' thread pools takes milliseconds, so only the outermost use does it.
    """
    if _computing.get():
        yield
        return
    threads, token = torch.get_num_threads(), _computing.set(True)
    torch.set_num_threads(1)
    try:
        with threadpool_limits(1, user_api="blas"):
            yield
    except torch.OutOfMemoryError:
        raise RunError("The GPU ran out of memory. Use a smaller model, fewer lags, or --device cpu.") from None
    finally:
        _computing.reset(token)
        torch.set_num_threads(threads)

import sys

import pytest
import torch
from threadpoolctl import threadpool_info, threadpool_limits

from hydrorun.core.device import computing, find_device, thread_pools
from hydrorun.core.errors import InputError, RunError
from hydrorun.spec.loading import load_spec
from tests.helpers import tables
from tests.records import FULDA


def pretend_gpus(monkeypatch, count):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: count > 0)
    monkeypatch.setattr(torch.cuda, "device_count", lambda: count)


def test_choosing_a_device(monkeypatch):
    pretend_gpus(monkeypatch, 2)
    assert [str(find_device(name)) for name in ("auto", "cpu", "cuda", "cuda:1")] == [
        "cuda:0",
        "cpu",
        "cuda:0",
        "cuda:1",
    ]
    with pytest.raises(InputError, match="has 2 GPUs"):
        find_device("cuda:2")
    pretend_gpus(monkeypatch, 0)
    assert find_device("auto").type == "cpu"
    with pytest.raises(InputError, match=r"cuda was asked for.*--device cpu"):
        find_device("cuda")


def test_the_callers_threads_and_random_state_are_left_alone(station):
    threads = torch.get_num_threads()
    torch.set_num_threads(2)  # with one, a count that was not restored would not show
    before = torch.get_num_threads(), torch.get_rng_state()
    tables(station(), model="lstm", optimizer={"epochs": 1})
    assert torch.get_num_threads() == before[0]
    torch.set_num_threads(threads)
    assert torch.equal(torch.get_rng_state(), before[1])


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_blas_has_one_thread_until_the_outermost_computing_ends():
    with computing():  # which finds the pools before their threads change
        pass
    with threadpool_limits(2, user_api="blas"):
        before = blas_threads()
        with computing():
            with computing():
                pass
            assert blas_threads() <= {1}
        assert blas_threads() == before


def test_the_thread_pools_are_looked_for_again_only_after_an_import(monkeypatch):
    thread_pools()  # the search itself may import something
    found = thread_pools()
    assert thread_pools() is found
    monkeypatch.setitem(sys.modules, "a_library_with_its_own_blas", sys)
    assert thread_pools() is not found


def test_a_full_gpu_is_reported_with_a_remedy():
    message = r"^The GPU ran out of memory\. Use a smaller model, fewer lags, or --device cpu\.$"
    with pytest.raises(RunError, match=message), computing():
        raise torch.OutOfMemoryError


@pytest.mark.parametrize(
    ("model", "device", "expected"),
    [("ffnn", "auto", "cpu"), ("ffnn", "cuda", "cuda"), ({"type": "lstm", "hidden": 128}, "auto", "auto")],
)
def test_auto_leaves_small_models_to_the_cpu(model, device, expected):
    assert load_spec({"data": FULDA, "model": model, "device": device})[0].device_for_the_work == expected

import numpy as np
import pytest
import torch

from hydrorun.models.device import find_device
from hydrorun.spec.errors import InputError
from tests.helpers import tables

TRAINERS = [{"model": "linear"}] + [
    {"model": "ffnn", "optimizer": {"type": name, "epochs": 3}} for name in ("lm", "bayesian", "adam", "gdm", "gda")
]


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


@pytest.mark.parametrize("keys", TRAINERS, ids=str)
def test_no_tensor_is_made_on_the_default_device(station, keys):
    """On a GPU the default device is the wrong one. Making it `meta` here turns the same slip into an error."""
    path = station()
    expected = tables(path, **keys)["forecasts"]
    with torch.device("meta"):
        assert tables(path, **keys)["forecasts"].equals(expected)


def test_the_callers_threads_and_random_state_are_left_alone(station):
    before = torch.get_num_threads(), torch.get_rng_state()
    tables(station(), **TRAINERS[3])
    assert torch.get_num_threads() == before[0]
    assert torch.equal(torch.get_rng_state(), before[1])


@pytest.mark.skipif(not torch.cuda.is_available(), reason="needs a CUDA GPU")
@pytest.mark.parametrize("keys", TRAINERS, ids=str)
def test_a_gpu_agrees_with_the_cpu(station, keys):
    cpu, gpu = (tables(station(), device=device, **keys)["forecasts"]["forecast"] for device in ("cpu", "cuda"))
    np.testing.assert_allclose(gpu, cpu, rtol=1e-5, atol=1e-6)

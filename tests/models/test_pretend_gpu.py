"""The pretend GPU itself: what it allows and refuses is what CUDA does."""

import operator

import numpy as np
import pytest
import torch

from hydrorun.core.device import find_device
from tests.pretend_gpu import GPU, is_on_gpu, pretend_gpu

CPU = torch.device("cpu")


@pytest.fixture
def inside():
    with pretend_gpu():
        yield


def gpu(values=(1.0, 2.0)):
    return torch.tensor(values, device="cuda")


def cpu(values=(1.0, 2.0)):
    return torch.tensor(values, device="cpu")


def assigned(tensor, index, value):
    tensor[index] = value
    return tensor


def slope_of_squares(tensor):
    return torch.autograd.grad(tensor.requires_grad_().square().sum(), tensor)[0]


def cases(table):
    return pytest.mark.parametrize("case", table.values(), ids=table)


def test_there_is_a_gpu_inside_and_torch_is_as_it_was_afterwards():
    before = torch.cuda.is_available, torch.cuda.device_count, torch.autocast
    with pretend_gpu():
        assert find_device("auto") == find_device("cuda") == GPU
        there, here = gpu(), cpu()
        assert (there.device, there.is_cuda, there.is_cpu, there.get_device()) == (GPU, True, False, 0)
        assert (here.device, here.is_cuda, here.is_cpu, here.get_device()) == (CPU, False, True, -1)
        with pytest.raises(RuntimeError, match="invalid device ordinal"):
            here.to("cuda:1")
    assert (torch.cuda.is_available, torch.cuda.device_count, torch.autocast) == before
    assert (is_on_gpu(there), is_on_gpu(here)) == (True, False)


@cases({
    "made there": (lambda: torch.arange(2, device=GPU), GPU, [0, 1]),
    "made like": (lambda: torch.ones_like(gpu()), GPU, [1, 1]),
    "made like, elsewhere": (lambda: torch.ones_like(gpu(), device="cpu"), CPU, [1, 1]),
    "new_tensor": (lambda: gpu().new_tensor(np.array([3.0])), GPU, [3]),
    "to a name": (lambda: cpu().to("cuda"), GPU, [1, 2]),
    "to a keyword": (lambda: cpu().to(device=GPU, dtype=torch.int64), GPU, [1, 2]),
    "to a tensor": (lambda: cpu([1.5]).to(gpu([7])), GPU, [1]),
    "to a type": (lambda: gpu([1.5]).to(torch.int64), GPU, [1]),
    "type_as": (lambda: gpu().type_as(cpu()), CPU, [1, 2]),
    "cuda()": (lambda: cpu().cuda(), GPU, [1, 2]),
    "cpu()": (lambda: gpu().cpu(), CPU, [1, 2]),
    "arithmetic": (lambda: 1 - gpu() * gpu(), GPU, [0, -3]),
    "arithmetic on the CPU": (lambda: cpu() + cpu(), CPU, [2, 4]),
    "a view": (lambda: gpu([[1, 2]]).T, GPU, [[1], [2]]),
    "one of several results": (lambda: gpu([2, 1]).sort().indices, GPU, [1, 0]),
    "a row in a loop": (lambda: next(iter(gpu([[1, 2]]))), GPU, [1, 2]),
    "a gradient": (lambda: slope_of_squares(gpu()), GPU, [2, 4]),
    "a CPU scalar second": (lambda: gpu() * cpu(3.0), GPU, [3, 6]),
    "a CPU scalar first": (lambda: torch.add(cpu(3.0), gpu(), out=gpu()), GPU, [4, 5]),
    "a CPU scalar in place": (lambda: operator.iadd(gpu(), cpu(3.0)), GPU, [4, 5]),
    "CPU indices": (lambda: gpu()[cpu([1, 0])], GPU, [2, 1]),
    "a CPU mask": (lambda: gpu()[cpu([False, True])], GPU, [2]),
    "one GPU index": (lambda: cpu()[gpu(1)], CPU, 2),
    "copy_ there": (lambda: gpu().copy_(cpu([3.0, 4.0])), GPU, [3, 4]),
    "copy_ back": (lambda: cpu().copy_(gpu([3.0, 4.0])), CPU, [3, 4]),
    "CPU values into a slice": (lambda: assigned(gpu(), slice(1), cpu([5.0])), GPU, [5, 2]),
    "a CPU scalar to listed places": (lambda: assigned(gpu(), cpu([1]), cpu(5.0)), GPU, [1, 5]),
    "only the shape of a GPU tensor": (lambda: cpu([5]).expand_as(gpu()), CPU, [5, 5]),
})  # fmt: skip
def test_what_cuda_allows_gives_real_numbers_on_the_right_device(inside, case):
    compute, device, values = case
    result = compute()
    assert (result.device, result.tolist()) == (device, values)


@cases({
    "a sum": lambda: gpu() + cpu(),
    "a CPU tensor of one value": lambda: gpu() + cpu([1.0]),
    "a GPU scalar": lambda: cpu() * gpu(1.0),
    "a product": lambda: cpu() @ gpu(),
    "a list": lambda: torch.cat([gpu(), cpu()]),
    "a list of scalars": lambda: torch.stack([gpu(1.0), cpu(1.0)]),
    "a keyword": lambda: gpu().clamp(min=cpu()),
    "a condition": lambda: torch.where(cpu([True, False]), gpu(), 0.0),
    "a function written in Python": lambda: torch.nn.functional.mse_loss(gpu(), cpu()),
    "an operator of aten": lambda: torch.ops.aten.tanh_backward.default(gpu(), cpu()),
    "a CPU scalar that is changed": lambda: operator.iadd(cpu(1.0), gpu(1.0)),
    "a CPU scalar that is written to": lambda: torch.add(gpu(1.0), 1, out=cpu(0.0)),
    "index_select": lambda: gpu().index_select(0, cpu([0])),
    "gather": lambda: gpu().gather(0, cpu([0])),
    "GPU indices": lambda: cpu()[gpu([0])],
    "GPU indices on a later axis": lambda: cpu([[1, 2]])[:, gpu([0])],
    "CPU values to listed places": lambda: assigned(gpu(), [0], cpu([5.0])),
    "GPU values to listed places": lambda: assigned(cpu(), cpu([0]), gpu([5.0])),
})  # fmt: skip
def test_any_other_mixing_of_devices_is_refused(inside, case):
    with pytest.raises(RuntimeError, match="same device"):
        case()


@cases({
    "numpy()": lambda tensor: tensor.numpy(),
    "asarray": np.asarray,
    "a list of tensors": lambda tensor: np.array([tensor, tensor]),
    "a function of NumPy's": np.isfinite,
    "assigning to an array": lambda tensor: assigned(np.zeros(2), slice(None), tensor),
    "dlpack": np.from_dlpack,
})  # fmt: skip
def test_numpy_cannot_read_the_gpu(inside, case):
    with pytest.raises(TypeError, match="can't convert cuda:0 device type tensor to numpy"):
        case(gpu())


def test_numpy_reads_what_was_brought_back(inside):
    assert gpu().cpu().numpy().tolist() == gpu().numpy(force=True).tolist() == [1, 2]


@cases({
    "rand": lambda device, generator: torch.rand(2, generator=generator, device=device),
    "randperm": lambda device, generator: torch.randperm(2, generator=generator, device=device),
    "multinomial": lambda device, generator: torch.multinomial(cpu().to(device), 1, generator=generator),
    "in place": lambda device, generator: cpu().to(device).normal_(generator=generator),
})  # fmt: skip
def test_a_cpu_generator_draws_only_on_the_cpu(inside, case):
    assert case(CPU, torch.Generator()).is_cpu
    with pytest.raises(RuntimeError, match="Expected a 'cuda' device type for generator but found 'cpu'"):
        case(GPU, torch.Generator())


def test_a_move_copies_and_staying_does_not(inside):
    array = np.ones(2)
    moved, converted = torch.from_numpy(array).to(GPU), torch.as_tensor(array, device=GPU)
    array += 1
    moved.cpu().zero_()
    assert moved.tolist() == converted.tolist() == [1, 1]
    assert moved.to(GPU) is moved
    assert converted.is_cuda


@pytest.mark.parametrize("make", [torch.zeros, torch.arange, torch.eye, torch.tensor])
def test_a_new_tensor_must_name_its_device(inside, make):
    with pytest.raises(RuntimeError, match="names no device"):
        make(2)


@pytest.mark.parametrize(
    ("device", "enabled", "dtype"),
    [("cuda", True, torch.bfloat16), ("cuda", False, torch.float32), ("cpu", True, torch.float32)],
)
def test_only_the_gpus_autocast_narrows_its_products(inside, device, enabled, dtype):
    with torch.autocast(device, torch.bfloat16, enabled=enabled):
        assert (gpu([[1.0]]) @ gpu([[1.0]])).dtype == dtype

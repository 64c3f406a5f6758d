"""A pretend GPU, which shows on any machine whether code keeps its tensors on the right device.

Inside `pretend_gpu()`, torch reports one CUDA GPU. A tensor that is put there is a CPU tensor with a mark: it holds
real numbers, says that its device is `cuda:0`, and is refused wherever CUDA would refuse it. Where CUDA's rule differs
between operations or versions, the stricter one is taken.

One rule is hydrorun's own: whatever makes a tensor from nothing must name a device, since a user's script may have
changed torch's default.
"""

from contextlib import contextmanager

import pytest
import torch
from torch import Tensor
from torch.overrides import TorchFunctionMode

GPU = torch.device("cuda", 0)
_MARK = "_is_on_pretend_gpu"

_ANSWERS_ON_THE_GPU = {
    Tensor.device.__get__: GPU,
    Tensor.is_cuda.__get__: True,
    Tensor.is_cpu.__get__: False,
    Tensor.get_device: 0,
}
_MOVES = {"to", "cpu", "cuda", "type_as"}
_TO_NUMPY = {"numpy", "__array__", "__dlpack__"}
_FOLLOW_THE_FIRST = {"copy_", "new_tensor", "view_as", "expand_as", "reshape_as"}
"""The other tensor gives only its values or its shape, and may be on any device."""
_TAKE_CPU_SCALARS = {
    *("add", "sub", "rsub", "mul", "div", "rdiv", "floordiv", "remainder", "pow", "minimum", "maximum"),
    *("eq", "ne", "lt", "le", "gt", "ge", "and", "or", "where", "fill", "masked_fill"),
}
"""Elementwise operations, to which a CPU tensor of no dimensions is a plain number. Named without underscores."""


@contextmanager
def pretend_gpu():
    """Give torch one GPU, for this thread of this process."""
    real_autocast = torch.autocast

    def autocast(device_type, dtype=None, enabled=True):
        """The CPU's autocast stands in for the GPU's. One that is asked for the CPU leaves a GPU's tensors alone."""
        return real_autocast("cpu", dtype, enabled=enabled and device_type == "cuda")

    with pytest.MonkeyPatch.context() as patch, _CudasRules():
        patch.setattr(torch.cuda, "is_available", lambda: True)
        patch.setattr(torch.cuda, "device_count", lambda: 1)
        patch.setattr(torch, "autocast", autocast)
        yield GPU


def is_on_gpu(tensor):
    """Whether a tensor is on the pretend GPU. Unlike its `device`, this can be asked after `pretend_gpu` has ended."""
    return _MARK in tensor.__dict__


class _CudasRules(TorchFunctionMode):
    """Sees every call of torch: checks where its tensors are, runs it on the CPU, and marks what it returns."""

    def __torch_function__(self, func, types, args=(), kwargs=None):
        name, kwargs = func.__name__, dict(kwargs or {})
        if name in _MOVES:
            return _moved(name, args, kwargs)
        if name == "device":
            return func(*args, **kwargs)

        tensors = _tensors_in([*args, *kwargs.values()])
        named_device = kwargs.get("device")
        if named_device is not None:
            to_gpu = _is_gpu(named_device)
            kwargs["device"] = "cpu"
        elif not any(map(is_on_gpu, tensors)):
            return _on_the_cpu(func, args, kwargs, from_nothing=not tensors)
        elif func in _ANSWERS_ON_THE_GPU:
            return _ANSWERS_ON_THE_GPU[func]
        elif name in _TO_NUMPY:
            return _as_numpy(args[0], kwargs)
        else:
            to_gpu = _check_devices(name, args, kwargs, tensors)

        if to_gpu and kwargs.get("generator") is not None:
            raise RuntimeError("Expected a 'cuda' device type for generator but found 'cpu'")
        if name in ("as_tensor", "asarray") and named_device is not None:
            return _copied_if_shared(func(*args, **kwargs), args[0], to_gpu)
        result = func(*args, **kwargs)
        return _marked(result) if to_gpu else result


def _tensors_in(values):
    """The tensors among some values, and in any lists and tuples among those."""
    tensors = []
    for value in values:
        if isinstance(value, Tensor):
            tensors.append(value)
        elif isinstance(value, list | tuple):
            tensors += _tensors_in(value)
    return tensors


def _marked(result):
    """The result of a call, with every tensor in it now on the GPU."""
    for tensor in _tensors_in([result]):
        tensor.__dict__[_MARK] = True
    return result


def _is_gpu(device):
    """Whether a device, or its name or number, is the GPU. There is only the one."""
    device = torch.device("cuda", device) if isinstance(device, int) else torch.device(device)
    if device.type == "cuda" and device.index:
        raise RuntimeError("CUDA error: invalid device ordinal")
    return device.type == "cuda"


def _on_the_cpu(func, args, kwargs, from_nothing):
    """Run a call that names no device and is given no tensor of the GPU's."""
    result = func(*args, **kwargs)
    if from_nothing and isinstance(result, Tensor):
        raise RuntimeError(f"torch.{func.__name__} names no device, and so makes its tensor on the default one")
    return result


def _moved(name, args, kwargs):
    """What `to`, `cpu`, `cuda` or `type_as` returns."""
    tensor, *others = args
    to_gpu = name == "cuda" or (name != "cpu" and is_on_gpu(tensor))
    dtype = tensor.dtype
    for value in [*others, *kwargs.values()]:
        if isinstance(value, Tensor):
            to_gpu, dtype = is_on_gpu(value), value.dtype
        elif isinstance(value, torch.dtype):
            dtype = value
        elif isinstance(value, str | torch.device) or type(value) is int:
            to_gpu = _is_gpu(value)
    result = tensor.to(dtype, copy=kwargs.get("copy", False) or to_gpu != is_on_gpu(tensor))
    return _marked(result) if to_gpu else result


def _copied_if_shared(result, source, to_gpu):
    """What `as_tensor` made of `source`, on its device. Two devices never share memory."""
    was_on_gpu = isinstance(source, Tensor) and is_on_gpu(source)
    if to_gpu != was_on_gpu:
        result = result.clone()
    return _marked(result) if to_gpu else result


def _as_numpy(tensor, kwargs):
    """A tensor of the GPU's as an array, which only `numpy(force=True)` gives."""
    if not kwargs.get("force"):
        raise TypeError("can't convert cuda:0 device type tensor to numpy. Use Tensor.cpu() first.")
    return tensor.detach().clone().numpy()


def _check_devices(name, args, kwargs, tensors):
    """Refuse a call that mixes the devices as CUDA does not allow. Returns whether its result is on the GPU."""
    on_cpu = [tensor for tensor in tensors if not is_on_gpu(tensor)]
    if not on_cpu:
        return True
    if name in _FOLLOW_THE_FIRST:
        return is_on_gpu(args[0])
    if name in ("__getitem__", "__setitem__"):
        _check_indexing(*args)
        return is_on_gpu(args[0])

    in_place = name.endswith("_") and not name.endswith("__")
    written = args[0] if in_place else kwargs.get("out")
    takes_scalars = name.strip("_") in _TAKE_CPU_SCALARS
    if not takes_scalars or any(tensor.ndim > 0 or tensor is written for tensor in on_cpu):
        raise _two_devices(name)
    return True


def _check_indexing(tensor, index, value=None):
    """A GPU's tensor takes indices from either device. Values may cross into a slice, but not to listed places."""
    parts = index if isinstance(index, tuple) else (index,)
    listed = [part for part in parts if isinstance(part, list) or getattr(part, "ndim", 0) > 0]
    if not is_on_gpu(tensor) and any(map(is_on_gpu, _tensors_in(listed))):
        raise RuntimeError("indices should be either on cpu or on the same device as the indexed tensor (cpu)")
    if listed and isinstance(value, Tensor) and value.ndim > 0 and is_on_gpu(value) != is_on_gpu(tensor):
        raise _two_devices("index_put_")


def _two_devices(name):
    return RuntimeError(f"Expected all tensors to be on the same device, but found cuda:0 and cpu, in {name}")

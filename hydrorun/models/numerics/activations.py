"""Activation functions under MATLAB's names, each with its derivative."""

from collections.abc import Callable
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

_aten = torch.ops.aten
_MINUS_ONE = torch.tensor(-1.0, device="cpu")
"""A CPU tensor of no dimensions, which torch takes as a plain number on any device."""


class Activation(NamedTuple):
    """An activation function, with what backpropagation needs of it."""

    value: Callable[[Tensor], Tensor]
    """From a unit's net input z to its output a."""
    back: Callable[[Tensor, Tensor, Tensor], Tensor]
    """A gradient g times the derivative, given the input z and the output a. It may overwrite g."""
    into: Callable[[Tensor, Tensor], Tensor] | None = None
    """`value`, written straight into a given array."""

    def write(self, z: Tensor, out: Tensor) -> Tensor:
        """Put the activation of the net inputs `z` into `out`, and return `out`."""
        return self.into(z, out) if self.into else out.copy_(self.value(z))


def _tanh(z: Tensor) -> Tensor:
    """tanh z, as 2σ(2z) − 1. On some processors that takes a third of the time of torch's tanh."""
    return torch.add(_MINUS_ONE, (z + z).sigmoid_(), alpha=2)


def _tanh_into(z: Tensor, out: Tensor) -> Tensor:
    """tanh z, as 2σ(2z) − 1, written into `out` with no array in between."""
    return torch.add(_MINUS_ONE, torch.add(z, z, out=out).sigmoid_(), alpha=2, out=out)


ACTIVATIONS = {
    "purelin": Activation(lambda z: z, lambda g, z, a: g),
    "tansig": Activation(_tanh, lambda g, z, a: _aten.tanh_backward.grad_input(g, a, grad_input=g), _tanh_into),
    "logsig": Activation(
        torch.sigmoid,
        lambda g, z, a: _aten.sigmoid_backward.grad_input(g, a, grad_input=g),
        lambda z, out: torch.sigmoid(z, out=out),
    ),
    "satlins": Activation(
        functional.hardtanh, lambda g, z, a: _aten.hardtanh_backward.grad_input(g, z, -1, 1, grad_input=g)
    ),
    "radbas": Activation(lambda z: torch.exp(-z * z), lambda g, z, a: -2 * g * z * a),
    "relu": Activation(torch.relu, lambda g, z, a: _aten.threshold_backward(g, z, 0)),
    "leaky_relu": Activation(functional.leaky_relu, lambda g, z, a: torch.where(z > 0, g, 0.01 * g)),
    "elu": Activation(functional.elu, lambda g, z, a: g * (a.clamp(max=0) + 1)),
    "gelu": Activation(functional.gelu, lambda g, z, a: _aten.gelu_backward(g, z)),
    "silu": Activation(functional.silu, lambda g, z, a: _aten.silu_backward(g, z)),
    "softplus": Activation(functional.softplus, lambda g, z, a: g * torch.sigmoid(z)),
}


def net_for(name: str, outputs: Tensor) -> Tensor:
    """The net inputs, from −5 to 5, at which the activation `name` comes nearest to each of these outputs.

    An output unit that starts in a flat part of its activation may never leave it, so it starts here.
    """
    nets = torch.linspace(-5, 5, 1001, dtype=outputs.dtype, device=outputs.device)
    return nets[(ACTIVATIONS[name].value(nets)[:, None] - outputs).abs().argmin(dim=0)]

"""Activation functions under MATLAB's names, each with its derivative."""

import math
from collections.abc import Callable
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional


class Activation(NamedTuple):
    value: Callable[[Tensor], Tensor]
    slope: Callable[[Tensor, Tensor], Tensor]
    """The derivative, given the input z and the output a."""


def _gelu_slope(z: Tensor, _: Tensor) -> Tensor:
    return (1 + torch.erf(z / math.sqrt(2))) / 2 + z * torch.exp(-z * z / 2) / math.sqrt(2 * math.pi)


ACTIVATIONS = {
    "purelin": Activation(lambda z: z, lambda z, a: torch.ones_like(z)),
    "tansig": Activation(torch.tanh, lambda z, a: 1 - a * a),
    "logsig": Activation(torch.sigmoid, lambda z, a: a * (1 - a)),
    "satlins": Activation(functional.hardtanh, lambda z, a: (z.abs() < 1).to(z.dtype)),
    "radbas": Activation(lambda z: torch.exp(-z * z), lambda z, a: -2 * z * a),
    "relu": Activation(torch.relu, lambda z, a: (z > 0).to(z.dtype)),
    "leaky_relu": Activation(functional.leaky_relu, lambda z, a: 0.01 + 0.99 * (z > 0).to(z.dtype)),
    "elu": Activation(functional.elu, lambda z, a: a.clamp(max=0) + 1),
    "gelu": Activation(functional.gelu, _gelu_slope),
    "silu": Activation(functional.silu, lambda z, a: a + torch.sigmoid(z) * (1 - a)),
    "softplus": Activation(functional.softplus, lambda z, a: torch.sigmoid(z)),
}


def net_for(name: str, outputs: Tensor) -> Tensor:
    """The inputs at which an activation comes nearest to these outputs.

    An output unit that starts in a flat part of its activation may never leave it, so it starts here.
    """
    nets = torch.linspace(-5, 5, 1001, dtype=outputs.dtype, device=outputs.device)
    return nets[(ACTIVATIONS[name].value(nets)[:, None] - outputs).abs().argmin(dim=0)]

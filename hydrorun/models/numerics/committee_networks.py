"""The committee's networks as one computation. The first third has tanh units, the next SiLU, the last gated ones.

Samples lie along the last axis, and the inputs end with a row of ones, so that each layer is a single product.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import torch
from torch import Tensor

KINDS = 3
"""How many kinds of network there are: with tanh units, SiLU units and gated ones."""
STORED = ("hidden", "hidden_bias", "gated", "output", "skip", "bias")
"""The arrays that a run stores, each as (networks, inputs or units, units or outputs)."""

_CHUNK_ROWS = 512


def with_ones(inputs: Tensor) -> Tensor:
    """(samples, inputs) with a last column of ones, which the biases weigh."""
    return torch.cat([inputs, inputs.new_ones((len(inputs), 1))], dim=1)


class _Pass(NamedTuple):
    """What a forward pass computes, each as (networks, outputs or units, samples)."""

    outputs: Tensor
    units: Tensor
    """The hidden units' outputs."""
    logistic: Tensor
    """The logistic function of the hidden units' net inputs, for the last two thirds of the networks."""


class Networks(NamedTuple):
    """The weights of all the committee's networks."""

    first: Tensor
    """(networks, units + outputs, inputs + 1): the hidden layer, and then the straight path to the outputs."""
    gated: Tensor
    """(networks / 3, units, inputs): what the last third's gates let through."""
    output: Tensor
    """(networks, outputs, units)"""

    @classmethod
    def from_stored(cls, arrays: Sequence[Tensor]) -> Self:
        """The networks whose arrays are these, in the order and layout of `STORED`."""
        hidden, hidden_bias, gated, output, skip, bias = arrays
        first = torch.cat([torch.cat([hidden, hidden_bias], dim=1), torch.cat([skip, bias], dim=1)], dim=2)
        return cls(*(each.mT.contiguous() for each in (first, gated, output)))

    def stored(self) -> dict[str, Tensor]:
        """Copies of the weights as a run stores them, by the names in `STORED`."""
        hidden, straight = self.first.mT.tensor_split([self.gated.shape[1]], dim=2)
        arrays = (hidden[:, :-1], hidden[:, -1:], self.gated.mT, self.output.mT, straight[:, :-1], straight[:, -1:])
        return {
            name: each.clone(memory_format=torch.contiguous_format) for name, each in zip(STORED, arrays, strict=True)
        }

    def flat(self) -> Tensor:
        """A copy of all the weights as one vector."""
        return torch.cat([each.flatten() for each in self])

    def viewing(self, flat: Tensor) -> Self:
        """Networks of this shape whose weights are `flat`, and follow changes to it."""
        pieces = flat.split([each.numel() for each in self])
        return type(self)(*(piece.view_as(each) for piece, each in zip(pieces, self, strict=True)))

    def take_from(self, others: Self, chosen: Tensor) -> None:
        """Overwrite the weights of each network that the mask `chosen` picks with those that it has in `others`."""
        for own, other in zip(self, others, strict=True):
            own.copy_(torch.where(chosen[-len(own) :, None, None], other, own))  # `gated` has only the last third

    def outputs(self, inputs: Tensor) -> Tensor:
        """(networks, samples, outputs), from the same (samples, inputs + 1) for every network."""
        chunks = []
        for rows in inputs.split(_CHUNK_ROWS):
            net = (self.first.flatten(0, 1) @ rows.T).unflatten(0, self.first.shape[:2])
            passed = (self.gated.flatten(0, 1) @ rows[:, :-1].T).unflatten(0, self.gated.shape[:2])
            chunks.append(self._from_net(net, passed).outputs)
        return torch.cat(chunks, dim=2).mT

    def _from_net(self, net: Tensor, passed: Tensor) -> _Pass:
        """The rest of a forward pass, from the inputs times `first` (`net`) and times `gated` (`passed`)."""
        third, count = passed.shape[:2]
        hidden, straight = net[:, :count], net[:, count:]
        units = torch.empty_like(hidden)
        logistic = hidden[third:].sigmoid()
        torch.tanh(hidden[:third], out=units[:third])
        torch.mul(logistic[:third], hidden[third:-third], out=units[third:-third])
        torch.mul(logistic[third:], passed, out=units[-third:])
        return _Pass(torch.baddbmm(straight, self.output, units), units, logistic)

    def gradient(self, inputs: Tensor, targets: Tensor) -> Tensor:
        """The gradient of the sum of the networks' mean squared errors, laid out as `flat`.

        Each network has its own samples: (networks, samples, inputs + 1) and (networks, samples, outputs).
        """
        third = len(self.gated)
        gated_inputs = inputs[-third:, :, :-1]
        net = torch.bmm(self.first, inputs.mT)
        passed = torch.bmm(self.gated, gated_inputs.mT)
        outputs, units, logistic = self._from_net(net, passed)
        errors = outputs.sub_(targets.mT).mul_(2 / targets[0].numel())

        back = self.output.mT * errors if errors.shape[1] == 1 else torch.bmm(self.output.mT, errors)
        by_passed = back[-third:] * logistic[third:]
        # A tanh unit u has the slope 1 − u². With s for the logistic function, SiLU has s + u − su and a gate u − su.
        bounded, others = units[:third], units[third:]
        back[:third].addcmul_(back[:third], bounded.square(), value=-1)
        slopes = torch.addcmul(others, others, logistic, value=-1)
        slopes[:third] += logistic[:third]
        back[third:] *= slopes
        by_net = torch.cat([back, errors], dim=1)
        return Networks(
            first=torch.bmm(by_net, inputs),
            gated=torch.bmm(by_passed, gated_inputs),
            output=torch.bmm(errors, units.mT),
        ).flat()

"""A network's errors on fixed samples, and their normal equations, computed in arrays that are made once."""

from functools import cached_property

import torch
from torch import Tensor

from hydrorun.models.base import Samples
from hydrorun.models.numerics.network import Network
from hydrorun.models.trainers.jacobian import Gram, gram_for


class Linearisation:
    """Every array has a column for each sample. `normal_equations` is taken at the weights last given to `error`.

    One output depends on the hidden weights and on those of its own unit, so each has a Jacobian of only those.
    """

    def __init__(self, network: Network, samples: Samples) -> None:
        inputs, count = samples.inputs.T, len(samples.inputs)
        self.network, self.targets = network, samples.targets.T.contiguous()
        self.weights = inputs.new_empty(network.size)
        self.matrices = network.matrices(self.weights)
        self.feeds = network.feeds(inputs)
        self.nets = [inputs.new_empty((units, count)) for units, _ in network.shapes]
        self.residuals = torch.empty_like(self.targets)
        self.outs = [feed[: len(net)] for feed, net in zip(self.feeds[1:], self.nets, strict=False)]
        self.outs.append(torch.empty_like(self.targets))

    @cached_property
    def deltas(self) -> list[Tensor]:
        return [*map(torch.empty_like, self.nets[:-1]), torch.empty_like(self.targets[:1])]

    @cached_property
    def gram(self) -> Gram:
        return gram_for(self.deltas, self.feeds)

    def mean_error(self, weights: Tensor) -> float:
        return self.error(weights) / self.targets.numel()

    def error(self, weights: Tensor) -> float:
        """The sum of the squared errors."""
        self.weights.copy_(weights)
        layers = zip(self.matrices, self.feeds, self.nets, self.outs, self.network.activations, strict=True)
        for matrix, feed, net, out, activation in layers:
            activation.write(torch.mm(matrix, feed, out=net), out)
        residuals = torch.sub(self.targets, self.outs[-1], out=self.residuals).view(-1)
        return float(residuals.dot(residuals))

    def normal_equations(self) -> tuple[Tensor, Tensor]:
        """The upper triangle of JᵀJ, and Jᵀ(targets − outputs). The next call may overwrite them."""
        if len(self.targets) == 1:
            total = self._gram_of(0)
        else:
            shared, own, size = self.network.shared, self.network.shapes[-1][1], self.network.size
            total = self.weights.new_zeros((size + 1, size + 1))
            for k in range(len(self.targets)):
                gram, unit = self._gram_of(k), slice(shared + k * own, shared + (k + 1) * own)
                for rows, part in ((slice(shared), gram[:shared]), (unit, gram[shared:-1])):
                    total[rows, :shared] += part[:, :shared]
                    total[rows, unit] += part[:, shared:-1]
                    total[rows, -1] += part[:, -1]
        return total[:-1, :-1], total[:-1, -1]

    def _gram_of(self, k: int) -> Tensor:
        activations, deltas = self.network.activations, self.deltas
        deltas[-1].copy_(activations[-1].back(deltas[-1].fill_(1), self.nets[-1][k : k + 1], self.outs[-1][k : k + 1]))
        onward = self.matrices[-1][k : k + 1]
        for i in reversed(range(len(deltas) - 1)):
            pull = torch.mm(onward[:, : len(deltas[i])].T, deltas[i + 1], out=deltas[i])
            deltas[i].copy_(activations[i].back(pull, self.nets[i], self.outs[i]))
            onward = self.matrices[i]
        return self.gram(self.residuals[k])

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
        inputs = samples.inputs.T
        self.network = network
        self.targets = samples.targets.T.contiguous()
        self.weights = inputs.new_empty(network.size)
        self.matrices = network.matrices(self.weights)
        self.feeds = network.feeds(inputs)
        self.nets = [inputs.new_empty((units, len(samples.inputs))) for units, _ in network.shapes]
        self.residuals = torch.empty_like(self.targets)
        # A hidden layer writes its outputs straight into the next layer's feed.
        self.outs = [feed[: len(net)] for feed, net in zip(self.feeds[1:], self.nets, strict=False)]
        self.outs.append(torch.empty_like(self.targets))

    @cached_property
    def deltas(self) -> list[Tensor]:
        """For each layer, an array for the derivatives of one output in its units' net inputs."""
        return [*map(torch.empty_like, self.nets[:-1]), torch.empty_like(self.targets[:1])]

    @cached_property
    def gram(self) -> Gram:
        """What multiplies out the Jacobian. It is made only when needed, as validation samples need none."""
        return gram_for(self.deltas, self.feeds)

    def mean_error(self, weights: Tensor) -> float:
        """The mean squared error at these weights."""
        return self.error(weights) / self.targets.numel()

    def error(self, weights: Tensor) -> float:
        """The sum of the squared errors at these weights. The arrays are left as this forward pass fills them."""
        self.weights.copy_(weights)
        layers = zip(self.matrices, self.feeds, self.nets, self.outs, self.network.activations, strict=True)
        for matrix, feed, net, out, activation in layers:
            activation.write(torch.mm(matrix, feed, out=net), out)
        residuals = torch.sub(self.targets, self.outs[-1], out=self.residuals).view(-1)
        return float(residuals.dot(residuals))

    def normal_equations(self) -> tuple[Tensor, Tensor]:
        """The upper triangle of JᵀJ, and Jᵀ(targets − outputs). The next call may overwrite them."""
        total = self._gram_of(0) if len(self.targets) == 1 else self._gram_of_all_outputs()
        return total[:-1, :-1], total[:-1, -1]

    def _gram_of_all_outputs(self) -> Tensor:
        """JᵀJ over all the weights, with Jᵀ(errors) as a last column: each output's own, added in at its places."""
        shared = self.network.shared
        per_output = self.network.shapes[-1][1]
        total = self.weights.new_zeros((self.network.size + 1, self.network.size + 1))
        for k in range(len(self.targets)):
            gram = self._gram_of(k)
            own = slice(shared + k * per_output, shared + (k + 1) * per_output)
            for rows, part in ((slice(shared), gram[:shared]), (own, gram[shared:-1])):
                total[rows, :shared] += part[:, :shared]
                total[rows, own] += part[:, shared:-1]
                total[rows, -1] += part[:, -1]
        return total

    def _gram_of(self, k: int) -> Tensor:
        """JᵀJ of output `k`, over the hidden weights and its own unit's, with Jᵀ(errors) as a last column."""
        activations, deltas = self.network.activations, self.deltas
        unit = slice(k, k + 1)
        deltas[-1].copy_(activations[-1].back(deltas[-1].fill_(1), self.nets[-1][unit], self.outs[-1][unit]))
        onward = self.matrices[-1][unit]
        for i in reversed(range(len(deltas) - 1)):
            pull = torch.mm(onward[:, : len(deltas[i])].T, deltas[i + 1], out=deltas[i])
            deltas[i].copy_(activations[i].back(pull, self.nets[i], self.outs[i]))
            onward = self.matrices[i]
        return self.gram(self.residuals[k])

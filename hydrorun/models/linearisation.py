"""A network's errors on fixed samples, and their normal equations, computed in arrays that are made once."""

import torch
from torch import Tensor

from hydrorun.models.base import Samples
from hydrorun.models.network import Network
from hydrorun.models.symmetric import add_gram

CHUNK_VALUES = 250_000
"""The most entries of the Jacobian held at once, unless that is fewer than MIN_CHUNK_ROWS rows of it."""
MIN_CHUNK_ROWS = 256


class Linearisation:
    """Every array has a column for each sample. `normal_equations` is taken at the weights last given to `error`.

    One output's Jacobian has a row for each hidden weight and each weight of its own unit. The output's errors are
    its last row, so that one symmetric product gives the gradient too.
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
        self.deltas = [*map(torch.empty_like, self.nets[:-1]), inputs.new_empty((1, count))]
        self.ones = inputs.new_ones(count)

        height = network.shared + network.shapes[-1][1] + 1
        width = min(count, max(MIN_CHUNK_ROWS, CHUNK_VALUES // height))
        memory, self.gram = inputs.new_empty(height * width), inputs.new_empty((height, height))
        self.chunks = []
        for start in range(0, count, width):
            columns = slice(start, min(start + width, count))
            jacobian = memory[: height * (columns.stop - start)].view(height, -1)
            pairs = list(zip(self.deltas, self.feeds, strict=True))
            blocks = jacobian[:-1].split([len(delta) * len(feed) for delta, feed in pairs])
            products = [
                (delta[:, None, columns], feed[:, columns], block.view(len(delta), len(feed), -1))
                for (delta, feed), block in zip(pairs, blocks, strict=True)
            ]
            self.chunks.append((jacobian, products, jacobian[-1], self.residuals[:, columns].unbind()))

    def error(self, weights: Tensor) -> float:
        """The sum of the squared errors."""
        self.weights.copy_(weights)
        layers = zip(self.matrices, self.feeds, self.nets, self.outs, self.network.activations, strict=True)
        for matrix, feed, net, out, activation in layers:
            out.copy_(activation.value(torch.mm(matrix, feed, out=net)))
        residuals = torch.sub(self.targets, self.outs[-1], out=self.residuals).view(-1)
        return float(residuals.dot(residuals))

    def normal_equations(self) -> tuple[Tensor, Tensor]:
        """The lower triangle of JᵀJ, and Jᵀ(targets − outputs). The next call may overwrite them."""
        if len(self.targets) == 1:
            total = self._gram_of(0)
        else:
            shared, own, size = self.network.shared, self.network.shapes[-1][1], self.network.size
            total = self.gram.new_zeros((size + 1, size + 1))
            for k in range(len(self.targets)):
                gram, unit = self._gram_of(k), slice(shared + k * own, shared + (k + 1) * own)
                for rows, part in (
                    (slice(shared), gram[:shared]),
                    (unit, gram[shared:-1]),
                    (slice(size, None), gram[-1:]),
                ):
                    total[rows, :shared] += part[:, :shared]
                    total[rows, unit] += part[:, shared:-1]
        return total[:-1, :-1], total[-1, :-1]

    def _gram_of(self, k: int) -> Tensor:
        activations, deltas = self.network.activations, self.deltas
        deltas[-1].copy_(activations[-1].back(self.ones, self.nets[-1][k], self.outs[-1][k]))
        onward = self.matrices[-1][k : k + 1]
        for i in reversed(range(len(deltas) - 1)):
            pull = torch.mm(onward[:, : len(deltas[i])].T, deltas[i + 1], out=deltas[i])
            deltas[i].copy_(activations[i].back(pull, self.nets[i], self.outs[i]))
            onward = self.matrices[i]
        self.gram.zero_()
        for jacobian, products, last, residuals in self.chunks:
            for delta, feed, block in products:
                torch.mul(delta, feed, out=block)
            last.copy_(residuals[k])
            add_gram(self.gram, jacobian)
        return self.gram

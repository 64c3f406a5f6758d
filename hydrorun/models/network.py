"""A feed-forward network as a function of one flat weight vector, with analytic derivatives."""

from collections.abc import Iterator
from typing import NamedTuple

import torch
from torch import Tensor

from hydrorun.models.activations import ACTIVATIONS
from hydrorun.models.base import Samples
from hydrorun.spec.models import FFNNSpec

CHUNK_VALUES = 250_000
"""The most entries of the Jacobian held at once, unless that is fewer than MIN_CHUNK_ROWS rows of it."""
MIN_CHUNK_ROWS = 256


class Layer(NamedTuple):
    """One layer's values on a batch, a column for each sample."""

    fed: Tensor
    net: Tensor
    out: Tensor


class Network:
    """The vector holds one matrix for each layer in turn, with a row for each unit.

    A row weighs the previous layer's outputs, then the network's inputs (output layer with `skip` only),
    then a constant 1 (with `bias`).
    """

    def __init__(self, spec: FFNNSpec, inputs: int, outputs: int) -> None:
        self.skip = spec.skip and bool(spec.hidden)
        self.bias = spec.bias
        self.activations = [ACTIVATIONS[name] for name in (*spec.activations, spec.output_activation)]
        fans = [width + self.bias for width in (inputs, *spec.hidden)]
        fans[-1] += inputs * self.skip
        self.shapes = list(zip((*spec.hidden, outputs), fans, strict=True))
        self.size = sum(units * fan for units, fan in self.shapes)
        self.shared = self.size - outputs * fans[-1]
        """How many weights, at the start of the vector, belong to the hidden layers."""

    def matrices(self, weights: Tensor) -> list[Tensor]:
        pieces = weights.split([units * fan for units, fan in self.shapes])
        return [piece.view(shape) for piece, shape in zip(pieces, self.shapes, strict=True)]

    def _layers(self, matrices: list[Tensor], inputs: Tensor) -> list[Layer]:
        ones = [inputs.new_ones((1, len(inputs)))] * self.bias
        layers: list[Layer] = []
        for matrix, activation in zip(matrices, self.activations, strict=True):
            skipped = [inputs.T] * (self.skip and matrix is matrices[-1])
            fed = torch.cat([layers[-1].out if layers else inputs.T, *skipped, *ones])
            net = matrix @ fed
            layers.append(Layer(fed, net, activation.value(net)))
        return layers

    def forward(self, weights: Tensor, inputs: Tensor) -> Tensor:
        return self._layers(self.matrices(weights), inputs)[-1].out.T

    def jacobians(self, weights: Tensor, inputs: Tensor) -> Iterator[tuple[Tensor, Tensor]]:
        """For each output in turn, its values and its transposed Jacobian.

        The Jacobian has a row for each hidden weight, then one for each weight of that output's own unit;
        the other outputs' weights do not affect it.
        """
        matrices = self.matrices(weights)
        layers = self._layers(matrices, inputs)
        slopes = [each.slope(layer.net, layer.out) for each, layer in zip(self.activations, layers, strict=True)]
        for k, output in enumerate(layers[-1].out):
            jacobian = inputs.new_empty((self.shared + self.shapes[-1][1], len(inputs)))
            delta, onward, stop = slopes[-1][k : k + 1], matrices[-1][k : k + 1], len(jacobian)
            for i in reversed(range(len(layers))):
                start = stop - len(delta) * len(layers[i].fed)
                rows = jacobian[start:stop].view(len(delta), -1, len(inputs))
                torch.mul(delta[:, None], layers[i].fed, out=rows)
                if i:
                    delta = (onward[:, : self.shapes[i - 1][0]].T @ delta) * slopes[i - 1]
                    onward, stop = matrices[i - 1], start
            yield output, jacobian

    def normal_equations(self, weights: Tensor, samples: Samples) -> tuple[Tensor, Tensor]:
        """JᵀJ and Jᵀ(targets − outputs), summed over chunks of rows so that J is never held whole."""
        own = self.shapes[-1][1]
        shared = self.shared
        product = weights.new_zeros((self.size, self.size))
        gradient = weights.new_zeros(self.size)
        rows = max(MIN_CHUNK_ROWS, CHUNK_VALUES // (shared + own))
        for inputs, targets in zip(samples.inputs.split(rows), samples.targets.split(rows), strict=True):
            for k, (output, jacobian) in enumerate(self.jacobians(weights, inputs)):
                unit = slice(shared + k * own, shared + (k + 1) * own)
                block, pull = jacobian @ jacobian.T, jacobian @ (targets[:, k] - output)
                product[:shared, :shared] += block[:shared, :shared]
                product[unit, :shared] += block[shared:, :shared]
                product[unit, unit] += block[shared:, shared:]
                gradient[:shared] += pull[:shared]
                gradient[unit] += pull[shared:]
        product[:shared, shared:] = product[shared:, :shared].T
        return product, gradient

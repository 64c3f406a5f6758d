"""A feed-forward network as a function of one flat weight vector."""

from typing import NamedTuple

import torch
from torch import Tensor

from hydrorun.models.numerics.activations import ACTIVATIONS
from hydrorun.spec.models import FFNNSpec


class LayerPass(NamedTuple):
    """What one layer computes in a forward pass. Each has a column for each sample."""

    feed: Tensor
    """What the layer's matrix weighs."""
    net: Tensor
    """The units' net inputs."""
    out: Tensor
    """The units' outputs."""


class Network:
    """The vector holds one matrix for each layer in turn, with a row for each unit.

    A row weighs the previous layer's outputs, then the network's inputs (output layer with `skip` only),
    then a constant 1 (with `bias`). Weights and inputs may have a first axis more, for several networks at once.
    """

    def __init__(self, spec: FFNNSpec, inputs: int, outputs: int) -> None:
        self.skip = spec.skip and bool(spec.hidden)
        self.biases = spec.biases
        self.activations = [ACTIVATIONS[name] for name in (*spec.activations, spec.output_activation)]
        fans = [width + 1 if bias else width for width, bias in zip((inputs, *spec.hidden), self.biases, strict=True)]
        if self.skip:
            fans[-1] += inputs
        self.shapes = list(zip((*spec.hidden, outputs), fans, strict=True))
        """For each layer, how many units it has and how many values each unit weighs."""
        self.sizes = [units * fan for units, fan in self.shapes]
        self.size = sum(self.sizes)
        self.shared = self.size - self.sizes[-1]
        """How many weights, at the start of the vector, belong to the hidden layers."""

    def matrices(self, weights: Tensor) -> list[Tensor]:
        """Each layer's matrix, as a view of the flat weights."""
        pieces = weights.split_with_sizes(self.sizes, -1)
        return [piece.view(*weights.shape[:-1], *shape) for piece, shape in zip(pieces, self.shapes, strict=True)]

    def feeds(self, inputs: Tensor) -> list[Tensor]:
        """New arrays for what each layer weighs, a column for each sample, from (inputs, samples).

        The inputs and the constant are in place. The previous layer's rows are left to be filled.
        """
        feeds = [inputs.new_ones((fan, inputs.shape[1])) for _, fan in self.shapes]
        feeds[0][: len(inputs)] = inputs
        if self.skip:
            last_hidden_units = self.shapes[-2][0]
            feeds[-1][last_hidden_units : last_hidden_units + len(inputs)] = inputs
        return feeds

    def layers(self, matrices: list[Tensor], inputs: Tensor) -> list[LayerPass]:
        """A forward pass of (samples, inputs) through the layers that have these matrices."""
        inputs = inputs.mT
        ones = inputs.new_ones((*inputs.shape[:-2], 1, inputs.shape[-1]))
        out = inputs
        layers = []
        for matrix, activation, bias in zip(matrices, self.activations, self.biases, strict=True):
            weighed = [out]
            if self.skip and matrix is matrices[-1]:
                weighed.append(inputs)
            if bias:
                weighed.append(ones)
            feed = torch.cat(weighed, dim=-2)
            net = matrix @ feed
            out = activation.value(net)
            layers.append(LayerPass(feed, net, out))
        return layers

    def forward(self, weights: Tensor, inputs: Tensor) -> Tensor:
        """The outputs as (samples, outputs), from the flat weights and (samples, inputs)."""
        return self.layers(self.matrices(weights), inputs)[-1].out.mT

    def gradient(self, weights: Tensor, inputs: Tensor, targets: Tensor, shares: Tensor) -> Tensor:
        """The gradient in the weights of the sum of the squared errors, each times its row's share."""
        matrices = self.matrices(weights)
        layers = self.layers(matrices, inputs)
        pull = (layers[-1].out - targets.mT) * (2 * shares).mT  # the gradient in a layer's outputs
        pieces = []
        for i, (feed, net, out) in reversed(list(enumerate(layers))):
            delta = self.activations[i].back(pull, net, out)
            pieces.append((delta @ feed.mT).flatten(-2))
            if i > 0:
                pull = matrices[i][..., : self.shapes[i - 1][0]].mT @ delta
        return torch.cat(pieces[::-1], dim=-1)

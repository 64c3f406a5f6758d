"""Elman, LSTM and GRU networks, which read the lags as a sequence from the oldest to the newest."""

import math
from functools import cached_property

import torch
from torch import Tensor

from hydrorun.models.activations import ACTIVATIONS, net_for
from hydrorun.models.base import History, Job
from hydrorun.models.cells import GATES, run_layer
from hydrorun.models.corrector import Corrector
from hydrorun.models.descent import adam
from hydrorun.models.training import train
from hydrorun.spec.models import RecurrentSpec
from hydrorun.spec.optimizers import AdamSpec

_CHUNK_VALUES = 4_000_000


class Recurrent(Corrector[RecurrentSpec]):
    """Trains in float32 for speed. Predicts in float64, so that a forecast does not depend on its batch."""

    def fit_own(self, job: Job) -> History:
        device = job.train.inputs.device
        self.weights["sequence"] = _sequence_index(job.slots()).to(device)
        job = job.mapped(lambda x, y: (x.float(), y.float()))
        assert isinstance(job.optimizer, AdamSpec)
        start = self._initial_weights(job.generator).to(device)
        if self.spec.output_activation != "purelin":
            *_, output, bias = self._arrays(start)
            output *= 0.01
            bias[:] = net_for(self.spec.output_activation, job.train.targets.mean(dim=0))
        steps = adam(self._forward, start, job.train, job.optimizer, job.generator)
        self.weights["flat"], history = train(steps, self._forward, start, job)
        return history

    def predict_own(self, inputs: Tensor) -> Tensor:
        return self._forward(self.weights["flat"].double(), inputs)

    @cached_property
    def _shapes(self) -> list[tuple[int, ...]]:
        """Four arrays for each layer, then the output's matrix and bias."""
        shapes: list[tuple[int, ...]] = []
        fed = self.weights["sequence"].shape[1]
        for units in self.spec.hidden:
            rows = GATES[self.spec.type] * units
            shapes += [(rows, fed), (rows, units), (rows,), (rows,)]
            fed = units
        return [*shapes, (self.outputs, fed), (self.outputs,)]

    def _arrays(self, weights: Tensor) -> list[Tensor]:
        pieces = weights.split([math.prod(shape) for shape in self._shapes])
        return [piece.view(shape) for piece, shape in zip(pieces, self._shapes, strict=True)]

    def _initial_weights(self, generator: torch.Generator) -> Tensor:
        """torch's own: uniform within ±1/√units. An LSTM's forget gates start open, so that it can remember."""
        size = sum(map(math.prod, self._shapes))
        weights = 2 * torch.rand(size, generator=generator, dtype=torch.float32, device="cpu") - 1
        arrays = self._arrays(weights)
        for i, array in enumerate(arrays):
            units = self.spec.hidden[min(i // 4, len(self.spec.hidden) - 1)]
            array /= math.sqrt(units)
            if self.spec.type == "lstm" and i % 4 == 2:
                array[units : 2 * units] += 1
        return weights

    def _forward(self, weights: Tensor, inputs: Tensor) -> Tensor:
        *layers, output, bias = self._arrays(weights)
        index = self.weights["sequence"]

        def last_state(rows: Tensor) -> Tensor:
            sequence = torch.nn.functional.pad(rows, (0, 1))[:, index].transpose(0, 1).contiguous()
            for i, activation in enumerate(self.spec.activations):
                sequence = run_layer(self.spec.type, activation, sequence, layers[4 * i : 4 * i + 4])
            return sequence[-1].clone()  # a view would keep every step alive

        rows = len(inputs) if weights.requires_grad else 1 + _CHUNK_VALUES // (len(index) * 4 * max(self.spec.hidden))
        states = torch.cat([last_state(chunk) for chunk in inputs.split(rows)])
        return ACTIVATIONS[self.spec.output_activation].value(states @ output.T + bias)


def _sequence_index(slots: list[tuple[int, int]]) -> Tensor:
    """For each step and series, the input that holds it; a series without that lag gets an added column of 0."""
    column = {slot: i for i, slot in enumerate(slots)}
    series, lags = (sorted(set(each)) for each in zip(*slots, strict=True))
    return torch.tensor([[column.get((one, lag), len(slots)) for one in series] for lag in lags[::-1]], device="cpu")

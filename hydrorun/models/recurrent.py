"""Elman, LSTM and GRU networks, which read the lags as a sequence from the oldest to the newest."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Self

import torch
from torch import Tensor

from hydrorun.models.base import History, TrainingJob
from hydrorun.models.corrector import Corrector
from hydrorun.models.numerics.activations import ACTIVATIONS, net_for
from hydrorun.models.numerics.cells import GATES, run_builtin, run_stacked
from hydrorun.models.trainers.adam import models_in_a_stack, train_stack
from hydrorun.spec.models import RecurrentSpec
from hydrorun.spec.optimizers import OptimizerSpec

_CHUNK_VALUES = 4_000_000
"""About the most gate values, over all steps, that a forecast holds at once."""
_ARRAYS_A_LAYER = 4
"""As in torch.nn: the matrices on the input and on the state, then the bias of each."""
_INPUT_BIAS = 2
"""The place of that array among a layer's."""


class Recurrent(Corrector[RecurrentSpec]):
    """Trains in float32 for speed. Predicts in float64, so that a forecast does not depend on its batch."""

    def fit_own(self, job: TrainingJob) -> History:
        return self._fit_own_stack([self], [job])[0]

    def stack_size(self, optimizer: OptimizerSpec | None) -> int:
        squares = sum(units**2 for units in self.spec.hidden)
        return models_in_a_stack(GATES[self.spec.type] * squares, optimizer)

    @classmethod
    def fit_stack(cls, models: Sequence[Self], jobs: Sequence[TrainingJob]) -> list[History]:
        return cls._fit_own_stack(models, [model._fit_line(job) for model, job in zip(models, jobs, strict=True)])

    @classmethod
    def _fit_own_stack(cls, models: Sequence[Self], jobs: Sequence[TrainingJob]) -> list[History]:
        """Train the models side by side with Adam, on jobs whose targets are what their regressions leave over."""
        jobs = [job.mapped(lambda x, y: (x.float(), y.float())) for job in jobs]
        starts = [model.start(job) for model, job in zip(models, jobs, strict=True)]
        results = train_stack(models[0]._forward, models[0]._gradient, starts, jobs)
        for model, (weights, _) in zip(models, results, strict=True):
            model.weights["flat"] = weights
        return [history for _, history in results]

    def start(self, job: TrainingJob) -> Tensor:
        """The flat weights that training starts from. This also stores the `sequence` in which inputs are read."""
        device = job.train.inputs.device
        self.weights["sequence"] = _sequence_index(job.slots()).to(device)
        start = self._initial_weights(job.generator).to(device)
        if self.spec.output_activation != "purelin":
            # The outputs start near the targets' mean, and so away from any flat part of their activation.
            *_, output, bias = self._arrays(start)
            output *= 0.01
            bias[:] = net_for(self.spec.output_activation, job.train.targets.mean(dim=0))
        return start

    def predict_own(self, inputs: Tensor) -> Tensor:
        return self._forward(self.weights["flat"].double(), inputs)

    @cached_property
    def _shapes(self) -> list[tuple[int, ...]]:
        """The shapes of the arrays in the flat weights: four for each layer, then the output's matrix and bias."""
        shapes: list[tuple[int, ...]] = []
        fed = self.weights["sequence"].shape[1]
        for units in self.spec.hidden:
            rows = GATES[self.spec.type] * units
            shapes += [(rows, fed), (rows, units), (rows,), (rows,)]
            fed = units
        return [*shapes, (self.outputs, fed), (self.outputs,)]

    def _arrays(self, weights: Tensor) -> list[Tensor]:
        """Flat weights as views with the `_shapes`, after any first axis for the models of a stack."""
        pieces = weights.split([math.prod(shape) for shape in self._shapes], dim=-1)
        return [piece.unflatten(-1, shape) for piece, shape in zip(pieces, self._shapes, strict=True)]

    def _initial_weights(self, generator: torch.Generator) -> Tensor:
        """Random flat weights on the CPU, uniform within ±1/√units as torch's own are.

        An LSTM's forget gates start open, so that it can remember.
        """
        size = sum(map(math.prod, self._shapes))
        weights = 2 * torch.rand(size, generator=generator, dtype=torch.float32, device="cpu") - 1
        arrays = self._arrays(weights)
        for i, array in enumerate(arrays):
            units = self.spec.hidden[min(i // _ARRAYS_A_LAYER, len(self.spec.hidden) - 1)]
            array /= math.sqrt(units)
            if self.spec.type == "lstm" and i % _ARRAYS_A_LAYER == _INPUT_BIAS:
                array[units : 2 * units] += 1
        return weights

    def _forward(self, weights: Tensor, inputs: Tensor) -> Tensor:
        """One model's outputs as (rows, outputs), from its flat weights. Many rows are taken in chunks."""
        rows = 1 + _CHUNK_VALUES // (len(self.weights["sequence"]) * 4 * max(self.spec.hidden))
        return torch.cat([self._outputs(weights[None], chunk[None])[0] for chunk in inputs.split(rows)])

    def _gradient(self, weights: Tensor, inputs: Tensor, targets: Tensor, shares: Tensor) -> Tensor:
        """For a stack of models, the gradient in the weights of the squared errors, each times its row's share."""
        with torch.enable_grad():
            weights = weights.detach().requires_grad_()
            error = ((self._outputs(weights, inputs) - targets).square() * shares).sum()
            return torch.autograd.grad(error, weights)[0]

    def _outputs(self, weights: Tensor, inputs: Tensor) -> Tensor:
        """A stack's outputs as (models, rows, outputs), from (models, weights) and (models, rows, inputs)."""
        *arrays, output, bias = self._arrays(weights)
        layers = [arrays[i : i + _ARRAYS_A_LAYER] for i in range(0, len(arrays), _ARRAYS_A_LAYER)]
        sequence = torch.nn.functional.pad(inputs, (0, 1))[..., self.weights["sequence"]]
        if self._suits_builtin_cells(weights):
            sequence = sequence[0].transpose(0, 1).contiguous()
            for layer in layers:
                sequence = run_builtin(self.spec.type, sequence, [array.squeeze(0) for array in layer])
            state = sequence[-1:]
        else:
            steps = list(sequence.permute(2, 0, 3, 1).unbind())
            for activation, layer in zip(self.spec.activations, layers, strict=True):
                steps = run_stacked(self.spec.type, activation, steps, layer)
            state = steps[-1].mT
        return ACTIVATIONS[self.spec.output_activation].value(torch.baddbmm(bias[:, None], state, output.mT))

    def _suits_builtin_cells(self, weights: Tensor) -> bool:
        """Whether to run a stack with these weights in torch's own cells, which take only one model, and only tanh."""
        if len(weights) > 1 or set(self.spec.activations) != {"tansig"}:
            return False
        # On a CPU, torch's GRU is the slower of the two for the many rows of an evaluation.
        evaluates_gru = self.spec.type == "gru" and weights.is_cpu and not weights.requires_grad
        return not evaluates_gru


def _sequence_index(slots: list[tuple[int, int]]) -> Tensor:
    """The number of the input that holds each (step, series), from each input's series and lag.

    A series without some lag gets the number after the last input's, where a column of 0 is added.
    """
    column = {slot: i for i, slot in enumerate(slots)}
    all_series = sorted({series for series, _ in slots})
    oldest_first = sorted({lag for _, lag in slots}, reverse=True)
    steps = []
    for lag in oldest_first:
        steps.append([column.get((series, lag), len(slots)) for series in all_series])
    return torch.tensor(steps, device="cpu")

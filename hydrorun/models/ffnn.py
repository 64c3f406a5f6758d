"""The feed-forward neural network."""

import math
from collections.abc import Sequence
from typing import Self

import torch
from torch import Tensor

from hydrorun.core.errors import SpecError
from hydrorun.models.base import History, Model, TrainingJob
from hydrorun.models.numerics.activations import net_for
from hydrorun.models.numerics.network import Network
from hydrorun.models.trainers.adam import models_in_a_stack, train_stack
from hydrorun.models.trainers.descent import adaptive_descent, momentum_descent
from hydrorun.models.trainers.levenberg import MAX_WEIGHTS, levenberg_marquardt
from hydrorun.models.trainers.linearisation import Linearisation
from hydrorun.models.trainers.monitor import Steps, train
from hydrorun.spec.models import FFNNSpec
from hydrorun.spec.optimizers import AdamSpec, DampedSpec, GDASpec, GDMSpec, OptimizerSpec

MAX_DESCENT_WEIGHTS = 10_000_000
"""The largest network that Adam or gradient descent is asked to train."""


class FFNN(Model[FFNNSpec]):
    """All its weights are one vector, stored as `flat` and laid out as `Network` says."""

    def __init__(self, spec: FFNNSpec, inputs: int, outputs: int) -> None:
        super().__init__(spec, inputs, outputs)
        self.network = Network(spec, inputs, outputs)

    def fit(self, job: TrainingJob) -> History:
        return self.fit_stack([self], [job])[0]

    def stack_size(self, optimizer: OptimizerSpec | None) -> int:
        return models_in_a_stack(self.network.size, optimizer)

    @classmethod
    def fit_stack(cls, models: Sequence[Self], jobs: Sequence[TrainingJob]) -> list[History]:
        network = models[0].network
        starts = [model.start(job) for model, job in zip(models, jobs, strict=True)]
        if isinstance(jobs[0].optimizer, AdamSpec):
            results = train_stack(network.forward, network.gradient, starts, jobs)
        else:
            results = [models[0]._train_alone(start, job) for start, job in zip(starts, jobs, strict=True)]
        for model, (weights, _) in zip(models, results, strict=True):
            model.weights["flat"] = weights
        return [history for _, history in results]

    def start(self, job: TrainingJob) -> Tensor:
        """The weights that training starts from, on the device of the job's samples."""
        assert job.optimizer
        self._check_size(job.optimizer)
        start = self._initial_weights(job.generator).to(job.train.inputs.device)
        if self.spec.output_activation != "purelin":
            # The outputs start near the targets' mean, and so away from any flat part of their activation.
            output = self.network.matrices(start)[-1]
            output *= 0.01
            if self.spec.biases[-1]:
                output[:, -1] = net_for(self.spec.output_activation, job.train.targets.mean(dim=0))
        return start

    def predict(self, inputs: Tensor) -> Tensor:
        return self.network.forward(self.weights["flat"], inputs)

    def _check_size(self, optimizer: OptimizerSpec) -> None:
        """Raise `SpecError` if the network has more weights than this optimizer can train."""
        if isinstance(optimizer, DampedSpec):
            limit, remedy = MAX_WEIGHTS, "Use fewer units or lags, or set optimizer.type to adam."
        else:
            limit, remedy = MAX_DESCENT_WEIGHTS, "Use fewer units or lags."
        if self.network.size > limit:
            raise SpecError(
                "model.hidden",
                f"with {self.inputs} inputs this network has {self.network.size:,} weights, and "
                f"{optimizer.type} trains at most {limit:,}. {remedy}",
            )

    def _initial_weights(self, generator: torch.Generator) -> Tensor:
        """Random weights on the CPU, within ±1/√(fan-in), so that each unit starts where it is responsive."""
        weights = 2 * torch.rand(self.network.size, generator=generator, dtype=torch.float64, device="cpu") - 1
        for matrix in self.network.matrices(weights):
            matrix /= math.sqrt(matrix.shape[1])
        return weights

    def _train_alone(self, start: Tensor, job: TrainingJob) -> tuple[Tensor, History]:
        """The trained weights and their history, by any optimizer but Adam, which trains stacks."""
        validate = Linearisation(self.network, job.validation).mean_error if job.validation else None
        return train(self._steps(start, job), self.network.forward, start, job, validate)

    def _steps(self, start: Tensor, job: TrainingJob) -> Steps:
        """The trainer that the job's optimizer names, set to begin at the weights `start`."""
        forward = self.network.forward
        match job.optimizer:
            case DampedSpec():
                return levenberg_marquardt(self.network, start, job.train, job.optimizer)
            case GDMSpec():
                return momentum_descent(forward, start, job.train, job.optimizer)
            case GDASpec():
                return adaptive_descent(forward, start, job.train, job.optimizer)
        raise AssertionError(f"the spec allowed {job.optimizer} for an ffnn")

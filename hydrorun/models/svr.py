"""Support vector regression, stored and evaluated as plain arrays."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor

from hydrorun.models.base import History, TrainingJob, solved
from hydrorun.models.corrector import Corrector
from hydrorun.models.numerics.clustering import gaussians, spread_out
from hydrorun.models.numerics.tube import fit_tube
from hydrorun.spec.models import SVRSpec

CENTRES = 400
_MOST_CANDIDATES = 12_000
_CONSTANT = 100.0
"""The offset's column. It is large, so that the penalty on its weight is next to none."""


class SVR(Corrector[SVRSpec]):
    def fit_own(self, job: TrainingJob) -> History:
        inputs, spec = job.train.inputs, self.spec
        gamma = 1 / (self.inputs * (inputs.cpu().numpy().var() or 1.0)) if spec.gamma == "auto" else spec.gamma
        self.weights["gamma"] = inputs.new_tensor([gamma])
        exact = len(inputs) <= spec.exact_samples
        fitted = self._exact(job, gamma) if exact else self._on_centres(job)
        self.weights |= zip(("support", "duals", "offsets"), fitted, strict=True)
        history = solved(self.predict_own, job, support_vectors=len(self.weights["support"]))
        return history if exact else replace(history, stop="approximated, as the samples exceed exact_samples")

    def _exact(self, job: TrainingJob, gamma: float) -> list[Tensor]:
        """By scikit-learn, on the CPU. The time grows with the square of the samples."""
        from sklearn import svm

        inputs, targets = (tensor.cpu().numpy() for tensor in job.train)
        duals, offsets = np.zeros_like(targets), np.zeros(self.outputs)
        for k in range(self.outputs):
            machine = svm.SVR(kernel=self.spec.kernel, C=self.spec.C, epsilon=self.spec.epsilon, gamma=gamma)
            machine.fit(inputs, targets[:, k])
            duals[machine.support_, k], offsets[k] = machine.dual_coef_[0], machine.intercept_[0]
        support = duals.any(axis=1)
        return [job.train.inputs.new_tensor(array) for array in (inputs[support], duals[support], offsets)]

    def _on_centres(self, job: TrainingJob) -> list[Tensor]:
        """The same objective, with kernels only on some samples spread over the rest (Nyström's approximation)."""
        inputs, targets = job.train
        if self.spec.kernel == "linear":
            centres = torch.eye(self.inputs, dtype=inputs.dtype, device=inputs.device)
        else:
            centres = spread_out(inputs[:: 1 + len(inputs) // _MOST_CANDIDATES], CENTRES, job.generator)
        values, vectors = torch.linalg.eigh(torch.cat([*self._kernels(centres, centres)]))
        distinct = values > 1e-10 * values[-1]
        whitening = vectors[:, distinct] / values[distinct].sqrt()
        design, done = inputs.new_full((len(inputs), whitening.shape[1] + 1), _CONSTANT), 0
        for part in self._kernels(inputs, centres):
            design[done : done + len(part), :-1] = part @ whitening
            done += len(part)
        weights = torch.stack([fit_tube(design, each, self.spec.C, self.spec.epsilon) for each in targets.T], dim=1)
        return [centres, whitening @ weights[:-1], _CONSTANT * weights[-1]]

    def _kernels(self, rows: Tensor, support: Tensor) -> Iterable[Tensor]:
        """For a few rows at a time."""
        linear = self.spec.kernel == "linear"
        return [rows @ support.T] if linear else gaussians(rows, support, float(self.weights["gamma"]))

    def predict_own(self, inputs: Tensor) -> Tensor:
        support, duals, offsets = (self.weights[name] for name in ("support", "duals", "offsets"))
        if self.spec.kernel == "linear":
            return inputs @ (support.T @ duals) + offsets
        return torch.cat([part @ duals for part in self._kernels(inputs, support)]) + offsets

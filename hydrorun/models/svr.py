"""Support vector regression, stored and evaluated as plain arrays."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from hydrorun.models.base import History, TrainingJob, solved, spread
from hydrorun.models.corrector import Corrector
from hydrorun.models.numerics.clustering import gaussians, spread_out
from hydrorun.models.numerics.symmetric import add_gram, solve_damped
from hydrorun.spec.models import SVRSpec

CENTRES = 400
"""How many samples carry a kernel when the fit is approximated."""
_MOST_CANDIDATES = 12_000
"""The centres are chosen among at most this many samples, evenly spaced."""
_CONSTANT = 100.0
"""The offset's column. It is large, so that the penalty on its weight is next to none."""
_CORNER_WIDTHS = (0.3, 0.03, 0.003)
"""The loss's two corners are rounded over these shares of the targets' deviation in turn."""
_MOST_STEPS = 50
"""Of Newton's method, for each width of the corners."""
_TOLERANCE = 1e-5
"""Newton's method stops when a step promises to gain less than this share of the objective."""
_CHUNK_ROWS = 512


class _Machine(NamedTuple):
    """A fitted SVR, under the names that a run stores."""

    support: Tensor
    """(vectors, inputs): where the kernels are."""
    duals: Tensor
    """(vectors, outputs): the weight of each kernel."""
    offsets: Tensor
    """(outputs,)"""


class SVR(Corrector[SVRSpec]):
    """Exact on up to `exact_samples` samples, and approximated on more."""

    def fit_own(self, job: TrainingJob) -> History:
        inputs = job.train.inputs
        gamma = self._gamma(inputs)
        self.weights["gamma"] = inputs.new_tensor([gamma])
        exact = len(inputs) <= self.spec.exact_samples
        machine = self._fit_exactly(job, gamma) if exact else self._fit_on_centres(job)
        self.weights |= machine._asdict()
        history = solved(self.predict_own, job, support_vectors=len(machine.support))
        return history if exact else replace(history, stop="approximated, as the samples exceed exact_samples")

    def _gamma(self, inputs: Tensor) -> float:
        """The spec's gamma. For `auto` it is what scikit-learn calls `scale`, from the training inputs."""
        if self.spec.gamma != "auto":
            return self.spec.gamma
        return float(1 / (self.inputs * (inputs.cpu().numpy().var() or 1.0)))

    def _fit_exactly(self, job: TrainingJob, gamma: float) -> _Machine:
        """Fit each output by scikit-learn, on the CPU. The time grows with the square of the samples."""
        from sklearn import svm

        inputs, targets = (tensor.cpu().numpy() for tensor in job.train)
        duals = np.zeros_like(targets)
        offsets = np.zeros(self.outputs)
        for k in range(self.outputs):
            machine = svm.SVR(kernel=self.spec.kernel, C=self.spec.C, epsilon=self.spec.epsilon, gamma=gamma)
            machine.fit(inputs, targets[:, k])
            duals[machine.support_, k] = machine.dual_coef_[0]
            offsets[k] = machine.intercept_[0]
        support = duals.any(axis=1)
        return _Machine(*(job.train.inputs.new_tensor(array) for array in (inputs[support], duals[support], offsets)))

    def _fit_on_centres(self, job: TrainingJob) -> _Machine:
        """Fit SVR's objective with kernels only on some samples spread over the rest (Nyström's approximation)."""
        inputs, targets = job.train
        if self.spec.kernel == "linear":
            centres = torch.eye(self.inputs, dtype=inputs.dtype, device=inputs.device)
        else:
            centres = spread_out(inputs[:: 1 + len(inputs) // _MOST_CANDIDATES], CENTRES, job.generator)

        # On whitened kernels the objective is that of a linear model.
        values, vectors = torch.linalg.eigh(torch.cat([*self._kernels(centres, centres)]))
        distinct = values > 1e-10 * values[-1]
        whitening = vectors[:, distinct] / values[distinct].sqrt()
        design = inputs.new_full((len(inputs), whitening.shape[1] + 1), _CONSTANT)
        done = 0
        for part in self._kernels(inputs, centres):
            design[done : done + len(part), :-1] = part @ whitening
            done += len(part)

        tube = _TubeRegression(design, self.spec.C, self.spec.epsilon)
        weights = torch.stack([tube.fit(column) for column in targets.T], dim=1)
        return _Machine(centres, whitening @ weights[:-1], _CONSTANT * weights[-1])

    def _kernels(self, rows: Tensor, support: Tensor) -> Iterable[Tensor]:
        """The kernel between each of `rows` and each row of `support`, in matrices of a few rows each."""
        if self.spec.kernel == "linear":
            return [rows @ support.T]
        return gaussians(rows, support, float(self.weights["gamma"]))

    def predict_own(self, inputs: Tensor) -> Tensor:
        support, duals, offsets = (self.weights[name] for name in _Machine._fields)
        if self.spec.kernel == "linear":
            return inputs @ (support.T @ duals) + offsets
        return torch.cat([part @ duals for part in self._kernels(inputs, support)]) + offsets


@dataclass(frozen=True, eq=False)
class _TubeRegression:
    """Linear regression with the ε-insensitive loss, by Newton's method in the primal (Chapelle 2007)."""

    design: Tensor
    cost: float
    epsilon: float

    def fit(self, targets: Tensor) -> Tensor:
        """The w that minimises |w|² / 2 + cost Σ max(0, |design w − targets| − epsilon), for a vector of targets."""
        weights = self.design.new_zeros(self.design.shape[1])
        errors = -targets
        for share in _CORNER_WIDTHS:
            width = share * float(spread(targets))
            for _ in range(_MOST_STEPS):
                slopes = self._slopes(errors, width)
                gradient = weights / self.cost + slopes @ self.design
                step = self._newton_step(gradient, slopes, width)
                if step is None:
                    break
                change = self.design @ step
                length = self._best_length(weights, step, errors, change, width)
                weights = weights + length * step
                errors = errors + length * change
                objective = weights @ weights / (2 * self.cost) + (errors.abs() - self.epsilon).clamp(min=0).sum()
                if -gradient @ step <= _TOLERANCE * objective:
                    break
        return weights

    def _slopes(self, errors: Tensor, width: float) -> Tensor:
        """The slope of the loss at each error, with its corners rounded over this `width`."""
        return (torch.nn.functional.softshrink(errors, self.epsilon) / width).clamp_(-1, 1)

    def _newton_step(self, gradient: Tensor, slopes: Tensor, width: float) -> Tensor | None:
        """Newton's step in the weights, or None if it cannot be solved for. Only samples on a corner add curvature."""
        curvature = self.design.new_zeros((len(gradient), len(gradient)))
        on_a_corner = (slopes != 0) & (slopes.abs() < 1)
        for rows in on_a_corner.nonzero()[:, 0].split(_CHUNK_ROWS):
            add_gram(curvature, self.design.index_select(0, rows).T)
        floor = 1e-14 * float(curvature.trace())
        return solve_damped(curvature, max(width / self.cost, floor), -width * gradient)

    def _best_length(self, weights: Tensor, step: Tensor, errors: Tensor, change: Tensor, width: float) -> float:
        """The share of a `step` in the weights, which makes this `change` in the errors, that lowers the loss most.

        The slope along the step only rises, so halving finds the lowest point.
        """
        low, high = 0.0, 1.0
        while high - low > 0.1 * high > 1e-12:
            middle = (low + high) / 2
            penalty_slope = (weights + middle * step) @ step / self.cost
            loss_slope = self._slopes(errors + middle * change, width) @ change
            if penalty_slope + loss_slope > 0:
                high = middle
            else:
                low = middle
        return low

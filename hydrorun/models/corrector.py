"""Skip links for models that cannot train them alongside their other weights."""

from abc import abstractmethod
from typing import TypeVar

import torch
from torch import Tensor

from hydrorun.models.base import History, Model, TrainingJob, spread
from hydrorun.models.numerics.least_squares import regression
from hydrorun.spec.models import BoostingSpec, RecurrentSpec, SVRSpec

S = TypeVar("S", bound=BoostingSpec | RecurrentSpec | SVRSpec)

_LINEAR_LAGS = 12
"""The regression reads this many of each series' latest lags: on a year of them it would overfit."""


class Corrector(Model[S]):
    """With `skip`, a linear regression is fitted first and the model learns what that leaves over.

    Trees, kernels and tanh units all level off beyond their training range; the regression does not.
    """

    @abstractmethod
    def fit_own(self, job: TrainingJob) -> History:
        """`fit`, for the model without the regression."""

    @abstractmethod
    def predict_own(self, inputs: Tensor) -> Tensor:
        """`predict`, for the model without the regression."""

    def fit(self, job: TrainingJob) -> History:
        return self.fit_own(self._fit_line(job))

    def _fit_line(self, job: TrainingJob) -> TrainingJob:
        """Returns the job that is left for the model."""
        self.weights = {}
        if not self.spec.skip:
            return job
        inputs, targets = job.train
        latest = _latest(job.slots())
        slopes = inputs.new_zeros((self.inputs, self.outputs))
        slopes[latest], intercept = regression(inputs[:, latest], targets)
        left = targets - inputs @ slopes - intercept
        low, high = left.amin(dim=0), left.amax(dim=0)
        # What is left over is scaled afresh, to the range that the model's output can cover.
        centre, scale = {
            "standard": (torch.zeros_like(low), spread(left)),
            "minmax": ((high + low) / 2, (high - low) / 2),
            "unit": (low, high - low),
        }[self.spec.scalings()[0]]
        scale = torch.maximum(scale, 1e-9 * spread(targets))
        self.weights = {"slopes": slopes, "intercept": intercept + centre, "scale": scale}
        return job.mapped(lambda x, y: (x, (y - self._line(x)) / scale))

    def _line(self, inputs: Tensor) -> Tensor:
        return inputs @ self.weights["slopes"] + self.weights["intercept"]

    def predict(self, inputs: Tensor) -> Tensor:
        own = self.predict_own(inputs)
        return self._line(inputs) + self.weights["scale"] * own if self.spec.skip else own


def _latest(slots: list[tuple[int, int]]) -> list[int]:
    by_series: dict[int, list[int]] = {}
    for i in sorted(range(len(slots)), key=lambda i: slots[i][1]):
        by_series.setdefault(slots[i][0], []).append(i)
    return sorted(i for columns in by_series.values() for i in columns[:_LINEAR_LAGS])

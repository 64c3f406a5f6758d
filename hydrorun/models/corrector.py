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
        """Learn the model's own weights, from a job whose targets are what the regression leaves over."""

    @abstractmethod
    def predict_own(self, inputs: Tensor) -> Tensor:
        """The model's own outputs, before they are scaled and added to the regression's."""

    def fit(self, job: TrainingJob) -> History:
        return self.fit_own(self._fit_line(job))

    def _fit_line(self, job: TrainingJob) -> TrainingJob:
        """Fit the regression, if the spec has `skip`. Returns the job with the targets that are left for the model."""
        self.weights = {}
        if not self.spec.skip:
            return job
        inputs, targets = job.train
        latest = _latest_lags(job.slots())
        slopes = inputs.new_zeros((self.inputs, self.outputs))
        slopes[latest], intercept = regression(inputs[:, latest], targets)
        left = targets - inputs @ slopes - intercept
        # What is left over is scaled afresh, to the range that the model's output can cover.
        centre, scale = _centre_and_scale(left, self.spec.scalings()[0])
        scale = torch.maximum(scale, 1e-9 * spread(targets))
        self.weights = {"slopes": slopes, "intercept": intercept + centre, "scale": scale}
        return job.mapped(lambda x, y: (x, (y - self._line(x)) / scale))

    def _line(self, inputs: Tensor) -> Tensor:
        """The regression's part of the outputs."""
        return inputs @ self.weights["slopes"] + self.weights["intercept"]

    def predict(self, inputs: Tensor) -> Tensor:
        own = self.predict_own(inputs)
        return self._line(inputs) + self.weights["scale"] * own if self.spec.skip else own


def _centre_and_scale(values: Tensor, scaling: str) -> tuple[Tensor, Tensor]:
    """What to take from each column of a regression's residuals, and then divide it by, to give it this scaling."""
    if scaling == "standard":
        return values.new_zeros(values.shape[1]), spread(values)
    low, high = values.amin(dim=0), values.amax(dim=0)
    if scaling == "minmax":
        return (high + low) / 2, (high - low) / 2
    assert scaling == "unit"
    return low, high - low


def _latest_lags(slots: list[tuple[int, int]]) -> list[int]:
    """The numbers of the inputs that the regression reads, from each input's series and lag."""
    by_series: dict[int, list[int]] = {}
    for i in sorted(range(len(slots)), key=lambda i: slots[i][1]):
        by_series.setdefault(slots[i][0], []).append(i)
    return sorted(i for columns in by_series.values() for i in columns[:_LINEAR_LAGS])

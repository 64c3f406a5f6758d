"""The extreme learning machine: a random hidden layer, and output weights by least squares."""

import math

import torch
from torch import Tensor

from hydrorun.models.base import History, Model, TrainingJob, solved
from hydrorun.models.numerics.activations import ACTIVATIONS
from hydrorun.models.numerics.least_squares import choose_ridge, least_squares, regression
from hydrorun.spec.models import ELMSpec

_ROUNDING = 1e-10
"""What linear units add to the skip links is only rounding: less than this share of the largest value."""


class ELM(Model[ELMSpec]):
    def fit(self, job: TrainingJob) -> History:
        inputs, targets = job.train
        units = self.spec.hidden
        shape = (self.inputs + 1, units)
        layer = torch.randn(shape, generator=job.generator, dtype=torch.float64, device="cpu").to(inputs.device)
        self.weights = {"hidden": layer[:-1] / math.sqrt(self.inputs), "bias": layer[-1]}

        # The ridge spares the intercept and the skip links, so what they explain is taken out first.
        both = torch.cat([self._hidden(inputs), targets], dim=1)
        if self.spec.skip:
            slopes, intercept = regression(inputs, both)
        else:
            slopes, intercept = inputs.new_zeros((self.inputs, both.shape[1])), both.mean(dim=0)
        hidden, left = (both - inputs @ slopes - intercept).split([units, self.outputs], dim=1)
        if float(hidden.abs().max()) < _ROUNDING * float(both.abs().max()):
            hidden = torch.zeros_like(hidden)

        ridge = choose_ridge(lambda rows: rows, hidden, left) if self.spec.ridge == "auto" else self.spec.ridge
        output = least_squares(hidden, left, ridge)
        self.weights["output"] = output
        self.weights["slopes"] = slopes[:, units:] - slopes[:, :units] @ output
        self.weights["intercept"] = intercept[units:] - intercept[:units] @ output
        return solved(self.predict, job, ridge=ridge)

    def _hidden(self, inputs: Tensor) -> Tensor:
        """The hidden units' outputs, as (samples, units)."""
        return ACTIVATIONS[self.spec.activation].value(inputs @ self.weights["hidden"] + self.weights["bias"])

    def predict(self, inputs: Tensor) -> Tensor:
        weights = self.weights
        return self._hidden(inputs) @ weights["output"] + inputs @ weights["slopes"] + weights["intercept"]

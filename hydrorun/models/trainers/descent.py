"""Descent on all the samples at once: with momentum, and with an adaptive rate."""

import torch
from torch import Tensor

from hydrorun.models.base import Samples
from hydrorun.models.trainers.monitor import Forward, Steps
from hydrorun.spec.optimizers import GDASpec, GDMSpec


def _error_and_gradient(forward: Forward, weights: Tensor, samples: Samples) -> tuple[float, Tensor]:
    with torch.enable_grad():
        weights = weights.detach().requires_grad_()
        error = (forward(weights, samples.inputs) - samples.targets).square().mean()
        return float(error.detach()), torch.autograd.grad(error, weights)[0]


def momentum_descent(forward: Forward, weights: Tensor, samples: Samples, spec: GDMSpec) -> Steps:
    """MATLAB's traingdm: step = momentum × last step − (1 − momentum) × lr × gradient."""
    step = torch.zeros_like(weights)
    _, gradient = _error_and_gradient(forward, weights, samples)
    while True:
        step = spec.momentum * step - (1 - spec.momentum) * spec.lr * gradient
        weights = weights + step
        error, gradient = _error_and_gradient(forward, weights, samples)
        yield weights, error


def adaptive_descent(forward: Forward, weights: Tensor, samples: Samples, spec: GDASpec) -> Steps:
    """MATLAB's traingda: the rate grows while the error falls; a step that raises it too much is undone."""
    rate = spec.lr
    error, gradient = _error_and_gradient(forward, weights, samples)
    while True:
        trial = weights - rate * gradient
        trial_error, trial_gradient = _error_and_gradient(forward, trial, samples)
        if trial_error <= spec.max_rise * error:
            rate *= spec.lr_increase if trial_error < error else 1.0
            weights, error, gradient = trial, trial_error, trial_gradient
        else:
            rate *= spec.lr_decrease
        yield weights, error

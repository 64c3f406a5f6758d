"""Descent on all the samples at once: with momentum, and with an adaptive rate."""

import torch
from torch import Tensor

from hydrorun.models.base import Samples
from hydrorun.models.trainers.monitor import Forward, Steps
from hydrorun.spec.optimizers import GDASpec, GDMSpec


def _error_and_gradient(forward: Forward, weights: Tensor, samples: Samples) -> tuple[float, Tensor]:
    """The mean squared error on the samples, and its gradient in the weights."""
    with torch.enable_grad():
        weights = weights.detach().requires_grad_()
        error = (forward(weights, samples.inputs) - samples.targets).square().mean()
        return float(error.detach()), torch.autograd.grad(error, weights)[0]


def momentum_descent(forward: Forward, weights: Tensor, samples: Samples, spec: GDMSpec) -> Steps:
    """Train as MATLAB's traingdm does: step = momentum × last step − (1 − momentum) × lr × gradient."""
    step = torch.zeros_like(weights)
    _, gradient = _error_and_gradient(forward, weights, samples)
    while True:
        step = spec.momentum * step - (1 - spec.momentum) * spec.lr * gradient
        weights = weights + step
        error, gradient = _error_and_gradient(forward, weights, samples)
        yield weights, error


def adaptive_descent(forward: Forward, weights: Tensor, samples: Samples, spec: GDASpec) -> Steps:
    """Train as MATLAB's traingda does: the rate grows as the error falls, and a step that raises it much is undone."""
    rate = spec.lr
    error, gradient = _error_and_gradient(forward, weights, samples)
    while True:
        trial = weights - rate * gradient
        trial_error, trial_gradient = _error_and_gradient(forward, trial, samples)
        if trial_error <= spec.max_rise * error:
            if trial_error < error:
                rate *= spec.lr_increase
            weights, error, gradient = trial, trial_error, trial_gradient
        else:
            rate *= spec.lr_decrease
        yield weights, error

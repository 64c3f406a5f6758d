"""Gradient trainers: Adam, descent with momentum, and descent with an adaptive rate."""

from functools import partial

import torch
from torch import Tensor

from hydrorun.models.base import Samples, mean_squared_error
from hydrorun.models.training import Forward, Steps
from hydrorun.spec.optimizers import AdamSpec, GDASpec, GDMSpec


def _error_and_gradient(forward: Forward, weights: Tensor, samples: Samples) -> tuple[float, Tensor]:
    with torch.enable_grad():
        weights = weights.detach().requires_grad_()
        error = (forward(weights, samples.inputs) - samples.targets).square().mean()
        return float(error.detach()), torch.autograd.grad(error, weights)[0]


def adam(forward: Forward, weights: Tensor, samples: Samples, spec: AdamSpec, generator: torch.Generator) -> Steps:
    """Shuffled mini-batches, with decoupled weight decay and the gradient's norm clipped on request."""
    weights = weights.clone()
    betas = (spec.betas[0], spec.betas[1])
    optimizer = torch.optim.AdamW([weights], spec.lr, betas, weight_decay=spec.weight_decay, fused=True)
    while True:
        order = torch.randperm(len(samples.inputs), generator=generator, device="cpu").to(weights.device)
        for rows in order.split(spec.batch_size):
            batch = Samples(samples.inputs[rows], samples.targets[rows])
            _, weights.grad = _error_and_gradient(forward, weights, batch)
            if spec.clip:
                torch.nn.utils.clip_grad_norm_(weights, spec.clip)
            optimizer.step()
        yield weights, mean_squared_error(partial(forward, weights), samples)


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

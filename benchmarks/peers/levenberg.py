"""Levenberg–Marquardt with torch-levenberg-marquardt, and the bare product that every iteration needs."""

import time

import numpy as np
import torch
import torch_levenberg_marquardt as tlm
from torch import nn


def trainer(network: nn.Module, rows: int) -> tlm.training.LevenbergMarquardtModule:
    """MATLAB's damping. The library divides JᵀJ by the rows, so the limits are divided too."""
    damping = tlm.damping.StandardDampingStrategy(1e-3 / rows, min_value=1e-20 / rows, max_value=1e10 / rows)
    return tlm.training.LevenbergMarquardtModule(network, damping_strategy=damping, attempts_per_step=30)


def iterate(inputs: np.ndarray, targets: np.ndarray, matrices: list[np.ndarray], count: int) -> tuple[float, float]:
    """Seconds an iteration and the last mean squared error, from these weights. A row ends with its bias."""
    dtype = torch.float64
    layers = [nn.Linear(matrix.shape[1] - 1, len(matrix), dtype=dtype) for matrix in matrices]
    for layer, matrix in zip(layers, matrices, strict=True):
        layer.load_state_dict({"weight": torch.tensor(matrix[:, :-1]), "bias": torch.tensor(matrix[:, -1])})
    x, y = torch.tensor(inputs, dtype=dtype), torch.tensor(targets, dtype=dtype)
    module = trainer(nn.Sequential(layers[0], nn.Tanh(), layers[1]), len(x))
    started = time.perf_counter()
    for _ in range(count):
        _, loss, _, _ = module.training_step(x, y)
    return (time.perf_counter() - started) / count, float(loss)


def bare_product(rows: int, weights: int, count: int) -> tuple[float, None]:
    """Seconds for JᵀJ as numpy's symmetric product."""
    jacobian = np.random.default_rng(0).normal(size=(weights, rows))
    started = time.perf_counter()
    for _ in range(count):
        jacobian @ jacobian.T
    return (time.perf_counter() - started) / count, None

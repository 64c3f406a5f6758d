"""The search of the thesis's chapter V as a plain script: PyWavelets, torch-levenberg-marquardt and loops."""

import copy
import time
from typing import Any

import numpy as np
import pywt
import torch
from torch import nn

from benchmarks.peers.levenberg import trainer

ACTIVATIONS = {"satlins": nn.Hardtanh, "purelin": nn.Identity, "logsig": nn.Sigmoid, "tansig": nn.Tanh}
FOLDS, LEVEL, EPOCHS, PATIENCE, VALIDATION, MOST_LAGS = 10, 3, 200, 6, 0.15, 5


def judge_all(flow: np.ndarray, candidates: list[dict[str, Any]]) -> tuple[float, list[float]]:
    """Seconds, and each candidate's mean squared error over the folds."""
    started = time.perf_counter()
    errors = [cross_validate(flow, candidate) for candidate in candidates]
    return time.perf_counter() - started, errors


def cross_validate(flow: np.ndarray, candidate: dict[str, Any]) -> float:
    parts = pywt.mra(flow.copy(), candidate["wavelet"], LEVEL, transform="dwt", mode="symmetric")
    issues = np.arange(MOST_LAGS - 1, len(flow) - 1)
    inputs = np.column_stack([part[issues - lag] for part in parts for lag in range(candidate["lags"])])
    targets, rows, errors = flow[issues + 1, None], np.arange(len(issues)), []
    for held in np.array_split(rows, FOLDS):
        rest = rows[(rows < held[0]) | (rows > held[-1] + MOST_LAGS)]
        train, validation = np.split(rest, [len(rest) - round(VALIDATION * len(rest))])
        x, _ = scaled(inputs, train)
        y, half = scaled(targets, train)
        network = fit(candidate, (x[train], y[train]), (x[validation], y[validation]))
        errors.append(error(network, x[held], y[held]) * half.item() ** 2)
    return float(np.mean(errors))


def scaled(values: np.ndarray, train: np.ndarray) -> tuple[torch.Tensor, np.ndarray]:
    low, high = values[train].min(axis=0), values[train].max(axis=0)
    return torch.tensor((2 * values - high - low) / (high - low)), (high - low) / 2


@torch.no_grad()
def error(network: nn.Module, x: torch.Tensor, y: torch.Tensor) -> float:
    return float((network(x) - y).square().mean())


def fit(candidate: dict[str, Any], train: tuple[torch.Tensor, ...], validation: tuple[torch.Tensor, ...]) -> nn.Module:
    torch.manual_seed(candidate["seed"])
    widths, network = [train[0].shape[1], *candidate["hidden"], 1], nn.Sequential()
    for i, name in enumerate(candidate["activations"]):
        network.extend([nn.Linear(widths[i], widths[i + 1], dtype=torch.float64), ACTIVATIONS[name]()])
    module = trainer(network, len(train[0]))
    lowest, kept, best = np.inf, 0, copy.deepcopy(network.state_dict())
    for epoch in range(EPOCHS):
        _, _, stop, _ = module.training_step(*train)
        if (now := error(network, *validation)) < lowest:
            lowest, kept, best = now, epoch, copy.deepcopy(network.state_dict())
        if stop or epoch - kept >= PATIENCE:
            break
    network.load_state_dict(best)
    return network

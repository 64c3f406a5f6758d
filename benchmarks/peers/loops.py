"""Several small networks trained with Adam one after another, as a torch tutorial would."""

import time

import numpy as np
import torch
from torch import nn

Pair = tuple[np.ndarray, np.ndarray]


class GRU(nn.Module):
    def __init__(self, units: int) -> None:
        super().__init__()
        self.cells, self.output = nn.GRU(1, units, batch_first=True), nn.Linear(units, 1)

    def forward(self, lags: torch.Tensor) -> torch.Tensor:
        return self.output(self.cells(lags.flip(1)[..., None])[0][:, -1])


def train_each(
    kind: str, units: int, epochs: int, splits: list[tuple[Pair, Pair, np.ndarray]]
) -> tuple[float, list[np.ndarray]]:
    """Seconds, and each network's forecasts. A split is training samples, validation samples and inputs to forecast."""
    torch.optim.Adam([torch.zeros(1)])  # its first use imports much of torch
    started = time.perf_counter()
    forecasts = [_train(kind, units, epochs, seed, *split) for seed, split in enumerate(splits)]
    return time.perf_counter() - started, forecasts


def _train(
    kind: str, units: int, epochs: int, seed: int, train: Pair, validation: Pair, held: np.ndarray
) -> np.ndarray:
    """Keeps the weights of the best validation epoch."""
    torch.manual_seed(seed)
    (centre, scale), (level, spread) = ((each.mean(axis=0), each.std(axis=0)) for each in train)
    x, x_check, x_held = (torch.tensor((each - centre) / scale).float() for each in (train[0], validation[0], held))
    y, y_check = (torch.tensor((each - level) / spread).float() for each in (train[1], validation[1]))
    network = (
        GRU(units) if kind == "gru" else nn.Sequential(nn.Linear(x.shape[1], units), nn.Tanh(), nn.Linear(units, 1))
    )
    optimizer, lowest, best = torch.optim.Adam(network.parameters(), 0.003), np.inf, {}
    for _ in range(epochs):
        for rows in torch.randperm(len(x)).split(128):
            optimizer.zero_grad()
            nn.functional.mse_loss(network(x[rows]), y[rows]).backward()
            optimizer.step()
        with torch.no_grad():
            if (error := float(nn.functional.mse_loss(network(x_check), y_check))) < lowest:
                lowest, best = error, {name: each.clone() for name, each in network.state_dict().items()}
    network.load_state_dict(best)
    with torch.no_grad():
        return (network(x_held).numpy() * spread + level)[:, 0]

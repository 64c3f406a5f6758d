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


def train_each(kind: str, units: int, epochs: int, each: list[tuple]) -> tuple[float, list[np.ndarray]]:
    """Seconds, and each network's forecasts. `each` holds the other arguments of `_train` for each network."""
    torch.optim.Adam([torch.zeros(1)])  # its first use imports much of torch
    started = time.perf_counter()
    forecasts = [_train(kind, units, epochs, *arguments) for arguments in each]
    return time.perf_counter() - started, forecasts


def _train(
    kind: str,
    units: int,
    epochs: int,
    start: np.ndarray,
    state: np.ndarray,
    train: Pair,
    validation: Pair,
    held: np.ndarray,
) -> np.ndarray:
    """Forecasts for the inputs `held`, with the weights of the best validation epoch."""
    (centre, scale), (level, spread) = ((each.mean(axis=0), each.std(axis=0)) for each in train)
    x, x_check, x_held = (torch.tensor((each - centre) / scale).float() for each in (train[0], validation[0], held))
    y, y_check = (torch.tensor((each - level) / spread).float() for each in (train[1], validation[1]))
    network = (
        GRU(units) if kind == "gru" else nn.Sequential(nn.Linear(x.shape[1], units), nn.Tanh(), nn.Linear(units, 1))
    )
    nn.utils.vector_to_parameters(torch.tensor(start).float(), network.parameters())
    torch.set_rng_state(torch.tensor(state))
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

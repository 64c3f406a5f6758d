"""Why Honorato's Table 5 is not met: python -m benchmarks.honorato sobradinho_monthly.csv

The table's 9-6-1 networks are built again from NumPy and PyWavelets alone, so a fault in hydrorun cannot reach them.
Each experiment changes one thing. It takes about two minutes; docs/studies.md has the conclusions.
"""

import argparse
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pywt

PUBLISHED = Path(__file__).parents[1] / "configs" / "studies" / "honorato" / "published" / "table-5.csv"
MONTHS, TRAINING_MONTHS = 940, 660
LAGS, UNITS, HORIZON = 9, 6, 3
SEEDS = 9
NUDGED_SEEDS = 3
"""How many of the seeds are fitted again on a record that is changed a little."""


@dataclass(frozen=True)
class Samples:
    """The lags of one approximation with a column of ones, and the flows to forecast, both scaled to ±1 in training."""

    inputs: np.ndarray
    targets: np.ndarray
    train: np.ndarray
    test: np.ndarray
    """The rows of each period."""

    def nse(self, forecasts: np.ndarray, skipped: int = 0) -> float:
        """The test NSE of forecasts for all the rows, without the first `skipped` months of the test period."""
        rows = self.test[skipped:]
        return 1 - np.mean((forecasts[rows] - self.targets[rows]) ** 2) / np.var(self.targets[rows])


def approximation(flow: np.ndarray, level: int) -> np.ndarray:
    coefficients = pywt.wavedec(flow, "db10", "symmetric", level=level)
    return pywt.waverec([coefficients[0], *map(np.zeros_like, coefficients[1:])], "db10")[: len(flow)]


def samples_of(flow: np.ndarray, level: int) -> Samples:
    issues = np.arange(LAGS - 1, MONTHS - HORIZON)
    train = np.flatnonzero(issues + HORIZON < TRAINING_MONTHS)
    test = np.flatnonzero(issues >= TRAINING_MONTHS - 1)
    table = np.column_stack([approximation(flow, level)[issues[:, None] - np.arange(LAGS)], flow[issues + HORIZON]])
    table = 2 * (table - table[train].min(axis=0)) / np.ptp(table[train], axis=0) - 1
    return Samples(np.column_stack([table[:, :-1], np.ones(len(table))]), table[:, -1], train, test)


def forward(weights: np.ndarray, inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The outputs of the network and of its hidden units. The weights are the hidden layer's, then the output's."""
    hidden = np.tanh(inputs @ weights[: -UNITS - 1].reshape(UNITS, -1).T)
    return np.tanh(hidden @ weights[-UNITS - 1 : -1] + weights[-1]), hidden


def jacobian(weights: np.ndarray, inputs: np.ndarray) -> np.ndarray:
    outputs, hidden = forward(weights, inputs)
    of_units = (1 - hidden**2) * weights[-UNITS - 1 : -1]
    of_hidden_layer = (of_units[:, :, None] * inputs[:, None, :]).reshape(len(inputs), -1)
    return np.column_stack([of_hidden_layer, hidden, np.ones(len(inputs))]) * (1 - outputs**2)[:, None]


def nguyen_widrow(random: np.random.Generator) -> np.ndarray:
    """First weights that spread the units over the inputs' range, as MATLAB's do. hydrorun's are smaller."""
    length = 1.4 * UNITS ** (1 / LAGS)
    directions = random.uniform(-1, 1, (UNITS, LAGS))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    hidden_layer = length * np.column_stack([directions, np.linspace(-1, 1, UNITS)])
    return np.concatenate([hidden_layer.ravel(), random.uniform(-0.5, 0.5, UNITS + 1)])


def network_forecasts(samples: Samples, seed: int, stops_early: bool = False) -> np.ndarray:
    """The forecasts for all rows after 600 steps of Levenberg–Marquardt.

    To stop early, a random 15% of the training rows are held out, and six steps without a gain on them end training.
    """
    random = np.random.default_rng(seed)
    weights = nguyen_widrow(random)
    held, fitted = np.split(random.permutation(samples.train), [round(0.15 * len(samples.train)) if stops_early else 0])
    inputs, targets = samples.inputs[fitted], samples.targets[fitted]
    mu = 0.001
    path, held_errors = [], []
    while len(path) < 600 and mu < 1e10:
        errors = targets - forward(weights, inputs)[0]
        slopes = jacobian(weights, inputs)
        product, descent = slopes.T @ slopes, slopes.T @ errors
        while mu < 1e10:
            trial = weights + np.linalg.solve(product + mu * np.eye(len(weights)), descent)
            if np.sum((targets - forward(trial, inputs)[0]) ** 2) < errors @ errors:
                weights, mu = trial, max(mu / 10, 1e-12)
                break
            mu *= 10
        path.append(weights)
        if stops_early:
            held_errors.append(np.sum((samples.targets[held] - forward(weights, samples.inputs[held])[0]) ** 2))
            if len(path) - np.argmin(held_errors) > 6:
                break
    return forward(path[np.argmin(held_errors)] if stops_early else weights, samples.inputs)[0]


def experiments(flow: np.ndarray, level: int) -> dict[str, float]:
    """The test NSE of each experiment on one approximation, as a median over seeds, and what its input is like."""
    samples = samples_of(flow, level)
    forecasts = [network_forecasts(samples, seed) for seed in range(SEEDS)]
    scores = np.array([samples.nse(each) for each in forecasts])
    stopped = [samples.nse(network_forecasts(samples, seed, stops_early=True)) for seed in range(SEEDS)]
    nudged = samples_of(flow * np.random.default_rng(0).normal(1, 0.01, MONTHS), level)
    moves = [abs(nudged.nse(network_forecasts(nudged, seed)) - scores[seed]) for seed in range(NUDGED_SEEDS)]
    by_month = pd.Series(approximation(flow, level)).groupby(np.arange(MONTHS) % 12).mean()
    return {
        "median": np.median(scores),
        "lowest": scores.min(),
        "highest": scores.max(),
        "lags within the test period": np.median([samples.nse(each, skipped=LAGS) for each in forecasts]),
        "stopped early": np.median(stopped),
        "moved by 1% of noise": np.median(moves),
        "training mean": samples.nse(np.full(len(samples.targets), samples.targets[samples.train].mean())),
        "yearly range of the input": np.ptp(by_month),
        "share beyond training": np.mean(np.abs(samples.inputs[samples.test, 0]) > 1),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("record", type=Path, help="monthly from January 1931, with the column flow")
    flow = pd.read_csv(parser.parse_args().record)["flow"].to_numpy(float, copy=True)[:MONTHS]
    table = pd.DataFrame({f"A{level}": experiments(flow, level) for level in range(1, 11)}).T
    table.insert(0, "published", pd.read_csv(PUBLISHED, index_col="model")["test NSE"])
    print(table.round(3).to_csv(index_label="model"), end="")


if __name__ == "__main__":
    main()

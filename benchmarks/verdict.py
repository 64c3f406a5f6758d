"""How often the verdict finds a clear win, and how often a false one: python -m benchmarks.verdict [FILE...]

Each file is a daily record with the columns date, flow and rain, and perhaps temp. The untuned pretrained network is
set against persistence on its last three years, at 1 to 7 days. Without files, only the simulations are run.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import torch
from scipy import signal

from hydrorun.network.design import River
from hydrorun.network.registry import RECOMMENDED
from hydrorun.network.weights import read_weights
from hydrorun.reporting.verdict import BEATS, LOSES, NO_VERDICT, outcome
from hydrorun.scoring.significance import difference, holm
from hydrorun.spec.data import DataSpec
from hydrorun.stations.loading import load_record

CLEAR_WIN = 0.4
"""The least Gbench that should get the verdict "beats"."""
TESTED_DAYS = 1096
LONG_RUN_DAYS = 4 * TESTED_DAYS
CORRELATIONS = (0, 0.9, 0.99)
WARM_UP = 1000


class Case(NamedTuple):
    """The errors of one river at one horizon, day by day, with NaN in gaps."""

    river: str
    horizon: int
    network: np.ndarray
    persistence: np.ndarray

    def last(self, days: int) -> tuple[np.ndarray, np.ndarray]:
        """The network's errors and those of persistence in the last so many days, without the gaps."""
        errors = np.array([self.network[-days:], self.persistence[-days:]])
        network, persistence = errors[:, np.isfinite(errors).all(axis=0)]
        return network, persistence


def cases_of(file: Path) -> Iterator[Case]:
    """The errors of the record's last twelve years, at each horizon from 1 to 7."""
    record = load_record(DataSpec(path=file))
    river = River(record, {role: role for role in RECOMMENDED.roles if role in record.observed})
    arrays = read_weights(RECOMMENDED.bundled_weights).arrays
    weights = {name: torch.tensor(array).double() for name, array in arrays.items()}
    rows = torch.tensor(RECOMMENDED.inputs(river)[-LONG_RUN_DAYS:]).double()
    forecasts = RECOMMENDED.layers().flows(weights, rows).numpy()
    flow = river.flow[-LONG_RUN_DAYS:]
    for horizon in range(1, 8):
        observed = flow[horizon:]
        yield Case(file.name, horizon, forecasts[:-horizon, horizon - 1] - observed, flow[:-horizon] - observed)


def verdict_on(first: np.ndarray, second: np.ndarray, horizon: int = 1) -> str:
    """The verdict on the first of two series of errors."""
    return outcome(difference(np.zeros(len(first)), first, second, horizon))


def correlated(rng: np.random.Generator, correlation: float, count: int) -> np.ndarray:
    """Two independent series of normal errors, with this correlation from each step to the next."""
    return signal.lfilter([1], [1, -correlation], rng.normal(size=(2, WARM_UP + count)))[:, WARM_UP:]


def told_apart(verdicts: list[str]) -> str:
    """The share of the verdicts that find a difference, and in brackets the share that are no verdict."""
    return f"{np.isin(verdicts, [BEATS, LOSES]).mean():.1%} ({np.isin(verdicts, [NO_VERDICT]).mean():.0%})"


def print_simulations(repeats: int) -> None:
    rng = np.random.default_rng(0)
    sizes = {
        count: {
            correlation: told_apart([verdict_on(*correlated(rng, correlation, count)) for _ in range(repeats)])
            for correlation in CORRELATIONS
        }
        for count in (100, 365, 1100, 3650)
    }
    print("Equal forecasters told apart (no verdict), by correlation and samples", pd.DataFrame(sizes), sep="\n")
    for spread in (0.5, 1, 1.5):  # both series have a mean square of 1
        pairs = ((rng.lognormal(-(spread**2), spread, 1100), rng.normal(size=1100)) for _ in range(repeats))
        print(
            f"Lognormal errors with sigma {spread} against normal:", told_apart([verdict_on(*each) for each in pairs])
        )


def clear_wins(cases: list[Case]) -> pd.DataFrame:
    """For each case the network's Gbench, and whether it and a perfect forecast beat persistence.

    The product adjusts no baseline's p. `holm` shows the verdict if it did, over a river's seven horizons.
    """
    rows = []
    for case in cases:
        network, persistence = case.last(TESTED_DAYS)
        found = difference(np.zeros(len(network)), network, persistence, case.horizon)
        rows.append(
            {
                "river": case.river,
                "horizon": case.horizon,
                "Gbench": 1 - (network @ network) / (persistence @ persistence),
                "p": found.p,
                "beats": outcome(found) == BEATS,
                "perfect": verdict_on(0 * network, persistence, case.horizon) == BEATS,
            }
        )
    table = pd.DataFrame(rows)
    return table.assign(holm=table.groupby("river")["p"].transform(holm) < 0.05)


def print_rivers(cases: list[Case]) -> None:
    table = clear_wins(cases)
    clear = table[table["Gbench"] >= CLEAR_WIN]
    for horizons in ([*range(1, 8)], [1, 3], *([horizon] for horizon in range(1, 8))):
        rows = clear[clear["horizon"].isin(horizons)]
        print(
            f"Gbench of {CLEAR_WIN} or more at {horizons}: beats in {rows['beats'].sum()} of {len(rows)}",
            f"({rows['beats'].mean():.0%}); with Holm over the horizons {rows['holm'].mean():.0%}",
        )
    print(f"A perfect forecast beats persistence in {table['perfect'].sum()} of {len(table)}")

    verdicts = []
    for case in cases:
        network, persistence = case.last(LONG_RUN_DAYS)
        scaled = persistence * np.sqrt((network @ network) / (persistence @ persistence))
        for pair in np.array_split(np.array([network, scaled]), 4, axis=1):
            verdicts.append(verdict_on(*pair, case.horizon))
    print("Errors scaled to one RMSE over twelve years, told apart in three:", told_apart(verdicts))

    rng = np.random.default_rng(0)
    for correlation in CORRELATIONS:
        verdicts = []
        for case in cases * 8:
            _, sizes = case.last(TESTED_DAYS)
            verdicts.append(verdict_on(*sizes * correlated(rng, correlation, len(sizes)), case.horizon))
        print(f"Equal forecasters whose errors grow in floods, correlation {correlation}:", told_apart(verdicts))


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.verdict", description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--repeats", type=int, default=3000, help="of each simulation; 0 leaves them out")
    options = parser.parse_args()
    if options.repeats:
        print_simulations(options.repeats)
    if options.files:
        print_rivers([case for file in options.files for case in cases_of(file)])


if __name__ == "__main__":
    main()

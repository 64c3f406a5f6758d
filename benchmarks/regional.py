"""The pretrained network beside NeuralHydrology's LSTM, trained across the same rivers for the same processor time.

    python -m benchmarks.regional --peers PYTHON WEIGHTS FILE...

WEIGHTS is a folder that `hydrorun pretrain` wrote on one thread of this machine, so that its seconds are processor
time. Neither network is tuned. Each file is a daily record with the columns date, flow and rain. Its last 30% is
scored.
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd

import hydrorun
from benchmarks.bench import FULDA, Bench
from hydrorun.api.pretraining import Pretraining
from hydrorun.pretraining.rivers import files_of
from hydrorun.spec.loading import load_pretrain_spec
from hydrorun.stations.parsing.text import station_name

HORIZONS = [1, 3]


def skills(file: str, weights: Path, changes: dict[int, dict[str, float]], scratch: str) -> pd.DataFrame:
    """Both sides' Gbench at each horizon, on the days that both forecast."""
    spec = {"data": file, "model": {"type": "pretrained", "weights": str(weights)}, "horizons": HORIZONS}
    run = hydrorun.fit(spec | {"split": {"test": 0.3, "validation": 0}, "plots": {"formats": []}}, scratch)
    table = []
    for horizon, rows in run.forecasts.query("phase == 'test'").groupby("horizon"):
        lstm = rows["persistence"] + rows["issued"].dt.strftime("%Y-%m-%d").map(changes[horizon])
        both = rows.assign(LSTM=lstm.clip(lower=0), hydrorun=rows["forecast"]).dropna(subset="LSTM")
        errors = both[["hydrorun", "LSTM", "persistence"]].sub(both["observed"], axis=0).pow(2).sum()
        table.append({"river": station_name(Path(file)), "horizon": horizon, **(1 - errors / errors["persistence"])})
    return pd.DataFrame(table).drop(columns="persistence")


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.regional", description=__doc__)
    parser.add_argument("--peers", type=Path, required=True, help="the Python of the peers' environment")
    parser.add_argument("weights", type=Path)
    parser.add_argument("files", type=Path, nargs="+")
    options = parser.parse_args()
    done, scored = Pretraining(options.weights.resolve()), [str(file.resolve()) for file in options.files]
    spec, _ = load_pretrain_spec(done.folder / "config.yaml")
    training = [file for file in files_of(spec) if station_name(Path(file)) not in done.info["set_aside"]]
    seconds = float(done.history["seconds"].sum())
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.peers.absolute(), FULDA, Path(scratch))
        passes, changes = bench.peer("regional_lstm.changes", training, scored, seconds)
        table = pd.concat(skills(file, done.folder, changes[file], scratch) for file in scored)
    print(f"{len(training)} rivers, {seconds:.0f} s each. The LSTM made {passes:.1f} passes. Test Gbench:")
    print(table.pivot(index="river", columns="horizon").round(3).to_string(), end="\n\n")
    print(table[["hydrorun", "LSTM"]].agg(["mean", "median", "min"]).round(3).to_string())
    print(f"hydrorun is ahead in {(table['hydrorun'] > table['LSTM']).sum()} of {len(table)} cases.")


if __name__ == "__main__":
    main()

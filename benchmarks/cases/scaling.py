"""Ten times the rows, and the memory that a long hourly record takes."""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import hydrorun
from benchmarks.bench import Bench, Line, Timed, experiment, in_turns, timed
from hydrorun.core.cache import forget

USUAL, LONG, ROUNDS = 3_650, 300_000, 5
GIGABYTE = 1e9


def _trained(model: Any, kind: str, epochs: int) -> dict[str, Any]:
    """Without early stopping, so that both sizes run the same epochs."""
    return {"model": model, "optimizer": {"type": kind, "epochs": epochs, "patience": None}}


SPECS: dict[str, dict[str, Any]] = {
    "linear": {},
    "ffnn, lm": _trained("ffnn", "lm", 20),
    "ffnn, adam": _trained("ffnn", "adam", 20),
    "anfis, grid": _trained({"type": "anfis", "partition": "grid"}, "hybrid", 5) | {"lags": {"flow": 2, "rain": 2}},
    "anfis, fcm": _trained({"type": "anfis", "partition": "fcm"}, "hybrid", 5),
    "anfis, subtractive": _trained({"type": "anfis", "partition": "subtractive"}, "hybrid", 5),
    "elm": {"model": "elm"},
    **{kind: _trained(kind, "adam", 2) for kind in ("elman", "lstm", "gru")},
    "svr": {"model": "svr"},
    "boosting": {"model": {"type": "boosting", "trees": 50, "patience": None}},
    "committee": _trained("committee", "adam", 10),
    "stack": {"model": {"type": "stack", "members": [{"type": "elm"}, {"type": "linear"}], "combiner": "linear"}},
    **{
        f"causal {name}": {"wavelet": {"name": "db4", "level": 3, "transform": name}}
        for name in ("atrous", "modwt", "dwt")
    },
    "causal ssa": {"ssa": {"window": 12}},
    "live dwt": {"wavelet": {"name": "db4", "level": 3, "mode": "whole-record"}},
    "live ssa": {"ssa": {"window": 12, "components": 3, "mode": "whole-record"}},
}
_PEAK = """
import json, resource, sys, hydrorun
hydrorun.fit(json.loads(sys.argv[1]), sys.argv[2], jobs=1)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


def hourly_river(folder: Path, rows: int) -> Path:
    """Showers drain through a quick and a slow store, and wet ground sheds more. A shorter record is its start."""
    draws = np.random.default_rng(0).random((rows, 3))
    rain = (draws[:, 0] < 0.08) * -2 * np.log1p(-draws[:, 1])
    shed = rain * (0.1 + lfilter([0, 0.03], [1, -0.97], rain))
    flow = (lfilter([0, 3], [1, -1.3, 0.42], shed) + lfilter([0.2], [1, -0.99], shed) + 1) * (0.98 + 0.04 * draws[:, 2])
    path = folder / f"hourly-{rows}.csv"
    dates = pd.date_range("1980-01-01", periods=rows, freq="h")
    pd.DataFrame({"date": dates, "flow": flow.round(3), "rain": rain.round(2)}).to_csv(path, index=False)
    return path


def _spec(path: Path, keys: dict[str, Any]) -> dict[str, Any]:
    return {"data": {"path": str(path)}, "lags": {"flow": 4, "rain": 3}, "model": "linear", "device": "cpu"} | keys


def _skill(metrics: pd.DataFrame) -> float:
    """The NSE of the last phase, which is `live` where there is one."""
    return float(metrics.loc[metrics["forecaster"] == "model", "NSE"].iloc[-1])


def run(bench: Bench) -> Iterator[Line]:
    """From the record in memory to the tables, since reading and plotting would hide how the rest grows."""
    paths = [hourly_river(bench.scratch, rows) for rows in (10 * USUAL, USUAL)]
    for name, keys in SPECS.items():

        def once(spec: dict[str, Any]) -> Timed:
            checked = experiment(spec)
            forget()
            return timed(lambda: _skill(type(checked)(checked.spec, checked.record).run().tables["metrics"]))

        (long, skill), (usual, usual_skill) = in_turns(ROUNDS, [partial(once, _spec(path, keys)) for path in paths])
        accuracy = f"NSE {skill:.3f} against {usual_skill:.3f}"
        yield Line(f"{10 * USUAL:,} rows: {name}", f"{USUAL:,} rows", long, usual, 12, accuracy, at_most=True)


def memory(bench: Bench) -> Iterator[Line]:
    """The peak of a process that does a whole `fit`."""
    path, out = hourly_river(bench.scratch, LONG), bench.scratch / "memory"
    for name, keys in SPECS.items():
        seconds, done = bench.python("-c", _PEAK, json.dumps(_spec(path, keys)), out)
        accuracy = f"NSE {_skill(hydrorun.load_run(max(out.iterdir())).metrics):.3f}, in {seconds:.0f} s"
        yield Line(f"{LONG:,} rows: {name}", "the limit", int(done.stdout) / GIGABYTE, 2, 1, accuracy, True, "GB")

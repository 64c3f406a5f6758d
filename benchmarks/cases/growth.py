"""Ten times the gauges or the rows, for `pretrain`, `verify` and `future`: the time, and the larger size's memory."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import hydrorun
from benchmarks.bench import Bench, Line
from benchmarks.cases.gauges import gauges_like
from benchmarks.cases.scaling import GIGABYTE, USUAL, hourly_river

GAUGES, ISSUED, LEADS = 10, 30, 3
_CALL = """
import json, resource, sys, time, hydrorun, hydrorun.api.searching
verb, arguments, keys = json.loads(sys.argv[1])
started = time.perf_counter()
result = getattr(hydrorun, verb)(*arguments, **keys)
seconds, peak = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
table = {"pretrain": "validation", "verify": "table", "fit": "metrics"}[verb]
rows = getattr(result, table).query("forecaster == 'model' and phase == 'test'" if verb == "fit" else "horizon > 0")
print(json.dumps([seconds, peak * (1 if sys.platform == "darwin" else 1024), rows["Gbench"].mean()]))
"""
Call = tuple[str, list[Any], dict[str, Any]]


def _daily_river(folder: Path, rows: int) -> pd.DataFrame:
    return pd.read_csv(hourly_river(folder, rows)).assign(date=pd.date_range("1900-01-01", periods=rows))


def _pretrain(folder: Path, gauges: int, rows: int) -> Call:
    frame = _daily_river(folder, rows)
    (folder / "rivers").mkdir()
    for i in range(gauges):
        moved = {name: np.roll(frame[name], 37 * i) for name in ("flow", "rain")}
        frame.assign(**moved).to_csv(folder / "rivers" / f"{i}.csv", index=False)
    spec = {"data": {"path": str(folder / "rivers")}, "training": {"epochs": 1}, "device": "cpu"}
    return "pretrain", [spec | {"network": {"units": 64}}, str(folder)], {}


def _verify(folder: Path, gauges: int, issued: int) -> Call:
    frame, river = _daily_river(folder, USUAL), folder / "river.csv"
    frame.to_csv(river, index=False)
    spec = {"data": river, "model": "linear", "intervals": [0.9], "horizons": "1-3", "plots": {"formats": []}}
    fitted = hydrorun.fit(spec, folder / "fitted")
    for day in frame["date"][-issued:]:
        hydrorun.forecast(fitted, at=day).log()
    gauges_like(river, fitted.folder, folder, gauges)
    return "verify", [str(folder / "runs"), str(folder / "data")], {}


def _future(folder: Path, rows: int) -> Call:
    frame = pd.read_csv(river := hourly_river(folder, rows))
    issue, lead = (each.ravel() for each in np.mgrid[: rows - LEADS, 1 : LEADS + 1])
    dates, errors = frame["date"].to_numpy(), np.random.default_rng(0).lognormal(0, 0.3, len(issue))
    coming = {
        "issued": dates[issue],
        "valid": dates[issue + lead],
        "rain": frame["rain"].to_numpy()[issue + lead] * errors,
    }
    pd.DataFrame(coming).round(2).to_csv(folder / "archive.csv", index=False)
    spec = {
        "data": str(river),
        "lags": {"flow": 4, "rain": 3},
        "model": "linear",
        "horizons": "1-3",
        "intervals": [0.9],
    }
    future = {"columns": ["rain"], "archive": str(folder / "archive.csv")}
    return "fit", [spec | {"future": future, "plots": {"formats": []}}, str(folder)], {"jobs": 1}


WORK = {
    f"pretrain, {10 * GAUGES} rivers": lambda folder, times: _pretrain(folder, times * GAUGES, USUAL),
    f"pretrain, {10 * USUAL:,} rows each": lambda folder, times: _pretrain(folder, GAUGES, times * USUAL),
    f"verify, {10 * GAUGES} gauges": lambda folder, times: _verify(folder, times * GAUGES, ISSUED),
    f"verify, {10 * ISSUED} forecasts each": lambda folder, times: _verify(folder, GAUGES, times * ISSUED),
    f"future, {10 * USUAL:,} rows": lambda folder, times: _future(folder, times * USUAL),
}


def run(bench: Bench) -> Iterator[Line]:
    for number, (name, prepare) in enumerate(WORK.items()):
        found = []
        for times in (10, 1):
            folder = bench.scratch / f"growth-{number}-{times}"
            folder.mkdir()
            found.append(json.loads(bench.python("-c", _CALL, json.dumps(prepare(folder, times)))[1].stdout))
        (long, peak, skill), (usual, _, usual_skill) = found
        yield Line(name, "a tenth of that", long, usual, 12, f"Gbench {skill:.3f} against {usual_skill:.3f}", True)
        yield Line(name, "the limit", peak / GIGABYTE, 2, 1, "the same run", True, "GB")

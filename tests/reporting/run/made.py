"""Runs that are made by hand, with numbers that a test can work out."""

from pathlib import Path

import numpy as np
import pandas as pd

from hydrorun.scoring.metrics import METRICS
from hydrorun.stations.step import Step
from hydrorun.store.run import StoredRun

OBSERVED = [1.0, 2.0, 8.0, 4.0, 6.0]
"""The test period. Two steps of training come before it, both at 50."""
SHARES = {"train": 0.1, "test": 0.5, "live": 0.25, "perfect": 0.75}
"""A forecast is its phase's share of the observation, plus the horizon."""
SCORES = {
    ("model", "train"): 0.9,
    ("model", "test"): 0.7,
    ("model", "live"): 0.6,
    ("model", "perfect"): 0.8,
    ("past_only", "test"): 0.5,
    ("persistence", "train"): 0.4,
    ("persistence", "test"): 0.1,
    ("climatology", "test"): 0.2,
    ("linear", "test"): 0.3,
}
"""Each metric is this plus a hundredth for each step of the horizon. RMSE is ten times that."""

FLOW = {"name": "flow", "kind": "flow", "unit": "m³/s"}
RAIN = {"name": "rain", "kind": "rain", "unit": "mm"}
LEVEL = {"name": "level", "reason": "by its heading", "decimals": 2}


def made_spec(**keys):
    """A spec as model.json holds it."""
    usual = {"data": {"target": "flow"}, "model": {"type": "linear"}, "optimizer": None, "lags": {"flow": 3}}
    return usual | {"horizons": [1], "strategy": "miso", "block": 2, "seed": 0, "transform": {}} | keys


def made_run(horizons=(1,), look_ahead=False, weather=False, observed=OBSERVED, step="1D", facts=(), keys=(), **parts):
    """A run without files, from 2001-01-01 on. `facts` go into run.json, `keys` into its spec; `parts` are tables."""
    horizons = list(horizons)
    times = Step.parse(step).grid(pd.Timestamp("2001-01-01"), 2 + len(observed))
    series = pd.DataFrame({"time": times, "observed": [50.0, 50.0, *observed]})
    info = {
        "format": 2,
        "name": "made",
        "started": "2020-01-01T00:00:00Z",
        "rows": {},
        "data": [{"file": "river.csv", "copy": "data/river.csv", "sha256": ""}],
        "look_ahead": look_ahead,
        "model": "linear",
        "step": step,
        "target": FLOW,
        "kind": {"name": "flow", "reason": "by its heading", "decimals": None},
        "inputs": 3,
        "periods": {"train": [times[0], times[1]], "test": [times[2], times[-1]]},
        "samples_dropped": {1: {"warm_up": 0, "gaps": 0, "between_phases": 0}},
        **dict(facts),
    }
    if info.get("rain"):
        series["rain"] = np.arange(len(series), dtype=float)
    phases = ["train", "test"]
    if look_ahead:
        phases.append("live")
    if weather:
        phases.append("perfect")
    forecasts = _forecasts(series, phases, horizons, look_ahead)
    if weather:
        forecasts["weather"] = forecasts["phase"] != "train"
    spec = made_spec(horizons=horizons, **dict(keys))
    run = StoredRun(Path("made"), info)
    vars(run).update(
        series=series,
        forecasts=forecasts,
        metrics=_metrics(phases, horizons),
        specs=[spec],
        config={"cv": None, "select": None, "search": None, **spec},
    )
    vars(run).update(parts)
    return run


def _forecasts(series, phases, horizons, look_ahead):
    """The table of forecasts. The 90% interval runs from 1 below a forecast to 2 above it."""
    rows = []
    for phase in phases:
        steps = (series[:2] if phase == "train" else series[2:]).dropna()
        is_marked = phase == "perfect" or (look_ahead and phase != "live")
        for horizon in horizons:
            for time, observed in zip(steps["time"], steps["observed"], strict=True):
                forecast = SHARES[phase] * observed + horizon
                rows.append([time, horizon, phase, observed, forecast, forecast - 1, forecast + 2, is_marked])
    names = ["valid", "horizon", "phase", "observed", "forecast", "lower90", "upper90", "look_ahead"]
    return pd.DataFrame(rows, columns=names)


def _metrics(phases, horizons):
    rows = []
    for (forecaster, phase), base in SCORES.items():
        if phase not in phases or (forecaster == "past_only" and "perfect" not in phases):
            continue
        for horizon in horizons:
            score = base + horizon / 100
            row = {"forecaster": forecaster, "phase": phase, "horizon": horizon, "n": 1200, "notes": None}
            rows.append(row | dict.fromkeys(METRICS, score) | {"RMSE": 10 * score})
    return pd.DataFrame(rows)


def table(headings, *rows):
    """A table from its headings, with spaces between them, and its rows."""
    return pd.DataFrame(list(rows), columns=headings.split())


def two_intervals():
    """An intervals.csv of the levels 50% and 90%."""
    return table("level phase horizon coverage", [0.5, "test", 1, 0.4], [0.9, "test", 1, 0.8])

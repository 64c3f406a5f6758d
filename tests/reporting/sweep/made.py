"""Sweeps that are written down and not fitted, in which a score tells where it came from."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd

from hydrorun.store.sweep import StoredSweep
from tests.reporting.comparison.made import made_run

BEST = made_run("best")
_TENS = {"test": 0, "live": 10, "train": 20}


def made_sweep(grid, scores=None, *, best=BEST, means_only=False, folder="swept", info=None, **columns):
    """A sweep, held in memory, with a trial for each combination in the `grid`.

    The trials are ranked by their `scores`, which are 1, 2, 3 and so on unless given; NaN is a failure. `columns`
    replace those of trials.csv. `best` is the best run of every group. With `means_only` the sweep is of format 1.

    Trial 3 has at t+2 a test RMSE of 3.2, a live one of 13.2 and a training one of 23.2; its NSE is a hundredth of
    that. Its means over the horizons are as if at t+0.
    """
    trials = pd.DataFrame(itertools.product(*grid.values()), columns=list(grid))
    numbers = np.arange(1, len(trials) + 1)
    usual = {"trial": numbers, "group": "", "objective": "RMSE", "n": 1200, "look_ahead": False, "reason": None}
    trials = trials.assign(**usual | {"score": numbers * 1.0 if scores is None else scores} | columns)
    trials["rank"] = trials.groupby("group")["score"].rank(method="first")
    scored = trials["score"].notna()
    for phase, has_it in (("test", scored), ("live", scored & trials["look_ahead"])):
        if has_it.any():
            rmse = (trials["trial"] + _TENS[phase]).where(has_it)
            trials = trials.assign(
                **{f"{phase}_RMSE": rmse, f"{phase}_NSE": rmse / 100, f"{phase}_Gbench": -rmse / 100}
            )

    facts = {"format": 2, "name": "swept", "started": "2026-01-01T00:00:00", "rows": {}, "keys": list(grid)}
    facts |= {"best": dict.fromkeys(trials["group"], "best"), "plots": {"formats": [], "dpi": 20}}
    sweep = StoredSweep(Path(folder), facts | (info or {}))
    table = None if means_only else _scores(trials[scored], list(grid), best.config["horizons"])
    vars(sweep).update(trials=trials, scores=table, best=dict.fromkeys(sweep.facts.best, best))  # as if read
    return sweep


def _scores(trials, keys, horizons):
    rows = []
    for trial in trials.to_dict("records"):
        phases = ["train", "test", "live"] if trial["look_ahead"] else ["train", "test"]
        for phase, horizon in itertools.product(phases, horizons):
            rmse = trial["trial"] + _TENS[phase] + horizon / 10
            row = {name: trial[name] for name in ("trial", "group", *keys, "rank", "n")}
            row |= {"phase": phase, "horizon": horizon, "RMSE": rmse, "NSE": rmse / 100, "R": np.nan}
            look_ahead = trial["look_ahead"] and phase != "live"
            rows.append(row | {"look_ahead": look_ahead, "wavelet_level": trial.get("wavelet_level", np.nan)})
    return pd.DataFrame(rows)

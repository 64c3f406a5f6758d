"""Intervals for a run that was fitted without any, from the forecasts that it stores."""

import numpy as np
import pandas as pd

from hydrorun.forecasting.intervals import Cases, Intervals, fewest_samples
from hydrorun.store.run import Run

LEVEL = 0.9


def stored_intervals(run: Run, until: pd.Timestamp) -> dict[int, Intervals]:
    """From the honest forecasts outside training that were due by `until`; empty if those are too few."""
    series, times = run.series["observed"].to_numpy(), pd.DatetimeIndex(run.series["time"])
    table = run.forecasts[run.forecasts["valid"] <= until]
    held_out = table[table["phase"].isin(["live"] if run.look_ahead else ["validation", "test"])]
    shaping = held_out if run.look_ahead else table[table["phase"] == "train"]

    def cases(rows: pd.DataFrame, horizon: int) -> Cases:
        rows = rows[rows["horizon"] == horizon]
        issues = times.get_indexer(pd.DatetimeIndex(rows["valid"])).astype(np.int64) - horizon
        return Cases(series, issues, rows["forecast"].to_numpy(), horizon)

    pairs = {horizon: (cases(shaping, horizon), cases(held_out, horizon)) for horizon in run.config["horizons"]}
    if any(len(each.issues) < fewest_samples(LEVEL) for pair in pairs.values() for each in pair):
        return {}
    root = bool(np.nanmin(series[times <= until]) >= 0)
    return {horizon: Intervals.fit([LEVEL], *pair, root) for horizon, pair in pairs.items()}

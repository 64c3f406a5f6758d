"""How the network does on rivers that it has not seen, with no tuning."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import torch

from hydrorun.features.river.inputs import river_inputs
from hydrorun.models.numerics.river_network import Weights, mean_flows
from hydrorun.pretraining.rivers import River
from hydrorun.pretraining.samples import coming
from hydrorun.scoring.metrics import Sample, score

_SCORED = 0.3
"""The share at the end of each record."""


def validate(weights: Weights, rivers: Sequence[River]) -> pd.DataFrame:
    """A row for each river and horizon: `n`, `NSE` and `Gbench`."""
    rows = []
    for river in rivers:
        flow = river.flow / np.nanmean(river.flow)
        first = round((1 - _SCORED) * len(flow)) - 1
        inputs = river_inputs(flow, river.rain, river.temp)[first:]
        with torch.no_grad():
            forecasts = mean_flows(weights, weights["input"].new_tensor(inputs)).cpu().numpy().astype(np.float64)
        now = flow[first:]
        for horizon, (observed, forecast) in enumerate(zip(coming(flow)[first:].T, forecasts.T, strict=True), start=1):
            used = np.isfinite(observed + forecast + now)
            values, _ = score(Sample(observed[used], forecast[used], now[used]))
            row = {"river": river.name, "horizon": horizon, "n": int(used.sum())}
            rows.append(row | {name: values[name] for name in ("NSE", "Gbench")})
    return pd.DataFrame(rows)

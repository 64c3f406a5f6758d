"""How the network does on rivers that it has not seen, with no tuning."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import torch

from hydrorun.core.arrays import at
from hydrorun.network.design import Design, River
from hydrorun.network.layers import Weights
from hydrorun.scoring.metrics import Sample, score

_SCORED = 0.3
"""The share of each record, at its end, that is scored."""


def validate(design: Design, weights: Weights, rivers: Sequence[River]) -> pd.DataFrame:
    """The untuned network's `n`, `NSE` and `Gbench`, with a row for each river and horizon."""
    rows = []
    like = next(iter(weights.values()))
    for river in map(design.in_unit_of_training, rivers):
        issues = np.arange(round((1 - _SCORED) * len(river.flow)) - 1, len(river.flow))
        inputs = like.new_tensor(design.inputs(river)[issues])
        with torch.no_grad():
            forecasts = design.layers().flows(weights, inputs).cpu().numpy().astype(np.float64)
        now = river.flow[issues]
        for horizon, forecast in enumerate(forecasts.T, start=1):
            observed = at(river.flow, issues + horizon)
            used = np.isfinite(observed + forecast + now)
            values, _ = score(Sample(observed[used], forecast[used], now[used]))
            row = {"river": river.name, "horizon": horizon, "n": int(used.sum())}
            rows.append(row | {name: values[name] for name in ("NSE", "Gbench")})
    return pd.DataFrame(rows)

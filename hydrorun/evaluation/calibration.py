"""An experiment's intervals: which samples set them, and their columns in its table of forecasts."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hydrorun.evaluation.samples import UsableSamples
from hydrorun.features.arrays import Array
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.forecasting.intervals import Cases, Intervals, fewest_samples, recent_cases
from hydrorun.spec.errors import SpecError, counted
from hydrorun.spec.experiment import percent
from hydrorun.stations.step import DAY, Step

_WINDOW_STEPS = (120, 8760)
_MOST_LIVE = 2000
"""The latest training samples that a whole-record run decomposes afresh to shape its intervals."""


def require_calibration(samples: UsableSamples) -> None:
    spec = samples.view.encoding.spec
    level = max(spec.intervals)
    count = min(int(samples.usable_in(samples.split.validation, each).sum()) for each in spec.horizons)
    if count < fewest_samples(level):
        raise SpecError(
            "intervals",
            f"a {percent(level)}% interval is set on the validation period, which gives {counted(count, 'sample')} "
            f"where {fewest_samples(level)} are needed. Raise split.validation, or remove this key.",
        )


def _window(step: Step) -> int:
    """A year, within limits."""
    return int(np.clip(12 if step.months else 365 * DAY // step.size, *_WINDOW_STEPS))


def add_intervals(
    table: pd.DataFrame, samples: UsableSamples, forecaster: Forecaster, by_seed: Array
) -> tuple[pd.DataFrame, dict[int, Intervals]]:
    """The table of forecasts with its bounds, and the intervals of each horizon.

    `by_seed` has the forecasts as (seeds, steps, horizons). Where those look ahead, the intervals rest on live ones.
    """
    spec, record = samples.view.encoding.spec, samples.view.record
    series, root = record.observed[record.target], bool(forecaster.encoding.lowest[record.target] >= 0)
    start = int(samples.split.validation.argmax())
    live = by_seed.mean(axis=0)
    if spec.look_ahead:
        steps = np.arange(max(0, start - _MOST_LIVE), len(record))
        live = np.full_like(live, np.nan)
        live[steps] = forecaster.issue(record, steps)
    intervals, bounds = {}, []
    for horizon, forecasts in zip(spec.horizons, live.T, strict=True):
        shaping = np.flatnonzero(samples.usable_in(samples.split.train, horizon) & np.isfinite(forecasts))
        held_out = np.flatnonzero(samples.usable_in(samples.split.validation, horizon) & np.isfinite(forecasts))
        fitted = Intervals.fit(
            spec.intervals,
            Cases(series, shaping, forecasts[shaping], horizon),
            Cases(series, held_out, forecasts[held_out], horizon),
            root,
        )
        fitted = replace(fitted, since=record.times[start].isoformat(), window=_window(record.step))
        intervals[horizon] = fitted
        rows = table[table["horizon"] == horizon]
        issues = record.issued.get_indexer(pd.DatetimeIndex(rows["issued"])).astype(np.int64)
        cases = Cases(series, issues, rows["forecast"].to_numpy(), horizon)
        bounds.append(pd.DataFrame(fitted.bounds(cases, recent_cases(fitted, record, forecasts, horizon)), rows.index))
    return pd.concat([table.loc[:, :"forecast"], pd.concat(bounds), table.loc[:, "persistence":]], axis=1), intervals

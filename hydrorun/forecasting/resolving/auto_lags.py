"""Choosing the lags that a spec leaves to `auto`, from the training period."""

from collections.abc import Mapping

import numpy as np

from hydrorun.core.arrays import Array, Mask
from hydrorun.features import correlations
from hydrorun.features.seasons import season_of
from hydrorun.features.transforms import Transform
from hydrorun.forecasting.splits import MIN_TRAIN
from hydrorun.spec.features import AUTO, ColumnLags
from hydrorun.stations.record import Record


def most_lags(record: Record) -> int:
    """How many steps back `auto` looks."""
    return 12 if record.step.whole_days else 48


def choose_lags(
    lags: ColumnLags, transforms: Mapping[str, list[str]], horizons: list[int], record: Record, training: Mask
) -> ColumnLags:
    """Replace each `auto`: by partial autocorrelation for the target, and by Kendall's tau for the others.

    Tau is taken against what the target's own past leaves unexplained, or a slow river would correlate with
    everything at every delay. Inputs that are not totals enter by their changes, for the same reason.
    """

    def series(column: str) -> Array | None:
        """A column as the model reads it, and NaN outside training. None if it is too short or constant there."""
        values = np.where(training, record.observed[column], np.nan)
        if np.isfinite(values).sum() < MIN_TRAIN or np.nanmin(values) == np.nanmax(values):
            return None
        names = transforms.get(column, []) if np.nanmin(values) >= 0 else []
        seasons = season_of(record.times, record.step)
        return Transform.fit(names, values[training], seasons[training], record.step).apply(values, seasons)

    target = series(record.target)
    if target is None:  # the checks that follow say what is wrong with it
        return {column: 1 if each == AUTO else each for column, each in lags.items()}
    last = int(np.flatnonzero(training)[-1]) + 1
    most = max(1, min(most_lags(record), int(np.isfinite(target).sum()) // 5))
    own = correlations.own_lags(target[:last], most)
    response = correlations.surprises(target[:last], own)

    def choose(column: str) -> list[int]:
        if column == record.target:
            return own
        driver = series(column)
        if driver is None:
            return []
        if record.columns[column].total:
            found = correlations.delays(driver[:last], response, most)
        else:
            found = correlations.delays(np.diff(driver, prepend=np.nan)[:last], response, most)
            found += [lag + 1 for lag in found if lag + 1 < most]  # a change takes the value before it too
        # What acts on t+1 from k steps back acts on t+h from k − h + 1 steps back.
        return sorted({lag - horizon + 1 for lag in found for horizon in (1, *horizons) if lag - horizon + 1 >= 0})

    return {column: choose(column) if each == AUTO else each for column, each in lags.items()}

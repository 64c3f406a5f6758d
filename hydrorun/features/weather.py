"""The coming values of a spec's `future` columns, as they stand at each issue time."""

import numpy as np
import pandas as pd

from hydrorun.core.arrays import Array, Index, Mask, at
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record, WeatherForecasts
from hydrorun.stations.step import DAY

Weather = dict[str, Array]
"""For each column, (issue times, steps ahead) in the record's units; NaN where there is no value."""

_AMOUNT_ERROR = 0.5
"""The standard deviation of the log of a simulated forecast's total over the true one."""
_WRONG_DAY = 0.1
"""The share of simulated forecasts that give another time's weather: the misses and false alarms."""
_CHANGE_ERROR = 0.7
"""For a column such as temperature, the error as a share of its usual change over the same steps."""


def max_age(spec: Spec, record: Record) -> int:
    """For how many steps a weather forecast stays in use when no newer one comes."""
    assert spec.future
    if spec.future.max_age is not None:
        return spec.future.max_age
    return 0 if record.step.months else DAY // record.step.size


def issue_steps(forecasts: WeatherForecasts, record: Record) -> Index:
    """The first step at which each entry may be used. Between two steps under a day apart, that is the later."""
    assert forecasts.issued is not None
    if record.step.whole_days:
        return record.steps_at(forecasts.issued)
    return record.steps_at(forecasts.issued - pd.Timedelta(seconds=1)) + 1


def as_issued(spec: Spec, record: Record, issues: Index, leads: int) -> Weather:
    """The weather for so many `leads`, from the newest forecast at hand at each issue time that is not too old."""
    assert spec.future
    result = {column: np.full((len(issues), leads), np.nan) for column in spec.future.columns}
    if not record.weather or not len(issues):
        return result
    issued = np.concatenate([issue_steps(each, record) for each in record.weather])
    valid = np.concatenate([record.steps_at(each.valid) for each in record.weather])
    times = np.concatenate([np.asarray(each.issued) for each in record.weather])
    oldest, rows = max_age(spec, record), pd.Index(issues)
    for column, coming in result.items():
        values = np.concatenate([each.values[column] for each in record.weather])
        entries = pd.DataFrame({"issued": issued, "valid": valid, "time": times, "value": values}).dropna()
        entries = entries[entries["issued"].between(issues.min() - oldest, issues.max())]
        entries = entries.sort_values("time", kind="stable").drop_duplicates(["issued", "valid"], keep="last")
        for age in range(oldest, -1, -1):  # newer ones overwrite older ones
            step = entries["issued"].to_numpy() + age
            row, lead = rows.get_indexer(pd.Index(step)), entries["valid"].to_numpy() - step
            used = (row >= 0) & (lead >= 1) & (lead <= leads)
            coming[row[used], lead[used] - 1] = entries["value"].to_numpy()[used]
    return result


def as_observed(spec: Spec, record: Record, issues: Index, leads: int) -> Weather:
    """The weather that came in the `leads` steps after each issue time. This looks ahead."""
    assert spec.future
    steps = issues[:, None] + np.arange(1, leads + 1)
    return {column: at(record.observed[column], steps) for column in spec.future.columns}


def for_training(spec: Spec, record: Record, issues: Index, leads: int) -> Weather:
    """The weather that models train on: the archive's forecasts where it has any, and elsewhere what came."""
    return _or_else(as_issued(spec, record, issues, leads), as_observed(spec, record, issues, leads))


def for_calibration(spec: Spec, record: Record, issues: Index, leads: int) -> Weather:
    """The weather that intervals are set on: the archive's forecasts, and elsewhere what came, spoilt at random.

    It is spoilt about as much as a weather forecast is wrong.
    The `record` must end before any forecast that is calibrated on this is issued.
    """
    spoilt = {}
    for number, (column, truth) in enumerate(as_observed(spec, record, issues, leads).items()):
        # One error for all the steps of a forecast, or those of many short steps would cancel.
        rng = np.random.default_rng([spec.seed, number])
        noise = rng.normal(size=(len(issues), 1))
        if record.columns[column].total:
            is_wrong = rng.random((len(issues), 1)) < _WRONG_DAY
            amounts = np.where(is_wrong, truth[rng.permutation(len(issues))], truth)
            spoilt[column] = amounts * np.exp(_AMOUNT_ERROR * noise - _AMOUNT_ERROR**2 / 2)
        else:
            changes = pd.DataFrame(truth - record.observed[column][issues, None])
            spoilt[column] = truth + _CHANGE_ERROR * changes.std().to_numpy() * noise
    return _or_else(as_issued(spec, record, issues, leads), spoilt)


def only_with_weather(values: Array, weather: Weather, horizons: list[int]) -> Array:
    """`values`, whose first axes are (issue times, horizons), with NaN where the weather does not reach the horizon."""
    has_a_gap = np.any([np.isnan(coming) for coming in weather.values()], axis=0)
    falls_short = np.logical_or.accumulate(has_a_gap, axis=1)[:, np.array(horizons) - 1]
    values = values.copy()
    values[falls_short] = np.nan
    return values


def _or_else(weather: Weather, other: Weather) -> Weather:
    """`weather`, with the values of `other` in its gaps."""
    return {column: np.where(np.isnan(values), other[column], values) for column, values in weather.items()}


def rows_of(weather: Weather | None, rows: Index | Mask) -> Weather | None:
    """The weather, if there is any, at some of its issue times."""
    return None if weather is None else {column: values[rows] for column, values in weather.items()}

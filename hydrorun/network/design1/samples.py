"""Training samples, drawn afresh for every pass: from a random start, and with the gaps that real files have."""

from typing import NamedTuple

import numpy as np

from hydrorun.core.arrays import Array, at
from hydrorun.network.design import River
from hydrorun.network.design1.inputs import river_inputs
from hydrorun.network.design1.limits import FURTHEST, LONGEST_OUTAGE, NO_RAIN_FORECAST
from hydrorun.stations.roles import RAIN, TEMP

_SHORTEST_STRETCH = 1500
"""Days: a pass starts each record at random, but leaves at least so many."""
_WITHOUT_RAIN, _WITHOUT_TEMP = 0.1, 0.15
"""The chances that a pass hides a river's rain, and its temperature."""
_OUTAGES_A_DAY = 0.008
_AS_A_LEVEL = 0.02
"""The chance that a pass turns a river's flow into a level."""
_WITH_RAIN_FORECAST = 0.2
_KEPT = 0.3
"""The share of a stretch's days that are drawn, most of them from its eventful ones."""
_LEADS = np.arange(1, FURTHEST + 1)


class Drawn(NamedTuple):
    """float32 arrays with a row for each sample. Flows are in units of the river's mean."""

    inputs: np.ndarray
    observed: np.ndarray
    """(samples, FURTHEST)"""
    scale: np.ndarray
    """(samples, FURTHEST): the river's error of persistence."""
    weight: np.ndarray
    """(samples,): undoes the preference for eventful days."""


def coming(values: Array) -> Array:
    """(steps, FURTHEST): the values after each step."""
    return at(values, np.arange(len(values))[:, None] + _LEADS)


def persistence_error(flow: Array) -> Array:
    """(FURTHEST,): the root mean square error of repeating the last value, at each horizon."""
    return np.asarray(np.sqrt(np.nanmean((coming(flow) - flow[:, None]) ** 2, axis=0)).clip(min=1e-6))


def draw(river: River, rng: np.random.Generator) -> Drawn:
    """One pass's samples from a river."""
    first = int(rng.integers(max(1, len(river.flow) - _SHORTEST_STRETCH)) * rng.random())
    flow = river.flow / np.nanmean(river.flow)
    if rng.random() < _AS_A_LEVEL:
        flow = flow.clip(min=0) ** 0.45 + 10 ** rng.uniform(-1, 1.5)
    scale, flow = persistence_error(flow), flow[first:]
    rain, temp = river.weather(RAIN), river.weather(TEMP)
    rain = None if rain is None or rng.random() < _WITHOUT_RAIN else rain[first:] * rng.lognormal(0, 0.15)
    temp = None if temp is None or rng.random() < _WITHOUT_TEMP else temp[first:] + rng.normal(0, 1)
    inputs = river_inputs(
        _with_outages(flow, _OUTAGES_A_DAY, rng),
        None if rain is None else _with_outages(rain, _OUTAGES_A_DAY / 4, rng),
        None if temp is None else _with_outages(temp, _OUTAGES_A_DAY / 4, rng),
    )
    observed = coming(flow)
    rows = np.flatnonzero((inputs[:, 1] > 0) & np.isfinite(observed[:, 0]))
    changes = np.nan_to_num(np.abs(observed[rows] - inputs[rows, :1] ** 2) / scale)
    chances = _KEPT * (0.4 + 2 * changes[:, :3].max(axis=1, initial=0))
    kept = rng.random(len(rows)) < chances
    rows, inputs = rows[kept], inputs[rows[kept]]
    if rain is not None:
        inputs[:, -FURTHEST:] = _rain_forecasts(coming(rain)[rows], rain, rng)
    parts = inputs, observed[rows], np.tile(scale, (len(rows), 1)), _KEPT / chances[kept].clip(max=1)
    return Drawn(*(part.astype(np.float32) for part in parts))


def _with_outages(values: Array, rate: float, rng: np.random.Generator) -> Array:
    """A copy with short gaps, of which `rate` begin on an average day."""
    values = values.copy()
    for start in np.flatnonzero(rng.random(len(values)) < rate):
        values[start : start + rng.integers(1, LONGEST_OUTAGE + 1)] = np.nan
    return values


def _rain_forecasts(fell: Array, rain: Array, rng: np.random.Generator) -> Array:
    """For some of the rows, the rain that fell, spoilt the more the further ahead, and for 1 to 7 days."""
    count = len(fell)
    error = rng.uniform(0.1, 0.6, (count, 1)) * (0.85 + 0.15 * _LEADS)
    is_wrong = rng.random(fell.shape) < 0.25 * error**2
    amounts = np.where(is_wrong, rng.choice(rain, fell.shape), fell)
    amounts = amounts * np.exp(error * rng.normal(size=fell.shape) - error**2 / 2)
    amounts += 0.3 * error * (np.nanmean(rain) - amounts)  # a forecast is smoother than the weather
    days = rng.integers(1, FURTHEST + 3, (count, 1)) * (rng.random((count, 1)) < _WITH_RAIN_FORECAST)
    given = np.logical_and.accumulate((days >= _LEADS) & np.isfinite(amounts), axis=1)
    return np.where(given, amounts, NO_RAIN_FORECAST)

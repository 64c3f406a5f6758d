"""The network's inputs at every step of a record. Flows enter by their square roots, in units of their usual change."""

from dataclasses import dataclass

import numpy as np

from hydrorun.core.arrays import Array
from hydrorun.network.design1.limits import FURTHEST, LEAST_DAYS, LONGEST_OUTAGE, NO_RAIN_FORECAST
from hydrorun.network.design1.regression import running_regression
from hydrorun.network.design1.running import (
    carried,
    correlation_so_far,
    earlier,
    lowest,
    mean_so_far,
    ratio,
    smoothed,
)
from hydrorun.network.design1.stores import snow, soil

_LEAST_CHANGES = 60
_MILD = 12.0
"""°C: taken where there is no temperature, so that no snow lies."""
_YEAR = 365
_MOST_REGRESSED = 10
"""Units of change: a regression that has seen little rain can make anything of a storm."""


@dataclass(frozen=True, eq=False)
class _Flow:
    """A river's flow at every step, in the forms that the inputs are made from."""

    observed: Array
    """The square root of the flow."""
    root: Array
    """The square root of the flow, with the last value carried into gaps."""
    age: Array
    """How many steps old the value in `root` is."""
    change: Array
    """The change in `observed` since the step before."""
    size: Array
    """The root of the mean flow so far."""
    unit: Array
    """The root mean square of the changes so far."""

    @classmethod
    def of(cls, flow: Array) -> "_Flow":
        observed = np.sqrt(flow.clip(min=0))
        change, size = observed - earlier(observed, 1), np.sqrt(mean_so_far(observed**2))
        unit = np.maximum(np.sqrt(mean_so_far(change**2)), 1e-7 * size)
        return cls(observed, *carried(observed), change, size, unit)

    def scaled(self, values: Array) -> Array:
        """Values in units of the river's usual change; 0 where they are missing."""
        return ratio(np.nan_to_num(values), self.unit)


@dataclass(frozen=True, eq=False)
class _Water:
    """The weather at every step, and the stores of snow and soil water that it fills."""

    rain: Array
    """NaN where it is missing. The rest take a missing value as 0."""
    temp: Array
    snow: list[Array]
    """The snow that lies on low ground, and on high ground, which is colder."""
    reaching: list[Array]
    """The rain and melt that reach the low ground, and the high ground."""
    soil: list[Array]
    """How full a shallow store is, and a deep one."""
    excess: list[Array]
    """The water that each of those stores lets through."""

    @classmethod
    def of(cls, rain: Array, temp: Array) -> "_Water":
        last, age = carried(temp)
        known = np.where(np.isfinite(last) & (age <= LONGEST_OUTAGE), last, _MILD)
        low, high = (snow(np.nan_to_num(rain).clip(min=0), known + offset) for offset in (1.5, -3.0))
        water, demand = (low[1] + high[1]) / 2, 0.17 * (known + 5).clip(min=0)
        shallow, deep = (soil(water, demand, capacity) for capacity in (50.0, 250.0))
        return cls(
            rain.clip(min=0), temp, [low[0], high[0]], [low[1], high[1]], [shallow[0], deep[0]], [shallow[1], deep[1]]
        )


def river_inputs(flow: Array, rain: Array | None, temp: Array | None) -> Array:
    """(steps, inputs), each row from the values up to its step; NaN where the flows are too few or too old.

    A row holds the root of the last flow and its unit of change, the terms that a forecast is a weighted sum of, what
    the network reads to weigh them, and room for a rain forecast. Rain is in mm and temperature in °C.
    """
    absent = np.full(len(flow), np.nan)
    river, water = _Flow.of(flow), _Water.of(absent if rain is None else rain, absent if temp is None else temp)
    has_rain, has_temp = np.isfinite(water.rain), np.isfinite(water.temp)
    changes, explained = _regression(river, water)
    above_base = river.scaled(river.root - lowest(river.root, 30))
    most = _MOST_REGRESSED + above_base
    regressed = [river.scaled(each).clip(-most, most) * (river.age == 0) for each in changes.T]
    terms = [
        np.ones(len(flow)),
        river.scaled(river.change),
        above_base,
        np.sqrt(water.excess[0] / 10),
        regressed[0],
        regressed[2],
    ]
    read = [
        *_recent_flow(river),
        *_flow_habits(river),
        *map(np.arcsinh, regressed),
        *explained.T,
        *(each * has_rain for each in _rain(river, water)),
        *(each * has_temp for each in _temperature(river, water)),
    ]
    coming = [np.full(len(flow), NO_RAIN_FORECAST)] * FURTHEST
    rows = np.nan_to_num(np.array([river.root, river.unit, *terms, *read, *coming]).T)
    is_long = (np.arange(1, len(flow) + 1) >= LEAST_DAYS) & (np.cumsum(np.isfinite(river.change)) >= _LEAST_CHANGES)
    rows[~is_long | (river.age > LONGEST_OUTAGE)] = np.nan
    return np.ascontiguousarray(rows)


def _regression(river: _Flow, water: _Water) -> tuple[Array, Array]:
    """The changes that a regression on the river's own past foresees, and the share that it has explained so far."""
    root, change = river.observed, np.nan_to_num(river.change)
    above_base, wet = root - lowest(river.root, 30), np.sqrt((water.reaching[0] + water.reaching[1]) / 2)
    warming = np.nan_to_num(water.temp - earlier(water.temp, 1)) * (water.snow[1] > 0)
    predictors = [
        np.ones(len(root)),
        change.clip(min=0),
        change.clip(max=0),
        earlier(change, 1),
        above_base,
        root - smoothed(root, 5),
        water.reaching[0],
        water.reaching[1],
        *water.excess,
        earlier(water.excess[0], 1),
        earlier(water.excess[0], 2),
        wet * above_base,
        warming * above_base,
    ]
    return running_regression(np.column_stack(predictors), root, root + 0.3 * river.size)


def _recent_flow(river: _Flow) -> list[Array]:
    """The inputs that say what the flow has been doing lately, and which of its last values are missing."""
    root, change = river.root, river.root - earlier(river.root, 1)
    logs = np.log(ratio(root, river.size) ** 2 + 0.01)
    differences = [
        *(earlier(change, lag) for lag in range(6)),
        *(root - smoothed(root, steps) for steps in (3, 8, 20, 60, 200)),
        *(root - lowest(root, steps) for steps in (7, 30, 90)),
        *(-lowest(-root, steps) - root for steps in (7, 30)),
        root - mean_so_far(river.observed),
    ]
    usual, trend = _in_earlier_years(root)
    return [
        *(np.arcsinh(river.scaled(each)) for each in (*differences, usual - root, 3 * trend)),
        *(np.arcsinh(30 * river.scaled(earlier(change, lag))) / 3 for lag in range(3)),
        *(np.arcsinh(3 * earlier(logs - earlier(logs, 1), lag)) for lag in range(3)),
        *(np.log(river.scaled(smoothed(np.abs(river.change), steps)) + 0.01) / 2 for steps in (5, 30)),
        logs / 2,
        (root == 0) * 1.0,
        ratio(lowest(root, 30), root),
        np.isfinite(usual) * 1.0,
        river.age / 3,
        *(np.isnan(earlier(river.observed, lag)) * 1.0 for lag in range(4)),
    ]


def _in_earlier_years(root: Array) -> tuple[Array, Array]:
    """The mean around the coming week in the years before, and how it was changing then; NaN in the first year."""
    years = -(-len(root) // _YEAR)
    smooth = np.append(smoothed(root, 12), np.zeros(years * _YEAR - len(root))).reshape(years, _YEAR)
    means = (smooth.cumsum(axis=0) / np.arange(1, years + 1)[:, None]).ravel()[: len(root)]
    usual = earlier(means, _YEAR - 15)
    return usual, usual - earlier(means, _YEAR)


def _flow_habits(river: _Flow) -> list[Array]:
    """The inputs that describe the river over its record so far: how flashy, how often dry, how persistent."""
    change, root = river.change, river.observed
    missing = 0 * change  # adding this makes a value NaN wherever the change is
    spread = np.sqrt((mean_so_far(root**2) - mean_so_far(root) ** 2).clip(min=0))
    return [
        np.log(ratio(river.unit, river.size) + 0.005) / 2 + 1,
        np.log(ratio(spread, river.unit) + 0.5),
        3 * river.scaled(mean_so_far(np.abs(change))) - 1.5,
        2 * mean_so_far((root == 0) + missing),
        4 * mean_so_far((change > 0) + missing) - 1.2,
        *(3 * correlation_so_far(change, earlier(change, lag)) for lag in (1, 2, 7)),
        3 * correlation_so_far(change, earlier(change, 1).clip(min=0)),
        np.log(np.cumsum(np.isfinite(root)).clip(1, 4000) / 1000) / 2,
    ]


def _rain(river: _Flow, water: _Water) -> list[Array]:
    """The inputs made from rain: what fell lately, the stores, and how the river has answered rain so far."""
    rain, reaching = np.nan_to_num(water.rain), (water.reaching[0] + water.reaching[1]) / 2
    mean, rise = mean_so_far(water.rain), river.change.clip(min=0)
    excess = water.excess[0] + 0 * water.rain
    response = ratio(smoothed(rise, 20), smoothed(np.sqrt(reaching), 20) + 0.05)
    return [
        np.ones(len(rain)),
        *(np.sqrt(earlier(rain, lag) / 5) for lag in range(6)),
        *(np.arcsinh(earlier(rain, lag) / 20) for lag in range(2)),
        *(np.sqrt(smoothed(rain, steps) / 3) for steps in (4, 12, 40, 120)),
        *(np.sqrt(earlier(each, lag) / 5) for each in (*water.reaching, *water.excess) for lag in range(2)),
        *(2 * each - 1 for each in water.soil),
        *(np.log1p(each) / 3 for each in water.snow),
        np.arcsinh(3 * river.scaled(response)),
        np.log(mean + 0.3),
        3 * mean_so_far((water.rain > 1) + 0 * water.rain) - 1,
        *(4 * correlation_so_far(river.change, earlier(excess, lag)) for lag in range(4)),
        4 * correlation_so_far(river.observed, smoothed(excess, 10)),
    ]


def _temperature(river: _Flow, water: _Water) -> list[Array]:
    """The inputs made from temperature: its level and trend, and how the river has answered warm days so far."""
    temp = water.temp
    anomaly = temp - smoothed(temp, 15)
    return [
        np.ones(len(temp)),
        temp / 10 - 1,
        np.tanh(temp / 4),
        *(earlier(temp - earlier(temp, 1), lag) / 4 for lag in range(2)),
        anomaly / 5,
        smoothed(temp, 15) / 10 - 1,
        (smoothed(temp, 15) - smoothed(temp, 60)) / 5,
        mean_so_far(temp) / 10 - 1,
        *(5 * correlation_so_far(river.change, earlier(anomaly, lag)) for lag in range(2)),
    ]

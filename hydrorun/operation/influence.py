"""Single values that stand out, and on which a forecast rests: found by forecasting again without them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from hydrorun.core.arrays import Array, at
from hydrorun.features.weather import Weather
from hydrorun.operation.faults import is_rain
from hydrorun.stations.record import Record

_STANDS_OUT = 0.25
"""A new value is tried if it is this share of its column's `_scale` from its stand-in. Older ones must be further."""
_STEPS_TO_DOUBLE = 3
"""That share grows by itself with every so many steps of age, as old values count for less."""
_MOST_TRIED = 3
"""Of each column."""
_STORM = 8
"""The scale of rain, in wet steps' means."""
_LONGEST_RUN = 3
_ALIKE = 0.1
"""Up to so many values in a row count as one, as from a stuck sensor, if they differ by this share of their leap."""
_LEAP = 4
"""A value that is so many times its scale from its stand-in is as strange as one outside the record's range."""
_LOW_WATER = 0.1
"""A flow counts as this share of the river's root mean square more, so that a trickle that doubles is no matter."""
_MATTERS, _MATTERS_IF_UNSEEN = 1.0, 0.2
"""The share of its scale by which a forecast must move: for a value like others in the record, and for one unlike."""
_MATTERS_IF_COMING = 2.0
"""The same share for an ordinary value of a weather forecast, which is meant to move the river's."""

Forecast = Callable[[Record, Weather | None], Array]
"""From a record and any coming weather to the forecasts that are issued at its last step, one for each horizon."""


@dataclass(frozen=True)
class Standout:
    """A value, or a few like it in a row, far from those on both sides."""

    column: str
    steps: tuple[int, ...]
    """Those after the record's last are the weather forecast's."""
    value: float
    """That of the first step."""
    stand_in: float
    """The nearest value that would not stand out: one between those beside it, or for rain 0."""
    is_unseen: bool
    """Whether it lies outside the range of all the column's other values."""
    is_leap: bool
    """Whether it is several times as high or as low as those beside it. Never for rain."""


@dataclass(frozen=True)
class Influence:
    """What one value does to the forecast at the horizon where it does most."""

    standout: Standout
    place: int
    """That horizon's place among the forecaster's."""
    forecast: float
    forecast_without: float


@dataclass(frozen=True, eq=False)
class Inputs:
    """All that one forecast is made from."""

    record: Record
    weather: Weather | None

    def series(self, column: str) -> Array:
        """A column's observed values, and then any that are forecast for it."""
        coming = self.weather[column][0] if self.weather and column in self.weather else []
        return np.append(self.record.observed[column], coming)

    def without(self, standouts: Iterable[Standout]) -> "Inputs":
        """The same inputs with each of these values' stand-in in its place."""
        record = self.record
        observed, filled = _copied(record.observed), _copied(record.filled)
        weather = None if self.weather is None else _copied(self.weather)
        for each in standouts:
            for step in each.steps:
                if step >= len(record):
                    assert weather
                    weather[each.column][0, step - len(record)] = each.stand_in
                    continue
                observed[each.column][step] = each.stand_in
                if each.column in filled:
                    filled[each.column][step] = each.stand_in
        return Inputs(replace(record, observed=observed, filled=filled), weather)


def _copied(columns: Mapping[str, Array]) -> dict[str, Array]:
    return {name: values.copy() for name, values in columns.items()}


def influences(
    forecast: Forecast, inputs: Inputs, columns: Iterable[str], issued: Array, foreseen: Array
) -> Iterator[Influence]:
    """The values of these `columns` without which the forecasts `issued` would be far higher or lower.

    `foreseen` has what was forecast for each step of the record, or NaN. A rise that was foreseen does not stand out.
    """
    record = inputs.record
    standouts = [
        standout
        for column in columns
        for standout in find_standouts(inputs, column, foreseen if column == record.target else None)
    ]

    def forecast_without(some: list[Standout]) -> Array:
        changed = inputs.without(some)
        return forecast(changed.record, changed.weather)

    if len(standouts) > 1:
        moved = movement(record, issued, forecast_without(standouts))
        if moved.max() < min(_least_that_matters(each, record) for each in standouts) / 2:
            return  # as on most days, so that one more forecast settles it
    for standout in standouts:
        without = forecast_without([standout])
        moved = movement(record, issued, without)
        if moved.max() > _least_that_matters(standout, record):
            place = int(moved.argmax())
            yield Influence(standout, place, float(issued[place]), float(without[place]))


def _least_that_matters(standout: Standout, record: Record) -> float:
    """The `movement` of the forecast from which a value of this record, or of the weather after it, is named."""
    if standout.is_unseen or standout.is_leap:
        return _MATTERS_IF_UNSEEN
    return _MATTERS if standout.steps[0] < len(record) else _MATTERS_IF_COMING


def movement(record: Record, first: Array, second: Array) -> Array:
    """How far apart two forecasts of the target are: 1 for twice the flow, or one standard deviation of a level."""
    return np.nan_to_num(np.abs(first - second) / _scale_of_river(record, record.target, np.minimum(first, second)))


def _scale_of_river(record: Record, column: str, near: Array) -> Array:
    """What a change counts against, in a column that is no rain, when it stands at the values `near`."""
    values = record.observed[column]
    if record.kind_of(column).is_flow:
        scale = np.abs(near) + _LOW_WATER * np.sqrt(np.nanmean(values**2))
    else:
        scale = np.full_like(near, np.nanstd(values))
    return np.asarray(np.maximum(scale, 1e-12))


def find_standouts(inputs: Inputs, column: str, foreseen: Array | None = None) -> list[Standout]:
    """The few values of a column that stand out most for their age.

    `foreseen` has what was forecast for each step of the record, or NaN. A value that was foreseen does not stand out.
    """
    record, series = inputs.record, inputs.series(column)
    steps = np.flatnonzero(np.isfinite(series))
    values = series[steps]
    if len(values) <= _LONGEST_RUN + 1 or not values.any():
        return []
    ages = (min(steps[-1], len(record) - 1) - steps).clip(min=0)
    comes_in_bursts = is_rain(record, column)
    if comes_in_bursts:
        runs = [(1, np.zeros(len(values)))]
        scale = np.array(_STORM * np.abs(values[values != 0]).mean())
    else:
        expected = np.full(len(values), np.nan) if foreseen is None else at(foreseen, steps)
        runs = [(length, _stand_ins(values, expected, length)) for length in range(1, _LONGEST_RUN + 1)]
        scale = _scale_of_river(record, column, values[-_LONGEST_RUN - 1 :].min(keepdims=True))

    candidates = []
    for length, stand_ins in runs:
        newest_age = (ages - length + 1).clip(min=0)
        prominence = np.nan_to_num(np.abs(values - stand_ins) / (scale * (1 + newest_age / _STEPS_TO_DOUBLE)))
        for start in np.argsort(-prominence, kind="stable")[:_MOST_TRIED]:
            candidates.append((prominence[start], slice(start, start + length), float(stand_ins[start])))

    standouts: list[Standout] = []
    for prominence, run, stand_in in sorted(candidates, key=lambda each: -each[0]):
        own, value = tuple(steps[run].tolist()), float(values[run.start])
        if prominence <= _STANDS_OUT or any(set(own) & set(each.steps) for each in standouts):
            continue
        others, near = np.delete(values, run), np.array(min(value, stand_in))
        is_unseen = not others.min() <= value <= others.max()
        is_leap = not comes_in_bursts and abs(value - stand_in) > _LEAP * _scale_of_river(record, column, near)
        standouts.append(Standout(column, own, value, stand_in, is_unseen, bool(is_leap)))
    return standouts[:_MOST_TRIED]


def _stand_ins(values: Array, expected: Array, length: int) -> Array:
    """For the run of this `length` from each value, the nearest level among those beside it, or that was `expected`.

    NaN where the run's values are not alike, or it would pass the end. The last run has nothing after it, so two
    values before it count: the return from a spike is no second one.
    """
    places = np.arange(len(values))
    after = at(values, places + length)
    after[-length] = values[-length - 2]
    beside = np.array([at(values, places - 1), after, expected])
    stand_ins = values.clip(np.fmin.reduce(beside), np.fmax.reduce(beside))
    spread = np.ptp(at(values, places[:, None] + np.arange(length)), axis=1)
    return np.where(spread <= _ALIKE * np.abs(values - stand_ins), stand_ins, np.nan)

"""Single values that stand out, and on which a forecast rests: found by forecasting again without them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from hydrorun.core.arrays import Array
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
_LOW_WATER = 0.25
"""A flow counts as this share of the mean flow more than it is, so that a trickle that doubles is no matter."""
_MATTERS, _MATTERS_IF_UNSEEN = 1.0, 0.2
"""The share of its scale by which a forecast must move: for a value like others in the record, and for one unlike."""
_MATTERS_IF_COMING = 2.0
"""The same share for an ordinary value of a weather forecast, which is meant to move the river's."""

Forecast = Callable[[Record, Weather | None], Array]
"""From a record and any coming weather to the forecasts that are issued at its last step, one for each horizon."""


@dataclass(frozen=True)
class Standout:
    """A value that is far from those beside it. A `step` after the record's last is one of the weather forecast."""

    column: str
    step: int
    value: float
    stand_in: float
    """The nearest value that would not stand out: one between those beside it, or for rain 0."""
    is_unseen: bool
    """Whether it lies outside the range of all the column's other values."""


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
            if each.step >= len(record):
                assert weather
                weather[each.column][0, each.step - len(record)] = each.stand_in
                continue
            observed[each.column][each.step] = each.stand_in
            if each.column in filled:
                filled[each.column][each.step] = each.stand_in
        return Inputs(replace(record, observed=observed, filled=filled), weather)


def _copied(columns: Mapping[str, Array]) -> dict[str, Array]:
    return {name: values.copy() for name, values in columns.items()}


def influences(
    forecast: Forecast, inputs: Inputs, columns: Iterable[str], issued: Array, foreseen: float
) -> Iterator[Influence]:
    """The values of these `columns` without which the forecasts `issued` would be far higher or lower.

    `foreseen` is what was forecast for the record's last step, or NaN. A rise that was foreseen does not stand out.
    """
    record = inputs.record
    standouts = [
        standout
        for column in columns
        for standout in find_standouts(inputs, column, foreseen if column == record.target else np.nan)
    ]

    def forecast_without(some: list[Standout]) -> Array:
        changed = inputs.without(some)
        return forecast(changed.record, changed.weather)

    if len(standouts) > 1 and not _any_side_by_side(standouts):
        moved = movement(record, issued, forecast_without(standouts))
        if moved.max() < min(_least_that_matters(each, record) for each in standouts) / 2:
            return  # as on most days, so that one more forecast settles it
    for standout in standouts:
        without = forecast_without([standout])
        moved = movement(record, issued, without)
        if moved.max() > _least_that_matters(standout, record):
            place = int(moved.argmax())
            yield Influence(standout, place, float(issued[place]), float(without[place]))


def _any_side_by_side(standouts: list[Standout]) -> bool:
    """Whether two are neighbours in one column. Each may then stand in for the other, so both must be tried alone."""
    places = {(each.column, each.step) for each in standouts}
    return any((column, step + 1) in places for column, step in places)


def _least_that_matters(standout: Standout, record: Record) -> float:
    """The `movement` of the forecast from which a value of this record, or of the weather after it, is named."""
    if standout.is_unseen:
        return _MATTERS_IF_UNSEEN
    return _MATTERS if standout.step < len(record) else _MATTERS_IF_COMING


def movement(record: Record, first: Array, second: Array) -> Array:
    """How far apart two forecasts of the target are: 1 for twice the flow, or one standard deviation of a level."""
    return np.nan_to_num(np.abs(first - second) / _scale_of_river(record, record.target, np.minimum(first, second)))


def _scale_of_river(record: Record, column: str, near: Array) -> Array:
    """What a change counts against, in a column that is no rain, when it stands at the values `near`."""
    values = record.observed[column]
    if record.kind_of(column).is_flow:
        scale = np.abs(near) + _LOW_WATER * np.nanmean(np.abs(values))
    else:
        scale = np.full_like(near, np.nanstd(values))
    return np.asarray(np.maximum(scale, 1e-12))


def find_standouts(inputs: Inputs, column: str, foreseen: float = np.nan) -> list[Standout]:
    """The few values of a column that stand out most for their age. `foreseen` stands beside the record's last."""
    record, series = inputs.record, inputs.series(column)
    steps = np.flatnonzero(np.isfinite(series))
    values = series[steps]
    if len(values) < 3 or not values.any():
        return []
    if is_rain(record, column):
        stand_ins, scale = np.zeros(len(values)), np.array(_STORM * np.abs(values[values != 0]).mean())
    else:
        after_last = foreseen if steps[-1] == len(record) - 1 else np.nan
        before, after = np.append(np.nan, values[:-1]), np.append(values[1:], after_last)
        stand_ins = values.clip(np.fmin(before, after), np.fmax(before, after))
        scale = _scale_of_river(record, column, np.minimum(values[-1:], stand_ins[-1:]))
    ages = (min(steps[-1], len(record) - 1) - steps).clip(min=0)
    prominence = np.abs(values - stand_ins) / (scale * (1 + ages / _STEPS_TO_DOUBLE))

    standouts = []
    for i in np.argsort(-prominence, kind="stable")[:_MOST_TRIED]:
        if prominence[i] > _STANDS_OUT:
            others = np.delete(values, i)
            is_unseen = not others.min() <= values[i] <= others.max()
            standouts.append(Standout(column, int(steps[i]), float(values[i]), float(stand_ins[i]), is_unseen))
    return standouts

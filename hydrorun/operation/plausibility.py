"""Whether the values that a forecast is made from can be believed. Every input of every forecaster is checked here.

A reading that no river or sky could give is left out (`screening`). Any other is used as written, since it may be a
real record, and is named if it is unlike those of training or if the forecast rests on it (`influence`).
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from hydrorun.core.arrays import Array
from hydrorun.core.errors import InputError
from hydrorun.features.inputs import columns_of
from hydrorun.features.weather import Weather
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.operation.faults import is_impossible_rain, is_rain
from hydrorun.operation.gauge import Gauge
from hydrorun.operation.influence import Forecast, Influence, Inputs, influences
from hydrorun.operation.inputs import steps_needed
from hydrorun.operation.issued import Caution
from hydrorun.operation.screening import Screening, is_kept, keep_option
from hydrorun.spec.models import PretrainedSpec
from hydrorun.stations.processing.suspects import newest_value_warnings
from hydrorun.stations.record import Record
from hydrorun.stations.step import iso

_LOW_MARGIN = 0.02
"""A value this share of the training range below the lowest known is only a recession, and gets no warning."""
_BEYOND = 2
"""A forecast of anything but rain is no weather if it lies so many times the record's range outside that range."""


def columns_read(forecaster: Forecaster) -> list[str]:
    """Every column that any of a forecaster's parts reads, the target first."""
    return list(dict.fromkeys(column for part in forecaster.parts for column in columns_of(part.spec)))


def require_plausible_weather(weather: Weather, file: str, known: Record, kept: list[float]) -> None:
    """Raise `InputError` if the `weather` that a `file` forecasts lies too far outside the `known` record's."""
    for column, values in weather.items():
        low, high = np.nanmin(known.observed[column]), np.nanmax(known.observed[column])
        is_too_high = values > high + _BEYOND * (high - low)
        if is_rain(known, column) and high > 0:
            is_too_high = is_impossible_rain(known, column, values)
        beyond = values[(is_too_high | (values < low - _BEYOND * (high - low))) & ~is_kept(values, kept)]
        if len(beyond):
            unit = known.columns[column].unit or f"the unit of {known.file}"
            raise InputError(
                f"{file}: {column} is forecast at {beyond[0]:g}, but has lain between {low:.4g} and {high:.4g}, so it "
                f"seems to be in another unit, or a fault. Convert it to {unit}, or correct it. If it is real, add "
                f"{keep_option(kept, beyond.tolist())}."
            )


def about_training(
    gauge: Gauge, forecaster: Forecaster, issue_time: pd.Timestamp, kept: list[float]
) -> Iterator[Caution]:
    """A caution for each column in which the model that serves at `issue_time` has learnt from a fault."""
    model = forecaster.spec.model
    if gauge.fitted_until is None or (isinstance(model, PretrainedSpec) and not model.tune):  # nothing was learnt
        return
    until = gauge.fitted_until
    if forecaster.refitted_at is not None and forecaster.refitted_at <= issue_time:
        until = forecaster.refitted_at
    learnt_from = gauge.known.first(int((gauge.known.times <= max(until, issue_time)).sum()))
    screening = Screening.of(columns_read(forecaster), learnt_from, kept)
    screening = replace(screening, faults=[each for each in screening.faults if learnt_from.times[each.start] <= until])
    for column, steps in screening.steps_by_column().items():
        readings = screening.readings_text(column)
        numbers = ", ".join(dict.fromkeys(f"{value:.10g}" for value in learnt_from.observed[column][steps]))
        yield Caution(
            f"do not rely on it: fitted on a doubted {column}, {readings}",
            f"The model was fitted on a record in which {column} is {readings}, which seems to be a fault. It has "
            f"learnt from that, so do not rely on this forecast. Add data.missing: [{numbers}] to the spec, and fit it "
            "again; or data.keep, if it is real.",
        )


def about_values(forecaster: Forecaster, record: Record) -> Iterator[Caution]:
    """Cautions on what a forecast from the record's last step reads: values unlike those of training, or suspect."""
    issue = len(record) - 1
    needed = steps_needed(forecaster, record, issue)
    for part in forecaster.parts_at(record.times[issue]):
        for column in dict.fromkeys([record.target, *(block.column for block in part.encoding.blocks)]):
            low, high = part.encoding.lowest[column], part.encoding.highest[column]
            yield from _about_range(record, column, needed.get(column, [issue]), low, high)
    for warning in newest_value_warnings(record, issue):
        yield Caution(f"check the newest {record.target}", warning)


def _about_range(record: Record, column: str, steps: list[int], low: float, high: float) -> Iterator[Caution]:
    """A caution on the value, of a column's at these steps, that lies furthest outside its training range."""
    values = record.inputs(column)[steps]
    floor = max(low - _LOW_MARGIN * (high - low), low / 2) if low >= 0 else low
    beyond = np.nan_to_num(np.maximum(values - high, floor - values))
    if beyond.max() > 0:
        worst, text = int(beyond.argmax()), record.kind_of(column).text
        yield Caution(
            f"{column} is outside the training range",
            f"{column} is {text(values[worst])} at {iso(record.times[steps[worst]])}, outside the training range of "
            f"{text(low)} to {text(high)}. The forecast and its interval are less sure than usual.",
        )


def about_influence(
    forecaster: Forecaster, forecast: Forecast, inputs: Inputs, issued: Array, foreseen: Array
) -> Iterator[Caution]:
    """A caution for each single value on which the forecasts `issued` rest. See `influences` for the arguments."""
    for influence in influences(forecast, inputs, columns_read(forecaster), issued, foreseen):
        yield _rests_on(influence, inputs.record, forecaster.horizons)


def _rests_on(influence: Influence, record: Record, horizons: list[int]) -> Caution:
    """The caution that names one value, and says what the forecast would be without it."""
    standout, text = influence.standout, record.kind_of(record.target).text
    column, times = standout.column, record.calendar(max(horizons))
    when = iso(times[standout.steps[0]])
    if len(standout.steps) > 1:
        when += f" and much the same until {iso(times[standout.steps[-1]])}"
    value, stand_in = f"{standout.value:.10g}", record.kind_of(column).text(standout.stand_in)
    verb = "is forecast at" if standout.steps[0] >= len(record) else "is"
    unseen = ", outside the range of all its other values" if standout.is_unseen else ""
    return Caution(
        f"rests on one value: {column} {value} on {when}",
        f"The forecast rests on one value: {column} {verb} {value} on {when}{unseen}. With {stand_in} there, "
        f"t+{horizons[influence.place]} would be {text(influence.forecast_without)} and not "
        f"{text(influence.forecast)}. The value is used as written. If it is a fault, correct it or leave it blank.",
    )

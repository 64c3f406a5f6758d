"""Whether the values that a forecast is made from can be believed. Every input of every forecaster is checked here.

A reading that no river or sky could give is left out (`faults`). Any other is used as written, since it may be a real
record, and is named if it is unlike those of training or if the forecast rests on it (`influence`).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrorun.core.arrays import Array, Mask
from hydrorun.core.errors import InputError
from hydrorun.core.wording import listed
from hydrorun.features.inputs import columns_of
from hydrorun.features.weather import Weather
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.operation.faults import Fault, find_faults, is_impossible_rain, is_rain
from hydrorun.operation.influence import Forecast, Influence, Inputs, influences, movement
from hydrorun.operation.inputs import steps_needed
from hydrorun.operation.issued import Caution
from hydrorun.spec.data import DataSpec
from hydrorun.stations.processing.gaps import fill
from hydrorun.stations.processing.suspects import newest_value_warnings
from hydrorun.stations.record import Record
from hydrorun.stations.step import iso

_LOW_MARGIN = 0.02
"""A value this share of the training range below the lowest known is only a recession, and gets no warning."""
_BEYOND = 2
"""A forecast of anything but rain is no weather if it lies so many times the record's range outside that range."""
_UNSETTLED = 3
"""For so many steps, the river may still show that a reading which was left out was real."""


def columns_read(forecaster: Forecaster) -> list[str]:
    """Every column that any of a forecaster's parts reads, the target first."""
    return list(dict.fromkeys(column for part in forecaster.parts for column in columns_of(part.spec)))


def kept_values(data: DataSpec) -> list[float]:
    """The numbers that the user has declared real, in `keep` of the station's file or of any joined to it."""
    return [value for section in (data, *data.join) for value in section.keep]


def _is_kept(values: Array, kept: Sequence[float]) -> Mask:
    """Which values are among the `kept`, to the ten figures that a message shows."""
    return np.asarray(np.isclose(values[..., None], np.array(kept), rtol=1e-9, atol=0).any(axis=-1))


def _keep_option(kept: Sequence[float], values: Sequence[float]) -> str:
    """The option that declares these `values` real, beside those that are `kept` already."""
    numbers = ",".join(f"{value:.10g}" for value in dict.fromkeys([*kept, *values]))
    return f'--set "data.keep=[{numbers}]"'


@dataclass(frozen=True, eq=False)
class Screening:
    """A record as it is written, and the readings in it that are not believed."""

    written: Record
    faults: list[Fault]
    kept: list[float]

    @classmethod
    def of(cls, forecaster: Forecaster, record: Record, kept: list[float]) -> "Screening":
        """Look through every column that the forecaster reads. Values that are `kept` are believed."""
        faults = [fault for column in columns_read(forecaster) for fault in find_faults(record, column)]
        doubted = [each for each in faults if not _is_kept(record.observed[each.column][[each.start]], kept).any()]
        return cls(record, doubted, kept)

    def believed(self) -> Record:
        """The record with a gap for each fault. A gap in the target is left to be bridged, and any other is filled."""
        record = self.written
        observed, filled = dict(record.observed), dict(record.filled)
        for column, steps in self._steps_by_column().items():
            observed[column] = observed[column].copy()
            observed[column][steps] = np.nan
            carried = fill(observed[column], len(record), is_rain(record, column))
            filled[column] = np.where(np.isfinite(record.inputs(column)), carried, np.nan)
            if column == record.target:
                filled[column][steps] = np.nan
        return replace(record, observed=observed, filled=filled)

    def _steps_by_column(self) -> dict[str, list[int]]:
        steps: dict[str, list[int]] = {}
        for fault in self.faults:
            steps.setdefault(fault.column, []).extend(range(fault.start, fault.stop))
        return steps

    def may_hide_a_flood(self, issued: Array, as_written: Array | None) -> bool:
        """Whether a reading that has just been left out would have made the forecasts `issued` far higher."""
        if as_written is None or all(len(self.written) - fault.stop >= _UNSETTLED for fault in self.faults):
            return False
        return bool(((movement(self.believed(), issued, as_written) > 1) & (as_written > issued)).any())

    def cautions(self, as_written: Array | None = None) -> Iterator[Caution]:
        """A caution for each column with faults. `as_written` has the forecasts that leave nothing out, if known."""
        record, believed = self.written, self.believed()
        effect = ""
        if as_written is not None:
            highest = believed.kind_of(record.target).text(float(as_written.max()))
            effect = f" With nothing left out, the forecast would reach {highest}."
        for column, steps in self._steps_by_column().items():
            values, text = record.observed[column], believed.kind_of(column).text
            readings = listed((f"{values[i]:.10g} on {iso(record.times[i])}" for i in steps[::-1]), most=3)
            low, high = np.nanmin(believed.observed[column]), np.nanmax(believed.observed[column])
            yield Caution(
                f"doubted and left out: {column} {readings}",
                f"{column} is {readings}, and has otherwise lain between {text(low)} and {text(high)}. That is taken "
                f"for a fault, and left out.{effect} Check the gauge. If it is real, add "
                f"{_keep_option(self.kept, values[steps].tolist())}.",
            )


def require_plausible_weather(weather: Weather, file: str, known: Record, kept: list[float]) -> None:
    """Raise `InputError` if the `weather` that a `file` forecasts lies too far outside the `known` record's."""
    for column, values in weather.items():
        low, high = np.nanmin(known.observed[column]), np.nanmax(known.observed[column])
        is_too_high = values > high + _BEYOND * (high - low)
        if is_rain(known, column):
            is_too_high &= is_impossible_rain(known, column, values)
        beyond = values[(is_too_high | (values < low - _BEYOND * (high - low))) & ~_is_kept(values, kept)]
        if len(beyond):
            unit = known.columns[column].unit or f"the unit of {known.file}"
            raise InputError(
                f"{file}: {column} is forecast at {beyond[0]:g}, but has lain between {low:.4g} and {high:.4g}, so it "
                f"seems to be in another unit, or a fault. Convert it to {unit}, or correct it. If it is real, add "
                f"{_keep_option(kept, beyond.tolist())}."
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
    forecaster: Forecaster, forecast: Forecast, inputs: Inputs, issued: Array, foreseen: float
) -> Iterator[Caution]:
    """A caution for each single value on which the forecasts `issued` rest. See `influences` for the arguments."""
    for influence in influences(forecast, inputs, columns_read(forecaster), issued, foreseen):
        yield _rests_on(influence, inputs.record, forecaster.horizons)


def _rests_on(influence: Influence, record: Record, horizons: list[int]) -> Caution:
    """The caution that names one value, and says what the forecast would be without it."""
    standout, text = influence.standout, record.kind_of(record.target).text
    column, when = standout.column, iso(record.calendar(max(horizons))[standout.step])
    value, stand_in = f"{standout.value:.10g}", record.kind_of(column).text(standout.stand_in)
    verb = "is forecast at" if standout.step >= len(record) else "is"
    unseen = ", outside the range of all its other values" if standout.is_unseen else ""
    return Caution(
        f"rests on one value: {column} {value} on {when}",
        f"The forecast rests on one value: {column} {verb} {value} on {when}{unseen}. With {stand_in} there, "
        f"t+{horizons[influence.place]} would be {text(influence.forecast_without)} and not "
        f"{text(influence.forecast)}. The value is used as written. If it is a fault, correct it or leave it blank.",
    )

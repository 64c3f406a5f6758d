"""A record at a coarser step: totals are summed and everything else is averaged."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hydrorun.core.errors import SpecError
from hydrorun.core.wording import listed
from hydrorun.stations.columns import DEPTHS, ERA5_RAIN, Column, quantity_of
from hydrorun.stations.record import Array, Record
from hydrorun.stations.step import DAY, HOUR, Step

_A_MONDAY = 4 * DAY
"""5 January 1970, in seconds since that year began."""
_PER_STEP = {HOUR: "/h", DAY: "/day"}
"""How the unit of an amount for each step ends, by the step in seconds."""
_SECONDS_PER = {"s": 1, "h": HOUR, "day": DAY}
"""The time that a rate such as mm/h is for."""


def period_starts(step: Step, times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The start of the period that holds each time. Weeks start on Monday."""
    origin = _A_MONDAY if step.size == 7 * DAY else 0
    return step.times((step.ticks(times) - origin) // step.size * step.size + origin)


def _divides(fine: Step, step: Step) -> bool:
    """Whether every period of `step` is a whole number of `fine` steps."""
    if fine.months:
        return step.months and step.parts == 1 and step.size % fine.size == 0
    return (DAY if step.whole_days else step.size) % fine.size == 0


@dataclass(frozen=True, eq=False)
class _Periods:
    """How a record's rows fall into the longer periods that it spans wholly."""

    first: pd.Timestamp
    """The start of the first period."""
    inside: NDArray[np.bool_]
    """Which of the record's rows lie in such a period."""
    index: NDArray[np.int64]
    """The period of each row inside, counted from 0."""
    lengths: Array
    """The weight in a mean of each row inside: the days of a month or a part of one, and else 1."""
    sizes: NDArray[np.intp]
    """How many rows each period holds."""

    def counts(self, values: Array) -> NDArray[np.intp]:
        """How many of a column's values are present in each period."""
        return np.bincount(self.index, np.isfinite(values[self.inside]))

    def combined(self, values: Array, total: bool) -> Array:
        """A column's mean in each period; or for a `total` its sum, scaled up for the missing values."""
        values = values[self.inside]
        weights = np.isfinite(values) * (1.0 if total else self.lengths)
        sums = np.bincount(self.index, weights * np.nan_to_num(values))
        means: Array = sums / np.maximum(np.bincount(self.index, weights), 1)
        return means * self.sizes if total else means


def _whole_periods(record: Record, step: Step) -> _Periods:
    """The periods of `step` that the record spans wholly. Fewer than two are refused."""
    fine = record.step
    # With one more time at each end, the periods that reach beyond the record are those of these two.
    padded = fine.times(fine.ticks(record.times[:1]) + fine.size * np.arange(-1, len(record) + 1))
    starts = period_starts(step, padded)
    numbers = step.ticks(starts) // step.size
    inside = (numbers[1:-1] != numbers[0]) & (numbers[1:-1] != numbers[-1])
    numbers = numbers[1:-1][inside]
    if not len(numbers) or numbers[0] == numbers[-1]:
        raise SpecError("data.resample", f"{record.file} spans fewer than {step.span(2)}. Use a shorter step.")
    index = numbers - numbers[0]
    lengths = np.diff(padded[1:]).astype("timedelta64[D]")[inside].astype(float) if fine.months else np.ones(len(index))
    return _Periods(starts[1:-1][inside][0], inside, index, lengths, np.bincount(index))


def resample(record: Record, step: Step, coverage: float) -> Record:
    """The record at a longer step. A period needs the share `coverage` of its readings, or it is missing.

    Periods that the record only partly spans, at its two ends, are left out.
    """
    fine = record.step
    if fine == step:
        return record
    if not _divides(fine, step):
        raise SpecError(
            "data.resample",
            f"{record.file} is {fine.name}, which does not divide into {step.name} periods. "
            "Choose a longer step, or remove this key.",
        )
    periods = _whole_periods(record, step)
    observed = {}
    notes = list(record.notes)
    for name, values in record.observed.items():
        counts = periods.counts(values)
        enough = counts >= coverage * periods.sizes - 1e-9
        observed[name] = np.where(enough, periods.combined(values, record.columns[name].total), np.nan)
        if lost := int((~enough & (counts > 0)).sum()):
            notes.append(
                f"{record.file}: {name} is taken as missing in {step.span(lost)} with under {coverage:.0%} of "
                "the readings. A lower data.coverage keeps more."
            )
    totals = [name for name in observed if record.columns[name].total]
    how = f"summing {listed(totals)} and averaging the rest" if totals else "averaging"
    notes.append(f"{record.file}: resampled from {fine.name} to {step.name} by {how}.")
    last_rows = np.cumsum(periods.sizes) - 1
    return replace(
        record,
        step=step,
        times=step.grid(periods.first, len(periods.sizes)),
        issued=record.issued[periods.inside][last_rows],
        columns={name: summed(column, fine) for name, column in record.columns.items()},
        observed=observed,
        notes=tuple(notes),
    )


def doubts_on_averaging(columns: Iterable[Column], file: str) -> list[str]:
    """A note on the columns of a `file` that are averaged, though they may be what fell in each step."""
    names = [
        f"{column.name} ({column.unit})" if column.unit else column.name
        for column in columns
        if not column.total
        and quantity_of(column) not in ("level", "temp")
        and (column.unit in DEPTHS or column.name == ERA5_RAIN or quantity_of(column) == "rain")
    ]
    if not names:
        return []
    return [f"{file}: {listed(names)} may need summing, not averaging. If so, list every column to sum in data.totals."]


def rates_as_amounts(record: Record) -> Record:
    """The record with any rain that is a rate for another time than its step turned into what fell in each step.

    Half-hourly mm/h are halved, for example, so that they can be summed.
    """
    columns, observed, notes = dict(record.columns), dict(record.observed), list(record.notes)
    for name, values in record.observed.items():
        column = record.columns[name]
        depth, _, per = (column.unit or "").partition("/")
        is_per_step = not record.step.months and _SECONDS_PER.get(per) == record.step.size
        if column.total and per in _SECONDS_PER and not is_per_step:
            seconds = np.diff(record.calendar(1).to_numpy()) / np.timedelta64(1, "s")
            observed[name] = values * seconds / _SECONDS_PER[per]
            columns[name] = replace(column, unit=depth)
            notes.append(
                f"{record.file}: {name} is a rate, in {column.unit}, and is turned into the {depth} that fell in each "
                f"{record.step.noun}. To sum it as it is written, name it in data.totals."
            )
    return replace(record, columns=columns, observed=observed, notes=tuple(notes))


def summed(column: Column, fine: Step) -> Column:
    """A column after resampling from the step `fine`. Hourly mm/h sum to mm; another rate has no unit to name."""
    if not (column.total and column.unit):
        return column
    unit = column.unit.removesuffix(_PER_STEP.get(fine.size, ""))
    return replace(column, unit=None if "/" in unit else unit)

"""A record at a coarser step: totals are summed and everything else is averaged."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hydrorun.core.errors import SpecError
from hydrorun.core.wording import listed
from hydrorun.stations.columns import Column
from hydrorun.stations.record import Record
from hydrorun.stations.step import DAY, HOUR, Step

_A_MONDAY = 4 * DAY
_PER_STEP = {HOUR: "/h", DAY: "/day"}


def period_starts(step: Step, times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The start of the period that holds each time. Weeks start on Monday."""
    origin = _A_MONDAY if step.size == 7 * DAY else 0
    return step.times((step.ticks(times) - origin) // step.size * step.size + origin)


def _divides(fine: Step, step: Step) -> bool:
    if fine.months:
        return step.months and step.parts == 1 and step.size % fine.size == 0
    return (DAY if step.whole_days else step.size) % fine.size == 0


def resample(record: Record, step: Step, coverage: float) -> Record:
    """A period needs the share `coverage` of its readings, or it is missing.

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
    around = fine.times(fine.ticks(record.times[:1]) + fine.size * np.arange(-1, len(record) + 1))
    starts = period_starts(step, around)
    periods = step.ticks(starts) // step.size
    inside = (periods[1:-1] != periods[0]) & (periods[1:-1] != periods[-1])
    periods = periods[1:-1][inside]
    if not len(periods) or periods[0] == periods[-1]:
        raise SpecError("data.resample", f"{record.file} spans fewer than {step.span(2)}. Use a shorter step.")
    index = periods - periods[0]
    sizes = np.bincount(index)
    lengths = np.diff(around[1:]).astype("timedelta64[D]")[inside].astype(float) if fine.months else np.ones(len(index))

    observed, notes = {}, list(record.notes)
    for name, values in record.observed.items():
        present = np.isfinite(values[inside])
        counts = np.bincount(index, present)
        weights = present * (1.0 if record.columns[name].total else lengths)
        means = np.bincount(index, weights * np.nan_to_num(values[inside])) / np.maximum(np.bincount(index, weights), 1)
        enough = counts >= coverage * sizes - 1e-9
        observed[name] = np.where(enough, means * sizes if record.columns[name].total else means, np.nan)
        if lost := int((~enough & (counts > 0)).sum()):
            notes.append(
                f"{record.file}: {name} is taken as missing in {step.span(lost)} with under {coverage:.0%} of "
                "the readings. A lower data.coverage keeps more."
            )
    totals = [name for name in observed if record.columns[name].total]
    how = f"summing {listed(totals)} and averaging the rest" if totals else "averaging"
    notes.append(f"{record.file}: resampled from {fine.name} to {step.name} by {how}.")
    return replace(
        record,
        step=step,
        times=step.grid(starts[1:-1][inside][0], len(sizes)),
        issued=record.issued[inside][np.cumsum(sizes) - 1],
        columns={name: summed(column, fine) for name, column in record.columns.items()},
        observed=observed,
        notes=tuple(notes),
    )


def summed(column: Column, fine: Step) -> Column:
    """A column after resampling. The sum of hourly mm/h is in mm; that of another rate has no unit to name."""
    if not (column.total and column.unit):
        return column
    unit = column.unit.removesuffix(_PER_STEP.get(fine.size, ""))
    return replace(column, unit=None if "/" in unit else unit)

"""A record at a coarser step: totals are summed and everything else is averaged."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hydrorun.spec.errors import SpecError, listed
from hydrorun.stations.columns import Column
from hydrorun.stations.record import Record
from hydrorun.stations.step import DAY, HOUR, Step

_A_MONDAY = 4 * DAY
_PER_STEP = {HOUR: "/h", DAY: "/day"}


def resample(record: Record, step: Step, coverage: float) -> Record:
    """A period needs the share `coverage` of its readings, or it is missing. Weeks start on Monday.

    Periods that the record only partly spans, at its two ends, are left out.
    """
    fine = record.step
    if fine == step:
        return record
    if fine.months or (DAY if step.whole_days else HOUR) % fine.size:
        raise SpecError(
            "data.resample",
            f"{record.file} is {fine.name}, which does not divide into {step.name} periods. "
            "Choose a longer step, or remove this key.",
        )
    around = fine.grid(record.times[0] - pd.Timedelta(seconds=fine.size), len(record) + 2)
    origin = _A_MONDAY if step.size == 7 * DAY else 0
    periods = (step.ticks(around) - origin) // step.size
    inside = (periods[1:-1] != periods[0]) & (periods[1:-1] != periods[-1])
    periods = periods[1:-1][inside]
    if not len(periods) or periods[0] == periods[-1]:
        raise SpecError("data.resample", f"{record.file} spans fewer than {step.span(2)}. Use a shorter step.")
    index = periods - periods[0]
    sizes = np.bincount(index)
    first = np.datetime64(int(periods[0] * step.size + origin), "M" if step.months else "s")

    observed, notes = {}, list(record.notes)
    for name, values in record.observed.items():
        present = np.isfinite(values[inside])
        counts = np.bincount(index, present)
        means = np.bincount(index, np.where(present, values[inside], 0)) / np.maximum(counts, 1)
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
        times=step.grid(pd.Timestamp(first), len(sizes)),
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

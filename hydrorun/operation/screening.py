"""A record without the readings that are taken for faults, and what its user is told of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrorun.core.arrays import Array, Mask
from hydrorun.core.wording import listed
from hydrorun.operation.faults import Fault, find_faults, is_rain
from hydrorun.operation.influence import movement
from hydrorun.operation.issued import Caution
from hydrorun.spec.data import DataSpec
from hydrorun.stations.processing.gaps import fill
from hydrorun.stations.record import Record
from hydrorun.stations.step import iso

_UNSETTLED = 3
"""For so many steps, the river may still show that a reading which was left out was real."""


def kept_values(data: DataSpec) -> list[float]:
    """The numbers that the user has declared real, in `keep` of the station's file or of any joined to it."""
    return [value for section in (data, *data.join) for value in section.keep]


def is_kept(values: Array, kept: Sequence[float]) -> Mask:
    """Which values are among the `kept`, to the ten figures that a message shows."""
    return np.asarray(np.isclose(values[..., None], np.array(kept), rtol=1e-9, atol=0).any(axis=-1))


def keep_option(kept: Sequence[float], values: Sequence[float]) -> str:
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
    def of(cls, columns: Sequence[str], record: Record, kept: list[float]) -> "Screening":
        """Look through these columns of a record. Values that are `kept` are believed."""
        faults = [fault for column in columns for fault in find_faults(record, column)]
        doubted = [each for each in faults if not is_kept(record.observed[each.column][[each.start]], kept).any()]
        return cls(record, doubted, kept)

    def believed(self) -> Record:
        """The record with a gap for each fault. A gap in the target is left to be bridged, and any other is filled."""
        record = self.written
        observed, filled = dict(record.observed), dict(record.filled)
        for column, steps in self.steps_by_column().items():
            observed[column] = observed[column].copy()
            observed[column][steps] = np.nan
            carried = fill(observed[column], len(record), is_rain(record, column))
            filled[column] = np.where(np.isfinite(record.inputs(column)), carried, np.nan)
            if column == record.target:
                filled[column][steps] = np.nan
        return replace(record, observed=observed, filled=filled)

    def readings_text(self, column: str) -> str:
        """A column's faults for a message, the newest first: "655.3 on 2001-03-04"."""
        values, times = self.written.observed[column], self.written.times
        steps = reversed(self.steps_by_column()[column])
        return listed((f"{values[step]:.10g} on {iso(times[step])}" for step in steps), most=3)

    def steps_by_column(self) -> dict[str, list[int]]:
        """The steps of the faults, for each column that has any."""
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
        for column, steps in self.steps_by_column().items():
            values, text = record.observed[column], believed.kind_of(column).text
            readings = self.readings_text(column)
            low, high = np.nanmin(believed.observed[column]), np.nanmax(believed.observed[column])
            yield Caution(
                f"doubted and left out: {column} {readings}",
                f"{column} is {readings}, and has otherwise lain between {text(low)} and {text(high)}. That is taken "
                f"for a fault, and left out.{effect} Check the gauge. If it is real, add "
                f"{keep_option(self.kept, values[steps].tolist())}.",
            )

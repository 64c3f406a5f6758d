"""A regular, time-indexed record of one or more gauges."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hydrorun.core.errors import InputError, SpecError, SpecKeyError
from hydrorun.spec.base import TARGET
from hydrorun.stations.columns import Column, match, no_match
from hydrorun.stations.kinds import SeriesKind, series_kind
from hydrorun.stations.step import Step

Array = NDArray[np.float64]
_ALL = slice(None)


@dataclass(frozen=True, eq=False)
class Source:
    """A file as it was when it was read."""

    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True)
class Flag:
    """A mark of quality on some of a column's values."""

    code: str
    meaning: str | None
    """Empty for a sound value, and None where it is not known."""
    count: int
    excluded: bool


class Fault(str):
    """Why a column cannot be read, with the settings that the message advises."""

    settings: dict[str, Any] | None = None

    @classmethod
    def of(cls, error: InputError) -> "Fault":
        """The fault that has an error's message and advice."""
        fault = cls(error)
        fault.settings = error.settings
        return fault


@dataclass(frozen=True, eq=False)
class WeatherForecasts:
    """A file of weather forecasts, with one entry for each issue time and valid time, on a record's clock."""

    issued: pd.DatetimeIndex | None
    """The last observed step when each was at hand. None for a file of plain dates and values."""
    valid: pd.DatetimeIndex
    values: Mapping[str, Array]
    """Under the record's names for the columns."""
    source: Source
    notes: tuple[str, ...] = ()
    """What the reader had to assume."""


@dataclass(frozen=True, eq=False)
class Record:
    """Named series on one regular step. Every array, and both indexes, have one value for each step."""

    step: Step
    times: pd.DatetimeIndex
    """The label of each step. A month, a week or a resampled day is labelled by its start."""
    issued: pd.DatetimeIndex
    """The time of the last reading in each step: the earliest at which a forecast can use the step."""
    columns: Mapping[str, Column]
    observed: Mapping[str, Array]
    """NaN where a value is missing. Columns that could not be read are in `faults` instead."""
    faults: Mapping[str, Fault] = field(default_factory=dict)
    """Why each unreadable column is so. A fault is raised only when its column is asked for."""
    filled: Mapping[str, Array] = field(default_factory=dict)
    """The columns whose gaps the spec asks to fill, after filling."""
    target: str = ""
    utc_offset: int | None = None
    """Seconds east of UTC of the clock that the times keep, where the file says."""
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    weather: tuple[WeatherForecasts, ...] = ()
    """Where two have a value for the same issue time and valid time, the later one counts."""
    flags: Mapping[str, Sequence[Flag]] = field(default_factory=dict)
    """By column, counted in the file's own rows."""
    given_kind: str | None = None
    """The target's kind of series, where the spec states it."""
    impossible: tuple[float, ...] = ()
    """The numbers in its files that were taken as missing, as no gauge can have measured them."""

    def __len__(self) -> int:
        return len(self.times)

    @property
    def file(self) -> str:
        """The files' names, for messages."""
        return " + ".join(source.name for source in self.sources) or "the record"

    def inputs(self, name: str) -> Array:
        """A column as models may read it: with gaps filled where the spec asks. Never a forecast's target."""
        return self.filled.get(name, self.observed[name])

    def kind_of(self, name: str, steps: NDArray[np.bool_] | slice = _ALL) -> SeriesKind:
        """Whether a column is a flow, a level or signed. Where its values have a say, it is those at these `steps`."""
        given = self.given_kind if name == self.target else None
        return series_kind(self.columns[name], self.observed[name][steps], given)

    def find(self, name: str, key: str) -> str:
        """The readable column that `name`, written at the spec's `key`, stands for. Raises unless there is just one."""
        found = self._possible_columns(name)
        if len(found) != 1:
            kind_of_error = SpecError if found else SpecKeyError
            raise kind_of_error(key, no_match(name, found, list(self.columns), self.file))
        if found[0] in self.faults:
            fault = self.faults[found[0]]
            raise InputError(str(fault)).advising(fault.settings)
        return found[0]

    def _possible_columns(self, name: str) -> list[str]:
        """The columns that a name in a spec may mean. The words "target" and "flow" may mean the target."""
        found = match(name, self.columns.values())
        if not self.target:
            return found
        if name == TARGET and not found:
            return [self.target]
        if name.casefold() == "flow" and "flow" not in map(str.casefold, found):
            kind = self.columns[self.target].kind
            if kind == "flow":
                return [self.target]
            if kind is None:  # the target's heading does not say that it is the flow, so another column may be meant
                return [self.target, *found]
        return found

    def rows_at(self, other: "Record") -> NDArray[np.intp]:
        """For each step of a record with the same step, this one's at that time, or −1. Days match at any hour."""
        ours, theirs = (each.times.normalize() if each.step.whole_days else each.times for each in (self, other))
        return ours.get_indexer(theirs)

    def steps_at(self, times: pd.DatetimeIndex) -> NDArray[np.int64]:
        """The number of the step that holds each time, which may lie outside the record. Days match at any hour."""
        start = self.times[:1]
        if self.step.whole_days:
            times, start = times.normalize(), start.normalize()
        return (self.step.ticks(times) - self.step.ticks(start)) // self.step.size

    def first(self, count: int) -> "Record":
        """The record cut after so many steps."""
        return replace(
            self,
            times=self.times[:count],
            issued=self.issued[:count],
            observed={name: values[:count] for name, values in self.observed.items()},
            filled={name: values[:count] for name, values in self.filled.items()},
        )

    def calendar(self, beyond: int) -> pd.DatetimeIndex:
        """The labels of the steps, continued past the end."""
        return self.step.grid(self.times[0], len(self) + beyond)

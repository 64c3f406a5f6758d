"""Forecasting through missing values: which must be stood in for, and the forecasts that stand in for the target's."""

from dataclasses import dataclass, field, replace

import numpy as np

from hydrorun.core.arrays import Index
from hydrorun.features.weather import as_observed
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.operation.inputs import steps_filled, steps_missing
from hydrorun.stations.processing.gaps import gap_around
from hydrorun.stations.record import Record

MOST_BRIDGED = 5
"""The longest gap in the target, in steps, that is bridged."""
_MOST_BRIDGED_IN_ALL = 4 * MOST_BRIDGED
_RECENT = 8
"""A gap that ended so many steps ago, or more, widens no interval."""


@dataclass(frozen=True)
class Outage:
    """The values that an issue time lacks, by their ages: how many steps before it they lie. The oldest is first."""

    bridged: list[int] = field(default_factory=list)
    """The target's, for which the run's own forecasts stand in."""
    filled: dict[str, list[int]] = field(default_factory=dict)
    """By column, those that `data.fill` has filled."""

    @property
    def recent(self) -> "Outage":
        """The outage without the gaps that ended long ago."""
        filled = {column: _in_recent_gaps(ages) for column, ages in self.filled.items()}
        return Outage(_in_recent_gaps(self.bridged), {column: ages for column, ages in filled.items() if ages})

    @property
    def span(self) -> int:
        """The steps from the oldest missing value to the issue time; 0 if none is missing."""
        return max((age + 1 for ages in (self.bridged, *self.filled.values()) for age in ages), default=0)


def _in_recent_gaps(ages: list[int]) -> list[int]:
    """The ages that are recent, or that belong to one gap with a recent one. The oldest is first."""
    kept: list[int] = []
    for age in sorted(ages):
        if age < _RECENT or age - 1 in kept:
            kept.append(age)
    return kept[::-1]


def find_outage(forecaster: Forecaster, record: Record, issue: int) -> Outage | None:
    """What must stand in for a forecast to be issued at this step; None if bridging the target is not enough."""
    bridged = _steps_to_bridge(forecaster, record, issue)
    if bridged is None:
        return None
    filled = {}
    for column, steps in steps_filled(forecaster, record, issue).items():
        whole_gaps = {each for step in steps for each in gap_around(record.observed[column], step) if each <= issue}
        if column == record.target:
            whole_gaps -= bridged
        if whole_gaps:
            filled[column] = [issue - step for step in sorted(whole_gaps)]
    return Outage([issue - step for step in sorted(bridged)], filled)


def _steps_to_bridge(forecaster: Forecaster, record: Record, issue: int) -> set[int] | None:
    """The steps at which the target must be forecast before one can be issued at `issue`.

    None if that cannot be done: another column is missing too, the record starts too late, or the gaps are too long.
    """
    target, nearest = record.target, forecaster.horizons[0]
    bridged: set[int] = set()
    waiting = [issue]
    while waiting:  # the forecast that bridges a step may need an earlier one bridged
        step = waiting.pop()
        if step + 1 < forecaster.steps_read:
            return None
        missing = steps_missing(forecaster, record, step)
        if set(missing) - {target}:
            return None
        for absent in missing.get(target, []):
            gap = gap_around(record.observed[target], absent)
            new = {each for each in gap if each <= issue} - bridged
            bridged |= new
            waiting += [each - nearest for each in new]
            if len(gap) > MOST_BRIDGED or len(bridged) > _MOST_BRIDGED_IN_ALL:
                return None
    return bridged


def bridge(forecaster: Forecaster, record: Record, issues: Index, ages: list[int]) -> Record:
    """The record with the target forecast at these `ages` before each issue time, oldest first.

    The weather that was observed by the issue time serves as those forecasts' weather forecast.
    """
    spec, nearest = forecaster.spec, forecaster.horizons[0]
    values = record.inputs(record.target).copy()
    record = replace(record, filled={**record.filled, record.target: values})
    for age in ages:
        origins, weather = issues - age - nearest, None
        if spec.future:
            weather = as_observed(spec, record, origins, max(forecaster.horizons))
            for coming in weather.values():
                coming[:, age + nearest :] = np.nan  # these steps lie after the issue time
        values[issues - age] = forecaster.forecasts(record, origins, weather).values[:, 0]
    return record

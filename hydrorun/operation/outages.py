"""Forecasting through missing values, and finding how far off that is by doing the same where they are known."""

from dataclasses import dataclass, field, replace

import numpy as np

from hydrorun.features.arrays import Array, Index, at
from hydrorun.features.weather import as_observed, for_calibration
from hydrorun.forecasting.run_forecaster import RunForecaster
from hydrorun.forecasting.uncertainty.cases import LATEST_STEPS, Cases, latest_values
from hydrorun.operation.inputs import gap_around, reach_of, steps_filled, steps_missing
from hydrorun.stations.processing.gaps import fill
from hydrorun.stations.record import Record

MOST_BRIDGED = 5
"""Steps in one gap."""

_MOST_GAPS = 4
_RECENT = 8
"""A value that was bridged or filled more than so many steps ago widens nothing."""
_BETWEEN_OUTAGES = 12
_MOST_PASSES = 24
_MOST_SIMULATED = 10_000


@dataclass(frozen=True)
class Outage:
    """The values that an issue time lacks, by how many steps before it they lie, oldest first."""

    bridged: list[int] = field(default_factory=list)
    """Of the target: the run's own forecasts stand in for these."""
    filled: dict[str, list[int]] = field(default_factory=dict)
    """By column: `data.fill` has filled these."""

    @property
    def recent(self) -> "Outage":
        """Without the gaps that ended long ago."""
        filled = {column: own for column, ages in self.filled.items() if (own := _recent_gaps(ages))}
        return Outage(_recent_gaps(self.bridged), filled)

    @property
    def span(self) -> int:
        """The steps from the oldest missing value to the issue time; 0 if none is missing."""
        return max((age + 1 for ages in (self.bridged, *self.filled.values()) for age in ages), default=0)


def _recent_gaps(ages: list[int]) -> list[int]:
    kept: list[int] = []
    for age in sorted(ages):
        if age < _RECENT or age - 1 in kept[-1:]:
            kept.append(age)
    return kept[::-1]


def find_outage(forecaster: RunForecaster, record: Record, issue: int) -> Outage | None:
    """What must stand in for a forecast to be issued at this step; None if bridging the target is not enough."""
    target, nearest = record.target, forecaster.horizons[0]
    bridged, waiting = set[int](), [issue]
    while waiting:  # the forecast that bridges a step may need an earlier one bridged
        step = waiting.pop()
        missing = steps_missing(forecaster, record, step) if step + 1 >= reach_of(forecaster) else None
        if missing is None or set(missing) - {target}:
            return None
        for absent in missing.get(target, []):
            gap = gap_around(record.observed[target], absent)
            new = {each for each in gap if each <= issue} - bridged
            bridged |= new
            waiting += [each - nearest for each in new]
            if len(gap) > MOST_BRIDGED or len(bridged) > _MOST_GAPS * MOST_BRIDGED:
                return None
    filled = {}
    for column, steps in steps_filled(forecaster, record, issue).items():
        whole = {each for step in steps for each in gap_around(record.observed[column], step) if each <= issue}
        if own := sorted(whole - bridged if column == target else whole):
            filled[column] = [issue - step for step in own]
    return Outage([issue - step for step in sorted(bridged)], filled)


def bridge(forecaster: RunForecaster, record: Record, issues: Index, ages: list[int]) -> Record:
    """The record with the target forecast at these `ages` before each issue time, oldest first.

    The weather that was observed by the issue time serves as those forecasts' weather forecast.
    """
    spec, nearest = forecaster.spec, forecaster.horizons[0]
    values = record.inputs(record.target).copy()
    record = replace(record, filled={**record.filled, record.target: values})
    for age in ages:
        origins = issues - age - nearest
        forecasts = np.full(len(issues), np.nan)
        if spec.future:
            weather = as_observed(spec, record, origins, max(forecaster.horizons))
            for coming in weather.values():
                coming[:, age + nearest :] = np.nan
            forecasts = forecaster.issue(record, origins, weather)[:, 0]
        if (rest := np.isnan(forecasts)).any():
            forecasts[rest] = forecaster.issue(record, origins[rest])[:, 0]
        values[issues - age] = forecasts
    return record


def outage_cases(record: Record, issues: Index, forecasts: Array, horizon: int, outage: Outage, series: Array) -> Cases:
    """Forecasts from a bridged or filled `record`, to be set against the observed `series`.

    The further signs of uncertainty are how far the stand-ins rose, and the rain that fell meanwhile.
    """
    steps = issues[:, None] - np.arange(max(outage.span, LATEST_STEPS) + 1)
    assumed = at(record.inputs(record.target), steps)
    rise = np.fmax.reduce(assumed, axis=1) - assumed[:, outage.span]
    signs = [np.sqrt(rise)]
    if rains := [name for name in record.observed if record.columns[name].total and name != record.target]:
        fallen = [at(record.inputs(name), steps[:, : outage.span + 1]) for name in sorted(rains)]
        total = np.nansum(fallen, axis=(0, 2)).clip(min=0)
        signs += [total, np.sqrt(total)]
    latest = latest_values(record.inputs(record.target), issues)
    return Cases(series, issues, forecasts, horizon, latest, np.column_stack(signs))


def simulate(
    forecaster: RunForecaster, record: Record, first: int, outage: Outage, with_weather: bool
) -> dict[int, Cases]:
    """By horizon, the forecasts from step `first` on, each after the same outage and the same treatment."""
    spec, horizons = forecaster.spec, forecaster.horizons
    first = max(first, len(record) - _MOST_SIMULATED, outage.span + horizons[0])
    steps, series = np.arange(first, len(record)), record.observed[record.target]
    weather = for_calibration(spec, record, steps, max(horizons)) if with_weather else None
    # One pass over the record has many outages, far enough apart not to matter to each other.
    apart = outage.span + _BETWEEN_OUTAGES
    passes: dict[int, list[Cases]] = {horizon: [] for horizon in horizons}
    for start in np.unique(np.linspace(0, apart - 1, _MOST_PASSES).astype(np.int64)):
        rows = np.arange(start, len(steps), apart)
        if len(rows):
            issues = steps[rows]
            treated = bridge(forecaster, _filled(record, issues, outage), issues, outage.bridged)
            own = weather and {column: values[rows] for column, values in weather.items()}
            for horizon, forecasts in zip(horizons, forecaster.issue(treated, issues, own).T, strict=True):
                passes[horizon].append(outage_cases(treated, issues, forecasts, horizon, outage, series))
    return {horizon: Cases.joined(each).verifiable() for horizon, each in passes.items() if each}


def _filled(record: Record, issues: Index, outage: Outage) -> Record:
    """With the filled values before each issue time. Those to bridge stay until `bridge` replaces each in turn."""
    observed = {name: values.copy() for name, values in record.observed.items()}
    inputs = {name: record.inputs(name).copy() for name in record.observed}
    for name, ages in outage.filled.items():
        steps = issues[:, None] - np.array(ages)
        observed[name][steps] = inputs[name][steps] = np.nan
        inputs[name][steps] = fill(inputs[name], len(ages), record.columns[name].total)[steps]
    return replace(record, observed=observed, filled=inputs)

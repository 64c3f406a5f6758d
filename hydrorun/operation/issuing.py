"""Forecasts from the newest observation of a record, and what their user should know."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from hydrorun.features.arrays import Array, at
from hydrorun.features.blocks import Block, LagBlock, MeanBlock
from hydrorun.forecasting.intervals import Cases, Intervals, recent_cases
from hydrorun.forecasting.run_forecaster import RunForecaster
from hydrorun.models.device import computing
from hydrorun.spec.errors import InputError, listed
from hydrorun.stations.record import Record
from hydrorun.stations.step import iso

_MOST_FILLED = 1000
_LOW_MARGIN = 0.02
"""Of the training range: a recession a little below the lowest flow known is not worth a warning."""


def _blocks(forecaster: RunForecaster) -> list[Block]:
    return [block for part in forecaster.parts for block in part.encoding.blocks]


def issue_latest(forecaster: RunForecaster, record: Record) -> tuple[int, Array, list[str]]:
    """The last step that has all its inputs, its forecasts, and warnings. One of them must lie in the future."""
    newest = int(np.flatnonzero(np.isfinite(record.observed[record.target]))[-1])
    reach = max(block.reach for block in _blocks(forecaster)) + 1
    if newest + 1 < reach:
        raise InputError(
            f"{record.file}: the model reads the last {record.step.span(reach)}, but the record has only "
            f"{newest + 1:,} up to {iso(record.times[newest])}. Give a file that goes further back."
        )
    steps = np.arange(max(0, newest - max(forecaster.horizons) + 1), min(len(record), newest + _MOST_FILLED))
    with computing():
        forecasts = forecaster.issue(record, steps)
    able = np.flatnonzero(np.isfinite(forecasts).all(axis=1) & np.isfinite(record.inputs(record.target)[steps]))
    remedy = "Supply the values, or carry the last ones forward with --set data.fill=3."
    if not len(able):
        raise InputError(
            f"{record.file}: no forecast can be issued at {iso(record.times[newest])}, because "
            f"{_missing(forecaster, record, newest)}. {remedy}"
        )
    issue, warnings = int(steps[able[-1]]), []
    if issue < len(record) - 1:
        blocked = newest if issue < newest else issue + 1
        warnings.append(
            f"{record.file} goes on to {iso(record.times[-1])}, but the forecast is issued at "
            f"{iso(record.times[issue])}, because {_missing(forecaster, record, blocked)}. {remedy}"
        )
    return (
        issue,
        forecasts[able[-1]],
        [*warnings, *_filled(forecaster, record, issue), *_unfamiliar(forecaster, record, issue)],
    )


def forecast_rows(
    forecaster: RunForecaster, intervals: Mapping[int, Intervals], record: Record, issue: int, values: Array
) -> pd.DataFrame:
    """One issue time's forecasts with their bounds, for which the forecasts of the last year are made again."""
    horizons, series = np.array(forecaster.horizons), record.observed[record.target]
    earlier = np.full((len(record), len(horizons)), np.nan)
    if window := max((each.window for each in intervals.values()), default=0):
        steps = np.arange(max(0, issue - window - horizons.max()), issue + 1)
        with computing():
            earlier[steps] = forecaster.issue(record, steps)
    valid = record.calendar(horizons.max())[issue + horizons]
    table = pd.DataFrame({"issued": record.issued[issue], "valid": valid, "horizon": horizons, "forecast": values})
    for i, horizon in enumerate(horizons if intervals else []):
        cases, own = Cases(series, np.array([issue]), values[[i]], horizon), intervals[horizon]
        for column, bound in own.bounds(cases, recent_cases(own, record, earlier[:, i], horizon)).items():
            table.loc[i, column] = bound[0]
    return table


def _needed(block: Block, issue: int) -> list[int]:
    lags = [lag for _, lag in block.terms] if isinstance(block, LagBlock | MeanBlock) else range(block.reach + 1)
    return [issue - lag for lag in lags if lag <= issue]


def _steps_read(forecaster: RunForecaster, record: Record, issue: int) -> dict[str, list[int]]:
    steps = {record.target: {issue}}
    for block in _blocks(forecaster):
        steps.setdefault(block.column, set()).update(_needed(block, issue))
    return {column: sorted(each) for column, each in steps.items()}


def _times(record: Record, steps: list[int]) -> str:
    return listed((iso(record.times[step]) for step in steps[::-1]), most=4)


def _missing(forecaster: RunForecaster, record: Record, issue: int) -> str:
    gaps = {
        column: [step for step in steps if np.isnan(record.inputs(column)[step])]
        for column, steps in _steps_read(forecaster, record, issue).items()
    }
    causes = [f"{column} is missing at {_times(record, steps)}" for column, steps in gaps.items() if steps]
    return "; ".join(causes) or "an input is missing"


def _filled(forecaster: RunForecaster, record: Record, issue: int) -> Iterator[str]:
    for column, steps in _steps_read(forecaster, record, issue).items():
        was_missing = np.isnan(record.observed[column]) & np.isfinite(record.inputs(column))
        if filled := [step for step in steps if was_missing[step]]:
            how = "taken as 0" if record.columns[column].total else "filled with the last value before it"
            yield f"{column} is missing at {_times(record, filled)}, and is {how}."
    for block in _blocks(forecaster):
        present = np.isfinite(at(record.inputs(block.column), issue - np.arange(block.reach + 1)))
        if isinstance(block, MeanBlock) and present.mean() < 0.75:
            yield f"{block.column} has only {present.sum()} of the last {len(present)} values; its means rest on those."


def _unfamiliar(forecaster: RunForecaster, record: Record, issue: int) -> Iterator[str]:
    known = {
        column: (each.encoding.lowest[column], each.encoding.highest[column])
        for each in forecaster.parts
        for column in each.encoding.lowest
    }
    for column, steps in _steps_read(forecaster, record, issue).items():
        values, (low, high) = record.inputs(column)[steps], known[column]
        floor = max(low - _LOW_MARGIN * (high - low), low / 2) if low >= 0 else low
        beyond = np.nan_to_num(np.maximum(values - high, floor - values))
        if beyond.max() > 0:
            worst = int(beyond.argmax())
            yield (
                f"{column} is {values[worst]:.4g} at {iso(record.times[steps[worst]])}, outside the training range of "
                f"{low:.4g} to {high:.4g}. The forecast and its interval are less sure than usual."
            )

"""Which values of a record a forecaster needs at an issue time, and which of those it lacks."""

import numpy as np

from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.stations.record import Record


def steps_needed(forecaster: Forecaster, record: Record, issue: int) -> dict[str, list[int]]:
    """By column, in order, the steps that must have a value for a forecast from the step `issue`."""
    steps = {record.target: set() if forecaster.bridges_gaps else {issue}}
    for block in forecaster.blocks:
        steps.setdefault(block.column, set()).update(block.steps_needed(record, issue))
    return {column: sorted(each) for column, each in steps.items() if each}


def steps_missing(forecaster: Forecaster, record: Record, issue: int) -> dict[str, list[int]]:
    """By column, the steps that a forecast from `issue` needs and that have no value, even after `data.fill`."""
    missing = {}
    for column, steps in steps_needed(forecaster, record, issue).items():
        if absent := [step for step in steps if np.isnan(record.inputs(column)[step])]:
            missing[column] = absent
    return missing


def steps_filled(forecaster: Forecaster, record: Record, issue: int) -> dict[str, list[int]]:
    """By column, the steps that a forecast from `issue` needs and that have only the value that `data.fill` gave."""
    filled = {}
    for column, steps in steps_needed(forecaster, record, issue).items():
        was_filled = np.isnan(record.observed[column]) & np.isfinite(record.inputs(column))
        if own := [step for step in steps if was_filled[step]]:
            filled[column] = own
    return filled

"""Which values of a record a forecaster reads at an issue time."""

import numpy as np

from hydrorun.features.blocks import Block, LagBlock, MeanBlock
from hydrorun.forecasting.run_forecaster import RunForecaster
from hydrorun.spec.pretraining import LONGEST_OUTAGE
from hydrorun.stations.record import Record


def blocks_of(forecaster: RunForecaster) -> list[Block]:
    return [block for part in forecaster.parts for block in part.encoding.blocks]


def reach_of(forecaster: RunForecaster) -> int:
    """How many steps it reads, up to and with the issue time."""
    return max(block.reach for block in blocks_of(forecaster)) + 1


def steps_needed(forecaster: RunForecaster, record: Record, issue: int) -> dict[str, list[int]]:
    """By column, in order, the steps that must have a value. A trailing mean needs only one in each window."""
    if forecaster.spec.is_pretrained:  # which needs only a flow that is recent enough
        flow = record.observed[record.target]
        gap = gap_around(flow, issue)
        copes = np.isnan(flow[issue]) and gap.start > 0 and len(gap) <= LONGEST_OUTAGE
        return {record.target: [gap.start - 1 if copes else issue]}
    steps = {record.target: {issue}}
    for block in blocks_of(forecaster):
        if isinstance(block, MeanBlock):
            window = record.inputs(block.column)[max(0, issue + 1 - min(block.windows)) : issue + 1]
            lags = [0] if np.isnan(window[:-1]).all() else []
        else:
            lags = [lag for _, lag in block.terms] if isinstance(block, LagBlock) else list(range(block.reach + 1))
        steps.setdefault(block.column, set()).update(issue - lag for lag in lags if lag <= issue)
    return {column: sorted(each) for column, each in steps.items() if each}


def steps_missing(forecaster: RunForecaster, record: Record, issue: int) -> dict[str, list[int]]:
    """Those that are needed and have no value, even after `data.fill`."""
    missing = {}
    for column, steps in steps_needed(forecaster, record, issue).items():
        if absent := [step for step in steps if np.isnan(record.inputs(column)[step])]:
            missing[column] = absent
    return missing


def steps_filled(forecaster: RunForecaster, record: Record, issue: int) -> dict[str, list[int]]:
    """Those that are needed and have only the value that `data.fill` gave them."""
    filled = {}
    for column, steps in steps_needed(forecaster, record, issue).items():
        was_missing = np.isnan(record.observed[column]) & np.isfinite(record.inputs(column))
        if own := [step for step in steps if was_missing[step]]:
            filled[column] = own
    return filled


def gap_around(values: np.ndarray, step: int) -> range:
    """The whole run of missing values that holds this step."""
    present = np.flatnonzero(np.isfinite(values))
    place = int(np.searchsorted(present, step))
    return range(present[place - 1] + 1 if place else 0, present[place] if place < len(present) else len(values))

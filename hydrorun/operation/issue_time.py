"""Which step of the latest record a forecast is issued at."""

from dataclasses import replace

import numpy as np

from hydrorun.core.errors import InputError
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.operation import cautions as about
from hydrorun.operation.outages import Outage, find_outage
from hydrorun.operation.screening import Screening
from hydrorun.stations.record import Record
from hydrorun.stations.step import iso

_MOST_FILLED = 1000
"""An issue time is looked for at most so many steps after the newest observation."""


def record_to_issue_from(forecaster: Forecaster, screening: Screening) -> tuple[Record, int, Outage]:
    """The record as the forecaster is to read it, the step to issue at, and what that step lacks.

    A joined file may run on beyond the gauge's newest value. Those steps are dropped if none can be issued from.
    """
    record = as_read_by(forecaster, screening.believed())
    try:
        issue, outage = _issue_time(forecaster, record)
    except InputError as error:
        raise InputError(" ".join([str(error), *(each.warning for each in screening.cautions())])) from None
    if len(record.sources) > 1:
        record = record.first(max(issue, _newest(record)) + 1)
    return record, issue, outage


def _newest(record: Record) -> int:
    """The step of the target's newest observation."""
    return int(np.flatnonzero(np.isfinite(record.observed[record.target]))[-1])


def as_read_by(forecaster: Forecaster, record: Record) -> Record:
    """The record, without any filled values if the forecaster copes with gaps itself."""
    return replace(record, filled={}) if forecaster.bridges_gaps else record


def _issue_time(forecaster: Forecaster, record: Record) -> tuple[int, Outage]:
    """The last step from which a forecast can be issued, and what it lacks. Raises `InputError` if there is none.

    At least one of the forecast's horizons must lie after the newest observation.
    """
    newest = _newest(record)
    if newest + 1 < forecaster.steps_read:
        raise InputError(
            f"{record.file}: the model reads the last {record.step.span(forecaster.steps_read)}, but the record has "
            f"only {newest + 1:,} up to {iso(record.times[newest])}. Give a file that goes further back."
        )
    first = max(0, newest + 1 - max(forecaster.horizons))
    last = min(len(record) - 1, newest + _MOST_FILLED)
    for issue in reversed(range(first, last + 1)):
        if (outage := find_outage(forecaster, record, issue)) is not None:
            return issue, outage
    raise InputError(
        f"{record.file}: no forecast can be issued at {iso(record.times[last])}, because "
        f"{about.why_not(forecaster, record, last)}"
    )

"""Gauges and forecasts straight from a record, with no file and no run folder."""

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

from hydrorun.forecasting.storing import Restored
from hydrorun.operation.gauge import Gauge
from hydrorun.operation.issuing import Request, issue_forecast
from hydrorun.operation.latest_record import Latest
from tests.forecasting.helpers import forecaster_of
from tests.records import made_record

RAMP = made_record(np.arange(100, 160), rain=np.arange(60) ** 2 % 7)
"""The flow rises by 1 a day, whatever the rain. Training sees flows from 100 to 135, and rain from 0 to 4."""


def ramp_forecaster(**keys):
    """Forecasts the flow at the issue time plus the horizon."""
    return forecaster_of(RAMP, **{"lags": 1, **keys})


def without(record, **steps):
    """The record with each named column missing at some steps."""
    observed = {name: values.copy() for name, values in record.observed.items()}
    for name, missing in steps.items():
        observed[name][list(missing)] = np.nan
    return replace(record, observed=observed)


def gauge_of(record, fitted_until=None, look_ahead=False):
    """With `fitted_until`, the gauge of a run that was trained up to then."""
    gauge = Gauge.of_record("Mirebeck", record)
    if fitted_until is None:
        return gauge
    facts = SimpleNamespace(trained_until=pd.Timestamp(fitted_until), fitted_until=pd.Timestamp(fitted_until))
    return replace(gauge, run=SimpleNamespace(facts=facts, look_ahead=look_ahead, folder=Path()))


def said(cautions):
    return [(caution.note, caution.warning) for caution in cautions]


def notes(cautions):
    return [caution.note for caution in cautions]


def with_value(record, column, steps, value):
    """The record with one value at some steps of a column."""
    values = record.observed[column].copy()
    values[steps] = value
    return replace(record, observed={**record.observed, column: values})


def issue_from(forecaster, record, keep=(), **request):
    """A forecast without intervals, from the rows of a record whose time has come."""
    latest = Latest(record, record, forecaster.spec.data.model_copy(update={"keep": list(keep)}))
    model = Restored(forecaster, None, {})
    return issue_forecast(gauge_of(record), model, latest.as_of(request.get("at")), Request(**request))

"""Issued forecasts that are built by hand, with values that are easy to follow."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd

from hydrorun.operation.gauge import Gauge
from hydrorun.operation.issued import IssuedForecast
from hydrorun.spec.operation import Threshold
from hydrorun.stations.columns import Column
from hydrorun.stations.kinds import SeriesKind
from hydrorun.stations.record import Record
from hydrorun.stations.step import Step

FLOW = Column("flow", "flow", "m³/s")
RAIN = Column("rain", "rain", "mm", total=True)
LEVEL_KIND = SeriesKind("level", "by its heading", 2)
LAST_YEAR = pd.DataFrame(
    {
        "horizon": [1, 2],
        "n": [365, 364],
        "RMSE": [0.5, 1.25],
        "RMSE_persistence": [0.75, 0.05],
        "Gbench": [0.25, -0.5],
        "coverage90": [0.9, 0.875],
    }
)


def record_of(flow, start="2001-01-01", step="1D", **others):
    step = Step.parse(step)
    times = step.grid(pd.Timestamp(start), len(flow))
    observed = {name: np.array(values, float) for name, values in {"flow": flow, **others}.items()}
    return Record(step, times, times, {"flow": FLOW, "rain": RAIN}, observed, target="flow")


def issued(record=None, *, name="Mirebeck", issue=None, horizons=(1, 2), columns=None, **fields):
    """A forecast of 30 + the horizon, from the record's last step. `fields` replace those of the IssuedForecast.

    The default record is the 20 days from 1 January 2001, and the flow is the day of the month. The hindcast from a
    step is its number + 0.5.
    """
    record = record_of(range(1, 21)) if record is None else record
    issue = len(record) - 1 if issue is None else issue
    horizons = np.array(horizons)
    table = {
        "issued": record.times[issue],
        "valid": record.calendar(horizons.max())[issue + horizons],
        "horizon": horizons,
        "forecast": 30.0 + horizons,
        "unit": "m³/s",
        "notes": "",
    }
    forecast = IssuedForecast(
        gauge=Gauge(name, record, FLOW, SeriesKind("flow", "by its heading", None), RAIN, None),
        record=record,
        issue=issue,
        table=pd.DataFrame(table | (columns or {})),
        warnings=[],
        thresholds={},
        assumed=record.observed["flow"][: issue + 1],
        coming={},
        hindcast=np.arange(len(record)) + 0.5,
        high_flow=19.04321,
        chance_of_high_flow=0.25,
        is_stale=False,
        is_replay=False,
    )
    return replace(forecast, **fields)


def at_risk(chance, **keys):
    """A forecast whose highest chance of a flood, above 40, is `chance`."""
    return issued(columns={"chance_flood": [0.0 * chance, chance]}, thresholds={"flood": Threshold(above=40)}, **keys)


def with_gauge(forecast, **fields):
    return replace(forecast, gauge=replace(forecast.gauge, **fields))


def fitted_until(forecast, time):
    """The forecast as if from a run whose model was fitted up to `time`."""
    return with_gauge(forecast, run=SimpleNamespace(facts=SimpleNamespace(fitted_until=pd.Timestamp(time))))

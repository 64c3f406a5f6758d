"""Small records, for weather forecasts to be read against."""

import numpy as np
import pandas as pd

from hydrorun.stations.columns import Column
from hydrorun.stations.record import Record, Source
from hydrorun.stations.step import Step

RAIN = Column("rain", "rain", "mm", total=True)
TEMP = Column("temp", "temp", "°C")


def record_with(inputs, step="daily", **fields):
    """A record of river.csv from 1 January 2001 on, with a flow as its target and the values of each input column."""
    count = len(next(iter(inputs.values()), [0, 0]))
    series = {Column("flow", "flow"): np.ones(count)} | inputs
    times = Step.parse(step).grid(pd.Timestamp("2001-01-01"), count)
    columns = {column.name: column for column in series}
    observed = {column.name: np.array(values, dtype=float) for column, values in series.items()}
    sources = (Source("river.csv", b""),)
    return Record(Step.parse(step), times, times, columns, observed, target="flow", sources=sources, **fields)

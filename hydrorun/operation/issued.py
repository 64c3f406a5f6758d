"""A forecast as it is issued, in plain values."""

from dataclasses import dataclass

import pandas as pd

from hydrorun.core.arrays import Array
from hydrorun.operation.gauge import Gauge
from hydrorun.spec.operation import Threshold
from hydrorun.stations.record import Record

STALE = "stale"


@dataclass(frozen=True)
class Caution:
    """Something that a forecast's user should know."""

    note: str
    """A few words for the table's `notes`."""
    warning: str
    """Whole sentences, with any remedy."""
    horizons: tuple[int, ...] | None = None
    """The horizons that it concerns. Default: all."""


@dataclass(frozen=True, eq=False)
class IssuedForecast:
    """The forecasts of one issue time."""

    gauge: Gauge
    record: Record
    issue: int
    """The step of the `record` at which they are issued."""
    table: pd.DataFrame
    """A row for each horizon."""
    warnings: list[str]
    thresholds: dict[str, Threshold]
    assumed: Array
    """The target at each step as the model read it, with what was bridged or filled."""
    coming: dict[str, Array]
    """The weather forecast that was read: for each column, a value for each step ahead."""
    hindcast: Array
    """For each step, what would have been forecast then for the nearest horizon; NaN but for recent steps."""
    high_flow: float
    """The 95th percentile of the record so far."""
    chance_of_high_flow: float
    """The highest chance of passing `high_flow`, over the horizons. It ranks the gauges that have no threshold."""
    is_stale: bool
    """Whether the file already covers every time that is forecast."""
    is_replay: bool
    last_year: pd.DataFrame | None = None
    """For a forecast straight from a file: how the network would have done on its last year, by horizon."""

"""A forecast as it is issued, in plain values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from hydrorun.core.arrays import Array
from hydrorun.operation.gauge import Gauge
from hydrorun.spec.operation import Threshold
from hydrorun.stations.record import Record

STALE = "stale"
PAST = "past"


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
    """The highest chance of passing `high_flow` at a time still to come. It ranks the gauges that have no threshold."""
    is_stale: bool
    """Whether the file already covers every time that is forecast."""
    is_replay: bool
    last_year: pd.DataFrame | None = None
    """For a forecast straight from a file: how the network would have done on its last year, by horizon."""
    passed: tuple[int, ...] = ()
    """The horizons whose times are already over, by the clock or by `--at`."""
    may_hide_a_flood: bool = False
    """Whether a new reading was left out as a fault, with which the forecast would have been far higher."""

    @property
    def is_past(self) -> bool:
        """Whether every time that it forecasts is over."""
        return len(self.passed) == len(self.table)

    @property
    def ahead(self) -> pd.DataFrame:
        """The rows of the table whose times are still to come; or all, if none is."""
        return self.table if self.is_past else self.table[~self.table["horizon"].isin(self.passed)]

    def with_cautions(self, cautions: Sequence[Caution]) -> "IssuedForecast":
        """The forecast with these added to its `warnings`, and to the `notes` of the horizons that they concern."""
        notes = []
        for horizon, earlier in zip(self.table["horizon"], self.table["notes"], strict=True):
            own = [each.note for each in cautions if each.horizons is None or horizon in each.horizons]
            notes.append("; ".join(dict.fromkeys(filter(None, [earlier, *own]))))
        warnings = dict.fromkeys(filter(None, [*self.warnings, *(each.warning for each in cautions)]))
        return replace(self, table=self.table.assign(notes=notes), warnings=list(warnings))

"""What is known of a gauge before its latest values are read."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import pandas as pd

from hydrorun.spec.experiment import Spec
from hydrorun.stations.columns import Column
from hydrorun.stations.kinds import SeriesKind
from hydrorun.stations.record import Record
from hydrorun.stations.roles import shown_rain
from hydrorun.stations.step import Step
from hydrorun.store.run import StoredRun


@dataclass(frozen=True, eq=False)
class Gauge:
    name: str
    known: Record
    """The record that the forecaster was made from: the run's own, or the station file's."""
    target: Column
    kind: SeriesKind
    rain: Column | None
    """The column that a chart shows as the rain."""
    utc_offset: int | None
    run: StoredRun | None = None
    """None for a forecast straight from a station file."""
    spec: Spec | None = None
    """For such a forecast, the spec of the network that makes it."""

    @classmethod
    def of_run(cls, run: StoredRun, known: Record) -> Self:
        """`known` is the run's own record."""
        return cls(run.name, known, run.facts.target, run.kind, run.facts.rain, run.facts.utc_offset, run)

    @classmethod
    def of_record(cls, name: str, record: Record, spec: Spec | None = None) -> Self:
        """For a station file, which is forecast as the `spec` says."""
        rain = shown_rain(record, spec.lags if spec else [])
        target, kind = record.columns[record.target], record.kind_of(record.target)
        return cls(name, record, target, kind, record.columns[rain] if rain else None, record.utc_offset, None, spec)

    @property
    def is_stored(self) -> bool:
        """Whether it has a run folder, and so a log."""
        return self.run is not None

    @property
    def folder(self) -> Path:
        """Where the paths in its spec start from."""
        return self.run.folder if self.run else Path()

    @property
    def step(self) -> Step:
        return self.known.step

    @property
    def series(self) -> pd.DataFrame:
        """The `time` and the `observed` target of every step of the known record."""
        return pd.DataFrame({"time": self.known.times, "observed": self.known.observed[self.known.target]})

    @property
    def trained_until(self) -> pd.Timestamp | None:
        """The last time of the training period. None if nothing was trained."""
        return self.run.facts.trained_until if self.run else None

    @property
    def fitted_until(self) -> pd.Timestamp | None:
        """The last time that had a say in the model, so that a forecast from before it is no real one."""
        return self.run.facts.fitted_until if self.run else None

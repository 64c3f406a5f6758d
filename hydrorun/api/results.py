"""A finished run or sweep as Python users get it: the stored tables, which can also plot and show themselves."""

import os
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from hydrorun.operation.gauge import Gauge
from hydrorun.store.facts import RunFacts
from hydrorun.store.run import StoredRun, open_run
from hydrorun.store.sweep import StoredSweep, open_sweep

if TYPE_CHECKING:  # matplotlib is imported only when something is drawn
    from matplotlib.figure import Figure

    from hydrorun.reporting.drawing.saving import Style


@dataclass(frozen=True, eq=False, repr=False)
class Run(StoredRun):
    """A run folder. Its tables are read when they are first used."""

    def _repr_html_(self) -> str | None:
        from hydrorun.reporting.formats.html import fragment
        from hydrorun.reporting.run.page import summary

        return fragment(summary(self))

    def plot(self, name: str = "hydrograph", style: "Style" = None) -> "Figure":
        """One of the report's figures, by the name of its file in plots/, as a matplotlib figure to change and save.

        `style` is the name of a matplotlib style, or settings such as `{"font.size": 11}`.
        """
        from hydrorun.reporting.drawing.saving import figure_named
        from hydrorun.reporting.run.figures import drawings

        return figure_named(name, drawings(self), style)

    @staticmethod
    def of(stored: StoredRun) -> "Run":
        """The same run, with the methods that draw it."""
        return Run(stored.folder, stored.info)


@dataclass(frozen=True, eq=False, repr=False)
class UnstoredRun(Run):
    """What users' scripts get as the `run` of a forecast straight from a file. It has no folder and no scores."""

    gauge: Gauge
    is_stored = False

    @classmethod
    def of_gauge(cls, gauge: Gauge) -> "UnstoredRun":
        start = gauge.known.times[0].isoformat()
        info = {
            "name": gauge.name,
            "look_ahead": False,
            "step": str(gauge.step),
            "target": asdict(gauge.target),
            "kind": asdict(gauge.kind),
            "rain": asdict(gauge.rain) if gauge.rain else None,
            "periods": {"train": [start, start]},
            "data": [{"file": gauge.known.file}],
        }
        return cls(gauge.folder, info, gauge)

    def _repr_html_(self) -> None:
        return None

    @cached_property
    def facts(self) -> RunFacts:
        """Only those that a gauge has: enough for `name`, `look_ahead`, `step` and `kind`."""
        known: dict[str, Any] = {key: getattr(self.gauge, key) for key in ("name", "step", "target", "kind", "rain")}
        return RunFacts.model_construct(look_ahead=False, **known)

    @cached_property
    def series(self) -> pd.DataFrame:
        series, rain = self.gauge.series, self.gauge.rain
        return series.assign(rain=self.gauge.known.observed[rain.name]) if rain else series

    @cached_property
    def specs(self) -> list[dict[str, Any]]:
        return [self.gauge.spec.plain()] if self.gauge.spec else []


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(StoredSweep):
    """A sweep's folder. Its tables are read when they are first used."""

    def _repr_html_(self) -> str:
        from hydrorun.reporting.formats.html import fragment
        from hydrorun.reporting.sweep.page import summary

        return fragment(summary(self))

    def plot(self, group: str | None = None, style: "Style" = None) -> "Figure":
        """The heat map of a `group` of trials, by default the first, as a matplotlib figure.

        `style` is the name of a matplotlib style, or settings such as `{"font.size": 11}`.
        """
        from hydrorun.reporting.drawing.saving import figure_named
        from hydrorun.reporting.sweep.page import heat_maps

        drawings = heat_maps(self)
        return figure_named(next(iter(drawings)) if group is None else group, drawings, style)

    @cached_property
    def best(self) -> dict[str, Run]:
        """The best run of each group of trials. A sweep over one station has the one group ""."""
        return {group: load_run(folder) for group, folder in self.best_folders.items()}


def load_run(folder: str | os.PathLike[str]) -> Run:
    """Open a finished run folder."""
    return Run.of(open_run(folder))


def load_sweep(folder: str | os.PathLike[str]) -> Sweep:
    """Open a finished sweep's folder."""
    stored = open_sweep(folder)
    return Sweep(stored.folder, stored.info)

"""Reading a stored sweep."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from hydrorun.store import layout
from hydrorun.store.run import Run, load_run, read_info, read_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Sweep:
    folder: Path
    info: dict[str, Any]
    """The contents of sweep.json."""

    def __repr__(self) -> str:
        return f"Sweep({str(self.folder)!r})"

    def _repr_html_(self) -> str:
        from hydrorun.reporting import notebook

        return notebook.sweep_html(self)

    def plot(self, group: str | None = None, style: str | Mapping[str, Any] | None = None) -> "Figure":
        """The heat map of a `group` of trials, by default the first. `style` is as for `Run.plot`."""
        from hydrorun.reporting import notebook

        return notebook.sweep_figure(self, group, style)

    @property
    def report(self) -> Path:
        return self.folder / layout.REPORT

    @cached_property
    def trials(self) -> pd.DataFrame:
        return read_table(self.folder, "trials", self.info).fillna({"group": ""})

    @cached_property
    def scores(self) -> pd.DataFrame | None:
        """Each trial's keys and metrics by `phase` and `horizon`. None in a sweep of format 1, which has only means."""
        if "scores" not in self.info["rows"]:
            return None
        keys = self.trials[["trial", "group", *self.info["keys"], "rank"]]
        return keys.merge(read_table(self.folder, "scores", self.info), on="trial")

    @cached_property
    def best(self) -> dict[str, Run]:
        """The best run of each group of trials. A sweep over one station has the one group ""."""
        return {group: load_run(self.folder / path) for group, path in self.info["best"].items()}


def load_sweep(folder: str | os.PathLike[str]) -> Sweep:
    """Open a finished sweep's folder."""
    return Sweep(Path(folder), read_info(Path(folder), layout.SWEEP_INFO, ("name", "keys", "best", "rows")))

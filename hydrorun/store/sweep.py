"""Reading a stored sweep."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from hydrorun.store import layout
from hydrorun.store.facts import SweepFacts
from hydrorun.store.run import StoredRun, open_run, read_info, read_table, typed_facts


@dataclass(frozen=True, eq=False)
class StoredSweep:
    """A sweep's folder. Its tables and best runs are read when they are first used."""

    folder: Path
    info: dict[str, Any]
    """The contents of sweep.json."""

    def __repr__(self) -> str:
        return f"Sweep({str(self.folder)!r})"

    @cached_property
    def facts(self) -> SweepFacts:
        """The contents of sweep.json, with their types."""
        return typed_facts(SweepFacts, self.info, self.folder / layout.SWEEP_INFO)

    @property
    def report(self) -> Path:
        """Where the sweep's report.html is."""
        return self.folder / layout.REPORT

    @cached_property
    def trials(self) -> pd.DataFrame:
        """A row for each trial: its group, the values of its keys, its rank and its mean scores."""
        return read_table(self.folder, "trials", self.facts).fillna({"group": ""})

    @cached_property
    def scores(self) -> pd.DataFrame | None:
        """Each trial's keys and metrics by `phase` and `horizon`. None in a sweep of format 1, which has only means."""
        if "scores" not in self.facts.rows:
            return None
        keys = self.trials[["trial", "group", *self.facts.keys, "rank"]]
        return keys.merge(read_table(self.folder, "scores", self.facts), on="trial")

    @property
    def best_folders(self) -> dict[str, Path]:
        """Where the best run of each group of trials is."""
        return {group: self.folder / path for group, path in self.facts.best.items()}

    @cached_property
    def best(self) -> Mapping[str, StoredRun]:
        """The best run of each group of trials. A sweep over one station has the one group ""."""
        return {group: open_run(folder) for group, folder in self.best_folders.items()}


def open_sweep(folder: str | os.PathLike[str]) -> StoredSweep:
    """Open a finished sweep's folder."""
    sweep = StoredSweep(Path(folder), read_info(Path(folder), layout.SWEEP_INFO))
    _ = sweep.facts  # a damaged sweep.json is reported now
    return sweep

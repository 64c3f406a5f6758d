"""Reading a stored run."""

import io
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, TypeVar

import pandas as pd
import yaml
from pydantic import ValidationError

from hydrorun.core.errors import InputError
from hydrorun.scoring.metrics import METRICS, Sample, score
from hydrorun.stations.kinds import SeriesKind, series_kind
from hydrorun.stations.step import Step
from hydrorun.store import layout
from hydrorun.store.checksums import require_unchanged
from hydrorun.store.earlier_readings import specs_as_fitted
from hydrorun.store.facts import FolderFacts, RunFacts
from hydrorun.store.tables import table_path, unguarded

F = TypeVar("F", bound=FolderFacts)

_READ_AS_TEXT = ("notes", "group", "reason", "threshold")
"""The columns that hold text even where it looks like a number."""
_NOT_NUMBERS = ("forecaster", "phase", "model", "notes", "threshold", *layout.TIME_COLUMNS)
"""The only columns that may hold anything but numbers and truth values, in every table but trials.csv."""


class UnfinishedRunError(InputError):
    """A folder that is still being written, or whose writer stopped."""

    name = ""
    """The name of the run in that folder."""


def damaged(path: Path, fault: object) -> InputError:
    """The error for a run's file or folder that is not as it was written. `fault` says how, in a few words."""
    return InputError(f"{path}: this run is damaged ({fault}). Restore the file, or fit its config.yaml again.")


@dataclass(frozen=True, eq=False)
class StoredRun:
    """A run folder. Its tables are read when they are first used."""

    folder: Path
    info: dict[str, Any]
    """The contents of run.json."""
    is_stored: ClassVar[bool] = True
    """False only for what stands in for the run of a forecast straight from a file."""

    def __repr__(self) -> str:
        return f"Run({str(self.folder)!r})"

    @cached_property
    def facts(self) -> RunFacts:
        """The contents of run.json, with their types."""
        return typed_facts(RunFacts, self.info, self.folder / layout.INFO)

    @property
    def name(self) -> str:
        return self.facts.name

    @property
    def look_ahead(self) -> bool:
        """Whether the scores of every phase but `live` rest on values from after the issue time."""
        return self.facts.look_ahead

    @property
    def step(self) -> Step:
        return self.facts.step

    @cached_property
    def kind(self) -> SeriesKind:
        """The target's kind of series. A run of format 1 states none, so its record is asked."""
        return self.facts.kind or series_kind(self.facts.target, self.series["observed"].to_numpy())

    @property
    def report(self) -> Path:
        """Where the run's report.html is."""
        return self.folder / layout.REPORT

    @cached_property
    def config(self) -> dict[str, Any]:
        """The spec, with every default written out."""
        path = self.folder / layout.CONFIG
        try:
            config = yaml.safe_load(path.read_text(encoding="utf-8"))
        except (OSError, ValueError, yaml.YAMLError):
            raise damaged(path, "it cannot be read as YAML") from None
        if not isinstance(config, dict) or not {"data", "model", "lags", "horizons"} <= set(config):
            raise damaged(path, "keys are missing")
        return config

    @cached_property
    def metrics(self) -> pd.DataFrame:
        """The scores by forecaster, phase and horizon. Any metric that is newer than the run is worked out now."""
        table = self._table("metrics")
        if all(name in table for name in METRICS):
            return table
        return _with_later_metrics(table, self.forecasts)

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        """Every forecast that was scored, with its observation and the baselines' forecasts."""
        return self._table("forecasts")

    @cached_property
    def history(self) -> pd.DataFrame:
        """The losses of each model at each epoch of its training."""
        return self._table("history")

    @cached_property
    def series(self) -> pd.DataFrame:
        """The target at every step of the record, and the rain if there is any."""
        return self._table("series")

    @cached_property
    def components(self) -> pd.DataFrame | None:
        """A stretch of one decomposed input with its parts; None without a decomposition."""
        return self._table_if_any("components")

    @cached_property
    def members(self) -> pd.DataFrame | None:
        """The metrics of each seed of an ensemble; None for a single seed."""
        return self._table_if_any("members")

    @cached_property
    def intervals(self) -> pd.DataFrame | None:
        """How many observations the intervals held; None without intervals."""
        return self._table_if_any("intervals")

    @cached_property
    def chances(self) -> pd.DataFrame | None:
        """How well the chances of passing each threshold did; None without thresholds."""
        return self._table_if_any("chances")

    @cached_property
    def rules(self) -> list[dict[str, Any]]:
        """The membership functions and rules of each fuzzy model; empty for other models."""
        if not self.facts.rule_bases:
            return []
        try:
            return list(json.loads(self.checked_bytes(layout.RULES)))
        except (OSError, ValueError):
            raise damaged(self.folder / layout.RULES, "it cannot be read as JSON") from None

    @cached_property
    def folds(self) -> pd.DataFrame | None:
        """The metrics on each fold; None without cross-validation."""
        return self._table_if_any("folds")

    @cached_property
    def trials(self) -> pd.DataFrame | None:
        """Every candidate of a search or a selection; None without one."""
        return self._table_if_any("trials")

    @cached_property
    def specs(self) -> list[dict[str, Any]]:
        """What was fitted, with nothing left open: one spec, or one for each model where they differ."""
        path = self.folder / layout.MODEL
        try:
            model = json.loads(self.checked_bytes(layout.MODEL))
            return specs_as_fitted(model.get("parts") or [model])
        except (OSError, ValueError, KeyError, AttributeError):
            raise damaged(path, "it cannot be read as JSON") from None

    @property
    def test_series(self) -> pd.DataFrame:
        """The rows of `series` from the start of the test period on."""
        start = self.facts.periods["test"].first
        rows: pd.DataFrame = self.series[self.series["time"] >= start]
        return rows

    def forecasts_of(self, phase: str, horizon: int) -> pd.DataFrame:
        """The rows of `forecasts` in one phase and at one horizon."""
        table = self.forecasts
        return table[(table["phase"] == phase) & (table["horizon"] == horizon)]

    def checked_bytes(self, name: str) -> bytes:
        """The content of the run's file `name`. Refused if it has changed since the run wrote it."""
        content = (self.folder / name).read_bytes()
        require_unchanged(self.folder, self.facts, name, content)
        return content

    def _table_if_any(self, name: str) -> pd.DataFrame | None:
        """The run's table `name`; None if the run wrote no such table."""
        return self._table(name) if name in self.facts.rows else None

    def _table(self, name: str) -> pd.DataFrame:
        """The run's table `name`, read and checked."""
        return read_table(self.folder, name, self.facts)


def _with_later_metrics(metrics: pd.DataFrame, forecasts: pd.DataFrame) -> pd.DataFrame:
    """An earlier release's `metrics` as stored, and beside them those it lacked, from its `forecasts`."""
    scores = []
    for row in metrics.to_dict("records"):
        own = forecasts[(forecasts["phase"] == row["phase"]) & (forecasts["horizon"] == row["horizon"])]
        column = "forecast" if row["forecaster"] == "model" else row["forecaster"]
        sample = Sample(
            own["observed"].to_numpy(float), own[column].to_numpy(float), own["persistence"].to_numpy(float)
        )
        values, _ = score(sample)
        scores.append(values)
    lacking = [name for name in METRICS if name not in metrics]
    return metrics.assign(**{name: [values[name] for values in scores] for name in lacking})


def read_table(folder: Path, name: str, facts: FolderFacts) -> pd.DataFrame:
    """The table `name`, such as "metrics", of a run or a sweep. Refused unless it is as the folder's `facts` say."""
    path = table_path(folder, name)
    try:
        content = path.read_bytes()
        table = _parse_table(content)
    except OSError as error:
        raise damaged(path, error.strerror) from None
    except ValueError:
        raise damaged(path, "it cannot be read as a table") from None
    if fault := _fault_of_table(table, name, facts):
        raise damaged(path, fault)
    require_unchanged(folder, facts, path.name, content)
    return table


def _parse_table(content: bytes) -> pd.DataFrame:
    """The table in a CSV file that `write_table` wrote, with its times as times and its text unguarded."""
    table = pd.read_csv(io.BytesIO(content), dtype=dict.fromkeys(_READ_AS_TEXT, "str"))
    for column in layout.TIME_COLUMNS:
        if column in table:
            table[column] = pd.to_datetime(table[column], format="ISO8601")
    return unguarded(table)


def _fault_of_table(table: pd.DataFrame, name: str, facts: FolderFacts) -> str | None:
    """What is wrong with the columns or the length of a folder's table `name`, in words; None if nothing is."""
    for column in layout.REQUIRED_COLUMNS[name]:
        if column not in table:
            return f"the column {column} is missing"
    if len(table) != facts.rows.get(name):
        return f"it has {len(table):,} rows, not {facts.rows.get(name, 0):,}"
    if name == "trials" or table.empty:  # a trial's parameters may be text, and an empty column has no type
        return None
    for column in table.columns:
        if column not in _NOT_NUMBERS and not pd.api.types.is_numeric_dtype(table[column]):
            return f"the column {column} holds text"
    return None


def open_run(folder: str | os.PathLike[str]) -> StoredRun:
    """Open a finished run folder."""
    run = StoredRun(Path(folder), read_info(Path(folder), layout.INFO))
    _ = run.facts  # a damaged run.json is reported now
    return run


def typed_facts(kind: type[F], info: Mapping[str, Any], path: Path) -> F:
    """The `info` that was read from the JSON file at `path`, checked against the types of its fields."""
    try:
        return kind.model_validate(info)
    except ValidationError as error:
        fault = error.errors()[0]
        problem = "is missing" if fault["type"] == "missing" else "is not as hydrorun wrote it"
        raise damaged(path, f"the key {'.'.join(map(str, fault['loc']))} {problem}") from None


def read_info(folder: Path, file: str) -> dict[str, Any]:
    """The contents of a folder's run.json or other such `file`. Refused if it is unfinished or of a newer format."""
    path = folder / file
    try:
        info = json.loads(path.read_text(encoding="utf-8"))
    except (FileNotFoundError, NotADirectoryError):
        fault = f"it has no {file}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{folder}: not a run: {fault}. Name a folder that hydrorun fit wrote.") from None
    except (OSError, ValueError):
        raise damaged(path, "it cannot be read as JSON") from None
    if not isinstance(info, dict) or not isinstance(info.get("format"), int):
        raise damaged(path, "it states no format")
    if info["format"] > layout.FORMAT:
        raise InputError(
            f"{folder}: written in format {info['format']} by a newer hydrorun; this one reads up to "
            f"{layout.FORMAT}. Upgrade hydrorun."
        )
    if info.get("status") != layout.COMPLETE:
        remedy = "Go on with --resume." if (folder / layout.START).exists() else "Fit its spec again."
        error = UnfinishedRunError(f"{folder}: this run did not finish (status: {info.get('status')}). {remedy}")
        error.name = str(info.get("name"))
        raise error
    return info

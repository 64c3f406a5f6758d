"""The log of a run's issued forecasts, which is only ever added to."""

import hashlib
import json
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import filelock
import numpy as np
import pandas as pd

from hydrorun.operation.issued import IssuedForecast
from hydrorun.spec.operation import Threshold
from hydrorun.store import layout
from hydrorun.store.journal import Journal
from hydrorun.store.run import StoredRun

_LEAST_OBSERVED = 32
"""An entry keeps the latest observations too, so that the log alone can verify the entries before it."""
_LOCK_SECONDS = 60


def taking_turns(folder: Path) -> filelock.BaseFileLock:
    """The lock to hold while changing a run's `issued` folder, which is made if need be."""
    folder.mkdir(exist_ok=True)
    return filelock.FileLock(folder / ".lock", timeout=_LOCK_SECONDS)


def add_to_log(run: StoredRun, forecast: IssuedForecast) -> Path:
    """Add a forecast to its run's log, unless the very same one is there already. Returns the log's path.

    Raises `OSError` if the run's folder cannot be written.
    """
    record, table, issue = forecast.record, forecast.table, forecast.issue
    count = max(_LEAST_OBSERVED, 2 * int(table["horizon"].max()))
    observed = pd.Series(record.observed[record.target], record.times).iloc[max(0, issue + 1 - count) : issue + 1]
    observed = observed.dropna()
    entry = {
        "replay": forecast.is_replay,
        "rows": json.loads(table.to_json(orient="records", date_format="iso", date_unit="s", double_precision=12)),
        "persistence": float(observed.iloc[-1]) if len(observed) else None,
        "thresholds": {name: each.model_dump(exclude_none=True) for name, each in forecast.thresholds.items()},
        "observed": dict(zip(np.datetime_as_string(observed.index.to_numpy(), "s"), observed.tolist(), strict=True)),
    }
    key = hashlib.sha256(json.dumps(entry).encode()).hexdigest()[:24]
    folder = run.folder / layout.ISSUED
    with taking_turns(folder):
        log = Journal(folder, layout.ISSUED_LOG)
        if key not in log:
            log[key] = {"made": datetime.now().astimezone().isoformat(), **entry}
    return log.path


@dataclass
class Log:
    forecasts: pd.DataFrame
    """A row for each horizon of each entry, in the order in which they were made, with `made`, `replay` and `entry`."""
    thresholds: list[dict[str, Threshold]] = field(default_factory=list)
    """The thresholds of each `entry`."""
    observed: dict[pd.Timestamp, float] = field(default_factory=dict)
    """The target's values that the entries hold. A later entry's replace an earlier one's."""
    warnings: list[str] = field(default_factory=list)
    withdrawn: set[pd.Timestamp] = field(default_factory=set)
    """The times in `observed` that a later entry covers, and has no value for."""
    inherited: set[pd.Timestamp] = field(default_factory=set)
    """The times in `observed` of which only the logs of older runs tell."""


def read_log(runs: Sequence[StoredRun]) -> Log:
    """The logs of one gauge's runs together, the newest last, with any tables from before there was a log."""
    log, entries = Log(pd.DataFrame()), []
    for run in runs:
        folder = run.folder / layout.ISSUED
        journal = Journal(folder, layout.ISSUED_LOG)
        entries += [entry | {"is_older": run is not runs[-1]} for entry in (*_unlogged(folder), *journal.values())]
        log.warnings += [
            f"{journal.path}, line {line}: damaged, so that forecast is left out. Restore the file from a copy."
            for line in journal.unreadable
        ]
    rows = []
    entries.sort(key=lambda entry: datetime.fromisoformat(entry["made"]))
    for number, entry in enumerate(entries):
        facts = {"made": entry["made"], "replay": entry["replay"], "persistence": entry["persistence"], "entry": number}
        rows += [row | facts for row in entry["rows"]]
        log.thresholds.append({name: Threshold(**each) for name, each in entry["thresholds"].items()})
    _add_observations(log, entries)
    if rows:
        log.forecasts = pd.DataFrame(rows).astype({"persistence": float})
        for column in ("issued", "valid"):
            log.forecasts[column] = pd.to_datetime(log.forecasts[column], format="ISO8601")
    return log


def _add_observations(log: Log, entries: Sequence[dict[str, Any]]) -> None:
    """Give the log the observations of its `entries`. Each has the last word from its first value to its issue time."""
    values: dict[str, float] = {}
    last_word: dict[str, dict[str, Any]] = {}
    times = sorted({time for entry in entries for time in entry["observed"]})  # ISO times sort as text
    for entry in entries:
        if observed := entry["observed"]:
            values |= observed
            last = max(*observed, entry["rows"][0]["issued"])
            last_word |= dict.fromkeys(times[bisect_left(times, min(observed)) : bisect_right(times, last)], entry)
    for text, time in zip(times, pd.to_datetime(times), strict=True):
        log.observed[time] = values[text]
        if text not in last_word[text]["observed"]:
            log.withdrawn.add(time)
        if last_word[text]["is_older"]:
            log.inherited.add(time)


def _unlogged(folder: Path) -> Iterator[dict[str, Any]]:
    """An entry for each table in the folder that was issued before there was a log. Those have no column `gauge`."""
    for path in sorted(folder.glob("*.csv")):
        with path.open("rb") as file:
            heading = file.readline(2000)
        if heading.startswith(b"issued,valid,horizon,forecast") and b",gauge," not in heading:
            made = datetime.fromtimestamp(path.stat().st_mtime).astimezone().isoformat()
            rows = pd.read_csv(path).to_dict("records")
            yield {"made": made, "replay": False, "rows": rows, "persistence": None, "thresholds": {}, "observed": {}}

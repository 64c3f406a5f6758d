"""Finding the runs in some folders, and sorting them into groups that can be ranked."""

import hashlib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from hydrorun.core.errors import InputError
from hydrorun.core.wording import counted, listed
from hydrorun.reporting.comparison.naming import distinct_names
from hydrorun.reporting.wording import design, period, subject
from hydrorun.scoring.metrics import METRICS
from hydrorun.stations.columns import Column
from hydrorun.store import layout
from hydrorun.store.run import StoredRun, damaged, open_run
from hydrorun.store.sweep import StoredSweep, open_sweep

_NEEDED = {"metrics": (*METRICS, "look_ahead"), "forecasts": ("persistence", "climatology", "linear", "look_ahead")}


@dataclass(frozen=True, eq=False)
class Group:
    """Runs that forecast the same values over the same test period, by name."""

    runs: dict[str, StoredRun]

    @property
    def first(self) -> StoredRun:
        return next(iter(self.runs.values()))

    @property
    def label(self) -> str:
        return subject(self.first)

    @property
    def target(self) -> Column:
        return self.first.facts.target


def _tested(run: StoredRun) -> tuple[str, ...]:
    """Runs are alike by what they forecast, whatever their files are called."""
    values = run.test_series["observed"]
    digest = hashlib.sha256(values.fillna(-1).to_numpy(dtype="float32").tobytes()).hexdigest()
    return str(run.step), period(run, "test"), digest


def _open(folder: Path) -> StoredRun:
    """With all that a comparison reads checked, so that damage costs this run alone."""
    run = open_run(folder)
    for name, columns in _NEEDED.items():
        if absent := [column for column in columns if column not in getattr(run, name)]:
            raise damaged(folder / f"{name}.csv", f"the column {absent[0]} is missing")
    if run.forecasts.isna().any(axis=None) or run.forecasts.duplicated(["phase", "horizon", "valid"]).any():
        raise damaged(folder / "forecasts.csv", "it has empty cells or repeated rows")
    try:
        _ = _tested(run), subject(run), _origin(run), design(run), run.config
    except (KeyError, IndexError, TypeError, ValueError, AttributeError):
        raise damaged(folder / layout.INFO, "its values are not as hydrorun wrote them") from None
    return run


def _origin(run: StoredRun) -> tuple[str, str]:
    return run.facts.data[0].sha256, run.facts.periods["train"].first.isoformat()


def _is_one(folder: Path) -> bool:
    """A run or a sweep, or what is left of one."""
    files = (layout.INFO, layout.SWEEP_INFO, "metrics.csv", "forecasts.csv", layout.MODEL)
    return any(os.path.exists(folder / name) for name in files)  # noqa: PTH110 (Path.exists raises when not allowed)


def _found(folder: Path, faults: list[str]) -> Iterator[StoredRun | StoredSweep]:
    try:
        if os.path.exists(folder / layout.SWEEP_INFO):  # noqa: PTH110
            sweep, earlier = open_sweep(folder), len(faults)
            for path in sweep.facts.best.values():
                yield from _found(folder / path, faults)
            if len(faults) == earlier:
                _ = sweep.trials, sweep.scores
                yield sweep
        else:
            yield _open(folder)
    except InputError as error:
        faults.append(str(error))
    except (TypeError, ValueError):
        faults.append(str(damaged(folder / layout.SWEEP_INFO, "it names no best run")))


def open_runs(folders: list[Path]) -> tuple[list[StoredRun], list[StoredSweep], list[str]]:
    """Each folder is a run or a sweep, or holds them. Those that cannot be read are skipped, with the reason."""
    runs: dict[Path, StoredRun] = {}
    sweeps: dict[Path, StoredSweep] = {}
    faults: list[str] = []
    for given in folders:
        if not os.path.isdir(given):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
            raise InputError(f"{given}: there is no such folder. Name a run folder, or the folder that holds them.")
        inside = [] if _is_one(given) else sorted(filter(_is_one, given.glob("*")))
        if not inside and not _is_one(given):
            faults.append(f"{given}: it is no run, and holds none. Name a folder that hydrorun fit or sweep wrote.")
        if not _is_one(given) and (others := [each.parent.name for each in given.glob(f"*/{layout.AUDIT_INFO}")]):
            faults.append(f"{counted(len(others), 'audit')} in {given}. To compare an audit's runs, name its folder.")
        for folder in inside or [given] * _is_one(given):
            for found in _found(folder, faults):
                if isinstance(found, StoredRun):
                    runs.setdefault(found.folder.resolve(), found)
                else:
                    sweeps.setdefault(found.folder.resolve(), found)
    if not runs:
        raise InputError("\n".join(faults) or "There is no run to report. Name at least one run folder.")
    return list(runs.values()), list(sweeps.values()), [f"Skipped {fault}" for fault in dict.fromkeys(faults)]


def group_runs(runs: list[StoredRun]) -> tuple[list[Group], list[str]]:
    """The groups, and warnings of how the runs differ."""
    by_key: dict[tuple[str, ...], Group] = {}
    for name, run in zip(distinct_names(runs), runs, strict=True):
        by_key.setdefault(_tested(run), Group({})).runs[name] = run
    groups, warnings = list(by_key.values()), []
    if len(groups) > 1:
        parts = "; ".join(f"{listed(group.runs, most=6)} ({group.label})" for group in groups)
        warnings.append(f"These runs differ in their data or test period, so each group is ranked apart: {parts}.")
    warnings += [
        f"{listed(group.runs, most=6)} are tested on the same values, but differ in their data file or in where "
        "training starts."
        for group in groups
        if len(set(map(_origin, group.runs.values()))) > 1
    ]
    return groups, warnings

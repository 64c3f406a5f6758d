"""Finding the runs in some folders, and sorting them into groups that can be ranked."""

import hashlib
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from hydrorun.core.errors import InputError
from hydrorun.core.wording import counted, listed
from hydrorun.reporting.comparison.naming import distinct_names
from hydrorun.reporting.design import design
from hydrorun.reporting.wording import period, subject
from hydrorun.scoring.metrics import METRICS
from hydrorun.stations.columns import Column
from hydrorun.store import layout
from hydrorun.store.run import StoredRun, damaged, open_run
from hydrorun.store.sweep import StoredSweep, open_sweep

_NEEDED = {"metrics": (*METRICS, "look_ahead"), "forecasts": ("persistence", "climatology", "linear", "look_ahead")}
"""By table, the columns that a comparison reads and that the store does not insist on."""
_MOST_NAMED = 6
"""How many of a group's runs a warning names."""


@dataclass(frozen=True, eq=False)
class Group:
    """Runs that forecast the same values over the same test period, by name."""

    runs: dict[str, StoredRun]

    @property
    def first(self) -> StoredRun:
        """The run that stands for the group in whatever its runs have in common."""
        return next(iter(self.runs.values()))

    @property
    def label(self) -> str:
        """What the runs forecast and when, in words."""
        return subject(self.first)

    @property
    def target(self) -> Column:
        """The column that the runs forecast."""
        return self.first.facts.target


class Opened(NamedTuple):
    """What some folders were found to hold."""

    runs: list[StoredRun]
    """The best runs of the sweeps are among them."""
    sweeps: list[StoredSweep]
    warnings: list[str]
    """What was skipped, and why."""


def open_runs(folders: list[Path]) -> Opened:
    """Open the runs and sweeps that the `folders` are, or hold. Those that cannot be read are skipped."""
    finder = _Finder()
    for folder in folders:
        finder.search(folder)
    if not finder.runs:
        raise InputError("\n".join(finder.faults) or "There is no run to report. Name at least one run folder.")
    warnings = [f"Skipped {fault}" for fault in dict.fromkeys(finder.faults)]
    return Opened(list(finder.runs.values()), list(finder.sweeps.values()), warnings)


@dataclass
class _Finder:
    """Collects runs and sweeps by their resolved folders, so that each counts once, and the faults that it meets."""

    runs: dict[Path, StoredRun] = field(default_factory=dict)
    sweeps: dict[Path, StoredSweep] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)

    def search(self, given: Path) -> None:
        """Collect the run or sweep in a folder that the user named, or else those in the folders directly inside it."""
        if not os.path.isdir(given):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
            raise InputError(f"{given}: there is no such folder. Name a run folder, or the folder that holds them.")
        if _is_run_or_sweep(given):
            self._add(given)
            return
        inside = sorted(filter(_is_run_or_sweep, given.glob("*")))
        if not inside:
            self.faults.append(
                f"{given}: it is no run, and holds none. Name a folder that hydrorun fit or sweep wrote."
            )
        if audits := list(given.glob(f"*/{layout.AUDIT_INFO}")):
            count = counted(len(audits), "audit")
            self.faults.append(f"{count} in {given}. To compare an audit's runs, name its folder.")
        for folder in inside:
            self._add(folder)

    def _add(self, folder: Path) -> None:
        """Collect the run or sweep in `folder`, or else the reason why it cannot be read."""
        try:
            if os.path.exists(folder / layout.SWEEP_INFO):  # noqa: PTH110 (Path.exists raises when not allowed)
                self._add_sweep(open_sweep(folder))
            else:
                run = _open_checked(folder)
                self.runs.setdefault(folder.resolve(), run)
        except InputError as error:
            self.faults.append(str(error))
        except (TypeError, ValueError):
            self.faults.append(str(damaged(folder / layout.SWEEP_INFO, "it names no best run")))

    def _add_sweep(self, sweep: StoredSweep) -> None:
        """Collect a sweep's best runs, and the sweep itself if none of them is at fault."""
        faults_before = len(self.faults)
        for folder in sweep.best_folders.values():
            self._add(folder)
        if len(self.faults) == faults_before:
            _ = sweep.trials, sweep.scores  # a damaged table is reported now
            self.sweeps.setdefault(sweep.folder.resolve(), sweep)


def _is_run_or_sweep(folder: Path) -> bool:
    """Whether the folder is a run or a sweep, or what is left of one."""
    files = (layout.INFO, layout.SWEEP_INFO, "metrics.csv", "forecasts.csv", layout.MODEL)
    return any(os.path.exists(folder / name) for name in files)  # noqa: PTH110 (Path.exists raises when not allowed)


def _open_checked(folder: Path) -> StoredRun:
    """Open a run and read all that a comparison will, so that any damage is raised now and costs this run alone."""
    run = open_run(folder)
    for name, columns in _NEEDED.items():
        table = getattr(run, name)
        for column in columns:
            if column not in table:
                raise damaged(folder / f"{name}.csv", f"the column {column} is missing")
    if run.forecasts.isna().any(axis=None) or run.forecasts.duplicated(["phase", "horizon", "valid"]).any():
        raise damaged(folder / "forecasts.csv", "it has empty cells or repeated rows")
    try:
        _ = _what_is_tested(run), subject(run), _what_is_trained_on(run), design(run), run.config
    except (KeyError, IndexError, TypeError, ValueError, AttributeError):
        raise damaged(folder / layout.INFO, "its values are not as hydrorun wrote them") from None
    return run


def group_runs(runs: list[StoredRun]) -> tuple[list[Group], list[str]]:
    """Name the runs and sort them into groups. Returns the groups, and warnings of how the runs differ."""
    by_test: dict[tuple[str, ...], Group] = {}
    for name, run in zip(distinct_names(runs), runs, strict=True):
        group = by_test.setdefault(_what_is_tested(run), Group({}))
        group.runs[name] = run
    groups = list(by_test.values())

    warnings = []
    if len(groups) > 1:
        parts = "; ".join(f"{listed(group.runs, most=_MOST_NAMED)} ({group.label})" for group in groups)
        warnings.append(f"These runs differ in their data or test period, so each group is ranked apart: {parts}.")
    for group in groups:
        if len({_what_is_trained_on(run) for run in group.runs.values()}) > 1:
            warnings.append(
                f"{listed(group.runs, most=_MOST_NAMED)} are tested on the same values, but differ in their data file "
                "or in where training starts."
            )
    return groups, warnings


def _what_is_tested(run: StoredRun) -> tuple[str, ...]:
    """The run's step, its test period and a digest of the values in that, whatever its file is called."""
    values = run.test_series["observed"].fillna(-1).to_numpy(dtype="float32")
    return str(run.step), period(run, "test"), hashlib.sha256(values.tobytes()).hexdigest()


def _what_is_trained_on(run: StoredRun) -> tuple[str, str]:
    """The checksum of the run's station file, and the time at which its training period starts."""
    return run.facts.data[0].sha256, run.facts.periods["train"].first.isoformat()

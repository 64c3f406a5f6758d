"""From the folders that a user names to runs, and to each run's latest files."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from hydrorun.core.errors import InputError
from hydrorun.core.wording import did_you_mean, listed
from hydrorun.operation.namesakes import likeness, told_apart
from hydrorun.stations.parsing.text import station_name
from hydrorun.stations.weather.archive import file_for
from hydrorun.store import layout
from hydrorun.store.run import StoredRun, UnfinishedRunError, open_run
from hydrorun.store.sweep import StoredSweep, open_sweep

File = str | os.PathLike[str]


@dataclass(frozen=True)
class GaugeRuns:
    """The newest finished run of a gauge, and the older ones beside it, whose logs still count."""

    name: str
    """The run's name; and where it lies, if another gauge has that name too."""
    run: StoredRun
    older: list[StoredRun] = field(default_factory=list)
    changed: dict[StoredRun, str] = field(default_factory=dict)
    """Older runs whose logs no longer count, each with how its forecasts differ: "are in cfs, and not m3/s"."""


@dataclass(frozen=True)
class GaugeFile:
    """A station file that is given in the place of a run."""

    name: str
    """The file's name without its ending; and where it lies, if another gauge has that name too."""
    path: Path


@dataclass
class Gauges:
    """What the paths that a user named stand for."""

    found: list[GaugeRuns] = field(default_factory=list)
    stations: list[GaugeFile] = field(default_factory=list)
    failures: dict[str, Exception] = field(default_factory=dict)
    """Why each folder that could not be opened could not, by its path."""
    notes: list[str] = field(default_factory=list)

    @property
    def files(self) -> list[Path]:
        """The station files."""
        return [station.path for station in self.stations]


def is_one_run(given: File | StoredRun | StoredSweep) -> bool:
    """Whether this stands for a single gauge: a run, or a sweep with one best run.

    What is neither a run nor a folder of runs counts as one too, so that its fault is raised and not just listed.
    """
    folder = _path_of(given)
    if _exists(folder / layout.SWEEP_INFO):
        return len(open_sweep(folder).facts.best) == 1
    return _is_stored(folder) or not _stored_in(folder)


def find_gauges(given: Sequence[File | StoredRun | StoredSweep]) -> Gauges:
    """Sort runs, sweeps, folders of them and station files by gauge. One that cannot be opened stops no other."""
    gauges = Gauges()
    by_name: dict[str, dict[Path, StoredRun]] = {}
    files: dict[Path, Path] = {}
    for path in map(_path_of, given):
        if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a long name)
            _add_runs(path, by_name, gauges)
        elif len(given) > 1 and (path.stem.endswith("-outlook") or path.stem == "bulletin"):  # caught by *.csv
            gauges.notes.append(f"Passing over {path.name}, which is a forecast.")
        else:
            files.setdefault(path.resolve(), path)

    gauges.stations = [GaugeFile(station_name(path), path) for path in files.values()]
    for runs in by_name.values():
        gauges.found += _gauges_among(list(runs.values()), gauges.notes)
    _rename_namesakes(gauges)
    return gauges


def _gauges_among(runs: list[StoredRun], notes: list[str]) -> list[GaugeRuns]:
    """Sort runs of one name into gauges, by their records. `notes` gains one for each gauge that may really be two."""
    gauges = []
    rest = sorted(runs, key=_starting_order)
    while rest:
        newest = rest.pop()
        alike = {run: likeness(run, newest) for run in rest}
        older = [run for run in rest if alike[run].is_one_gauge]
        rest = [run for run in rest if run not in older]
        changed = {run: alike[run].change for run in older if alike[run].change}
        gauges.append(GaugeRuns(newest.name, newest, [run for run in older if run not in changed], changed))
        if doubted := [run for run in older if alike[run].doubt]:
            notes.append(
                f"{doubted[-1].folder} is passed over for a newer run named {newest.name}, though "
                f"{alike[doubted[-1]].doubt}. If they are two gauges, give each spec a name of its own."
            )
    return gauges[::-1]


def _rename_namesakes(gauges: Gauges) -> None:
    """Give each of several gauges of one name a name of its own, with a note."""
    paths: dict[str, list[Path]] = {}
    for gauge in gauges.found:
        paths.setdefault(gauge.name, []).append(gauge.run.folder)
    for station in gauges.stations:
        paths.setdefault(station.name, []).append(station.path)
    names: dict[Path, str] = {}
    for name, places in paths.items():
        if len(places) > 1:
            own = told_apart(name, places)
            names |= zip(places, own, strict=True)
            gauges.notes.append(
                f"{len(own)} gauges are named {name}, so here they are {listed(own)}. Give each a name and a file name "
                "of its own, since a folder of data or of weather is searched by name. If they are one gauge, move the "
                "older away."
            )
    gauges.found = [replace(each, name=names.get(each.run.folder, each.name)) for each in gauges.found]
    gauges.stations = [replace(each, name=names.get(each.path, each.name)) for each in gauges.stations]


def _add_runs(folder: Path, by_name: dict[str, dict[Path, StoredRun]], gauges: Gauges) -> None:
    """Add the run that `folder` is, or those that it holds, to `by_name`. What goes wrong is recorded in `gauges`."""
    inside = [] if _is_stored(folder) else _stored_in(folder)
    if not inside and not _is_stored(folder) and _is_folder(folder) and any(folder.glob("*.csv*")):
        advice = f"To forecast from its station files, name them, as in {folder / '*.csv'}."
        gauges.failures[str(folder)] = InputError(f"{folder}: holds no run. {advice}")
        return
    unfinished = {}
    for path in inside or [folder]:
        try:
            for run in _runs_of(path):
                by_name.setdefault(run.name, {})[run.folder.resolve()] = run
        except UnfinishedRunError as error:
            unfinished[path] = error
        except InputError as error:
            gauges.failures[str(path)] = error
    for path, fault in unfinished.items():
        if inside and fault.name in by_name:
            gauges.notes.append(f"{path} did not finish, so an earlier or later run of {fault.name} is used.")
        else:
            gauges.failures[str(path)] = fault


def _path_of(given: File | StoredRun | StoredSweep) -> Path:
    if isinstance(given, StoredRun | StoredSweep):
        return given.folder
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{type(given).__name__} is not a run. Give the run first, and any latest record after it.")
    return Path(given)


def _exists(path: Path) -> bool:
    return os.path.exists(path)  # noqa: PTH110 (Path.exists raises on a long name)


def _is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 (Path.is_dir raises on a long name)


def _starting_order(run: StoredRun) -> tuple[float, int, str]:
    """A key that sorts runs by when they started. Of two in one second, the later has a number after its name."""
    return run.facts.started.timestamp(), len(str(run.folder)), str(run.folder)


def _is_stored(folder: Path) -> bool:
    """Whether a folder is that of a run or a sweep, be it finished, unfinished or damaged."""
    return any(_exists(folder / name) for name in (layout.INFO, layout.SWEEP_INFO, layout.MODEL))


def _stored_in(folder: Path) -> list[Path]:
    """The folders of runs and sweeps that lie directly in a folder."""
    return sorted(filter(_is_stored, folder.glob("*"))) if _is_folder(folder) else []


def _runs_of(folder: Path) -> list[StoredRun]:
    """The run that a folder is, or the best runs of the sweep that it is."""
    if _exists(folder / layout.SWEEP_INFO):
        return list(open_sweep(folder).best.values())
    return [open_run(folder)]


def data_files(run: StoredRun, data: Sequence[File]) -> list[Path]:
    """The latest files that `--data` names for a run. In a folder, they are those with its own files' names."""
    paths = [Path(each).expanduser() for each in data]
    if len(paths) != 1 or not _is_folder(paths[0]):
        return paths
    files = [paths[0] / entry.file for entry in run.facts.data]
    for file in files:
        if not file.exists():
            hint = did_you_mean(file.name, (each.name for each in paths[0].iterdir()))
            raise InputError(f"{paths[0]} has no {file.name}.{hint} Put the gauge's latest data there under that name.")
    return files


def weather_file(run: StoredRun, future: File, data: Sequence[Path]) -> Path | None:
    """The weather forecast that `--future` names for a run, whose latest station files are `data`.

    In a folder, it is the file with the name of the run's archive, or else the one for its station file, if any.
    """
    path = Path(future).expanduser()
    if not _is_folder(path):
        return path
    names = [run.facts.archive.file] if run.facts.archive else []
    return file_for(path, data[0] if data else Path(run.facts.station_file), names)

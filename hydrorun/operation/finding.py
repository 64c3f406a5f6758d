"""From the folders that a user names to runs, and to each run's latest files."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from hydrorun.core.errors import InputError
from hydrorun.core.wording import did_you_mean
from hydrorun.stations.weather.archive import file_for
from hydrorun.store import layout
from hydrorun.store.run import StoredRun, UnfinishedRunError, open_run
from hydrorun.store.sweep import StoredSweep, open_sweep

File = str | os.PathLike[str]


@dataclass(frozen=True)
class GaugeRuns:
    """The newest finished run of a name, and the older ones beside it, whose logs still count."""

    run: StoredRun
    older: list[StoredRun] = field(default_factory=list)


@dataclass
class Gauges:
    found: list[GaugeRuns] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    """Station files, given in the place of runs."""
    failures: dict[str, Exception] = field(default_factory=dict)
    """By the folder that could not be opened."""
    notes: list[str] = field(default_factory=list)


def is_one_run(given: File | StoredRun | StoredSweep) -> bool:
    """A run, or a sweep with one best run. What is neither a run nor a folder of them counts too, and is refused."""
    folder = given.folder if isinstance(given, StoredRun | StoredSweep) else Path(given)
    if os.path.exists(folder / layout.SWEEP_INFO):  # noqa: PTH110 (Path.exists raises on a long name)
        return len(open_sweep(folder).facts.best) == 1
    return _is_stored(folder) or not _stored_in(folder)


def find_gauges(given: Sequence[File | StoredRun | StoredSweep]) -> Gauges:
    """Each is a run, a sweep, a folder of them, or a file. One that cannot be opened stops no other."""
    gauges = Gauges()
    by_name: dict[str, dict[Path, StoredRun]] = {}
    for each in given:
        folder = each.folder if isinstance(each, StoredRun | StoredSweep) else Path(each)
        if os.path.isfile(folder):  # noqa: PTH113
            is_output = folder.stem.endswith("-outlook") or folder.stem == "bulletin"  # caught by *.csv
            if is_output and len(given) > 1:
                gauges.notes.append(f"Passing over {folder.name}, which is a forecast.")
            else:
                gauges.files.append(folder)
            continue
        inside = [] if _is_stored(folder) else _stored_in(folder)
        if not inside and not _is_stored(folder) and os.path.isdir(folder) and any(folder.glob("*.csv*")):  # noqa: PTH112
            advice = f"To forecast from its station files, name them, as in {folder / '*.csv'}."
            gauges.failures[str(folder)] = InputError(f"{folder}: holds no run. {advice}")
            continue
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
            if fault.name in by_name and inside:
                gauges.notes.append(f"{path} did not finish, so an earlier or later run of {fault.name} is used.")
            else:
                gauges.failures[str(path)] = fault
    for runs in by_name.values():
        *older, newest = sorted(runs.values(), key=_started)
        gauges.found.append(GaugeRuns(newest, older))
        if strangers := [run for run in older if run.facts.station_file != newest.facts.station_file]:
            gauges.notes.append(
                f"{strangers[-1].folder} is passed over for a newer run named {newest.name}, though that has another "
                "file. If they are two gauges, give each spec a name of its own."
            )
    return gauges


def _started(run: StoredRun) -> tuple[float, int, str]:
    """Of two that started in one second, the later has a number after its folder's name."""
    return run.facts.started.timestamp(), len(str(run.folder)), str(run.folder)


def _is_stored(folder: Path) -> bool:
    names = (layout.INFO, layout.SWEEP_INFO, layout.MODEL)
    return any(os.path.exists(folder / name) for name in names)  # noqa: PTH110


def _stored_in(folder: Path) -> list[Path]:
    return sorted(filter(_is_stored, folder.glob("*"))) if os.path.isdir(folder) else []  # noqa: PTH112


def _runs_of(folder: Path) -> Iterator[StoredRun]:
    if os.path.exists(folder / layout.SWEEP_INFO):  # noqa: PTH110
        yield from open_sweep(folder).best.values()
    else:
        yield open_run(folder)


def data_files(run: StoredRun, data: Sequence[File]) -> list[Path]:
    """The run's latest files. In a folder, it takes those that have its own files' names."""
    paths = [Path(each).expanduser() for each in data]
    if len(paths) != 1 or not os.path.isdir(paths[0]):  # noqa: PTH112
        return paths
    files = [paths[0] / entry.file for entry in run.facts.data]
    for file in files:
        if not file.exists():
            hint = did_you_mean(file.name, (each.name for each in paths[0].iterdir()))
            raise InputError(f"{paths[0]} has no {file.name}.{hint} Put the gauge's latest data there under that name.")
    return files


def weather_file(run: StoredRun, future: File, data: Sequence[Path]) -> Path | None:
    """In a folder, the run takes the file with its archive's name, or else its station file's, if any."""
    path = Path(future).expanduser()
    if not os.path.isdir(path):  # noqa: PTH112
        return path
    names = [run.facts.archive.file] if run.facts.archive else []
    return file_for(path, data[0] if data else Path(run.facts.station_file), names)

"""From the folders that a user names to runs, and to each run's latest files."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from hydrorun.spec.errors import InputError, did_you_mean
from hydrorun.stations.weather.archive import file_for
from hydrorun.store import layout
from hydrorun.store.run import Run, UnfinishedRunError, load_run
from hydrorun.store.sweep import Sweep, load_sweep

File = str | os.PathLike[str]


@dataclass(frozen=True)
class Gauge:
    """The newest finished run of a name, and the older ones beside it, whose logs still count."""

    run: Run
    older: list[Run] = field(default_factory=list)


@dataclass
class Gauges:
    found: list[Gauge] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    """Station files, given in the place of runs."""
    failures: dict[str, Exception] = field(default_factory=dict)
    """By the folder that could not be opened."""
    notes: list[str] = field(default_factory=list)


def is_one_run(given: File | Run | Sweep) -> bool:
    """A run, or a sweep with one best run. What is neither a run nor a folder of them counts too, and is refused."""
    folder = given.folder if isinstance(given, Run | Sweep) else Path(given)
    if os.path.exists(folder / layout.SWEEP_INFO):  # noqa: PTH110 (Path.exists raises on a long name)
        return len(load_sweep(folder).info["best"]) == 1
    return _is_stored(folder) or not _stored_in(folder)


def find_gauges(given: Sequence[File | Run | Sweep]) -> Gauges:
    """Each is a run, a sweep, a folder of them, or a file. One that cannot be opened stops no other."""
    gauges = Gauges()
    by_name: dict[str, dict[Path, Run]] = {}
    for each in given:
        folder = each.folder if isinstance(each, Run | Sweep) else Path(each)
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
        gauges.found.append(Gauge(newest, older))
        if strangers := [run for run in older if _station(run) != _station(newest)]:
            gauges.notes.append(
                f"{strangers[-1].folder} is passed over for a newer run named {newest.name}, though that has another "
                "file. If they are two gauges, give each spec a name of its own."
            )
    return gauges


def _station(run: Run) -> str:
    return str(run.info["data"][0]["file"])


def _started(run: Run) -> tuple[float, int, str]:
    """Of two that started in one second, the later has a number after its folder's name."""
    return datetime.fromisoformat(run.info["started"]).timestamp(), len(str(run.folder)), str(run.folder)


def _is_stored(folder: Path) -> bool:
    names = (layout.INFO, layout.SWEEP_INFO, layout.MODEL)
    return any(os.path.exists(folder / name) for name in names)  # noqa: PTH110


def _stored_in(folder: Path) -> list[Path]:
    return sorted(filter(_is_stored, folder.glob("*"))) if os.path.isdir(folder) else []  # noqa: PTH112


def _runs_of(folder: Path) -> Iterator[Run]:
    if os.path.exists(folder / layout.SWEEP_INFO):  # noqa: PTH110
        yield from load_sweep(folder).best.values()
    else:
        yield load_run(folder)


def data_files(run: Run, data: Sequence[File]) -> list[Path]:
    """The run's latest files. In a folder, it takes those that have its own files' names."""
    paths = [Path(each).expanduser() for each in data]
    if len(paths) != 1 or not os.path.isdir(paths[0]):  # noqa: PTH112
        return paths
    files = [paths[0] / entry["file"] for entry in run.info["data"]]
    for file in files:
        if not file.exists():
            hint = did_you_mean(file.name, (each.name for each in paths[0].iterdir()))
            raise InputError(f"{paths[0]} has no {file.name}.{hint} Put the gauge's latest data there under that name.")
    return files


def weather_file(run: Run, future: File, data: Sequence[Path]) -> Path | None:
    """In a folder, the run takes the file with its archive's name, or else its station file's, if any."""
    path = Path(future).expanduser()
    if not os.path.isdir(path):  # noqa: PTH112
        return path
    names = [run.info["archive"]["file"]] if "archive" in run.info else []
    return file_for(path, data[0] if data else Path(_station(run)), names)

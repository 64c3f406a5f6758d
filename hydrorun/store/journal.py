"""What lets a search or a sweep be resumed: the results so far, and what they were results of."""

import json
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, MutableMapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import filelock
import pandas as pd

from hydrorun.core.errors import InputError
from hydrorun.spec.loading import read_values
from hydrorun.store import layout
from hydrorun.store.checksums import checksum
from hydrorun.store.tables import write_table
from hydrorun.store.write import write_config
from hydrorun.store.writing import append_bytes, write_json
from hydrorun.version import VERSION

_LAST_COLUMNS = ("score", "objective", "rank", "seed", "n", "folds", "look_ahead")
"""The columns of trials.csv that follow a trial's parameters, in their order."""
_PATH_KEYS = ("path", "archive", "weights")
"""The keys of a spec that name a file."""
_FREE_SECONDS = 0.25
"""How long the rewriting of trials.csv may take in all, before it is rationed."""
_WAIT_PER_SECOND = 40
"""By how many seconds each second spent on rewriting trials.csv puts off the next rewriting."""


class Journal(MutableMapping[str, dict[str, Any]]):
    """Results by key. Each is on disk, as one line of JSON, before the next is accepted."""

    def __init__(self, folder: Path, name: str = layout.JOURNAL) -> None:
        self.path = folder / name
        self.results: dict[str, dict[str, Any]] = {}
        self.torn = False
        """Whether the file ends in the middle of a line."""
        self.unreadable: list[int] = []
        """The numbers of the lines that were cut short by a crash, or damaged since."""
        with suppress(FileNotFoundError):
            self._load(self.path.read_bytes())

    def _load(self, content: bytes) -> None:
        """Take in the results in the `content` of the journal's file, and note the lines that hold none."""
        self.torn = bool(content) and not content.endswith(b"\n")
        for number, line in enumerate(content.splitlines(), start=1):
            try:
                key, result = json.loads(line)
                self.results[key] = result
            except (ValueError, TypeError):
                self.unreadable.append(number)

    def __setitem__(self, key: str, result: dict[str, Any]) -> None:
        line = json.dumps([key, result]).encode() + b"\n"
        if self.torn:
            line = b"\n" + line
        append_bytes(self.path, line)
        self.torn = False
        self.results[key] = result

    def __getitem__(self, key: str) -> dict[str, Any]:
        return self.results[key]

    def __delitem__(self, key: str) -> None:
        raise TypeError("a journal is only added to")

    def __iter__(self) -> Iterator[str]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)


def trial_table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """The trials' `rows` for trials.csv: parameters, then scores. Whole numbers stay whole beside empty cells."""
    table = pd.DataFrame(rows, dtype=object)
    scores = [name for name in table.columns if name.startswith(("test_", "live_"))]
    last = [name for name in (*_LAST_COLUMNS, *scores, "seconds", "reason") if name in table]
    return table[[*table.columns.drop(last), *last]]


class TrialsFile:
    """Keeps trials.csv up to date, spending a quarter of a second on it and then at most a fortieth of the time."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / layout.TRIALS
        self.due = time.monotonic() - _WAIT_PER_SECOND * _FREE_SECONDS
        """The time from which the file may be written again."""
        self.pending: Callable[[], list[dict[str, Any]]] | None = None
        """What gives the rows that are still to be written, if there are any."""

    def show(self, rows: Callable[[], list[dict[str, Any]]]) -> None:
        """Write the table that `rows` gives if a rewriting is due, and otherwise keep it for the next one."""
        self.pending = rows
        if time.monotonic() >= self.due:
            self.flush()

    def flush(self) -> None:
        """Write any pending rows now, and put off the next rewriting by what this one cost."""
        started = time.monotonic()
        if self.pending and (rows := self.pending()):
            with suppress(PermissionError):  # it is only a view of the journal
                write_table(trial_table(rows), self.path, patience=0)
        self.pending = None
        self.due += _WAIT_PER_SECOND * (time.monotonic() - started)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Around work in a folder, which is refused if another process is working there.

    The system frees the lock when its holder dies, however it dies.
    """
    try:
        lock = filelock.FileLock(folder / ".lock").acquire(timeout=0)
    except filelock.Timeout:
        raise InputError(f"{folder}: another hydrorun is still working here. Wait for it, or stop it first.") from None
    with lock:
        yield


def checksums(files: Iterable[str]) -> dict[str, str | None]:
    """The checksum of each of the `files`, by its path; None for one that cannot be read."""
    result: dict[str, str | None] = dict.fromkeys(files)
    for file in result:
        with suppress(OSError):
            result[file] = checksum(Path(file).read_bytes())
    return result


def write_start(folder: Path, kind: str, config: dict[str, Any], source: Path | None, files: Iterable[str]) -> None:
    """Write config.yaml and resume.json, by which `read_start` and `check_files` can later tell what has changed.

    `kind` is the kind of job, `source` the spec file that `config` came from, if any, and `files` its data files.
    """
    write_config(folder, config)
    start = {"kind": kind, "version": VERSION, "config": config, "files": checksums(files), "source": None}
    if source:
        start |= {"source": str(source.absolute()), "source_values": read_values(source)}
    write_json(folder / layout.START, start)


def read_start(folder: Path) -> dict[str, Any]:
    """The contents of a folder's resume.json. Refused if hydrorun or the spec has changed since that was written."""
    try:
        start = dict(json.loads((folder / layout.START).read_text(encoding="utf-8")))
        config = start["config"]
        source = start["source"]
        version = start["version"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{folder}: nothing to resume: it has no readable {layout.START}. Name the folder of a sweep or a search."
        ) from None
    if version != VERSION:
        raise changed(folder, f"hydrorun {version}, now {VERSION},")
    if source and Path(source).exists() and read_values(Path(source)) != start["source_values"]:
        raise changed(folder, f"the spec {source}")
    if _without_paths(read_values(folder / layout.CONFIG)) != _without_paths(config):
        raise changed(folder, f"the spec {folder / layout.CONFIG}")
    return start


def _without_paths(value: Any) -> Any:
    """A spec's values without the keys that name files, which a finished run points at its own copies."""
    if isinstance(value, Mapping):
        return {key: _without_paths(item) for key, item in value.items() if key not in _PATH_KEYS}
    if isinstance(value, list):
        return [_without_paths(item) for item in value]
    return value


def check_files(folder: Path, start: Mapping[str, Any], files: Iterable[str]) -> None:
    """Refuse to resume `folder` unless the data `files` are the same, in name and content, as at its `start`."""
    now = checksums(files)
    for file in (*start["files"], *now):
        if now.get(file) != start["files"].get(file):
            raise changed(folder, f"the data file {file}")


def changed(folder: Path, what: str) -> InputError:
    """The error for a folder that cannot be resumed, because `what` has changed."""
    return InputError(
        f"{folder}: cannot be resumed, because {what} has changed since it started, and old and new scores would be "
        "mixed. Undo the change, or start afresh."
    )

"""What lets a search or a sweep be resumed: the results so far, and a lock on their folder."""

import json
import time
from collections.abc import Callable, Iterator, MutableMapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import filelock
import pandas as pd

from hydrorun.core.errors import InputError
from hydrorun.store import layout
from hydrorun.store.tables import write_table
from hydrorun.store.writing import append_bytes

_LAST_COLUMNS = ("score", "objective", "rank", "seed", "n", "folds", "look_ahead")
"""The columns of trials.csv that follow a trial's parameters, in their order."""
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

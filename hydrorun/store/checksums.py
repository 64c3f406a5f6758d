"""Checking a run's files against the checksums in its run.json."""

import hashlib
from pathlib import Path

from hydrorun.core.errors import InputError
from hydrorun.store import layout
from hydrorun.store.facts import FolderFacts, RunFacts

_UNCHECKED = (layout.TRIALS,)
"""The tables that get no checksum. A search writes trials.csv once more as it ends."""


def checksum(content: bytes) -> str:
    """The SHA-256 of a file's content, in hexadecimal."""
    return hashlib.sha256(content).hexdigest()


def checksums_of(folder: Path) -> dict[str, str]:
    """The checksums of the model and the tables in a run's folder, by file name.

    The other files have none: config.yaml is there to be edited, and the pages can be drawn again.
    """
    names = [layout.MODEL, layout.ARRAYS, layout.RULES, *(f"{table}.csv" for table in layout.REQUIRED_COLUMNS)]
    return {
        name: checksum((folder / name).read_bytes())
        for name in names
        if name not in _UNCHECKED and (folder / name).exists()
    }


def _matches(content: bytes, expected: str) -> bool:
    """Whether the content has the `expected` checksum, also if Git on Windows has changed the ends of its lines."""
    return expected == checksum(content) or expected == checksum(content.replace(b"\r\n", b"\n"))


def require_unchanged(folder: Path, facts: FolderFacts, name: str, content: bytes) -> None:
    """Refuse the `content` of the run's file `name` if that is not what the run wrote.

    A file without a checksum passes, as all do in a run of format 1.
    """
    expected = facts.checksums.get(name)
    if expected and not _matches(content, expected):
        raise InputError(
            f"{folder / name}: this run is damaged (the file has changed since the run wrote it). Restore the file, or "
            "fit its config.yaml again."
        )


def require_copies_unchanged(folder: Path, facts: RunFacts) -> None:
    """Refuse a run whose copy of any file that it was fitted on is changed or cannot be read."""
    for entry in facts.copies:
        path = folder / entry.path
        try:
            fault = None if _matches(path.read_bytes(), entry.sha256) else "it is not the file that was fitted on"
        except OSError as error:
            fault = error.strerror
        if fault:
            raise InputError(
                f"{path}: this run is damaged ({fault}). Copy the original {entry.file} there, or fit the original "
                "spec again. To forecast from newer values, leave this copy alone, and give them with --data."
            )

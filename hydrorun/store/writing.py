"""Writing and renaming so that a reader never sees half a file, on systems where other programs hold files open."""

import json
import os
import secrets
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

PATIENCE = 3.0
"""Seconds to wait for a file that is held. On Windows, virus scanners and cloud drives hold each new one a moment."""
_FIRST_PAUSE = 0.02
_LONGEST_PAUSE = 0.5
"""Seconds between two tries. Each pause is twice the one before, up to this."""


def patiently(action: Callable[[], object], patience: float | None = None) -> None:
    """Call `action`, and try again for up to `patience` seconds, or PATIENCE, while it raises PermissionError."""
    deadline = time.monotonic() + (PATIENCE if patience is None else patience)
    pause = _FIRST_PAUSE
    while True:
        try:
            action()
        except PermissionError:
            if time.monotonic() >= deadline:
                raise
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)
        else:
            return


def replace_text(path: Path, text: str, patience: float | None = None) -> None:
    """Write or replace a UTF-8 file in one step, waiting up to `patience` seconds if another program holds it."""
    replace_bytes(path, text.encode("utf-8"), patience)


def replace_bytes(path: Path, content: bytes, patience: float | None = None, aside: Path | None = None) -> None:
    """Write or replace a file in one step, waiting up to `patience` seconds if another program holds it.

    With `aside`, the earlier file takes that name once the new one is on the disk. A failure leaves all as it was.
    """
    draft = path.with_name(f".{secrets.token_hex(8)}.tmp")  # another process may be writing the same file
    try:
        draft.write_bytes(content)
        flush(draft)
        if aside:
            patiently(lambda: path.rename(aside), patience)
        patiently(lambda: draft.replace(path), patience)
    except BaseException:
        with suppress(OSError):
            if aside and not path.exists():
                aside.rename(path)
        with suppress(OSError):
            draft.unlink()
        raise


def append_bytes(path: Path, content: bytes) -> None:
    """Add to the end of a file, and see that it is on the disk. A failure leaves the file as long as it was."""
    length = path.stat().st_size if path.exists() else 0
    try:
        with path.open("ab") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    except OSError:
        with suppress(OSError):
            if length:
                os.truncate(path, length)
            else:
                path.unlink()
        raise


def write_json(path: Path, value: Any, indent: int | None = 2) -> None:
    """Write or replace a JSON file in one step. NaN and infinity, which JSON does not have, are refused."""
    replace_text(path, json.dumps(value, indent=indent, ensure_ascii=False, allow_nan=False) + "\n")


def flush(path: Path) -> None:
    """Make sure that a file is on the disk. One that another program has opened is left to the system."""
    with suppress(PermissionError), path.open("rb+") as file:
        os.fsync(file.fileno())


def move_folder(folder: Path, final: Path, mark: str) -> None:
    """Rename `folder` to `final`. Windows refuses that while a file in it is open, and then it is copied.

    `mark` names the file that says whether the folder is complete. It is copied last.
    """

    def top_mark(directory: str, _names: list[str]) -> list[str]:
        return [mark] if Path(directory) == folder else []

    try:
        patiently(lambda: folder.rename(final))
    except PermissionError:
        shutil.copytree(folder, final, ignore=top_mark)
        if (folder / mark).exists():
            replace_bytes(final / mark, (folder / mark).read_bytes())
        shutil.rmtree(folder, ignore_errors=True)

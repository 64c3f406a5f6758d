"""Claiming a new run folder, and giving it its final name only once everything is on disk."""

import itertools
import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from hydrorun.spec.errors import InputError, RunError
from hydrorun.store import layout


def slug(name: str) -> str:
    """A name that is safe as part of a path on every system."""
    return re.sub(r"\W+", "-", name)[:50].strip("-") or "run"


def write_json(path: Path, value: Any, indent: int | None = 2) -> None:
    """Replace the file in one step, so that a reader never sees half of it."""
    draft = path.with_suffix(".tmp")
    draft.write_text(json.dumps(value, indent=indent, ensure_ascii=False, allow_nan=False) + "\n", encoding="utf-8")
    _flush(draft)
    draft.replace(path)


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@dataclass
class Draft:
    """A run folder under construction. `info` becomes its run.json."""

    path: Path
    final: Path
    info: dict[str, Any]

    def mark(self, status: str) -> None:
        self.info["status"] = status
        write_json(self.path / layout.INFO, self.info)


@contextmanager
def new_run_folder(parent: Path, name: str) -> Iterator[Draft]:
    """Yield a folder named *.partial, and rename it if the block ends well.

    After a failure the folder stays, marked, if it holds results; an empty one is removed.
    """
    now = datetime.now().astimezone()
    path, final = _claim(parent, f"{now:%Y%m%d-%H%M%S}-{slug(name)}")
    draft = Draft(path, final, {"format": layout.FORMAT, "status": "", "name": name})
    draft.info["started"] = now.isoformat(timespec="seconds")
    try:
        draft.mark("running")
        yield draft
        for file in filter(Path.is_file, path.rglob("*")):
            _flush(file)
        draft.mark(layout.COMPLETE)
        path.rename(final)
    except BaseException as error:
        with suppress(OSError):
            if (path / layout.CONFIG).exists():
                draft.mark("interrupted" if isinstance(error, KeyboardInterrupt) else "failed")
            else:
                shutil.rmtree(path)
        if isinstance(error, OSError):
            raise RunError(
                f"{path}: the run could not be written ({error.strerror or error}). Free some space, or choose "
                "another folder with --out."
            ) from None
        raise


def _claim(parent: Path, stem: str) -> tuple[Path, Path]:
    """Making a folder is atomic, so of two runs that want one name, only one gets it."""
    try:
        parent.mkdir(parents=True, exist_ok=True)
        for attempt in itertools.count(1):
            final = parent / (stem if attempt == 1 else f"{stem}-{attempt}")
            path = final.with_name(final.name + layout.UNFINISHED)
            try:
                path.mkdir()
            except FileExistsError:
                continue
            if not final.exists():
                break
            path.rmdir()
    except OSError as error:
        raise InputError(f"{parent}: cannot hold a run ({error.strerror}). Choose another folder with --out.") from None
    return path, final

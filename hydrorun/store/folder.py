"""Claiming a new run folder, and giving it its final name only once everything is on disk."""

import itertools
import json
import re
import shutil
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from hydrorun.core.errors import InputError, RunError, remedy_for
from hydrorun.store import layout
from hydrorun.store.writing import flush, move_folder, write_json


def slug(name: str) -> str:
    """A name that is safe as part of a path on every system."""
    try:
        name.encode(sys.getfilesystemencoding())
    except UnicodeError:  # a scheduler's plain locale allows no accents in a file's name
        name = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    safe = re.sub(r"\W+", "-", name)[:50].strip("-") or "run"
    return f"{safe}-1" if re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d", safe) else safe  # devices on Windows


@dataclass
class Draft:
    """A folder under construction. `info` becomes its run.json, or a sweep's sweep.json."""

    path: Path
    final: Path
    info: dict[str, Any]
    file: str = layout.INFO

    @classmethod
    def beside(cls, final: Path, name: str) -> "Draft":
        """For the folder `final`, which is built under another name."""
        started = datetime.now().astimezone().isoformat(timespec="seconds")
        info = {"format": layout.FORMAT, "status": "running", "name": name, "started": started}
        return cls(_unfinished(final), final, info)

    @classmethod
    def reopened(cls, folder: Path, file: str) -> "Draft":
        try:
            info = json.loads((folder / file).read_text(encoding="utf-8"))
            return cls(folder, folder, {key: info[key] for key in ("format", "status", "name", "started")}, file)
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(f"{folder / file}: missing or damaged, so this cannot be resumed. Start afresh.") from None

    def mark(self, status: str) -> None:
        self.info["status"] = status
        write_json(self.path / self.file, self.info)


def _unfinished(final: Path) -> Path:
    return final.with_name(final.name + layout.UNFINISHED)


def _new_draft(parent: Path, name: str, file: str) -> Draft:
    return replace(Draft.beside(_claim(parent, f"{datetime.now():%Y%m%d-%H%M%S}-{slug(name)}"), name), file=file)


def new_run_folder(parent: Path, name: str, file: str = layout.INFO) -> AbstractContextManager[Draft]:
    """A folder named *.partial, which is renamed if the block ends well."""
    return finishing(_new_draft(parent, name, file))


def new_resumable_folder(parent: Path, name: str, file: str = layout.INFO) -> Draft:
    """A folder that has its final name from the start, since it is resumed by that name. Its status tells the rest."""
    draft = _new_draft(parent, name, file)
    move_folder(draft.path, draft.final, file)
    draft.path = draft.final
    draft.mark("running")
    return draft


@contextmanager
def finishing(draft: Draft, then: str = "or choose another folder with --out.") -> Iterator[Draft]:
    """Mark a draft complete if the block ends well. After a failure it stays, marked, unless it holds nothing."""
    try:
        draft.mark("running")
        yield draft
        for file in filter(Path.is_file, draft.path.rglob("[!.]*")):
            flush(file)
        draft.mark(layout.COMPLETE)
        if draft.path != draft.final:
            move_folder(draft.path, draft.final, draft.file)
    except BaseException as error:
        with suppress(OSError):
            if any((draft.path / name).exists() for name in (layout.CONFIG, layout.JOURNAL)):
                draft.mark("interrupted" if isinstance(error, KeyboardInterrupt) else "failed")
            else:
                shutil.rmtree(draft.path)
        if isinstance(error, OSError):
            held = error.filename2 or error.filename if isinstance(error, PermissionError) else None
            fault = f"{held or draft.path}: could not be written ({error.strerror or error})."
            raise RunError(f"{fault} {remedy_for(error)}, {then}") from error
        raise


def _claim(parent: Path, stem: str) -> Path:
    """Making a folder is atomic, so of two runs that want one name, only one gets it."""
    try:
        parent.mkdir(parents=True, exist_ok=True)
        for attempt in itertools.count(1):
            final = parent / (stem if attempt == 1 else f"{stem}-{attempt}")
            path = _unfinished(final)
            try:
                path.mkdir()
            except FileExistsError:
                continue
            if not final.exists():
                break
            path.rmdir()
    except OSError as error:
        raise InputError(f"{parent}: cannot hold a run ({error.strerror}). Choose another folder with --out.") from None
    return final

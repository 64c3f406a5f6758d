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

_LONGEST_SLUG = 50
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)
"""The names that Windows allows no file to have."""


def slug(name: str) -> str:
    """The name in a form that is safe as part of a path on every system: its words, joined by dashes."""
    try:
        name.encode(sys.getfilesystemencoding())
    except UnicodeError:  # a scheduler's plain locale allows no accents in a file's name
        name = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    safe = re.sub(r"\W+", "-", name)[:_LONGEST_SLUG].strip("-") or "run"
    return f"{safe}-1" if _WINDOWS_DEVICE.fullmatch(safe) else safe


@dataclass
class Draft:
    """A folder under construction."""

    path: Path
    """Where the folder is now."""
    final: Path
    """Where it will be once it is finished."""
    info: dict[str, Any]
    """What is to be written into `file`."""
    file: str = layout.INFO
    """The name of the file that states the folder's status: run.json, or for example a sweep's sweep.json."""

    @classmethod
    def beside(cls, final: Path, name: str) -> "Draft":
        """A draft of the run `name`, started now, which is built as *.partial beside its `final` folder."""
        started = datetime.now().astimezone().isoformat(timespec="seconds")
        info = {"format": layout.FORMAT, "status": "running", "name": name, "started": started}
        return cls(_unfinished(final), final, info)

    @classmethod
    def reopened(cls, folder: Path, file: str) -> "Draft":
        """The draft of a `folder` that is to be resumed, with the name and the start that its `file` states.

        What is still to be written will be in this version's format, so a folder of a newer one is refused.
        """
        try:
            info = json.loads((folder / file).read_text(encoding="utf-8"))
            is_newer = info["format"] > layout.FORMAT
            kept = {key: info[key] for key in ("status", "name", "started")}
            kept |= {key: info[key] for key in ("version", "code") if key in info}  # a study's
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(f"{folder / file}: missing or damaged, so this cannot be resumed. Start afresh.") from None
        if is_newer:
            raise InputError(f"{folder}: started by a newer hydrorun, in format {info['format']}. Upgrade hydrorun.")
        return cls(folder, folder, {"format": layout.FORMAT, **kept}, file)

    def mark(self, status: str) -> None:
        """Write the draft's `info` to its file, with this `status`."""
        self.info["status"] = status
        write_json(self.path / self.file, self.info)


def _unfinished(final: Path) -> Path:
    """Where the folder `final` is while it is being written."""
    return final.with_name(final.name + layout.UNFINISHED)


def _new_draft(parent: Path, name: str, file: str) -> Draft:
    """Claim a folder in `parent` named after the time and `name`, and return its draft with this info `file`."""
    final = _claim(parent, f"{datetime.now():%Y%m%d-%H%M%S}-{slug(name)}")
    return replace(Draft.beside(final, name), file=file)


def new_run_folder(parent: Path, name: str, file: str = layout.INFO) -> AbstractContextManager[Draft]:
    """Around the writing of a new run in `parent`. Its folder is named *.partial until the block ends well."""
    return finishing(_new_draft(parent, name, file))


def new_resumable_folder(parent: Path, name: str, file: str = layout.INFO) -> Draft:
    """The draft of a new folder in `parent` that has its final name from the start, since it is resumed by that name.

    Only the status in its `file` tells that it is unfinished.
    """
    draft = _new_draft(parent, name, file)
    move_folder(draft.path, draft.final, file)
    draft.path = draft.final
    draft.mark("running")
    return draft


@contextmanager
def finishing(draft: Draft, then: str = "or choose another folder with --out.") -> Iterator[Draft]:
    """Around the writing of a draft: mark it complete, and give it its final name, if the block ends well.

    After a failure the folder stays, marked, unless it holds nothing. `then` ends the message of a failure to write.
    """
    try:
        draft.mark("running")
        yield draft
        _complete(draft)
    except BaseException as error:
        with suppress(OSError):
            _abandon(draft, "interrupted" if isinstance(error, KeyboardInterrupt) else "failed")
        if isinstance(error, OSError):
            fault = f"{_place_at_fault(error, draft.path)}: could not be written ({error.strerror or error})."
            raise RunError(f"{fault} {remedy_for(error)}, {then}") from error
        raise


def _complete(draft: Draft) -> None:
    """Flush the draft's files to the disk, and only then mark it complete and give it its final name."""
    for path in draft.path.rglob("[!.]*"):  # not the hidden ones, such as the lock
        if path.is_file():
            flush(path)
    draft.mark(layout.COMPLETE)
    if draft.path != draft.final:
        move_folder(draft.path, draft.final, draft.file)


def _abandon(draft: Draft, status: str) -> None:
    """Mark an unfinished draft with this `status`, or remove its folder if that holds no spec and no trial yet."""
    if any((draft.path / name).exists() for name in (layout.CONFIG, layout.JOURNAL)):
        draft.mark(status)
    else:
        shutil.rmtree(draft.path)


def _place_at_fault(error: OSError, folder: Path) -> str:
    """The path to name for a failure to write in `folder`: the file that was refused, or else the folder."""
    if isinstance(error, PermissionError):
        return str(error.filename2 or error.filename or folder)
    return str(folder)


def _claim(parent: Path, stem: str) -> Path:
    """Reserve the first free name of `stem`, `stem-2` and so on in `parent`, and return that final path.

    The name is reserved by making its *.partial folder. That is atomic, so of two runs only one gets it.
    """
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

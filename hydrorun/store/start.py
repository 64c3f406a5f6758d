"""resume.json: what a sweep, a search or a pretraining started from, by which to tell what has changed since."""

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field, ValidationError

from hydrorun.core.errors import InputError
from hydrorun.spec.experiment import Spec
from hydrorun.spec.loading import read_values
from hydrorun.store import layout
from hydrorun.store.checksums import checksum
from hydrorun.store.write import write_config
from hydrorun.store.writing import write_json
from hydrorun.version import VERSION

_PATH_KEYS = ("path", "archive", "weights")
"""The keys of a spec that name a file."""


class Start(BaseModel):
    """The contents of resume.json."""

    kind: str
    """The command that started the work: sweep, fit or pretrain."""
    version: str
    code: str | None = None
    """The checksum of hydrorun's source, which can change between releases too. hydrorun 0.2.0 wrote none."""
    config: dict[str, Any]
    files: dict[str, str | None]
    """The checksum of each data file, by its path."""
    source: str | None
    """The spec's file, if it had one."""
    source_values: Any = None
    """What that file said."""
    notes: list[str] = Field(default_factory=list)
    """What the user was told of the spec at the start, which belongs on the page."""
    tested: str = ""
    """For a sweep, a few words on how the model that is tested differs from that of the spec as written."""

    @property
    def other_version(self) -> str:
        """What to call the hydrorun that started the work. Empty if it is this very one."""
        return other_version(self.version, self.code)


def other_version(version: str, code: str | None) -> str:
    """What to call the hydrorun with this `version` and this checksum of its `code`. Empty if it is this very one."""
    if version != VERSION:
        return f"hydrorun {version}"
    return "" if code == code_checksum() else f"another build of hydrorun {VERSION}"


@cache
def code_checksum() -> str:
    """The checksum of hydrorun's Python files."""
    package = Path(__file__).parent.parent
    return checksum(b"".join(path.read_bytes() for path in sorted(package.rglob("*.py"))))


def _checksums(files: Iterable[str]) -> dict[str, str | None]:
    """The checksum of each of the `files`, by its path; None for one that cannot be read."""
    result: dict[str, str | None] = dict.fromkeys(files)
    for file in result:
        with suppress(OSError):
            result[file] = checksum(Path(file).read_bytes())
    return result


def write_start(
    folder: Path,
    kind: str,
    config: dict[str, Any],
    source: Path | None,
    files: Iterable[str],
    notes: Sequence[str] = (),
    tested: str = "",
) -> Start:
    """Write config.yaml and resume.json, by which `read_start` and `check_files` can later tell what has changed.

    `source` is the spec file that `config` came from, if any, and `files` its data files. The rest are as in `Start`.
    """
    write_config(folder, config)
    start = Start(
        kind=kind,
        version=VERSION,
        code=code_checksum(),
        config=config,
        files=_checksums(files),
        source=str(source.absolute()) if source else None,
        source_values=read_values(source) if source else None,
        notes=list(notes),
        tested=tested,
    )
    write_json(folder / layout.START, dict(start))
    return start


def read_start(folder: Path) -> Start:
    """The contents of a folder's resume.json. Refused if the spec has changed since that was written."""
    try:
        start = Start.model_validate(json.loads((folder / layout.START).read_text(encoding="utf-8")))
    except (OSError, ValueError):
        raise InputError(
            f"{folder}: nothing to resume: it has no readable {layout.START}. Name the folder of a sweep or a search."
        ) from None
    if start.source and Path(start.source).exists() and read_values(Path(start.source)) != start.source_values:
        raise changed(folder, f"the spec {start.source}")
    if not _is_same_spec(read_values(folder / layout.CONFIG), start.config):
        raise changed(folder, f"the spec {folder / layout.CONFIG}")
    return start


def _is_same_spec(one: Any, other: Any) -> bool:
    """Whether two specs' values say the same, though a later version may have written out more defaults in one."""
    if _without_paths(one) == _without_paths(other):
        return True
    try:
        first, second = (_without_paths(Spec.model_validate(values).plain()) for values in (one, other))
    except ValidationError:
        return False
    return bool(first == second)


def _without_paths(value: Any) -> Any:
    """A spec's values without the keys that name files, which a finished run points at its own copies."""
    if isinstance(value, Mapping):
        return {key: _without_paths(item) for key, item in value.items() if key not in _PATH_KEYS}
    if isinstance(value, list):
        return [_without_paths(item) for item in value]
    return value


def check_files(folder: Path, start: Start, files: Iterable[str]) -> None:
    """Refuse to resume `folder` unless the data `files` are the same, in name and content, as at its `start`."""
    now = _checksums(files)
    for file in (*start.files, *now):
        if now.get(file) != start.files.get(file):
            raise changed(folder, f"the data file {file}")


def changed(folder: Path, what: str) -> InputError:
    """The error for a folder that cannot be resumed, because `what` has changed."""
    return InputError(
        f"{folder}: cannot be resumed, because {what} has changed since it started, and old and new scores would be "
        "mixed. Undo the change, or start afresh."
    )

"""A spec file, or a mapping, to a validated `Spec`."""

import codecs
import glob
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from hydrorun.core.errors import InputError, SpecError
from hydrorun.spec.data import FileSpec
from hydrorun.spec.document import Document
from hydrorun.spec.experiment import Spec
from hydrorun.spec.frames import is_frame, spec_with_files
from hydrorun.spec.origin import Origin
from hydrorun.spec.overrides import apply_overrides
from hydrorun.spec.pretraining import PretrainSpec
from hydrorun.spec.search import under

MAX_BYTES = 1_000_000
"""The size of the largest spec file that is read."""

SpecSource = str | os.PathLike[str] | Mapping[str, Any]
F = TypeVar("F", bound=FileSpec)


def load_spec(
    source: SpecSource, overrides: Mapping[str, Any] | None = None, frames: Path | None = None
) -> tuple[Spec, Origin]:
    """Read and validate a spec. Its name is filled in, and the paths of its files are made absolute.

    Any DataFrames in it become files, which are kept if a folder is named for them in `frames`.
    """
    values, origin = _values(source, overrides, frames)
    with origin.locating():
        spec = Spec.model_validate(_with_a_path(values))
    spec = _with_absolute_paths(spec, origin)
    return spec.model_copy(update={"name": spec.name or _default_name(spec, origin)}), origin


def _default_name(spec: Spec, origin: Origin) -> str:
    """The name of a spec that gives none: that of its own file, or else that of its station's file."""
    if origin.file:
        return origin.file.stem
    return spec.data.path.stem if spec.data.path else "generated"


def _with_absolute_paths(spec: Spec, origin: Origin) -> Spec:
    """The spec with an absolute path for each file that it names: weights, stations, an archive, and those swept."""
    if spec.network and spec.network.weights:
        spec = spec.with_network(weights=_absolute(origin, spec.network.weights, f"{spec.network_key}.weights"))
    joins = [_anchored(origin, join, f"data.join.{i}") for i, join in enumerate(spec.data.join)]
    data = _anchored(origin, spec.data, "data").model_copy(update={"join": joins})
    future = spec.future
    if future and future.archive:
        future = future.model_copy(update={"archive": _absolute(origin, future.archive, "future.archive")})
    sweep = dict(spec.sweep)
    for key in filter(names_a_file, sweep):
        sweep[key] = [str(_absolute(origin, str(file), f"sweep.{key}")) if file else file for file in sweep[key]]
    return spec.model_copy(update={"data": data, "future": future, "sweep": sweep})


def _anchored(origin: Origin, section: F, key: str) -> F:
    """The `section` of a station file, which stands at the dotted `key`, with its path made absolute."""
    if not section.path:
        return section
    return section.model_copy(update={"path": _absolute(origin, section.path, f"{key}.path")})


def load_pretrain_spec(source: SpecSource, overrides: Mapping[str, Any] | None = None) -> tuple[PretrainSpec, Origin]:
    """Read and validate the spec of `hydrorun pretrain`. Its name is filled in, and its path is made absolute."""
    values, origin = _values(source, overrides)
    with origin.locating():
        spec = PretrainSpec.model_validate(values)
        if not spec.data.path or spec.data.join:
            raise SpecError("data", "pretrain reads one file for each river. Give a path such as 'rivers/*.csv'.")
    data = spec.data.model_copy(update={"path": _absolute(origin, spec.data.path, "data.path")})
    name = spec.name or (origin.file.stem if origin.file else "network")
    return spec.model_copy(update={"data": data, "name": name}), origin


def _values(
    source: SpecSource, overrides: Mapping[str, Any] | None, frames: Path | None = None
) -> tuple[dict[str, Any], Origin]:
    """A spec's plain values after the `overrides`, not yet validated, and where each key was written.

    Any DataFrames become files, in the folder `frames` if there is one.
    """
    if is_frame(source):
        raise InputError(
            "This is a record, not a spec. Have one written for it with hydrorun.init(frame), or give your own, "
            "as in {'data': frame, 'model': 'ffnn'}."
        )
    overrides = plain_values(overrides or {}, keep_frames=True)
    if isinstance(source, Mapping):
        raw = plain_values(source, keep_frames=True)
        origin = Origin("spec")
    else:
        document = _read(Path(source))
        raw = document.value
        origin = Origin(str(Path(source)), document.lines, file=Path(source))
    origin.overridden = list(overrides)
    with origin.locating():
        values, origin.notes = apply_overrides(raw, overrides)
    return plain_values(spec_with_files(values, frames)), origin


def _absolute(origin: Origin, given: str | Path, key: str) -> Path:
    """The absolute form of the path that is `given` for a dotted `key`.

    A path is relative to the spec file; but one typed in the shell is looked for in the working folder first.
    """
    path = Path(os.path.expanduser(given))  # noqa: PTH111 (Path.expanduser raises on an unknown user)
    folder = origin.file.parent if origin.file else Path.cwd()
    if under(key, *origin.overridden) and matching_files(path):
        return path.absolute()
    return (folder / path).absolute()


def names_a_file(key: str) -> bool:
    """Whether a dotted key's value is the path of a file or a folder."""
    return key.endswith((".path", ".weights")) or key == "future.archive"


def matching_files(pattern: str | Path) -> list[str]:
    """The file of that name, or else those that it matches with * and ?."""
    if os.path.exists(pattern):  # noqa: PTH110 (Path.exists raises on a long name)
        return [str(pattern)]
    return sorted(glob.glob(str(pattern).replace("[", "[[]"), recursive=True))  # noqa: PTH207 (it may be absolute)


def _with_a_path(values: dict[str, Any]) -> dict[str, Any]:
    """A spec's values, with the first file that it sweeps over as `data.path`, if it names none there."""
    sweep, data = values.get("sweep"), values.get("data") or {}
    if isinstance(sweep, dict) and sweep.get("data.path") and isinstance(data, dict) and "path" not in data:
        paths = sweep["data.path"]
        return values | {"data": data | {"path": paths[0] if isinstance(paths, list) else paths}}
    return values


def plain_values(value: Any, keep_frames: bool = False) -> Any:
    """A value with NumPy's numbers and arrays as Python's, and whatever stands for a path as a Path, at any depth.

    With `keep_frames`, frames stay as they are. Without, a Series becomes a list, and a DataFrame is refused.
    """
    if isinstance(value, os.PathLike):
        return Path(value)
    if isinstance(value, Mapping):
        return {key: plain_values(item, keep_frames) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_values(item, keep_frames) for item in value]
    if is_frame(value) and keep_frames:
        return value
    if is_frame(value) and value.ndim == 2:
        raise InputError(
            "A DataFrame can stand only for a file: as data, data.path, an item of data.join or of the sweep's "
            "data.path, or future.archive. Give the other keys plain values."
        )
    return value.tolist() if hasattr(value, "tolist") else value


def read_values(path: Path) -> Any:
    """What a spec file says, apart from its comments and layout."""
    return _read(path).value


def _read(path: Path) -> Document:
    """Read a spec file, in UTF-8 or UTF-16. Whatever is plainly no spec is refused, with advice."""
    example = "A spec is a YAML file with at least 'data: {path: river.csv}' and 'model: {type: ffnn}'."
    if path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls"):
        raise InputError(f"{path}: this is a data file, not a spec. {example}")
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name a spec file, such as a run's config.yaml.")
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be opened ({error.strerror}). Check the spec's path.") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{path}: larger than {MAX_BYTES:,} bytes, so not a spec. {example}")
    try:
        wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8 text. Save the spec as UTF-8.") from None
    document = Document.parse(text, str(path))
    if not isinstance(document.value, dict):
        raise InputError(f"{path}: holds no keys. {example}")
    return document

"""`init`: a station file to a spec that is ready to fit."""

import html
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydrorun.api.arguments import File
from hydrorun.core.errors import InputError, writing
from hydrorun.spec.data import DataSpec
from hydrorun.spec.data_overrides import data_section, with_set_hints
from hydrorun.spec.experiment import MAX_HORIZON, Spec
from hydrorun.spec.frames import Table, as_file, is_temporary
from hydrorun.spec.models import LinearSpec
from hydrorun.spec.operation import FutureSpec
from hydrorun.spec.schema import EDITOR_LINE, SCHEMA_FILE, TITLE, schema_text
from hydrorun.stations.kinds import kind_by_heading
from hydrorun.stations.loading import load_record
from hydrorun.stations.parsing.text import station_name
from hydrorun.stations.record import Record
from hydrorun.stations.weather.archive import file_for, with_archive
from hydrorun.store.folder import slug
from hydrorun.store.writing import replace_bytes, replace_text
from hydrorun.studies.bundled import RECORDS
from hydrorun.survey.recipe import default_horizons, recipe_for

_EXAMPLE = RECORDS / "fulda.csv"
_EXAMPLE_UNITS = {"flow": "m3/s", "rain": "mm", "temp": "°C"}
_MOST_FOLDERS_UP = 2
"""A file that lies further above its spec than this is named by its absolute path."""


@dataclass(frozen=True)
class WrittenSpec:
    """A spec that `init` wrote, with the `notes` on it. It can be given to `fit` in the place of its path."""

    path: Path
    text: str
    notes: list[str]

    def __fspath__(self) -> str:
        return str(self.path)

    def _repr_html_(self) -> str:
        return "".join(f"<p>{html.escape(note)}</p>" for note in self.notes) + f"<pre>{html.escape(self.text)}</pre>"


def init(
    file: "Table | None" = None,
    output: File | None = None,
    *,
    horizons: Sequence[int] | None = None,
    overrides: Mapping[str, Any] | None = None,
    example: bool = False,
    force: bool = False,
    future: "Table | None" = None,
) -> WrittenSpec:
    """Write the spec that suits `file`, or with `example` a copy of the Fulda's record and its spec.

    `overrides` holds keys of the `data` section. Another spec is replaced only with `force`. `future` is an archive
    of weather forecasts, or a folder with one for each station. A DataFrame is saved as CSV beside the spec.
    """
    if example == (file is not None):
        raise InputError("Name a station file, as in: hydrorun init river.csv; or use --example, without one.")
    if horizons is not None and not (horizons and all(1 <= each <= MAX_HORIZON for each in horizons)):
        raise InputError(f"--horizons: give numbers of steps from 1 to {MAX_HORIZON:,}, such as 1,2,3.")
    source = _EXAMPLE if file is None else as_file(file).expanduser()
    station = station_name(source)
    weather = None if future is None else as_file(future, name=f"{station}-forecasts").expanduser()
    path = Path(output or f"{slug(station)}.yaml").expanduser()
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{path}: a spec's name ends in .yaml. Choose another --output.")

    with with_set_hints(source):
        data = data_section({"path": source, "units": _EXAMPLE_UNITS} if example else {"path": source}, overrides)
        record = load_record(data)
        archive = file_for(weather, source) if weather and weather.is_dir() else weather
        if archive:
            record = with_archive(record, Spec(data=data, model=LinearSpec(), future=FutureSpec(archive=archive)))

    place = _Place(path, _copies_beside(path, data, archive, example))
    horizons = sorted(set(horizons or default_horizons(record)))
    recipe = recipe_for(record, place.data_keys(data), horizons, place.name_of(archive) if archive else None)
    notes = [*_reading_notes(record, data, recipe.kind), *recipe.notes]
    if weather and not archive:
        notes.append(f"{future} has no {station}-forecasts.csv, so this spec uses no weather forecasts.")
    text = f"{EDITOR_LINE}\n{recipe.text}"
    _write(place, text, force, example)
    return WrittenSpec(path, text, notes)


@dataclass(frozen=True)
class _Place:
    """Where a spec is to be written, and so how it names its files."""

    spec: Path
    copies: dict[Path, Path]
    """The files that are to be copied beside the spec, each with the path of its copy."""

    def name_of(self, file: Path) -> str:
        """The path by which the spec names a file, or its copy: a relative one if near, so both can be moved."""
        file = self.copies.get(file, file)
        try:
            relative = Path(os.path.relpath(file.parent.resolve() / file.name, self.spec.parent.resolve()))
        except ValueError:  # on another drive
            return file.absolute().as_posix()
        is_near = relative.parts.count("..") <= _MOST_FOLDERS_UP
        return relative.as_posix() if is_near else file.absolute().as_posix()

    def data_keys(self, data: DataSpec) -> dict[str, Any]:
        """The keys of a `data` section that differ from their defaults, with its paths as the spec names them."""
        keys = data.model_dump(mode="json", exclude_defaults=True)
        for section in (keys, *keys.get("join", [])):
            section["path"] = self.name_of(Path(section["path"]))
        return keys


def _copies_beside(spec: Path, data: DataSpec, archive: Path | None, example: bool) -> dict[Path, Path]:
    """The files that the user does not have, the example's or a DataFrame's, each with a path beside the `spec`."""
    copies = {}
    for file in (data.path, *(join.path for join in data.join), archive):
        if file and (is_temporary(file) or (example and file == _EXAMPLE)):
            copies[file] = spec.with_name(file.name)
    return copies


def _reading_notes(record: Record, data: DataSpec, kind: str | None) -> Sequence[str]:
    """The reader's notes on a record, as they will be once the spec states the target's `kind` of series.

    The kind decides which values are codes, so the file is read again if it was first taken for another.
    """
    kind_as_read = data.kind or kind_by_heading(record.columns[record.target])
    if kind == kind_as_read:
        return record.notes
    return load_record(data.model_copy(update={"kind": kind})).notes


def _write(place: _Place, text: str, force: bool, example: bool) -> None:
    """Write the spec's `text`, its copies and the schema; or nothing, if that would replace a different file.

    With `force`, the spec itself may replace one. `example` says that the copies are not of DataFrames.
    """
    spec = place.spec
    contents = {spec: text.encode()} | {copy: file.read_bytes() for file, copy in place.copies.items()}
    with writing(spec, "--output"):
        for path, content in contents.items():
            if path.exists() and path.read_bytes() != content and not (force and path == spec):
                raise InputError(f"{path}: exists already. {_remedy_for_clash(path == spec, example)}.")
        spec.parent.mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            replace_bytes(path.resolve(), content)
        _write_schema(spec.with_name(SCHEMA_FILE))


def _remedy_for_clash(is_spec: bool, example: bool) -> str:
    """What to do about a file that is in the way of the spec, or else of a copy of the example or of a DataFrame."""
    if is_spec:
        return "Choose another --output, or replace it with --force"
    if example:
        return "Move it away"
    return "Move it away, or give the DataFrame another name: frame.attrs['name'] = 'river'"


def _write_schema(path: Path) -> None:
    """Write the spec's JSON Schema, for editors. One of an earlier version is replaced, but nobody else's file."""
    if not path.exists() or TITLE.encode() in path.read_bytes():
        replace_text(path, schema_text())

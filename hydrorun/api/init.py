"""`init`: a station file to a spec that is ready to fit."""

import html
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hydrorun.core.errors import InputError, writing
from hydrorun.spec.data_overrides import data_section, with_set_hints
from hydrorun.spec.experiment import MAX_HORIZON, Spec
from hydrorun.spec.frames import Table, as_file, is_temporary
from hydrorun.spec.models import LinearSpec
from hydrorun.spec.operation import FutureSpec
from hydrorun.spec.schema import EDITOR_LINE, SCHEMA_FILE, TITLE, schema_text
from hydrorun.stations.kinds import kind_by_heading
from hydrorun.stations.loading import load_record
from hydrorun.stations.parsing.text import station_name
from hydrorun.stations.weather.archive import file_for, with_archive
from hydrorun.store.folder import slug
from hydrorun.studies.bundled import RECORDS
from hydrorun.survey.recipe import default_horizons, recipe_for

_EXAMPLE = "fulda.csv"


@dataclass(frozen=True)
class WrittenSpec:
    path: Path
    text: str
    notes: list[str]

    def __fspath__(self) -> str:
        return str(self.path)

    def _repr_html_(self) -> str:
        return "".join(f"<p>{html.escape(note)}</p>" for note in self.notes) + f"<pre>{html.escape(self.text)}</pre>"


def init(
    file: "Table | None" = None,
    output: str | os.PathLike[str] | None = None,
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
    source = RECORDS / _EXAMPLE if file is None else as_file(file).expanduser()
    weather = None if future is None else as_file(future, name=f"{station_name(source)}-forecasts").expanduser()
    path = Path(output or f"{slug(station_name(source))}.yaml").expanduser()
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{path}: a spec's name ends in .yaml. Choose another --output.")
    given = {"path": source} | ({"units": {"flow": "m3/s", "rain": "mm", "temp": "°C"}} if example else {})
    with with_set_hints(source):
        data = data_section(given, overrides)
        record = load_record(data)
        archive = _archive(weather, source) if weather else None
        if archive:
            record = with_archive(record, Spec(data=data, model=LinearSpec(), future=FutureSpec(archive=archive)))
    # A file that the user does not have, as of the example or a DataFrame, is copied beside the spec.
    used = filter(None, [data.path, *(join.path for join in data.join), archive])
    copies = {each: path.with_name(each.name) for each in used if is_temporary(each) or (example and each == source)}
    keys = data.model_dump(mode="json", exclude_defaults=True)
    for section in (keys, *keys.get("join", [])):
        section["path"] = _seen_from(path.parent, copies.get(Path(section["path"]), Path(section["path"])))
    horizons = sorted(set(horizons or default_horizons(record)))
    recipe = recipe_for(
        record, keys, horizons, _seen_from(path.parent, copies.get(archive, archive)) if archive else None
    )
    if recipe.kind != (data.kind or kind_by_heading(record.columns[record.target])):  # it decides what is a code
        record = replace(record, notes=load_record(data.model_copy(update={"kind": recipe.kind})).notes)
    if weather and not archive:
        recipe.notes.append(
            f"{future} has no {station_name(source)}-forecasts.csv, so this spec uses no weather forecasts."
        )
    text = f"{EDITOR_LINE}\n{recipe.text}"
    files = {path: text.encode()} | {copy: each.read_bytes() for each, copy in copies.items()}
    with writing(path, "--output"):
        for each, content in files.items():
            if each.exists() and each.read_bytes() != content and not (force and each == path):
                remedy = "Choose another --output, or replace it with --force" if each == path else "Move it away"
                remedy += ", or give the DataFrame another name: frame.attrs['name'] = 'river'" * (
                    each != path and not example
                )
                raise InputError(f"{each}: exists already. {remedy}.")
        path.parent.mkdir(parents=True, exist_ok=True)
        for each, content in files.items():
            each.write_bytes(content)
        _write_schema(path.with_name(SCHEMA_FILE))
    return WrittenSpec(path, text, [*record.notes, *recipe.notes])


def _write_schema(path: Path) -> None:
    """For editors. One of an earlier version is replaced, but nobody else's file."""
    if not path.exists() or TITLE.encode() in path.read_bytes():
        path.write_text(schema_text(), encoding="utf-8")


def _archive(future: Path, station: Path) -> Path | None:
    return file_for(future, station) if future.is_dir() else future


def _seen_from(folder: Path, file: Path) -> str:
    """Relative if the file is near, so that the two can be moved together."""
    try:
        relative = Path(os.path.relpath(file.parent.resolve() / file.name, folder.resolve()))
    except ValueError:  # on another drive
        return file.absolute().as_posix()
    return (relative if relative.parts.count("..") <= 2 else file.absolute()).as_posix()

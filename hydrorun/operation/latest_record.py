"""The files that a forecast is issued from, read as the run's own were."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.core.errors import InputError, SpecError
from hydrorun.core.wording import listed
from hydrorun.features.inputs import columns_of
from hydrorun.network.registry import find_design
from hydrorun.network.units import unit_fault
from hydrorun.operation.clock import up_to_now
from hydrorun.operation.issued import Caution
from hydrorun.operation.matching import disagreements, matched, with_past
from hydrorun.operation.timing import parse_time
from hydrorun.spec.data import DataSpec
from hydrorun.spec.data_overrides import data_section, with_set_hints
from hydrorun.spec.experiment import Spec
from hydrorun.stations.columns import suggests
from hydrorun.stations.loading import in_season, load_record, with_fill
from hydrorun.stations.record import Record
from hydrorun.stations.step import iso, offset_text
from hydrorun.store.checksums import require_copies_unchanged
from hydrorun.store.run import StoredRun, damaged


@dataclass(frozen=True, eq=False)
class Latest:
    record: Record
    """The newest data, after the run's own where the two meet."""
    known: Record
    """The run's own record."""
    data: DataSpec
    """The keys that the newest data were read with."""
    cautions: list[Caution] = field(default_factory=list)

    def as_of(self, at: pd.Timestamp | None) -> "Latest":
        """Without the rows whose time has not come. A replay of the time `at` is cut there already."""
        if at is not None:
            return self
        record, cautions = up_to_now(self.record, keeps_values=bool(self.data.generate or self.data.step))
        return replace(self, record=record, cautions=[*self.cautions, *cautions])


def run_specs(run: StoredRun) -> list[Spec]:
    """The resolved spec of each of a run's parts."""
    try:
        return [Spec.model_validate(each) for each in run.specs]
    except ValueError:
        raise damaged(run.folder / "model.json", "its spec is not as hydrorun wrote it") from None


def read_latest(
    run: StoredRun,
    files: Sequence[Path],
    overrides: dict[str, Any],
    until: pd.Timestamp | None = None,
    only_target: bool = False,
    has_namesake: bool = False,
) -> Latest:
    """Read the `files` under the run's names and on its clock, up to `until`. Without any, the run's own record.

    `overrides` replaces keys of the run's `data` section. With `only_target`, no other column is needed.
    With `has_namesake`, the files may be another gauge's of the same name, so their values must show whose they are.
    """
    specs = run_specs(run)
    require_copies_unchanged(run.folder, run.facts)
    fitted_on = [entry.file for entry in run.facts.data]
    if files and len(files) != len(fitted_on):
        raise InputError(f"{run.folder} was fitted on {listed(fitted_on)}. Give --data once for each, in that order.")

    with with_set_hints(run.folder):
        own_keys = _reader_keys(specs[0].data, run.folder, files=[])
        known = load_record(DataSpec.model_validate(own_keys | {"units": {}}))
        _require_columns(run, specs, known)
        data = data_section(_reader_keys(specs[0].data, run.folder, files), overrides)
        if not files and not overrides:
            return Latest(cut_at(known, until), known, data)
        latest = _load_bare(data, known.utc_offset, is_target_given="data.target" in overrides)
        if until is not None and latest.issued[0] > until:  # only the run's own record goes back so far
            return Latest(cut_at(known, until), known, data)
        latest = cut_at(latest, until)
        if data.months and not only_target:
            _require_season(latest, data.months)
            latest = in_season(latest, data.months)

        units = {known.find(name, "data.units"): unit for name, unit in specs[0].data.units.items()}
        columns = [known.target] if only_target else [name for spec in specs for name in columns_of(spec)]
        try:
            record = matched(latest, known, {name: units.get(name) for name in columns})
        except InputError as error:
            if not data.step or "data.start" in overrides:
                raise
            raise InputError(f"{error} If it has no dates, and starts after {data.start}, set data.start.") from None
        cautions = list(disagreements(record, known))
        if has_namesake and (cautions or not (known.rows_at(record) >= 0).any()):
            raise InputError(
                f"Two gauges are named {run.name}, and nothing in {latest.file} shows it to be that of {run.folder}. "
                "Name that run alone, with its own --data; or give each spec and each file a name of its own."
            )
        if not only_target:
            cautions += _odd_units(specs[0], record)
        notes = [*record.notes, *_clock_notes(record, known)]
        if len(files) > 1:
            pairs = listed(f"{new.name} for {old}" for new, old in zip(files, fitted_on, strict=True))
            notes.append(f"Taking {pairs}.")
        record = replace(with_past(record, known), notes=tuple(notes))
        return Latest(with_fill(record, _fill_of(data, record, known)), known, data, cautions)


def _require_columns(run: StoredRun, specs: list[Spec], known: Record) -> None:
    """Raise `InputError` if a run reads a column that its own record no longer has, as its headings were misread."""
    if lost := [name for spec in specs for name in columns_of(spec) if name not in known.observed]:
        raise InputError(
            f"{run.folder}: its model reads '{lost[0]}', a heading that was misread when it was fitted. {known.file} "
            f"has {listed(known.observed)}. Put those names in its config.yaml, and fit that."
        )


def _reader_keys(data: DataSpec, folder: Path, files: Sequence[Path]) -> dict[str, Any]:
    """A run's `data` section as plain values, set to read newer `files`, or else its own copies in its `folder`."""
    keys = data.model_dump(mode="json")
    sections = [keys, *keys["join"]]
    if files:
        for section, file in zip(sections, files, strict=True):
            section["path"] = file
        return keys | {"end": None, "generate": None}
    for section in sections:
        if section["path"]:  # a generated record has none
            section["path"] = folder / section["path"]
    return keys


def _fill_of(data: DataSpec, record: Record, known: Record) -> int | dict[str, int]:
    """`data.fill`, without the `known` record's columns that the latest `record` has left behind."""
    if not isinstance(data.fill, dict):
        return data.fill
    by_column = {known.find(name, "data.fill"): steps for name, steps in data.fill.items()}
    return {column: steps for column, steps in by_column.items() if column in record.observed}


def _odd_units(spec: Spec, record: Record) -> Iterator[Caution]:
    """A caution for each column of the pretrained network's weather that seems to be in another unit.

    It is no error: the run's own record was sound, and this file may just hold a dry season's drizzle.
    """
    if spec.network is None or len(record) < find_design(spec.network.design).least_days:
        return
    for role, name in spec.network.columns.items():
        if name and (fault := unit_fault(record, role, name, len(record))):
            yield Caution(f"check the unit of {name}", f"Check the unit: {fault} If it has changed, convert it.")


def read_station_file(file: Path, overrides: dict[str, Any], at: str | datetime | None) -> Latest:
    """Read a file that belongs to no run, up to now or the time `at`. `overrides` has keys of `data`."""
    if file.suffix.lower() in (".yaml", ".yml"):
        raise InputError(f"{file}: this is a spec. Run hydrorun fit on it first, and name the run's folder here.")
    with with_set_hints(file):
        data = data_section({"path": file}, overrides)
        record = _load_as_written(data)
    until = parse_time(at, record.step.whole_days, record.utc_offset)
    latest = Latest(cut_at(record, until), record, data).as_of(until)
    return replace(latest, known=latest.record)


def cut_at(record: Record, until: pd.Timestamp | None) -> Record:
    """The record as it stood at the time that `--at` replays. Without one, it is whole."""
    if until is None:
        return record
    count = int(record.issued.searchsorted(until, side="right"))
    if count and _is_under_way(record, count - 1, until):
        count -= 1
    if not np.isfinite(record.observed[record.target][:count]).any():
        raise InputError(f"--at: {record.file} has no {record.target} by {iso(until.floor('min'))}. Give a later time.")
    return record.first(count)


def _is_under_way(record: Record, step: int, time: pd.Timestamp) -> bool:
    """Whether a step had begun by this time, but was not yet known.

    A day or a month that is stamped with its start is known only at its end. But a time that is just its date stands
    for the whole step.
    """
    start, second = record.times[step], pd.Timedelta(seconds=1)
    if not record.step.whole_days or record.issued[step] != start.normalize():
        return False
    names_it = time in (start, start + pd.Timedelta(days=1) - second)
    return not names_it and time + second < record.calendar(1)[step + 1]


def _clock_notes(latest: Record, known: Record) -> list[str]:
    """A note if only one of two records under a day apart states its time zone, so that one clock must be assumed."""
    if latest.step.whole_days or (latest.utc_offset is None) == (known.utc_offset is None):
        return []
    if known.utc_offset is not None:
        offset = offset_text(known.utc_offset)
        return [
            f"{latest.file} states no time zone, and is taken to be on the run's clock, UTC{offset}. If it is not, "
            "name its zone, as in --set data.timezone=Europe/Paris."
        ]
    return [
        f"{latest.file} is on UTC{offset_text(latest.utc_offset or 0)}. The run's record states no time zone, and is "
        "taken to be on the same clock. If it is not, fit it again with data.timezone."
    ]


def _require_season(record: Record, months: list[int]) -> None:
    """Raise `InputError` if the newest value lies outside the months that the model was fitted for."""
    newest = record.times[np.isfinite(record.observed[record.target])][-1]
    if newest.month not in months:
        raise InputError(
            f"{record.file}: the newest value, of {iso(newest)}, lies outside the months that the model was fitted "
            f"for ({listed(months)}). Fit a model for this time of year."
        )


def _load_bare(data: DataSpec, utc_offset: int | None, is_target_given: bool) -> Record:
    """The files on the run's clock, as they are: with no units assumed, no gaps filled and no months left out.

    A file that lacks the run's name for the target may still have one recognised flow, which is then taken, unless
    the user has just named the target.
    """
    bare = data.model_copy(update={"units": {}, "fill": 0, "months": None})
    try:
        return _load_as_written(bare, utc_offset, to_last_file=True)
    except SpecError as error:
        if error.key == "data.target" and not is_target_given:
            with suppress(InputError):
                record = _load_as_written(bare.model_copy(update={"target": None}), utc_offset, to_last_file=True)
                if record.columns[record.target].kind == "flow" and _may_be_flow(str(data.target)):
                    return record
        raise


def _load_as_written(data: DataSpec, utc_offset: int | None = None, to_last_file: bool = False) -> Record:
    """`load_record`, but with any rain that the reader would blank as impossible. A forecast doubts that itself."""
    record = load_record(data, utc_offset, to_last_file)
    if not record.impossible:
        return record
    join = [each.model_copy(update={"keep": [*each.keep, *record.impossible]}) for each in data.join]
    keeping = data.model_copy(update={"keep": [*data.keep, *record.impossible], "join": join})
    return load_record(keeping, utc_offset, to_last_file)


def _may_be_flow(heading: str) -> bool:
    """Whether nothing in a heading says that its column is something other than this gauge's flow."""
    return not any(suggests(heading, kind) for kind in ("rain", "temp", "level", "elsewhere"))

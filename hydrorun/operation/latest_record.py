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


def run_specs(run: StoredRun) -> list[Spec]:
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
) -> Latest:
    """The `files` under the run's names and on its clock, up to `until`. Without any, the run's own record."""
    specs = run_specs(run)
    require_copies_unchanged(run.folder, run.facts)
    own = specs[0].data.model_dump(mode="json")
    sections, fitted = [own, *own["join"]], [entry.file for entry in run.facts.data]
    if files and len(files) != len(sections):
        raise InputError(f"{run.folder} was fitted on {listed(fitted)}. Give --data once for each, in that order.")
    for section in sections:
        section["path"] = section["path"] and run.folder / section["path"]
    with with_set_hints(run.folder):
        known = load_record(DataSpec.model_validate(own | {"units": {}}))
        for section, file in zip(sections, files, strict=False):
            section["path"] = file
        wanted = data_section(own | ({"end": None, "generate": None} if files else {}), overrides)
        if not files and not overrides:
            return Latest(cut_at(known, until), known, wanted)
        bare = wanted.model_copy(update={"units": {}, "fill": 0, "months": None})
        latest = _load(bare, known.utc_offset, "data.target" in overrides)
        if until is not None and latest.issued[0] > until:
            return Latest(cut_at(known, until), known, wanted)
        latest = cut_at(latest, until)
        if wanted.months and not only_target:
            _require_season(latest, wanted.months)
            latest = in_season(latest, wanted.months)
        units = {known.find(name, "data.units"): unit for name, unit in own["units"].items()}
        columns = [known.target] if only_target else [name for spec in specs for name in columns_of(spec)]
        try:
            record = matched(latest, known, {name: units.get(name) for name in columns})
        except InputError as error:
            if not wanted.step or "data.start" in overrides:
                raise
            raise InputError(f"{error} If it has no dates, and starts after {wanted.start}, set data.start.") from None
        notes = _clock_notes(record, known)
        if len(files) > 1:
            pairs = listed(f"{new.name} for {old}" for new, old in zip(files, fitted, strict=True))
            notes.append(f"Taking {pairs}.")
        cautions = [*disagreements(record, known), *([] if only_target else _odd_units(specs[0], record))]
        if isinstance(fill := wanted.fill, dict):
            fill = {found: n for name, n in fill.items() if (found := known.find(name, "data.fill")) in record.observed}
        record = replace(with_past(record, known), notes=(*record.notes, *notes))
        return Latest(with_fill(record, fill), known, wanted, cautions)


def _odd_units(spec: Spec, record: Record) -> Iterator[Caution]:
    """Only a warning: the run's own record was sound, and this file may just hold a dry season's drizzle."""
    if spec.network is None or len(record) < find_design(spec.network.design).least_days:
        return
    for role, name in spec.network.columns.items():
        if name and (fault := unit_fault(record, role, name, len(record))):
            yield Caution(f"check the unit of {name}", f"Check the unit: {fault} If it has changed, convert it.")


def read_station_file(file: Path, overrides: dict[str, Any], at: str | datetime | None) -> Latest:
    """A file that belongs to no run."""
    if file.suffix.lower() in (".yaml", ".yml"):
        raise InputError(f"{file}: this is a spec. Run hydrorun fit on it first, and name the run's folder here.")
    with with_set_hints(file):
        data = data_section({"path": file}, overrides)
        record = load_record(data)
    record = cut_at(record, parse_time(at, record.step.whole_days, record.utc_offset))
    return Latest(record, record, data)


def cut_at(record: Record, until: pd.Timestamp | None) -> Record:
    if until is None:
        return record
    count = int(record.issued.searchsorted(until, side="right"))
    if count and _is_under_way(record, count - 1, until):
        count -= 1
    if not np.isfinite(record.observed[record.target][:count]).any():
        raise InputError(f"--at: {record.file} has no {record.target} by {iso(until.floor('min'))}. Give a later time.")
    return record.first(count)


def _is_under_way(record: Record, step: int, time: pd.Timestamp) -> bool:
    """A day or a month that is stamped with its start is not known until its end. Its date alone names it whole."""
    start, second = record.times[step], pd.Timedelta(seconds=1)
    if not record.step.whole_days or record.issued[step] != start.normalize():
        return False
    names_it = time in (start, start + pd.Timedelta(days=1) - second)
    return not names_it and time + second < record.calendar(1)[step + 1]


def _clock_notes(latest: Record, known: Record) -> list[str]:
    """The two can be put on one clock only if both have an offset from UTC."""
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
    newest = record.times[np.isfinite(record.observed[record.target])][-1]
    if newest.month not in months:
        raise InputError(
            f"{record.file}: the newest value, of {iso(newest)}, lies outside the months that the model was fitted "
            f"for ({listed(months)}). Fit a model for this time of year."
        )


def _load(data: DataSpec, utc_offset: int | None, insist: bool) -> Record:
    """A file that lacks the run's name for the target may still have one recognised flow."""
    try:
        return load_record(data, utc_offset, to_last_file=True)
    except SpecError as error:
        if error.key == "data.target" and not insist:
            with suppress(InputError):
                record = load_record(data.model_copy(update={"target": None}), utc_offset, to_last_file=True)
                if record.columns[record.target].kind == "flow" and _may_be_flow(str(data.target)):
                    return record
        raise


def _may_be_flow(name: str) -> bool:
    return not any(suggests(name, kind) for kind in ("rain", "temp", "level", "elsewhere"))

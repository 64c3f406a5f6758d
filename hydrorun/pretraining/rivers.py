"""The rivers of a pretraining spec, and which are set aside to validate on."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from hydrorun.features.arrays import Array
from hydrorun.features.river.suitability import find_column, record_fault, unit_fault
from hydrorun.forecasting.progress import Progress
from hydrorun.spec.data import DataSpec
from hydrorun.spec.errors import InputError, NoSuchFileError, SpecError, counted, did_you_mean
from hydrorun.spec.loading import matching_files
from hydrorun.spec.pretraining import PretrainSpec
from hydrorun.stations.loading import load_record
from hydrorun.stations.parsing.text import station_name

_LEAST_DAYS = 365


@dataclass(frozen=True, eq=False)
class River:
    """Daily series of one length."""

    name: str
    flow: Array
    rain: Array | None
    temp: Array | None
    last_day: pd.Timestamp


def files_of(spec: PretrainSpec) -> list[str]:
    path = spec.data.path
    assert path
    files = [file for file in matching_files(path / "*" if path.is_dir() else path) if Path(file).is_file()]
    if len(files) < 2:
        found = f"only one file matches {path}" if files else f"no file matches {path}"
        raise NoSuchFileError(
            "data.path", f"{found}. Name many, as in 'rivers/*.csv'; hydrorun fit takes a single river."
        )
    return files


def read_river(data: DataSpec) -> River:
    assert data.path
    record = load_record(data)
    if fault := record_fault(record, [1], len(record)):
        raise InputError(fault)
    flow, columns = record.observed[record.target], {}
    if (
        np.isfinite(flow).sum() < _LEAST_DAYS
        or not np.nanmax(np.abs(np.diff(flow)), initial=0)
        or np.nanmean(flow) <= 0
    ):
        raise InputError(f"{record.file}: {record.target} needs a year of values that vary.")
    for kind in ("rain", "temp"):
        name = find_column(record, kind, record.observed)
        if name and (fault := unit_fault(record, kind, name, len(record))):
            raise InputError(f"{fault} Convert it.")
        columns[kind] = record.observed[name] if name and np.isfinite(record.observed[name]).any() else None
    return River(station_name(data.path), flow, columns["rain"], columns["temp"], record.times[-1])


def read_rivers(spec: PretrainSpec, progress: Progress) -> tuple[list[River], list[River], list[str]]:
    """Those to train on, those set aside, and a note on each file that is left out."""
    files, rivers, notes = files_of(spec), [], []
    progress.count("Reading the rivers", len(files))
    for file in files:
        try:
            rivers.append(read_river(spec.data.model_copy(update={"path": Path(file)})))
        except InputError as error:
            notes.append(f"Left out {Path(file).name}: {error}")
            progress.note(notes[-1])
        progress.advance()
    progress.end(f"{len(rivers):,} of {counted(len(files), 'file')}")
    if len(rivers) < 2:
        raise InputError(f"{spec.data.path}: pretraining needs at least two rivers that can be read. {notes[0]}")
    aside = _set_aside(spec, [river.name for river in rivers])
    training = [river for river in rivers if river.name not in aside]
    if not training:
        raise SpecError("validation", "this sets every river aside. Leave some to train on.")
    return training, [river for river in rivers if river.name in aside], notes


def _set_aside(spec: PretrainSpec, names: list[str]) -> set[str]:
    if isinstance(spec.validation, float):
        count = min(max(1, round(spec.validation * len(names))), len(names) - 1)
        return set(np.random.default_rng(spec.seed).choice(names, count, replace=False).tolist())
    for name in spec.validation:
        if name not in names:
            raise SpecError("validation", f"no river that was read is named {name}.{did_you_mean(name, names)}")
    return set(spec.validation)

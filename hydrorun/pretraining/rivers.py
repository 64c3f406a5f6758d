"""The rivers of a pretraining spec, and which are set aside to validate on."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from hydrorun.core.errors import InputError, NoSuchFileError, SpecError
from hydrorun.core.progress import Progress
from hydrorun.core.wording import counted, did_you_mean
from hydrorun.network.design import Design, River
from hydrorun.network.registry import find_design
from hydrorun.network.units import unit_fault
from hydrorun.spec.data import DataSpec
from hydrorun.spec.loading import matching_files
from hydrorun.spec.pretraining import PretrainSpec
from hydrorun.stations.loading import load_record
from hydrorun.stations.parsing.text import station_name
from hydrorun.stations.roles import column_for


def files_of(spec: PretrainSpec) -> list[str]:
    """The files that the spec's pattern or folder holds. There must be two or more."""
    path = spec.data.path
    assert path
    files = [file for file in matching_files(path / "*" if path.is_dir() else path) if Path(file).is_file()]
    if len(files) < 2:
        found = f"only one file matches {path}" if files else f"no file matches {path}"
        raise NoSuchFileError(
            "data.path", f"{found}. Name many, as in 'rivers/*.csv'; hydrorun fit takes a single river."
        )
    return files


def read_river(data: DataSpec, design: Design) -> River:
    """One file, with only the columns that the design reads. Raises `InputError` if nothing can be learnt from it."""
    assert data.path
    record = load_record(data)
    if fault := design.pretraining_fault(record):
        raise InputError(fault)
    columns = {}
    for role in design.roles:
        name = column_for(role, record)
        if name and (fault := unit_fault(record, role, name, len(record))):
            raise InputError(f"{fault} Convert it.")
        if name and np.isfinite(record.observed[name]).any():
            columns[role] = name
    observed = {name: record.observed[name] for name in (record.target, *columns.values())}
    return River(replace(record, observed=observed, filled={}, sources=()), columns, station_name(data.path))


def read_rivers(spec: PretrainSpec, progress: Progress) -> tuple[list[River], list[River], list[str]]:
    """The rivers to train on, those set aside, and a note on each file that is left out."""
    design, files = find_design(spec.design, "design"), files_of(spec)
    rivers, notes = [], []
    progress.count("Reading the rivers", len(files))
    for file in files:
        try:
            rivers.append(read_river(spec.data.model_copy(update={"path": Path(file)}), design))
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
    """The names of the rivers to validate on: those that the spec lists, or a share drawn by its seed."""
    if isinstance(spec.validation, float):
        count = min(max(1, round(spec.validation * len(names))), len(names) - 1)
        return set(np.random.default_rng(spec.seed).choice(names, count, replace=False).tolist())
    for name in spec.validation:
        if name not in names:
            raise SpecError("validation", f"no river that was read is named {name}.{did_you_mean(name, names)}")
    return set(spec.validation)

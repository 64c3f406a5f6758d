"""Reading a study's record under the names that its specs use, and checking that it is the paper's."""

import hashlib
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.core.errors import InputError, SpecError
from hydrorun.core.wording import counted, listed
from hydrorun.spec.data import STEP_NAMES, DataSpec, FileSpec
from hydrorun.spec.data_overrides import data_keys, data_section, with_set_hints
from hydrorun.stations.columns import is_label, suggests, words
from hydrorun.stations.loading import load_record
from hydrorun.stations.record import Record
from hydrorun.stations.step import Step, iso
from hydrorun.studies.files import Choice, NoRecord

_NEAR_THE_MEAN = 0.1
_IN_CUMECS = {"ft³/s": 0.0283168, "L/s": 0.001, "ML/day": 1 / 86.4}


@dataclass(frozen=True, eq=False)
class Source:
    """A choice that has been read."""

    choice: Choice
    record: Record
    overrides: dict[str, Any]
    """What makes a study's spec run on it."""

    @property
    def is_the_papers(self) -> bool:
        return self.choice.stand_in is None

    @property
    def absent(self) -> list[str]:
        """The paper's columns that this record lacks."""
        return [name for name in self.choice.paper.columns if not _has(self.record, name)]

    @property
    def digest(self) -> str:
        """Tells this record from any other, whatever its file is called and however it is laid out."""
        if self.choice.path is None:  # the last digits of a generated one depend on the machine
            return "generated"
        names = self.choice.paper.columns if self.is_the_papers else self.record.observed
        series = (self.record.observed[self.record.find(name, "lags")] for name in names)
        values = b"".join(np.nan_to_num(each, nan=-1).astype("<f4").tobytes() for each in series)
        return hashlib.sha256(values).hexdigest()[:10]

    @property
    def description(self) -> str:
        paper, record, stand_in = self.choice.paper, self.record, self.choice.stand_in
        if paper.generated:
            return f"{paper.gauge}, generated as the paper describes"
        span = f"{record.file}, {record.step.name}, {iso(record.times[0])[:10]} to {iso(record.times[-1])[:10]}"
        if stand_in:
            return f"{stand_in.river} ({span}{self._lacking}), standing in for {paper.gauge}"
        means = f"; mean {_mean(record):.5g} against the paper's {paper.mean:.5g}" if paper.mean else ""
        return f"{paper.gauge} ({span}{means})"

    @property
    def step_noun(self) -> str:
        """A generated series has no real time."""
        return "step" if self.choice.paper.generated else self.record.step.noun

    def ahead(self, horizon: int) -> str:
        span = counted(horizon, "step") if self.choice.paper.generated else self.record.step.span(horizon)
        return f"{span} ahead"

    @property
    def _lacking(self) -> str:
        return ", without rain" * ("rain" in self.absent)

    @property
    def caveat(self) -> str | None:
        stand_in = self.choice.stand_in
        if stand_in is None:
            unit = self.record.columns[self.record.target].unit
            return f"hydrorun's errors are in {unit}, and the paper's are not." if unit in _IN_CUMECS else None
        what = "other years at the paper's gauge" if stand_in.other_years else "another river"
        where = f"{what} ({stand_in.river}{self._lacking})"
        return f"hydrorun's figures are from {where}, so they do not test the published ones."


def _has(record: Record, name: str) -> bool:
    try:
        return bool(record.find(name, "lags"))
    except SpecError:
        return False


def _mean(record: Record) -> float:
    """In m³/s."""
    return float(np.nanmean(record.observed[record.target])) * _IN_CUMECS.get(
        record.columns[record.target].unit or "", 1
    )


def _data(overrides: dict[str, Any]) -> DataSpec:
    return data_section({}, {key: value for key, value in overrides.items() if key.startswith("data.")})


def _load(overrides: dict[str, Any]) -> Record:
    with with_set_hints(Path(overrides["data.path"])):
        return load_record(_data(overrides))


def _heading_for(name: str, record: Record) -> str | None:
    """The one column that holds the words of the paper's name for it; for upstream, the one other flow."""
    others = [each for each in record.observed if each != record.target and not is_label(each)]
    if name == "upstream":
        found = [each for each in others if record.columns[each].kind in ("flow", None)]
    else:
        kind = next((kind for kind in ("rain", "temp") if suggests(name, kind)), None)
        place = re.sub(r"[\W_]", "", name.removeprefix(kind or "").casefold())
        found = [each for each in others if len(place) > 3 and place in "".join(words(each))]
        found = [each for each in found if record.columns[each].kind == kind] or found
    return found[0] if len(found) == 1 else None


def _renaming(choice: Choice, record: Record, overrides: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """Keys that join the file to itself, so that its columns have the paper's names too; and notes."""
    headings = {name: heading for name, heading in choice.given.columns.items() if name != "flow"}
    absent = [name for name in choice.paper.columns if name not in (*headings, "flow") and not _has(record, name)]
    guessed = {name: heading for name in absent if not choice.stand_in and (heading := _heading_for(name, record))}
    notes = [f"{record.file}: taking '{heading}' for the paper's {name}." for name, heading in guessed.items()]
    keys = {}
    if not _has(record, "flow") or record.find("flow", "lags") != record.target:
        headings["flow"], keys["data.target"] = record.target, "flow"
    if not headings and not guessed:
        return {}, []
    data = _data(overrides).model_dump(mode="json", exclude_defaults=True)
    again = {key: value for key, value in data.items() if key in FileSpec.model_fields} | {
        "columns": headings | guessed
    }
    return keys | {"data.join": [*data.get("join", []), again]}, notes


def read(choice: Choice, most_steps: int | None, generated: DataSpec) -> Source:
    """`generated` is the data section of the study's own spec. A stand-in is cut to its last `most_steps`."""
    paper = choice.paper
    if choice.path is None:
        return Source(choice, load_record(generated), {})
    overrides: dict[str, Any] = {"data.path": str(choice.path.absolute())}
    if choice.stand_in:
        overrides |= choice.stand_in.set
    else:
        overrides |= {f"data.{key}": value for key in ("start", "end") if (value := getattr(paper, key))} | paper.set
    overrides |= data_keys(choice.given.overrides)
    if unknown := [name for name in choice.given.columns if name not in paper.columns]:
        raise InputError(
            f"--column {unknown[0]}: the paper has no such column. Its name comes first, then your heading, as in "
            f"--column flow=Discharge. The paper has {listed(paper.columns)}."
        )
    if "flow" in choice.given.columns:
        overrides["data.target"] = choice.given.columns["flow"]
    record = _load(overrides)
    if record.step.seconds > Step.parse(paper.step).seconds and paper.step in STEP_NAMES:
        raise NoRecord(f"needs {paper.step} values, and {choice.path} is {record.step.name}. Use another file.")
    changes, notes = _renaming(choice, record, overrides)
    if record.step.seconds < Step.parse(paper.step).seconds:
        changes["data.resample"] = paper.step
    if changes:
        record = _load(overrides := overrides | changes)
    source = Source(choice, replace(record, notes=tuple(dict.fromkeys([*record.notes, *notes]))), overrides)
    needed = paper.columns if source.is_the_papers else paper.needs or paper.columns
    if absent := [name for name in needed if not _has(record, name)]:
        raise NoRecord(
            f"needs the column {absent[0]}, and {choice.path} has {listed(record.columns)}. Say which it is with "
            f"--column {absent[0]}=HEADING, or add its file with --set data.join=FILE."
        )
    if source.is_the_papers:
        _verify(source)
    elif most_steps and len(record) > most_steps:
        overrides = overrides | {"data.start": iso(record.times[-most_steps])}
        source = replace(source, record=_load(overrides), overrides=overrides)
    return source


def _verify(source: Source) -> None:
    """A file is not the paper's record by its name alone."""
    paper, record = source.choice.paper, source.record
    first, last = record.times[0], record.times[-1]
    slack = pd.Timedelta(seconds=2 * record.step.seconds)
    fault = None
    if paper.start and paper.end:
        if first > pd.Period(paper.start).end_time + slack or last < pd.Period(paper.end).start_time - slack:
            fault = f"covers {iso(first)} to {iso(last)} of the paper's {paper.period}"
    elif paper.years and abs((last - first).days / 365.25 - paper.years) > 1:
        fault = f"spans {(last - first).days / 365.25:.0f} years, not the paper's {paper.years}"
    if record.step != Step.parse(paper.step):
        fault = f"is {record.step.name}, not {Step.parse(paper.step).name}"
    elif not fault and paper.mean and abs(_mean(record) / paper.mean - 1) > _NEAR_THE_MEAN:
        fault = f"has a mean flow of {_mean(record):.4g}, where the paper's has {paper.mean:.4g} m³/s"
    if fault:
        raise InputError(
            f"{source.choice.path}: taken for the paper's record ({paper.gauge}), but it {fault}. Correct the file, or "
            "to run the design on it all the same, name it with --stand-in and not with --record."
        )

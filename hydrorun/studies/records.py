"""Reading a study's record under the names that its specs use, and checking that it is the paper's."""

import hashlib
import re
from dataclasses import dataclass, replace
from functools import cached_property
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
from hydrorun.stations.roles import RAIN, WEATHER_ROLES
from hydrorun.stations.step import Step, iso
from hydrorun.studies.files import Choice, NoRecord
from hydrorun.studies.manifest import PaperRecord

_NEAR_THE_MEAN = 0.1
"""The share by which a file's mean flow may differ from the paper's, if it is to pass for that record."""
_IN_CUMECS = {"ft³/s": 0.0283168, "L/s": 0.001, "ML/day": 1 / 86.4}
"""What one of each other unit of flow is in m³/s."""


@dataclass(frozen=True, eq=False)
class Source:
    """The record that a study runs on, as it was read from the file of its `choice`."""

    choice: Choice
    record: Record
    overrides: dict[str, Any]
    """The dotted keys that make a study's spec run on it."""

    @property
    def is_the_papers(self) -> bool:
        return self.choice.stand_in is None

    @cached_property
    def absent(self) -> list[str]:
        """The paper's columns that this record lacks."""
        return [name for name in self.choice.paper.columns if not _has(self.record, name)]

    @cached_property
    def digest(self) -> str:
        """A fingerprint that tells this record from any other, whatever its file is called and its layout."""
        if self.choice.path is None:  # the last digits of a generated one depend on the machine
            return "generated"
        names = self.choice.paper.columns if self.is_the_papers else self.record.observed
        series = (self.record.observed[self.record.find(name, "lags")] for name in names)
        values = b"".join(np.nan_to_num(each, nan=-1).astype("<f4").tobytes() for each in series)
        return hashlib.sha256(values).hexdigest()[:10]

    @property
    def description(self) -> str:
        """The river, its file and its span, and whether it stands in for the paper's; as a line of the page."""
        paper = self.choice.paper
        record = self.record
        if paper.generated:
            return f"{paper.gauge}, generated as the paper describes"
        span = f"{record.file}, {record.step.name}, {iso(record.times[0])[:10]} to {iso(record.times[-1])[:10]}"
        if self.choice.stand_in:
            return f"{self.choice.stand_in.river} ({span}{self._without_rain}), standing in for {paper.gauge}"
        means = f"; mean {_mean_in_cumecs(record):.5g} against the paper's {paper.mean:.5g}" if paper.mean else ""
        return f"{paper.gauge} ({span}{means})"

    @property
    def step_noun(self) -> str:
        """What one step is called, such as "day"; just "step" for a generated series, which has no real time."""
        return "step" if self.choice.paper.generated else self.record.step.noun

    def ahead(self, horizon: int) -> str:
        """A horizon in words, such as "3 days ahead"."""
        span = counted(horizon, "step") if self.choice.paper.generated else self.record.step.span(horizon)
        return f"{span} ahead"

    @property
    def _without_rain(self) -> str:
        """Words to follow the river's name if the paper had rain and this record has none."""
        return ", without rain" if RAIN in self.absent else ""

    @property
    def caveat(self) -> str | None:
        """Why figures from this record cannot be compared with the paper's, if they cannot."""
        stand_in = self.choice.stand_in
        if stand_in is None:
            unit = self.record.columns[self.record.target].unit
            return f"hydrorun's errors are in {unit}, and the paper's are not." if unit in _IN_CUMECS else None
        what = "other years at the paper's gauge" if stand_in.other_years else "another river"
        where = f"{what} ({stand_in.river}{self._without_rain})"
        return f"hydrorun's figures are from {where}, so they do not test the published ones."


def _has(record: Record, name: str) -> bool:
    """Whether a spec's `lags` could name a column of this record so."""
    try:
        return bool(record.find(name, "lags"))
    except SpecError:
        return False


def _mean_in_cumecs(record: Record) -> float:
    """The mean of the target in m³/s, which is taken to be its unit unless it states another."""
    unit = record.columns[record.target].unit or ""
    return float(np.nanmean(record.observed[record.target])) * _IN_CUMECS.get(unit, 1)


def _data(overrides: dict[str, Any]) -> DataSpec:
    """The data section that the dotted keys under `data` make up, among these `overrides`."""
    return data_section({}, {key: value for key, value in overrides.items() if key.startswith("data.")})


def _load(overrides: dict[str, Any]) -> Record:
    """Read the record that the dotted keys under `data` describe."""
    with with_set_hints(Path(overrides["data.path"])):
        return load_record(_data(overrides))


def _heading_for(name: str, record: Record) -> str | None:
    """The record's column for the one that the paper calls `name`; None unless exactly one column fits.

    It is the one that holds the words of that name, such as the place in rain_casino; for upstream, the other flow.
    """
    others = [each for each in record.observed if each != record.target and not is_label(each)]
    if name == "upstream":
        found = [each for each in others if record.columns[each].kind in ("flow", None)]
    else:
        kind = next((role for role in WEATHER_ROLES if suggests(name, role)), None)
        place = re.sub(r"[\W_]", "", name.removeprefix(kind or "").casefold())  # its letters and digits alone
        found = [each for each in others if len(place) > 3 and place in "".join(words(each))]
        found = [each for each in found if record.columns[each].kind == kind] or found
    return found[0] if len(found) == 1 else None


def _guessed_headings(choice: Choice, record: Record) -> dict[str, str]:
    """The record's column for each of the paper's that it has under another name, and that the user has not named.

    Nothing is guessed of a stand-in.
    """
    if choice.stand_in:
        return {}
    guessed = {}
    for name in choice.paper.columns:
        if name == "flow" or name in choice.given.columns or _has(record, name):
            continue
        if heading := _heading_for(name, record):
            guessed[name] = heading
    return guessed


def _renaming_keys(
    choice: Choice, record: Record, overrides: dict[str, Any], guessed: dict[str, str]
) -> dict[str, Any]:
    """Keys that join a file to itself, so that its columns have the paper's names too. Empty if they have those.

    `overrides` are the keys that the `record` was read with, and `guessed` is from `_guessed_headings`.
    """
    headings = {name: heading for name, heading in choice.given.columns.items() if name != "flow"}
    keys: dict[str, Any] = {}
    if not _has(record, "flow") or record.find("flow", "lags") != record.target:
        headings["flow"] = record.target
        keys["data.target"] = "flow"
    if not headings and not guessed:
        return {}
    data = _data(overrides).model_dump(mode="json", exclude_defaults=True)
    same_file = {key: value for key, value in data.items() if key in FileSpec.model_fields}
    same_file["columns"] = headings | guessed
    keys["data.join"] = [*data.get("join", []), same_file]
    return keys


def _reading_keys(choice: Choice, path: Path) -> dict[str, Any]:
    """The dotted keys to read a choice's file with: the stand-in's or the paper's, and over those the user's."""
    paper = choice.paper
    keys: dict[str, Any] = {"data.path": str(path.absolute())}
    if choice.stand_in:
        keys |= choice.stand_in.set
    else:
        if paper.start:
            keys["data.start"] = paper.start
        if paper.end:
            keys["data.end"] = paper.end
        keys |= paper.set
    keys |= data_keys(choice.given.overrides)
    if unknown := [name for name in choice.given.columns if name not in paper.columns]:
        raise InputError(
            f"--column {unknown[0]}: the paper has no such column. Its name comes first, then your heading, as in "
            f"--column flow=Discharge. The paper has {listed(paper.columns)}."
        )
    if "flow" in choice.given.columns:
        keys["data.target"] = choice.given.columns["flow"]
    return keys


def _read_like_the_papers(choice: Choice, path: Path) -> Source:
    """Read a choice's file on the paper's step, and with the paper's names for its columns."""
    paper = choice.paper
    overrides = _reading_keys(choice, path)
    record = _load(overrides)
    if record.step.seconds > Step.parse(paper.step).seconds and paper.step in STEP_NAMES:
        raise NoRecord(f"needs {paper.step} values, and {path} is {record.step.name}. Use another file.")
    guessed = _guessed_headings(choice, record)
    notes = [f"{record.file}: taking '{heading}' for the paper's {name}." for name, heading in guessed.items()]
    changes = _renaming_keys(choice, record, overrides, guessed)
    if record.step.seconds < Step.parse(paper.step).seconds:
        changes["data.resample"] = paper.step
    if changes:
        overrides = overrides | changes
        record = _load(overrides)
    return Source(choice, replace(record, notes=tuple(dict.fromkeys([*record.notes, *notes]))), overrides)


def read(choice: Choice, most_steps: int | None, generated: DataSpec) -> Source:
    """Read the record of a choice. Raises `NoRecord` if it cannot serve, and `InputError` if it is not what it claims.

    A stand-in is cut to its last `most_steps`. `generated` is the data section of the study's own spec, which makes
    the record if there is no file.
    """
    if choice.path is None:
        return Source(choice, load_record(generated), {})
    source = _read_like_the_papers(choice, choice.path)
    record = source.record
    needed = choice.paper.columns
    if choice.stand_in and choice.paper.needs:
        needed = choice.paper.needs
    if absent := [name for name in needed if not _has(record, name)]:
        raise NoRecord(
            f"needs the column {absent[0]}, and {choice.path} has {listed(record.columns)}. Say which it is with "
            f"--column {absent[0]}=HEADING, or add its file with --set data.join=FILE."
        )
    if source.is_the_papers:
        if fault := _unlike_the_papers(record, choice.paper):
            raise InputError(
                f"{choice.path}: taken for the paper's record ({choice.paper.gauge}), but it {fault}. Correct the "
                "file, or to run the design on it all the same, name it with --stand-in and not with --record."
            )
    elif most_steps and len(record) > most_steps:
        overrides = source.overrides | {"data.start": iso(record.times[-most_steps])}
        source = Source(choice, _load(overrides), overrides)
    return source


def _unlike_the_papers(record: Record, paper: PaperRecord) -> str | None:
    """How a record differs from the paper's in its step, span or mean, if it does. A file's name is no proof."""
    if record.step != Step.parse(paper.step):
        return f"is {record.step.name}, not {Step.parse(paper.step).name}"
    first = record.times[0]
    last = record.times[-1]
    years = (last - first).days / 365.25
    if paper.start and paper.end:
        slack = pd.Timedelta(seconds=2 * record.step.seconds)
        if first > pd.Period(paper.start).end_time + slack or last < pd.Period(paper.end).start_time - slack:
            return f"covers {iso(first)} to {iso(last)} of the paper's {paper.period}"
    elif paper.years and abs(years - paper.years) > 1:
        return f"spans {years:.0f} years, not the paper's {paper.years}"
    if paper.mean and abs(_mean_in_cumecs(record) / paper.mean - 1) > _NEAR_THE_MEAN:
        return f"has a mean flow of {_mean_in_cumecs(record):.4g}, where the paper's has {paper.mean:.4g} m³/s"
    return None

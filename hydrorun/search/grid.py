"""A grid of whole experiments."""

import itertools
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from hydrorun.core.errors import InputError, NoSuchFileError, SpecError
from hydrorun.evaluation.common_samples import common_issues, joint_needs
from hydrorun.evaluation.folds import ranking_steps, without_test
from hydrorun.forecasting.splits import split_record
from hydrorun.scoring.metrics import OBJECTIVES
from hydrorun.search.candidates import Params, candidate, cell
from hydrorun.search.needs import possible_needs, refuse_unknown_keys, with_common
from hydrorun.search.runner import TrialRunner
from hydrorun.search.scorer import none_succeeded
from hydrorun.search.sweep_trial import SCORE_COLUMNS, SweepTrial
from hydrorun.search.trial import OK, Result
from hydrorun.spec.data import DataSpec
from hydrorun.spec.experiment import CommonSpec, Spec
from hydrorun.spec.loading import matching_files, plain_values
from hydrorun.spec.overrides import apply_overrides
from hydrorun.spec.search import under
from hydrorun.stations.loading import load_record
from hydrorun.stations.record import Record
from hydrorun.stations.weather.archive import with_archive

MAX_TRIALS = 20_000

_APART = ("data", "horizons", "split.test", "cv", "metrics", "search.objective")
"""Keys that change what a score means. Trials that differ in one are ranked apart, like different stations."""


def grid_of(spec: Spec) -> dict[str, list[Any]]:
    """The sweep's values for each key, with file patterns spelt out."""
    grid = dict(spec.sweep)
    is_swept = "data.path" in grid
    own = [str(spec.data.path)] if spec.data.path else []
    patterns = grid.get("data.path") or own
    files = _files_of(patterns, "sweep.data.path" if is_swept else "data.path")
    if is_swept or files != patterns:
        grid.pop("data.path", None)
        grid = {"data.path": list(dict.fromkeys(files))} | grid  # first, so that a station's trials stay together
    if not grid:
        raise SpecError(
            "sweep", "there is nothing to sweep. Add --lags 2,4,8, say, or this key: {lags.flow: [2, 4, 8]}."
        )
    count = math.prod(map(len, grid.values()))
    if count > MAX_TRIALS:
        sizes = " × ".join(str(len(values)) for values in grid.values())
        raise SpecError(
            "sweep", f"{sizes} makes {count:,} trials, and the limit is {MAX_TRIALS:,}. Use fewer values, or a search."
        )
    return grid


def _files_of(patterns: list[str], key: str) -> list[str]:
    """The files that the `patterns` under a dotted `key` match. One with a * must match some.

    A plain name stays even if there is no such file, so that only its own trials fail.
    """
    files = []
    for pattern in patterns:
        matches = matching_files(pattern)
        if not matches and "*" in pattern:
            raise NoSuchFileError(key, f"no file matches {pattern}.")
        files += matches or [pattern]
    return files


def with_axes(
    spec: Spec, wavelets: Sequence[str] | None, levels: Sequence[int] | None, lags: Sequence[int] | None
) -> Spec:
    """The spec with the command's shortcuts in its `sweep` section, in the place of the same keys there."""
    target_lags = f"lags.{spec.data.target or 'flow'}"
    flags = {"wavelet.name": wavelets, "wavelet.level": levels, target_lags: lags}
    axes = {key: plain_values(list(values)) for key, values in flags.items() if values is not None}
    kept = {key: values for key, values in spec.sweep.items() if key != "wavelet" or wavelets is None}
    return Spec.model_validate(spec.open_ended() | {"sweep": kept | axes})


@dataclass
class Point:
    """One combination of the grid."""

    params: Params
    group: str
    """The name of the points that it is ranked among, such as a station's. "" if all are ranked together."""
    trial: SweepTrial | None = None
    """None if the parameters make no valid spec."""
    result: Result | None = None
    rank: int | None = None
    """Its place in its group, from 1, once it has a score."""


@dataclass
class Grid:
    """The trials of a sweep. Making one reads the records and checks every trial's spec; `run` runs them."""

    spec: Spec
    records: dict[str, Record | InputError] = field(default_factory=dict)
    """Each record that was read, or the reason why it could not be, by the keys that it was read with."""
    points: list[Point] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.values = grid_of(self.spec)
        self.names = _station_names(self.values.get("data.path", []))
        if not any(under(key, "data", "split", "cv") for key in self.values):
            ranking_steps(self.spec, self._record({}))  # a fault that every trial shares is the spec's
        demands = self._add_points()
        for group, points in self.groups.items():
            if demands.get(group):
                _put_on_common_samples(points, demands[group])

    def _add_points(self) -> dict[str, list[CommonSpec]]:
        """Add a point for each combination, with its trial or its fault. Returns what each group's trials may need."""
        demands: dict[str, list[CommonSpec]] = {}
        errors: list[Exception] = []
        for values in itertools.product(*self.values.values()):
            params = dict(zip(self.values, values, strict=True))
            point = Point(params, self._group(params))
            self.points.append(point)
            try:
                trial = self._trial(params)
                before_the_test = without_test(trial.spec, trial.record)
                demands.setdefault(point.group, []).extend(possible_needs(trial.spec, before_the_test))
                point.trial = trial
            except (InputError, ValidationError) as error:
                errors.append(error)
                point.result = Result.of_error(error)
        if not any(point.trial for point in self.points):
            refuse_unknown_keys(errors, "sweep")
        return demands

    def _trial(self, params: Params) -> SweepTrial:
        """The trial of one combination. Raises if its record cannot be read, or its spec is at fault."""
        record = self._record(params)
        spec = candidate(self.spec, params, record)
        record = self._with_archive(record, spec)
        ranking_steps(spec, record)  # raises if there is nothing to rank it by
        return SweepTrial(spec, record)

    @property
    def notes(self) -> list[str]:
        """What the readers of the records assumed, each note once."""
        records = [each for each in self.records.values() if isinstance(each, Record)]
        return list(dict.fromkeys(note for record in records for note in record.notes))

    @property
    def groups(self) -> dict[str, list[Point]]:
        """The points that are ranked together, by their group's name."""
        groups: dict[str, list[Point]] = {}
        for point in self.points:
            groups.setdefault(point.group, []).append(point)
        return groups

    def _group(self, params: Params) -> str:
        """The name of a combination's group, from those of its parameters that change what a score means."""
        words = []
        for key, value in params.items():
            if not self._ranks_apart(key):
                continue
            if key == "data.path":
                words.append(self.names[value])
            elif key.endswith(".path"):
                words.append(f"{key}={Path(value).stem}")
            else:
                words.append(f"{key}={cell(value)}")
        return " ".join(words)

    def _ranks_apart(self, key: str) -> bool:
        """Whether trials that differ in this dotted key have scores that cannot be compared."""
        if under(key, "data.fill", "data.units"):
            return False
        if under(key, "split") and not self.spec.cv:  # the validation period is then what is scored
            return True
        return key == "split" or under(key, *_APART)

    def _record(self, params: Params) -> Record:
        """The record of a combination. Each is read only once, and one that cannot be read raises every time."""
        own = {key: value for key, value in params.items() if under(key, "data")}
        values, _ = apply_overrides({"data": self.spec.plain()["data"]}, own)
        data = DataSpec.model_validate(values["data"])
        key = data.model_dump_json(exclude={"fill"})  # each trial fills the gaps for itself
        if key not in self.records:
            try:
                self.records[key] = load_record(data)
            except InputError as error:
                self.records[key] = error
        record = self.records[key]
        if isinstance(record, InputError):
            raise record
        return record

    def _with_archive(self, record: Record, spec: Spec) -> Record:
        """The record with the weather forecasts that the spec names, if it names any. Each archive is read once."""
        if not spec.future:
            return record
        key = spec.data.model_dump_json(exclude={"fill"}) + spec.future.model_dump_json()
        known = self.records.get(key)
        if not isinstance(known, Record):
            known = self.records[key] = with_archive(record, spec)
        return known

    def run(self, runner: TrialRunner) -> dict[str, Point]:
        """Run every trial, and rank them. Returns the best point of each group that has one, by its name."""
        runner.progress.count("Sweeping", len(self.points))
        trials = [point.trial or point.result or Result(OK) for point in self.points]  # each has one of the two
        for i, result in runner.results(trials):
            self.points[i].result = result
            runner.show(self.rows)
        self._rank()
        best = {point.group: point for point in self.points if point.rank == 1}
        ranked = [point for point in self.points if point.rank is not None]
        runner.progress.end(f"{len(ranked):,} of {len(self.points):,} trials succeeded")
        if not best:
            raise none_succeeded(point.result for point in self.points if point.result)
        return best

    def _rank(self) -> None:
        """Give each point that has a score its rank in its group. One with look-ahead never outranks an honest one."""
        for points in self.groups.values():
            standings = []
            for i, point in enumerate(points):
                if point.trial and point.result and point.result.score is not None:
                    spec = point.trial.spec
                    standings.append((spec.look_ahead, OBJECTIVES[spec.objective].loss(point.result.score), i))
            for rank, (_, _, i) in enumerate(sorted(standings), start=1):
                points[i].rank = rank

    def rows(self) -> list[dict[str, Any]]:
        """The row of trials.csv for each point that has a result, ranked among those so far."""
        self._rank()
        numbered = enumerate(self.points, start=1)
        return [self._row(number, point, point.result) for number, point in numbered if point.result]

    def _row(self, number: int, point: Point, result: Result) -> dict[str, Any]:
        """The row of trials.csv for the point with this `number` and `result`."""
        spec = point.trial.spec if point.trial else None
        return {
            "trial": number,
            "status": result.status,
            "group": point.group,
            **{key: cell(value) for key, value in point.params.items()},
            "score": result.score,
            "objective": (spec or self.spec).objective,
            "rank": point.rank,
            "seed": spec.seed if spec else None,
            "n": result.n,
            "look_ahead": spec.look_ahead if spec else False,
            **{key: value for key, value in result.extra.items() if key not in ("winner", "scores")},
            "seconds": result.seconds,
            "reason": result.reason,
        }

    def scores(self) -> pd.DataFrame:
        """Each trial's metrics in every phase and at every horizon."""
        rows = []
        for number, point in enumerate(self.points, start=1):
            if point.result:
                rows += [{"trial": number} | row for row in point.result.extra.get("scores", [])]
        return pd.DataFrame(rows, columns=["trial", *SCORE_COLUMNS])


def _put_on_common_samples(points: list[Point], demands: list[CommonSpec]) -> None:
    """Have one group's trials score only the samples that meet all the `demands`, unless they name their own."""
    common = None
    for point in points:
        trial = point.trial
        if trial and not trial.spec.metrics.common:
            common = common or _common_samples(demands, trial.spec, trial.record)
            point.trial = SweepTrial(with_common(trial.spec, common), trial.record)


def _common_samples(demands: list[CommonSpec], spec: Spec, record: Record) -> CommonSpec:
    """The samples that meet all the `demands` of a group, whose first trial has this spec and record.

    Test scores share their samples too, unless that would leave the best run fewer than half to be tested on.
    """
    common = joint_needs(demands, record, ranking_steps(spec, record))
    tested = split_record(spec.split, record).test & np.isfinite(record.observed[record.target])
    shared = common_issues(common, record) & tested
    return common.model_copy(update={"test": bool(shared.sum() >= tested.sum() / 2)})


def _station_names(files: list[str]) -> dict[str, str]:
    """A name for each file: its stem; or, where stems repeat, as much of its path as tells it apart."""
    if len({Path(file).stem for file in files}) == len(files):
        return {file: Path(file).stem for file in files}
    root = os.path.commonpath(files)
    return {file: Path(file).relative_to(root).as_posix() for file in files}

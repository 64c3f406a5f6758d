"""A grid of whole experiments."""

import itertools
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from hydrorun.core.errors import InputError, NoSuchFileError, SpecError
from hydrorun.core.progress import Progress
from hydrorun.evaluation.common_samples import common_issues, joint_needs
from hydrorun.evaluation.experiment import Experiment
from hydrorun.evaluation.folds import ranking_steps, without_test
from hydrorun.evaluation.running import prepare_experiments, run_experiments
from hydrorun.forecasting.splits import split_record
from hydrorun.forecasting.strategies import feeders
from hydrorun.scoring.metrics import METRICS, OBJECTIVES
from hydrorun.search.candidates import candidate
from hydrorun.search.runner import TrialRunner
from hydrorun.search.scorer import cell, none_succeeded
from hydrorun.search.trial import OK, Result, Trial, fingerprint, recorded
from hydrorun.search.tuning import Tuner, possible_needs, refuse_unknown_keys, with_common
from hydrorun.spec.data import DataSpec
from hydrorun.spec.experiment import CommonSpec, Spec
from hydrorun.spec.loading import matching_files, plain_values
from hydrorun.spec.overrides import apply_overrides
from hydrorun.spec.search import under
from hydrorun.stations.loading import load_record, with_fill
from hydrorun.stations.record import Record
from hydrorun.stations.weather.archive import with_archive

MAX_TRIALS = 20_000

_SCORE_COLUMNS = ["phase", "horizon", "n", *METRICS, "look_ahead", "wavelet_level"]
_APART = ("data", "horizons", "split.test", "cv", "metrics", "search.objective")
"""Keys that change what a score means. Trials that differ in one are ranked apart, like different stations."""


def grid_of(spec: Spec) -> dict[str, list[Any]]:
    """The sweep's values for each key, with file patterns spelt out."""
    grid = dict(spec.sweep)
    patterns = grid.get("data.path") or ([str(spec.data.path)] if spec.data.path else [])
    files = [file for pattern in patterns for file in matching_files(pattern) or [pattern]]
    if unmatched := [pattern for pattern in files if "*" in pattern and not matching_files(pattern)]:
        raise NoSuchFileError(
            "sweep.data.path" if "data.path" in grid else "data.path",
            f"no file matches {unmatched[0]}.",
        )
    if "data.path" in grid or files != patterns:
        grid = {"data.path": list(dict.fromkeys(files))} | {key: grid[key] for key in grid if key != "data.path"}
    if not grid:
        raise SpecError(
            "sweep", "there is nothing to sweep. Add --lags 2,4,8, say, or this key: {lags.flow: [2, 4, 8]}."
        )
    if (count := math.prod(map(len, grid.values()))) > MAX_TRIALS:
        sizes = " × ".join(str(len(values)) for values in grid.values())
        raise SpecError(
            "sweep", f"{sizes} makes {count:,} trials, and the limit is {MAX_TRIALS:,}. Use fewer values, or a search."
        )
    return grid


def with_axes(
    spec: Spec, wavelets: Sequence[str] | None, levels: Sequence[int] | None, lags: Sequence[int] | None
) -> Spec:
    """The spec with the command's shortcuts in its `sweep` section, in the place of the same keys there."""
    own = f"lags.{spec.data.target or 'flow'}"
    flags = {"wavelet.name": wavelets, "wavelet.level": levels, own: lags}
    axes = {key: plain_values(list(values)) for key, values in flags.items() if values is not None}
    kept = {key: values for key, values in spec.sweep.items() if key != "wavelet" or wavelets is None}
    return Spec.model_validate(spec.open_ended() | {"sweep": kept | axes})


@dataclass(frozen=True, eq=False)
class SweepTrial:
    """A whole experiment: scored without its test period, which is forecast only afterwards."""

    spec: Spec
    record: Record

    @property
    def key(self) -> str:
        return fingerprint(self.spec.plain())

    def __call__(self) -> Result:
        return recorded(self._run)

    def _run(self) -> Result:
        spec, record, forecaster = self.spec, with_fill(self.record, self.spec.data.fill), None
        objective = spec.objective
        if spec.search or spec.select:
            spec = Tuner(spec, record).run()
        parts, results = spec.parts(), []
        for i, part in enumerate(parts):
            earlier = feeders(spec, parts[:i])
            result, forecaster = Trial(part, without_test(spec, record), objective, earlier=earlier).evaluate()
            results.append(result)
        result = results[0]
        if spec.by_model:  # the mean over horizons
            shares = [(each.score or 0) * len(part.horizons) for each, part in zip(results, parts, strict=True)]
            result.score = sum(share / len(spec.horizons) for share in shares)
        result.extra = {"winner": spec.plain()} if spec is not self.spec else {}

        def test() -> Result:
            if spec.cv or spec.look_ahead or spec.by_model or spec.future:
                outcome = run_experiments(spec, prepare_experiments(spec, record, Progress()))
            else:  # the model that was ranked is the run's own
                outcome = Experiment(spec, record).run(forecaster)
            rows = outcome.tables["metrics"].query("forecaster == 'model'")
            for phase in ("test", "live") if spec.look_ahead else ("test",):
                means = rows.loc[rows["phase"] == phase, list(METRICS)].mean(skipna=False)
                result.extra |= {f"{phase}_{name}": value for name, value in means.dropna().items()}
            level = outcome.spec.wavelet.level if outcome.spec.wavelet and not spec.by_model else None
            result.extra["scores"] = rows.assign(wavelet_level=level)[_SCORE_COLUMNS].to_dict("records")
            return result

        # A fault of the test period must not change the trial's score or its rank.
        if (tested := recorded(test)).status != OK:
            result.reason = f"no test scores: {tested.reason}"
        return result


@dataclass
class Point:
    """One combination of the grid."""

    params: Mapping[str, Any]
    group: str
    trial: SweepTrial | None = None
    result: Result | None = None
    rank: int | None = None


@dataclass
class Grid:
    """Making one reads the records and checks every trial's spec; `run` runs them."""

    spec: Spec
    records: dict[str, Record | InputError] = field(default_factory=dict)
    points: list[Point] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.values = grid_of(self.spec)
        self.names = _station_names(self.values.get("data.path", []))
        if not any(under(key, "data", "split", "cv") for key in self.values):
            ranking_steps(self.spec, self._record({}))  # a fault that every trial shares is the spec's
        demands: dict[str, list[CommonSpec]] = {}
        errors: list[Exception] = []
        for values in itertools.product(*self.values.values()):
            params = dict(zip(self.values, values, strict=True))
            point = Point(params, self._group(params))
            self.points.append(point)
            try:
                record = self._record(params)
                spec = candidate(self.spec, params, record)
                record = self._with_archive(record, spec)
                ranking_steps(spec, record)
                demands.setdefault(point.group, []).extend(possible_needs(spec, without_test(spec, record)))
                point.trial = SweepTrial(spec, record)
            except (InputError, ValidationError) as error:
                errors.append(error)
                point.result = Result.of_error(error)
        if not any(point.trial for point in self.points):
            refuse_unknown_keys(errors, "sweep")
        for group, points in self.groups.items():
            trials = [(point, point.trial) for point in points if point.trial and not point.trial.spec.metrics.common]
            if trials and demands[group]:
                first = trials[0][1]
                common = joint_needs(demands[group], first.record, ranking_steps(first.spec, first.record))
                # Test scores share their samples too, unless that would leave the best run few to be tested on.
                record = first.record
                tested = split_record(first.spec.split, record).test & np.isfinite(record.observed[record.target])
                shared = (common_issues(common, record) & tested).sum() >= tested.sum() / 2
                common = common.model_copy(update={"test": bool(shared)})
                for point, trial in trials:
                    point.trial = SweepTrial(with_common(trial.spec, common), trial.record)

    @property
    def notes(self) -> list[str]:
        """What the readers assumed."""
        return list(
            dict.fromkeys(note for each in self.records.values() if isinstance(each, Record) for note in each.notes)
        )

    @property
    def groups(self) -> dict[str, list[Point]]:
        groups: dict[str, list[Point]] = {}
        for point in self.points:
            groups.setdefault(point.group, []).append(point)
        return groups

    def _group(self, params: Mapping[str, Any]) -> str:
        apart = (*_APART, *(() if self.spec.cv else ("split",)))
        keys = [
            key
            for key in params
            if (under(key, *apart) or key == "split") and not under(key, "data.fill", "data.units")
        ]
        words = [
            self.names[params[key]]
            if key == "data.path"
            else f"{key}={Path(params[key]).stem if key.endswith('.path') else cell(params[key])}"
            for key in keys
        ]
        return " ".join(words)

    def _record(self, params: Mapping[str, Any]) -> Record:
        own = {key: value for key, value in params.items() if under(key, "data")}
        data = DataSpec.model_validate(apply_overrides({"data": self.spec.plain()["data"]}, own)[0]["data"])
        key = data.model_dump_json(exclude={"fill"})
        if key not in self.records:
            try:
                self.records[key] = load_record(data)
            except InputError as error:
                self.records[key] = error
        if isinstance(record := self.records[key], InputError):
            raise record
        return record

    def _with_archive(self, record: Record, spec: Spec) -> Record:
        if not spec.future:
            return record
        key = spec.data.model_dump_json(exclude={"fill"}) + spec.future.model_dump_json()
        if not isinstance(known := self.records.get(key), Record):
            known = self.records[key] = with_archive(record, spec)
        return known

    def run(self, runner: TrialRunner) -> dict[str, Point]:
        """The best trial of each group that has one."""
        runner.progress.count("Sweeping", len(self.points))
        for i, result in runner.results([point.trial or point.result or Result(OK) for point in self.points]):
            self.points[i].result = result
            runner.show(self.rows)
        self._rank()
        best = {point.group: point for point in self.points if point.rank == 1}
        runner.progress.end(
            f"{sum(point.rank is not None for point in self.points):,} of {len(self.points):,} trials succeeded"
        )
        if not best:
            raise none_succeeded(point.result for point in self.points if point.result)
        return best

    def _rank(self) -> None:
        """Within each group. A score with look-ahead never outranks an honest one."""
        for points in self.groups.values():
            scored = [
                (trial.spec.look_ahead, OBJECTIVES[trial.spec.objective].loss(result.score), i)
                for i, point in enumerate(points)
                if (trial := point.trial) and (result := point.result) and result.score is not None
            ]
            for rank, (_, _, i) in enumerate(sorted(scored), start=1):
                points[i].rank = rank

    def rows(self) -> list[dict[str, Any]]:
        self._rank()
        rows = []
        for number, point in enumerate(self.points, start=1):
            if result := point.result:
                spec = point.trial.spec if point.trial else None
                rows.append(
                    {"trial": number, "status": result.status, "group": point.group}
                    | {key: cell(value) for key, value in point.params.items()}
                    | {"score": result.score, "objective": (spec or self.spec).objective, "rank": point.rank}
                    | {"seed": spec and spec.seed, "n": result.n, "look_ahead": bool(spec and spec.look_ahead)}
                    | {key: value for key, value in result.extra.items() if key not in ("winner", "scores")}
                    | {"seconds": result.seconds, "reason": result.reason}
                )
        return rows

    def scores(self) -> pd.DataFrame:
        """Each trial's metrics in every phase and at every horizon."""
        rows = [
            {"trial": number} | row
            for number, point in enumerate(self.points, start=1)
            if point.result
            for row in point.result.extra.get("scores", [])
        ]
        return pd.DataFrame(rows, columns=["trial", *_SCORE_COLUMNS])


def _station_names(files: list[str]) -> dict[str, str]:
    """Each file's stem; where stems repeat, as much of its path as tells it apart."""
    if len({Path(file).stem for file in files}) == len(files):
        return {file: Path(file).stem for file in files}
    root = os.path.commonpath(files)
    return {file: Path(file).relative_to(root).as_posix() for file in files}

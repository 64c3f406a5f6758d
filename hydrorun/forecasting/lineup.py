"""A whole run: one experiment, or one for each of a strategy's models when `by_model` sets them apart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import torch

from hydrorun.features.arrays import Array, Index, State, below, nested
from hydrorun.forecasting.experiment import Experiment, train_together
from hydrorun.forecasting.folds import folds, without_test
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.forecasting.intervals import Intervals
from hydrorun.forecasting.lessons import in_stacks, stack_size
from hydrorun.forecasting.outcome import Outcome
from hydrorun.forecasting.progress import Progress
from hydrorun.forecasting.settle import settle_but_auto, settle_widest
from hydrorun.models.device import computing
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record


def fit_in_turn(experiments: Sequence[Experiment]) -> list[Forecaster]:
    """With `recurrent`, each is fed the forecasts of those before it."""
    return _fit_folds([experiments])[0]


def _fit_folds(lineups: Sequence[Sequence[Experiment]]) -> list[list[Forecaster]]:
    """`fit_in_turn` for each of several folds."""
    parts: list[list[Forecaster]] = []
    for alike in zip(*lineups, strict=True):
        fed = parts and alike[0].spec.strategy == "recurrent"
        parts.append(train_together(alike, parts[-1] if fed else [None] * len(alike)))
    return [list(each) for each in zip(*parts, strict=True)]


def fold_experiments(specs: Sequence[Spec], record: Record, number: int) -> list[Experiment]:
    """Each spec set up on one of its folds, of a record whose test period is blank."""
    return [Experiment(settle_but_auto(spec, record), record, split=folds(spec, record)[number]) for spec in specs]


def fold_stacks(spec: Spec, record: Record, numbers: Sequence[int]) -> list[list[int]]:
    """Which of these folds to train together. Rounding depends on it, so it never depends on the processes at hand."""
    size = min(stack_size(settle_widest(part, record), len(record)) for part in spec.parts())
    return in_stacks(numbers, max(1, size // spec.ensemble))


def score_folds(spec: Spec, record: Record, numbers: Sequence[int]) -> pd.DataFrame:
    """The metrics of every forecaster on each of these folds, with everything fitted again without it."""
    record, tables = without_test(spec, record), []
    with computing():
        lineups = [fold_experiments(spec.parts(), record, number) for number in numbers]
        for number, experiments, forecasters in zip(numbers, lineups, _fit_folds(lineups), strict=True):
            for experiment, forecaster in zip(experiments, forecasters, strict=True):
                start, end = record.times[experiment.split.test][[0, -1]]
                metrics = experiment.metrics(forecaster, ["test", "live"])
                tables.append(metrics.assign(fold=number + 1, start=start, end=end))
    table = pd.concat(tables, ignore_index=True).replace({"phase": {"test": "cv"}})
    return table[["fold", "start", "end", *table.columns[:-3]]]


def prepare(spec: Spec, record: Record, progress: Progress) -> list[Experiment]:
    """Check that the spec suits the record."""
    experiments = [Experiment(part, record, progress) for part in spec.parts()]
    if spec.cv:
        for part in spec.parts():
            folds(part, record)
    return experiments


def run_all(spec: Spec, experiments: Sequence[Experiment]) -> Outcome:
    forecasters = fit_in_turn(experiments)
    outcomes = [experiment.run(forecaster) for experiment, forecaster in zip(experiments, forecasters, strict=True)]
    if not spec.by_model:
        # Folds choose their own automatic lags, so the spec that gives the same run must still say auto.
        return replace(outcomes[0], spec=settle_but_auto(spec, experiments[0].record)) if spec.cv else outcomes[0]
    first = outcomes[0]
    tables = {
        name: next(each.tables[name] for each in outcomes if name in each.tables)
        for each in outcomes
        for name in each.tables
    }
    for name in tables.keys() - {"series", "components"}:
        tables[name] = pd.concat([each.tables[name] for each in outcomes], ignore_index=True)
    for name, keys in (("metrics", ["forecaster", "phase"]), ("forecasts", ["phase"])):
        tables[name] = pd.concat([rows for _, rows in tables[name].groupby(keys, sort=False)], ignore_index=True)
    arrays = {name: array for i, each in enumerate(outcomes) for name, array in nested(f"part{i}", each.arrays).items()}
    rules = [base for each in outcomes for base in each.rules]
    facts = _merged([each.facts for each in outcomes])
    return Outcome(spec, first.sources, facts, tables, {"parts": [each.model for each in outcomes]}, arrays, rules)


def _merged(each: list[dict[str, Any]]) -> dict[str, Any]:
    facts = {key: value for part in reversed(each) for key, value in part.items()}
    return facts | {
        "look_ahead": any(part["look_ahead"] for part in each),
        "samples_dropped": {horizon: counts for part in each for horizon, counts in part["samples_dropped"].items()},
        "training": [entry for part in each for entry in part["training"]],
        "notes": list(dict.fromkeys(note for part in each for note in part["notes"])),
        "timings": {task: sum(part["timings"][task] for part in each) for task in facts["timings"]},
        **{key: sum(part[key] for part in each) for key in ("weights", "rule_bases")},
    }


@dataclass(frozen=True, eq=False)
class Lineup:
    """The forecasters of a stored run, in the order of their horizons."""

    forecasters: list[Forecaster]
    intervals: dict[int, Intervals] = field(default_factory=dict)

    @classmethod
    def restore(cls, description: Mapping[str, Any], arrays: State, device: torch.device) -> "Lineup":
        forecasters: list[Forecaster] = []
        intervals: dict[int, Intervals] = {}
        for i, part in enumerate(description.get("parts") or [description]):
            spec, own = (
                Spec.model_validate(part["spec"]),
                below(f"part{i}", arrays) if "parts" in description else arrays,
            )
            earlier = forecasters[-1] if forecasters and spec.strategy == "recurrent" else None
            forecasters.append(replace(Forecaster.restore(spec, part, own, device), earlier=earlier))
            intervals |= {int(horizon): Intervals(**each) for horizon, each in part.get("intervals", {}).items()}
        return cls(forecasters, intervals)

    @property
    def horizons(self) -> list[int]:
        return [horizon for forecaster in self.forecasters for horizon in forecaster.encoding.spec.horizons]

    def issue(self, record: Record, issues: Index) -> Array:
        return np.hstack([forecaster.issue(record, issues) for forecaster in self.forecasters])

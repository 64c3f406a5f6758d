"""Running a spec: one experiment, or one for each of a strategy's models when `by_model` sets them apart."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from hydrorun.evaluation.experiment import Experiment, train_together
from hydrorun.evaluation.folds import folds
from hydrorun.evaluation.outcome import Outcome
from hydrorun.features.arrays import State, nested
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.forecasting.progress import Progress
from hydrorun.forecasting.resolving.resolve import resolve_except_auto_lags
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record

_SHARED_TABLES = ("series", "components")
"""These describe the record, so one experiment's serves for all."""
_GROUPED_BY = {"metrics": ["forecaster", "phase"], "forecasts": ["phase"]}


def prepare_experiments(spec: Spec, record: Record, progress: Progress) -> list[Experiment]:
    """The run's experiments, untrained. Raises `InputError` if the spec does not suit the record."""
    experiments = [Experiment(part, record, progress) for part in spec.parts()]
    if spec.cv:
        for part in spec.parts():
            folds(part, record)  # raises now, before any training, if they would be too short
    return experiments


def train_in_order(experiments: Sequence[Experiment]) -> list[Forecaster]:
    """A forecaster for each experiment. With `recurrent`, each is fed the forecasts of those before it."""
    return train_folds_in_order([experiments])[0]


def train_folds_in_order(by_fold: Sequence[Sequence[Experiment]]) -> list[list[Forecaster]]:
    """`train_in_order` for several folds at once. Both lists are by fold, then by experiment."""
    trained: list[list[Forecaster]] = [[] for _ in by_fold]
    for alike in zip(*by_fold, strict=True):
        is_fed = alike[0].spec.strategy == "recurrent"
        earlier = [fold[-1] if fold and is_fed else None for fold in trained]
        for fold, forecaster in zip(trained, train_together(alike, earlier), strict=True):
            fold.append(forecaster)
    return trained


def run_experiments(spec: Spec, experiments: Sequence[Experiment]) -> Outcome:
    """Train and score the experiments that were prepared from `spec`, and join their results."""
    forecasters = train_in_order(experiments)
    outcomes = [experiment.run(forecaster) for experiment, forecaster in zip(experiments, forecasters, strict=True)]
    if spec.by_model:
        return _joined(spec, outcomes)
    if spec.cv:  # folds choose their own automatic lags, so the spec that gives the same run must still say auto
        return replace(outcomes[0], spec=resolve_except_auto_lags(spec, experiments[0].record))
    return outcomes[0]


def _joined(spec: Spec, outcomes: list[Outcome]) -> Outcome:
    arrays: State = {}
    for i, outcome in enumerate(outcomes):
        arrays |= nested(f"part{i}", outcome.arrays)
    return Outcome(
        spec=spec,
        sources=outcomes[0].sources,
        facts=_joined_facts([outcome.facts for outcome in outcomes]),
        tables=_joined_tables(outcomes),
        model={"parts": [outcome.model for outcome in outcomes]},
        arrays=arrays,
        archive=outcomes[0].archive,
        rules=[base for outcome in outcomes for base in outcome.rules],
    )


def _joined_tables(outcomes: list[Outcome]) -> dict[str, pd.DataFrame]:
    pieces: dict[str, list[pd.DataFrame]] = {}
    for outcome in outcomes:
        for name, table in outcome.tables.items():
            pieces.setdefault(name, []).append(table)
    tables = {}
    for name, own in pieces.items():
        table = own[0] if name in _SHARED_TABLES else pd.concat(own, ignore_index=True)
        if name in _GROUPED_BY:
            table = pd.concat([rows for _, rows in table.groupby(_GROUPED_BY[name], sort=False)], ignore_index=True)
        tables[name] = table
    return tables


def _joined_facts(each: list[dict[str, Any]]) -> dict[str, Any]:
    """Where they cannot be added up, the first experiment's."""
    facts = {key: value for part in reversed(each) for key, value in part.items()}
    return facts | {
        "look_ahead": any(part["look_ahead"] for part in each),
        "samples_dropped": {horizon: counts for part in each for horizon, counts in part["samples_dropped"].items()},
        "training": [entry for part in each for entry in part["training"]],
        "notes": list(dict.fromkeys(note for part in each for note in part["notes"])),
        "timings": {task: sum(part["timings"][task] for part in each) for task in facts["timings"]},
        **{key: sum(part[key] for part in each) for key in ("weights", "rule_bases")},
    }

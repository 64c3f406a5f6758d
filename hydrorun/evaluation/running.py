"""Running a spec: one experiment, or one for each of a strategy's models when `by_model` sets them apart."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from hydrorun.core.progress import Progress
from hydrorun.evaluation.experiment import Experiment, train_together
from hydrorun.evaluation.facts import ExperimentFacts
from hydrorun.evaluation.folds import folds
from hydrorun.evaluation.outcome import Outcome
from hydrorun.forecasting.part import Part
from hydrorun.forecasting.resolving.resolve import resolve_except_auto_lags
from hydrorun.forecasting.storing import Exported, join_parts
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


def train_in_order(experiments: Sequence[Experiment]) -> list[Part]:
    """A trained part for each of a run's experiments. Each knows those before it, which a strategy may feed it."""
    return train_folds_in_order([experiments])[0]


def train_folds_in_order(by_fold: Sequence[Sequence[Experiment]]) -> list[list[Part]]:
    """Train a run's experiments in order, on several folds at once. Both lists are by fold, then by experiment."""
    trained: list[list[Part]] = [[] for _ in by_fold]
    for alike in zip(*by_fold, strict=True):
        for fold, part in zip(trained, train_together(alike, before=trained), strict=True):
            fold.append(part)
    return trained


def run_experiments(spec: Spec, experiments: Sequence[Experiment]) -> Outcome:
    """Train and score the experiments that were prepared from `spec`, and join their results."""
    parts = train_in_order(experiments)
    outcomes = [experiment.run(part) for experiment, part in zip(experiments, parts, strict=True)]
    if spec.by_model:
        return _joined(spec, outcomes)
    if spec.cv:  # folds choose their own automatic lags, so the spec that gives the same run must still say auto
        return replace(outcomes[0], spec=resolve_except_auto_lags(spec, experiments[0].record))
    return outcomes[0]


def _joined(spec: Spec, outcomes: list[Outcome]) -> Outcome:
    """The outcomes of the entries of a spec's `by_model`, as one run's."""
    model, arrays = join_parts([Exported(outcome.model, outcome.arrays) for outcome in outcomes])
    return Outcome(
        spec=spec,
        sources=outcomes[0].sources,
        facts=ExperimentFacts.joined([outcome.facts for outcome in outcomes]),
        tables=_joined_tables(outcomes),
        model=model,
        arrays=arrays,
        archive=outcomes[0].archive,
        rules=[base for outcome in outcomes for base in outcome.rules],
    )


def _joined_tables(outcomes: list[Outcome]) -> dict[str, pd.DataFrame]:
    """Each table with the rows of every outcome, in the order that a single experiment would give them."""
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

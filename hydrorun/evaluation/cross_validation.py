"""Training and scoring a spec again on each of its folds."""

from collections.abc import Sequence

import pandas as pd

from hydrorun.core.device import computing
from hydrorun.evaluation.experiment import Experiment
from hydrorun.evaluation.folds import folds, without_test
from hydrorun.evaluation.running import train_folds_in_order
from hydrorun.forecasting.resolving.resolve import resolve_except_auto_lags, resolve_widest
from hydrorun.forecasting.training import in_stacks, stack_size
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record


def fold_experiments(specs: Sequence[Spec], record: Record, number: int) -> list[Experiment]:
    """Each spec set up on one of its folds, of a record whose test period is blank."""
    return [
        Experiment(resolve_except_auto_lags(spec, record), record, split=folds(spec, record)[number]) for spec in specs
    ]


def fold_stacks(spec: Spec, record: Record, numbers: Sequence[int]) -> list[list[int]]:
    """Which of these folds to train together. Rounding depends on it, so it never depends on the processes at hand."""
    size = min(stack_size(resolve_widest(part, record), len(record)) for part in spec.parts())
    return in_stacks(numbers, max(1, size // spec.ensemble))


def score_folds(spec: Spec, record: Record, numbers: Sequence[int]) -> pd.DataFrame:
    """The rows of folds.csv for these folds, each with everything fitted again without it."""
    record, tables = without_test(spec, record), []
    with computing():
        by_fold = [fold_experiments(spec.parts(), record, number) for number in numbers]
        for number, experiments, parts in zip(numbers, by_fold, train_folds_in_order(by_fold), strict=True):
            for experiment, part in zip(experiments, parts, strict=True):
                start, end = record.times[experiment.split.test][[0, -1]]
                tables.append(experiment.test_metrics(part).assign(fold=number + 1, start=start, end=end))
    table = pd.concat(tables, ignore_index=True).replace({"phase": {"test": "cv"}})
    return table[["fold", "start", "end", *table.columns[:-3]]]

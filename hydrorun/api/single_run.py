"""One spec to one run folder: train, score, cross-validate, write, and draw."""

import shutil
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from hydrorun.core.errors import RunError
from hydrorun.core.progress import Progress
from hydrorun.core.workers.base import LOST, Workers
from hydrorun.evaluation.cross_validation import fold_stacks, score_folds
from hydrorun.evaluation.experiment import Experiment
from hydrorun.evaluation.outcome import Outcome
from hydrorun.evaluation.refitting import Refit
from hydrorun.evaluation.running import prepare_experiments, run_experiments
from hydrorun.reporting.run.publish import publish
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record
from hydrorun.store.folder import Draft, finishing
from hydrorun.store.write import write_outcome

_HERE = Workers()


def train_and_score(
    spec: Spec, experiments: list[Experiment], workers: Workers, progress: Progress, aside: Workers = _HERE
) -> Outcome:
    """The outcome of the experiments that were prepared from `spec`, with its folds and its refit if it asks.

    The refit is begun `aside`.
    """
    refit = Refit.of(experiments) if spec.refit else None
    refitted = aside.begin(refit) if refit else None
    outcome = run_experiments(spec, experiments)
    if spec.cv:
        outcome.tables["folds"] = _cross_validate(spec, spec.cv.folds, experiments[0], workers, progress)
    if refitted:
        progress.begin("Training again on the whole record")
        refitted().add_to(outcome)
        progress.end("done")
    return outcome


def store_run(
    draft: Draft, outcome: Outcome, notes: Sequence[str], started: float, progress: Progress, aside: Workers = _HERE
) -> None:
    """Write the outcome and its report. `notes` are those from reading; `started` is by `time.perf_counter`."""
    outcome.facts.notes = [*notes, *outcome.facts.notes]
    progress.begin("Writing the tables, plots and report")
    publish(write_outcome(draft, outcome), aside.begin)
    progress.end()
    timings = outcome.facts.timings | {"total": time.perf_counter() - started}
    draft.info["timings"] = {task: round(seconds, 3) for task, seconds in timings.items()}


def fit_into(folder: Path, spec: Spec, record: Record) -> None:
    """An ordinary run at a place inside another folder, made quietly and in this process."""
    draft = Draft.beside(folder, str(spec.name))
    shutil.rmtree(draft.path, ignore_errors=True)
    draft.path.mkdir(parents=True)
    started, quiet = time.perf_counter(), Progress()
    with finishing(draft):
        outcome = train_and_score(spec, prepare_experiments(spec, record, quiet), Workers(), quiet)
        store_run(draft, outcome, record.notes, started, quiet)


def _cross_validate(
    spec: Spec, folds: int, experiment: Experiment, workers: Workers, progress: Progress
) -> pd.DataFrame:
    progress.count("Cross-validating", folds)
    tables, stacks = {}, fold_stacks(spec, experiment.record, range(folds))
    for i, table in workers.run([partial(score_folds, spec, experiment.record, numbers) for numbers in stacks]):
        if table is None:
            raise RunError(f"Fold {stacks[i][0] + 1} failed: {LOST}. Try --jobs 1.")
        tables[i] = table
        for _ in stacks[i]:
            progress.advance()
    progress.end(f"{folds} folds")
    return pd.concat([tables[i] for i in range(len(stacks))], ignore_index=True)

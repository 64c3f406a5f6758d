"""The work of `fit`, from one spec to one run folder: train, score, cross-validate, write, and draw."""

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
from hydrorun.store.folder import Draft, finishing, new_run_folder
from hydrorun.store.write import write_outcome

_HERE = Workers()
"""Runs every task in this process."""


def fit_new_run(
    out: Path,
    spec: Spec,
    record: Record,
    workers: Workers,
    progress: Progress,
    notes: Sequence[str],
    started: float,
    aside: Workers,
) -> Path:
    """Fit a spec that has no search, store it in a new folder under `out`, and return that folder.

    `notes` are those from reading the spec and the record, and `started` is by `time.perf_counter`. The `workers`
    score any folds, and `aside` takes the refit and some of the figures.
    """
    experiments = prepare_experiments(spec, record, progress)
    with new_run_folder(out, str(spec.name)) as draft:
        outcome = train_and_score(spec, experiments, workers, progress, aside)
        store_run(draft, outcome, notes, started, progress, aside)
    return draft.final


def train_and_score(
    spec: Spec, experiments: list[Experiment], workers: Workers, progress: Progress, aside: Workers = _HERE
) -> Outcome:
    """Train and score the experiments that were prepared from `spec`, with its folds and its refit if it has any.

    The `workers` score the folds. The refit is begun `aside`, so that it may go on during the training.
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
    """Write an outcome's tables, model, figures and report into the `draft` of a run.

    `notes` are those from reading the spec and the record, and `started` is by `time.perf_counter`. Some of the figures
    are drawn `aside`.
    """
    outcome.facts.notes = [*notes, *outcome.facts.notes]
    progress.begin("Writing the tables, plots and report")
    publish(write_outcome(draft, outcome), aside.begin)
    progress.end()
    timings = outcome.facts.timings | {"total": time.perf_counter() - started}
    draft.info["timings"] = {task: round(seconds, 3) for task, seconds in timings.items()}


def fit_into(folder: Path, spec: Spec, record: Record) -> None:
    """Fit a spec and store it as an ordinary run at `folder`, quietly and in this process."""
    draft = Draft.beside(folder, str(spec.name))
    shutil.rmtree(draft.path, ignore_errors=True)
    draft.path.mkdir(parents=True)
    started = time.perf_counter()
    quiet = Progress()
    with finishing(draft):
        outcome = train_and_score(spec, prepare_experiments(spec, record, quiet), Workers(), quiet)
        store_run(draft, outcome, record.notes, started, quiet)


def _cross_validate(
    spec: Spec, folds: int, experiment: Experiment, workers: Workers, progress: Progress
) -> pd.DataFrame:
    """The scores of each of so many `folds` of the experiment's record, in one table and in the folds' order."""
    progress.count("Cross-validating", folds)
    stacks = fold_stacks(spec, experiment.record, range(folds))
    tables = {}
    for i, table in workers.run([partial(score_folds, spec, experiment.record, numbers) for numbers in stacks]):
        if table is None:
            raise RunError(f"Fold {stacks[i][0] + 1} failed: {LOST}. Try --jobs 1.")
        tables[i] = table
        for _ in stacks[i]:
            progress.advance()
    progress.end(f"{folds} folds")
    return pd.concat([tables[i] for i in range(len(stacks))], ignore_index=True)

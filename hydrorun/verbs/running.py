"""The steps that `fit`, `sweep` and `resume` share."""

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from hydrorun.forecasting.experiment import Experiment
from hydrorun.forecasting.lineup import fold_stacks, prepare, run_all, score_folds
from hydrorun.forecasting.progress import Progress
from hydrorun.reporting.publish import publish
from hydrorun.search.judge import Judge
from hydrorun.search.workers import LOST, Workers
from hydrorun.spec.errors import RunError
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record
from hydrorun.store.folder import Draft, finishing
from hydrorun.store.journal import Journal, TrialsFile, locked
from hydrorun.store.write import write_outcome


@dataclass(frozen=True)
class Extras:
    """What a run stores beside its own outcome."""

    notes: list[str] = field(default_factory=list)
    config: dict[str, Any] | None = None
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)
    started: float = field(default_factory=time.perf_counter)


def run_and_store(
    draft: Draft, spec: Spec, experiments: list[Experiment], workers: Workers, progress: Progress, extras: Extras
) -> None:
    outcome = run_all(spec, experiments)
    tables = outcome.tables | extras.tables
    if spec.cv:
        tables["folds"] = _cross_validate(spec, spec.cv.folds, experiments[0], workers, progress)
    facts = outcome.facts | extras.facts | {"notes": extras.notes + outcome.facts["notes"]}
    progress.begin("Writing the tables, plots and report")
    publish(write_outcome(draft, replace(outcome, tables=tables, facts=facts, config=extras.config)))
    progress.end()
    timings = draft.info["timings"] | {"total": time.perf_counter() - extras.started}
    draft.info["timings"] = {task: round(seconds, 3) for task, seconds in timings.items()}


def fit_into(folder: Path, spec: Spec, record: Record) -> None:
    """An ordinary run at a place inside another folder, made quietly and in this process."""
    draft = Draft.beside(folder, str(spec.name))
    shutil.rmtree(draft.path, ignore_errors=True)
    draft.path.mkdir(parents=True)
    with finishing(draft):
        run_and_store(draft, spec, prepare(spec, record, Progress()), Workers(), Progress(), Extras(list(record.notes)))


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


@contextmanager
def resumable(draft: Draft, command: str, workers: Workers, progress: Progress) -> Iterator[Judge]:
    """A judge that keeps its results in the folder, which is finished when the block ends well."""
    how = f"hydrorun {command} --resume {draft.path}"
    with locked(draft.path):
        journal, trials = Journal(draft.path), TrialsFile(draft.path)
        progress.note(
            f"Trials done already: {len(journal):,}." if journal else f"If this is cut short, go on with: {how}"
        )
        try:
            with finishing(draft, then=f"Free some space, then go on with: {how}"):
                try:
                    yield Judge(workers, journal, progress, trials.show)
                finally:
                    with suppress(OSError):
                        trials.flush()
        except KeyboardInterrupt:
            progress.note(f"Finished trials kept: {len(Journal(draft.path)):,}. Go on with: {how}")
            raise

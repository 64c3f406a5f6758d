"""The work of a sweep, whether new or resumed."""

import shutil
from pathlib import Path

from hydrorun.api.fitting import fit_into
from hydrorun.api.resumable import files_of, resumable
from hydrorun.core.errors import HydrorunError, RunError
from hydrorun.core.progress import Progress
from hydrorun.core.workers.base import Workers
from hydrorun.reporting.sweep.page import publish_sweep
from hydrorun.search.grid import Grid, Point, grid_of
from hydrorun.search.subject import notes_on_sweep, subject_of_sweep
from hydrorun.spec.experiment import Spec
from hydrorun.spec.loading import names_a_file
from hydrorun.spec.origin import Origin
from hydrorun.spec.overrides import notes_on_by_model
from hydrorun.stations.loading import with_fill
from hydrorun.store import layout
from hydrorun.store.folder import Draft, new_resumable_folder, slug
from hydrorun.store.journal import trial_table
from hydrorun.store.start import Start, write_start
from hydrorun.store.sweep import StoredSweep
from hydrorun.store.tables import write_table


def swept_files(spec: Spec) -> list[str]:
    """The paths of the files that a sweep reads: the spec's own, then those that its grid names."""
    paths = files_of(spec)
    for key, values in grid_of(spec).items():
        if names_a_file(key):
            paths += filter(None, values)
    return paths


def start_sweep(out: Path, spec: Spec, origin: Origin, workers: Workers, progress: Progress) -> Path:
    """Run a spec's grid in a new folder under `out`, which can be resumed, and return that folder."""
    subject = subject_of_sweep(spec)
    spec = subject.spec
    grid = Grid(spec)
    notes = [*origin.notes, *subject.notes, *notes_on_by_model(spec.by_model, spec.sweep)]
    for note in (*notes, *grid.notes, *notes_on_sweep(spec)):
        progress.note(note)
    draft = new_resumable_folder(out, f"{spec.name}-sweep", layout.SWEEP_INFO)
    start = write_start(draft.path, "sweep", spec.open_ended(), origin.file, swept_files(spec), notes, subject.summary)
    sweep_into(draft, start, grid, workers, progress)
    return draft.final


def sweep_into(draft: Draft, start: Start, grid: Grid, workers: Workers, progress: Progress) -> None:
    """Run the trials that the `draft` lacks, write its tables, best runs and report, and finish it."""
    with resumable(draft, start, workers, progress) as runner:
        best = grid.run(runner)
        notes = [*start.notes, *grid.notes, *notes_on_sweep(grid.spec), *runner.closing_notes()]
        write_table(trial_table(grid.rows()), draft.path / layout.TRIALS)
        scores = grid.scores()
        write_table(scores, draft.path / layout.SCORES)
        if start.other_version:  # it may have begun the best runs, and with other winners
            shutil.rmtree(draft.path / layout.BEST, ignore_errors=True)
        places = _best_folders(list(grid.groups))
        tasks = [_BestRun(draft.path / places[group], point) for group, point in best.items()]
        faults = _write_best_runs(tasks, workers, progress)
        stored = {group: places[group] for group in best if (draft.path / places[group]).exists()}
        if not stored:
            raise RunError(faults[0])
        draft.info |= {
            "keys": list(grid.values),
            "best": stored,
            "rows": {"trials": len(grid.points), "scores": len(scores)},
            "plots": grid.spec.plots.model_dump(),
            "notes": notes + faults,
            "tested": start.tested,
            "judged": "cross-validated" if grid.spec.cv else "validation",
        }
        publish_sweep(StoredSweep(draft.path, draft.info))


def _write_best_runs(tasks: list["_BestRun"], workers: Workers, progress: Progress) -> list[str]:
    """Run the tasks that store each group's best run, and return a sentence for each that failed."""
    progress.count("Writing the best runs" if len(tasks) > 1 else "Writing the best run", len(tasks))
    if not workers.share_the_disk:  # a cluster's workers cannot reach the folder
        workers = Workers()
    faults = []
    for i, fault in workers.run(tasks):
        progress.advance()
        if fault != "":  # None, if its process died
            faults.append(f"{tasks[i].folder} could not be made: {fault or 'its process died'}")
    progress.end()
    for fault in faults:
        progress.note(fault)
    return faults


def _best_folders(groups: list[str]) -> dict[str, str]:
    """Where each group's best run goes, from the sweep's folder: `best` for a single group, else a folder in it.

    Groups whose folders would differ only in letter case, or not at all, are numbered.
    """
    if len(groups) == 1:
        return {groups[0]: layout.BEST}
    names = [slug(group).casefold() for group in groups]
    folders = {}
    for i, group in enumerate(groups):
        suffix = f"-{i + 1}" if names.count(names[i]) > 1 else ""
        folders[group] = f"{layout.BEST}/{slug(group)}{suffix}"
    return folders


class _BestRun:
    """A task that fits a group's best trial, at this `point` of the grid, as an ordinary run at `folder`."""

    def __init__(self, folder: Path, point: Point) -> None:
        assert point.trial
        assert point.result
        winner = point.result.extra.get("winner")
        spec = Spec.model_validate(winner) if winner else point.trial.spec
        self.spec = spec.model_copy(update={"name": f"{spec.name} {point.group}".strip()})
        self.folder = folder.absolute()
        self.record = point.trial.record

    def __call__(self) -> str:
        """Store the run, unless it is there already. Returns why that failed, or "" if it did not."""
        if self.folder.exists():
            return ""
        try:
            fit_into(self.folder, self.spec, with_fill(self.record, self.spec.data.fill))
        except HydrorunError as error:
            if isinstance(error.__cause__, OSError):
                raise error.__cause__ from None
            return str(error)
        return ""

"""The work of a sweep, whether new or resumed."""

from pathlib import Path

from hydrorun.api.resumable import files_of, resumable
from hydrorun.api.single_run import fit_into
from hydrorun.core.errors import HydrorunError, RunError
from hydrorun.core.progress import Progress
from hydrorun.core.workers.base import Workers
from hydrorun.reporting.sweep.page import publish_sweep
from hydrorun.search.grid import Grid, Point, grid_of
from hydrorun.spec.experiment import Spec
from hydrorun.spec.loading import names_a_file
from hydrorun.stations.loading import with_fill
from hydrorun.store import layout
from hydrorun.store.folder import Draft, slug
from hydrorun.store.journal import trial_table
from hydrorun.store.sweep import StoredSweep
from hydrorun.store.tables import write_table


def swept_files(spec: Spec) -> list[str]:
    swept = [file for key, files in grid_of(spec).items() if names_a_file(key) for file in files if file]
    return [*files_of(spec), *swept]


def sweep_into(draft: Draft, grid: Grid, workers: Workers, progress: Progress) -> None:
    with resumable(draft, "sweep", workers, progress) as runner:
        best = grid.run(runner)
        write_table(trial_table(grid.rows()), draft.path / layout.TRIALS)
        scores = grid.scores()
        write_table(scores, draft.path / layout.SCORES)
        places = _places(list(grid.groups))
        tasks = [_Best(draft.path / places[group], point) for group, point in best.items()]
        progress.count("Writing the best runs" if len(best) > 1 else "Writing the best run", len(best))
        # A cluster's workers cannot reach this folder.
        faults = []
        for i, fault in (workers if workers.share_the_disk else Workers()).run(tasks):
            progress.advance()
            if fault != "":
                faults.append(f"{tasks[i].folder} could not be made: {fault or 'its process died'}")
        progress.end()
        for fault in faults:
            progress.note(fault)
        stored = {group: places[group] for group in best if (draft.path / places[group]).exists()}
        if not stored:
            raise RunError(faults[0])
        draft.info |= {
            "keys": list(grid.values),
            "best": stored,
            "rows": {"trials": len(grid.points), "scores": len(scores)},
        }
        draft.info |= {"plots": grid.spec.plots.model_dump(), "notes": grid.notes + faults}
        draft.info["judged"] = "cross-validated" if grid.spec.cv else "validation"
        publish_sweep(StoredSweep(draft.path, draft.info))


def _places(groups: list[str]) -> dict[str, str]:
    """`best` for a single group, else a folder in it for each."""
    if len(groups) == 1:
        return {groups[0]: layout.BEST}
    names = [slug(group).casefold() for group in groups]
    return {
        group: f"{layout.BEST}/{slug(group)}" + f"-{i + 1}" * (names.count(names[i]) > 1)
        for i, group in enumerate(groups)
    }


class _Best:
    """Fits a group's best trial as an ordinary run. Returns why it could not, or nothing."""

    def __init__(self, folder: Path, point: Point) -> None:
        assert point.trial
        assert point.result
        winner = point.result.extra.get("winner")
        spec = Spec.model_validate(winner) if winner else point.trial.spec
        self.spec = spec.model_copy(update={"name": f"{spec.name} {point.group}".strip()})
        self.folder, self.record = folder.absolute(), point.trial.record

    def __call__(self) -> str:
        if self.folder.exists():
            return ""
        try:
            fit_into(self.folder, self.spec, with_fill(self.record, self.spec.data.fill))
        except HydrorunError as error:
            if isinstance(error.__cause__, OSError):
                raise error.__cause__ from None
            return str(error)
        return ""

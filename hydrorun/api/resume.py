"""`resume`: go on with a sweep, a search or a pretraining that was cut short."""

from pathlib import Path

from hydrorun.api.arguments import File
from hydrorun.api.pretraining import Pretraining, pretrain_into
from hydrorun.api.results import Run, Sweep, load_run, load_sweep
from hydrorun.api.resumable import files_of
from hydrorun.api.searching import search_into
from hydrorun.api.sweeping import sweep_into, swept_files
from hydrorun.core.progress import Progress
from hydrorun.core.workers.opening import open_workers
from hydrorun.pretraining import rivers
from hydrorun.search.grid import Grid
from hydrorun.search.tuning import Tuner
from hydrorun.spec.loading import load_pretrain_spec, load_spec
from hydrorun.stations.loading import load_inputs
from hydrorun.store import layout
from hydrorun.store.folder import Draft
from hydrorun.store.start import Start, changed, check_files, read_start
from hydrorun.version import VERSION


def resume(
    folder: File,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Run | Sweep | Pretraining:
    """Run the trials that are not in `folder` yet, and finish it.

    Refused if the data or the spec have changed, or if another version of hydrorun started it and gave other scores.
    """
    folder = Path(folder)
    progress = progress or Progress()
    start = read_start(folder)
    if start.kind == "pretrain":
        return _resume_pretraining(folder, start, progress)
    spec, origin = load_spec(start.config)
    origin.source = str(folder / layout.CONFIG)
    is_sweep = start.kind == "sweep"
    with origin.locating():
        check_files(folder, start, swept_files(spec) if is_sweep else files_of(spec))
        draft = Draft.reopened(folder, layout.SWEEP_INFO if is_sweep else layout.INFO)
        if draft.info["status"] == layout.COMPLETE:
            progress.note(f"{folder} is finished already.")
        else:
            with open_workers(jobs, scheduler, spec.device_for_the_work, progress) as workers:
                if is_sweep:
                    sweep_into(draft, start, Grid(spec), workers, progress)
                else:
                    record = load_inputs(spec)
                    search_into(draft, start, spec, record, Tuner(spec, record), workers, progress)
    return load_sweep(folder) if is_sweep else load_run(folder)


def _resume_pretraining(folder: Path, start: Start, progress: Progress) -> Pretraining:
    """Train the epochs that `folder` lacks, and finish it. `start` is what it kept of how it was begun."""
    spec, origin = load_pretrain_spec(start.config)
    origin.source = str(folder / layout.CONFIG)
    with origin.locating():
        check_files(folder, start, rivers.files_of(spec))
        draft = Draft.reopened(folder, layout.PRETRAIN_INFO)
        if draft.info["status"] == layout.COMPLETE:
            progress.note(f"{folder} is finished already.")
        elif start.version != VERSION:  # half a training has no finished trial to check
            raise changed(folder, f"hydrorun {start.version}, now {VERSION},")
        else:
            training, aside, notes = rivers.read_rivers(spec, progress)
            draft.info["notes"] = notes
            pretrain_into(draft, spec, training, aside, progress)
    return Pretraining(folder)

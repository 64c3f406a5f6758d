"""`fit`: one experiment, from a spec to a finished run folder."""

import time
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrorun.api.arguments import File, with_device
from hydrorun.core.progress import Progress
from hydrorun.spec.experiment import Spec
from hydrorun.spec.loading import SpecSource, load_spec
from hydrorun.store import layout

if TYPE_CHECKING:
    from hydrorun.api.results import Run
    from hydrorun.stations.record import Record

_LONG_RECORD = 2000
"""Steps. On fewer, a refit is done sooner than a second process can start."""


def fit(
    spec: SpecSource,
    out: File = "runs",
    *,
    overrides: Mapping[str, Any] | None = None,
    device: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> "Run":
    """Run the experiment in `spec`, a YAML file or a mapping, and store it in a new folder under `out`.

    `overrides` replaces dotted keys, as in `{"lags.flow": 8}`. A DataFrame may stand for any file.

    Trials and folds run in `jobs` processes, or on the Dask cluster at `scheduler`. Raises `InputError` when the spec
    or the data are at fault, and `RunError` when training or writing fails.
    """
    started = time.perf_counter()
    progress = progress or Progress()
    overrides = with_device(overrides, device)
    parsed, origin = load_spec(spec, overrides)
    is_searched = bool(parsed.search or parsed.select)
    if is_searched:  # a search can be resumed, so the files of any DataFrames must outlast Python
        parsed, origin = load_spec(spec, overrides, frames=Path(out) / layout.FRAMES)

    # Each step imports what it needs, so that a fault in the spec or a file is reported before torch loads.
    from hydrorun.stations.loading import load_inputs

    with origin.locating():
        record = load_inputs(parsed)
        notes = [*origin.notes, *record.notes]
        if parsed.sweep:
            notes.append("fit runs one experiment and passes over the sweep section. hydrorun sweep runs the grid.")
        for note in notes:
            progress.note(note)

        from hydrorun.core.workers.opening import open_workers, second_process

        needs_help = _has_slow_refit(parsed, record) and not is_searched
        with second_process(needs_help, jobs, "hydrorun.api.fitting") as aside:
            from hydrorun.api.fitting import fit_new_run
            from hydrorun.api.results import load_run
            from hydrorun.api.searching import start_search

            with open_workers(jobs, scheduler, parsed.device_for_the_work, progress) as workers:
                if is_searched:
                    folder = start_search(Path(out), parsed, origin.file, record, workers, progress, notes)
                else:
                    folder = fit_new_run(Path(out), parsed, record, workers, progress, notes, started, aside)
    return load_run(folder)


def _has_slow_refit(spec: Spec, record: "Record") -> bool:
    """Whether the spec's refit on the whole record takes long enough to repay starting a second process for it."""
    is_trained = bool(spec.optimizer or spec.tunes_network)
    return spec.refit and is_trained and len(record) >= _LONG_RECORD

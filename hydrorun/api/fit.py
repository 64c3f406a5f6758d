"""`fit`: one experiment, from a spec to a finished run folder."""

import os
import time
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrorun.core.progress import Progress
from hydrorun.spec.loading import SpecSource, load_spec
from hydrorun.store import layout

if TYPE_CHECKING:
    from hydrorun.api.results import Run

_LONG_RECORD = 2000
"""Steps. On fewer, a refit is done sooner than a second process can start."""


def fit(
    spec: SpecSource,
    out: str | os.PathLike[str] = "runs",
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
    overrides = {**(overrides or {}), **({"device": device} if device else {})}
    parsed, origin = load_spec(spec, overrides)
    if parsed.search or parsed.select:
        parsed, origin = load_spec(spec, overrides, frames=Path(out) / layout.FRAMES)

    # Each step imports what it needs, so that a fault in the spec or a file is reported before torch loads.
    from hydrorun.stations.loading import load_inputs

    with origin.locating(), ExitStack() as stack:
        record = load_inputs(parsed)
        notes = [*origin.notes, *record.notes]
        if parsed.sweep:
            notes.append("fit runs one experiment and passes over the sweep section. hydrorun sweep runs the grid.")
        for note in notes:
            progress.note(note)

        from hydrorun.core.workers.opening import open_workers, second_process

        is_slow = parsed.refit and (parsed.optimizer or parsed.tunes_network) and len(record) >= _LONG_RECORD
        is_worth_it = bool(is_slow) and not (parsed.search or parsed.select)
        aside = stack.enter_context(second_process(is_worth_it, jobs, "hydrorun.api.single_run"))

        from hydrorun.api.results import load_run
        from hydrorun.api.resumable import files_of
        from hydrorun.api.searching import search_into
        from hydrorun.api.single_run import store_run, train_and_score
        from hydrorun.evaluation.checks import check_test_data
        from hydrorun.evaluation.running import prepare_experiments
        from hydrorun.search.tuning import Tuner
        from hydrorun.store.folder import new_resumable_folder, new_run_folder
        from hydrorun.store.journal import write_start

        with open_workers(jobs, scheduler, parsed.device_for_the_work, progress) as workers:
            if parsed.search or parsed.select:
                check_test_data(parsed, record)
                tuner = Tuner(parsed, record)
                draft = new_resumable_folder(Path(out), str(parsed.name))
                write_start(draft.path, "fit", parsed.open_ended(), origin.file, files_of(parsed))
                search_into(draft, parsed, record, tuner, workers, progress, notes)
            else:
                experiments = prepare_experiments(parsed, record, progress)
                with new_run_folder(Path(out), str(parsed.name)) as draft:
                    outcome = train_and_score(parsed, experiments, workers, progress, aside)
                    store_run(draft, outcome, notes, started, progress, aside)
    return load_run(draft.final)

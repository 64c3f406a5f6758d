"""`fit`: one experiment, from a spec to a finished run folder."""

import os
import time
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrorun.forecasting.progress import Progress
from hydrorun.spec.loading import SpecSource, load_spec

if TYPE_CHECKING:
    from hydrorun.store.run import Run


def fit(
    spec: SpecSource,
    out: str | os.PathLike[str] = "runs",
    *,
    overrides: Mapping[str, Any] | None = None,
    device: str | None = None,
    progress: Progress | None = None,
) -> "Run":
    """Run the experiment in `spec`, a YAML file or a mapping, and store it in a new folder under `out`.

    `overrides` replaces dotted keys, as in `{"lags.flow": 8}`. Raises `InputError` when the spec or the data
    are at fault, and `RunError` when training or writing fails.
    """
    started = time.perf_counter()
    progress = progress or Progress()
    parsed, origin = load_spec(spec, {**(overrides or {}), **({"device": device} if device else {})})

    # Each step imports what it needs, so that a fault in the spec or a file is reported before torch loads.
    from hydrorun.stations.loading import load_record

    with origin.locating():
        record = load_record(parsed.data)
        notes = [*origin.notes, *record.notes]
        for note in notes:
            progress.note(note)

        from hydrorun.forecasting.experiment import Experiment
        from hydrorun.reporting.publish import publish
        from hydrorun.store.folder import new_run_folder
        from hydrorun.store.run import load_run
        from hydrorun.store.write import write_outcome

        experiment = Experiment(parsed, record, progress)
        with new_run_folder(Path(out), str(parsed.name)) as draft:
            outcome = experiment.run()
            outcome.facts["notes"] = notes + outcome.facts["notes"]
            progress.begin("Writing the tables, plots and report")
            publish(write_outcome(draft, outcome))
            progress.end()
            timings = draft.info["timings"] | {"total": time.perf_counter() - started}
            draft.info["timings"] = {task: round(seconds, 3) for task, seconds in timings.items()}
    return load_run(draft.final)

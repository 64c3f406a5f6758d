"""`sweep`: a grid of experiments, ranked."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrorun.core.errors import InputError
from hydrorun.core.progress import Progress
from hydrorun.spec.loading import SpecSource, load_spec
from hydrorun.store import layout

if TYPE_CHECKING:
    from hydrorun.api.results import Sweep


def sweep(
    spec: SpecSource,
    out: str | os.PathLike[str] = "runs",
    *,
    wavelets: Sequence[str] | None = None,
    levels: Sequence[int] | None = None,
    lags: Sequence[int] | None = None,
    overrides: Mapping[str, Any] | None = None,
    device: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> "Sweep":
    """Run every combination in the spec's `sweep` section, and store the ranking in a new folder under `out`.

    `wavelets`, `levels` and `lags` (of the target) add to that section. The other arguments are those of `fit`.
    """
    progress = progress or Progress()
    overrides = {**(overrides or {}), **({"device": device} if device else {})}
    parsed, origin = load_spec(spec, overrides, frames=Path(out) / layout.FRAMES)
    if (
        levels is not None
        and wavelets is None
        and not parsed.wavelet
        and not {"wavelet", "wavelet.name"} & set(parsed.sweep)
    ):
        raise InputError("--levels needs a wavelet. Add --wavelets db4, or a wavelet to the spec.")

    from hydrorun.core.workers.opening import open_workers

    with (
        origin.locating(),
        open_workers(jobs, scheduler, parsed.device_for_the_work, progress, "hydrorun.search.grid") as workers,
    ):
        from hydrorun.api.results import load_sweep
        from hydrorun.api.sweeping import sweep_into, swept_files
        from hydrorun.search.grid import Grid, with_axes
        from hydrorun.store.folder import new_resumable_folder
        from hydrorun.store.journal import write_start

        parsed = with_axes(parsed, wavelets, levels, lags)
        grid = Grid(parsed)
        for note in (*origin.notes, *grid.notes):
            progress.note(note)
        draft = new_resumable_folder(Path(out), f"{parsed.name}-sweep", layout.SWEEP_INFO)
        write_start(draft.path, "sweep", parsed.open_ended(), origin.file, swept_files(parsed))
        sweep_into(draft, grid, workers, progress)
    return load_sweep(draft.final)

"""`sweep`: a grid of experiments, ranked."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrorun.api.arguments import File, with_device
from hydrorun.core.errors import InputError
from hydrorun.core.progress import Progress
from hydrorun.spec.experiment import Spec
from hydrorun.spec.loading import SpecSource, load_spec
from hydrorun.store import layout

if TYPE_CHECKING:
    from hydrorun.api.results import Sweep


def sweep(
    spec: SpecSource,
    out: File = "runs",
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
    parsed, origin = load_spec(spec, with_device(overrides, device), frames=Path(out) / layout.FRAMES)
    if levels is not None and wavelets is None and not _names_a_wavelet(parsed):
        raise InputError("--levels needs a wavelet. Add --wavelets db4, or a wavelet to the spec.")

    from hydrorun.core.workers.opening import open_workers

    with (
        origin.locating(),
        open_workers(jobs, scheduler, parsed.device_for_the_work, progress, "hydrorun.search.grid") as workers,
    ):
        from hydrorun.api.results import load_sweep
        from hydrorun.api.sweeping import start_sweep
        from hydrorun.search.grid import with_axes

        folder = start_sweep(Path(out), with_axes(parsed, wavelets, levels, lags), origin, workers, progress)
    return load_sweep(folder)


def _names_a_wavelet(spec: Spec) -> bool:
    """Whether a spec has a wavelet, or sweeps over some."""
    return bool(spec.wavelet) or "wavelet" in spec.sweep or "wavelet.name" in spec.sweep

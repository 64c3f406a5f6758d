"""`pretrain`: one network, trained across many daily records."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrorun.api.arguments import File, with_device
from hydrorun.core.progress import Progress
from hydrorun.spec.loading import SpecSource, load_pretrain_spec

if TYPE_CHECKING:
    from hydrorun.api.pretraining import Pretraining


def pretrain(
    spec: SpecSource,
    out: File = "runs",
    *,
    overrides: Mapping[str, Any] | None = None,
    device: str | None = None,
    progress: Progress | None = None,
) -> "Pretraining":
    """Train on the rivers that `spec` names, into a new folder under `out`. The arguments are those of `fit`."""
    progress = progress or Progress()
    parsed, origin = load_pretrain_spec(spec, with_device(overrides, device))

    from hydrorun.pretraining.rivers import files_of

    with origin.locating():
        files = files_of(parsed)

        from hydrorun.api.pretraining import start_pretraining

        return start_pretraining(Path(out), parsed, origin.file, files, progress)

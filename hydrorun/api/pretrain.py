"""`pretrain`: one network, trained across many daily records."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrorun.core.progress import Progress
from hydrorun.spec.loading import SpecSource, load_pretrain_spec

if TYPE_CHECKING:
    from hydrorun.api.pretraining import Pretraining


def pretrain(
    spec: SpecSource,
    out: str | os.PathLike[str] = "runs",
    *,
    overrides: Mapping[str, Any] | None = None,
    device: str | None = None,
    progress: Progress | None = None,
) -> "Pretraining":
    """Train on the rivers that `spec` names, into a new folder under `out`. The arguments are those of `fit`."""
    progress = progress or Progress()
    parsed, origin = load_pretrain_spec(spec, {**(overrides or {}), **({"device": device} if device else {})})

    from hydrorun.pretraining.rivers import files_of, read_rivers

    with origin.locating():
        files = files_of(parsed)

        from hydrorun.api.pretraining import Pretraining, pretrain_into
        from hydrorun.core.device import find_device
        from hydrorun.store import layout
        from hydrorun.store.folder import new_resumable_folder
        from hydrorun.store.journal import write_start

        find_device(parsed.device)  # a missing GPU should show before the rivers are read
        rivers, aside, notes = read_rivers(parsed, progress)
        draft = new_resumable_folder(Path(out), f"{parsed.name}-weights", layout.PRETRAIN_INFO)
        draft.info["notes"] = notes
        write_start(draft.path, "pretrain", parsed.model_dump(mode="json"), origin.file, files)
        pretrain_into(draft, parsed, rivers, aside, progress)
    return Pretraining(draft.final)

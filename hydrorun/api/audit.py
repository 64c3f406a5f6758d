"""`audit`: one spec, run with and without look-ahead."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrorun.api.arguments import File, with_device
from hydrorun.core.progress import Progress
from hydrorun.spec.loading import SpecSource, load_spec

if TYPE_CHECKING:
    from hydrorun.studies.audit import Audit


def audit(
    spec: SpecSource,
    out: File = "runs",
    *,
    overrides: Mapping[str, Any] | None = None,
    device: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> "Audit":
    """Find how much of a spec's score is, or would be, look-ahead. The arguments are those of `fit`."""
    progress = progress or Progress()
    parsed, origin = load_spec(spec, with_device(overrides, device))
    if parsed.future:
        origin.notes.append("An audit is of decompositions, so it leaves future out. fit scores the weather forecasts.")
    parsed = parsed.model_copy(update={"future": None, "refit": False})

    from hydrorun.stations.loading import load_inputs

    with origin.locating():
        record = load_inputs(parsed)

        from hydrorun.api.auditing import run_audit
        from hydrorun.search.subject import subject_of_audit

        for note in record.notes:
            progress.note(note)
        subject = subject_of_audit(parsed)
        subject = replace(subject, notes=[*origin.notes, *subject.notes])  # the audit's page and summary show these
        return run_audit(subject, record, Path(out), jobs, scheduler, progress)

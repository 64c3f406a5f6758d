"""The options of `hydrorun audit`."""

from pathlib import Path
from typing import Annotated

import typer

from hydrorun.cli.options import Assignments, Device, Jobs, Out, Scheduler, parse_overrides
from hydrorun.cli.output.console import reporting_errors


def audit(
    spec: Annotated[Path, typer.Argument(metavar="SPEC", help="The experiment's YAML file.")],
    out: Out = None,
    assignments: Assignments = None,
    device: Device = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Find how much of a score is look-ahead."""
    with reporting_errors():
        from hydrorun.api.audit import audit
        from hydrorun.cli.output.progress import ConsoleProgress

        with ConsoleProgress() as progress:
            overrides = parse_overrides(assignments)
            result = audit(
                spec,
                out or "runs",
                overrides=overrides,
                device=device,
                jobs=jobs,
                scheduler=scheduler,
                progress=progress,
            )

        from hydrorun.cli.output.studies import print_audit

        print_audit(result)

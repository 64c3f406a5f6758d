"""The options of `hydrorun pretrain`."""

from pathlib import Path
from typing import Annotated

import typer

from hydrorun.cli.options import Assignments, Device, Out, Resume, parse_overrides
from hydrorun.cli.output.console import reporting_errors
from hydrorun.cli.starting import run_or_resume


def pretrain(
    spec: Annotated[Path | None, typer.Argument(metavar="SPEC", help="A YAML file that names many rivers.")] = None,
    out: Out = None,
    assignments: Assignments = None,
    device: Device = None,
    resume: Resume = None,
) -> None:
    """Train one network across many daily records."""
    with reporting_errors():
        from hydrorun.api.pretrain import pretrain

        run_or_resume(
            pretrain, spec, resume, None, None, out=out, overrides=parse_overrides(assignments), device=device
        )

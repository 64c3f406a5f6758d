"""The options of `hydrorun fit`."""

from pathlib import Path
from typing import Annotated

import typer

from hydrorun.cli.options import Assignments, Device, Jobs, Out, Resume, Scheduler, parse_overrides
from hydrorun.cli.output.console import reporting_errors
from hydrorun.cli.starting import run_each, run_or_resume


def fit(
    specs: Annotated[list[Path] | None, typer.Argument(metavar="SPEC...", help="The experiments' YAML files.")] = None,
    out: Out = None,
    assignments: Assignments = None,
    device: Device = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    resume: Resume = None,
) -> None:
    """Run each experiment; write its scores, plots and report."""
    with reporting_errors():
        from hydrorun.api.fit import fit

        options = {"out": out, "overrides": parse_overrides(assignments), "device": device}
        if specs and len(specs) > 1 and not resume:
            run_each(fit, specs, jobs=jobs, scheduler=scheduler, **options)
        else:
            run_or_resume(fit, specs[0] if specs else None, resume, jobs, scheduler, **options)

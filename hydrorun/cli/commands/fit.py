"""The options of `hydrorun fit`."""

from hydrorun.cli.options import Assignments, Device, Jobs, Out, Resume, Scheduler, SpecFile, parse_overrides
from hydrorun.cli.output.console import reporting_errors
from hydrorun.cli.starting import run_or_resume


def fit(
    spec: SpecFile = None,
    out: Out = None,
    assignments: Assignments = None,
    device: Device = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    resume: Resume = None,
) -> None:
    """Run one experiment; write its scores, plots and report."""
    with reporting_errors():
        from hydrorun.verbs.fit import fit

        run_or_resume(
            fit, spec, resume, jobs, scheduler, out=out, overrides=parse_overrides(assignments), device=device
        )

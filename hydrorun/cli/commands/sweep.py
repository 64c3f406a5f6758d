"""The options of `hydrorun sweep`."""

from typing import Annotated

import typer

from hydrorun.cli.options import (
    Assignments,
    Device,
    Jobs,
    Out,
    Resume,
    Scheduler,
    SpecFile,
    parse_numbers,
    parse_overrides,
)
from hydrorun.cli.output.console import reporting_errors
from hydrorun.cli.starting import run_or_resume


def sweep(
    spec: SpecFile = None,
    wavelets: Annotated[str | None, typer.Option(metavar="NAMES", help="Such as none,db2,db4.")] = None,
    levels: Annotated[str | None, typer.Option(metavar="NUMBERS", help="Wavelet levels, such as 2,3.")] = None,
    lags: Annotated[str | None, typer.Option(metavar="NUMBERS", help="Lags of the target, such as 2,4,8.")] = None,
    out: Out = None,
    assignments: Assignments = None,
    device: Device = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    resume: Resume = None,
) -> None:
    """Run a grid of experiments, rank them, and keep the best."""
    with reporting_errors():
        from hydrorun.api.sweep import sweep

        names = wavelets and [name.strip() for name in wavelets.split(",") if name.strip()]
        axes = {"wavelets": names, "levels": parse_numbers("--levels", levels), "lags": parse_numbers("--lags", lags)}
        run_or_resume(
            sweep,
            spec,
            resume,
            jobs,
            scheduler,
            out=out,
            overrides=parse_overrides(assignments),
            device=device,
            **axes,
        )

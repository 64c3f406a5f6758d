"""The options of `hydrorun reproduce`."""

from pathlib import Path
from typing import Annotated

import typer

from hydrorun.cli.options import Device, Jobs, Out, ReaderKeys, Scheduler, parse_overrides
from hydrorun.cli.output.console import reporting_errors
from hydrorun.core.errors import InputError


def _parse_columns(pairs: list[str]) -> dict[str, str]:
    """The user's heading for each of the paper's columns, from each `--column NAME=HEADING`."""
    headings = {}
    for pair in pairs:
        name, _, heading = pair.partition("=")
        if not name or not heading:
            raise InputError(f"--column {pair}: write it as NAME=HEADING, such as --column upstream=Wiangaree.")
        headings[name.strip()] = heading.strip()
    return headings


def reproduce(
    studies: Annotated[
        list[str] | None, typer.Argument(metavar="[STUDY]...", help="Names, or all. With none, they are listed.")
    ] = None,
    data_dir: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder with the papers' records, or stand-ins.")
    ] = None,
    record: Annotated[
        list[str] | None,
        typer.Option(metavar="[NAME=]FILE", help="The paper's own record, in any form; NAME where it has several."),
    ] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="NAME=HEADING", help="Which column is the paper's NAME. Repeatable.")
    ] = None,
    assignments: ReaderKeys = None,
    stand_in: Annotated[Path | None, typer.Option(metavar="FILE", help="Run on this record of your own.")] = None,
    quick: Annotated[bool, typer.Option("--quick", help="The smallest budget: seconds a study.")] = False,
    budget: Annotated[str | None, typer.Option(metavar="NAME", help="quick, medium or full.  [default: full]")] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Fail if the figures are off the paper or the reference.")
    ] = False,
    update_reference: Annotated[
        bool, typer.Option("--update-reference", help="Store the figures as the reference for --check.")
    ] = False,
    out: Out = None,
    device: Device = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    resume: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Keep the fits that are in this folder.")
    ] = None,
) -> None:
    """Rebuild published studies, with and without look-ahead."""
    with reporting_errors():
        from hydrorun.api.reproduce import folder_of, reproduce
        from hydrorun.cli.output.progress import ConsoleProgress
        from hydrorun.cli.output.studies import print_checks, print_reproduction, print_studies

        if not (studies or quick or budget or check or update_reference or stand_in or resume or record):
            print_studies(folder_of(data_dir))
            return
        with ConsoleProgress() as progress:
            results = reproduce(
                *studies or [],
                out=out or "runs",
                data_dir=data_dir,
                stand_in=stand_in,
                quick=quick,
                budget=budget,
                check=check,
                update_reference=update_reference,
                resume=resume,
                device=device,
                jobs=jobs,
                scheduler=scheduler,
                progress=progress,
                record=record or [],
                columns=_parse_columns(column or []),
                overrides=parse_overrides(assignments),
            )
        for result in results.values():
            print_reproduction(result)
        print_checks(results)

"""The options of `hydrorun inspect`."""

from pathlib import Path
from typing import Annotated

import typer

from hydrorun.cli.options import ReaderKeys, StationFile, Target, parse_reader_keys
from hydrorun.cli.output.console import reporting_errors


def inspect(
    file: StationFile,
    as_json: Annotated[bool, typer.Option("--json", help="Print the facts as JSON.")] = False,
    plots: Annotated[Path | None, typer.Option(metavar="DIR", help="Write figures of the record here.")] = None,
    target: Target = None,
    assignments: ReaderKeys = None,
) -> None:
    """Show what a station file holds, and what looks wrong in it."""
    with reporting_errors():
        from hydrorun.api.inspect import inspect
        from hydrorun.cli.output.records import print_inspection

        print_inspection(inspect(file, overrides=parse_reader_keys(assignments, target), plots=plots), as_json, plots)

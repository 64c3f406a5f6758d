"""The options of `hydrorun init`."""

from pathlib import Path
from typing import Annotated

import typer

from hydrorun.cli.options import ReaderKeys, Target, list_option, parse_numbers, parse_reader_keys
from hydrorun.cli.output.console import reporting_errors


def init(
    file: Annotated[Path | None, typer.Argument(metavar="FILE", help="A station file, as the agency gives it.")] = None,
    horizons: Annotated[str | None, list_option("Steps ahead, such as 1,2,3.")] = None,
    output: Annotated[Path | None, typer.Option(metavar="SPEC", help="Default: the file's name, here.")] = None,
    target: Target = None,
    assignments: ReaderKeys = None,
    example: Annotated[bool, typer.Option("--example", help="Use a copy of a bundled record.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace a spec of the same name.")] = False,
) -> None:
    """Write the spec that suits a station file."""
    with reporting_errors():
        from hydrorun.cli.output.records import print_spec
        from hydrorun.verbs.init import init

        steps, keys = parse_numbers("--horizons", horizons), parse_reader_keys(assignments, target)
        print_spec(init(file, output, horizons=steps, overrides=keys, example=example, force=force))

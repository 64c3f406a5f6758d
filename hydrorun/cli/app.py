"""The commands. Each imports what it needs when it runs, so that `--help` is quick."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from hydrorun.cli.console import reporting_errors
from hydrorun.spec.errors import InputError
from hydrorun.version import VERSION

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


class Format(StrEnum):
    table = "table"
    md = "md"
    csv = "csv"


def _format_of(output: Path | None) -> Format:
    ending = output.suffix.lower().lstrip(".") if output else ""
    if ending not in ("", "txt", *Format):
        raise InputError(f"{output}: hydrorun cannot write .{ending} files. End the name in .txt, .md or .csv.")
    return Format.__members__.get(ending, Format.table)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"hydrorun {VERSION}")
        raise typer.Exit


@app.callback()
def hydrorun(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Data-driven river forecasting experiments, scored without look-ahead."""


@app.command()
def fit(
    spec: Annotated[Path, typer.Argument(metavar="SPEC", help="The experiment's YAML file.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the new run folder goes.")] = Path("runs"),
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Replace a key of the spec, as in lags.flow=8. Repeatable."),
    ] = None,
    device: Annotated[str | None, typer.Option(metavar="D", help="auto, cpu, cuda or cuda:N.")] = None,
) -> None:
    """Run one experiment; write its scores, plots and report."""
    with reporting_errors():
        from hydrorun.cli.progress import ConsoleProgress
        from hydrorun.spec.overrides import parse_assignments
        from hydrorun.verbs.fit import fit

        with ConsoleProgress() as progress:
            run = fit(spec, out, overrides=parse_assignments(assignments or []), device=device, progress=progress)

        from hydrorun.cli.results import print_run

        print_run(run)


@app.command()
def report(
    folders: Annotated[list[Path], typer.Argument(metavar="FOLDER...", help="Runs, or folders that hold runs.")],
    form: Annotated[
        Format | None, typer.Option("--format", help="Default: by the ending of --output, else table.")
    ] = None,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Write to a file instead of printing.")] = None,
) -> None:
    """Set the scores of stored runs side by side."""
    with reporting_errors():
        from hydrorun.cli.results import print_comparison
        from hydrorun.reporting.compare import compare

        print_comparison(compare(folders), form or _format_of(output), output)


def main() -> None:
    app(prog_name="hydrorun")

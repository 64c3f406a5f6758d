"""The commands. Each imports what it needs when it runs, so that `--help` is quick."""

from enum import StrEnum
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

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


SpecFile = Annotated[Path | None, typer.Argument(metavar="SPEC", help="The experiment's YAML file.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Where the new folder goes.  [default: runs]")]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Replace a key of the spec, as in lags.flow=8. Repeatable."),
]
Device = Annotated[str | None, typer.Option(metavar="D", help="auto, cpu, cuda or cuda:N.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Processes for trials and folds.  [default: every core]")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run the trials on this Dask cluster.")]
Resume = Annotated[Path | None, typer.Option(metavar="FOLDER", help="Go on with a search or sweep that was cut short.")]


def _run(
    verb: str, spec: Path | None, folder: Path | None, jobs: int | None, scheduler: str | None, **options: Any
) -> None:
    """Call `fit` or `sweep` with the options that were given, or resume a folder."""
    from hydrorun.cli.progress import ConsoleProgress

    given = {name: value for name, value in options.items() if value}
    if folder and (spec or given):
        raise InputError(
            "--resume goes on with the folder's own spec. Give it no other options but --jobs or --scheduler."
        )
    if not folder and not spec:
        raise InputError(f"Name a spec file, as in: hydrorun {verb} configs/fulda.yaml")
    name = "resume" if folder else verb
    with ConsoleProgress() as progress:
        call = getattr(import_module(f"hydrorun.verbs.{name}"), name)
        result = call(folder or spec, jobs=jobs, scheduler=scheduler, progress=progress, **given)

    from hydrorun.cli.results import print_result

    print_result(result)


def _overrides(assignments: list[str] | None) -> dict[str, Any]:
    from hydrorun.spec.overrides import parse_assignments

    return parse_assignments(assignments or [])


def _numbers(flag: str, text: str | None) -> list[int] | None:
    from hydrorun.spec.base import as_list

    try:
        return None if text is None else [int(item) for item in as_list(text)]
    except ValueError:
        raise InputError(f"{flag} {text}: give whole numbers with commas between them, such as 2,4,8.") from None


@app.command()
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
        _run("fit", spec, resume, jobs, scheduler, out=out, overrides=_overrides(assignments), device=device)


@app.command()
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
        names = wavelets and [name.strip() for name in wavelets.split(",") if name.strip()]
        axes = {"wavelets": names, "levels": _numbers("--levels", levels), "lags": _numbers("--lags", lags)}
        _run("sweep", spec, resume, jobs, scheduler, out=out, overrides=_overrides(assignments), device=device, **axes)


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

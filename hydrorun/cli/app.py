"""The commands. Each imports what it needs when it runs, so that `--help` is quick."""

import gc
import os
import threading
from enum import StrEnum
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

from hydrorun.cli.console import open_console, print_notes, reporting_errors, show_path
from hydrorun.spec.errors import InputError
from hydrorun.version import VERSION

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


class Format(StrEnum):
    table = "table"
    md = "md"
    csv = "csv"
    latex = "latex"
    html = "html"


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


def _list_option(text: str) -> Any:
    return typer.Option(metavar="LIST", help=text)


@app.command()
def report(
    folders: Annotated[list[Path], typer.Argument(metavar="FOLDER...", help="Runs, sweeps, or folders of them.")],
    form: Annotated[
        Format | None, typer.Option("--format", help="Default: by the ending of --output, else table.")
    ] = None,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Write to a file instead of printing.")] = None,
    phases: Annotated[str | None, _list_option("Of train, validation, test and live.  [default: test,live]")] = None,
    metrics: Annotated[str | None, _list_option("Any metrics, or all.  [default: RMSE,NSE,KGE,Gbench]")] = None,
    horizons: Annotated[str | None, _list_option("Such as 1,3 or 1-5.  [default: all]")] = None,
    baselines: Annotated[
        str | None, _list_option("Of persistence, climatology and linear; or none.  [default: persistence]")
    ] = None,
    against: Annotated[
        str | None, typer.Option(metavar="RUN", help="Test against this run, or persistence.  [default: the best]")
    ] = None,
    confidence: Annotated[float, typer.Option(metavar="SHARE", help="Of the intervals and tests.")] = 0.95,
    own_samples: Annotated[
        bool, typer.Option("--own-samples", help="Keep the stored scores of runs whose samples differ.")
    ] = False,
    peaks: Annotated[bool, typer.Option("--peaks", help="Add the peak tables, which HTML always has.")] = False,
    plots: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the figures here, as PNG and PDF.")] = None,
) -> None:
    """Set stored runs side by side, and test whether they really differ."""
    with reporting_errors():
        from hydrorun.reporting.choices import Choices
        from hydrorun.reporting.terminal import show_document
        from hydrorun.verbs.report import write_report

        choices = Choices.parse(
            phases, metrics, horizons, baselines, against=against, confidence=confidence, own_samples=own_samples
        )
        comparison, result = write_report(folders, choices, form and form.value, output, peaks, plots)
        errors, console = open_console(stderr=True), open_console()
        print_notes(comparison.warnings, "Warning:")
        for path in filter(None, (plots, output)):
            show_path(errors, "Wrote", path)
        if not output and isinstance(result, str):
            console.file.write(result)
        elif not output and not isinstance(result, str):
            show_document(console, result)


@app.command()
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
        from hydrorun.cli.progress import ConsoleProgress
        from hydrorun.verbs.audit import audit

        with ConsoleProgress() as progress:
            options: dict[str, Any] = {"device": device, "jobs": jobs, "scheduler": scheduler, "progress": progress}
            result = audit(spec, out or "runs", overrides=_overrides(assignments), **options)

        from hydrorun.cli.studies import print_audit

        print_audit(result)


@app.command()
def reproduce(
    studies: Annotated[
        list[str] | None, typer.Argument(metavar="[STUDY]...", help="Names, or all. With none, they are listed.")
    ] = None,
    data_dir: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder with the papers' records, or stand-ins.")
    ] = None,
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
    """Rebuild the tables of published studies, with and without look-ahead."""
    with reporting_errors():
        from hydrorun.cli.progress import ConsoleProgress
        from hydrorun.cli.studies import print_checks, print_reproduction, print_studies
        from hydrorun.verbs.reproduce import folder_of, reproduce

        if not (studies or quick or budget or check or update_reference or stand_in or resume):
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
            )
        for result in results.values():
            print_reproduction(result)
        print_checks(results)


StationFile = Annotated[Path, typer.Argument(metavar="FILE", help="A station file, as the agency gives it.")]
Target = Annotated[str | None, typer.Option(metavar="COLUMN", help="What to forecast.  [default: the flow]")]
ReaderKeys = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="A key of the data section, as in data.sheet=Daily. Repeatable."),
]


def _reader_keys(assignments: list[str] | None, target: str | None) -> dict[str, Any]:
    return _overrides(assignments) | ({"data.target": target} if target else {})


@app.command()
def inspect(
    file: StationFile,
    as_json: Annotated[bool, typer.Option("--json", help="Print the facts as JSON.")] = False,
    plots: Annotated[Path | None, typer.Option(metavar="DIR", help="Write figures of the record here.")] = None,
    target: Target = None,
    assignments: ReaderKeys = None,
) -> None:
    """Show what a station file holds, and what looks wrong in it."""
    with reporting_errors():
        from hydrorun.cli.records import print_inspection
        from hydrorun.verbs.inspect import inspect

        print_inspection(inspect(file, overrides=_reader_keys(assignments, target), plots=plots), as_json, plots)


@app.command()
def init(
    file: Annotated[Path | None, typer.Argument(metavar="FILE", help="A station file, as the agency gives it.")] = None,
    horizons: Annotated[str | None, _list_option("Steps ahead, such as 1,2,3.")] = None,
    output: Annotated[Path | None, typer.Option(metavar="SPEC", help="Default: the file's name, here.")] = None,
    target: Target = None,
    assignments: ReaderKeys = None,
    example: Annotated[bool, typer.Option("--example", help="Use a copy of a bundled record.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace a spec of the same name.")] = False,
) -> None:
    """Write the spec that suits a station file."""
    with reporting_errors():
        from hydrorun.cli.records import print_spec
        from hydrorun.verbs.init import init

        steps, keys = _numbers("--horizons", horizons), _reader_keys(assignments, target)
        print_spec(init(file, output, horizons=steps, overrides=keys, example=example, force=force))


@app.command()
def forecast(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="A folder that fit or sweep wrote.")],
    data: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="The latest data; again for each joined station.  [default: the run's own]"),
    ] = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The CSV, or - to print it.  [default: in RUN/issued]")
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="The fan chart.  [default: beside the CSV]")] = None,
    assignments: ReaderKeys = None,
) -> None:
    """Forecast from the newest observation, with intervals."""
    with reporting_errors():
        from hydrorun.cli.outlook import deliver
        from hydrorun.verbs.forecast import forecast

        deliver(forecast(run, data, overrides=_overrides(assignments)), output, plot)


def main() -> None:
    try:
        app(prog_name="hydrorun")
    except SystemExit as end:
        if end.code == 130:  # Python waits for a pool's threads as it exits, and Ctrl-C may have left one stuck
            timer = threading.Timer(5, os._exit, [130])
            timer.daemon = True
            timer.start()
        gc.freeze()  # or Python would spend half a second searching torch for garbage as it exits
        raise

"""The options of `hydrorun report`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from hydrorun.cli.options import list_option
from hydrorun.cli.output.console import open_console, print_file, print_notes, reporting_errors, show_path


class Format(StrEnum):
    table = "table"
    md = "md"
    csv = "csv"
    latex = "latex"
    html = "html"
    docx = "docx"
    xlsx = "xlsx"


def report(
    folders: Annotated[list[Path], typer.Argument(metavar="FOLDER...", help="Runs, sweeps, or folders of them.")],
    form: Annotated[
        Format | None, typer.Option("--format", help="Default: by the ending of --output, else table.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a file: .docx, .tex, .xlsx, .html, .md, .csv or .txt.")
    ] = None,
    phases: Annotated[
        str | None, list_option("Of train, validation, test, live and perfect.  [default: test,live]")
    ] = None,
    metrics: Annotated[
        str | None, list_option("Any metrics, or all.  [default: RMSE,NSE,KGE,Gbench; in a sweep's grid, RMSE,NSE]")
    ] = None,
    horizons: Annotated[str | None, list_option("Such as 1,3 or 1-5.  [default: all]")] = None,
    baselines: Annotated[
        str | None, list_option("Of persistence, climatology, linear and past_only; or none.  [default: persistence]")
    ] = None,
    against: Annotated[
        str | None, typer.Option(metavar="RUN", help="Test against this run or baseline.  [default: the best]")
    ] = None,
    confidence: Annotated[float, typer.Option(metavar="SHARE", help="Of the intervals and tests.")] = 0.95,
    own_samples: Annotated[
        bool, typer.Option("--own-samples", help="Keep the stored scores of runs whose samples differ.")
    ] = False,
    peaks: Annotated[bool, typer.Option("--peaks", help="Add the peak tables, which HTML always has.")] = False,
    plots: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the figures here, as PNG and PDF.")] = None,
    across: Annotated[
        str | None,
        typer.Option(metavar="KEY", help="What heads the columns of a sweep's grid.  [default: lags, or level]"),
    ] = None,
) -> None:
    """Compare runs or tabulate a sweep, also for Word and LaTeX."""
    with reporting_errors():
        from hydrorun.api.report import write_report
        from hydrorun.reporting.comparison.choices import Choices
        from hydrorun.reporting.formats.document import Document
        from hydrorun.reporting.formats.terminal import show_document

        choices = Choices.parse(
            phases,
            metrics,
            horizons,
            baselines,
            against=against,
            confidence=confidence,
            own_samples=own_samples,
            across=across,
        )
        comparison, result = write_report(folders, choices, form and form.value, output, peaks, plots)
        errors = open_console(stderr=True)
        console = open_console()
        print_notes(comparison.warnings, "Warning:")
        for path in filter(None, (plots, output)):
            show_path(errors, "Wrote", path)
        if output:
            return
        if isinstance(result, str):
            print_file(result)
        elif isinstance(result, Document):
            show_document(console, result)

"""The options of `hydrorun forecast`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from hydrorun.cli.options import LatestData, ReaderKeys, Target, list_option, parse_numbers, parse_reader_keys
from hydrorun.cli.output.console import reporting_errors


def forecast(
    runs: Annotated[
        list[Path], typer.Argument(metavar="RUN|FILE...", help="Runs, folders of them, or daily station files.")
    ],
    data: LatestData = None,
    future: Annotated[Path | None, typer.Option(metavar="FILE|FOLDER", help="The latest weather forecast.")] = None,
    threshold: Annotated[
        list[str] | None, typer.Option(metavar="VALUE", help="Give the chance of being above this. Repeatable.")
    ] = None,
    below: Annotated[
        list[str] | None, typer.Option(metavar="VALUE", help="Give the chance of being at or below this. Repeatable.")
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="Replay a past issue time, such as 2027-01-04.")
    ] = None,
    max_age: Annotated[
        str | None, typer.Option(metavar="AGE", help="Refuse to forecast from older data, as in 6h or 2d.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The CSV, or - to print it.  [default: in RUN/issued, or bulletin.csv]"),
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="The fan chart.  [default: beside the CSV]")] = None,
    bulletin: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The HTML page.  [default: beside the CSV]")
    ] = None,
    horizons: Annotated[str | None, list_option("For a FILE: days ahead.  [default: 1-7]")] = None,
    weights: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="For a FILE: weights that pretrain wrote.")
    ] = None,
    target: Target = None,
    no_log: Annotated[bool, typer.Option("--no-log", help="Keep a trial out of the log that verify reads.")] = False,
    assignments: ReaderKeys = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Processes for many gauges.  [default: as many as pay]")
    ] = None,
) -> None:
    """Forecast from the latest data, with intervals and chances."""
    with reporting_errors():
        from hydrorun.api.forecast import Outlook, forecast
        from hydrorun.cli.output.forecasts import deliver_bulletin, deliver_outlook

        thresholds: dict[str, Any] = {value.strip(): value for value in threshold or []}
        thresholds |= {f"below_{value.strip()}": {"below": value} for value in below or []}
        result = forecast(
            runs[0] if len(runs) == 1 else runs,
            data,
            future=future,
            thresholds=thresholds,
            at=at,
            max_age=max_age,
            horizons=parse_numbers("--horizons", horizons),
            weights=weights,
            overrides=parse_reader_keys(assignments, target),
            jobs=jobs,
            draw=bool(bulletin) or output != Path("-"),
        )
        if isinstance(result, Outlook):
            deliver_outlook(result, output, plot, bulletin, not no_log)
        else:
            deliver_bulletin(result, output, plot, bulletin, not no_log)

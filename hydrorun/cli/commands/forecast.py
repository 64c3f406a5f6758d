"""The options of `hydrorun forecast`."""

from pathlib import Path
from typing import Annotated

import typer

from hydrorun.cli.options import ReaderKeys, parse_overrides
from hydrorun.cli.output.console import reporting_errors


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
        from hydrorun.cli.output.forecasts import deliver
        from hydrorun.verbs.forecast import forecast

        deliver(forecast(run, data, overrides=parse_overrides(assignments)), output, plot)

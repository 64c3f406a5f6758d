"""The options of `hydrorun verify`."""

from pathlib import Path
from typing import Annotated

import typer

from hydrorun.cli.options import LatestData, ReaderKeys, Runs, parse_overrides
from hydrorun.cli.output.console import reporting_errors


def verify(
    runs: Runs,
    data: LatestData = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the scores as CSV, or with - print them so.")
    ] = None,
    assignments: ReaderKeys = None,
) -> None:
    """Score the forecasts that were issued against what came."""
    with reporting_errors():
        from hydrorun.api.verify import verify
        from hydrorun.cli.output.forecasts import deliver_verification

        result = verify(runs[0] if len(runs) == 1 else runs, data, overrides=parse_overrides(assignments))
        deliver_verification(result, output)

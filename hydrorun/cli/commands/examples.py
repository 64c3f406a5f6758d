"""The options of `hydrorun examples`."""

from pathlib import Path
from typing import Annotated

import typer

from hydrorun.cli.output.console import open_console, reporting_errors, show_path
from hydrorun.core.wording import printable, quoted


def examples(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where they go.")] = Path("hydrorun-examples"),
) -> None:
    """Copy the records, specs and notebook that the docs use."""
    with reporting_errors():
        from hydrorun.api.examples import examples

        console = open_console()
        show_path(console, "Wrote", examples(folder))
        console.print(printable(f"Next: cd {quoted(folder)}, then: hydrorun fit configs/fulda.yaml"), soft_wrap=True)

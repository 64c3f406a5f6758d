"""The `hydrorun` program: its list of commands, and how it exits."""

import gc
import os
import sys
import threading
from typing import Annotated

import typer

from hydrorun.cli.commands import (
    audit,
    examples,
    fit,
    forecast,
    init,
    inspect,
    listing,
    pretrain,
    report,
    reproduce,
    schema,
    sweep,
    verify,
)
from hydrorun.cli.output.console import INTERRUPTED
from hydrorun.version import VERSION

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(asked: bool) -> None:
    """Print the version and exit, if `--version` was `asked` for."""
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


for command in (
    inspect.inspect,
    init.init,
    fit.fit,
    forecast.forecast,
    verify.verify,
    sweep.sweep,
    report.report,
    audit.audit,
    reproduce.reproduce,
    pretrain.pretrain,
    examples.examples,
    schema.schema,
):
    app.command()(command)
app.command("list")(listing.listing)


def _restart_in_utf_8() -> None:
    """Restart the command in UTF-8 mode if the locale, as a scheduler's may, allows no accent in a file's name."""
    if sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], os.environ | {"PYTHONUTF8": "1"})


def _force_exit_soon() -> None:
    """End the process in 5 seconds if it is still there: Python waits for a pool's threads, which Ctrl-C may jam."""
    timer = threading.Timer(5, os._exit, [INTERRUPTED])
    timer.daemon = True
    timer.start()


def main() -> None:
    """Run the command that the program's arguments name, and exit without delay."""
    _restart_in_utf_8()
    gc.set_threshold(100_000)  # the usual 700 spends a sixth of the imports' time in looking for garbage
    try:
        app(prog_name="hydrorun")
    except SystemExit as end:
        if end.code == INTERRUPTED:
            _force_exit_soon()
        gc.freeze()  # or Python would spend half a second searching torch for garbage as it exits
        raise

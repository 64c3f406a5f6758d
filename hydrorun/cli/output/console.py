"""The two output streams, and turning errors into messages and exit codes."""

import io
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import typer
from rich.console import Console
from rich.text import Text

from hydrorun.core.errors import HydrorunError, describe_failure
from hydrorun.core.wording import counted, listed, printable
from hydrorun.reporting.formats.terminal import PIPED_WIDTH, say

INTERRUPTED = 130
"""The exit code after Ctrl-C, as shells have it."""


def open_console(stderr: bool = False) -> Console:
    """A console on standard output or standard error. It prints text as it is, and at a fixed width when piped."""
    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="replace")
    console = Console(stderr=stderr, highlight=False, markup=False, emoji=False)
    if not console.is_terminal:
        console.width = PIPED_WIDTH
    return console


def print_file(text: str) -> None:
    """Print a page or a table for other programs. It is UTF-8 when redirected, whatever the system's code page."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="replace")
    sys.stdout.write(text)
    sys.stdout.flush()  # a full disk is reported now, and not as Python ends


def show_path(console: Console, label: str, path: Path) -> None:
    """Print a path after its label, on one line so that it can be copied."""
    console.print(printable(f"{label}: {path}"), soft_wrap=True)


def print_notes(notes: Iterable[str], label: str = "Note:") -> None:
    """Print each note on standard error, after the `label`."""
    errors = open_console(stderr=True)
    for note in notes:
        say(errors, note, "yellow", label=label)


@contextmanager
def reporting_errors() -> Iterator[None]:
    """Around a command: any error becomes one message and an exit code. With HYDRORUN_DEBUG, a bug is raised."""
    try:
        yield
    except KeyboardInterrupt:
        _fail("Interrupted.", INTERRUPTED, label="")
    except HydrorunError as error:
        _fail(str(error), error.exit_code)
    except (BrokenPipeError, typer.Exit):
        raise  # typer ends quietly when the reader of a pipe has gone
    except Exception as error:
        if os.environ.get("HYDRORUN_DEBUG"):
            raise
        _fail(describe_failure(error), 1)


def fail_with(errors: Sequence[HydrorunError]) -> None:
    """Print each of the `errors`, and exit with an error if there is any."""
    for error in errors:
        _print_error(str(error))
    if errors:
        raise typer.Exit(min(error.exit_code for error in errors))


def fail_for(failures: Mapping[str, Exception], total: int, what: str) -> None:
    """Print the error of each that failed, of a `total` of things called `what`, and exit with an error if any did."""
    for name, error in failures.items():
        _print_error(f"{name}: {describe_failure(error).removeprefix(f'{name}: ')}")
    if failures:
        code = min(error.exit_code if isinstance(error, HydrorunError) else 1 for error in failures.values())
        _fail(f"{len(failures)} of {counted(total, what)} failed: {listed(failures)}.", code)


def _print_error(message: str, label: str = "Error:") -> None:
    """Print an error on standard error. It stays on one line, so that it can be searched for; a terminal folds it."""
    text = Text.assemble((f"{label} " if label else "", "bold red"), printable(message))
    open_console(stderr=True).print(text, soft_wrap=True)


def _fail(message: str, code: int, label: str = "Error:") -> None:
    """Print an error, and exit with this `code`."""
    _print_error(message, label)
    raise typer.Exit(code) from None

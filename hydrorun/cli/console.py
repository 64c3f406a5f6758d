"""The two output streams, and turning errors into messages and exit codes."""

import io
import os
import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager

import typer
from rich.console import Console
from rich.text import Text

from hydrorun.spec.errors import HydrorunError, printable

PIPED_WIDTH = 80


def open_console(stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="replace")
    console = Console(stderr=stderr, highlight=False, markup=False, emoji=False)
    if not console.is_terminal:
        console.width = PIPED_WIDTH
    return console


def say(console: Console, text: str, style: str = "", label: str = "") -> None:
    """Print a paragraph, wrapped between words only, so that a long path can still be copied."""
    whole = printable(f"{label} {text}" if label else text)
    lines = [line for part in whole.splitlines() for line in _wrap(part, console.width)]
    result = Text("\n".join(lines))
    result.stylize(style, 0, len(label) or None)
    console.print(result, soft_wrap=True)


def _wrap(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)


@contextmanager
def reporting_errors() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        _fail("Interrupted.", 130, label="")
    except HydrorunError as error:
        _fail(str(error), error.exit_code)
    except MemoryError:
        _fail("The computer ran out of memory. Use fewer lags, a smaller model, or data.resample.", 1)
    except BrokenPipeError:
        raise  # typer ends quietly when the reader of a pipe has gone
    except Exception as error:
        if os.environ.get("HYDRORUN_DEBUG"):
            raise
        _fail(
            f"hydrorun failed unexpectedly ({type(error).__name__}: {error}). This is a bug. Run the command "
            "again with HYDRORUN_DEBUG=1 in the environment to see where, and report it.",
            1,
        )


def _fail(message: str, code: int, label: str = "Error:") -> None:
    """An error stays on one line, so that it can be searched for; a terminal folds it."""
    text = Text.assemble((f"{label} " if label else "", "bold red"), printable(message))
    open_console(stderr=True).print(text, soft_wrap=True)
    raise typer.Exit(code) from None

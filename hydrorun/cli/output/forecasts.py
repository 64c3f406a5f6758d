"""What `forecast` and `verify` print and write."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from hydrorun.api.outlook import Bulletin, Outlook
from hydrorun.api.verify import Verification
from hydrorun.cli.output.console import fail_for, fail_with, open_console, print_file, print_notes, show_path
from hydrorun.core.errors import InputError, WriteError, writing
from hydrorun.reporting.forecast.tables import (
    last_year_sentences,
    last_year_table,
    outlook_table,
    overview_table,
    verification_tables,
)
from hydrorun.reporting.formats.terminal import show_table
from hydrorun.store.folder import slug
from hydrorun.store.tables import table_text
from hydrorun.store.writing import replace_text

_PRINT = Path("-")
"""The `--output` that asks for the CSV on standard output."""


def _beside(file: Path, ending: str) -> Path:
    """The path next to a CSV `file` that has this `ending` in the place of .csv."""
    return file.with_name(f"{file.name.removesuffix('.csv')}{ending}")


def _log(outlooks: Sequence[Outlook]) -> list[InputError]:
    """Add each outlook to its run's log, and return the errors. A run that may only be read draws just a warning."""
    errors: list[InputError] = []
    for outlook in outlooks:
        try:
            outlook.log()
        except WriteError as error:
            if error.is_read_only:
                print_notes([str(error)], "Warning:")
            else:
                errors.append(error)
    return errors


@contextmanager
def _gathering(errors: list[InputError]) -> Iterator[None]:
    """Around the writing of files: the first that fails ends it, and its error joins the `errors`."""
    try:
        yield
    except InputError as error:
        errors.append(error)


def deliver_outlook(outlook: Outlook, output: Path | None, plot: Path | None, page: Path | None, log: bool) -> None:
    """Print one gauge's forecast, `log` it if asked, and write its CSV to `output`, its `plot` and its `page`.

    The last two go beside the CSV by default. An `output` of - prints the CSV, and writes only what is named.
    Exits with an error at the end if anything could not be saved.
    """
    console = open_console()
    unsaved = _log([outlook]) if log else []
    print_notes(outlook.record.notes)
    if output == _PRINT:
        print_file(table_text(outlook.table))
        print_notes(last_year_sentences(outlook))
        output = None
    else:
        show_table(console, outlook_table(outlook))
        if outlook.last_year is not None:
            console.print()
            show_table(console, last_year_table(outlook.last_year))
        output = output or outlook.default_file
        plot = plot or _beside(output, ".png")
        page = page or _beside(output, ".html")
    print_notes(outlook.warnings, "Warning:")
    with _gathering(unsaved):
        if output:
            _write_file(outlook, output, outlook.write)
        if plot:
            _write_file(outlook, plot, outlook.plot)
        if page:
            _write_file(outlook, page, Bulletin([outlook]).write_page)
    fail_with(unsaved)


def _write_file(outlook: Outlook, file: Path, write: Callable[[Path], object]) -> None:
    """Have `write` make one of an outlook's files, and say so. A run that may only be read draws just a warning."""
    try:
        write(file)
        show_path(open_console(stderr=True), "Wrote", file)
    except WriteError as error:
        is_in_the_run = outlook.gauge.is_stored and file.parent == outlook.default_file.parent
        if not (is_in_the_run and error.is_read_only):
            raise
        print_notes([str(error)], "Warning:")


def deliver_bulletin(bulletin: Bulletin, output: Path | None, plots: Path | None, page: Path | None, log: bool) -> None:
    """Print several gauges' forecasts, `log` them if asked, and write their CSV to `output` and their `page`.

    With `plots`, each gauge's chart is written under that name and its own. Exits with an error at the end if any gauge
    failed, or anything could not be saved.
    """
    print_notes(bulletin.notes)
    unsaved = _log(bulletin.outlooks) if log else []
    for outlook in bulletin.outlooks:
        print_notes(f"{outlook.gauge.name}: {note}" for note in (*outlook.record.notes, *last_year_sentences(outlook)))
        print_notes((f"{outlook.gauge.name}: {warning}" for warning in outlook.warnings), "Warning:")
    if output == _PRINT:
        print_file(table_text(bulletin.table))
        output = None
    else:
        if bulletin.outlooks:
            show_table(open_console(), overview_table(bulletin.outlooks))
        if not output:
            output = page.with_suffix(".csv") if page else Path("bulletin.csv")
        page = page or _beside(output, ".html")
    with _gathering(unsaved):
        _write_bulletin(bulletin, output, plots, page)
    try:
        fail_for(bulletin.failures, len(bulletin.outlooks) + len(bulletin.failures), "gauge")
    finally:
        fail_with(unsaved)


def _write_bulletin(bulletin: Bulletin, output: Path | None, plots: Path | None, page: Path | None) -> None:
    """Write those of a bulletin's files that are named, and say so."""
    console = open_console(stderr=True)
    if output:
        bulletin.write(output)
        show_path(console, "Wrote", output)
    if page:
        bulletin.write_page(page)
        show_path(console, "Wrote", page)
    if plots:
        outlooks = sorted(bulletin.outlooks, key=lambda outlook: outlook.gauge.name)
        for outlook, ending in zip(outlooks, _distinct_slugs([each.gauge.name for each in outlooks]), strict=True):
            outlook.plot(plots.with_stem(f"{plots.stem}-{ending}"))
        show_path(console, "Wrote", plots.with_stem(f"{plots.stem}-*"))


def _distinct_slugs(names: Sequence[str]) -> list[str]:
    """Each name as part of a file's name. One that would be another's, in either case of letters, gains a number."""
    slugs: dict[str, str] = {}
    for name in names:
        choices = (slug(name) if number == 1 else f"{slug(name)}-{number}" for number in itertools.count(1))
        free = next(choice for choice in choices if choice.casefold() not in slugs)
        slugs[free.casefold()] = free
    return list(slugs.values())


def deliver_verification(result: Verification, output: Path | None) -> None:
    """Print a verification, and write it to any `output`. Exits with an error at the end if any gauge failed."""
    console = open_console()
    gauges = len(result.failures)
    if len(result.table):
        gauges += result.table["gauge"].nunique()
        if output == _PRINT:
            print_file(table_text(result.table))
        else:
            for table in verification_tables(result.table, result.chances):
                show_table(console, table)
                console.print()
            if output:
                _write_verification(result, output)
    print_notes(result.warnings, "Warning:")
    fail_for(result.failures, gauges, "gauge")


def _write_verification(result: Verification, output: Path) -> None:
    """Write the scores to `output`, and the chances and the forecasts beside it."""
    _write_table(result.table, output, "gauge,kind,horizon,n,")
    _write_table(result.chances, _beside(output, "-chances.csv"), "gauge,kind,horizon,threshold,")
    _write_table(result.forecasts, _beside(output, "-forecasts.csv"), "issued,valid,horizon,forecast")


def _write_table(table: pd.DataFrame, path: Path, heading: str) -> None:
    """Write a table of a verification, if it has rows. Only a file that starts with this `heading` is replaced."""
    if not len(table):
        return
    with writing(path, "--output"):
        if path.exists() and not path.read_bytes().startswith(heading.encode()) and path.stat().st_size:
            raise InputError(f"{path}: exists, and is not a verification. Choose another --output.")
        path.parent.mkdir(parents=True, exist_ok=True)
        replace_text(path, table_text(table))
    show_path(open_console(stderr=True), "Wrote", path)

"""What `forecast` and `verify` print and write."""

from collections.abc import Callable
from pathlib import Path

from hydrorun.api.outlook import Bulletin, Outlook
from hydrorun.api.verify import Verification
from hydrorun.cli.output.console import fail_for, open_console, print_file, print_notes, show_path
from hydrorun.core.errors import InputError, writing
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


def _beside(file: Path, ending: str) -> Path:
    return file.with_name(f"{file.name.removesuffix('.csv')}{ending}")


def _log(outlook: Outlook) -> None:
    """A run that is only readable still gives its forecast."""
    try:
        outlook.log()
    except InputError as error:
        print_notes([str(error)], "Warning:")


def deliver_outlook(outlook: Outlook, output: Path | None, plot: Path | None, page: Path | None, log: bool) -> None:
    console, errors = open_console(), open_console(stderr=True)
    if log:
        _log(outlook)
    print_notes(outlook.record.notes)
    files: list[tuple[Path | None, Callable[[Path], object]]] = []
    if output == _PRINT:
        print_file(table_text(outlook.table))
        print_notes(last_year_sentences(outlook))
    else:
        show_table(console, outlook_table(outlook))
        if outlook.last_year is not None:
            console.print()
            show_table(console, last_year_table(outlook.last_year))
        output = output or outlook.default_file
        files.append((output, outlook.write))
        plot = plot or _beside(output, ".png")
        page = page or _beside(output, ".html")
    print_notes(outlook.warnings, "Warning:")
    files += [(plot, outlook.plot), (page, Bulletin([outlook]).write_page)]
    for file, write in files:
        try:
            if file:
                write(file)
                show_path(errors, "Wrote", file)
        except InputError as error:
            if file and (file.parent != outlook.default_file.parent or not outlook.gauge.is_stored):
                raise
            print_notes([str(error)], "Warning:")


def deliver_bulletin(bulletin: Bulletin, output: Path | None, plots: Path | None, page: Path | None, log: bool) -> None:
    """Raises at the end if any gauge failed."""
    console, errors = open_console(), open_console(stderr=True)
    print_notes(bulletin.notes)
    for outlook in bulletin.outlooks:
        if log:
            _log(outlook)
        print_notes(f"{outlook.gauge.name}: {note}" for note in (*outlook.record.notes, *last_year_sentences(outlook)))
        print_notes((f"{outlook.gauge.name}: {warning}" for warning in outlook.warnings), "Warning:")
    if output == _PRINT:
        print_file(table_text(bulletin.table))
    else:
        if bulletin.outlooks:
            show_table(console, overview_table(bulletin.outlooks))
        output = output or (page.with_suffix(".csv") if page else Path("bulletin.csv"))
        bulletin.write(output)
        show_path(errors, "Wrote", output)
        page = page or _beside(output, ".html")
    if page:
        bulletin.write_page(page)
        show_path(errors, "Wrote", page)
    if plots:
        for outlook in bulletin.outlooks:
            outlook.plot(plots.with_stem(f"{plots.stem}-{slug(outlook.gauge.name)}"))
        show_path(errors, "Wrote", plots.with_stem(f"{plots.stem}-*"))
    fail_for(bulletin.failures, len(bulletin.outlooks) + len(bulletin.failures), "gauge")


def deliver_verification(result: Verification, output: Path | None) -> None:
    """Raises at the end if any gauge failed."""
    console, gauges = open_console(), len(result.failures)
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
    """Only a table with the same first columns is ever replaced."""
    files = {
        output: (result.table, "gauge,kind,horizon,n,"),
        _beside(output, "-chances.csv"): (result.chances, "gauge,kind,horizon,threshold,"),
        _beside(output, "-forecasts.csv"): (result.forecasts, "issued,valid,horizon,forecast"),
    }
    for path, (table, heading) in files.items():
        if len(table):
            with writing(path, "--output"):
                if path.exists() and not path.read_bytes().startswith(heading.encode()) and path.stat().st_size:
                    raise InputError(f"{path}: exists, and is not a verification. Choose another --output.")
                path.parent.mkdir(parents=True, exist_ok=True)
                replace_text(path, table_text(table))
            show_path(open_console(stderr=True), "Wrote", path)

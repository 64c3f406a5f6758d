"""What `forecast` prints and writes."""

from pathlib import Path

from hydrorun.cli.output.console import open_console, print_notes, show_path
from hydrorun.reporting.forecast.outlook import outlook_table
from hydrorun.reporting.formats.terminal import show_table
from hydrorun.spec.errors import InputError
from hydrorun.store.tables import table_text
from hydrorun.verbs.forecast import Outlook


def deliver(outlook: Outlook, output: Path | None, plot: Path | None) -> None:
    console, errors = open_console(), open_console(stderr=True)
    print_notes(outlook.record.notes)
    files = {}
    if str(output) == "-":
        console.file.write(table_text(outlook.table))
    else:
        show_table(console, outlook_table(outlook.table, outlook.run.info["target"]))
        file = output or outlook.default_file
        files = {file: outlook.write}
        plot = plot or file.with_name(f"{file.name.removesuffix('.csv')}.png")
    print_notes(outlook.warnings, "Warning:")
    for file, write in (files | ({plot: outlook.plot} if plot else {})).items():
        try:
            write(file)
            show_path(errors, "Wrote", file)
        except InputError as error:
            if file.parent != outlook.default_file.parent:
                raise
            print_notes([str(error)], "Warning:")  # a run that is only readable still gives its forecast

"""What `inspect` and `init` print."""

import json
from pathlib import Path

from hydrorun.api.init import WrittenSpec
from hydrorun.cli.output.console import open_console, print_file, print_notes, show_path
from hydrorun.core.wording import printable, quoted
from hydrorun.reporting.formats.terminal import show_document
from hydrorun.survey.inspection import Inspection


def print_spec(spec: WrittenSpec) -> None:
    """Print the spec that `init` wrote, its notes, and the command that fits it."""
    print_notes(spec.notes)
    console = open_console()
    console.print(printable(spec.text), soft_wrap=True)
    show_path(console, "Wrote", spec.path)
    console.print(printable(f"Next: hydrorun fit {quoted(spec.path)}"), soft_wrap=True)


def print_specs(specs: list[WrittenSpec]) -> None:
    """Print the path and the notes of each spec that `init` wrote, and the command that fits them all."""
    console = open_console()
    for spec in specs:
        print_notes(f"{spec.path.stem}: {note}" for note in spec.notes)
        show_path(console, "Wrote", spec.path)
    if specs:
        paths = " ".join(quoted(spec.path) for spec in specs)
        console.print(printable(f"Next: hydrorun fit {paths}"), soft_wrap=True)


def print_inspection(inspection: Inspection, as_json: bool, plots: Path | None) -> None:
    """Print what `inspect` found, as text or JSON, and name the folder of `plots` if there is one."""
    print_notes(inspection.record.notes)
    console = open_console()
    if as_json:
        print_file(json.dumps(inspection.facts, indent=2) + "\n")
    else:
        show_document(console, inspection.document)
    if plots:
        show_path(open_console(stderr=True), "Wrote", plots)

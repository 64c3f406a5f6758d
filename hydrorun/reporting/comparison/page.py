"""A comparison in each format."""

import os
from dataclasses import replace
from pathlib import Path

from hydrorun.reporting.comparison.compare import Comparison
from hydrorun.reporting.comparison.naming import folder_name
from hydrorun.reporting.comparison.tables import difference_table, peak_tables, score_table
from hydrorun.reporting.formats import html, latex, markdown
from hydrorun.reporting.formats.document import Document, TextTable
from hydrorun.reporting.wording import design
from hydrorun.spec.errors import InputError, counted, listed, writing
from hydrorun.store import layout
from hydrorun.store.run import Run
from hydrorun.store.tables import table_text

ENDINGS = {"txt": "table", "md": "md", "csv": "csv", "tex": "latex", "html": "html", "htm": "html"}
_WRITERS = {"md": markdown.render, "latex": latex.render, "html": html.render}


def format_of(form: str | None, output: Path | None) -> str:
    ending = output.suffix.lower().lstrip(".") if output else ""
    if form is not None and form not in ENDINGS.values():
        raise InputError(f"{form}: not a format. Choose {listed(dict.fromkeys(ENDINGS.values()), 'or')}.")
    if form is None and ending and ending not in ENDINGS:
        endings = listed([f".{each}" for each in ENDINGS], "or")
        raise InputError(f"{output}: hydrorun cannot write .{ending} files. End the name in {endings}.")
    return form or ENDINGS.get(ending, "table")


def _of_a_sweep(run: Run) -> bool:
    return layout.BEST in run.folder.resolve().parts[-2:]


def _about(run: Run) -> str:
    lines = design(run)
    parts = [lines[key] for key in ("Model", "Models", "Inputs", "Wavelet", "SSA") if key in lines]
    return "; ".join([*["the best of a sweep"] * _of_a_sweep(run), *parts, f"in {folder_name(run)}"])


def document(comparison: Comparison, form: str, peaks: bool) -> Document:
    best = f"The best of each horizon is {'marked *' if form == 'table' else 'in bold'}."
    tables: list[TextTable | None] = []
    for group in comparison.groups:
        tables += [score_table(comparison, group, period, best) for period in ("train", "validation", "test")]
        tables.append(difference_table(comparison, group))
    details = [table for group in comparison.groups if peaks for table in peak_tables(comparison, group, best)]
    if form == "table":  # a terminal leaves the details out, and these were asked for
        tables, details = [*tables, *details], []
    runs = {name: run for group in comparison.groups for name, run in group.runs.items()}
    return Document(
        f"Comparison of {counted(len(runs), 'run')}",
        {name: _about(run) for name, run in runs.items() if form == "html" or _of_a_sweep(run)},
        [(warning, True) for warning in comparison.warnings if form != "table"],
        list(filter(None, tables)),
        details=details,
    )


def render(comparison: Comparison, form: str, peaks: bool, plots: Path | None) -> str | Document:
    """Text, or for a terminal the document. Figures are written into `plots`, if that is given."""
    pictures = []
    if plots or form == "html":
        from hydrorun.reporting.comparison import figures

        with writing(plots, "--plots"):
            pictures = figures.pictures(comparison, plots)
    if form == "csv":
        return table_text(comparison.table)
    whole = replace(document(comparison, form, peaks or form == "html"), pictures=pictures)
    return whole if form == "table" else _WRITERS[form](whole)


def check_target(flag: str, path: Path | None, folder: Path | None) -> None:
    """A report must not replace a stored run's own files."""
    if path and folder and os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a long name)
        for place in (folder, folder.parent):
            if any((place / name).exists() for name in (layout.INFO, layout.SWEEP_INFO)):
                raise InputError(f"{path}: belongs to a stored run, and would be overwritten. Choose another {flag}.")


def write(text: str, output: Path) -> None:
    with writing(output, "--output"):
        output.write_text(text, encoding="utf-8", newline="")

"""A comparison in each format."""

import os
from dataclasses import replace
from pathlib import Path

import pandas as pd

from hydrorun.core.errors import InputError, writing
from hydrorun.core.wording import counted, listed
from hydrorun.reporting.comparison.choices import TESTED
from hydrorun.reporting.comparison.compare import Comparison
from hydrorun.reporting.comparison.naming import folder_name
from hydrorun.reporting.comparison.tables import difference_table, peak_tables, score_table
from hydrorun.reporting.formats import html, latex, markdown
from hydrorun.reporting.formats.document import Document, TextTable
from hydrorun.reporting.sweep.grids import GridChoices, grid_tables
from hydrorun.reporting.wording import MODEL_LABELS, design
from hydrorun.store import layout
from hydrorun.store.run import StoredRun
from hydrorun.store.tables import table_text

ENDINGS = {"txt": "table", "tex": "latex", "htm": "html"} | {
    each: each for each in ("md", "csv", "html", "docx", "xlsx")
}
_OFFICE = ("docx", "xlsx")
_FOR_PAPERS = ("latex", *_OFFICE)


def format_of(form: str | None, output: Path | None) -> str:
    ending = output.suffix.lower().lstrip(".") if output else ""
    if form is not None and form not in ENDINGS.values():
        raise InputError(f"{form}: not a format. Choose {listed(dict.fromkeys(ENDINGS.values()), 'or')}.")
    if form is None and ending and ending not in ENDINGS:
        endings = listed([f".{each}" for each in ENDINGS], "or")
        raise InputError(f"{output}: hydrorun cannot write .{ending} files. End the name in {endings}.")
    if form in _OFFICE and not output:
        raise InputError(f"--format {form} cannot be printed. Add --output tables.{form}.")
    return form or ENDINGS.get(ending, "table")


def _of_a_sweep(run: StoredRun) -> bool:
    return layout.BEST in run.folder.resolve().parts[-2:]


def _about(run: StoredRun, form: str) -> str:
    lines = design(run)
    model_first = dict.fromkeys(["Model", "Models", *MODEL_LABELS])
    parts = [lines[key] for key in model_first if key in lines]
    place = [] if form in _FOR_PAPERS else [f"in {folder_name(run)}"]
    return "; ".join([*["the best of a sweep"] * _of_a_sweep(run), *parts, *place])


def _grids(comparison: Comparison, form: str) -> list[TextTable]:
    choices = comparison.choices
    periods = dict.fromkeys("test" if phase in TESTED else phase for phase in choices.shown_phases)
    mark = "A star" if form == "table" else "Bold"
    wanted = GridChoices(choices.metrics or GridChoices.metrics, list(periods), choices.horizons, choices.across, mark)
    return [
        replace(table, title=f"{sweep.folder.resolve().name}. {table.title}")
        if len(comparison.sweeps) > 1 and form not in _FOR_PAPERS
        else table
        for sweep in comparison.sweeps
        for table in grid_tables(sweep, wanted)
    ]


def document(comparison: Comparison, form: str, peaks: bool) -> Document:
    best = f"The best of each horizon is {'marked *' if form == 'table' else 'in bold'}."
    tables: list[TextTable | None] = [*_grids(comparison, form)]
    for group in comparison.groups:
        tables += [score_table(comparison, group, period, best) for period in ("train", "validation", "test")]
        tables.append(difference_table(comparison, group))
    details = [table for group in comparison.groups if peaks for table in peak_tables(comparison, group, best)]
    if form == "table":  # a terminal leaves the details out, and these were asked for
        tables, details = [*tables, *details], []
    runs = {name: run for group in comparison.groups for name, run in group.runs.items()}
    facts = {name: _about(run, form) for name, run in runs.items() if form == "html" or _of_a_sweep(run)}
    shown = list(filter(None, tables))
    if form in _FOR_PAPERS:  # where all that is said stands under the table that it is about
        shown, facts = [_with_facts(table, facts) for table in shown], {}
    messages = comparison.warnings if form != "table" else []
    return Document(f"Comparison of {counted(len(runs), 'run')}", facts, [], shown, details=details, messages=messages)


def _with_facts(table: TextTable, facts: dict[str, str]) -> TextTable:
    names = dict.fromkeys(row[1] for row in table.rows) if table.name.startswith("scores") else {}
    return replace(table, notes=[*(f"{name} is {facts[name]}." for name in names if name in facts), *table.notes])


def _whole_tables(comparison: Comparison) -> dict[str, pd.DataFrame]:
    scores = [
        sweep.scores.assign(sweep=sweep.folder.resolve().name)
        for sweep in comparison.sweeps
        if sweep.scores is not None
    ]
    return {"all-runs": comparison.table} | ({"all-trials": pd.concat(scores)} if scores else {})


def render(
    comparison: Comparison, form: str, peaks: bool, plots: Path | None, stem: str = ""
) -> str | bytes | Document:
    """A file's content, or for a terminal the document. Figures are written into `plots`, if that is given.

    `stem` is the name of the file, which goes into LaTeX's labels.
    """
    pictures = []
    if plots or form in ("html", "docx"):
        from hydrorun.reporting.comparison.figures import drawings
        from hydrorun.reporting.drawing.saving import save_figures

        with writing(plots, "--plots"):
            pictures = save_figures(
                plots, drawings(comparison), {"formats": ["png", *["pdf"] * bool(plots)], "dpi": 200}
            )
    if form == "csv":
        return table_text(comparison.table)
    whole = replace(document(comparison, form, peaks or form == "html"), pictures=pictures)
    match form:
        case "md":
            return markdown.render(whole)
        case "html":
            return html.render(whole)
        case "latex":
            return latex.render(whole, stem)
        case "docx":
            from hydrorun.reporting.formats import word

            return word.render(whole)
        case "xlsx":
            from hydrorun.reporting.formats import excel

            return excel.render(whole, _whole_tables(comparison))
    return whole


def check_target(flag: str, path: Path | None, folder: Path | None) -> None:
    """A report must not replace a stored run's own files."""
    if path and folder and os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a long name)
        for place in (folder, folder.parent):
            if any((place / name).exists() for name in (layout.INFO, layout.SWEEP_INFO)):
                raise InputError(f"{path}: belongs to a stored run, and would be overwritten. Choose another {flag}.")


def write(content: str | bytes, output: Path) -> None:
    with writing(output, "--output"):
        output.write_bytes(content.encode() if isinstance(content, str) else content)

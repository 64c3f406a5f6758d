"""A comparison in each format."""

import os
from dataclasses import replace
from pathlib import Path

import pandas as pd

from hydrorun.core.errors import InputError, writing
from hydrorun.core.wording import counted, listed
from hydrorun.reporting.comparison.choices import TESTED
from hydrorun.reporting.comparison.compare import PHASES_BY_PERIOD, Comparison
from hydrorun.reporting.comparison.naming import folder_name
from hydrorun.reporting.comparison.tables import difference_table, peak_tables, score_table
from hydrorun.reporting.design import MODEL_LABELS, design
from hydrorun.reporting.formats import html, latex, markdown
from hydrorun.reporting.formats.document import Document, Picture, TextTable
from hydrorun.reporting.sweep.grids import GridChoices, grid_tables
from hydrorun.store import layout
from hydrorun.store.run import StoredRun
from hydrorun.store.tables import table_text
from hydrorun.store.writing import replace_bytes

ENDINGS = {
    "txt": "table",
    "tex": "latex",
    "htm": "html",
    "md": "md",
    "csv": "csv",
    "html": "html",
    "docx": "docx",
    "xlsx": "xlsx",
}
"""The format that each ending of a file's name stands for. `table` is the terminal's."""
_OFFICE = ("docx", "xlsx")
_FOR_PAPERS = ("latex", *_OFFICE)
"""The formats whose tables are pasted elsewhere. They name no folders, and say all under the table that it is about."""


def format_of(form: str | None, output: Path | None) -> str:
    """The format to write: `form` if that is given, else the one that the ending of `output` names, else `table`."""
    if form is None:
        ending = output.suffix.lower().lstrip(".") if output else ""
        if ending and ending not in ENDINGS:
            endings = listed([f".{each}" for each in ENDINGS], "or")
            raise InputError(f"{output}: hydrorun cannot write .{ending} files. End the name in {endings}.")
        return ENDINGS.get(ending, "table")
    if form not in ENDINGS.values():
        raise InputError(f"{form}: not a format. Choose {listed(dict.fromkeys(ENDINGS.values()), 'or')}.")
    if form in _OFFICE and not output:
        raise InputError(f"--format {form} cannot be printed. Add --output tables.{form}.")
    return form


def check_target(flag: str, path: Path | None, folder: Path | None) -> None:
    """Refuse to overwrite the file `path`, chosen with `flag`, if its `folder` or the one above is a stored run."""
    if path and folder and os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a long name)
        for place in (folder, folder.parent):
            if any((place / name).exists() for name in (layout.INFO, layout.SWEEP_INFO)):
                raise InputError(f"{path}: belongs to a stored run, and would be overwritten. Choose another {flag}.")


def write(content: str | bytes, output: Path) -> None:
    """Write a report to the file that --output names, with text as UTF-8."""
    content = content.encode() if isinstance(content, str) else content
    with writing(output, "--output"):
        if output.exists() and not output.is_file():  # a pipe or a device cannot be replaced
            output.write_bytes(content)
        else:
            replace_bytes(output.resolve(), content)


def render(
    comparison: Comparison, form: str, peaks: bool, plots: Path | None, stem: str = ""
) -> str | bytes | Document:
    """The comparison as the content of a file in the format `form`, or for a terminal as a document.

    `peaks` adds the errors on the peaks, which HTML always has. Figures are written into `plots`, if that is given.
    `stem` is the name of the file, which goes into LaTeX's labels.
    """
    pictures = []
    if plots or form in ("html", "docx"):
        pictures = _draw_pictures(comparison, plots)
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

            return excel.render(whole, _data_sheets(comparison))
    return whole


def _draw_pictures(comparison: Comparison, plots: Path | None) -> list[Picture]:
    """The comparison's figures, for a page. They are also written into the folder `plots`, if that is given."""
    from hydrorun.reporting.comparison.figures import drawings
    from hydrorun.reporting.drawing.saving import save_figures

    formats = ["png", "pdf"] if plots else ["png"]
    with writing(plots, "--plots"):
        return save_figures(plots, drawings(comparison), {"formats": formats, "dpi": 200})


def _data_sheets(comparison: Comparison) -> dict[str, pd.DataFrame]:
    """The unformatted scores of all runs, and of any sweeps' trials, by the name of their sheet in a workbook."""
    sheets = {"all-runs": comparison.table}
    trials = [
        sweep.scores.assign(sweep=sweep.folder.resolve().name)
        for sweep in comparison.sweeps
        if sweep.scores is not None
    ]
    if trials:
        sheets["all-trials"] = pd.concat(trials)
    return sheets


def document(comparison: Comparison, form: str, peaks: bool) -> Document:
    """The comparison's tables and words for the format `form`, with the errors on the peaks if `peaks` is set."""
    for_terminal = form == "table"
    best_note = f"The best of each horizon is {'marked *' if for_terminal else 'in bold'}."
    tables = _sweep_grids(comparison, form)
    details = []
    for group in comparison.groups:
        scores = [score_table(comparison, group, period, best_note) for period in PHASES_BY_PERIOD]
        tables += [table for table in (*scores, difference_table(comparison, group)) if table]
        if peaks:
            details += peak_tables(comparison, group, best_note)

    runs = comparison.runs
    title = f"Comparison of {counted(len(runs), 'run')}"
    facts = {name: _describe(run, form) for name, run in runs.items() if form == "html" or _is_best_of_sweep(run)}
    if for_terminal:  # which leaves details out, though these were asked for, and prints the warnings by itself
        return Document(title, facts, tables=tables + details)
    if form in _FOR_PAPERS:
        tables = [_with_facts_as_notes(table, facts) for table in tables]
        facts = {}
    return Document(title, facts, tables=tables, details=details, messages=comparison.warnings)


def _sweep_grids(comparison: Comparison, form: str) -> list[TextTable]:
    """The grids of all the comparison's sweeps, for the format `form`. With several sweeps, a title names its own."""
    choices = comparison.choices
    wanted = GridChoices(
        metrics=choices.metrics or GridChoices.metrics,
        periods=list(dict.fromkeys("test" if phase in TESTED else phase for phase in choices.shown_phases)),
        horizons=choices.horizons,
        across=choices.across,
        mark="A star" if form == "table" else "Bold",
    )
    names_the_sweep = len(comparison.sweeps) > 1 and form not in _FOR_PAPERS
    tables = []
    for sweep in comparison.sweeps:
        prefix = f"{sweep.folder.resolve().name}. " if names_the_sweep else ""
        tables += [replace(table, title=prefix + table.title) for table in grid_tables(sweep, wanted)]
    return tables


def _is_best_of_sweep(run: StoredRun) -> bool:
    """Whether the run is a sweep's folder `best`, or one of the groups' folders in that."""
    folder = run.folder.resolve()
    return layout.BEST in (folder.name, folder.parent.name)


def _describe(run: StoredRun, form: str) -> str:
    """The run's model and inputs in one line, with its folder unless the format `form` is for a paper."""
    lines = design(run)
    model_first = dict.fromkeys(["Model", "Models", *MODEL_LABELS])
    parts = [lines[label] for label in model_first if label in lines]
    if _is_best_of_sweep(run):
        parts = ["the best of a sweep", *parts]
    if form not in _FOR_PAPERS:
        parts.append(f"in {folder_name(run)}")
    return "; ".join(parts)


def _with_facts_as_notes(table: TextTable, facts: dict[str, str]) -> TextTable:
    """A table of scores with a note for each of its runs that the `facts` describe; any other table as it is."""
    if not table.name.startswith("scores"):
        return table
    names = dict.fromkeys(row[table.headings.index("Run")] for row in table.rows)
    descriptions = [f"{name} is {facts[name]}." for name in names if name in facts]
    return replace(table, notes=descriptions + table.notes)

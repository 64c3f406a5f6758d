"""What the commands print."""

import io
from pathlib import Path

from rich.console import Console
from rich.table import Table
from rich.text import Text

from hydrorun.cli.console import PIPED_WIDTH, open_console, say
from hydrorun.reporting import formats, wording
from hydrorun.reporting.compare import Comparison, comparison_table
from hydrorun.reporting.style import shown_horizons
from hydrorun.reporting.sweeps import best_table, failures, ranked_tables
from hydrorun.reporting.tables import TextTable, forecaster_table, spread_table
from hydrorun.reporting.tuning import fold_table, structure_tables
from hydrorun.spec.errors import InputError, printable
from hydrorun.store import layout
from hydrorun.store.run import Run
from hydrorun.store.sweep import Sweep


def _show(console: Console, renderable: Table) -> None:
    """Print without the spaces that pad each line."""
    for line in console.render_lines(renderable, pad=False):
        text = Text.assemble(*((segment.text, segment.style or "") for segment in line))
        text.rstrip()
        console.print(text, soft_wrap=True)


def _show_table(console: Console, table: TextTable) -> None:
    say(console, table.title, "bold")
    _show(console, formats.terminal(table))


def print_run(run: Run) -> None:
    console = open_console()
    say(console, run.name, "bold")
    design = Table.grid(padding=(0, 2))
    design.add_column(style="dim", no_wrap=True)
    design.add_column(overflow="fold")
    for label, text in wording.design(run).items():
        design.add_row(label, Text(printable(text)))
    _show(console, design)
    console.print()
    folds = fold_table(run, shown_horizons(run))
    for table in filter(None, [*structure_tables(run, 3), folds, forecaster_table(run), spread_table(run)]):
        _show_table(console, table)
        console.print()
    for note in wording.undefined_metrics(run):
        say(console, note)
    if run.look_ahead:
        say(console, wording.LOOK_AHEAD, "bold magenta")
    for sentence, bad in wording.verdict(run):
        say(console, sentence, "bold yellow" if bad else "green")
    console.print()
    console.print(printable(f"Report: {run.report}"), soft_wrap=True)


def print_sweep(sweep: Sweep) -> None:
    console = open_console()
    several = sweep.trials["group"].nunique() > 1
    tables = ranked_tables(sweep, 5 if several else 25)
    for table in [*tables * (len(tables) <= 4), *[best_table(sweep)] * several]:
        _show_table(console, table)
        console.print()
    reasons = failures(sweep)
    for reason in reasons[:5] + ["trials.csv has the other reasons."] * (len(reasons) > 5):
        say(console, reason, "yellow")
    if sweep.trials["look_ahead"].any():
        say(console, wording.LOOK_AHEAD, "bold magenta")
    if not several:
        for sentence, bad in wording.verdict(next(iter(sweep.best.values()))):
            say(console, sentence.replace("he model", "he best model", 1), "bold yellow" if bad else "green")
        console.print()
    for label, path in (("Best", sweep.folder / layout.BEST), ("Report", sweep.report)):
        console.print(printable(f"{label}: {path}"), soft_wrap=True)


def print_result(result: Run | Sweep) -> None:
    return print_run(result) if isinstance(result, Run) else print_sweep(result)


def print_comparison(comparison: Comparison, form: str, output: Path | None) -> None:
    errors = open_console(stderr=True)
    for warning in comparison.warnings:
        say(errors, warning, "yellow", label="Warning:")
    buffer = io.StringIO()
    console = Console(file=buffer, width=PIPED_WIDTH, color_system=None) if output else open_console()
    table, leaky = comparison_table(comparison.table), comparison.table["look_ahead"].any()
    if form == "table":
        _show_table(console, table)
        if leaky:
            console.print()
            say(console, wording.LOOK_AHEAD, "bold magenta")
    elif form == "md":
        console.file.write(formats.markdown(table) + (f"\n{wording.LOOK_AHEAD}\n" if leaky else ""))
    else:
        console.file.write(formats.csv(comparison.table))
    if output:
        try:
            output.write_text(buffer.getvalue(), encoding="utf-8")
        except OSError as error:
            raise InputError(f"{output}: cannot be written ({error.strerror}). Choose another --output.") from None
        say(errors, f"Wrote {output}")

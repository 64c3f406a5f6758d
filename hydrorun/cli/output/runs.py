"""What `fit`, `sweep` and `pretrain` print."""

import json

from hydrorun.api.pretraining import Pretraining
from hydrorun.api.results import Run, Sweep
from hydrorun.cli.output.console import open_console, show_path
from hydrorun.core.wording import counted, printable, quoted
from hydrorun.reporting import wording
from hydrorun.reporting.design import design
from hydrorun.reporting.drawing.style import shown_horizons
from hydrorun.reporting.formats.document import TextTable
from hydrorun.reporting.formats.terminal import say, show_facts, show_findings, show_table
from hydrorun.reporting.run.tables import chance_table, forecaster_table, interval_table, spread_table, summary_table
from hydrorun.reporting.run.tuning_tables import fold_table, structure_tables
from hydrorun.reporting.sweep.page import best_verdict, sweep_design
from hydrorun.reporting.sweep.tables import best_table, failures, ranked_tables
from hydrorun.reporting.verdict import verdict, with_scope
from hydrorun.store import layout

_TRIALS_OF_ONE_GROUP = 25
_TRIALS_OF_EACH_GROUP = 5
"""How many of a sweep's best trials are printed, if it has one group of them or several."""
_MOST_RANKED_TABLES = 4
"""A sweep that has more prints none, but only the best trial of each group."""
_MOST_FAILURES = 5


def print_run(run: Run) -> None:
    """Print a run's design, tables and verdict, and where its report is."""
    console = open_console()
    show_facts(console, run.name, design(run))
    folds = fold_table(run, shown_horizons(run))
    scores = [forecaster_table(run), interval_table(run), chance_table(run), spread_table(run)]
    for table in filter(None, [*structure_tables(run, 3), folds, *scores]):
        show_table(console, table)
        console.print()
    for note in wording.undefined_metrics(run):
        say(console, note)
    if run.look_ahead:
        say(console, wording.LOOK_AHEAD, "bold magenta")
    show_findings(console, with_scope(verdict(run)))
    if run.intervals is not None:
        console.print(printable(f"Next: hydrorun forecast {quoted(run.folder)} --data LATEST"), soft_wrap=True)
    show_path(console, "Report", run.report)


def print_runs(runs: list[Run]) -> None:
    """Print one table of several runs, the bad news about any of them, and where their reports are."""
    console = open_console()
    show_table(console, summary_table(runs))
    console.print()
    findings = []
    for run in runs:
        findings += [(f"{run.name}: {sentence}", True) for sentence, is_bad in verdict(run) if is_bad]
    show_findings(console, findings)
    for run in runs:
        show_path(console, "Report", run.report)
    folder = quoted(runs[0].folder.parent)
    console.print(printable(f"Next: hydrorun forecast {folder} --data FOLDER"), soft_wrap=True)


def print_sweep(sweep: Sweep) -> None:
    """Print a sweep's design, its best trials, why any failed, and where its best run and its report are."""
    console = open_console()
    show_facts(console, sweep.facts.name, sweep_design(sweep))
    has_groups = sweep.trials["group"].nunique() > 1
    tables = ranked_tables(sweep, _TRIALS_OF_EACH_GROUP if has_groups else _TRIALS_OF_ONE_GROUP)
    if len(tables) > _MOST_RANKED_TABLES:
        tables = []
    if has_groups:
        tables.append(best_table(sweep))
    for table in tables:
        show_table(console, table)
        console.print()
    reasons = failures(sweep)
    if len(reasons) > _MOST_FAILURES:
        reasons = [*reasons[:_MOST_FAILURES], "trials.csv has the other reasons."]
    for reason in reasons:
        say(console, reason, "yellow")
    if sweep.trials["look_ahead"].any():
        say(console, wording.LOOK_AHEAD, "bold magenta")
    show_findings(console, with_scope(best_verdict(sweep)))
    show_path(console, "Best", sweep.folder / layout.BEST)
    show_path(console, "Report", sweep.report)
    console.print(printable(f"Next: hydrorun report {quoted(sweep.folder)} --output tables.docx"), soft_wrap=True)


def print_pretraining(result: Pretraining) -> None:
    """Print new weights' skill on the rivers that were set aside, and how to name the weights in a spec."""
    console = open_console()
    info = result.info
    rows = [
        [f"t+{horizon}", *(wording.number(value) for value in group["Gbench"].agg(["mean", "median", "min"]))]
        for horizon, group in result.validation.groupby("horizon")
    ]
    title = f"Trained on {counted(info['rivers'], 'river')}. Gbench on the {len(info['set_aside'])} set aside, untuned"
    show_table(console, TextTable(title, ["Horizon", "Mean", "Median", "Lowest"], [rows], 1))
    console.print()
    weights = json.dumps(result.folder.absolute().as_posix(), ensure_ascii=False)
    design = "" if info.get("design", 1) == 1 else f", design: {info['design']}"
    console.print(printable(f"In a spec: model: {{type: pretrained, weights: {weights}{design}}}"), soft_wrap=True)
    show_path(console, "Weights", result.folder)


def print_result(result: Run | Sweep | Pretraining) -> None:
    """Print whatever `fit`, `sweep`, `pretrain` or `resume` returned."""
    if isinstance(result, Pretraining):
        print_pretraining(result)
    elif isinstance(result, Run):
        print_run(result)
    else:
        print_sweep(result)

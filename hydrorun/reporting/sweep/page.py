"""A sweep's report.html, and what a notebook shows of it."""

from functools import partial

from hydrorun.core.wording import counted, listed
from hydrorun.reporting.drawing.saving import WHOLE_RECORD, Drawing, save_figure
from hydrorun.reporting.formats.document import Document
from hydrorun.reporting.formats.html import environment
from hydrorun.reporting.sweep.grids import GridChoices, grid_tables
from hydrorun.reporting.sweep.heat_map import heat_map
from hydrorun.reporting.sweep.tables import best_table, failures, ranked_tables, varying_keys
from hydrorun.reporting.verdict import Sentence, verdict
from hydrorun.reporting.wording import LOOK_AHEAD, MODEL_LABELS, design, three_of
from hydrorun.store import layout
from hydrorun.store.folder import slug
from hydrorun.store.sweep import StoredSweep

_MOST_MAPS = 24
_MOST_IN_GRIDS = 500
"""Trials."""


def heat_maps(sweep: StoredSweep) -> dict[str, Drawing]:
    """By the group of trials."""
    mark = WHOLE_RECORD if sweep.trials["look_ahead"].any() else ""
    caption = "The score that ranks each combination, which comes from before the test period. The best is in bold."
    return {group: Drawing(partial(heat_map, sweep, group), caption, mark) for group in sweep.trials["group"].unique()}


def sweep_design(sweep: StoredSweep) -> dict[str, str]:
    """The river, what was varied, and the best trial, as labelled lines."""
    designs = [design(run) for run in sweep.best.values()]
    lines = {"Record": listed(dict.fromkeys(each["Record"] for each in designs), most=6)}
    varied = listed(varying_keys(sweep, sweep.trials))
    lines["Trials"] = counted(len(sweep.trials), "trial") + f", over {varied}" * bool(varied)
    if len(designs) > 1:
        return lines | {"Models": listed(dict.fromkeys(run.specs[0]["model"]["type"] for run in sweep.best.values()))}
    best = {key: text for key, text in designs[0].items() if key in MODEL_LABELS}
    periods = {key: text for key, text in designs[0].items() if key in ("Train", "Validation", "Test")}
    return lines | {f"Best {key if key.isupper() else key.lower()}": text for key, text in best.items()} | periods


def best_verdict(sweep: StoredSweep) -> list[Sentence]:
    """None where there are several groups, each with its own best."""
    if sweep.trials["group"].nunique() > 1:
        return []
    sentences = verdict(next(iter(sweep.best.values())))
    return [(type(text)(text.replace("he model", "he best model", 1)), bad) for text, bad in sentences]


def summary(sweep: StoredSweep, most: int = 10) -> Document:
    """With the `most` best trials of each group."""
    tables = [best_table(sweep)] * (sweep.trials["group"].nunique() > 1) + ranked_tables(sweep, most)
    findings = [(LOOK_AHEAD, True)] * bool(sweep.trials["look_ahead"].any()) + best_verdict(sweep)
    return Document(sweep.facts.name, sweep_design(sweep), findings, tables, notes=sweep.facts.notes + failures(sweep))


def publish_sweep(sweep: StoredSweep) -> None:
    drawings, pictures = heat_maps(sweep), []
    for i, group in enumerate(list(drawings)[:_MOST_MAPS]):
        name = "heatmap" + f"-{i + 1}-{slug(group)}" * (len(drawings) > 1)
        pictures.append(save_figure(sweep.folder / layout.PLOTS, name, drawings[group], sweep.facts.plots))
    horizons = three_of(next(iter(sweep.best.values())).config["horizons"])
    grids = list(grid_tables(sweep, GridChoices(horizons=horizons))) if len(sweep.trials) <= _MOST_IN_GRIDS else []
    page = environment().get_template("sweep.html")
    text = page.render(sweep=sweep, document=summary(sweep, 200), grids=grids, pictures=list(filter(None, pictures)))
    sweep.report.write_text(text, encoding="utf-8")

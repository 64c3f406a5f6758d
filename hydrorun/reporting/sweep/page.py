"""A sweep's report.html, and what a notebook shows of it."""

from functools import partial

from hydrorun.core.wording import counted, listed
from hydrorun.reporting.design import MODEL_LABELS, design
from hydrorun.reporting.drawing.saving import WHOLE_RECORD, Drawing, save_figure
from hydrorun.reporting.formats.document import Document, Picture
from hydrorun.reporting.formats.html import environment
from hydrorun.reporting.sweep.grids import GridChoices, grid_tables
from hydrorun.reporting.sweep.heat_map import heat_map
from hydrorun.reporting.sweep.tables import best_table, failures, ranked_tables, varying_keys
from hydrorun.reporting.verdict import Sentence, verdict, with_scope
from hydrorun.reporting.wording import LOOK_AHEAD, three_of
from hydrorun.store import layout
from hydrorun.store.folder import slug
from hydrorun.store.run import StoredRun
from hydrorun.store.sweep import StoredSweep
from hydrorun.store.writing import replace_text

_MOST_MAPS = 24
"""How many groups of trials get a heat map on the page."""
_MOST_RANKED = 200
"""How many trials of each group the page's ranking lists."""
_MOST_IN_GRIDS = 500
"""The page of a sweep with more trials than this has no grids."""


def publish_sweep(sweep: StoredSweep) -> None:
    """Write the sweep's heat maps and its report.html into its folder."""
    pictures = _save_heat_maps(sweep)
    grids = []
    if len(sweep.trials) <= _MOST_IN_GRIDS:
        horizons = three_of(_first_best(sweep).config["horizons"])
        grids = list(grid_tables(sweep, GridChoices(horizons=horizons)))
    page = environment().get_template("sweep.html")
    text = page.render(sweep=sweep, document=summary(sweep, _MOST_RANKED), grids=grids, pictures=pictures)
    replace_text(sweep.report, text)


def _save_heat_maps(sweep: StoredSweep) -> list[Picture]:
    """Write the heat maps into the sweep's folder of plots, and return them for its page."""
    drawings = heat_maps(sweep)
    pictures = []
    for number, group in enumerate(list(drawings)[:_MOST_MAPS], start=1):
        name = f"heatmap-{number}-{slug(group)}" if len(drawings) > 1 else "heatmap"
        if picture := save_figure(sweep.folder / layout.PLOTS, name, drawings[group], sweep.facts.plots):
            pictures.append(picture)
    return pictures


def heat_maps(sweep: StoredSweep) -> dict[str, Drawing]:
    """The heat map of each group of trials, by the group's name."""
    mark = WHOLE_RECORD if sweep.trials["look_ahead"].any() else ""
    caption = "The score that ranks each combination, which comes from before the test period. The best is in bold."
    return {group: Drawing(partial(heat_map, sweep, group), caption, mark) for group in sweep.trials["group"].unique()}


def summary(sweep: StoredSweep, most: int = 10) -> Document:
    """The sweep's design, its verdict and its failures, with a ranking of the `most` best trials of each group."""
    tables = ranked_tables(sweep, most)
    if _has_several_groups(sweep):
        tables = [best_table(sweep), *tables]
    findings = with_scope(best_verdict(sweep))
    if sweep.trials["look_ahead"].any():
        findings = [(LOOK_AHEAD, True), *findings]
    return Document(sweep.facts.name, sweep_design(sweep), findings, tables, notes=sweep.facts.notes + failures(sweep))


def sweep_design(sweep: StoredSweep) -> dict[str, str]:
    """The river, what was varied, and the best trial, as labelled lines."""
    designs = [design(run) for run in sweep.best.values()]
    lines = {
        "Record": listed(dict.fromkeys(each["Record"] for each in designs), most=6),
        "Trials": counted(len(sweep.trials), "trial"),
    }
    if varied := varying_keys(sweep, sweep.trials):
        lines["Trials"] += f", over {listed(varied)}"
    if sweep.facts.tested:
        lines["Tested"] = sweep.facts.tested
    if len(designs) > 1:
        lines["Models"] = listed(dict.fromkeys(run.specs[0]["model"]["type"] for run in sweep.best.values()))
        return lines
    for label, text in designs[0].items():
        if label in (*MODEL_LABELS, "Blend"):
            lines[f"Best {label if label.isupper() else label.lower()}"] = text  # an acronym keeps its capitals
        elif label in ("Train", "Validation", "Test"):
            lines[label] = text
    return lines


def best_verdict(sweep: StoredSweep) -> list[Sentence]:
    """How the best trial compares with the baselines; nothing if there are several groups, each with its own best."""
    if _has_several_groups(sweep):
        return []
    sentences = []
    for text, is_bad in verdict(_first_best(sweep)):
        reworded = text.replace("he model", "he best model", 1)  # after "T" or "t"
        sentences.append((type(text)(reworded), is_bad))  # a sentence's type is its emphasis
    return sentences


def _has_several_groups(sweep: StoredSweep) -> bool:
    """Whether the sweep's trials are ranked in more than one group, as those of several stations are."""
    return sweep.trials["group"].nunique() > 1


def _first_best(sweep: StoredSweep) -> StoredRun:
    """The best run of the sweep's first group of trials."""
    return next(iter(sweep.best.values()))

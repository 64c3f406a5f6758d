"""Figures of how a model was fitted: its training curves, a search's convergence, and learnt membership functions."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hydrorun.core.wording import horizons_label
from hydrorun.reporting.drawing import style
from hydrorun.reporting.wording import with_unit
from hydrorun.scoring.metrics import METRICS, OBJECTIVES
from hydrorun.stations.columns import Column
from hydrorun.store.run import StoredRun

_MOST_PANELS = 6
"""How many models' training curves, or how many searches, are drawn."""
_FEW_EPOCHS = 30
"""A training curve of fewer epochs than this has a dot at each."""
_LOSS_COLOURS = {"train": style.COLOURS["persistence"], "validation": style.COLOURS["model"]}
_COMMITTEE = (
    "No one epoch is kept. Each network votes twice:\nwith its own best weights in validation, and with its last."
)
_MOST_INPUTS = 18
"""How many inputs' membership functions are drawn."""
_MOST_SETS_IN_LEGEND = 8
"""Of an input with more fuzzy sets than this, the legend names only the first and the last."""


def training(run: StoredRun) -> Figure | None:
    """The first seed's error after each epoch, with a panel for each model. None if all are solved without epochs."""
    curves = _training_curves(run.history)
    if not curves:
        return None
    names = _evenly_spread(list(curves), _MOST_PANELS)
    rows, columns = style.panel_shape(len(names))
    figure, grid = style.new_figure(rows, columns, 2.1 * rows + 0.8, min(style.WIDTH, 2.8 * columns + 1.6))
    for axes, name in zip(grid.flat, names, strict=False):
        _draw_training(axes, name, curves[name], _is_committee(run, name))
    style.hide_spare_panels(grid, len(names))
    style.label_rows(grid, "Mean squared error (scaled)")
    notes = []
    if any(_is_committee(run, name) and _has_losses(curves[name], "validation") for name in names):
        notes.append(_COMMITTEE)
    if len(names) < len(curves):
        notes.append(f"{len(names)} of {len(curves)} models; history.csv has them all")
    style.legend(figure, "\n".join(notes) or None)
    return figure


def _training_curves(history: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The first seed's rows of a run's history, by the name of each model that has more than one epoch."""
    if "seed" in history:
        history = history[history["seed"] == history.groupby("model")["seed"].transform("first")]
    return {str(name): curve for name, curve in history.groupby("model", sort=False) if len(curve) > 1}


def _evenly_spread(names: list[str], most: int) -> list[str]:
    """At `most` so many of the names: the first, the last, and others at even steps between them."""
    if len(names) <= most:
        return names
    return [names[i * (len(names) - 1) // (most - 1)] for i in range(most)]


def _is_committee(run: StoredRun, name: str) -> bool:
    """Whether the model with this name in a run's history, such as "t+1 with weather", is a committee."""
    horizons = name.split()[0]
    own_specs = (spec for spec in run.specs if horizons_label(spec["horizons"]) == horizons)
    spec = next(own_specs, run.specs[0])
    return bool(spec["model"]["type"] == "committee")


def _has_losses(curve: pd.DataFrame, phase: str) -> bool:
    """Whether a model's rows of the history hold errors for the phase "train" or "validation"."""
    return bool(curve[f"{phase}_loss"].notna().any())


def _draw_training(axes: Axes, name: str, curve: pd.DataFrame, is_committee: bool) -> None:
    """Draw one model's errors by epoch, and mark the epoch kept. A committee keeps none, so its best is marked."""
    marker = "." if len(curve) < _FEW_EPOCHS else ""
    for phase, colour in _LOSS_COLOURS.items():
        if _has_losses(curve, phase):
            axes.plot(curve["epoch"], curve[f"{phase}_loss"], color=colour, marker=marker, label=phase.capitalize())
    if not is_committee:
        kept = curve["epoch"][curve["kept"]].iloc[0]
        axes.axvline(kept, color=style.OBSERVED, linestyle=":", label="Epoch kept")
    elif _has_losses(curve, "validation"):
        best = curve.nsmallest(1, "validation_loss")
        axes.plot(best["epoch"], best["validation_loss"], "o", color=style.OBSERVED, label="Lowest validation error")
    axes.set(title=f"Model {name}", xlabel="Epoch")
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    lowest, highest = axes.dataLim.intervaly
    if lowest > 0 and highest > 10 * lowest:
        style.log_scale(axes)


def convergence(run: StoredRun) -> Figure | None:
    """Each trial's score and the best so far, with a panel for each search or selection. None without any."""
    if run.trials is None:
        return None
    groups = run.trials.groupby(["model", "step"], sort=False)
    searches = [trials for _, trials in groups if trials["score"].notna().any()]
    shown = searches[:_MOST_PANELS]
    rows, columns = style.panel_shape(len(shown))
    figure, grid = style.new_figure(rows, columns, 2.3 * rows + 0.7, min(style.WIDTH, 2.8 * columns + 2))
    for axes, trials in zip(grid.flat, shown, strict=False):
        _draw_search(axes, trials, run.facts.target)
    style.hide_spare_panels(grid, len(shown))
    style.legend(figure, f"{len(shown)} of {len(searches)} searches" if len(searches) > len(shown) else None)
    return figure


def _draw_search(axes: Axes, trials: pd.DataFrame, target: Column) -> None:
    """Draw the scores of one search's trials in their order, and the best so far. `target` gives their unit."""
    first = trials.iloc[0]
    scores = trials["score"].to_numpy(dtype=float)
    if OBJECTIVES[first["objective"]].best == "high":
        best_so_far = np.fmax.accumulate(scores)
        poor_score = np.nanquantile(scores, 0.15)
    else:
        best_so_far = np.fmin.accumulate(scores)
        poor_score = np.nanquantile(scores, 0.85)
    order = np.arange(1, len(trials) + 1)
    axes.plot(order, scores, ".", color=style.COLOURS["climatology"], markersize=3, label="Trial")
    axes.step(order, best_so_far, where="post", color=style.COLOURS["model"], linewidth=1.5, label="Best so far")
    ylabel = _objective_label(first["objective"], target)
    axes.set(title=f"{first['model']}: {first['step']}", xlabel="Trial", ylabel=ylabel)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    # The axis ends a little beyond a poor score, as a few hopeless trials would flatten the rest.
    best = best_so_far[-1]
    reach = 1.3 * (poor_score - best)
    if reach:
        low, high = sorted([best - 0.06 * reach, best + reach])
        axes.set_ylim(low, high)


def _objective_label(objective: str, target: Column) -> str:
    """An axis label for a search's objective, with its unit if it has one."""
    if not OBJECTIVES[objective].has_unit:
        return objective
    return with_unit(objective, target, squared=objective not in METRICS)  # MSE is the one that is no metric


def memberships(run: StoredRun) -> Figure | None:
    """The membership functions of a run's first fuzzy model, with a panel for each input. None if it has none."""
    if not run.rules:
        return None
    base = run.rules[0]
    shown = base["inputs"][:_MOST_INPUTS]
    rows, columns = style.panel_shape(len(shown))
    figure, grid = style.new_figure(rows, columns, 1.6 * rows + 0.9, sharey=True)
    for axes, variable in zip(grid.flat, shown, strict=False):
        _draw_fuzzy_sets(axes, variable)
    style.hide_spare_panels(grid, len(shown))
    style.label_rows(grid, "Membership")
    title = f"Model {base['model']}"
    if len(shown) < len(base["inputs"]):
        title += f", first {len(shown)} of {len(base['inputs'])} inputs"
    style.legend(figure, title)
    return figure


def _draw_fuzzy_sets(axes: Axes, variable: dict[str, Any]) -> None:
    """Draw the membership functions of one input, which is given as rules.json holds it."""
    words = list(variable["sets"])
    in_legend = words if len(words) <= _MOST_SETS_IN_LEGEND else [words[0], words[-1]]
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(words)))  # short of its yellow end, which is faint
    for word, colour in zip(words, colours, strict=True):
        label = word if word in in_legend else None
        axes.plot(variable["values"], variable["sets"][word], color=colour, linewidth=1.3, label=label)
    xlabel = f"{variable['name']} ({variable['unit']})" if variable["unit"] else variable["name"]
    axes.set(xlabel=xlabel, ylim=(-0.03, 1.05))
    axes.locator_params(axis="x", nbins=5)

"""Figures of how good the test forecasts are: skill by horizon, and forecasts and errors against observations."""

from typing import Any, NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hydrorun.evaluation.outcome import BASELINES, PAST_ONLY
from hydrorun.reporting.drawing import style
from hydrorun.reporting.run.tables import metrics_of
from hydrorun.reporting.wording import honest_phase, number, phase_mark, quantity, with_unit
from hydrorun.store.run import StoredRun

_MARKERS = {"persistence": "s", "climatology": "^", "linear": "D"}
"""The baselines' markers. Any other forecaster has a circle."""
_MOST_TICKS = 8
"""With up to so many horizons, each has a tick."""


class _SkillLine(NamedTuple):
    """How the skill figure shows one forecaster's scores in one phase."""

    forecaster: str
    phase: str
    label: str
    colour: str


class _Panel(NamedTuple):
    """A panel for the forecasts of one phase and horizon, and the colour of their dots."""

    axes: Axes
    phase: str
    horizon: int
    colour: str


def skill(run: StoredRun) -> Figure:
    """NSE and RMSE on the test period against the horizon, for the model and the baselines."""
    figure, grid = style.new_figure(1, 2, 3.1)
    nse, rmse = grid[0]
    _draw_skill(nse, run, "NSE")
    _draw_skill(rmse, run, "RMSE")
    style.cut_low_scores(nse)
    nse.set_ylabel("NSE")
    top = 1.05 * rmse.dataLim.y1 or 1  # where no forecaster has any error, the axis still needs a length
    rmse.set(ylabel=with_unit("RMSE", run.facts.target), ylim=(0, top))
    style.legend(figure)
    return figure


def _skill_lines(run: StoredRun) -> list[_SkillLine]:
    """The lines of the skill figure: the baselines, the model, and the model with no weather and with perfect."""
    lines = [_SkillLine(name, "test", name.capitalize(), style.COLOURS[name]) for name in BASELINES]
    for line in style.forecast_lines(run):
        label = line.label if run.look_ahead else "Model"
        lines.append(_SkillLine("model", line.phase, label, line.colour))
    if "weather" in run.forecasts:
        lines.append(_SkillLine(PAST_ONLY, "test", "Past values only", style.COLOURS["model"]))
        lines.append(_SkillLine("model", "perfect", "Perfect weather (look-ahead)", style.COLOURS["look-ahead"]))
    return lines


def _draw_skill(axes: Axes, run: StoredRun, metric: str) -> None:
    """Draw one metric against the horizon: a line for each forecaster, and a dash for each seed of an ensemble."""
    for line in _skill_lines(run):
        rows = metrics_of(run, line.forecaster, line.phase)
        look: dict[str, Any] = {"color": line.colour, "marker": _MARKERS.get(line.forecaster, "o")}
        if line.forecaster == "model":
            look |= {"linewidth": 1.6}
        else:
            look |= {"linestyle": "--", "markerfacecolor": "white"}
        axes.plot(rows["horizon"], rows[metric], label=line.label, **look)
    if run.members is not None:
        seeds = run.members[run.members["phase"] == honest_phase(run)]
        colour = style.COLOURS["model"]
        axes.plot(seeds["horizon"], seeds[metric], "_", color=colour, markersize=9, label="Single seeds")
    axes.set_xlabel(f"Horizon ({run.step.noun}s)")
    if len(run.config["horizons"]) <= _MOST_TICKS:
        axes.set_xticks(run.config["horizons"])
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def scatter(run: StoredRun) -> Figure:
    """The test forecasts against the observations, with the 1:1 line and the NSE of each panel."""
    figure, panels = _new_panels(run)
    for axes, phase, horizon, colour in panels:
        rows = run.forecasts_of(phase, horizon)
        _draw_dots(axes, rows["observed"], rows["forecast"], colour)
        start = rows["observed"].iloc[0]  # the point that fixes the line counts as data, so it must lie among them
        axes.axline((start, start), slope=1, color=style.OBSERVED, linewidth=0.7, label="1:1 line")
        nse = number(metrics_of(run, "model", phase).set_index("horizon")["NSE"][horizon])
        if nse:
            axes.text(0.04, 0.97, f"NSE {nse}", transform=axes.transAxes, va="top")
        _label_panel(axes, run, quantity(run.facts.target, "forecast"))
    shared = figure.axes[0]
    ends = [*shared.get_xlim(), *shared.get_ylim()]
    limits = (min(ends), max(ends))
    shared.set(xlim=limits, ylim=limits)
    style.legend(figure)
    return figure


def errors(run: StoredRun) -> Figure:
    """The errors of the test forecasts against the observations."""
    figure, panels = _new_panels(run)
    for axes, phase, horizon, colour in panels:
        rows = run.forecasts_of(phase, horizon)
        _draw_dots(axes, rows["observed"], rows["forecast"] - rows["observed"], colour)
        axes.axhline(0, color=style.OBSERVED, linewidth=0.7)
        _label_panel(axes, run, with_unit("Forecast − observed", run.facts.target))
    return figure


def _new_panels(run: StoredRun) -> tuple[Figure, list[_Panel]]:
    """A figure of empty, titled panels on shared axes: a row for each phase and a column for each horizon shown."""
    horizons = style.shown_horizons(run)
    lines = style.forecast_lines(run)
    side = 2.3 if len(horizons) == 3 else 3.0
    width = min(style.WIDTH, side * len(horizons) + 0.6)
    figure, grid = style.new_figure(len(lines), len(horizons), side * len(lines) + 0.7, width, sharex=True, sharey=True)
    panels = []
    for row, line in zip(grid, lines, strict=True):
        for axes, horizon in zip(row, horizons, strict=True):
            axes.set_title(style.lead(run, horizon) + phase_mark(run, line.phase))
            panels.append(_Panel(axes, line.phase, horizon, line.colour))
    return figure, panels


def _draw_dots(axes: Axes, x: pd.Series, y: pd.Series, colour: str) -> None:
    """Draw a cloud of small dots. They are pixels even in a vector file, which thousands of them would swell."""
    axes.plot(x, y, "o", color=colour, markersize=2.5, alpha=0.5, markeredgewidth=0, rasterized=True)


def _label_panel(axes: Axes, run: StoredRun, ylabel: str) -> None:
    """Give a panel with the observations along its x axis a few ticks, and labels where it is at the grid's edge."""
    axes.set(xlabel=quantity(run.facts.target, "observed"), ylabel=ylabel)
    axes.label_outer()
    axes.locator_params(nbins=5)
    axes.ticklabel_format(scilimits=(-3, 5))

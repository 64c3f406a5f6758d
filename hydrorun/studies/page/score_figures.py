"""A study's scores as figures: by family of models, and against the horizon."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hydrorun.reporting.drawing import style
from hydrorun.scoring.metrics import METRICS
from hydrorun.studies.page.key import Look, look_of
from hydrorun.studies.results import BASELINES, Results

_LOWEST = -1.0
"""A lower score is drawn here, at the edge."""


def _looks(results: Results, models: list[str]) -> dict[str, Look]:
    """The look of each source that these models have figures from."""
    is_leaky = results.any_leaky(models)
    return {source: look_of(source, is_leaky) for source in results.sources_for(models)}


def _score_axis(axes: Axes, metric: str, axis: str) -> None:
    """Label the `axis`, x or y, with the test metric, and make it logarithmic if the metric has a unit."""
    if METRICS[metric].has_unit:
        style.log_scale(axes, axis)
    axes.set(**{f"{axis}label": f"Test {metric}"})


def overview(results: Results) -> Figure:
    """A panel for each record: a row for each family, with a mark for each source, and a line for each baseline."""
    plan = results.plan
    by_record = {record: results.families_on(record) for record in plan.sources}
    heights = [len(families) + 1.2 for families in by_record.values()]
    figure, grid = style.new_figure(
        len(heights), 1, 0.36 * sum(heights) + 0.3 * len(heights) + 0.45, height_ratios=heights
    )
    for axes, (record, families) in zip(grid[:, 0], by_record.items(), strict=True):
        for row, models in enumerate(families.values()):
            _family_marks(axes, results, models, row)
        off_the_scale = _baseline_lines(axes, results, record)
        axes.set(title=f"{plan.label_of(record)}, {plan.sources[record].ahead(plan.horizon)}{off_the_scale}")
        _score_axis(axes, results.metric, "x")
        axes.set_yticks(range(len(families)), list(families))
        axes.set_ylim(len(families) - 0.4, -0.6)
        axes.tick_params(axis="y", length=0)
    style.legend(figure)
    return figure


def _family_marks(axes: Axes, results: Results, models: list[str], row: int) -> None:
    """Draw a family's band at the height `row`, with a mark at its models' median score from each source."""
    axes.axhspan(row - 0.3, row + 0.3, color="#EEEEEE", linewidth=0, zorder=0)
    looks = _looks(results, models)
    for offset, (source, look) in zip(np.linspace(-0.16, 0.16, len(looks)), looks.items(), strict=True):
        value = results.score(models, results.plan.horizon, source)
        label = None if math.isnan(value) else look.label
        axes.plot(max(value, _LOWEST), row + offset, look.marker, color=look.colour, ms=6, label=label)
        if value < _LOWEST:
            axes.annotate(f"{value:.1f}", (_LOWEST, row + offset), (6, 0), textcoords="offset points", va="center")


def _baseline_lines(axes: Axes, results: Results, record: str) -> str:
    """Draw a line at each baseline's score on a record, unless it is so far below the marks that it would squeeze them.

    Returns lines for the panel's title on those that are left out.
    """
    low, high = axes.dataLim.intervalx
    far_below = min(0.2, low - 1.5 * (high - low))
    words = ""
    for source in BASELINES:
        value = results.score(results.models_on(record), results.plan.horizon, source)
        look = look_of(source)
        if value < far_below and not METRICS[results.metric].has_unit:
            words += f"\n{look.label}: {value:.2f}, off the scale"
        elif not math.isnan(value):
            axes.axvline(max(value, _LOWEST), color=look.colour, ls=look.line, lw=1.3, label=look.label)
    return words


def skill_by_horizon(results: Results) -> Figure | None:
    """The scores against the horizon, in a panel for each family and record. None for a study of one horizon."""
    plan = results.plan
    horizons = sorted({horizon for name in results.models for horizon in results.horizons[name]})
    if len(horizons) < 2:
        return None
    panels = []
    for record in plan.sources:
        panels += [(record, label, models) for label, models in results.families_on(record).items()]
    rows, columns = (4, 2) if len(panels) == 8 else style.panel_shape(len(panels))
    figure, grid = style.new_figure(rows, columns, 1.9 * rows + 0.7, sharex=True, sharey=True)
    for axes, (record, label, models) in zip(grid.flat, panels, strict=False):
        _skill_lines(axes, results, models, horizons)
        _score_axis(axes, results.metric, "y")
        axes.set(title=f"{label}, {record}" if len(plan.sources) > 1 else label)
        axes.set_xlabel(f"{plan.sources[record].step_noun.capitalize()}s ahead")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.label_outer()
    for axes in grid.flat[len(panels) :]:
        axes.remove()
    style.legend(figure)
    return figure


def _skill_lines(axes: Axes, results: Results, models: list[str], horizons: list[int]) -> None:
    """Draw the median score of some models against the `horizons`, with a line for each source and baseline."""
    looks = _looks(results, models) | {baseline: look_of(baseline) for baseline in BASELINES}
    for source, look in looks.items():
        values = np.array([results.score(models, horizon, source) for horizon in horizons])
        known = np.isfinite(values)
        if known.any():
            steps = np.array(horizons)[known]
            shown = values[known].clip(min=_LOWEST)
            axes.plot(steps, shown, color=look.colour, marker=look.marker, ls=look.line, label=look.label)

"""Figures of several runs together: hydrographs, skill against horizon, and a Taylor diagram."""

import cmath
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hydrorun.reporting.comparison.compare import Block, Comparison, Entry
from hydrorun.reporting.comparison.tables import three_blocks
from hydrorun.reporting.drawing import style
from hydrorun.reporting.drawing.saving import Drawing
from hydrorun.reporting.formats.document import one_line
from hydrorun.reporting.run.peaks import flood_span
from hydrorun.reporting.wording import quantity, with_unit
from hydrorun.scoring.metrics import METRICS
from hydrorun.stations.step import iso

Look = dict[str, Any]
"""How an entry is drawn, as keywords for `Axes.plot`."""

_COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#6A3D9A")
"""One for each run, from the best on. No more runs than these are drawn."""
_MARKERS = "osD^vPX"
"""Matplotlib's letter for the marker that goes with each colour."""
_PERSISTENCE_LOOK: Look = {"label": "Persistence", "color": "#888888", "marker": "*", "linestyle": "--"}
_LONGEST_NAME = 44
"""The most characters of a run's name that a legend shows."""
_MOST_SKILL_PANELS = 6
_MOST_HORIZON_TICKS = 8
"""Up to so many horizons have a tick each."""
_WIDEST_TAYLOR = 2.0
"""The largest ratio of standard deviations that a Taylor diagram has room for."""
_MARKER_INCHES = 0.1
"""How far apart two markers of a Taylor diagram must be, so that neither hides the other."""
_LOOK_AHEAD = "LOOK-AHEAD in the dotted lines and hollow marks. They are not real forecasts."
_TAYLOR_CAPTION = (
    "Taylor diagram. The green arcs are the RMSE without bias, in observed SDs, so nearer to Observed is better. A "
    f"ratio of SDs above {_WIDEST_TAYLOR:g} is drawn at the rim. Markers that would hide each other are set apart, "
    "each with a line to its true place"
)


def drawings(comparison: Comparison) -> dict[str, Drawing]:
    """The figures of the test period, by name. With several groups of runs, each name ends in its group's number."""
    metrics = comparison.choices.shown_metrics[:_MOST_SKILL_PANELS]
    result = {}
    for number, group in enumerate(comparison.groups, start=1):
        blocks = comparison.blocks_of(group)
        if not blocks:
            continue
        lines = Lines(blocks)
        suffix = f"-{number}" if len(comparison.groups) > 1 else ""
        mark = _LOOK_AHEAD if lines.has_look_ahead else ""
        for name, draw, caption in (
            ("skill", partial(skill, lines, metrics), "Skill against horizon"),
            ("hydrographs", partial(hydrographs, lines), "Observations and forecasts"),
            ("taylor", partial(taylor, lines), _TAYLOR_CAPTION),
        ):
            result[name + suffix] = Drawing(draw, f"{caption} ({group.label}).", mark)
    return result


class Lines:
    """What the figures draw of one group's blocks, and how: the runs of lowest honest RMSE, and persistence."""

    def __init__(self, blocks: list[Block]) -> None:
        self.blocks = blocks
        self.group = blocks[0].group
        self.panel_blocks = three_blocks(blocks)
        """Those that are drawn where each horizon has a panel of its own."""
        models = [entry for block in blocks for entry in block.entries if entry.is_model]
        models.sort(key=lambda entry: (not entry.is_honest, entry.horizon, entry.row["RMSE"]))
        self.names = list(dict.fromkeys(entry.name for entry in models))[: len(_COLOURS)]
        """Those of the runs that are drawn, from the best at the shortest horizon on."""
        self.has_look_ahead = any(not entry.is_honest for entry in models if entry.name in self.names)

    def of(self, block: Block) -> Iterator[tuple[Entry, Look]]:
        """Each of the block's entries that is drawn, with its look."""
        for entry in block.entries:
            if entry.forecaster == "persistence":
                yield entry, _PERSISTENCE_LOOK
            elif entry.is_model and entry.name in self.names:
                yield entry, self._model_look(entry)

    def _model_look(self, entry: Entry) -> Look:
        """The label, colour and marker of a run's entry. One with look-ahead is dotted and hollow."""
        place = self.names.index(entry.name)
        # The number keeps alike names apart, and a leading underscore would hide a label.
        label = f"{place + 1}. {_shortened(entry.name)}"
        look = {"label": label, "color": _COLOURS[place], "marker": _MARKERS[place]}
        if not entry.is_honest:
            return look | {"label": f"{label}, look-ahead", "linestyle": ":", "markerfacecolor": "white"}
        if entry.phase == "live":
            return look | {"label": f"{label}, live"}
        return look

    def add_legend(self, figure: Figure) -> None:
        """Put the legend under a figure, with a title if some of the group's runs are not drawn."""
        count = len(self.group.runs)
        title = f"The {len(self.names)} best of {count} runs" if count > len(self.names) else None
        style.legend(figure, title, by_label=True)


def _shortened(name: str) -> str:
    """A run's name on one line, without its middle if it is too long for a legend."""
    name = one_line(name)
    if len(name) <= _LONGEST_NAME:
        return name
    return f"{name[:24]}…{name[-19:]}"


# Hydrographs


def hydrographs(lines: Lines) -> Figure:
    """Observations and forecasts, with a row for each horizon: the whole test period beside its largest flood."""
    run = lines.group.first
    series = run.test_series.reset_index(drop=True)
    peak = int(series["observed"].argmax())
    span = flood_span(run.step)
    flood = series.iloc[max(0, peak - span) : peak + span + 1]
    rows = len(lines.panel_blocks)
    figure, grid = style.new_figure(rows, 2, 1.8 * rows + 1.0, width_ratios=[2, 1], sharey=True, sharex="col")
    for (whole_axes, flood_axes), block in zip(grid, lines.panel_blocks, strict=True):
        models = [(entry, look) for entry, look in lines.of(block) if entry.is_model]
        _draw_hydrograph(whole_axes, series["time"], series, models, width=0.6)
        _draw_hydrograph(flood_axes, flood.index - peak, flood, models, width=1.1)
        whole_axes.set(title=style.lead(run, block.horizon), ylabel=quantity(run.facts.target))
        flood_axes.set_title(f"The flood of {iso(series['time'][peak])[: len('YYYY-MM-DD')]}")

    whole_axes, flood_axes = grid[-1]  # the rows above share their scales with these
    style.date_axis(whole_axes, series["time"])
    flood_axes.set_xlabel(f"{run.step.noun.capitalize()}s from the peak")
    flood_axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    _keep_near_observations(whole_axes, series["observed"])
    lines.add_legend(figure)
    return figure


def _draw_hydrograph(
    axes: Axes, positions: pd.Series | pd.Index, series: pd.DataFrame, models: list[tuple[Entry, Look]], width: float
) -> None:
    """Draw some rows of a run's `series` at the x `positions`, and the `models`' forecasts in lines of this `width`."""
    axes.plot(positions, series["observed"], color=style.OBSERVED, linewidth=2 * width, label="Observed")
    for entry, look in models:
        forecasts = entry.own["forecast"].reindex(series["time"])
        axes.plot(positions, forecasts, **look | {"marker": "", "linewidth": width})


def _keep_near_observations(axes: Axes, observed: pd.Series) -> None:
    """End the y axis at most the observations' range beyond them, so that one wild run does not flatten the rest."""
    low, high = axes.get_ylim()
    reach = float(observed.max() - observed.min()) or 1.0
    axes.set_ylim(max(low, observed.min() - reach), min(high, observed.max() + reach))


# Skill against horizon


def skill(lines: Lines, metrics: list[str]) -> Figure:
    """The test scores against the horizon, with a panel for each of the `metrics`."""
    rows, columns = style.panel_shape(len(metrics))
    figure, grid = style.new_figure(rows, columns, 2.3 * rows + 1.0)
    for axes, metric in zip(grid.flat, metrics, strict=False):
        _draw_skill(axes, lines, metric)
    for axes in grid.flat[len(metrics) :]:
        axes.set_visible(False)
    lines.add_legend(figure)
    return figure


def _draw_skill(axes: Axes, lines: Lines, metric: str) -> None:
    """Draw one metric against the horizon, with a curve for each label in the legend."""
    looks: dict[str, Look] = {}
    curves = defaultdict(list)
    for block in lines.blocks:
        for entry, look in lines.of(block):
            looks[look["label"]] = look
            curves[look["label"]].append(entry)
    for label, entries in curves.items():
        axes.plot([entry.horizon for entry in entries], [entry.row[metric] for entry in entries], **looks[label])

    axes.set_xlabel(f"Horizon ({lines.group.first.step.noun}s)")
    axes.set_ylabel(with_unit(metric, lines.group.target) if METRICS[metric].has_unit else metric)
    horizons = [block.horizon for block in lines.blocks]
    if len(horizons) <= _MOST_HORIZON_TICKS:
        axes.set_xticks(horizons)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if METRICS[metric].best == "high":
        style.cut_low_scores(axes)


# The Taylor diagram


class TaylorPoint(NamedTuple):
    """A forecaster's place in a Taylor diagram (Taylor 2001)."""

    angle: float
    """In radians. Its cosine is the correlation of the forecasts with the observations."""
    radius: float
    """The standard deviation of the forecasts over that of the observations."""


def taylor_point(entry: Entry) -> TaylorPoint:
    """The entry's place in a Taylor diagram. Its correlation must be defined."""
    sample = entry.sample
    return TaylorPoint(math.acos(entry.row["R"]), float(sample.forecast.std() / sample.observed.std()))


def taylor(lines: Lines) -> Figure | None:
    """A Taylor diagram with a panel for each horizon; None if no entry has a correlation."""
    panels = []
    for block in lines.panel_blocks:
        panels.append([(taylor_point(entry), look) for entry, look in lines.of(block) if abs(entry.row["R"]) <= 1])
    points = [point for panel in panels for point, _ in panel]
    if not points:
        return None
    is_half_circle = any(point.angle > math.pi / 2 for point in points)  # a quarter has no negative correlations
    rim = min(_WIDEST_TAYLOR, max(1.25, 1.1 * max(point.radius for point in points)))

    width = min(style.WIDTH, 3.2 * len(panels) + 1.4)
    panel_width = width / len(panels)
    height = min(panel_width * (0.6 if is_half_circle else 0.9) + 1.2, 4.8)
    figure, grid = style.new_figure(1, len(panels), height, width, subplot_kw={"projection": "polar"})
    units_across = 2 * rim if is_half_circle else rim
    inches_across = 0.72 * min(3.6, panel_width)  # about what a panel's labels leave of it
    marker_size = _MARKER_INCHES * units_across / inches_across

    for axes, block, panel in zip(grid[0], lines.panel_blocks, panels, strict=True):
        _draw_taylor_scales(axes, rim, is_half_circle)
        _draw_error_arcs(axes, rim, is_half_circle)
        axes.plot(0, 1, "o", color=style.OBSERVED, label="Observed", clip_on=False)
        places = [cmath.rect(min(point.radius, rim), point.angle) for point, _ in panel]
        for place, marker, (_, look) in zip(places, set_apart(places, marker_size), panel, strict=True):
            _draw_marker(axes, place, marker, look)
        axes.set_title(style.lead(lines.group.first, block.horizon), pad=12)
        axes.text(math.pi / 4, 1.24 * rim, "Correlation", rotation=-45, ha="center", va="center", fontsize=7.5)
        axes.set_xlabel("SD of forecasts / SD observed", fontsize=7.5, labelpad=-20 if is_half_circle else 12)
    lines.add_legend(figure)
    return figure


def _draw_taylor_scales(axes: Axes, rim: float, is_half_circle: bool) -> None:
    """Make polar axes a quarter or half circle of radius `rim`, with correlations as the ticks around it."""
    correlations = [0, 0.4, 0.6, 0.8, 0.9, 0.95, 0.99]
    if is_half_circle:
        correlations = [-0.9, -0.5, *correlations]
    axes.set(thetamin=0, thetamax=180 if is_half_circle else 90, rlim=(0, rim), rticks=np.arange(0.5, rim, 0.5))
    axes.set_xticks(np.arccos(correlations), [f"{correlation:g}" for correlation in correlations])
    axes.tick_params(labelsize=7, pad=0)
    axes.grid(color="#dddddd", linewidth=0.5)


def _draw_error_arcs(axes: Axes, rim: float, is_half_circle: bool) -> None:
    """Draw the arcs of equal unbiased RMSE around the observations' point, in a Taylor diagram of radius `rim`."""
    widest_angle = math.pi if is_half_circle else math.pi / 2
    angles, radii = np.meshgrid(np.linspace(0, widest_angle, 90), np.linspace(0, rim, 60))
    distances = np.sqrt(np.maximum(1 + radii**2 - 2 * radii * np.cos(angles), 0))  # by the law of cosines
    arcs = axes.contour(angles, radii, distances, [0.25, 0.5, 0.75, 1], colors="#9cc7b5", linewidths=0.6)
    axes.clabel(arcs, fontsize=6.5, fmt="%g", colors="#4b8a70")


def _draw_marker(axes: Axes, place: complex, marker: complex, look: Look) -> None:
    """Draw an entry's marker on polar axes at the point `marker`, with a line to its true `place` if that differs."""
    angle, radius = cmath.phase(marker), abs(marker)
    if marker != place:
        leader = {"color": look["color"], "linewidth": 0.5, "markersize": 2, "markevery": [0]}
        axes.plot([cmath.phase(place), angle], [abs(place), radius], ".-", **leader, clip_on=False)
        axes.plot([], [], ".", color="#555555", markersize=2, label="True place, where a marker is set apart")
    axes.plot(angle, radius, **look | {"linestyle": "", "markersize": 5}, clip_on=False, zorder=3)


def set_apart(places: list[complex], size: float) -> list[complex]:
    """Where to draw a marker of this `size` for each of the `places` in a Taylor diagram, given as x + iy.

    One that would touch another, or the observations' own point at 1, moves to the nearest free spot.
    """
    markers: list[complex] = []
    for i, place in enumerate(places):
        taken = [1 + 0j, *places[:i], *places[i + 1 :], *markers]
        for spot in _spots_near(place, size):
            if all(abs(spot - other) >= size for other in taken):
                markers.append(spot)
                break
    return markers


def _spots_near(place: complex, size: float) -> Iterator[complex]:
    """The `place` itself, then without end the spots on rings around it, `size` apart, but none below the x axis."""
    yield place
    for ring in itertools.count(2):
        for hour in range(12):
            spot = place + cmath.rect(ring * size, hour * math.pi / 6)
            if spot.imag >= 0:
                yield spot

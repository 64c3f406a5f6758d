"""Figures of several runs together: hydrographs, skill against horizon, and a Taylor diagram."""

import cmath
import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hydrorun.reporting.comparison.compare import Block, Comparison, Entry
from hydrorun.reporting.comparison.tables import blocks_of, three_blocks
from hydrorun.reporting.drawing import style
from hydrorun.reporting.drawing.saving import Drawing
from hydrorun.reporting.formats.document import one_line
from hydrorun.reporting.run.peaks import flood_span
from hydrorun.reporting.wording import quantity, with_unit
from hydrorun.scoring.metrics import METRICS
from hydrorun.stations.step import iso

_COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#6A3D9A")
_MARKERS = "osD^vPX"
_LONGEST_LABEL = 44
_WIDEST_TAYLOR = 2.0
_MARKER_INCHES = 0.1
_MARK = "LOOK-AHEAD in the dotted lines and hollow marks. They are not real forecasts."


class Lines:
    """The entries that a group's figures draw: the runs of lowest honest RMSE, and persistence."""

    def __init__(self, blocks: list[Block]) -> None:
        self.blocks, self.group = blocks, blocks[0].group
        self.few = three_blocks(blocks)
        models = [entry for block in blocks for entry in block.entries if entry.row["forecaster"] == "model"]
        models.sort(key=lambda entry: (not entry.is_honest, entry.row["horizon"], entry.row["RMSE"]))
        self.names = list(dict.fromkeys(entry.name for entry in models))[: len(_COLOURS)]
        self.leaky = any(not entry.is_honest for entry in models if entry.name in self.names)

    def of(self, block: Block) -> Iterator[tuple[Entry, dict[str, Any]]]:
        """Each entry with how it is drawn."""
        for entry in block.entries:
            if entry.row["forecaster"] == "persistence":
                yield entry, {"label": "Persistence", "color": "#888888", "marker": "*", "linestyle": "--"}
            elif entry.row["forecaster"] == "model" and entry.name in self.names:
                i, name = self.names.index(entry.name), one_line(entry.name)
                name = name if len(name) <= _LONGEST_LABEL else f"{name[:24]}…{name[-19:]}"
                phase = ", live" * (entry.row["phase"] == "live") if entry.is_honest else ", look-ahead"
                # The number keeps alike names apart, and a leading underscore would hide a label.
                look = {"label": f"{i + 1}. {name}{phase}", "color": _COLOURS[i], "marker": _MARKERS[i]}
                yield entry, look | ({} if entry.is_honest else {"linestyle": ":", "markerfacecolor": "white"})

    def legend(self, figure: Figure) -> None:
        count = len(self.group.runs)
        title = f"The {len(self.names)} best of {count} runs" if count > len(self.names) else None
        style.legend(figure, title, by_label=True)


def hydrographs(lines: Lines) -> Figure:
    run = lines.group.first
    series = run.test_series.reset_index(drop=True)
    peak, span = int(series["observed"].argmax()), flood_span(run.step)
    views = (series, series.iloc[max(0, peak - span) : peak + span + 1])
    count = len(lines.few)
    figure, grid = style.new_figure(count, 2, 1.8 * count + 1.0, width_ratios=[2, 1], sharey=True, sharex="col")
    for row, block in zip(grid, lines.few, strict=True):
        for axes, view, width in zip(row, views, (0.6, 1.1), strict=True):
            times = view["time"] if view is series else view.index - peak
            axes.plot(times, view["observed"], color=style.OBSERVED, linewidth=2 * width, label="Observed")
            for entry, look in lines.of(block):
                if entry.row["forecaster"] == "model":
                    values = entry.own["forecast"].reindex(view["time"])
                    axes.plot(times, values, **look | {"marker": "", "linewidth": width})
        row[0].set(title=style.lead(run, block.horizon), ylabel=quantity(run.facts.target))
        row[1].set_title(f"The flood of {iso(series['time'][peak])[:10]}")
    style.date_axis(grid[-1, 0], series["time"])
    grid[-1, 1].set_xlabel(f"{run.step.noun.capitalize()}s from the peak")
    grid[-1, 1].xaxis.set_major_locator(MaxNLocator(5, integer=True))
    low, high = grid[0, 0].get_ylim()
    reach = float(series["observed"].max() - series["observed"].min()) or 1.0  # one wild run must not flatten the rest
    grid[0, 0].set_ylim(max(low, series["observed"].min() - reach), min(high, series["observed"].max() + reach))
    lines.legend(figure)
    return figure


def skill(lines: Lines, metrics: list[str]) -> Figure:
    rows, columns = style.panel_shape(len(metrics))
    figure, grid = style.new_figure(rows, columns, 2.3 * rows + 1.0)
    curves: dict[str, tuple[dict[str, Any], list[Entry]]] = {}
    for block in lines.blocks:
        for entry, look in lines.of(block):
            curves.setdefault(look["label"], (look, []))[1].append(entry)
    horizons = [block.horizon for block in lines.blocks]
    for axes, name in zip(grid.flat, metrics, strict=False):
        for look, entries in curves.values():
            axes.plot([each.row["horizon"] for each in entries], [each.row[name] for each in entries], **look)
        label = with_unit(name, lines.group.target) if METRICS[name].has_unit else name
        axes.set(xlabel=f"Horizon ({lines.group.first.step.noun}s)", ylabel=label)
        if len(horizons) <= 8:
            axes.set_xticks(horizons)
        else:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        if METRICS[name].best == "high":
            style.cut_low_scores(axes)
    for axes in grid.flat[len(metrics) :]:
        axes.set_visible(False)
    lines.legend(figure)
    return figure


def taylor_point(entry: Entry) -> tuple[float, float]:
    """The angle whose cosine is the correlation, and the forecasts' deviation over the observed one (Taylor 2001)."""
    sample = entry.sample
    return math.acos(entry.row["R"]), float(sample.forecast.std() / sample.observed.std())


def set_apart(places: list[complex], size: float) -> list[complex]:
    """Where to draw markers of this `size`. One that would touch another moves to the nearest free spot."""
    markers: list[complex] = []
    for i, place in enumerate(places):
        taken = [1 + 0j, *places[:i], *places[i + 1 :], *markers]  # the first is the observations' own point
        around = (
            place + cmath.rect(ring * size, turn * math.pi / 6) for ring in itertools.count(2) for turn in range(12)
        )
        spots = itertools.chain([place], (spot for spot in around if spot.imag >= 0))
        markers.append(next(spot for spot in spots if all(abs(spot - other) >= size for other in taken)))
    return markers


def taylor(lines: Lines) -> Figure | None:
    panels = [
        [(taylor_point(entry), look) for entry, look in lines.of(block) if abs(entry.row["R"]) <= 1]
        for block in lines.few
    ]
    points = [point for panel in panels for point, _ in panel]
    if not points:
        return None
    half = any(angle > math.pi / 2 for angle, _ in points)
    reach = min(_WIDEST_TAYLOR, max(1.25, 1.1 * max(radius for _, radius in points)))
    width = min(style.WIDTH, 3.2 * len(panels) + 1.4)
    height = width / len(panels) * (0.6 if half else 0.9) + 1.2
    figure, grid = style.new_figure(1, len(panels), min(height, 4.8), width, subplot_kw={"projection": "polar"})
    ticks = [*[-0.9, -0.5] * half, 0, 0.4, 0.6, 0.8, 0.9, 0.95, 0.99]
    angles, radii = np.meshgrid(np.linspace(0, math.pi if half else math.pi / 2, 90), np.linspace(0, reach, 60))
    distance = np.sqrt(np.maximum(1 + radii**2 - 2 * radii * np.cos(angles), 0))
    for axes, block, panel in zip(grid[0], lines.few, panels, strict=True):
        axes.set(thetamin=0, thetamax=180 if half else 90, rlim=(0, reach), rticks=np.arange(0.5, reach, 0.5))
        axes.set_xticks(np.arccos(ticks), [f"{tick:g}" for tick in ticks])
        axes.tick_params(labelsize=7, pad=0)
        axes.grid(color="#dddddd", linewidth=0.5)
        arcs = axes.contour(angles, radii, distance, [0.25, 0.5, 0.75, 1], colors="#9cc7b5", linewidths=0.6)
        axes.clabel(arcs, fontsize=6.5, fmt="%g", colors="#4b8a70")
        axes.plot(0, 1, "o", color=style.OBSERVED, label="Observed", clip_on=False)
        places = [cmath.rect(min(radius, reach), angle) for (angle, radius), _ in panel]
        marker_size = _MARKER_INCHES * reach * (1 + half) / (0.72 * min(3.6, width / len(panels)))
        for place, marker, (_, look) in zip(places, set_apart(places, marker_size), panel, strict=True):
            angles_of, radii_of = zip(*((cmath.phase(each), abs(each)) for each in (place, marker)), strict=True)
            if marker != place:
                leader = {"color": look["color"], "linewidth": 0.5, "markersize": 2, "markevery": [0]}
                axes.plot(angles_of, radii_of, ".-", **leader, clip_on=False)
                axes.plot([], [], ".", color="#555555", markersize=2, label="True place, where a marker is set apart")
            axes.plot(angles_of[1], radii_of[1], **look | {"linestyle": "", "markersize": 5}, clip_on=False, zorder=3)
        axes.set_title(style.lead(lines.group.first, block.horizon), pad=12)
        axes.text(math.pi / 4, 1.24 * reach, "Correlation", rotation=-45, ha="center", va="center", fontsize=7.5)
        axes.set_xlabel("SD of forecasts / SD observed", fontsize=7.5, labelpad=-20 if half else 12)
    lines.legend(figure)
    return figure


def drawings(comparison: Comparison) -> dict[str, Drawing]:
    """With several groups of runs, each name ends in its group's number."""
    result = {}
    several = len(comparison.groups) > 1
    for number, group in enumerate(comparison.groups, start=1):
        if not (blocks := blocks_of(comparison, group)):
            continue
        lines = Lines(blocks)
        figures: dict[str, tuple[Callable[[], Figure | None], str]] = {
            "skill": (partial(skill, lines, comparison.choices.shown_metrics[:6]), "Skill against horizon"),
            "hydrographs": (partial(hydrographs, lines), "Observations and forecasts"),
            "taylor": (
                partial(taylor, lines),
                "Taylor diagram. The green arcs are the RMSE without bias, in observed SDs, so nearer to Observed is "
                f"better. A ratio of SDs above {_WIDEST_TAYLOR:g} is drawn at the rim. Markers that would hide "
                "each other are set apart, each with a line to its true place",
            ),
        }
        for name, (draw, caption) in figures.items():
            result[name + f"-{number}" * several] = Drawing(draw, f"{caption} ({group.label}).", _MARK * lines.leaky)
    return result

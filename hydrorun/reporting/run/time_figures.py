"""Figures with time along the bottom: the hydrograph, the largest floods and the decomposition."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hydrorun.reporting.drawing import style
from hydrorun.reporting.run.peaks import flood_span, peak_table
from hydrorun.reporting.wording import honest_phase, phase_mark, quantity, with_unit
from hydrorun.spec.decomposition import decompositions_in
from hydrorun.spec.experiment import percent
from hydrorun.stations.columns import Column
from hydrorun.stations.step import Step, iso
from hydrorun.store.run import StoredRun


class Interval(NamedTuple):
    """A band around the forecasts: a label such as "90% interval", and its bounds at each time."""

    label: str
    lower: np.ndarray
    upper: np.ndarray


def forecast_at(run: StoredRun, phase: str, horizon: int, times: pd.Series, column: str = "forecast") -> np.ndarray:
    """A column of the forecasts of one phase and horizon that are valid at these times.

    It is NaN where there is no forecast, so that lines break at gaps.
    """
    return run.forecasts_of(phase, horizon).set_index("valid")[column].reindex(times).to_numpy()


def widest_interval(run: StoredRun, horizon: int, times: pd.Series) -> Interval | None:
    """The widest interval of the honest forecasts of one horizon, at these times. None without intervals."""
    if run.intervals is None:
        return None
    level = percent(run.intervals["level"].max())
    lower = forecast_at(run, honest_phase(run), horizon, times, f"lower{level}")
    upper = forecast_at(run, honest_phase(run), horizon, times, f"upper{level}")
    return Interval(f"{level}% interval", lower, upper)


def hydrograph(run: StoredRun) -> Figure:
    """The observations and forecasts of the test period: a panel for each horizon shown, under the rain if any."""
    series = run.test_series
    times = series["time"]
    horizons = style.shown_horizons(run)
    heights = [1.8] * len(horizons) if len(horizons) > 1 else [2.6]
    if run.facts.rain:
        heights = [0.8, *heights]
    figure, grid = style.new_figure(len(heights), 1, sum(heights) + 0.8, sharex=True, height_ratios=heights)
    if run.facts.rain:
        style.rain_panel(grid[0, 0], times, series["rain"].to_numpy(), run.facts.rain)
    panels = grid[-len(horizons) :, 0]
    for axes, horizon in zip(panels, horizons, strict=True):
        axes.plot(times, series["observed"], color=style.OBSERVED, linewidth=1.5, alpha=0.55, label="Observed")
        for line in style.forecast_lines(run):
            forecasts = forecast_at(run, line.phase, horizon, times)
            axes.plot(times, forecasts, color=line.colour, linewidth=0.7, label=line.label)
        axes.set(title=style.lead(run, horizon), ylabel=quantity(run.facts.target))
    first, *others = panels
    for axes in others:
        axes.sharey(first)
    first.autoscale(axis="y")
    style.date_axis(panels[-1], times)
    style.legend(figure)
    return figure


def floods(run: StoredRun) -> Figure:
    """A panel for each of the test period's largest floods, with the forecasts of the horizons shown."""
    peaks = peak_table(run).query("kind == 'flood'")["valid"].unique()
    columns = min(3, len(peaks))
    rows = math.ceil(len(peaks) / columns)
    figure, grid = style.new_figure(rows, columns, 2.1 * rows + 0.7)
    for axes, peak in zip(grid.flat, peaks, strict=False):
        _draw_flood(axes, run, peak)
    style.hide_spare_panels(grid, len(peaks))
    style.label_rows(grid, quantity(run.facts.target))
    style.legend(figure)
    return figure


def _draw_flood(axes: Axes, run: StoredRun, peak: pd.Timestamp) -> None:
    """Draw the observations and forecasts around the time of a `peak`, with the first horizon's widest interval."""
    span = flood_span(run.step)
    middle = int(run.series["time"].searchsorted(peak))
    window = run.series.iloc[max(0, middle - span) : middle + span + 1]
    times = window["time"]
    steps = window.index - middle
    axes.plot(steps, window["observed"], color=style.OBSERVED, linewidth=1.4, label="Observed")
    for horizon, colour in zip(style.shown_horizons(run), style.HORIZON_COLOURS, strict=False):
        for line in style.forecast_lines(run):
            forecasts = forecast_at(run, line.phase, horizon, times)
            dashes = "-" if line.phase == honest_phase(run) else ":"
            label = style.lead(run, horizon) + phase_mark(run, line.phase)
            axes.plot(steps, forecasts, color=colour, linestyle=dashes, label=label)
    first = run.config["horizons"][0]
    if interval := widest_interval(run, first, times):
        label = f"{interval.label}, {style.lead(run, first)}"
        colour = style.HORIZON_COLOURS[0]
        axes.fill_between(steps, interval.lower, interval.upper, color=colour, alpha=0.15, linewidth=0, label=label)
    axes.set_title(_time_title(peak, run.step))
    axes.set(xlim=(-span, span), xlabel=f"{run.step.noun.capitalize()}s from the peak")
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, symmetric=True))


def _time_title(time: pd.Timestamp, step: Step) -> str:
    """A time as a panel's title: its month for steps of whole months, else its date and any time of day."""
    if step.months and step.parts == 1:
        return iso(time)[: len("2001-01")]
    return iso(time)[: len("2001-01-31T06:30")].replace("T", " ")


def decomposition(run: StoredRun) -> Figure | None:
    """A stretch of one decomposed input, with a panel under it for each part. None without a decomposition."""
    table = run.components
    if table is None:
        return None
    column = run.facts.decomposed
    assert column
    parts = [name for name in table.columns if name not in ("time", "series") and not name.endswith(" live")]
    rows = 1 + len(parts)
    figure, grid = style.new_figure(rows, 1, 0.85 * rows + 1.0, sharex=True)
    top, *panels = grid[:, 0]
    top.plot(table["time"], table["series"], color=style.OBSERVED, linewidth=0.8)
    top.set(title=_decomposition_title(run, column), ylabel=column.name)
    for axes, part in zip(panels, parts, strict=True):
        _draw_part(axes, table, part)
    style.date_axis(grid[-1, 0], table["time"])
    figure.align_ylabels()
    if run.look_ahead:
        style.legend(figure)
    return figure


def _draw_part(axes: Axes, components: pd.DataFrame, part: str) -> None:
    """Draw one part of a run's `components` as it was known at the time, and as the whole record gave it if it did."""
    times = components["time"]
    looks_ahead = f"{part} live" in components
    known = components[f"{part} live"] if looks_ahead else components[part]
    axes.plot(times, known, color=style.COLOURS["model"], linewidth=0.8, label="As known at the time")
    if looks_ahead:
        colour = style.COLOURS["look-ahead"]
        axes.plot(times, components[part], color=colour, linewidth=0.8, label="Whole record (look-ahead)")
    axes.set_ylabel(part)


def _decomposition_title(run: StoredRun, column: Column) -> str:
    """How a column was decomposed, and after which transforms: "window 12, causal SSA: flow after log"."""
    spec = next(spec for spec in run.specs if decompositions_in(spec))
    methods = [section.describe() for section in decompositions_in(spec).values() if section.covers(column.name)]
    transforms = [name for name in spec["transform"].get(column.name, []) if name != "change"]
    what = f"{column.name} after {' and '.join(transforms)}" if transforms else with_unit(column.name, column)
    return f"{'; '.join(methods)}: {what}"

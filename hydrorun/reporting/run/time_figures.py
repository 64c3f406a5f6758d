"""Figures with time along the bottom: the hydrograph, the largest floods and the decomposition."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hydrorun.reporting.drawing import style
from hydrorun.reporting.run.peaks import flood_span, peak_table
from hydrorun.reporting.wording import honest_phase, quantity, with_unit
from hydrorun.spec.decomposition import decompositions_in
from hydrorun.spec.experiment import percent
from hydrorun.stations.step import iso
from hydrorun.store.run import StoredRun


def forecast_at(run: StoredRun, phase: str, horizon: int, times: pd.Series, column: str = "forecast") -> np.ndarray:
    """NaN where there is no forecast, so that lines break at gaps."""
    return run.forecasts_of(phase, horizon).set_index("valid")[column].reindex(times).to_numpy()


def hydrograph(run: StoredRun) -> Figure:
    series = run.test_series
    times, horizons = series["time"], style.shown_horizons(run)
    heights = [0.8] * ("rain" in series) + [1.8 if len(horizons) > 1 else 2.6] * len(horizons)
    figure, grid = style.new_figure(len(heights), 1, sum(heights) + 0.8, sharex=True, height_ratios=heights)
    if run.facts.rain:
        style.rain_panel(grid[0, 0], times, series["rain"].to_numpy(), run.facts.rain)
    panels = grid[-len(horizons) :, 0]
    for axes, horizon in zip(panels, horizons, strict=True):
        axes.plot(times, series["observed"], color=style.OBSERVED, linewidth=1.5, alpha=0.55, label="Observed")
        for phase, label, colour in style.forecast_lines(run):
            axes.plot(times, forecast_at(run, phase, horizon, times), color=colour, linewidth=0.7, label=label)
        axes.set(title=style.lead(run, horizon), ylabel=quantity(run.facts.target))
        if axes is not panels[0]:
            axes.sharey(panels[0])
    panels[0].autoscale(axis="y")
    style.date_axis(panels[-1], times)
    style.legend(figure)
    return figure


def floods(run: StoredRun) -> Figure:
    peaks = peak_table(run).query("kind == 'flood'")["valid"].unique()
    columns = min(3, len(peaks))
    rows = -(-len(peaks) // columns)
    figure, grid = style.new_figure(rows, columns, 2.1 * rows + 0.7)
    span = flood_span(run.step)
    for axes, peak in zip(grid.flat, peaks, strict=False):
        middle = int(run.series["time"].searchsorted(peak))
        window = run.series.iloc[max(0, middle - span) : middle + span + 1]
        times, steps = window["time"], window.index - middle
        axes.plot(steps, window["observed"], color=style.OBSERVED, linewidth=1.4, label="Observed")
        for horizon, colour in zip(style.shown_horizons(run), style.HORIZON_COLOURS, strict=False):
            for phase, _, _ in style.forecast_lines(run):
                leaky = run.look_ahead and phase == "test"
                label = style.lead(run, horizon) + (", look-ahead" if leaky else ", live" * run.look_ahead)
                values = forecast_at(run, phase, horizon, times)
                axes.plot(steps, values, color=colour, linestyle=":" if leaky else "-", label=label)
        if run.intervals is not None:
            level, horizon = percent(run.intervals["level"].max()), run.config["horizons"][0]
            low, high = (
                forecast_at(run, honest_phase(run), horizon, times, side + level) for side in ("lower", "upper")
            )
            label = f"{level}% interval, {style.lead(run, horizon)}"
            axes.fill_between(steps, low, high, color=style.HORIZON_COLOURS[0], alpha=0.15, lw=0, label=label)
        axes.set_title(iso(peak)[: 7 if run.step.months and run.step.parts == 1 else 16].replace("T", " "))
        axes.set(xlim=(-span, span), xlabel=f"{run.step.noun.capitalize()}s from the peak")
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, symmetric=True))
    for axes in grid.flat[len(peaks) :]:
        axes.set_visible(False)
    for axes in grid[:, 0]:
        axes.set_ylabel(quantity(run.facts.target))
    style.legend(figure)
    return figure


def decomposition(run: StoredRun) -> Figure | None:
    table = run.components
    if table is None:
        return None
    parts = [name for name in table.columns[1:] if not name.endswith(" live")]
    figure, grid = style.new_figure(len(parts), 1, 0.85 * len(parts) + 1.0, sharex=True)
    column, spec = run.facts.decomposed, next(filter(decompositions_in, run.specs))
    assert column
    for axes, part in zip(grid[:, 0], parts, strict=True):
        if part == "series":
            axes.plot(table["time"], table[part], color=style.OBSERVED, linewidth=0.8)
        else:
            known = table.get(f"{part} live", table[part])
            axes.plot(table["time"], known, color=style.COLOURS["model"], linewidth=0.8, label="As known at the time")
        if f"{part} live" in table:
            colour, label = style.COLOURS["look-ahead"], "Whole record (look-ahead)"
            axes.plot(table["time"], table[part], color=colour, linewidth=0.8, label=label)
        axes.set_ylabel(column.name if part == "series" else part)
    methods = [section.describe() for section in decompositions_in(spec).values() if section.covers(column.name)]
    transforms = [name for name in spec["transform"].get(column.name, []) if name != "change"]
    what = f"{column.name} after {' and '.join(transforms)}" if transforms else with_unit(column.name, column)
    grid[0, 0].set_title(f"{'; '.join(methods)}: {what}")
    style.date_axis(grid[-1, 0], table["time"])
    figure.align_ylabels()
    if run.look_ahead:
        style.legend(figure)
    return figure

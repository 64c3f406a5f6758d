"""Figures of a record: its hydrograph, its correlations and its spectrum."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.signal import welch

from hydrorun.core.errors import writing
from hydrorun.features import correlations
from hydrorun.reporting.drawing import style
from hydrorun.reporting.drawing.saving import Drawing, save_figures
from hydrorun.reporting.wording import quantity
from hydrorun.stations.processing import suspects
from hydrorun.stations.processing.gaps import runs
from hydrorun.stations.record import Array, Record
from hydrorun.stations.roles import observed_rain
from hydrorun.stations.step import DAY

_LEAST = 20


def hydrograph(record: Record) -> Figure:
    rain, flow, times = observed_rain(record), record.observed[record.target], pd.Series(record.times)
    heights = [0.8] * bool(rain) + [2.6]
    figure, grid = style.new_figure(len(heights), 1, sum(heights) + 0.7, sharex=True, height_ratios=heights)
    if rain:
        style.rain_panel(grid[0, 0], times, record.observed[rain], record.columns[rain])
    axes = grid[-1, 0]
    axes.plot(times, flow, color=style.OBSERVED, linewidth=0.5, label="Observed")
    if gaps := runs(np.isnan(flow)):
        ends = np.array(gaps).clip(1, len(flow) - 1) - [1, 0]
        spans = [(times[start], times[stop] - times[start]) for start, stop in ends]
        axes.broken_barh(
            spans, (0, 1), transform=axes.get_xaxis_transform(), color="#E69F00", alpha=0.3, lw=0, label="Gap"
        )
    if spikes := suspects.spikes(flow, record.observed[rain] if rain else None, record.step):
        axes.plot(times[spikes], flow[spikes], "o", color=style.COLOURS["model"], mfc="none", label="Suspect spike")
    axes.set_ylabel(quantity(record.columns[record.target]))
    style.date_axis(axes, times)
    style.legend(figure)
    return figure


def _flow(record: Record) -> Array | None:
    """None if it is too short or too flat to be analysed."""
    flow = record.observed[record.target]
    return flow if np.isfinite(flow).sum() >= _LEAST and np.nanstd(flow) > 0 else None


def _stems(record: Record, first: int, values: Array, label: str) -> tuple[Figure, Axes]:
    figure, grid = style.new_figure(1, 1, 2.9)
    axes, band = grid[0, 0], 1.96 / np.sqrt(np.isfinite(record.observed[record.target]).sum())
    axes.bar(first + np.arange(len(values)), values, 0.6, color=style.COLOURS["persistence"])
    axes.axhspan(-band, band, color="#888888", alpha=0.3, lw=0, label="95% band for no correlation")
    axes.set(xlabel=f"Lag ({record.step.noun}s)", ylabel=label)
    style.legend(figure)
    return figure, axes


def _most_lags(record: Record) -> int:
    return min(36 if record.step.months else 40 if record.step.whole_days else 96, len(record) // 4)


def acf(record: Record) -> Figure | None:
    if (flow := _flow(record)) is None:
        return None
    return _stems(record, 1, correlations.autocorrelation(flow, _most_lags(record))[1:], "Autocorrelation")[0]


def pacf(record: Record) -> Figure | None:
    if (flow := _flow(record)) is None:
        return None
    return _stems(record, 1, correlations.partial_autocorrelation(flow, _most_lags(record)), "Partial autocorrelation")[
        0
    ]


def rain_flow(record: Record) -> Figure | None:
    rain, flow = observed_rain(record), _flow(record)
    if rain is None or flow is None:
        return None
    rains, rises = pd.Series(record.observed[rain]), pd.Series(flow).diff()
    with np.errstate(invalid="ignore", divide="ignore"):
        levels, changes = (
            np.array([each.corr(rains.shift(lag)) for lag in range(_most_lags(record) // 2 + 1)])
            for each in (pd.Series(flow), rises)
        )
    figure, grid = style.new_figure(1, 1, 2.9)
    axes = grid[0, 0]
    axes.plot(levels, "o-", color=style.COLOURS["persistence"], label="With the flow")
    axes.plot(changes, "s-", color=style.COLOURS["model"], label="With its rise from the step before")
    axes.axhline(0, color=style.OBSERVED, linewidth=0.6)
    axes.set(xlabel=f"{record.step.noun.capitalize()}s after the rain", ylabel="Correlation of the rain")
    axes.locator_params(axis="x", integer=True)
    style.legend(figure)
    return figure


def spectrum(record: Record) -> Figure | None:
    """Welch's, with gaps bridged by straight lines."""
    if (flow := _flow(record)) is None:
        return None
    bridged = pd.Series(flow).interpolate(limit_area="inside").dropna().to_numpy()
    frequencies, power = welch(bridged, nperseg=max(len(bridged) // 3, min(len(bridged), 64)))
    figure, grid = style.new_figure(1, 1, 2.9)
    axes, step = grid[0, 0], record.step
    axes.loglog(1 / frequencies[1:], power[1:], color=style.OBSERVED, linewidth=0.6, label="Power")
    day = DAY / step.seconds
    for name, period, look in (("A day", day, ":"), ("A year", 365.25 * day, "--")):
        if 2 < period < 1 / frequencies[1]:
            axes.axvline(period, color=style.COLOURS["model"], linestyle=look, label=name, zorder=0)
    axes.set(xlabel=f"Period ({step.noun}s)", ylabel="Spectral density")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda value, _: f"{value:g}")
        axis.set_minor_formatter(lambda value, _: "")
    style.legend(figure)
    return figure


FIGURES: dict[str, Callable[[Record], Figure | None]] = {
    "hydrograph": hydrograph,
    "acf": acf,
    "pacf": pacf,
    "spectrum": spectrum,
    "rain-flow": rain_flow,
}


def drawings(record: Record) -> dict[str, Drawing]:
    return {name: Drawing(partial(draw, record), name) for name, draw in FIGURES.items()}


def write_figures(record: Record, folder: Path) -> None:
    with writing(folder, "--plots"):
        save_figures(folder, drawings(record), {"formats": ["png"], "dpi": 150})

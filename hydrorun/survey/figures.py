"""Figures of a record: its hydrograph, its correlations and its spectrum."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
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

_LEAST_VALUES = 20
"""With fewer values of the target, no correlation or spectrum is drawn."""


def hydrograph(record: Record) -> Figure:
    """The whole record of the target, with its gaps and suspect spikes, under any rain."""
    rain = observed_rain(record)
    flow = record.observed[record.target]
    times = pd.Series(record.times)
    heights = [0.8, 2.6] if rain else [2.6]
    figure, grid = style.new_figure(len(heights), 1, sum(heights) + 0.7, sharex=True, height_ratios=heights)
    if rain:
        style.rain_panel(grid[0, 0], times, record.observed[rain], record.columns[rain])
    axes = grid[-1, 0]
    axes.plot(times, flow, color=style.OBSERVED, linewidth=0.5, label="Observed")
    if gaps := runs(np.isnan(flow)):
        ends = np.array(gaps).clip(1, len(flow) - 1) - [1, 0]  # from the value before a gap to the one after it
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


def _analysable_flow(record: Record) -> Array | None:
    """The values of the target; None if they are too few or too flat to be analysed."""
    flow = record.observed[record.target]
    return flow if np.isfinite(flow).sum() >= _LEAST_VALUES and np.nanstd(flow) > 0 else None


def _correlogram(record: Record, values: Array, label: str) -> Figure:
    """Bars of the target's correlations, whose `values` start at lag 1, over the band for no correlation."""
    figure, grid = style.new_figure(1, 1, 2.9)
    axes = grid[0, 0]
    band = 1.96 / np.sqrt(np.isfinite(record.observed[record.target]).sum())
    axes.bar(1 + np.arange(len(values)), values, 0.6, color=style.COLOURS["persistence"])
    axes.axhspan(-band, band, color="#888888", alpha=0.3, lw=0, label="95% band for no correlation")
    axes.set(xlabel=f"Lag ({record.step.noun}s)", ylabel=label)
    style.legend(figure)
    return figure


def _most_lags(record: Record) -> int:
    """How many lags a correlogram shows: a number that suits the step, but no more than a quarter of the record."""
    if record.step.months:
        usual = 36
    elif record.step.whole_days:
        usual = 40
    else:
        usual = 96
    return min(usual, len(record) // 4)


def acf(record: Record) -> Figure | None:
    """The target's autocorrelation at each lag. None if it cannot be analysed."""
    flow = _analysable_flow(record)
    if flow is None:
        return None
    return _correlogram(record, correlations.autocorrelation(flow, _most_lags(record))[1:], "Autocorrelation")


def pacf(record: Record) -> Figure | None:
    """The target's partial autocorrelation at each lag. None if it cannot be analysed."""
    flow = _analysable_flow(record)
    if flow is None:
        return None
    values = correlations.partial_autocorrelation(flow, _most_lags(record))
    return _correlogram(record, values, "Partial autocorrelation")


def _lagged_correlations(series: pd.Series, rain: pd.Series, most: int) -> Array:
    """The correlation of a series with the rain of 0 to `most` steps before."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.array([series.corr(rain.shift(lag)) for lag in range(most + 1)])


def rain_flow(record: Record) -> Figure | None:
    """The correlation of the rain with the later flow, and with its rise. None without rain, or too little flow."""
    rain = observed_rain(record)
    flow = _analysable_flow(record)
    if rain is None or flow is None:
        return None
    rains = pd.Series(record.observed[rain])
    most = _most_lags(record) // 2
    with_flow = _lagged_correlations(pd.Series(flow), rains, most)
    with_rise = _lagged_correlations(pd.Series(flow).diff(), rains, most)
    figure, grid = style.new_figure(1, 1, 2.9)
    axes = grid[0, 0]
    axes.plot(with_flow, "o-", color=style.COLOURS["persistence"], label="With the flow")
    axes.plot(with_rise, "s-", color=style.COLOURS["model"], label="With its rise from the step before")
    axes.axhline(0, color=style.OBSERVED, linewidth=0.6)
    axes.set(xlabel=f"{record.step.noun.capitalize()}s after the rain", ylabel="Correlation of the rain")
    axes.locator_params(axis="x", integer=True)
    style.legend(figure)
    return figure


def spectrum(record: Record) -> Figure | None:
    """The target's spectrum by Welch's method, with gaps bridged by straight lines. None if it cannot be analysed."""
    flow = _analysable_flow(record)
    if flow is None:
        return None
    bridged = pd.Series(flow).interpolate(limit_area="inside").dropna().to_numpy()
    frequencies, power = welch(bridged, nperseg=max(len(bridged) // 3, min(len(bridged), 64)))
    figure, grid = style.new_figure(1, 1, 2.9)
    axes = grid[0, 0]
    step = record.step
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
    """Every figure of a record, not yet drawn, by the name of its file."""
    return {name: Drawing(partial(draw, record), name) for name, draw in FIGURES.items()}


def write_figures(record: Record, folder: Path) -> None:
    """Save every figure that a record allows in `folder`, as PNG."""
    with writing(folder, "--plots"):
        save_figures(folder, drawings(record), {"formats": ["png"], "dpi": 150})

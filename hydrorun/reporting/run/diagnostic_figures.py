"""Figures of what the scores hide: the flow-duration curve, the errors' autocorrelation, and reliability."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from hydrorun.core.arrays import Array
from hydrorun.features.correlations import autocorrelation
from hydrorun.forecasting.uncertainty.distribution import CHANCE
from hydrorun.reporting.drawing import style
from hydrorun.reporting.wording import honest_phase, phase_mark, quantity, threshold_heading, with_unit
from hydrorun.scoring.chances import reliability
from hydrorun.spec.operation import Threshold, named_thresholds
from hydrorun.store.run import StoredRun

_LEAST_ERRORS = 20
"""With fewer errors than this at a horizon, their autocorrelation is not drawn."""
_USUAL_LAGS = 30
"""How far the autocorrelation is drawn, unless the horizon is long or the test period short."""
_MOST_THRESHOLDS = 6
"""How many thresholds get a panel in the reliability diagram."""
_FEW_FORECASTS = 20
"""A point of the reliability diagram that rests on fewer forecasts than this is hollow."""


def _row_of_panels(count: int, height: float) -> tuple[Figure, list[Axes]]:
    """A figure of this height in inches, and its `count` panels side by side on one y axis."""
    figure, grid = style.new_figure(1, count, height, min(style.WIDTH, 2.4 * count + 2), sharey=True)
    return figure, list(grid[0])


def flow_duration(run: StoredRun) -> Figure:
    """How often each value was exceeded in the test period, as observed and as forecast at each horizon shown."""
    horizons = style.shown_horizons(run)
    figure, panels = _row_of_panels(len(horizons), 3.0)
    for axes, horizon in zip(panels, horizons, strict=True):
        observed = run.forecasts_of(honest_phase(run), horizon)["observed"]
        axes.plot(*_duration_curve(observed), color=style.OBSERVED, linewidth=1.6, label="Observed")
        for line in style.forecast_lines(run):
            forecasts = run.forecasts_of(line.phase, horizon)["forecast"]
            axes.plot(*_duration_curve(forecasts), color=line.colour, label=line.label)
        axes.set(title=style.lead(run, horizon), xlabel="Time exceeded (%)", xlim=(-2, 100))
    first = panels[0]
    first.set_ylabel(quantity(run.facts.target))
    flowing = observed[observed > 0]  # the last horizon's observations stand for all
    if run.kind.is_flow and flowing.nunique() > 1:  # a dry spell then leaves through the bottom of the panel
        top = max(axes.dataLim.y1 for axes in panels)
        style.log_scale(first, limits=(flowing.min(), top))
        first.set_ylim(flowing.min() / 1.5, top * 1.3)
    style.legend(figure)
    return figure


def _duration_curve(values: pd.Series) -> tuple[Array, Array]:
    """The percentage of the time for which each value is reached, by Weibull's rank / (n + 1); and the values."""
    ranks = np.arange(1, len(values) + 1)
    highest_first = np.sort(values.to_numpy(dtype=float))[::-1]
    return 100 * ranks / (len(values) + 1), highest_first


def residual_autocorrelation(run: StoredRun) -> Figure | None:
    """The autocorrelation of the honest test errors, with a panel for each horizon shown.

    A horizon is left out if its errors are too few, or all alike. None if that leaves none.
    """
    errors_by_horizon = {}
    for horizon in style.shown_horizons(run):
        errors = _errors_at_every_step(run, horizon)
        if errors.count() >= _LEAST_ERRORS and errors.std() > 0:
            errors_by_horizon[horizon] = errors.loc[errors.first_valid_index() : errors.last_valid_index()]
    if not errors_by_horizon:
        return None
    figure, panels = _row_of_panels(len(errors_by_horizon), 2.8)
    for axes, (horizon, errors) in zip(panels, errors_by_horizon.items(), strict=True):
        _draw_autocorrelation(axes, errors, horizon)
        title = style.lead(run, horizon) + phase_mark(run, honest_phase(run))
        axes.set(title=title, xlabel=f"Lag ({run.step.noun}s)")
    panels[0].set_ylabel("Autocorrelation of the errors")
    style.legend(figure)
    return figure


def _errors_at_every_step(run: StoredRun, horizon: int) -> pd.Series:
    """The honest test errors at one horizon, for every step of the record. NaN where there is no such forecast."""
    rows = run.forecasts_of(honest_phase(run), horizon).set_index("valid")
    return (rows["observed"] - rows["forecast"]).reindex(run.series["time"])


def _draw_autocorrelation(axes: Axes, errors: pd.Series, horizon: int) -> None:
    """Draw a bar for each lag of one horizon's errors, and the band in which bars show no pattern."""
    last_lag = min(max(_USUAL_LAGS, 2 * horizon), len(errors) // 4)
    lags = np.arange(1, last_lag + 1)
    values = autocorrelation(errors.to_numpy(dtype=float), last_lag)[1:]
    within = lags < horizon

    def draw_bars(shown: np.ndarray, colour: str, label: str) -> None:
        if shown.any():
            axes.vlines(lags[shown], 0, values[shown], color=colour, linewidth=min(2, 70 / last_lag), label=label)

    draw_bars(within, style.COLOURS["climatology"], "Within the horizon: expected")
    draw_bars(~within, style.COLOURS["model"], "From the horizon on")
    # Bartlett's band, for errors that are correlated within the horizon and not beyond.
    band = 1.96 * np.sqrt((1 + 2 * np.sum(values[within] ** 2)) / errors.count())
    axes.axhspan(-band, band, color=style.RAIN, alpha=0.25, linewidth=0, label="95% band for no pattern")


def reliability_diagram(run: StoredRun) -> Figure | None:
    """Whether what is given a chance of 30% comes three times in ten: a panel for each threshold. None without any."""
    thresholds = list(named_thresholds(run.config.get("thresholds") or {}).items())[:_MOST_THRESHOLDS]
    if not thresholds:
        return None
    rows, columns = style.panel_shape(len(thresholds))
    figure, grid = style.new_figure(rows, columns, 2.7 * rows + 0.7, min(style.WIDTH, 2.8 * columns + 1.6))
    for axes, (name, threshold) in zip(grid.flat, thresholds, strict=False):
        _draw_reliability(axes, run, name, threshold)
    style.hide_spare_panels(grid, len(thresholds))
    style.legend(figure, f"A hollow mark rests on under {_FEW_FORECASTS} forecasts")
    return figure


def _draw_reliability(axes: Axes, run: StoredRun, name: str, threshold: Threshold) -> None:
    """Draw how often the threshold of this name was passed against the chance given, for each horizon shown."""
    axes.axline((0, 0), slope=1, color=style.OBSERVED, linewidth=0.7, label="Reliable")
    for horizon, colour in zip(style.shown_horizons(run), style.HORIZON_COLOURS, strict=False):
        rows = run.forecasts_of(honest_phase(run), horizon)
        bins = reliability(rows[CHANCE + name].to_numpy(), threshold.is_passed_by(rows["observed"].to_numpy()))
        axes.plot(bins["chance"], bins["share"], "o-", color=colour, label=style.lead(run, horizon))
        few = bins[bins["n"] < _FEW_FORECASTS]
        axes.plot(few["chance"], few["share"], "o", color=colour, markerfacecolor="white")
    axes.set(xlim=(-0.03, 1.03), ylim=(-0.03, 1.03), xlabel="Chance given", ylabel="How often it came")
    axes.set_title(with_unit(threshold_heading(name, threshold), run.facts.target))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.yaxis.set_major_formatter(PercentFormatter(1))

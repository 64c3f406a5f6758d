"""One gauge's forecast, after its recent past."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, DateFormatter, date2num
from matplotlib.figure import Figure

from hydrorun.features.seasons import season_of
from hydrorun.operation.issued import IssuedForecast
from hydrorun.reporting.drawing import style
from hydrorun.reporting.drawing.saving import Drawing, save_figure
from hydrorun.reporting.forecast.tables import issued_text, levels_in
from hydrorun.reporting.formats.document import Picture
from hydrorun.reporting.wording import quantity, threshold_text
from hydrorun.spec.operation import Threshold
from hydrorun.stations.columns import Column

_LEAST_SHOWN = 14
_HALF_SEASON_DAYS = 15
_LEAST_YEARS = 3
_THRESHOLD = "#AA3377"
_COMING_RAIN = "#0072B2"
_SMALL_WIDTH = 4.4
"""Inches: narrow enough to be read on a phone."""
_FURTHEST = 4
"""A threshold that would stretch the axis more than this many times is named in the legend only."""


def fan_chart(forecast: IssuedForecast, logged: pd.DataFrame, width: float = style.WIDTH) -> Figure:
    """`logged` has the gauge's earlier forecasts, as in its log."""
    record, issue, table, gauge = forecast.record, forecast.issue, forecast.table, forecast.gauge
    leads = int(table["horizon"].max())
    first, last = max(0, issue - max(_LEAST_SHOWN, 3 * leads)), max(issue + leads, len(record) - 1)
    times = record.calendar(leads + 1)[first : last + 2]
    rain = gauge.rain if gauge.rain and gauge.rain.name in record.observed else None
    heights = [0.7, 2.6] if rain else [2.6]
    figure, grid = style.new_figure(len(heights), 1, sum(heights) + 0.8, width, sharex=True, height_ratios=heights)
    axes = grid[-1, 0]
    _past(axes, forecast, first)
    _ahead(axes, forecast)
    _earlier_forecasts(axes, forecast, logged, first)
    _normal(axes, forecast, times[:-1])
    _thresholds(axes, forecast)
    if rain:
        _rain(grid[0, 0], forecast, first, times, rain)
    axes.set_ylabel(quantity(gauge.target))
    title = f"{gauge.name}, {issued_text(forecast)}" if width == style.WIDTH else ""
    grid[0, 0].set_title(f"STALE: {title or 'every time forecast is past'}" if forecast.is_stale else title)
    style.date_axis(axes, pd.Series([times[0], times[-2] + (times[-1] - times[-2]) / 2]))
    axes.xaxis.set_major_locator(
        AutoDateLocator(minticks=3, maxticks=round(1.3 * width), interval_multiples=not record.step.whole_days)
    )
    if record.step.whole_days and not record.step.months:
        axes.xaxis.set_major_formatter(DateFormatter("%d %b"))
    style.legend(figure)
    return figure


def small_fan_chart(forecast: IssuedForecast, logged: pd.DataFrame) -> Picture | None:
    draw, caption = partial(fan_chart, forecast, logged, _SMALL_WIDTH), f"The forecast for {forecast.gauge.name}"
    return save_figure(None, "", Drawing(draw, caption), {"formats": ["png"], "dpi": 160})


def _past(axes: Axes, forecast: IssuedForecast, first: int) -> None:
    record, issue = forecast.record, forecast.issue
    times, observed = record.times[first : issue + 1], record.observed[record.target][first : issue + 1]
    axes.plot(times, observed, ".-", color=style.OBSERVED, label="Observed", zorder=3)
    assumed = forecast.assumed[first:]
    if (stand_in := np.isnan(observed) & np.isfinite(assumed)).any():
        joined = np.where(np.convolve(stand_in, np.ones(3), "same") > 0, assumed, np.nan)
        look: dict[str, Any] = {"color": style.OBSERVED, "markerfacecolor": "white", "markevery": stand_in.tolist()}
        axes.plot(times, joined, "o:", label="Missing: estimated", **look)
    axes.axvline(date2num(times[-1]), color="#888888", linewidth=0.6, linestyle=":")


def _ahead(axes: Axes, forecast: IssuedForecast) -> None:
    table, colour = forecast.table, style.COLOURS["model"]
    times = pd.DatetimeIndex([forecast.record.times[forecast.issue], *table["valid"]])
    now, was_observed = (
        forecast.assumed[-1],
        np.isfinite(forecast.record.observed[forecast.record.target][forecast.issue]),
    )
    line = np.append(now, table["forecast"])
    axes.plot(times, line, "o-", color=colour, markevery=slice(1, None), label="Forecast", zorder=4)
    for i, level in enumerate(reversed(levels_in(table))):
        bounds = (table[side + level].to_numpy(float) for side in ("lower", "upper"))
        low, high = (np.append(now if was_observed else values[0], values) for values in bounds)
        alpha = min(0.15 + 0.1 * i, 0.5)
        axes.fill_between(times, low, high, color=colour, alpha=alpha, lw=0, label=f"{level}% interval")


def _earlier_forecasts(axes: Axes, forecast: IssuedForecast, logged: pd.DataFrame, first: int) -> None:
    """At the nearest horizon: as they were issued, or where the log has none, as they would have been."""
    record, issue, horizon = forecast.record, forecast.issue, int(forecast.table["horizon"].min())
    times, ahead = record.times[first : issue + 1], f"{record.step.span(horizon)} ahead"
    if len(logged):
        logged = logged[(logged["horizon"] == horizon) & ~logged["replay"]].drop_duplicates("issued")
        logged = logged[logged["valid"].between(times[0], times[-1])]
    if len(logged):
        axes.plot(logged["valid"], logged["forecast"], "x", color=style.COLOURS["model"], label=f"Issued {ahead}")
        return
    origins = np.arange(max(0, first - horizon), issue - horizon + 1)
    if forecast.gauge.fitted_until is not None:
        origins = origins[record.times[origins] >= forecast.gauge.fitted_until]
    if len(origins):
        values = forecast.hindcast[origins]
        axes.plot(record.times[origins + horizon], values, "x", color=style.COLOURS["model"], label=f"Replayed {ahead}")


def _normal(axes: Axes, forecast: IssuedForecast, times: pd.DatetimeIndex) -> None:
    """The middle half of the run's record for the time of year."""
    series, step = forecast.gauge.series, forecast.record.step
    series = series[series["time"] <= forecast.record.times[forecast.issue]].dropna(subset="observed")
    seasons, values = season_of(pd.DatetimeIndex(series["time"]), step), series["observed"].to_numpy()
    years, wanted = series["time"].dt.year.to_numpy(), season_of(times, step)
    quartiles = np.full((len(times), 2), np.nan)
    for season in np.unique(wanted):
        apart = np.abs(seasons - season)
        rows = apart == 0 if step.months else np.minimum(apart, 366 - apart) <= _HALF_SEASON_DAYS
        if len(np.unique(years[rows])) >= _LEAST_YEARS:
            quartiles[wanted == season] = np.quantile(values[rows], [0.25, 0.75])
    if np.isfinite(quartiles).any():
        axes.fill_between(times, *quartiles.T, color="#009E73", alpha=0.13, lw=0, label="Normal for the season")


def _thresholds(axes: Axes, forecast: IssuedForecast) -> None:
    low, high = axes.dataLim.intervaly
    thresholds = forecast.thresholds or {
        "highest 5%": Threshold(above=float(forecast.gauge.kind.text(forecast.high_flow)))
    }
    for i, (name, threshold) in enumerate(thresholds.items()):
        look: dict[str, Any] = {"color": _THRESHOLD, "linestyle": ("--", "-.", ":")[i % 3], "linewidth": 1.1}
        label = threshold_text(name, threshold).capitalize()
        if max(high, threshold.value) - min(low, threshold.value) <= _FURTHEST * (high - low):
            axes.axhline(threshold.value, label=label, **look)
        else:
            axes.plot([], [], label=f"{label}, off the scale", **look)


def _rain(axes: Axes, forecast: IssuedForecast, first: int, times: pd.DatetimeIndex, rain: Column) -> None:
    fallen = forecast.record.observed[rain.name][first:]
    coming = forecast.coming.get(rain.name, np.zeros(0))
    bar = 0.8 * ((times[1] - times[0]) / pd.Timedelta(days=1))
    axes.bar(times[: len(fallen)], np.nan_to_num(fallen), bar, color=style.RAIN)
    if len(coming):
        ahead = times[forecast.issue - first + 1 :][: len(coming)]
        look: dict[str, Any] = {"facecolor": "white", "edgecolor": _COMING_RAIN, "hatch": "////", "linewidth": 0.6}
        axes.bar(ahead, np.nan_to_num(coming), bar, label="Forecast rain", **look)
    style.hang_from_top(axes, rain)

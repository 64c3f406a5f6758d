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
from hydrorun.reporting.forecast.tables import issued_text, levels_in, out_of_date
from hydrorun.reporting.formats.document import Picture
from hydrorun.reporting.wording import quantity, threshold_heading
from hydrorun.spec.operation import Threshold
from hydrorun.stations.columns import Column
from hydrorun.stations.step import Step

_LEAST_PAST_STEPS = 14
_PAST_STEPS_PER_LEAD = 3
"""The chart looks back this many times as far as it looks ahead, and at least `_LEAST_PAST_STEPS`."""
_HALF_SEASON_DAYS = 15
"""What is normal for a date is taken from the days up to this far on each side of it, in any year."""
_LEAST_YEARS = 3
"""A season that was observed in fewer years has no normal range."""
_FURTHEST = 4
"""A threshold that would stretch the axis more than this many times is named in the legend only."""

_SMALL_WIDTH = 4.4
"""The width of the bulletin's charts, in inches: narrow enough to be read on a phone."""
_RAIN_HEIGHT = 0.7
_FLOW_HEIGHT = 2.6
_MARGINS_HEIGHT = 0.8
"""The inches for the title, the dates and the legend, beside those of the rain's panel and the flow's."""
_DATES_PER_INCH = 1.3

_THRESHOLD_COLOUR = "#AA3377"
_THRESHOLD_DASHES = ("--", "-.", ":")
_COMING_RAIN_COLOUR = "#0072B2"
_NORMAL_COLOUR = "#009E73"


def fan_chart(forecast: IssuedForecast, logged: pd.DataFrame, width: float = style.WIDTH) -> Figure:
    """A figure, `width` inches wide, of a forecast and its intervals after the latest observations, under any rain.

    `logged` has the gauge's earlier forecasts, as in its log.
    """
    record, gauge = forecast.record, forecast.gauge
    leads = int(forecast.table["horizon"].max())
    first = max(0, forecast.issue - max(_LEAST_PAST_STEPS, _PAST_STEPS_PER_LEAD * leads))
    last = max(forecast.issue + leads, len(record) - 1)
    times = record.calendar(leads + 1)[first : last + 2]  # those shown, and one more to give the last step's length

    rain = gauge.rain if gauge.rain and gauge.rain.name in record.observed else None
    heights = [_RAIN_HEIGHT, _FLOW_HEIGHT] if rain else [_FLOW_HEIGHT]
    height = sum(heights) + _MARGINS_HEIGHT
    figure, grid = style.new_figure(len(heights), 1, height, width, sharex=True, height_ratios=heights)
    top_axes = grid[0, 0]
    axes = grid[-1, 0]

    _draw_observations(axes, forecast, first)
    _draw_forecast(axes, forecast)
    _draw_earlier_forecasts(axes, forecast, logged, first)
    _draw_normal_range(axes, forecast, times[:-1])
    _draw_thresholds(axes, forecast)
    if rain:
        _draw_rain(top_axes, forecast, first, times, rain)
    axes.set_ylabel(quantity(gauge.target))
    top_axes.set_title(_title(forecast, is_full_width=width == style.WIDTH))
    _set_time_axis(axes, times, record.step, width)
    style.legend(figure)
    return figure


def small_fan_chart(forecast: IssuedForecast, logged: pd.DataFrame) -> Picture | None:
    """A forecast's fan chart as a narrow picture for a page. `logged` has the gauge's earlier forecasts."""
    draw = partial(fan_chart, forecast, logged, _SMALL_WIDTH)
    drawing = Drawing(draw, caption=f"The forecast for {forecast.gauge.name}")
    return save_figure(None, "", drawing, {"formats": ["png"], "dpi": 160})


def _title(forecast: IssuedForecast, is_full_width: bool) -> str:
    """A chart's title. A narrow chart stands under its gauge's name, so it has one only if it is out of date."""
    mark = out_of_date(forecast)
    if not is_full_width:
        return f"{mark}: every time forecast is past" if mark else ""
    title = f"{forecast.gauge.name}, {issued_text(forecast)}"
    return f"{mark}: {title}" if mark else title


def _set_time_axis(axes: Axes, times: pd.DatetimeIndex, step: Step, width: float) -> None:
    """Span the axis from the first of the `times` to halfway between the last two, with dates to fit `width` inches."""
    end = times[-2] + (times[-1] - times[-2]) / 2
    style.date_axis(axes, pd.Series([times[0], end]))
    most_dates = round(_DATES_PER_INCH * width)
    locator = AutoDateLocator(minticks=3, maxticks=most_dates, interval_multiples=not step.whole_days)
    axes.xaxis.set_major_locator(locator)
    if step.whole_days and not step.months:
        axes.xaxis.set_major_formatter(DateFormatter("%d %b"))


def _draw_observations(axes: Axes, forecast: IssuedForecast, first: int) -> None:
    """Draw the target from the record's step `first` up to a line at the issue time, with estimates for its gaps."""
    record = forecast.record
    shown = slice(first, forecast.issue + 1)
    times = record.times[shown]
    observed = record.observed[record.target][shown]
    axes.plot(times, observed, ".-", color=style.OBSERVED, label="Observed", zorder=3)

    assumed = forecast.assumed[first:]
    is_estimated = np.isnan(observed) & np.isfinite(assumed)
    if is_estimated.any():
        is_in_or_beside_gap = np.convolve(is_estimated, np.ones(3), "same") > 0
        axes.plot(
            times,
            np.where(is_in_or_beside_gap, assumed, np.nan),
            "o:",
            label="Missing: estimated",
            color=style.OBSERVED,
            markerfacecolor="white",
            markevery=is_estimated.tolist(),
        )
    axes.axvline(date2num(times[-1]), color="#888888", linewidth=0.6, linestyle=":")


def _draw_forecast(axes: Axes, forecast: IssuedForecast) -> None:
    """Draw the forecast as a line from the value at the issue time, and each of its intervals as a band.

    The bands open from that value only if it was observed. Otherwise they start as wide as at the first horizon.
    """
    record, table = forecast.record, forecast.table
    colour = style.COLOURS["model"]
    times = pd.DatetimeIndex([record.times[forecast.issue], *table["valid"]])
    now = forecast.assumed[-1]
    line = np.append(now, table["forecast"])
    axes.plot(times, line, "o-", color=colour, markevery=slice(1, None), label="Forecast", zorder=4)

    was_observed = np.isfinite(record.observed[record.target][forecast.issue])

    def edge(column: str) -> np.ndarray:
        """A band's edge at each of the times, from the table's `column` of bounds."""
        bounds = table[column].to_numpy(float)
        return np.append(now if was_observed else bounds[0], bounds)

    for i, level in enumerate(reversed(levels_in(table))):
        low, high = edge(f"lower{level}"), edge(f"upper{level}")
        alpha = min(0.15 + 0.1 * i, 0.5)  # the narrower, the darker
        axes.fill_between(times, low, high, color=colour, alpha=alpha, lw=0, label=f"{level}% interval")


def _draw_earlier_forecasts(axes: Axes, forecast: IssuedForecast, logged: pd.DataFrame, first: int) -> None:
    """Draw crosses for the earlier forecasts at the nearest horizon, from the record's step `first` to the issue time.

    They are those that were issued, or where `logged` has none, those that would have been.
    """
    record = forecast.record
    colour = style.COLOURS["model"]
    horizon = int(forecast.table["horizon"].min())
    ahead = f"{record.step.span(horizon)} ahead"

    if len(logged):
        issued = logged[(logged["horizon"] == horizon) & ~logged["replay"]].drop_duplicates("issued")
        issued = issued[issued["valid"].between(record.times[first], record.times[forecast.issue])]
        if len(issued):
            axes.plot(issued["valid"], issued["forecast"], "x", color=colour, label=f"Issued {ahead}")
            return

    origins = np.arange(max(0, first - horizon), forecast.issue - horizon + 1)
    if forecast.gauge.fitted_until is not None:
        origins = origins[record.times[origins] >= forecast.gauge.fitted_until]
    if len(origins):
        values = forecast.hindcast[origins]
        axes.plot(record.times[origins + horizon], values, "x", color=colour, label=f"Replayed {ahead}")


def _seasonal_quartiles(forecast: IssuedForecast, times: pd.DatetimeIndex) -> np.ndarray:
    """The lower and upper quartile of the gauge's known record for the season of each of the `times`, as (times, 2).

    Nothing after the issue time is read. A season that was observed in too few years has NaN.
    """
    step = forecast.record.step
    series = forecast.gauge.series
    past = series[series["time"] <= forecast.record.times[forecast.issue]].dropna(subset="observed")
    values = past["observed"].to_numpy()
    years = past["time"].dt.year.to_numpy()
    past_seasons = season_of(pd.DatetimeIndex(past["time"]), step)
    shown_seasons = season_of(times, step)

    quartiles = np.full((len(times), 2), np.nan)
    for season in np.unique(shown_seasons):
        if step.months:
            in_season = past_seasons == season
        else:
            days_apart = np.abs(past_seasons - season)
            in_season = np.minimum(days_apart, 366 - days_apart) <= _HALF_SEASON_DAYS  # also across New Year
        if len(np.unique(years[in_season])) >= _LEAST_YEARS:
            quartiles[shown_seasons == season] = np.quantile(values[in_season], [0.25, 0.75])
    return quartiles


def _draw_normal_range(axes: Axes, forecast: IssuedForecast, times: pd.DatetimeIndex) -> None:
    """Draw a band at the `times` for the middle half of the gauge's record at that time of year, where it is known."""
    quartiles = _seasonal_quartiles(forecast, times)
    if np.isfinite(quartiles).any():
        low, high = quartiles.T
        axes.fill_between(times, low, high, color=_NORMAL_COLOUR, alpha=0.13, lw=0, label="Normal for the season")


def _draw_thresholds(axes: Axes, forecast: IssuedForecast) -> None:
    """Draw a line at each threshold, or without any, where the record's highest 5% begin.

    One that is far from all that has been drawn so far is named in the legend only.
    """
    low, high = axes.dataLim.intervaly
    thresholds = forecast.thresholds
    if not thresholds:
        high_flow_as_printed = float(forecast.gauge.kind.text(forecast.high_flow))
        thresholds = {"highest 5%": Threshold(above=high_flow_as_printed)}
    for i, (name, threshold) in enumerate(thresholds.items()):
        dashes = _THRESHOLD_DASHES[i % len(_THRESHOLD_DASHES)]
        look: dict[str, Any] = {"color": _THRESHOLD_COLOUR, "linestyle": dashes, "linewidth": 1.1}
        label = threshold_heading(name, threshold)
        stretched_range = max(high, threshold.value) - min(low, threshold.value)
        if stretched_range <= _FURTHEST * (high - low):
            axes.axhline(threshold.value, label=label, **look)
        else:
            axes.plot([], [], label=f"{label}, off the scale", **look)


def _draw_rain(axes: Axes, forecast: IssuedForecast, first: int, times: pd.DatetimeIndex, rain: Column) -> None:
    """Hang bars from the top for the `rain` that fell, and hatched ones for any forecast of it that the model read.

    `times` are those of the chart, which start at the record's step `first`.
    """
    step_days = (times[1] - times[0]) / pd.Timedelta(days=1)
    bar_width = 0.8 * step_days
    fallen = forecast.record.observed[rain.name][first:]
    axes.bar(times[: len(fallen)], np.nan_to_num(fallen), bar_width, color=style.RAIN)

    coming = forecast.coming.get(rain.name, np.zeros(0))
    if len(coming):
        times_ahead = times[forecast.issue - first + 1 :]
        axes.bar(
            times_ahead[: len(coming)],
            np.nan_to_num(coming),
            bar_width,
            label="Forecast rain",
            facecolor="white",
            edgecolor=_COMING_RAIN_COLOUR,
            hatch="////",
            linewidth=0.6,
        )
    style.hang_from_top(axes, rain)

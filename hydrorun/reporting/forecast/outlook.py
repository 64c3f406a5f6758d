"""An issued forecast as a table and as a fan chart."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.dates import DateFormatter
from matplotlib.figure import Figure

from hydrorun.reporting.drawing import style
from hydrorun.reporting.formats.document import TextTable
from hydrorun.reporting.wording import number, quantity, unit_of
from hydrorun.stations.record import Record
from hydrorun.stations.step import iso

_LEAST_SHOWN = 14


def _levels(table: pd.DataFrame) -> list[str]:
    return [found[1] for name in table.columns if (found := re.fullmatch("lower(.+)", name))]


def outlook_table(table: pd.DataFrame, target: Mapping[str, Any]) -> TextTable:
    columns = {"forecast": "Forecast"}
    for level in _levels(table):
        columns |= {f"lower{level}": f"{level}% from", f"upper{level}": "to"}
    rows = [
        [f"t+{row['horizon']}", iso(row["valid"]), *(number(row[name], True) for name in columns)]
        for _, row in table.iterrows()
    ]
    title = f"{target['name']} ({unit_of(target)}), issued {iso(table['issued'].iloc[0])}"
    return TextTable(title, ["Horizon", "Valid", *columns.values()], [rows], 2)


def fan_chart(table: pd.DataFrame, record: Record, issue: int, info: Mapping[str, Any]) -> Figure:
    """`info` is the run's, which has the units."""
    shown = slice(max(0, issue - max(_LEAST_SHOWN, 3 * int(table["horizon"].max()))), issue + 1)
    past, colour = pd.Series(record.times[shown]), style.COLOURS["model"]
    rain = info["rain"] if info.get("rain") and info["rain"]["name"] in record.observed else None
    heights = [0.7] * bool(rain) + [2.6]
    figure, grid = style.new_figure(len(heights), 1, sum(heights) + 0.8, sharex=True, height_ratios=heights)
    if rain:
        depths = record.observed[rain["name"]][shown]
        edged = pd.concat([past, pd.Series(record.calendar(1)[[issue + 1]])])  # so that the last bar is whole
        style.rain_panel(grid[0, 0], edged, np.append(depths, 0), rain)
    axes, times = grid[-1, 0], pd.concat([past[-1:], table["valid"]])

    def from_now(column: str) -> np.ndarray:
        return np.append(record.inputs(record.target)[issue], table[column])

    axes.plot(past, record.observed[record.target][shown], ".-", color=style.OBSERVED, label="Observed")
    axes.plot(times, from_now("forecast"), "o-", color=colour, markevery=slice(1, None), label="Forecast")
    for i, level in enumerate(reversed(_levels(table))):
        low, high = from_now(f"lower{level}"), from_now(f"upper{level}")
        axes.fill_between(
            times, low, high, color=colour, alpha=min(0.15 + 0.1 * i, 0.5), lw=0, label=f"{level}% interval"
        )
    axes.axvline(past.iloc[-1], color="#888888", linewidth=0.6, linestyle=":")
    axes.set_ylabel(quantity(info["target"]))
    grid[0, 0].set_title(f"{info['name']}, issued {iso(table['issued'].iloc[0])}")
    style.date_axis(axes, pd.Series([past.iloc[0], times.iloc[-1] + (times.iloc[-1] - past.iloc[0]) / 40]))
    if record.step.whole_days and not record.step.months:
        axes.xaxis.set_major_formatter(DateFormatter("%d %b"))
    style.legend(figure)
    return figure

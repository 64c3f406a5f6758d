"""The look that all figures share. The colours stay distinct for colour-blind readers."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hydrorun.store.run import Run

WIDTH = 7.2
"""Inches: the text width of a two-column journal page."""

SETTINGS: dict[Any, Any] = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "figure.constrained_layout.h_pad": 0.06,
    "figure.constrained_layout.w_pad": 0.07,
    "legend.frameon": False,
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "text.parse_math": False,
    "agg.path.chunksize": 20_000,
}

OBSERVED = "#222222"
RAIN = "#56B4E9"
COLOURS = {
    "model": "#D55E00",
    "look-ahead": "#6A3D9A",
    "persistence": "#0072B2",
    "climatology": "#888888",
    "linear": "#009E73",
}
HORIZON_COLOURS = ("#D55E00", "#0072B2", "#009E73")


def shown_horizons(run: Run) -> list[int]:
    """At most three: the first, the middle and the last."""
    horizons: list[int] = run.config["horizons"]
    return sorted({horizons[0], horizons[(len(horizons) - 1) // 2], horizons[-1]})


def forecast_lines(run: Run) -> list[tuple[str, str, str]]:
    """The phase, label and colour of each set of forecasts that a figure shows for the test period."""
    if run.look_ahead:
        return [
            ("live", "Live forecast", COLOURS["model"]),
            ("test", "With look-ahead", COLOURS["look-ahead"]),
        ]
    return [("test", "Forecast", COLOURS["model"])]


def lead(run: Run, horizon: int) -> str:
    return f"{run.step.span(horizon)} ahead"


def new_figure(
    rows: int, columns: int, height: float, width: float = WIDTH, **options: Any
) -> tuple[Figure, np.ndarray]:
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def panel_shape(count: int) -> tuple[int, int]:
    """The rows and columns for so many panels."""
    columns = 2 if count == 4 else min(3, count)
    return -(-count // columns), columns


def date_axis(axes: Axes, times: pd.Series) -> None:
    locator = dates.AutoDateLocator(minticks=3, maxticks=9)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    axes.set_xlim(times.iloc[0], times.iloc[-1])


def legend(figure: Figure, title: str | None = None) -> None:
    """One legend under the figure, with each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    inches = sum(0.55 + 0.065 * len(label) for label in entries)
    columns = math.ceil(len(entries) / math.ceil(inches / figure.get_figwidth()))
    figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns, title=title)

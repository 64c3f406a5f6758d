"""The look that all figures share. The colours stay distinct for colour-blind readers."""

import io
import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from hydrorun.reporting.wording import quantity, three_of
from hydrorun.stations.columns import Column
from hydrorun.store.run import StoredRun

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

_LOWEST_SCORE = -1.0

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


def shown_horizons(run: StoredRun) -> list[int]:
    return three_of(run.config["horizons"])


def forecast_lines(run: StoredRun) -> list[tuple[str, str, str]]:
    """The phase, label and colour of each set of forecasts that a figure shows for the test period."""
    if run.look_ahead:
        return [
            ("live", "Live forecast", COLOURS["model"]),
            ("test", "With look-ahead", COLOURS["look-ahead"]),
        ]
    return [("test", "Forecast", COLOURS["model"])]


def lead(run: StoredRun, horizon: int) -> str:
    return f"{run.step.span(horizon)} ahead"


class _ShownFigure(Figure):
    """A notebook shows an ordinary figure only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=120)
        return buffer.getvalue()


def new_figure(
    rows: int, columns: int, height: float, width: float = WIDTH, **options: Any
) -> tuple[Figure, np.ndarray]:
    figure = _ShownFigure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def panel_shape(count: int) -> tuple[int, int]:
    """The rows and columns for so many panels."""
    columns = 2 if count == 4 else min(3, count)
    return -(-count // columns), columns


def date_axis(axes: Axes, times: pd.Series, most: int = 9) -> None:
    locator = dates.AutoDateLocator(minticks=3 if most > 6 else 2, maxticks=most)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    axes.set_xlim(times.iloc[0], times.iloc[-1])


def log_scale(axes: Axes, name: str = "y", limits: tuple[float, float] | None = None) -> None:
    """With plain numbers at its ticks. Their spacing follows the `limits`, or else what has been drawn."""
    axis, limits = getattr(axes, f"{name}axis"), limits or getattr(axes.dataLim, f"interval{name}")
    ratio = limits[1] / limits[0] if limits[0] > 0 else math.inf
    axes.set(**{f"{name}scale": "log"})
    axis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7) if ratio < 10 else (1, 3) if ratio < 1e3 else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def rain_panel(axes: Axes, times: pd.Series, rain: np.ndarray, column: Column) -> None:
    axes.fill_between(times, rain, step="mid", color=RAIN, linewidth=0.4, rasterized=True)
    hang_from_top(axes, column)


def hang_from_top(axes: Axes, column: Column) -> None:
    """As rain is drawn over a hydrograph."""
    axes.set_ylim(axes.get_ylim()[1], 0)
    axes.set_ylabel(quantity(column).replace(" (", "\n("))
    axes.spines[["top", "bottom"]].set_visible(False)
    axes.tick_params(bottom=False)


def cut_low_scores(axes: Axes) -> None:
    """For a score of at most 1, so that one hopeless value does not flatten the rest."""
    low, high = axes.get_ylim()
    if low < 3 * _LOWEST_SCORE and high > 0:
        axes.set(ylim=(_LOWEST_SCORE, 1.05), title=f"Values below {_LOWEST_SCORE:g} are off the scale")


def legend(figure: Figure, title: str | None = None, by_label: bool = False) -> None:
    """One legend under the figure, with each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    entries = dict(sorted(entries.items())) if by_label else entries
    inches = [0.55 + 0.065 * len(label) for label in entries]
    columns = math.ceil(len(entries) / math.ceil(sum(inches) / figure.get_figwidth()))
    if columns < len(entries):  # each column is as wide as its longest label
        columns = max(1, min(columns, int(figure.get_figwidth() / max(inches))))
    figure.set_figheight(figure.get_figheight() + 0.18 * (math.ceil(len(entries) / columns) - 1))
    figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns, title=title)

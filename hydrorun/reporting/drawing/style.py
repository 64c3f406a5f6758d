"""The look that all figures share. The colours stay distinct for colour-blind readers."""

import io
import math
from typing import Any, NamedTuple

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
"""How figures differ from matplotlib's defaults."""

_LOWEST_SCORE = -1.0
"""Where an axis of scores ends when a hopeless one is left off it."""
_LEGEND_KEY, _LEGEND_LETTER, _LEGEND_ROW = 0.55, 0.065, 0.18
"""Inches in a legend: the width of an entry without its label, the width of a letter, and the height of a row."""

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
"""One for each of the `shown_horizons`."""


class ForecastLine(NamedTuple):
    """How a figure shows the model's forecasts of one phase."""

    phase: str
    label: str
    colour: str


def shown_horizons(run: StoredRun) -> list[int]:
    """The horizons that a run's figures and shorter tables show: its first, middle and last."""
    return three_of(run.config["horizons"])


def forecast_lines(run: StoredRun) -> list[ForecastLine]:
    """Each set of forecasts that a figure shows for the test period, the honest one first."""
    if run.look_ahead:
        return [
            ForecastLine("live", "Live forecast", COLOURS["model"]),
            ForecastLine("test", "With look-ahead", COLOURS["look-ahead"]),
        ]
    return [ForecastLine("test", "Forecast", COLOURS["model"])]


def lead(run: StoredRun, horizon: int) -> str:
    """A horizon in the run's steps: "3 days ahead"."""
    return f"{run.step.span(horizon)} ahead"


class _ShownFigure(Figure):
    """A figure that shows itself in a notebook, which an ordinary one does only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        """The PNG image that a notebook shows."""
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=120)
        return buffer.getvalue()


def new_figure(
    rows: int, columns: int, height: float, width: float = WIDTH, **options: Any
) -> tuple[Figure, np.ndarray]:
    """A figure of this size in inches, and its (rows, columns) grid of panels. `options` are those of `subplots`."""
    figure = _ShownFigure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def panel_shape(count: int) -> tuple[int, int]:
    """The rows and columns of a grid for `count` panels: three to a row, but four make a square."""
    columns = 2 if count == 4 else min(3, count)
    return math.ceil(count / columns), columns


def hide_spare_panels(grid: np.ndarray, used: int) -> None:
    """Hide the panels of a grid that come after the first `used`."""
    for axes in grid.flat[used:]:
        axes.set_visible(False)


def label_rows(grid: np.ndarray, label: str) -> None:
    """Put a label on the y axis of the first panel in each row of a grid."""
    for axes in grid[:, 0]:
        axes.set_ylabel(label)


def date_axis(axes: Axes, times: pd.Series, most: int = 9) -> None:
    """Make the x axis run from the first of the `times` to the last, with at `most` so many short dates."""
    locator = dates.AutoDateLocator(minticks=3 if most > 6 else 2, maxticks=most)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    axes.set_xlim(times.iloc[0], times.iloc[-1])


def log_scale(axes: Axes, name: str = "y", limits: tuple[float, float] | None = None) -> None:
    """Make the axis "x" or "y" logarithmic, with plain numbers at its ticks.

    Their spacing follows the `limits`, or else the range of what has been drawn.
    """
    low, high = limits or getattr(axes.dataLim, f"interval{name}")
    axes.set(**{f"{name}scale": "log"})
    axis = getattr(axes, f"{name}axis")
    axis.set_major_locator(LogLocator(subs=_ticks_in_a_decade(low, high)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def _ticks_in_a_decade(low: float, high: float) -> tuple[int, ...]:
    """The multiples of each power of ten that get a tick on a log axis from `low` to `high`: fewer if it is long."""
    ratio = high / low if low > 0 else math.inf
    if ratio < 10:
        return (1, 2, 3, 5, 7)
    if ratio < 1000:
        return (1, 3)
    return (1,)


def rain_panel(axes: Axes, times: pd.Series, rain: np.ndarray, column: Column) -> None:
    """Draw the rain at these times as bars that hang from the top of a panel. `column` gives the label."""
    axes.fill_between(times, rain, step="mid", color=RAIN, linewidth=0.4, rasterized=True)
    hang_from_top(axes, column)


def hang_from_top(axes: Axes, column: Column) -> None:
    """Turn a panel upside down, as rain is drawn over a hydrograph, and label it with the column's name and unit."""
    _, top = axes.get_ylim()
    axes.set_ylim(top, 0)
    axes.set_ylabel(quantity(column).replace(" (", "\n("))
    axes.spines[["top", "bottom"]].set_visible(False)
    axes.tick_params(bottom=False)


def cut_low_scores(axes: Axes) -> None:
    """Cut short the y axis of a score of at most 1, if one hopeless value would flatten the rest, and say so."""
    low, high = axes.get_ylim()
    if low < 3 * _LOWEST_SCORE and high > 0:
        axes.set(ylim=(_LOWEST_SCORE, 1.05), title=f"Values below {_LOWEST_SCORE:g} are off the scale")


def legend(figure: Figure, title: str | None = None, by_label: bool = False) -> None:
    """Put one legend under a figure, with each label once: as they were drawn, or sorted `by_label`.

    The figure grows by each row of the legend after the first.
    """
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    labels = sorted(entries) if by_label else list(entries)
    columns = _legend_columns(labels, figure.get_figwidth())
    rows = math.ceil(len(labels) / columns)
    figure.set_figheight(figure.get_figheight() + _LEGEND_ROW * (rows - 1))
    figure.legend([entries[label] for label in labels], labels, loc="outside lower center", ncols=columns, title=title)


def _legend_columns(labels: list[str], room: float) -> int:
    """How many columns a legend of these labels can have in a width of `room` inches."""
    widths = [_LEGEND_KEY + _LEGEND_LETTER * len(label) for label in labels]
    rows = math.ceil(sum(widths) / room)
    if rows == 1:
        return len(labels)
    columns_that_fit = int(room / max(widths))  # each column is as wide as its longest label
    return max(1, min(math.ceil(len(labels) / rows), columns_that_fit))

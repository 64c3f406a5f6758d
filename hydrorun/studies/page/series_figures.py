"""The forecasts and the training of a study's chosen models, each from its first seed."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import date2num
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from hydrorun.reporting.drawing import style
from hydrorun.reporting.run.peaks import flood_span
from hydrorun.reporting.wording import quantity, with_unit
from hydrorun.scoring.peaks import largest_floods
from hydrorun.stations.columns import Column
from hydrorun.stations.record import Record
from hydrorun.stations.step import DAY
from hydrorun.studies.page.key import look_of
from hydrorun.studies.results import Results, sources_of

_FLOODS = 6
"""How many of the largest floods have their errors drawn."""
_STEPS_AROUND = 30
_STEPS_AROUND_UNDER_A_DAY = 120
"""How many steps a hydrograph shows either side of the largest flood: of a day or more, and of less."""


@dataclass
class Shown:
    """One model's test forecasts at one horizon, and its training, by source."""

    title: str
    record: Record
    is_leaky: bool
    is_generated: bool
    table: pd.DataFrame
    """By valid time: `observed`, and a column for each source."""
    losses: dict[str, list[float]] = field(default_factory=dict)
    """For each source, the training loss after each epoch."""
    best: dict[str, list[float]] = field(default_factory=dict)
    """For each source, the search's lowest loss so far after each candidate."""

    @property
    def sources(self) -> list[str]:
        return list(self.table.columns[1:])

    @property
    def column(self) -> Column:
        return self.record.columns[self.record.target]

    def time_axis(self, axes: Axes, times: pd.Series) -> None:
        """Label the x axis for these `times`: with dates, or with step numbers for a generated series."""
        style.date_axis(axes, times, most=6)
        if self.is_generated:  # its dates mean nothing
            steps = self.record.times.searchsorted(times.iloc[[0, len(times) // 2, -1]])
            axes.set_xticks(date2num(self.record.times[steps]), [f"step {step + 1}" for step in steps])

    def plot(self, axes: Axes, source: str, *values: object, **options: object) -> None:
        """Call `axes.plot` with these values and options, in the colour and with the label of a source."""
        look = look_of(source, self.is_leaky)
        axes.plot(*values, color=look.colour, label=look.label, **options)  # type: ignore[arg-type]


def shown_models(results: Results) -> list[Shown]:
    """The models whose forecasts were kept to be drawn, each with those of all its sources."""
    shown: dict[str, Shown] = {}
    for fit, row in results.rows("drawn"):
        times = pd.DatetimeIndex(row["valid"])
        if fit.model not in shown:
            ran_on = results.plan.sources[fit.record]
            shown[fit.model] = Shown(
                title=f"{fit.model}, {ran_on.ahead(row['horizon'])}",
                record=fit.measurement.record,
                is_leaky=fit.model in results.leaky,
                is_generated=ran_on.choice.paper.generated,
                table=pd.DataFrame({"observed": row["observed"]}, times),
            )
        model = shown[fit.model]
        source = sources_of(fit, "test")[0]
        model.table[source] = pd.Series(row["test"], times)
        model.losses[source] = row["losses"]
        model.best[source] = row["best"]
        if len(row["live"]) == len(times):
            model.table["live"] = pd.Series(row["live"], times)
    return list(shown.values())


def _panels(models: list[Shown], draw: Callable[[Axes, Shown], None], columns: int, height: float) -> Figure | None:
    """A panel for each model, which `draw` fills, in up to so many `columns` and in rows `height` inches high.

    None if there are no models.
    """
    if not models:
        return None
    columns = 2 if len(models) == 4 else min(columns, len(models))
    rows = math.ceil(len(models) / columns)
    folds_titles = columns > 2 and max(len(model.title) for model in models) > 26
    figure, grid = style.new_figure(rows, columns, height * rows + 0.4)
    for axes, model in zip(grid.flat, models, strict=False):
        draw(axes, model)
        title = "\n".join(model.title.rsplit(", ", 1)) if folds_titles else model.title
        axes.set_title(title, fontsize=8)
        if len(axes.get_ylabel()) > 20:  # its unit goes on a second line
            axes.set_ylabel(axes.get_ylabel().replace(" (", "\n("))
    for axes in grid.flat[len(models) :]:
        axes.remove()
    style.legend(figure)
    return figure


def _around_the_peak(model: Shown) -> pd.DataFrame:
    """The rows of a model's table around its highest observation, with an empty row for each step that it lacks."""
    step = model.record.step
    peak = model.table["observed"].idxmax()
    steps = _STEPS_AROUND_UNDER_A_DAY if step.seconds < DAY else _STEPS_AROUND
    around = pd.Timedelta(seconds=step.seconds * steps)
    part = model.table.loc[peak - around : peak + around]  # type: ignore[operator]
    length = int(np.ptp(step.ticks(pd.DatetimeIndex(part.index)))) // step.size + 1
    return part.reindex(step.grid(part.index[0], length))


def hydrographs(models: list[Shown]) -> Figure | None:
    """Each model's forecasts and the observations, around the largest flow of the test period."""

    def draw(axes: Axes, model: Shown) -> None:
        part = _around_the_peak(model)
        axes.plot(part.index, part["observed"], color=style.OBSERVED, linewidth=1.6, label="Observed")
        for source in model.sources:
            model.plot(axes, source, part.index, part[source], linewidth=0.9)
        model.time_axis(axes, part.index.to_series())
        axes.set_ylim(*_limits(part["observed"]))
        axes.set_ylabel(quantity(model.column))

    return _panels(models, draw, 2, 1.9)


def _limits(observed: pd.Series) -> tuple[float, float]:
    """The ends of an axis that holds the observations with some room, so that no wild forecast flattens the rest."""
    low = observed.min()
    span = np.ptp(observed.dropna()) or 1.0
    return low - 0.08 * span, low + 1.35 * span


def scatters(models: list[Shown]) -> Figure | None:
    """Each model's test forecasts against the observations."""

    def draw(axes: Axes, model: Shown) -> None:
        for source in model.sources:
            model.plot(
                axes, source, model.table["observed"], model.table[source], ".", ms=2.5, alpha=0.6, rasterized=True
            )
        axes.axline((0, 0), slope=1, color=style.OBSERVED, linewidth=0.7, label="A perfect forecast")
        axes.set_xlim(*_limits(model.table["observed"]))
        axes.set_ylim(*_limits(model.table["observed"]))
        axes.set(xlabel=with_unit("Observed", model.column), ylabel="Forecast")

    return _panels(models, draw, 3, 2.3)


def errors(models: list[Shown]) -> Figure | None:
    """Each model's errors through the test period."""

    def draw(axes: Axes, model: Shown) -> None:
        residuals = model.table[model.sources].sub(model.table["observed"], axis=0)
        for source in model.sources:
            model.plot(axes, source, residuals.index, residuals[source], ".", ms=1.8, rasterized=True)
        axes.axhline(0, color=style.OBSERVED, linewidth=0.7)
        most = min(1.1 * residuals.abs().max().max(), np.ptp(model.table["observed"])) or 1.0
        axes.set(ylabel=with_unit("Error", model.column), ylim=(-most, most))
        model.time_axis(axes, residuals.index.to_series())

    return _panels(models, draw, 2, 1.6)


def floods(models: list[Shown]) -> Figure | None:
    """Each model's relative errors at the peaks of the test period's largest floods."""

    def draw(axes: Axes, model: Shown) -> None:
        step = model.record.step
        observed = model.table["observed"].to_numpy()
        steps = step.ticks(pd.DatetimeIndex(model.table.index)) // step.size
        peaks = model.table.iloc[largest_floods(observed, steps, _FLOODS, flood_span(step))].query("observed > 0")
        for source in model.sources:
            shares = (peaks[source] / peaks["observed"] - 1).clip(upper=1)
            model.plot(axes, source, np.arange(1, len(peaks) + 1), shares, look_of(source).marker)
        axes.axhline(0, color=style.OBSERVED, linewidth=0.7)
        axes.set(xlabel="Flood, the largest first", ylabel="Error at the peak", xticks=range(1, len(peaks) + 1))
        axes.yaxis.set_major_formatter(PercentFormatter(1))

    return _panels(models, draw, 3, 1.8)


def _curves(models: list[Shown], curves_of: Callable[[Shown], dict[str, list[float]]], x: str, y: str) -> Figure | None:
    """A panel for each model that has a curve of two points or more, with the axes labelled `x` and `y`.

    `curves_of` gives a model's curves by source. The scale is logarithmic if they span more than a factor of ten.
    """

    def draw(axes: Axes, model: Shown) -> None:
        for source, values in curves_of(model).items():
            model.plot(axes, source, np.arange(1, len(values) + 1), values)
        finite = [value for values in curves_of(model).values() for value in values if np.isfinite(value)]
        if finite and 0 < 10 * min(finite) < max(finite):
            style.log_scale(axes)
        axes.set(xlabel=x, ylabel=y)
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))

    return _panels([each for each in models if max(map(len, curves_of(each).values())) > 1], draw, 3, 1.8)


def training(models: list[Shown]) -> Figure | None:
    """Each model's training loss after each epoch. None if no model was trained in epochs."""
    return _curves(models, lambda model: model.losses, "Epoch, or generation", "Training loss")


def searching(models: list[Shown]) -> Figure | None:
    """The lowest loss so far after each candidate of each model's search. None if there was no search."""
    return _curves(models, lambda model: model.best, "Candidate", "Best loss so far")

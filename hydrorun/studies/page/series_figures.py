"""The forecasts and the training of a study's chosen models, each from its first seed."""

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
_AROUND = 60
"""Steps either side of the largest flood; for steps under a day, twice as many."""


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
    best: dict[str, list[float]] = field(default_factory=dict)

    @property
    def sources(self) -> list[str]:
        return list(self.table.columns[1:])

    @property
    def column(self) -> Column:
        return self.record.columns[self.record.target]

    def time_axis(self, axes: Axes, times: pd.Series) -> None:
        style.date_axis(axes, times, most=6)
        if self.is_generated:  # its dates mean nothing
            steps = self.record.times.searchsorted(times.iloc[[0, len(times) // 2, -1]])
            axes.set_xticks(date2num(self.record.times[steps]), [f"step {step + 1}" for step in steps])

    def plot(self, axes: Axes, source: str, *values: object, **options: object) -> None:
        look = look_of(source, self.is_leaky)
        axes.plot(*values, color=look.colour, label=look.label, **options)  # type: ignore[arg-type]


def shown_models(results: Results) -> list[Shown]:
    shown: dict[str, Shown] = {}
    for fit, row in results.rows("drawn"):
        times, record = pd.DatetimeIndex(row["valid"]), fit.measurement.record
        if fit.model not in shown:
            title = f"{fit.model}, {results.plan.sources[fit.record].ahead(row['horizon'])}"
            observed = pd.DataFrame({"observed": row["observed"]}, times)
            is_generated = results.plan.sources[fit.record].choice.paper.generated
            shown[fit.model] = Shown(title, record, fit.model in results.leaky, is_generated, observed)
        own, source = shown[fit.model], sources_of(fit, "test")[0]
        own.table[source], own.losses[source], own.best[source] = (
            pd.Series(row["test"], times),
            row["losses"],
            row["best"],
        )
        if len(row["live"]) == len(times):
            own.table["live"] = pd.Series(row["live"], times)
    return list(shown.values())


def _panels(models: list[Shown], draw: Callable[[Axes, Shown], None], columns: int, height: float) -> Figure | None:
    if not models:
        return None
    columns = min(2 if len(models) == 4 else columns, len(models))
    rows = -(-len(models) // columns)
    figure, grid = style.new_figure(rows, columns, height * rows + 0.4)
    for axes, model in zip(grid.flat, models, strict=False):
        draw(axes, model)
        is_long = columns > 2 and max(len(each.title) for each in models) > 26
        axes.set_title("\n".join(model.title.rsplit(", ", int(is_long))), fontsize=8)
        if len(axes.get_ylabel()) > 20:
            axes.set_ylabel(axes.get_ylabel().replace(" (", "\n("))
    for axes in grid.flat[len(models) :]:
        axes.remove()
    style.legend(figure)
    return figure


def hydrographs(models: list[Shown]) -> Figure | None:
    def draw(axes: Axes, model: Shown) -> None:
        step, peak = model.record.step, model.table["observed"].idxmax()
        around = pd.Timedelta(seconds=step.seconds * _AROUND * (2 if step.seconds < DAY else 0.5))
        part = model.table.loc[peak - around : peak + around]  # type: ignore[operator]
        part = part.reindex(
            step.grid(part.index[0], int(np.ptp(step.ticks(pd.DatetimeIndex(part.index)))) // step.size + 1)
        )
        axes.plot(part.index, part["observed"], color=style.OBSERVED, linewidth=1.6, label="Observed")
        for source in model.sources:
            model.plot(axes, source, part.index, part[source], linewidth=0.9)
        model.time_axis(axes, part.index.to_series())
        _limit(axes.set_ylim, part["observed"])
        axes.set_ylabel(quantity(model.column))

    return _panels(models, draw, 2, 1.9)


def _limit(set_limits: Callable[[float, float], object], observed: pd.Series) -> None:
    """So that one wild forecast does not flatten the rest."""
    low, span = observed.min(), np.ptp(observed.dropna()) or 1.0
    set_limits(low - 0.08 * span, low + 1.35 * span)


def scatters(models: list[Shown]) -> Figure | None:
    def draw(axes: Axes, model: Shown) -> None:
        for source in model.sources:
            model.plot(
                axes, source, model.table["observed"], model.table[source], ".", ms=2.5, alpha=0.6, rasterized=True
            )
        axes.axline((0, 0), slope=1, color=style.OBSERVED, linewidth=0.7, label="A perfect forecast")
        for set_limits in (axes.set_xlim, axes.set_ylim):
            _limit(set_limits, model.table["observed"])
        axes.set(xlabel=with_unit("Observed", model.column), ylabel="Forecast")

    return _panels(models, draw, 3, 2.3)


def errors(models: list[Shown]) -> Figure | None:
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
    def draw(axes: Axes, model: Shown) -> None:
        step, observed = model.record.step, model.table["observed"].to_numpy()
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
    return _curves(models, lambda model: model.losses, "Epoch, or generation", "Training loss")


def searching(models: list[Shown]) -> Figure | None:
    return _curves(models, lambda model: model.best, "Candidate", "Best loss so far")

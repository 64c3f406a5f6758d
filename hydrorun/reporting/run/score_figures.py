"""Figures of how good the forecasts are, and of how training went."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hydrorun.core.wording import horizons_label
from hydrorun.evaluation.outcome import BASELINES, PAST_ONLY
from hydrorun.reporting.drawing import style
from hydrorun.reporting.wording import honest_phase, number, quantity, with_unit
from hydrorun.store.run import StoredRun

_MARKERS = {"persistence": "s", "climatology": "^", "linear": "D"}
_MOST_CURVES = 6
_COMMITTEE = (
    "No one epoch is kept. Each network votes twice:\nwith its own best weights in validation, and with its last."
)


def _panels(run: StoredRun) -> tuple[Figure, Iterator[tuple[Axes, pd.DataFrame, str]]]:
    """A panel for each horizon shown, and a row of them for each phase, with its forecasts and colour."""
    horizons, lines = style.shown_horizons(run), style.forecast_lines(run)
    side = 2.3 if len(horizons) == 3 else 3.0
    width = min(style.WIDTH, side * len(horizons) + 0.6)
    figure, grid = style.new_figure(len(lines), len(horizons), side * len(lines) + 0.7, width, sharex=True, sharey=True)

    def panels() -> Iterator[tuple[Axes, pd.DataFrame, str]]:
        for row, (phase, _, colour) in zip(grid, lines, strict=True):
            mark = (", live" if phase == "live" else ", look-ahead") * run.look_ahead
            for axes, horizon in zip(row, horizons, strict=True):
                axes.set_title(style.lead(run, horizon) + mark)
                yield axes, run.forecasts_of(phase, horizon), colour
                axes.label_outer()
                axes.locator_params(nbins=5)
                axes.ticklabel_format(scilimits=(-3, 5))

    return figure, panels()


def _dots(axes: Axes, x: pd.Series, y: pd.Series, colour: str) -> None:
    axes.plot(x, y, "o", color=colour, markersize=2.5, alpha=0.5, markeredgewidth=0, rasterized=True)


def scatter(run: StoredRun) -> Figure:
    figure, panels = _panels(run)
    target = run.facts.target
    scores = run.metrics[run.metrics["forecaster"] == "model"].set_index(["phase", "horizon"])["NSE"]
    for axes, rows, colour in panels:
        _dots(axes, rows["observed"], rows["forecast"], colour)
        start = rows["observed"].iloc[0]
        axes.axline((start, start), slope=1, color=style.OBSERVED, linewidth=0.7, label="1:1 line")
        if nse := number(scores[rows["phase"].iloc[0], rows["horizon"].iloc[0]]):
            axes.text(0.04, 0.97, f"NSE {nse}", transform=axes.transAxes, va="top")
        axes.set(xlabel=quantity(target, "observed"), ylabel=quantity(target, "forecast"))
    ends = [*figure.axes[0].get_xlim(), *figure.axes[0].get_ylim()]
    figure.axes[0].set(xlim=(min(ends), max(ends)), ylim=(min(ends), max(ends)))
    style.legend(figure)
    return figure


def errors(run: StoredRun) -> Figure:
    figure, panels = _panels(run)
    target = run.facts.target
    for axes, rows, colour in panels:
        _dots(axes, rows["observed"], rows["forecast"] - rows["observed"], colour)
        axes.axhline(0, color=style.OBSERVED, linewidth=0.7)
        axes.set(xlabel=quantity(target, "observed"), ylabel=with_unit("Forecast − observed", target))
    return figure


def skill(run: StoredRun) -> Figure:
    figure, grid = style.new_figure(1, 2, 3.1)
    lines = [(name, "test", name.capitalize(), style.COLOURS[name]) for name in BASELINES]
    lines += [
        ("model", phase, label if run.look_ahead else "Model", c) for phase, label, c in style.forecast_lines(run)
    ]
    if "weather" in run.forecasts:
        lines.append((PAST_ONLY, "test", "Past values only", style.COLOURS["model"]))
        lines.append(("model", "perfect", "Perfect weather (look-ahead)", style.COLOURS["look-ahead"]))
    horizons = run.config["horizons"]
    for axes, metric in zip(grid[0], ("NSE", "RMSE"), strict=True):
        for name, phase, label, colour in lines:
            rows = run.metrics[(run.metrics["forecaster"] == name) & (run.metrics["phase"] == phase)]
            look = {"linewidth": 1.6} if name == "model" else {"linestyle": "--", "markerfacecolor": "white"}
            axes.plot(
                rows["horizon"],
                rows[metric],
                marker=_MARKERS.get(name, "o"),
                color=colour,
                label=label,
                **look,
            )
        if run.members is not None:
            seeds = run.members[run.members["phase"] == honest_phase(run)]
            axes.plot(seeds["horizon"], seeds[metric], "_", color=style.COLOURS["model"], ms=9, label="Single seeds")
        axes.set_xlabel(f"Horizon ({run.step.noun}s)")
        if len(horizons) <= 8:
            axes.set_xticks(horizons)
        else:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    nse, rmse = grid[0]
    style.cut_low_scores(nse)
    nse.set_ylabel("NSE")
    rmse.set(ylabel=with_unit("RMSE", run.facts.target), ylim=(0, 1.05 * rmse.dataLim.y1 or 1))
    style.legend(figure)
    return figure


def _is_committee(run: StoredRun, model: str) -> bool:
    """Whether that model of the history is one. A committee keeps no single epoch."""
    own = [spec for spec in run.specs if horizons_label(spec["horizons"]) == model.split()[0]] or run.specs
    return bool(own[0]["model"]["type"] == "committee")


def training(run: StoredRun) -> Figure | None:
    """The first seed's curves; None for models that are solved without epochs."""
    history = run.history
    if "seed" in history:
        history = history[history["seed"] == history.groupby("model")["seed"].transform("first")]
    curves = [(name, curve) for name, curve in history.groupby("model", sort=False) if len(curve) > 1]
    if not curves:
        return None
    total, notes = len(curves), []
    if total > _MOST_CURVES:
        curves = [curves[i * (len(curves) - 1) // (_MOST_CURVES - 1)] for i in range(_MOST_CURVES)]
    rows, columns = style.panel_shape(len(curves))
    figure, grid = style.new_figure(rows, columns, 2.1 * rows + 0.8, min(style.WIDTH, 2.8 * columns + 1.6))
    for axes, (name, curve) in zip(grid.flat, curves, strict=False):
        marker = "." if len(curve) < 30 else ""
        for phase, colour in (
            ("train", style.COLOURS["persistence"]),
            ("validation", style.COLOURS["model"]),
        ):
            if curve[f"{phase}_loss"].notna().any():
                axes.plot(
                    curve["epoch"],
                    curve[f"{phase}_loss"],
                    color=colour,
                    marker=marker,
                    label=phase.capitalize(),
                )
        if not _is_committee(run, str(name)):
            axes.axvline(curve["epoch"][curve["kept"]].iloc[0], color=style.OBSERVED, linestyle=":", label="Epoch kept")
        elif curve["validation_loss"].notna().any():
            best = curve.nsmallest(1, "validation_loss")
            axes.plot(
                best["epoch"], best["validation_loss"], "o", color=style.OBSERVED, label="Lowest validation error"
            )
            notes.append(_COMMITTEE)
        axes.set(title=f"Model {name}", xlabel="Epoch")
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        if axes.dataLim.y0 > 0 and axes.dataLim.y1 > 10 * axes.dataLim.y0:
            style.log_scale(axes)
    for axes in grid.flat[len(curves) :]:
        axes.set_visible(False)
    for axes in grid[:, 0]:
        axes.set_ylabel("Mean squared error (scaled)")
    notes += [f"{len(curves)} of {total} models; history.csv has them all"] * (total > len(curves))
    style.legend(figure, "\n".join(dict.fromkeys(notes)) or None)
    return figure

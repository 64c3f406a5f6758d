"""The reliability diagram: whether what is given a chance of 30% comes three times in ten."""

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from hydrorun.forecasting.uncertainty.distribution import CHANCE
from hydrorun.reporting.drawing import style
from hydrorun.reporting.wording import honest_phase, threshold_text, with_unit
from hydrorun.scoring.chances import reliability
from hydrorun.spec.operation import named_thresholds
from hydrorun.store.run import StoredRun

_MOST_PANELS = 6
_FEW = 20


def reliability_diagram(run: StoredRun) -> Figure | None:
    """A panel for each threshold; None without any."""
    thresholds = list(named_thresholds(run.config.get("thresholds") or {}).items())[:_MOST_PANELS]
    if not thresholds:
        return None
    tested = run.forecasts[run.forecasts["phase"] == honest_phase(run)]
    rows, columns = style.panel_shape(len(thresholds))
    figure, grid = style.new_figure(rows, columns, 2.7 * rows + 0.7, min(style.WIDTH, 2.8 * columns + 1.6))
    for axes, (name, threshold) in zip(grid.flat, thresholds, strict=False):
        axes.axline((0, 0), slope=1, color=style.OBSERVED, linewidth=0.7, label="Reliable")
        for horizon, colour in zip(style.shown_horizons(run), style.HORIZON_COLOURS, strict=False):
            own = tested[tested["horizon"] == horizon]
            bins = reliability(own[CHANCE + name].to_numpy(), threshold.is_passed_by(own["observed"].to_numpy()))
            axes.plot(bins["chance"], bins["share"], "o-", color=colour, label=style.lead(run, horizon))
            few = bins[bins["n"] < _FEW]
            axes.plot(few["chance"], few["share"], "o", color=colour, markerfacecolor="white")
        axes.set(xlim=(-0.03, 1.03), ylim=(-0.03, 1.03), xlabel="Chance given", ylabel="How often it came")
        axes.set_title(with_unit(threshold_text(name, threshold).capitalize(), run.facts.target))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    for axes in grid.flat[len(thresholds) :]:
        axes.set_visible(False)
    style.legend(figure, f"A hollow mark rests on under {_FEW} forecasts")
    return figure

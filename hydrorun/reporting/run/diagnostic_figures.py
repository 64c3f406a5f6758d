"""Figures of what the scores hide: the flow-duration curve, and the autocorrelation of the errors."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hydrorun.core.arrays import Array
from hydrorun.features.correlations import autocorrelation
from hydrorun.reporting.drawing import style
from hydrorun.reporting.wording import honest_phase, quantity
from hydrorun.store.run import StoredRun

_LEAST_ERRORS = 20
_USUAL_LAGS = 30


def _duration_curve(values: pd.Series) -> tuple[Array, Array]:
    """The percentage of the time for which each value is reached, by Weibull's rank / (n + 1); and the values."""
    return 100 * np.arange(1, len(values) + 1) / (len(values) + 1), np.sort(values.to_numpy(dtype=float))[::-1]


def flow_duration(run: StoredRun) -> Figure:
    horizons = style.shown_horizons(run)
    figure, grid = style.new_figure(1, len(horizons), 3.0, min(style.WIDTH, 2.4 * len(horizons) + 2), sharey=True)
    for axes, horizon in zip(grid[0], horizons, strict=True):
        observed = run.forecasts_of(honest_phase(run), horizon)["observed"]
        axes.plot(*_duration_curve(observed), color=style.OBSERVED, linewidth=1.6, label="Observed")
        for phase, label, colour in style.forecast_lines(run):
            axes.plot(*_duration_curve(run.forecasts_of(phase, horizon)["forecast"]), color=colour, label=label)
        axes.set(title=style.lead(run, horizon), xlabel="Time exceeded (%)", xlim=(-2, 100))
    first, flowing = grid[0, 0], observed[observed > 0]
    first.set_ylabel(quantity(run.facts.target))
    if run.kind.is_flow and flowing.nunique() > 1:  # a dry spell then leaves through the bottom of the panel
        top = max(axes.dataLim.y1 for axes in grid[0])
        style.log_scale(first, limits=(flowing.min(), top))
        first.set_ylim(flowing.min() / 1.5, top * 1.3)
    style.legend(figure)
    return figure


def residual_autocorrelation(run: StoredRun) -> Figure | None:
    """Of the honest forecasts; None if their errors are too few, or all alike."""
    errors = {}
    for horizon in style.shown_horizons(run):
        rows = run.forecasts_of(honest_phase(run), horizon).set_index("valid")
        errors[horizon] = (rows["observed"] - rows["forecast"]).reindex(run.series["time"])
    errors = {
        horizon: each.loc[each.first_valid_index() : each.last_valid_index()]
        for horizon, each in errors.items()
        if each.count() >= _LEAST_ERRORS and each.std() > 0
    }
    if not errors:
        return None
    figure, grid = style.new_figure(1, len(errors), 2.8, min(style.WIDTH, 2.4 * len(errors) + 2), sharey=True)
    for axes, (horizon, each) in zip(grid[0], errors.items(), strict=True):
        most = min(max(_USUAL_LAGS, 2 * horizon), len(each) // 4)
        lags, values = np.arange(1, most + 1), autocorrelation(each.to_numpy(dtype=float), most)[1:]
        for shown, colour, label in (
            (lags < horizon, style.COLOURS["climatology"], "Within the horizon: expected"),
            (lags >= horizon, style.COLOURS["model"], "From the horizon on"),
        ):
            if shown.any():
                axes.vlines(lags[shown], 0, values[shown], color=colour, linewidth=min(2, 70 / most), label=label)
        # Bartlett's band, for errors that are correlated within the horizon and not beyond.
        band = 1.96 * np.sqrt((1 + 2 * np.sum(values[lags < horizon] ** 2)) / each.count())
        axes.axhspan(-band, band, color=style.RAIN, alpha=0.25, linewidth=0, label="95% band for no pattern")
        axes.set(title=style.lead(run, horizon) + ", live" * run.look_ahead, xlabel=f"Lag ({run.step.noun}s)")
    grid[0, 0].set_ylabel("Autocorrelation of the errors")
    style.legend(figure)
    return figure

"""The figure of how a search converged."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hydrorun.reporting.drawing import style
from hydrorun.reporting.wording import with_unit
from hydrorun.scoring.metrics import METRICS, OBJECTIVES
from hydrorun.store.run import StoredRun

_MOST_PANELS = 6


def convergence(run: StoredRun) -> Figure | None:
    """Each trial's score and the best so far; None without a search or a selection."""
    if run.trials is None:
        return None
    searches = [
        (key, rows) for key, rows in run.trials.groupby(["model", "step"], sort=False) if rows["score"].notna().any()
    ]
    shown = searches[:_MOST_PANELS]
    rows, columns = style.panel_shape(len(shown))
    figure, grid = style.new_figure(rows, columns, 2.3 * rows + 0.7, min(style.WIDTH, 2.8 * columns + 2))
    for axes, ((model, step), trials) in zip(grid.flat, shown, strict=False):
        objective, values = trials["objective"].iloc[0], trials["score"].to_numpy(dtype=float)
        order, metric = np.arange(1, len(trials) + 1), OBJECTIVES[objective]
        best = (np.fmax if metric.best == "high" else np.fmin).accumulate(values)
        axes.plot(order, values, ".", color=style.COLOURS["climatology"], markersize=3, label="Trial")
        axes.step(order, best, where="post", color=style.COLOURS["model"], linewidth=1.5, label="Best so far")
        quantity = with_unit(objective, run.facts.target, objective not in METRICS) if metric.has_unit else objective
        axes.set(title=f"{model}: {step}", xlabel="Trial", ylabel=quantity)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        # A few hopeless trials would flatten the rest.
        top, usual = best[-1], np.nanquantile(values, 0.15 if metric.best == "high" else 0.85)
        if reach := 1.3 * (usual - top):
            axes.set_ylim(sorted([top - 0.06 * reach, top + reach]))
    for axes in grid.flat[len(shown) :]:
        axes.set_visible(False)
    style.legend(figure, f"{len(shown)} of {len(searches)} searches" if len(searches) > len(shown) else None)
    return figure

"""The figure of a fuzzy model's membership functions."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from hydrorun.reporting.drawing import style
from hydrorun.store.run import StoredRun

_MOST_INPUTS = 18
_MOST_IN_LEGEND = 8


def memberships(run: StoredRun) -> Figure | None:
    """Those of the first fuzzy model; None if there is none."""
    if not run.rules:
        return None
    base = run.rules[0]
    inputs = base["inputs"][:_MOST_INPUTS]
    rows, columns = style.panel_shape(len(inputs))
    figure, grid = style.new_figure(rows, columns, 1.6 * rows + 0.9, sharey=True)
    for axes, variable in zip(grid.flat, inputs, strict=False):
        sets = variable["sets"]
        colours = colormaps["viridis"](np.linspace(0, 0.85, len(sets)))
        for i, ((word, grades), colour) in enumerate(zip(sets.items(), colours, strict=True)):
            in_legend = len(sets) <= _MOST_IN_LEGEND or i in (0, len(sets) - 1)
            axes.plot(variable["values"], grades, color=colour, linewidth=1.3, label=word if in_legend else None)
        axes.set(xlabel=variable["name"] + (f" ({variable['unit']})" if variable["unit"] else ""), ylim=(-0.03, 1.05))
        axes.locator_params(axis="x", nbins=5)
    for axes in grid.flat[len(inputs) :]:
        axes.set_visible(False)
    for axes in grid[:, 0]:
        axes.set_ylabel("Membership")
    shown = f", first {len(inputs)} of {len(base['inputs'])} inputs" * (len(inputs) < len(base["inputs"]))
    style.legend(figure, f"Model {base['model']}{shown}")
    return figure

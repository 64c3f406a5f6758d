"""A sweep's scores as a heat map."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from hydrorun.reporting.drawing import style
from hydrorun.reporting.sweep.tables import WAVELET_KEYS, cell_text, short_keys, varying_keys
from hydrorun.reporting.wording import number, with_unit
from hydrorun.scoring.metrics import OBJECTIVES, Array
from hydrorun.store.sweep import StoredSweep

_MOST_CELLS = 30
"""How many values of a key a side of the map has room for."""
_DARK = 1.35
"""A cell whose red, green and blue add up to less than this is written on in white."""


class _Cells(NamedTuple):
    """The best trial in each cell of a heat map. The arrays are (rows, columns), with NaN where no trial has a rank."""

    row_labels: list[str]
    column_labels: list[str]
    objective: str
    scores: Array
    ranks: Array
    look_ahead: Array


def heat_map(sweep: StoredSweep, group: str) -> Figure | None:
    """The scores that rank one group of trials, by wavelet and lags, or else by the first two keys that vary.

    A cell has its best score over any other keys. Returns None if no key varies, or if every trial failed.
    """
    trials = sweep.trials[sweep.trials["group"] == group]
    keys = sorted(varying_keys(sweep, trials), key=lambda key: (key not in WAVELET_KEYS, not key.startswith("lags")))
    if not keys or trials["rank"].isna().all():
        return None
    cells = _best_in_each_cell(trials, keys)
    metric = OBJECTIVES[cells.objective]
    rows, columns = cells.scores.shape
    figure, grid = style.new_figure(1, 1, 1.4 + 0.36 * rows, max(4.5, 2.4 + 0.65 * columns))
    axes = grid[0, 0]
    image = axes.imshow(cells.scores, cmap="viridis" if metric.best == "high" else "viridis_r", aspect="auto")
    _write_scores(axes, image, cells)

    axes.set(xticks=range(columns), xticklabels=cells.column_labels, yticks=range(rows), yticklabels=cells.row_labels)
    names = [name.capitalize() for name in short_keys(keys)]
    axes.set(ylabel=names[0], xlabel=names[1] if len(names) > 1 else "", title=group or sweep.facts.name)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    figure.colorbar(image, label=_scale_label(sweep, group, cells.objective))
    return figure


def _best_in_each_cell(trials: pd.DataFrame, keys: list[str]) -> _Cells:
    """Lay the `trials` out with the first of the `keys` down and any second across, and keep the best in each cell."""
    down = trials[keys[0]].map(cell_text)
    across = trials[keys[1]].map(cell_text) if len(keys) > 1 else ""
    placed = trials.assign(down=down, across=across)
    best = placed.dropna(subset="rank").sort_values("rank").drop_duplicates(["down", "across"])
    row_labels = list(dict.fromkeys(placed["down"]))[:_MOST_CELLS]
    column_labels = list(dict.fromkeys(placed["across"]))[:_MOST_CELLS]

    def laid_out(column: str) -> Array:
        table = best.pivot(index="down", columns="across", values=column)
        return table.reindex(index=row_labels, columns=column_labels).to_numpy(dtype=float)

    objective = best["objective"].iloc[0]
    return _Cells(row_labels, column_labels, objective, laid_out("score"), laid_out("rank"), laid_out("look_ahead"))


def _write_scores(axes: Axes, image: AxesImage, cells: _Cells) -> None:
    """Write each cell's score on the `image` of them: the best in bold, and those with look-ahead starred."""
    for (row, column), score in np.ndenumerate(cells.scores):
        if np.isnan(score):
            text = "failed"
        else:
            text = number(score, OBJECTIVES[cells.objective].has_unit)
            if cells.look_ahead[row, column]:
                text += "*"
        is_dark = np.isfinite(score) and sum(image.to_rgba(np.asarray(score))[:3]) < _DARK
        colour = "white" if is_dark else "black"
        weight = "bold" if cells.ranks[row, column] == 1 else "normal"
        axes.text(column, row, text, ha="center", va="center", color=colour, fontweight=weight)


def _scale_label(sweep: StoredSweep, group: str, objective: str) -> str:
    """The label of a group's colour bar: what its trials were judged on, and the `objective` with any unit."""
    label = objective
    run = sweep.best.get(group)
    if run and OBJECTIVES[objective].has_unit:
        label = with_unit(objective, run.facts.target, objective == "MSE")
    return f"{sweep.facts.judged.capitalize()}\n{label}"

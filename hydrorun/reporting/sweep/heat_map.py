"""A sweep's scores as a heat map."""

import numpy as np
from matplotlib.figure import Figure

from hydrorun.reporting.drawing import style
from hydrorun.reporting.sweep.tables import cell_text, short_keys, varying_keys
from hydrorun.reporting.wording import number, with_unit
from hydrorun.scoring.metrics import OBJECTIVES
from hydrorun.store.sweep import StoredSweep

_MOST_CELLS = 30


def heat_map(sweep: StoredSweep, group: str) -> Figure | None:
    """Wavelet against lags, or else the first two keys that vary. A cell has its best score over any other keys."""
    trials = sweep.trials[sweep.trials["group"] == group]
    keys = sorted(
        varying_keys(sweep, trials),
        key=lambda key: (key not in ("wavelet", "wavelet.name"), not key.startswith("lags")),
    )
    if not keys or trials["rank"].isna().all():
        return None
    cells = trials.assign(
        down=trials[keys[0]].map(cell_text), across=trials[keys[1]].map(cell_text) if keys[1:] else ""
    )
    best = cells.dropna(subset="rank").sort_values("rank").drop_duplicates(["down", "across"])
    order = {side: list(dict.fromkeys(cells[side]))[:_MOST_CELLS] for side in ("down", "across")}
    values, ranks, leaky = (
        best.pivot(index="down", columns="across", values=name)
        .reindex(index=order["down"], columns=order["across"])
        .to_numpy(dtype=float)
        for name in ("score", "rank", "look_ahead")
    )
    objective = best["objective"].iloc[0]
    metric, (rows, columns) = OBJECTIVES[objective], values.shape
    figure, grid = style.new_figure(1, 1, 1.4 + 0.36 * rows, max(4.5, 2.4 + 0.65 * columns))
    axes = grid[0, 0]
    image = axes.imshow(values, cmap="viridis" if metric.best == "high" else "viridis_r", aspect="auto")
    for (i, j), value in np.ndenumerate(values):
        dark = np.isfinite(value) and sum(image.to_rgba(value)[:3]) < 1.35
        text = "failed" if np.isnan(value) else number(value, metric.has_unit) + "*" * int(leaky[i, j])
        weight = "bold" if ranks[i, j] == 1 else "normal"
        axes.text(j, i, text, ha="center", va="center", color="white" if dark else "black", fontweight=weight)
    axes.set(xticks=range(columns), xticklabels=order["across"], yticks=range(rows), yticklabels=order["down"])
    down, across, *_ = [*short_keys(keys), ""]
    axes.set(ylabel=down.capitalize(), xlabel=across.capitalize(), title=group or sweep.facts.name)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    run = sweep.best.get(group)
    label = with_unit(objective, run.facts.target, objective == "MSE") if run and metric.has_unit else objective
    figure.colorbar(image, label=f"{sweep.facts.judged.capitalize()}\n{label}")
    return figure

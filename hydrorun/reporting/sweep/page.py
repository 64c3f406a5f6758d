"""A sweep's report.html."""

from functools import partial

from hydrorun.reporting.drawing.saving import save_figure
from hydrorun.reporting.formats.html import environment
from hydrorun.reporting.sweep.heat_map import heat_map
from hydrorun.reporting.sweep.tables import best_table, failures, ranked_tables
from hydrorun.reporting.wording import LOOK_AHEAD
from hydrorun.store import layout
from hydrorun.store.folder import slug
from hydrorun.store.sweep import Sweep

_MOST_MAPS = 24


def publish_sweep(sweep: Sweep) -> None:
    groups, leaky = list(dict.fromkeys(sweep.trials["group"])), bool(sweep.trials["look_ahead"].any())
    pictures = []
    for i, group in enumerate(groups[:_MOST_MAPS]):
        name = "heatmap" + f"-{i + 1}-{slug(group)}" * (len(groups) > 1)
        caption = "The score of each combination; the best is in bold."
        draw = partial(heat_map, sweep, group)
        pictures.append(save_figure(sweep.folder / layout.PLOTS, name, caption, draw, sweep.info["plots"], leaky))
    page = (
        environment()
        .get_template("sweep.html")
        .render(
            sweep=sweep,
            look_ahead=LOOK_AHEAD if leaky else None,
            tables=[best_table(sweep)] * (len(groups) > 1) + ranked_tables(sweep, 200),
            notes=sweep.info["notes"] + failures(sweep),
            pictures=list(filter(None, pictures)),
        )
    )
    sweep.report.write_text(page, encoding="utf-8")

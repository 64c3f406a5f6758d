"""How a stored run or sweep shows itself in a notebook. Their own methods call these."""

from matplotlib.figure import Figure

from hydrorun.reporting.drawing.saving import Style, figure_named
from hydrorun.reporting.formats.html import fragment
from hydrorun.reporting.run import figures as run_figures
from hydrorun.reporting.run import page as run_page
from hydrorun.reporting.sweep import page as sweep_page
from hydrorun.store.run import Run
from hydrorun.store.sweep import Sweep


def run_html(run: Run) -> str:
    return fragment(run_page.summary(run))


def run_figure(run: Run, name: str, style: Style) -> Figure:
    return figure_named(name, run_figures.drawings(run), style)


def sweep_html(sweep: Sweep) -> str:
    return fragment(sweep_page.summary(sweep))


def sweep_figure(sweep: Sweep, group: str | None, style: Style) -> Figure:
    drawings = sweep_page.heat_maps(sweep)
    return figure_named(next(iter(drawings)) if group is None else group, drawings, style)

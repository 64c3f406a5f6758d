"""Adding what is derived for readers to a run folder: the peak table, the plots and the page."""

from collections.abc import Callable
from functools import partial

from hydrorun.reporting.formats.document import Picture
from hydrorun.reporting.run.figures import FIGURES, write_figures
from hydrorun.reporting.run.page import render_page
from hydrorun.reporting.run.peaks import peak_table
from hydrorun.store.run import StoredRun
from hydrorun.store.tables import write_table

Work = Callable[[], list[Picture]]

_SLOW = ("hydrograph", "floods", "flow-duration")
"""About half of the drawing."""


def publish(run: StoredRun, begin: Callable[[Work], Work] = lambda work: work) -> None:
    """`begin` may start some of the drawing in another process."""
    slow = begin(partial(write_figures, run, _SLOW))
    write_table(peak_table(run), run.folder / "peaks.csv")
    pictures = write_figures(run, [name for name in FIGURES if name not in _SLOW]) + slow()
    pictures.sort(key=lambda picture: list(FIGURES).index(picture.name))
    run.report.write_text(render_page(run, pictures), encoding="utf-8")

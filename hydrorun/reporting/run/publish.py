"""Adding what is derived for readers to a run folder: the peak table, the plots and the page."""

from collections.abc import Callable
from functools import partial

from hydrorun.reporting.formats.document import Picture
from hydrorun.reporting.run.figures import FIGURES, write_figures
from hydrorun.reporting.run.page import render_page
from hydrorun.reporting.run.peaks import peak_table
from hydrorun.store.run import StoredRun
from hydrorun.store.tables import write_table
from hydrorun.store.writing import replace_text

Work = Callable[[], list[Picture]]
"""A call that draws some figures, or waits for them, and gives their pictures."""

_SLOW = ("hydrograph", "floods", "flow-duration")
"""The figures that take about half of the time spent on drawing."""


def publish(run: StoredRun, begin: Callable[[Work], Work] = lambda work: work) -> None:
    """Write peaks.csv, the plots and report.html into a run's folder.

    `begin` is handed the slow figures. It may start them in another process, and returns the call that collects them.
    """
    collect_slow = begin(partial(write_figures, run, _SLOW))
    write_table(peak_table(run), run.folder / "peaks.csv")
    quick = [name for name in FIGURES if name not in _SLOW]
    pictures = write_figures(run, quick) + collect_slow()
    pictures.sort(key=lambda picture: list(FIGURES).index(picture.name))
    replace_text(run.report, render_page(run, pictures))

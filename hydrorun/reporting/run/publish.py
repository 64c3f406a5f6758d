"""Adding what is derived for readers to a run folder: the peak table, the plots and the page."""

from hydrorun.reporting.run.figures import save_figures
from hydrorun.reporting.run.page import render_page
from hydrorun.reporting.run.peaks import peak_table
from hydrorun.store.run import Run
from hydrorun.store.tables import write_table


def publish(run: Run) -> None:
    write_table(peak_table(run), run.folder / "peaks.csv")
    run.report.write_text(render_page(run, save_figures(run)), encoding="utf-8")

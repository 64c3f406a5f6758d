"""report.html: one page that holds its own figures."""

from hydrorun.reporting import wording
from hydrorun.reporting.design import design
from hydrorun.reporting.drawing.style import shown_horizons
from hydrorun.reporting.formats.document import Document, Picture
from hydrorun.reporting.formats.html import environment
from hydrorun.reporting.run.peaks import peak_table, peak_text
from hydrorun.reporting.run.tables import (
    HEADLINE,
    chance_table,
    forecaster_table,
    interval_table,
    phase_table,
    spread_table,
)
from hydrorun.reporting.run.tuning_tables import fold_table, structure_tables
from hydrorun.reporting.run.zoomable import zoomable_hydrograph
from hydrorun.reporting.verdict import verdict, with_scope
from hydrorun.store import layout
from hydrorun.store.run import StoredRun

_STRUCTURES_SIDE_BY_SIDE = 6
"""How many models' structures fit across the page."""


def render_page(run: StoredRun, pictures: list[Picture]) -> str:
    """The HTML of a run's report, with these pictures in it. Without any, it has no zoomable hydrograph either."""
    peaks = peak_table(run)
    return (
        environment()
        .get_template("run.html")
        .render(
            run=run,
            look_ahead=wording.LOOK_AHEAD if run.look_ahead else None,
            verdict=with_scope(verdict(run)),
            hydrograph=zoomable_hydrograph(run) if pictures else None,
            design=design(run),
            notes=run.facts.notes + wording.undefined_metrics(run),
            forecasters=forecaster_table(run, (*HEADLINE, "MAE", "KGE", "SNR", "PBIAS")),
            intervals=interval_table(run),
            chances=chance_table(run),
            spread=spread_table(run),
            structures=structure_tables(run, _STRUCTURES_SIDE_BY_SIDE),
            folds=fold_table(run, shown_horizons(run)),
            phases=phase_table(run),
            peaks=[peak_text(run, peaks, kind, shown_horizons(run)) for kind in peaks["kind"].unique()],
            pictures=pictures,
            config=(run.folder / layout.CONFIG).read_text(encoding="utf-8"),
        )
    )


def summary(run: StoredRun) -> Document:
    """What a notebook shows of a run: its design, the verdict and the main tables."""
    tables = [forecaster_table(run), interval_table(run), chance_table(run)]
    findings = with_scope(verdict(run))
    if run.look_ahead:
        findings = [(wording.LOOK_AHEAD, True), *findings]
    notes = [*run.facts.notes, *wording.undefined_metrics(run), f"The whole report: {run.report}"]
    return Document(run.name, design(run), findings, list(filter(None, tables)), notes=notes)

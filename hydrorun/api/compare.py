"""`compare`: what `report` finds, as an object for a notebook."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from hydrorun.api.arguments import File
from hydrorun.api.results import Run, Sweep
from hydrorun.reporting.comparison import compare as comparing
from hydrorun.reporting.comparison import figures, page
from hydrorun.reporting.comparison.choices import Choices
from hydrorun.reporting.drawing.saving import Style, figure_named
from hydrorun.reporting.formats.html import fragment
from hydrorun.reporting.formats.terminal import plain_text


@dataclass(frozen=True, eq=False)
class RunsCompared:
    """Runs side by side. It prints as the tables of `report`, and shows them in a notebook."""

    comparison: comparing.Comparison

    def __repr__(self) -> str:
        return "\n".join([*self.comparison.warnings, plain_text(page.document(self.comparison, "table", peaks=False))])

    def _repr_html_(self) -> str:
        return fragment(page.document(self.comparison, "html", peaks=False))

    @property
    def table(self) -> pd.DataFrame:
        """The metrics of all the runs in one table, as `report` returns it."""
        return self.comparison.table

    def plot(self, name: str | None = None, style: Style = None) -> Figure:
        """The figure of this name: skill, the default, hydrographs or taylor. `style` is as for `Run.plot`."""
        drawings = figures.drawings(self.comparison)
        return figure_named(name or next(iter(drawings), "skill"), drawings, style)


def compare(*runs: Run | Sweep | File, **options: Any) -> RunsCompared:
    """Runs or sweeps side by side, with tables and figures. The `options` are those of `report` that write no file."""
    folders = [run.folder if isinstance(run, Run | Sweep) else run for run in runs]
    return RunsCompared(comparing.compare(folders, Choices.parse(**options)))

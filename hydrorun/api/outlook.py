"""What `forecast` returns: one gauge's `Outlook`, or a `Bulletin` of many; and how they are written."""

import itertools
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from hydrorun.api.arguments import File
from hydrorun.api.results import Run, UnstoredRun
from hydrorun.core.errors import InputError, WriteError, describe_failure, is_read_only, remedy_for, writing
from hydrorun.core.wording import listed
from hydrorun.forecasting.uncertainty.distribution import CHANCE
from hydrorun.operation.issued import IssuedForecast
from hydrorun.operation.log import add_to_log, read_log, taking_turns
from hydrorun.reporting.forecast.bulletin import MARK, bulletin_summary, outlook_summary, render_bulletin
from hydrorun.reporting.formats.document import Picture
from hydrorun.reporting.formats.html import fragment
from hydrorun.store import layout
from hydrorun.store.folder import slug
from hydrorun.store.run import StoredRun
from hydrorun.store.tables import table_text
from hydrorun.store.writing import replace_bytes, replace_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from hydrorun.reporting.drawing.saving import Style


_CHART_FORMATS = ("png", "pdf", "svg")
_FIRST_COLUMNS = ["issued", "valid", "horizon", "forecast"]
"""Every table of forecasts starts with these, so they also tell such a file from any other."""
_LAST_COLUMNS = ["gauge", "unit", "notes"]
"""These follow the bounds and the chances."""
_HEAD_BYTES = 8000


@dataclass(frozen=True, eq=False, repr=False)
class Outlook(IssuedForecast):
    """One gauge's forecasts of one issue time, in `table`, with the `warnings` that go with them."""

    older_runs: list[StoredRun] = field(default_factory=list)
    """The gauge's earlier runs, whose logs hold its earlier forecasts."""

    def __repr__(self) -> str:
        return "\n".join([self.table.to_string(index=False), *self.warnings])

    def _repr_html_(self) -> str:
        return fragment(outlook_summary(self, self.small_chart))

    @cached_property
    def run(self) -> Run:
        """The run that it was issued from. Straight from a file there is none, and its `is_stored` is false."""
        return Run.of(self.gauge.run) if self.gauge.run else UnstoredRun.of_gauge(self.gauge)

    @property
    def default_file(self) -> Path:
        """Where the table goes if no file is named: in the run's `issued` folder, or here if there is no run."""
        if not self.gauge.is_stored:
            return Path(f"{slug(self.gauge.name)}-outlook.csv")
        stamp = f"{self.table['issued'].iloc[0]:%Y%m%d-%H%M}".removesuffix("-0000")
        name = f"{stamp}-replay.csv" if self.is_replay else f"{stamp}.csv"
        return self.gauge.folder / layout.ISSUED / name

    def earlier_forecasts(self) -> pd.DataFrame:
        """The forecasts in the logs of this gauge's runs. Empty for a forecast straight from a file."""
        return read_log([*self.older_runs, self.gauge.run] if self.gauge.run else []).forecasts

    def log(self) -> None:
        """Add this forecast to the run's log, which `verify` reads. A forecast straight from a file has no log."""
        if self.gauge.run is None:
            return
        try:
            add_to_log(self.gauge.run, self)
        except OSError as error:
            remedy = "Copy the run to a folder that can be written" if is_read_only(error) else remedy_for(error)
            raise WriteError.of(
                error,
                f"{self.gauge.folder / layout.ISSUED}: cannot be written ({error.strerror or error}), so this forecast "
                f"is not in the log. {remedy}, and forecast again.",
            ) from None

    def write(self, file: File) -> None:
        """Write the table as CSV, in one step. Only a forecast is ever replaced, and the run's own are kept."""
        _write_forecasts(self.table, Path(file), keep=self.gauge.is_stored and Path(file) == self.default_file)

    @cached_property
    def small_chart(self) -> Picture | None:
        """The fan chart as a bulletin has it."""
        from hydrorun.reporting.forecast.fan_chart import small_fan_chart

        return small_fan_chart(self, self.earlier_forecasts())

    def plot(self, file: File | None = None, style: "Style" = None) -> "Figure":
        """The fan chart, which is also saved if a `file` is named. `style` is as for `Run.plot`."""
        from hydrorun.reporting.drawing.saving import Drawing, figure_named, write_figure
        from hydrorun.reporting.forecast.fan_chart import fan_chart

        path = None if file is None else Path(file)
        if path and path.suffix[1:] not in _CHART_FORMATS:
            raise InputError(f"{path}: a chart's name ends in {listed(_CHART_FORMATS, 'or')}. Choose another --plot.")
        drawing = Drawing(partial(fan_chart, self, self.earlier_forecasts()))
        if path is None:
            return figure_named("forecast", {"forecast": drawing}, style)
        with writing(path, "--plot"):
            return write_figure(path, drawing, style)


@dataclass(frozen=True, eq=False)
class Bulletin:
    """Several gauges' forecasts."""

    outlooks: list[Outlook]
    """The riskiest first."""
    failures: dict[str, Exception] = field(default_factory=dict)
    """Why each gauge that has no forecast has none."""
    notes: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        failures = (f"{name}: {reason}" for name, reason in self._reasons.items())
        return "\n".join([self.table.to_string(index=False), *failures])

    def _repr_html_(self) -> str:
        return fragment(bulletin_summary(self.outlooks, self._reasons, self.notes))

    @property
    def _reasons(self) -> dict[str, str]:
        """The message of each failure, by the gauge's name."""
        return {name: describe_failure(error) for name, error in self.failures.items()}

    @property
    def table(self) -> pd.DataFrame:
        """Every gauge's rows. A level or a threshold that a gauge lacks is empty there."""
        if not self.outlooks:
            return pd.DataFrame(columns=[*_FIRST_COLUMNS, *_LAST_COLUMNS]).astype({"issued": "M8[s]", "valid": "M8[s]"})
        table = pd.concat([outlook.table for outlook in self.outlooks], ignore_index=True)
        bounds = [name for name in table.columns if name.startswith(("lower", "upper"))]
        chances = [name for name in table.columns if name.startswith(CHANCE)]
        known = [*_FIRST_COLUMNS, *bounds, *chances, *_LAST_COLUMNS]
        return table[[*known, *table.columns.drop(known)]]

    def write(self, file: File) -> None:
        """Write every gauge's rows as CSV, in one step. Only a forecast is ever replaced."""
        _write_forecasts(self.table, Path(file))

    def write_page(self, file: File) -> None:
        """Write the bulletin as one HTML page. Only a bulletin is ever replaced."""
        path = Path(file)
        charts = [outlook.small_chart for outlook in self.outlooks]
        with writing(path, "--bulletin"):
            if path.exists() and path.stat().st_size and MARK.encode() not in _head(path):
                raise InputError(f"{path}: exists, and is not a bulletin. Choose another --bulletin.")
            path.parent.mkdir(parents=True, exist_ok=True)
            replace_text(path, render_bulletin(self.outlooks, charts, self._reasons))


def _head(path: Path) -> bytes:
    """The start of a file: enough to tell whether it is a forecast or a bulletin."""
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _write_forecasts(table: pd.DataFrame, path: Path, keep: bool = False) -> None:
    """Write a table of forecasts as CSV. Raises `InputError` if that would replace anything but a forecast.

    With `keep`, a different forecast of that name is moved aside, to NAME.1.csv or the next number.
    """
    content = table_text(table).encode()
    with writing(path, "--output"), taking_turns(path.parent) if keep else nullcontext():
        aside = None
        if path.exists() and path.stat().st_size:
            if not _head(path).startswith(",".join(_FIRST_COLUMNS).encode()):
                raise InputError(f"{path}: exists, and is not a forecast. Choose another --output.")
            if keep and path.read_bytes() != content:
                names = (path.with_suffix(f".{number}.csv") for number in itertools.count(1))
                aside = next(name for name in names if not name.exists())
        path.parent.mkdir(parents=True, exist_ok=True)
        replace_bytes(path, content, aside=aside)

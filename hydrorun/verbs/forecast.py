"""`forecast`: a stored run and the latest data to forecasts with intervals."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from hydrorun.operation.latest_record import latest_record
from hydrorun.operation.stored_intervals import stored_intervals
from hydrorun.reporting.drawing.saving import save_figure
from hydrorun.reporting.forecast.outlook import fan_chart
from hydrorun.spec.data_overrides import data_keys
from hydrorun.spec.errors import InputError, listed, writing
from hydrorun.stations.processing.suspects import newest_value_warnings
from hydrorun.stations.record import Record
from hydrorun.store import layout
from hydrorun.store.run import Run, load_run
from hydrorun.store.tables import write_table

File = str | os.PathLike[str]
_FORMATS = ("png", "pdf", "svg")


@dataclass(frozen=True, eq=False)
class Outlook:
    """The forecasts of one issue time."""

    run: Run
    record: Record
    issue: int
    table: pd.DataFrame
    warnings: list[str]

    def __repr__(self) -> str:
        return "\n".join([self.table.to_string(index=False), *self.warnings])

    @property
    def default_file(self) -> Path:
        stamp = f"{self.table['issued'].iloc[0]:%Y%m%d-%H%M}".removesuffix("-0000")
        return self.run.folder / layout.ISSUED / f"{stamp}.csv"

    def write(self, file: File) -> None:
        """The table as CSV, replaced in one step. Only an earlier forecast is ever replaced."""
        path = Path(file)
        with writing(path, "--output"):
            if path.exists() and path.stat().st_size and not _is_forecast(path):
                raise InputError(f"{path}: exists, and is not a forecast. Choose another --output.")
            path.parent.mkdir(parents=True, exist_ok=True)
            write_table(self.table, path)

    def plot(self, file: File) -> None:
        """The fan chart."""
        path = Path(file)
        if path.suffix[1:] not in _FORMATS:
            raise InputError(f"{path}: a chart's name ends in {listed(_FORMATS, 'or')}. Choose another --plot.")
        info, plots = self.run.info, {"formats": [path.suffix[1:]], "dpi": 150}
        with writing(path, "--plot"):
            save_figure(
                path.parent, path.stem, "", lambda: fan_chart(self.table, self.record, self.issue, info), plots, False
            )


def _is_forecast(path: Path) -> bool:
    with path.open("rb") as file:
        return file.readline(200).startswith(b"issued,valid,horizon,forecast")


def forecast(
    run: File | Run,
    data: File | Sequence[File] | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    device: str = "cpu",
) -> Outlook:
    """Forecast from the newest observation in `data`, or else in the run's own record.

    `data` is the station's file, then one for each joined station. `overrides` holds keys of the `data` section.
    """
    if not isinstance(run, Run):
        run = load_run(Path(run) / layout.BEST if (Path(run) / layout.SWEEP_INFO).exists() else run)
    files = [data] if isinstance(data, str | os.PathLike) else list(data or [])
    record = latest_record(run, files, data_keys(overrides))

    from hydrorun.operation.issuing import forecast_rows, issue_latest
    from hydrorun.store.model import load_forecaster

    forecaster = load_forecaster(run, device)
    issue, values, warnings = issue_latest(forecaster, record)
    intervals = forecaster.intervals or stored_intervals(run, record.times[issue])
    warnings += newest_value_warnings(record, issue)
    if any(each.window > issue for each in intervals.values()) and record.times[0] > run.series["time"].iloc[0]:
        warnings.append("The intervals cannot follow the last year's errors, for the file does not go back so far.")
    if not intervals:
        warnings.append("The run has too few forecasts outside its training period to set intervals on.")
    if run.look_ahead:
        warnings.append("This model was fitted with look-ahead. Expect the skill of its live scores, not of its test.")
    return Outlook(run, record, issue, forecast_rows(forecaster, intervals, record, issue, values), warnings)

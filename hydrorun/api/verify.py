"""`verify`: the forecasts that were issued, against what came."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from hydrorun.api.arguments import File
from hydrorun.api.results import Run, Sweep
from hydrorun.core.errors import InputError, describe_failure, one_of_many
from hydrorun.core.wording import counted, listed, quoted
from hydrorun.operation.finding import GaugeRuns, data_files, find_gauges, is_one_run
from hydrorun.operation.latest_record import read_latest
from hydrorun.operation.log import read_log
from hydrorun.operation.screening import Screening, kept_values
from hydrorun.operation.verification import chance_rows, score_rows, with_outcomes
from hydrorun.reporting.forecast.tables import verification_tables
from hydrorun.reporting.formats.document import Document
from hydrorun.reporting.formats.html import fragment
from hydrorun.spec.data_overrides import data_keys
from hydrorun.spec.frames import Table, latest_files, one_or_many
from hydrorun.stations.step import iso


@dataclass(frozen=True, eq=False)
class Verification:
    """How the forecasts in some runs' logs compare with what was then observed."""

    table: pd.DataFrame
    """The scores of each `gauge`, `kind` (issued or replayed) and `horizon`."""
    chances: pd.DataFrame
    """The scores of the chances, for each `gauge`, `kind`, `horizon` and `threshold`."""
    forecasts: pd.DataFrame
    """Every forecast in the logs, with what was `observed` and whether it is `counted`."""
    warnings: list[str]
    failures: dict[str, Exception]
    """The error of each gauge that could not be verified, by its name."""

    def __repr__(self) -> str:
        return "\n".join([self.table.to_string(index=False), *self.warnings])

    def _repr_html_(self) -> str:
        faults = [f"{name}: {describe_failure(error)}" for name, error in self.failures.items()]
        tables = verification_tables(self.table, self.chances) if len(self.table) else []
        return fragment(Document("Verification", {}, [(fault, True) for fault in faults], tables, notes=self.warnings))


def verify(
    run: File | Run | Sweep | Sequence[File | Run | Sweep],
    data: "Table | Sequence[Table] | None" = None,
    *,
    overrides: Mapping[str, Any] | None = None,
) -> Verification:
    """Score the logs of these runs against `data`, and against the observations that the logs and the runs hold.

    The arguments are those of `forecast`. In a folder of runs, the logs of all the runs of one gauge count together.
    """
    given = one_or_many(run)
    files, overruled = latest_files(data)
    keys = overruled | data_keys(overrides)
    gauges = find_gauges(given)
    for file in gauges.files:
        gauges.failures[str(file)] = InputError(f"{file}: only a run keeps a log. Name its folder, and this as --data.")
    tally = _Tally(warnings=list(gauges.notes))
    for gauge in gauges.found:
        with one_of_many(gauge.name, gauges.failures):
            tally.add(gauge, files, keys)
    if gauges.failures and not isinstance(run, list | tuple) and is_one_run(given[0]):
        raise next(iter(gauges.failures.values()))
    forecasts = pd.concat(tally.forecasts, ignore_index=True) if tally.forecasts else pd.DataFrame()
    return Verification(
        pd.DataFrame(tally.scores), pd.DataFrame(tally.chances), forecasts, tally.warnings, gauges.failures
    )


@dataclass
class _Tally:
    """The parts of a `Verification`, as they are gathered gauge by gauge."""

    warnings: list[str]
    scores: list[dict[str, Any]] = field(default_factory=list)
    chances: list[dict[str, Any]] = field(default_factory=list)
    forecasts: list[pd.DataFrame] = field(default_factory=list)

    def add(self, gauge: GaugeRuns, files: list[Path], keys: dict[str, Any]) -> None:
        """Score one gauge's logs, also against its latest data among the `files`, read with these `keys` of `data`."""
        name = gauge.name
        log = read_log([*gauge.older, gauge.run])
        self.warnings += [*log.warnings, *_left_out(gauge)]
        if log.forecasts.empty:
            raise InputError(
                f"{gauge.run.folder}: no forecast has been issued from this run. Issue some with hydrorun "
                "forecast; --at replays past ones."
            )
        latest = read_latest(
            gauge.run, data_files(gauge.run, files), keys, only_target=True, has_namesake=name != gauge.run.name
        )
        kept = kept_values(latest.data)
        newest, known = (Screening.of([each.target], each, kept) for each in (latest.record, latest.known))
        table = with_outcomes(log, newest.believed() if files else None, known.believed()).assign(gauge=name)
        self.warnings += [f"{name}: {caution.warning}" for caution in newest.cautions()]
        if files:
            self.warnings += latest.record.notes
        self.warnings += [caution.warning for caution in latest.cautions]
        self.warnings += _remarks(name, table, bool(files))
        self.scores += [{"gauge": name} | row for row in score_rows(table)]
        self.chances += [{"gauge": name} | row for row in chance_rows(table, log)]
        self.forecasts.append(table.drop(columns=["entry", "withdrawn"]))


def _left_out(gauge: GaugeRuns) -> list[str]:
    """A warning for each older run whose forecasts cannot be scored with those of the gauge's newest."""
    return [
        f"{gauge.name}: an older run's forecasts are left out, since they {change}. To score them apart: hydrorun "
        f"verify {quoted(str(run.folder))}"
        for run, change in gauge.changed.items()
        if len(read_log([run]).forecasts)
    ]


def _remarks(name: str, table: pd.DataFrame, has_data: bool) -> list[str]:
    """Warnings on a gauge's `table` of forecasts and outcomes: of repeats, of withdrawn readings, or of none at all."""
    remarks = []
    repeats = table.loc[~table["counted"], "entry"].nunique()
    if repeats:
        remarks.append(f"{name}: {counted(repeats, 'forecast')} repeated an issue time. The first of each is scored.")
    if withdrawn := sorted(set(table.loc[table["withdrawn"], "valid"])):
        remarks.append(
            f"{name}: later data have no value for {listed(map(iso, withdrawn))}, so what was first read there counts "
            "as withdrawn. Nothing is scored against it, but any forecasts that were issued from it still count."
        )
    if table["observed"].isna().all():
        remedy = "Verify again when they have come." if has_data else "Give the latest file with --data."
        remarks.append(f"{name}: none of the times forecast has an observation yet. {remedy}")
    return remarks

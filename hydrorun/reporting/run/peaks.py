"""The test period's largest floods and each year's peak, with the forecasts for them."""

import pandas as pd

from hydrorun.reporting.formats.document import TextTable
from hydrorun.reporting.wording import peak_error_text, phase_name, value_text, with_unit
from hydrorun.scoring.peaks import annual_peaks, largest_floods
from hydrorun.stations.step import DAY, Step, iso
from hydrorun.store.run import StoredRun

FLOODS = 6
"""How many of the largest floods are listed and drawn."""


def flood_span(step: Step) -> int:
    """How many steps either side of a peak belong to its flood: 6 of more than a day, else 10 or two days' worth."""
    if step.months or step.size > DAY:
        return 6
    return max(10, 2 * DAY // step.size)


def peak_table(run: StoredRun) -> pd.DataFrame:
    """The test period's peaks and their forecasts: one row for each peak, phase and horizon.

    `kind` is `flood` (largest first) or `annual`.
    """
    scored = run.forecasts[run.forecasts["phase"].isin(["test", "live"])]
    observed = scored.drop_duplicates("valid").sort_values("valid")
    values = observed["observed"].to_numpy()
    times = pd.DatetimeIndex(observed["valid"])
    steps = run.step.ticks(times) // run.step.size
    peaks = {
        "flood": largest_floods(values, steps, FLOODS, flood_span(run.step)),
        "annual": annual_peaks(values, times.year.to_numpy()),
    }
    table = pd.concat([pd.DataFrame({"kind": kind, "valid": times[rows]}) for kind, rows in peaks.items()])
    table = table.merge(scored[["valid", "phase", "horizon", "observed", "forecast", "look_ahead"]], on="valid")
    relative = (table["forecast"] - table["observed"]) / table["observed"].where(table["observed"] > 0)
    return table.assign(relative_error=relative)


def peak_text(run: StoredRun, peaks: pd.DataFrame, kind: str, horizons: list[int]) -> TextTable:
    """The peaks of one `kind` in a run's `peak_table` as text, with the forecast and its error at these horizons."""
    groups = []
    for _, peak in peaks[peaks["kind"] == kind].groupby("valid", sort=False):
        groups.append([_peak_cells(run, rows, horizons) for _, rows in peak.groupby("phase", sort=False)])
    title = "Largest floods of the test period" if kind == "flood" else "Each year's peak in the test period"
    headings = ["Peak", "Phase", "Observed"]
    for horizon in horizons:
        headings += [f"t+{horizon}", "Error"]
    return TextTable(with_unit(title, run.facts.target), headings, groups, labels=2)


def _peak_cells(run: StoredRun, rows: pd.DataFrame, horizons: list[int]) -> list[str]:
    """A line of text from the `rows` of one peak in one phase. A horizon without a forecast has empty cells."""
    peak = rows.iloc[0]
    cells = [iso(peak["valid"]), phase_name(run, peak["phase"]), value_text(peak["observed"], run.kind)]
    for forecast in rows.set_index("horizon")["forecast"].reindex(horizons):
        cells += [value_text(forecast, run.kind), peak_error_text(forecast, peak["observed"], run.kind)]
    return cells

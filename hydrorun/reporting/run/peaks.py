"""The test period's largest floods and each year's peak, with the forecasts for them."""

import numpy as np
import pandas as pd

from hydrorun.core.wording import listed
from hydrorun.reporting.formats.document import TextTable
from hydrorun.reporting.wording import peak_error_text, phase_name, value_text, with_unit
from hydrorun.scoring.peaks import annual_peaks, largest_floods
from hydrorun.stations.step import DAY, Step, iso
from hydrorun.store.run import StoredRun

FLOODS = 6
"""How many of the largest floods are listed and drawn."""

# The kinds of peak, as the column `kind` of peaks.csv has them.
FLOOD = "flood"
ANNUAL = "annual"
PART_YEAR = "part-year"

PEAK_NAMES = {
    FLOOD: "the largest floods",
    ANNUAL: "each year's peak",
    PART_YEAR: "the highest tested value of each year",
}
"""What a comparison's tables call each kind of peak."""
_TITLES = {
    FLOOD: "Largest floods of the test period",
    ANNUAL: "Each year's peak in the test period",
    PART_YEAR: "Highest tested value of each year",
}
_LEAST_SHARE_OF_YEAR = 0.75
"""A year has a peak only if the test period has observations for this share of it, or of its months in data.months."""
_YEAR = Step.parse("yearly")


def flood_span(step: Step) -> int:
    """How many steps either side of a peak belong to its flood: 6 of more than a day, else 10 or two days' worth."""
    if step.months or step.size > DAY:
        return 6
    return max(10, 2 * DAY // step.size)


def peak_table(run: StoredRun) -> pd.DataFrame:
    """The test period's peaks and their forecasts: one row for each peak, phase and horizon.

    `kind` is `flood` (largest first) or `annual`. If no year's peak was tested, as in a short test period, the highest
    tested value of each year is given in their place, as `part-year`.
    """
    scored = run.forecasts[run.forecasts["phase"].isin(["test", "live"])]
    observed = scored.drop_duplicates("valid").sort_values("valid")
    values = observed["observed"].to_numpy()
    times = pd.DatetimeIndex(observed["valid"])
    steps = run.step.ticks(times) // run.step.size
    peaks = {FLOOD: largest_floods(values, steps, FLOODS, flood_span(run.step))}
    highest = annual_peaks(values, times.year.to_numpy())
    is_annual = np.array([_is_peak_of_its_year(run, time) for time in times[highest]], dtype=bool)
    if is_annual.any():
        peaks[ANNUAL] = highest[is_annual]
    else:
        peaks[PART_YEAR] = highest
    table = pd.concat([pd.DataFrame({"kind": kind, "valid": times[rows]}) for kind, rows in peaks.items()])
    table = table.merge(scored[["valid", "phase", "horizon", "observed", "forecast", "look_ahead"]], on="valid")
    relative = (table["forecast"] - table["observed"]) / table["observed"].where(table["observed"] > 0)
    return table.assign(relative_error=relative)


def _is_peak_of_its_year(run: StoredRun, time: pd.Timestamp) -> bool:
    """Whether most of this time's calendar year was observed in the test period, and none of that year was higher."""
    recorded = run.series.set_index("time")["observed"]
    year = recorded[pd.DatetimeIndex(recorded.index).year == time.year]
    tested = run.test_series
    tested_steps = tested.loc[tested["time"].dt.year == time.year, "observed"].count()
    months = (run.config.get("data") or {}).get("months") or range(12)
    steps_of_year = _YEAR.seconds / run.step.seconds * len(set(months)) / 12
    return bool(tested_steps >= _LEAST_SHARE_OF_YEAR * steps_of_year and year[time] == year.max())


def peak_notes(run: StoredRun, kind: str, times: pd.Index) -> list[str]:
    """The notes for a table of a run's peaks of one `kind` at these `times`: which years' peaks it lacks, and why."""
    if kind == FLOOD:
        return []
    rule = (
        f"A year's peak is given only if it was forecast, and {_LEAST_SHARE_OF_YEAR:.0%} of the year was observed in "
        "the test period."
    )
    if kind == PART_YEAR:
        return [f"These need not be their years' peaks. {rule}"]
    left_out = sorted(set(run.test_series["time"].dt.year) - set(pd.DatetimeIndex(times).year))
    return [f"{rule} That leaves out {listed(left_out)}."] if left_out else []


def peak_text(run: StoredRun, peaks: pd.DataFrame, kind: str, horizons: list[int]) -> TextTable:
    """The peaks of one `kind` in a run's `peak_table` as text, with the forecast and its error at these horizons."""
    peaks = peaks[peaks["kind"] == kind]
    groups = []
    for _, peak in peaks.groupby("valid", sort=False):
        groups.append([_peak_cells(run, rows, horizons) for _, rows in peak.groupby("phase", sort=False)])
    headings = ["Peak", "Phase", "Observed"]
    for horizon in horizons:
        headings += [f"t+{horizon}", "Error"]
    notes = peak_notes(run, kind, pd.Index(peaks["valid"]))
    return TextTable(with_unit(_TITLES[kind], run.facts.target), headings, groups, labels=2, notes=notes)


def _peak_cells(run: StoredRun, rows: pd.DataFrame, horizons: list[int]) -> list[str]:
    """A line of text from the `rows` of one peak in one phase. A horizon without a forecast has empty cells."""
    peak = rows.iloc[0]
    cells = [iso(peak["valid"]), phase_name(run, peak["phase"]), value_text(peak["observed"], run.kind)]
    for forecast in rows.set_index("horizon")["forecast"].reindex(horizons):
        cells += [value_text(forecast, run.kind), peak_error_text(forecast, peak["observed"], run.kind)]
    return cells

"""The test period's largest floods and each year's peak, with the forecasts for them."""

import pandas as pd

from hydrorun.reporting.formats.document import TextTable
from hydrorun.reporting.wording import peak_error_text, phase_name, value_text, with_unit
from hydrorun.scoring.peaks import annual_peaks, largest_floods
from hydrorun.stations.step import DAY, Step, iso
from hydrorun.store.run import StoredRun

FLOODS = 6


def flood_span(step: Step) -> int:
    """How many steps either side of a peak belong to its flood."""
    if step.months or step.size > DAY:
        return 6
    return 10 if step.size == DAY else max(10, 2 * DAY // step.size)


def peak_table(run: StoredRun) -> pd.DataFrame:
    """One row for each peak, phase and horizon. `kind` is `flood` (largest first) or `annual`."""
    scored = run.forecasts[run.forecasts["phase"].isin(["test", "live"])]
    observed = scored.drop_duplicates("valid").sort_values("valid")
    values, times = observed["observed"].to_numpy(), pd.DatetimeIndex(observed["valid"])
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
    groups = []
    for valid, rows in peaks[peaks["kind"] == kind].groupby("valid", sort=False):
        group = []
        for phase, forecasts in rows.groupby("phase", sort=False):
            found = forecasts.set_index("horizon").reindex(horizons)
            observed = rows["observed"].iloc[0]
            cells = [iso(pd.Timestamp(str(valid))), phase_name(run, str(phase)), value_text(observed, run.kind)]
            for forecast in found["forecast"]:
                cells += [value_text(forecast, run.kind), peak_error_text(forecast, observed, run.kind)]
            group.append(cells)
        groups.append(group)
    title = "Largest floods of the test period" if kind == "flood" else "Each year's peak in the test period"
    headings = ["Peak", "Phase", "Observed", *(text for h in horizons for text in (f"t+{h}", "Error"))]
    return TextTable(with_unit(title, run.facts.target), headings, groups, labels=2)

"""Tables of a run as text cells, ready for any format."""

from collections.abc import Sequence

import pandas as pd

from hydrorun.reporting.formats.document import Leaky, Strong, TextTable
from hydrorun.reporting.wording import (
    PERFECT,
    errors_in,
    honest_phase,
    number,
    period,
    phase_name,
    share_text,
    three_of,
    threshold_text,
)
from hydrorun.scoring.chances import ALARM
from hydrorun.scoring.metrics import METRICS
from hydrorun.spec.experiment import percent
from hydrorun.spec.operation import named_thresholds
from hydrorun.store.run import StoredRun

HEADLINE = ("RMSE", "NSE", "R", "PFC", "PPTS5", "Gbench")
"""The metrics that are shown where there is no room for all."""

_KEY = (
    "Persistence repeats the last value, climatology is the mean for the time of year, and linear is a regression on "
    "the same lags. Gbench is the skill over persistence: 0 is no better, and 1 is perfect. PFC and PPTS5 are errors "
    "on the peaks, so lower is better."
)
_COVERAGES = {
    "coverage": "All",
    "coverage_wet": "Not dry",
    "coverage_high": "Forecast high",
    "coverage_observed_floods": "Flood came",
}
"""The headings of the columns of intervals.csv that hold shares. An older run lacks some."""
_SIZES = {"width": "Width", "CRPS": "CRPS"}
"""The headings of the columns of intervals.csv that are in the target's unit. An older run lacks some."""


def scores(row: pd.Series, metrics: Sequence[str]) -> list[str]:
    """A cell for each of these metrics in a row of scores."""
    return [number(row[name], METRICS[name].has_unit) for name in metrics]


def metrics_of(run: StoredRun, forecaster: str, phase: str) -> pd.DataFrame:
    """The rows of a run's metrics for one forecaster in one phase: a row for each horizon."""
    table = run.metrics
    return table[(table["forecaster"] == forecaster) & (table["phase"] == phase)]


def _forecaster_name(run: StoredRun, forecaster: str, phase: str) -> str:
    """The cell that names a row of test scores. The model's honest row stands out, and look-ahead is marked."""
    if forecaster != "model":
        return forecaster.replace("_", " ")
    if phase == "live":
        return Strong("model, live")
    if phase == "perfect":
        return Leaky("model, perfect")
    return Leaky("model, look-ahead") if run.look_ahead else Strong("model")


def forecaster_table(run: StoredRun, metrics: Sequence[str] = HEADLINE) -> TextTable:
    """The model's scores beside the baselines' on the test period, horizon by horizon."""
    table = run.metrics
    is_model = table["forecaster"] == "model"
    shown = table[(table["phase"] == "test") | (table["phase"].isin(["live", "perfect"]) & is_model)]

    def cells(row: pd.Series) -> list[str]:
        return [f"t+{row['horizon']}", _forecaster_name(run, row["forecaster"], row["phase"]), *scores(row, metrics)]

    groups = []
    for _, rows in shown.groupby("horizon"):
        groups.append([cells(row) for _, row in rows.iterrows()])
    title = f"Test period, {period(run, 'test')}{errors_in(run.facts.target)}"
    notes = [_KEY]
    if "weather" in run.forecasts:
        notes.append(f"Past only is the same spec without weather forecasts. {PERFECT}")
    return TextTable(title, ["Horizon", "Forecaster", *metrics], groups, labels=2, notes=notes)


def _coverage_text(run: StoredRun) -> str:
    """How often a run's widest interval held, over all horizons: "88% in 90%". Empty without intervals."""
    table = run.intervals
    if table is None:
        return ""
    level = table["level"].max()
    widest = table[(table["phase"] == honest_phase(run)) & (table["level"] == level)]
    return f"{widest['coverage'].mean():.0%} in {percent(level)}%"


def summary_table(runs: Sequence[StoredRun]) -> TextTable:
    """A line for each of several runs, with its honest skill at up to three horizons and its intervals' coverage."""
    rows = []
    for run in runs:
        horizons = three_of(run.config["horizons"])
        tested = metrics_of(run, "model", honest_phase(run))
        skill = tested.loc[tested["horizon"].isin(horizons), "Gbench"]
        rows.append([run.name, ", ".join(map(str, horizons)), " ".join(map(number, skill)), _coverage_text(run)])
    notes = ["Gbench is the skill over persistence at each horizon: 0 is no better, and 1 is perfect."]
    return TextTable("Test scores", ["Run", "Horizons", "Gbench", "Coverage"], [rows], labels=2, notes=notes)


def phase_table(run: StoredRun, metrics: Sequence[str] = tuple(METRICS)) -> TextTable:
    """The scores of the model alone in every phase, horizon by horizon."""

    def cells(row: pd.Series) -> list[str]:
        return [f"t+{row['horizon']}", phase_name(run, row["phase"]), f"{row['n']:,}", *scores(row, metrics)]

    groups = []
    for _, rows in run.metrics[run.metrics["forecaster"] == "model"].groupby("horizon"):
        groups.append([cells(row) for _, row in rows.iterrows()])
    return TextTable("The model in every phase", ["Horizon", "Phase", "n", *metrics], groups, labels=2)


def interval_table(run: StoredRun) -> TextTable | None:
    """How many test observations each honest interval held, and how wide it was. None without intervals."""
    if run.intervals is None:
        return None
    phase = honest_phase(run)
    coverages = {name: heading for name, heading in _COVERAGES.items() if name in run.intervals}
    sizes = {name: heading for name, heading in _SIZES.items() if name in run.intervals}
    rows = []
    for _, row in run.intervals[run.intervals["phase"] == phase].iterrows():
        cells = [f"t+{row['horizon']}", f"{percent(row['level'])}%"]
        cells += [share_text(row[name]) for name in coverages]
        cells += [number(row[name], has_unit=True) for name in sizes]
        rows.append(cells)
    notes = [
        "Forecast high: when the forecast was among its highest 10%, which is known beforehand. Flood came: when the "
        "observation was among its highest 2%, foreseen or not; expect this to be lower. Width is a mean. CRPS is "
        "the error of the whole distribution."
    ]
    headings = ["Horizon", "Interval", *coverages.values(), *sizes.values()]
    return TextTable(f"Observations inside the intervals ({phase})", headings, [rows], labels=2, notes=notes)


def chance_table(run: StoredRun) -> TextTable | None:
    """The hits, misses and false alarms of the honest test forecasts, by threshold. None without thresholds."""
    if run.chances is None:
        return None
    phase = honest_phase(run)
    thresholds = named_thresholds(run.config["thresholds"])

    def cells(row: pd.Series) -> list[str]:
        name = str(row["threshold"])
        counts = [f"{row[count]:,}" for count in ("events", "hits", "misses", "false_alarms")]
        skill = number(row["Brier_skill"]) if row["events"] else ""
        return [threshold_text(name, thresholds[name]), f"t+{row['horizon']}", *counts, skill]

    groups = []
    for _, rows in run.chances[run.chances["phase"] == phase].groupby("threshold", sort=False):
        groups.append([cells(row) for _, row in rows.iterrows()])
    headings = ["Threshold", "Horizon", "Passed", "Hits", "Misses", "False alarms", "Brier skill"]
    notes = [
        f"An alarm is a chance of {ALARM:.0%} or more. Brier skill is 0 for always giving the training period's share, "
        "and 1 for a perfect forecast."
    ]
    return TextTable(f"Chances of passing the thresholds ({phase})", headings, groups, labels=2, notes=notes)


def spread_table(run: StoredRun) -> TextTable | None:
    """How much an ensemble's seeds differ, beside the score of their mean forecast. None for a single seed."""
    if run.members is None:
        return None
    phase = honest_phase(run)
    members = run.members[run.members["phase"] == phase]

    def cells(ensemble: pd.Series, metric: str) -> list[str]:
        seeds = members.loc[members["horizon"] == ensemble["horizon"], metric]
        values = [ensemble[metric], seeds.min(), seeds.median(), seeds.max(), seeds.std()]
        return [f"t+{ensemble['horizon']}", metric, *(number(value, METRICS[metric].has_unit) for value in values)]

    groups = [[cells(row, "RMSE"), cells(row, "NSE")] for _, row in metrics_of(run, "model", phase).iterrows()]
    headings = ["Horizon", "Metric", "Ensemble", "Lowest", "Median", "Highest", "SD"]
    return TextTable(f"Spread between the {members['seed'].nunique()} seeds ({phase})", headings, groups, labels=2)

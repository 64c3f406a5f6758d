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
_SUMMARIES = ["min", "median", "max", "std"]
_KEY = (
    "Persistence repeats the last value, climatology is the mean for the time of year, and linear is a regression on "
    "the same lags. Gbench is the skill over persistence: 0 is no better, and 1 is perfect. PFC and PPTS5 are errors "
    "on the peaks, so lower is better."
)


def scores(row: pd.Series, metrics: Sequence[str]) -> list[str]:
    return [number(row[name], METRICS[name].has_unit) for name in metrics]


def forecaster_table(run: StoredRun, metrics: Sequence[str] = HEADLINE) -> TextTable:
    """The model beside the baselines on the test period."""
    table = run.metrics
    is_model = table["forecaster"] == "model"
    shown = table[(table["phase"] == "test") | (table["phase"].isin(["live", "perfect"]) & is_model)]
    names = {
        "test": Leaky("model, look-ahead") if run.look_ahead else Strong("model"),
        "live": Strong("model, live"),
        "perfect": Leaky("model, perfect"),
    }
    groups = [
        [
            [
                f"t+{horizon}",
                names[row["phase"]] if row["forecaster"] == "model" else row["forecaster"].replace("_", " "),
                *scores(row, metrics),
            ]
            for _, row in rows.iterrows()
        ]
        for horizon, rows in shown.groupby("horizon")
    ]
    title = f"Test period, {period(run, 'test')}{errors_in(run.facts.target)}"
    notes = [_KEY]
    if "weather" in run.forecasts:
        notes.append(f"Past only is the same spec without weather forecasts. {PERFECT}")
    return TextTable(title, ["Horizon", "Forecaster", *metrics], groups, 2, notes)


def summary_table(runs: Sequence[StoredRun]) -> TextTable:
    """A line for each of several runs."""
    rows = []
    for run in runs:
        phase, horizons = honest_phase(run), three_of(run.config["horizons"])
        skill = run.metrics[(run.metrics["forecaster"] == "model") & (run.metrics["phase"] == phase)]
        skill = skill[skill["horizon"].isin(horizons)]
        held = ""
        if run.intervals is not None:
            widest = run.intervals[
                (run.intervals["phase"] == phase) & (run.intervals["level"] == run.intervals["level"].max())
            ]
            held = f"{widest['coverage'].mean():.0%} in {percent(widest['level'].max())}%"
        rows.append([run.name, ", ".join(map(str, horizons)), " ".join(map(number, skill["Gbench"])), held])
    notes = ["Gbench is the skill over persistence at each horizon: 0 is no better, and 1 is perfect."]
    return TextTable("Test scores", ["Run", "Horizons", "Gbench", "Coverage"], [rows], 2, notes)


def phase_table(run: StoredRun, metrics: Sequence[str] = tuple(METRICS)) -> TextTable:
    """The model alone, in every phase."""
    groups = [
        [
            [f"t+{horizon}", phase_name(run, row["phase"]), f"{row['n']:,}", *scores(row, metrics)]
            for _, row in rows.iterrows()
        ]
        for horizon, rows in run.metrics[run.metrics["forecaster"] == "model"].groupby("horizon")
    ]
    return TextTable("The model in every phase", ["Horizon", "Phase", "n", *metrics], groups, labels=2)


def interval_table(run: StoredRun) -> TextTable | None:
    if run.intervals is None:
        return None
    phase = honest_phase(run)
    shares = {
        "coverage": "All",
        "coverage_wet": "Not dry",
        "coverage_high": "Forecast high",
        "coverage_observed_floods": "Flood came",
    }
    shares = {name: heading for name, heading in shares.items() if name in run.intervals}
    sizes = {name: heading for name, heading in (("width", "Width"), ("CRPS", "CRPS")) if name in run.intervals}
    rows = [
        [f"t+{row['horizon']}", f"{percent(row['level'])}%"]
        + [share_text(row[name]) for name in shares]
        + [number(row[name], True) for name in sizes]
        for _, row in run.intervals[run.intervals["phase"] == phase].iterrows()
    ]
    notes = [
        "Forecast high: when the forecast was among its highest 10%, which is known beforehand. Flood came: when the "
        "observation was among its highest 2%, foreseen or not; expect this to be lower. Width is a mean. CRPS is "
        "the error of the whole distribution."
    ]
    headings = ["Horizon", "Interval", *shares.values(), *sizes.values()]
    return TextTable(f"Observations inside the intervals ({phase})", headings, [rows], 2, notes)


def chance_table(run: StoredRun) -> TextTable | None:
    if run.chances is None:
        return None
    phase, thresholds = honest_phase(run), named_thresholds(run.config["thresholds"])
    groups = [
        [
            [threshold_text(str(name), thresholds[str(name)]), f"t+{row['horizon']}"]
            + [f"{row[count]:,}" for count in ("events", "hits", "misses", "false_alarms")]
            + [number(row["Brier_skill"]) if row["events"] else ""]
            for _, row in rows.iterrows()
        ]
        for name, rows in run.chances[run.chances["phase"] == phase].groupby("threshold", sort=False)
    ]
    headings = ["Threshold", "Horizon", "Passed", "Hits", "Misses", "False alarms", "Brier skill"]
    notes = [
        f"An alarm is a chance of {ALARM:.0%} or more. Brier skill is 0 for always giving the training period's share, "
        "and 1 for a perfect forecast."
    ]
    return TextTable(f"Chances of passing the thresholds ({phase})", headings, groups, 2, notes)


def spread_table(run: StoredRun) -> TextTable | None:
    """How much an ensemble's seeds differ, beside the score of their mean forecast."""
    if run.members is None:
        return None
    phase = honest_phase(run)
    members = run.members[run.members["phase"] == phase]
    means = run.metrics[(run.metrics["forecaster"] == "model") & (run.metrics["phase"] == phase)]
    groups = [
        [
            [f"t+{mean['horizon']}", name]
            + [
                number(value, METRICS[name].has_unit)
                for value in (mean[name], *members.loc[members["horizon"] == mean["horizon"], name].agg(_SUMMARIES))
            ]
            for name in ("RMSE", "NSE")
        ]
        for _, mean in means.iterrows()
    ]
    headings = ["Horizon", "Metric", "Ensemble", "Lowest", "Median", "Highest", "SD"]
    return TextTable(f"Spread between the {members['seed'].nunique()} seeds ({phase})", headings, groups, labels=2)

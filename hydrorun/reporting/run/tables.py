"""Tables of a run as text cells, ready for any format."""

from collections.abc import Sequence

import pandas as pd

from hydrorun.reporting.formats.document import Leaky, Strong, TextTable
from hydrorun.reporting.wording import honest_phase, number, period, phase_name, unit_of
from hydrorun.scoring.metrics import METRICS
from hydrorun.spec.experiment import percent
from hydrorun.store.run import Run

HEADLINE = ("RMSE", "NSE", "R", "PFC", "PPTS5", "Gbench")
_SUMMARIES = ["min", "median", "max", "std"]


def scores(row: pd.Series, metrics: Sequence[str]) -> list[str]:
    return [number(row[name], METRICS[name].has_unit) for name in metrics]


def forecaster_table(run: Run, metrics: Sequence[str] = HEADLINE) -> TextTable:
    """The model beside the baselines on the test period."""
    table = run.metrics
    shown = table[(table["phase"] == "test") | ((table["phase"] == "live") & (table["forecaster"] == "model"))]
    names = {"test": Leaky("model, look-ahead") if run.look_ahead else Strong("model"), "live": Strong("model, live")}
    groups = [
        [
            [
                f"t+{horizon}",
                names[row["phase"]] if row["forecaster"] == "model" else row["forecaster"],
                *scores(row, metrics),
            ]
            for _, row in rows.iterrows()
        ]
        for horizon, rows in shown.groupby("horizon")
    ]
    title = f"Test period, {period(run, 'test')}; errors in {unit_of(run.info['target'])}"
    return TextTable(title, ["Horizon", "Forecaster", *metrics], groups, labels=2)


def phase_table(run: Run, metrics: Sequence[str] = tuple(METRICS)) -> TextTable:
    """The model alone, in every phase."""
    groups = [
        [
            [f"t+{horizon}", phase_name(run, row["phase"]), f"{row['n']:,}", *scores(row, metrics)]
            for _, row in rows.iterrows()
        ]
        for horizon, rows in run.metrics[run.metrics["forecaster"] == "model"].groupby("horizon")
    ]
    return TextTable("The model in every phase", ["Horizon", "Phase", "n", *metrics], groups, labels=2)


def interval_table(run: Run) -> TextTable | None:
    if run.intervals is None:
        return None
    phase, shares = honest_phase(run), ("coverage", "coverage_wet", "coverage_high")
    groups = [
        [
            [f"t+{row['horizon']}", f"{percent(row['level'])}%"]
            + ["" if pd.isna(row[name]) else f"{row[name]:.1%}" for name in shares]
            + [number(row[name], True) for name in ("width", "width_high")]
            for _, row in run.intervals[run.intervals["phase"] == phase].iterrows()
        ]
    ]
    headings = ["Horizon", "Interval", "All", "Not dry", "Top tenth", "Width", "Width at top"]
    notes = ["The top tenth is that of the highest forecasts. Widths are means."]
    return TextTable(f"Observations inside the intervals ({phase})", headings, groups, 2, notes)


def spread_table(run: Run) -> TextTable | None:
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

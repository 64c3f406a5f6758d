"""A sweep's ranked tables."""

import re
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.core.wording import counted, listed
from hydrorun.reporting.formats.document import TextTable
from hydrorun.reporting.wording import number
from hydrorun.scoring.metrics import OBJECTIVES
from hydrorun.store.sweep import StoredSweep


def cell_text(value: Any) -> str:
    return "" if pd.isna(value) else f"{value:g}" if isinstance(value, float) else str(value)


def varying_keys(sweep: StoredSweep, trials: pd.DataFrame) -> list[str]:
    return [key for key in sweep.facts.keys if trials[key].nunique() > 1]


def short_keys(keys: list[str]) -> list[str]:
    """In words for a heading, as "flow lags" for lags.flow; but as they are if two would come out alike."""
    short = [re.sub(r"^(wavelet|model|optimizer)\.", "", re.sub(r"\.(name|type)$", "", key)) for key in keys]
    short = [re.sub(r"^lags\.(.+)", r"\1 lags", key) for key in short]
    return short if len(set(short)) == len(short) else keys


def _table(title: str, trials: pd.DataFrame, first: str, keys: list[str]) -> TextTable:
    """Where there is look-ahead, the test scores shown are the live ones."""
    objective, leaky = trials["objective"].iloc[0], bool(trials["look_ahead"].any())
    rows = []
    for _, row in trials.iterrows():
        phase = "live" if row["look_ahead"] else "test"
        tested = [number(row.get(f"{phase}_{name}", np.nan)) for name in ("NSE", "Gbench")]
        score = number(row["score"], OBJECTIVES[row["objective"]].has_unit) + (
            "*" if row["look_ahead"] else " " * leaky
        )
        rows.append([cell_text(row[first]), *(cell_text(row[key]) for key in keys), score, *tested])
    headings = [
        first.capitalize(),
        *short_keys(keys),
        objective,
        "Test NSE",
        "Gbench",
    ]
    return TextTable(title + "; * is with look-ahead, and tested live" * leaky, headings, [rows], labels=1 + len(keys))


def ranked_tables(sweep: StoredSweep, most: int | None = None) -> list[TextTable]:
    """One for each group of trials that can be ranked together."""
    tables = []
    for group, trials in sweep.trials.groupby("group", sort=False):
        ranked = trials.dropna(subset="rank").sort_values("rank")
        if len(ranked):
            how = f"{sweep.facts.judged} {ranked['objective'].iloc[0]} on {int(ranked['n'].max()):,} samples"
            count = f"The best {most} of " * bool(most and len(ranked) > most) + counted(len(ranked), "trial")
            title = f"{group}: " * bool(group) + f"{count}, ranked by {how}"
            tables.append(_table(title, ranked[:most], "rank", varying_keys(sweep, trials)))
    return tables


def best_table(sweep: StoredSweep) -> TextTable:
    best = sweep.trials[sweep.trials["rank"] == 1]
    keys = [key for key in sweep.facts.keys if sweep.trials.groupby("group")[key].nunique().max() > 1]
    return _table("The best of each group; groups are not ranked against each other", best, "group", keys)


def failures(sweep: StoredSweep) -> list[str]:
    """Each reason for which trials have no score, or no test score."""
    reasons = sweep.trials.dropna(subset="reason").groupby("reason", sort=False)["trial"]
    return [f"Trial{'s' * (len(trials) > 1)} {listed(trials, most=8)}: {reason}" for reason, trials in reasons]

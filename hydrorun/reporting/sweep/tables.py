"""A sweep's ranked tables, and the words for its keys and their values."""

import re
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.core.wording import counted, listed
from hydrorun.reporting.formats.document import TextTable
from hydrorun.reporting.wording import number
from hydrorun.scoring.metrics import OBJECTIVES
from hydrorun.store.sweep import StoredSweep

WAVELET_KEYS = ("wavelet", "wavelet.name")
"""The two keys by which a sweep can vary the wavelet. Grids and heat maps list the wavelets downwards, as theses do."""


def cell_text(value: Any) -> str:
    """A value from trials.csv as a table shows it: empty if it is missing, and 3 for 3.0."""
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return f"{value:g}"
    return str(value)


def varying_keys(sweep: StoredSweep, trials: pd.DataFrame) -> list[str]:
    """The swept keys that have more than one value among these `trials`."""
    return [key for key in sweep.facts.keys if trials[key].nunique() > 1]


def short_keys(keys: list[str]) -> list[str]:
    """Dotted keys in words for headings, as "flow lags" for lags.flow; but as they are if two would come out alike."""
    short = [_short_key(key) for key in keys]
    return short if len(set(short)) == len(short) else keys


def _short_key(key: str) -> str:
    """A dotted key in words for a heading."""
    key = re.sub(r"\.(name|type)$", "", key)  # model.type becomes model
    key = re.sub(r"^(wavelet|model|optimizer)\.", "", key)  # model.hidden becomes hidden
    return re.sub(r"^lags\.(.+)", r"\1 lags", key)  # lags.flow becomes flow lags


def ranked_tables(sweep: StoredSweep, most: int | None = None) -> list[TextTable]:
    """For each group of trials that can be ranked together, a table of its `most` best trials, or of all."""
    tables = []
    for group, trials in sweep.trials.groupby("group", sort=False):
        ranked = trials.dropna(subset="rank").sort_values("rank")
        if ranked.empty:
            continue
        criterion = f"{sweep.facts.judged} {ranked['objective'].iloc[0]}"
        title = f"{counted(len(ranked), 'trial')}, ranked by {criterion} on {int(ranked['n'].max()):,} samples"
        if most and len(ranked) > most:
            title = f"The best {most} of {title}"
        if group:
            title = f"{group!s}: {title}"
        tables.append(_trial_table(title, ranked[:most], "rank", varying_keys(sweep, trials)))
    return tables


def best_table(sweep: StoredSweep) -> TextTable:
    """The best trial of each group, with the keys that vary within any group."""
    best = sweep.trials[sweep.trials["rank"] == 1]
    keys = [key for key in sweep.facts.keys if sweep.trials.groupby("group")[key].nunique().max() > 1]
    return _trial_table("The best of each group; groups are not ranked against each other", best, "group", keys)


def _trial_table(title: str, trials: pd.DataFrame, first: str, keys: list[str]) -> TextTable:
    """A row for each of the `trials`: the column `first`, the values of the `keys`, and its scores."""
    any_look_ahead = bool(trials["look_ahead"].any())
    if any_look_ahead:
        title += "; * is with look-ahead, and tested live"
    rows = []
    for _, trial in trials.iterrows():
        labels = [cell_text(trial[column]) for column in (first, *keys)]
        rows.append(labels + _score_cells(trial, any_look_ahead))
    headings = [first.capitalize(), *short_keys(keys), trials["objective"].iloc[0], "Test NSE", "Gbench"]
    return TextTable(title, headings, [rows], labels=1 + len(keys))


def _score_cells(trial: pd.Series, any_look_ahead: bool) -> list[str]:
    """The score that ranks a trial, then its test NSE and Gbench. With look-ahead, those are a star and the live ones.

    If the table has `any_look_ahead`, a score without a star ends in a space, so that the digits line up.
    """
    score = number(trial["score"], OBJECTIVES[trial["objective"]].has_unit)
    if trial["look_ahead"]:
        score += "*"
    elif any_look_ahead:
        score += " "
    phase = "live" if trial["look_ahead"] else "test"
    return [score, *(number(trial.get(f"{phase}_{metric}", np.nan)) for metric in ("NSE", "Gbench"))]


def failures(sweep: StoredSweep) -> list[str]:
    """A line for each reason for which trials have no score, or no test score, with the numbers of those trials."""
    lines = []
    for reason, numbers in sweep.trials.dropna(subset="reason").groupby("reason", sort=False)["trial"]:
        noun = "Trials" if len(numbers) > 1 else "Trial"
        lines.append(f"{noun} {listed(numbers, most=8)}: {reason}")
    return lines

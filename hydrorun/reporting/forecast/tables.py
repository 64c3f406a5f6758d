"""Issued forecasts, and their verification, as tables of text."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import pandas as pd

from hydrorun.forecasting.uncertainty.distribution import CHANCE
from hydrorun.operation.issued import IssuedForecast
from hydrorun.reporting.formats.document import TextTable
from hydrorun.reporting.wording import (
    chance_text,
    number,
    share_text,
    threshold_heading,
    threshold_text,
    value_text,
    with_unit,
)
from hydrorun.scoring.chances import ALARM
from hydrorun.stations.step import iso

F = TypeVar("F", bound=IssuedForecast)


class Risk(NamedTuple):
    """The event that a gauge is ranked by."""

    chance: float
    """NaN if the forecast has no chances."""
    what: str
    """The event in words, such as "above 100 m³/s (flood)"."""


def levels_in(table: pd.DataFrame, prefix: str = "lower") -> list[str]:
    """The intervals' levels that follow `prefix` in a table's column names: ["80", "90"] for lower80 and lower90."""
    matches = (re.fullmatch(rf"{prefix}([\d.]+)", name) for name in table.columns)
    return [found[1] for found in matches if found]


def time_text(time: pd.Timestamp) -> str:
    """A time to the minute, as "2001-03-04 06:30"; at midnight, the date alone."""
    return iso(time)[:16].replace("T", " ")


def issued_text(forecast: IssuedForecast) -> str:
    """A forecast's issue time, as "issued 2001-03-04" or "replay of 2001-03-04", with any offset from UTC."""
    table = forecast.table
    time = time_text(table["issued"].iloc[0])
    if "utc_offset" in table:
        time += f" {table['utc_offset'].iloc[0]}"
    return f"replay of {time}" if forecast.is_replay else f"issued {time}"


def outlook_table(forecast: IssuedForecast) -> TextTable:
    """One gauge's forecast, with a row for each horizon: the value, its intervals and each threshold's chance."""
    value_headings = {"forecast": "Forecast"}
    for level in levels_in(forecast.table):
        value_headings[f"lower{level}"] = f"{level}% from"
        value_headings[f"upper{level}"] = "to"
    chance_headings = [threshold_heading(name, threshold) for name, threshold in forecast.thresholds.items()]

    rows = []
    for _, row in forecast.table.iterrows():
        values = [value_text(row[column], forecast.gauge.kind) for column in value_headings]
        chances = [chance_text(row[CHANCE + name]) for name in forecast.thresholds]
        rows.append([f"t+{row['horizon']}", time_text(row["valid"]), *values, *chances])

    target = forecast.gauge.target
    title = f"{with_unit(target.name, target)}, {issued_text(forecast)}"
    if mark := out_of_date(forecast):
        title = f"{mark}: {title}"
    headings = ["Horizon", "Valid", *value_headings.values(), *chance_headings]
    notes = ["A threshold's column gives the chance of passing it."] if forecast.thresholds else []
    return TextTable(title, headings, [rows], labels=2, notes=notes)


def last_year_table(scores: pd.DataFrame) -> TextTable:
    """How the pretrained network would have done on a file's last year. `scores` is a forecast's `last_year`."""
    rows = [
        [
            f"t+{row['horizon']:.0f}",
            f"{row['n']:.0f}",
            number(row["RMSE"], has_unit=True),
            number(row["RMSE_persistence"], has_unit=True),
            number(row["Gbench"]),
            share_text(row["coverage90"]),
        ]
        for _, row in scores.iterrows()
    ]
    headings = ["Horizon", "Days", "RMSE", "Persistence", "Gbench", "In 90%"]
    notes = [
        "The pretrained network, from past values only. Persistence is the RMSE of repeating the last value, and "
        "Gbench the skill over it: 0 is no better, and 1 is perfect."
    ]
    return TextTable("How it would have done on this file's last year", headings, [rows], labels=1, notes=notes)


def last_year_sentences(forecast: IssuedForecast) -> list[str]:
    """One sentence on how the pretrained network would have done on the file's last year, at the nearest horizon.

    The list is empty for a run's forecast.
    """
    if forecast.last_year is None:
        return []
    row = forecast.last_year.iloc[0]
    if not row["n"]:
        return ["The file is too short to tell how well the pretrained network does on it."]
    own = number(row["RMSE"], has_unit=True)
    persistence = number(row["RMSE_persistence"], has_unit=True)
    return [
        f"On the file's last {row['n']:.0f} days, the pretrained network's RMSE at t+{row['horizon']:.0f} would have "
        f"been {own}, against {persistence} for persistence."
    ]


def risk(forecast: IssuedForecast) -> Risk:
    """The highest chance of passing a threshold at a time to come, and of what; without thresholds, of a high flow."""
    unit = forecast.table["unit"].iloc[0]
    if not forecast.thresholds:
        flow = f"{forecast.gauge.kind.text(forecast.high_flow)} {unit}".rstrip()
        return Risk(forecast.chance_of_high_flow, f"above {flow} (highest 5%)")
    risks = [
        Risk(float(forecast.ahead[CHANCE + name].max()), threshold_text(name, threshold, unit))
        for name, threshold in forecast.thresholds.items()
    ]
    return max(risks, key=lambda each: each.chance)


def out_of_date(forecast: IssuedForecast) -> str:
    """The mark of a forecast whose times are all over: STALE if its own file goes beyond them, else PAST. Or empty."""
    if forecast.is_stale:
        return "STALE"
    return "PAST" if forecast.is_past else ""


def by_risk(forecasts: Sequence[F]) -> list[F]:
    """The forecasts sorted by their risk in whole percent, the highest first, and then by the chance of a high flow.

    One that may hide a flood ranks as an alarm at least. Past forecasts follow the current ones. A stale one, or one
    without chances, says nothing of the risk, and comes last.
    """

    def rank(forecast: F) -> tuple[bool, float, float]:
        chance = round(risk(forecast).chance, 2)
        if forecast.may_hide_a_flood:
            chance = max(chance, ALARM)
        return forecast.is_past, -chance, -forecast.chance_of_high_flow

    telling = []
    silent = []
    for forecast in forecasts:
        if forecast.is_stale or math.isnan(risk(forecast).chance):
            silent.append(forecast)
        else:
            telling.append(forecast)
    return sorted(telling, key=rank) + silent


def short_notes(forecast: IssuedForecast) -> list[str]:
    """The notes in a forecast's table, each once. "replay" is left out, as the issue time already says so."""
    notes = []
    for cell in forecast.table["notes"]:
        notes += cell.split("; ")
    return [note for note in dict.fromkeys(notes) if note and note != "replay"]


def overview_table(forecasts: Sequence[IssuedForecast]) -> TextTable:
    """A line for each gauge, in the order given: its issue time, its highest chance and its highest forecast."""
    rows = []
    for forecast in forecasts:
        table = forecast.table
        chance, what = risk(forecast)
        highest_chance = f"{chance_text(chance) or 'unknown'} {what}"
        if forecast.is_stale:
            highest_chance = "STALE"
        elif forecast.is_past:
            highest_chance = f"PAST: was {highest_chance}"
        elif forecast.may_hide_a_flood:
            highest_chance = f"CHECK: {highest_chance}"
        highest_value = value_text(forecast.ahead["forecast"].max(), forecast.gauge.kind)
        highest_forecast = f"{highest_value} {table['unit'].iloc[0]}".strip()
        rows.append([forecast.gauge.name, time_text(table["issued"].iloc[0]), highest_chance, highest_forecast])
    return TextTable("Gauges, by risk", ["Gauge", "Issued", "Highest chance", "Highest forecast"], [rows], labels=3)


def verification_tables(scores: pd.DataFrame, chances: pd.DataFrame) -> list[TextTable]:
    """What `verify` shows: a table of the `scores` of logged forecasts, and one of their `chances` if they had any."""
    tables = [_verified_scores_table(scores)]
    if len(chances):
        tables.append(_verified_chances_table(chances))
    return tables


def _verified_scores_table(scores: pd.DataFrame) -> TextTable:
    """The errors of logged forecasts and the coverage of their intervals, with a group of rows for each gauge."""
    levels = levels_in(scores, "coverage")
    groups = []
    for gauge, of_gauge in scores.groupby("gauge", sort=False):
        rows = []
        for _, row in of_gauge.iterrows():
            labels = [str(gauge), row["kind"], f"t+{row['horizon']}"]
            counts = [f"{row['n']:,}", f"{row['unobserved']:,}"]
            errors = [number(row["RMSE"], has_unit=True), number(row["Gbench"])]
            coverages = [share_text(row[f"coverage{level}"]) for level in levels]
            rows.append(labels + counts + errors + coverages)
        groups.append(rows)
    headings = ["Gauge", "Kind", "Horizon", "Scored", "Waiting", "RMSE", "Gbench", *(f"In {each}%" for each in levels)]
    notes = [
        "Waiting forecasts have no observation yet. Gbench is the skill over the last observed value: 0 is no better, "
        "and 1 is perfect. Scores from under a few dozen forecasts say little."
    ]
    return TextTable("Forecasts against what came", headings, groups, labels=3, notes=notes)


def _verified_chances_table(chances: pd.DataFrame) -> TextTable:
    """The alarms and Brier scores of logged chances of passing a threshold, with a group of rows for each gauge."""
    groups = []
    for gauge, of_gauge in chances.groupby("gauge", sort=False):
        rows = []
        for _, row in of_gauge.iterrows():
            labels = [str(gauge), row["kind"], f"{row['side']} {row['value']:.10g}", f"t+{row['horizon']}"]
            counts = [f"{row[name]:,}" for name in ("hits", "misses", "false_alarms")]
            rows.append([*labels, *counts, number(row["Brier"])])
        groups.append(rows)
    headings = ["Gauge", "Kind", "Threshold", "Horizon", "Hits", "Misses", "False alarms", "Brier"]
    return TextTable("Chances", headings, groups, labels=4, notes=[f"An alarm is a chance of {ALARM:.0%} or more."])

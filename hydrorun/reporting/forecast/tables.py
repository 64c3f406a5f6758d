"""Issued forecasts, and their verification, as tables of text."""

import math
import re
from collections.abc import Sequence
from typing import TypeVar

import pandas as pd

from hydrorun.forecasting.uncertainty.distribution import CHANCE
from hydrorun.operation.issued import IssuedForecast
from hydrorun.reporting.formats.document import TextTable
from hydrorun.reporting.wording import chance_text, number, share_text, threshold_text, value_text, with_unit
from hydrorun.scoring.chances import ALARM
from hydrorun.stations.step import iso

F = TypeVar("F", bound=IssuedForecast)


def levels_in(table: pd.DataFrame, prefix: str = "lower") -> list[str]:
    return [found[1] for name in table.columns if (found := re.fullmatch(rf"{prefix}([\d.]+)", name))]


def time_text(time: pd.Timestamp) -> str:
    return iso(time)[:16].replace("T", " ")


def issued_text(forecast: IssuedForecast) -> str:
    table = forecast.table
    clock = f" {table['utc_offset'].iloc[0]}" if "utc_offset" in table else ""
    return f"{'replay of' if forecast.is_replay else 'issued'} {time_text(table['issued'].iloc[0])}{clock}"


def outlook_table(forecast: IssuedForecast) -> TextTable:
    table, target = forecast.table, forecast.gauge.target
    values = {"forecast": "Forecast"}
    for level in levels_in(table):
        values |= {f"lower{level}": f"{level}% from", f"upper{level}": "to"}
    rows = [
        [f"t+{row['horizon']}", time_text(row["valid"])]
        + [value_text(row[name], forecast.gauge.kind) for name in values]
        + [chance_text(row[CHANCE + name]) for name in forecast.thresholds]
        for _, row in table.iterrows()
    ]
    chances = [threshold_text(name, threshold).capitalize() for name, threshold in forecast.thresholds.items()]
    title = f"{with_unit(target.name, target)}, {issued_text(forecast)}"
    notes = ["A threshold's column gives the chance of passing it."] if chances else []
    return TextTable(title, ["Horizon", "Valid", *values.values(), *chances], [rows], 2, notes)


def last_year_table(scores: pd.DataFrame) -> TextTable:
    rows = [
        [
            f"t+{row['horizon']:.0f}",
            f"{row['n']:.0f}",
            *(number(row[name], True) for name in ("RMSE", "RMSE_persistence")),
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
    return TextTable("How it would have done on this file's last year", headings, [rows], 1, notes)


def last_year_sentences(forecast: IssuedForecast) -> list[str]:
    """The same in a sentence, for the nearest horizon; none for a run's forecast."""
    if forecast.last_year is None:
        return []
    row = forecast.last_year.iloc[0]
    if not row["n"]:
        return ["The file is too short to tell how well the pretrained network does on it."]
    return [
        f"On the file's last {row['n']:.0f} days, the pretrained network's RMSE at t+{row['horizon']:.0f} would have "
        f"been {number(row['RMSE'], True)}, against {number(row['RMSE_persistence'], True)} for persistence."
    ]


def risk(forecast: IssuedForecast) -> tuple[float, str]:
    """The highest chance of passing any threshold at any horizon, and of what; without thresholds, of a high flow."""
    unit = forecast.table["unit"].iloc[0]
    if not forecast.thresholds:
        flow = f"{forecast.gauge.kind.text(forecast.high_flow)} {unit}".rstrip()
        return forecast.chance_of_high_flow, f"above {flow} (highest 5%)"
    chances = [
        (float(forecast.table[CHANCE + name].max()), threshold_text(name, threshold, unit))
        for name, threshold in forecast.thresholds.items()
    ]
    return max(chances, key=lambda pair: pair[0])


def by_risk(forecasts: Sequence[F]) -> list[F]:
    """The highest first. A stale forecast, or one without chances, says nothing of the risk, and comes last."""

    def order(forecast: IssuedForecast) -> tuple[bool, float, float]:
        chance = risk(forecast)[0]
        if forecast.is_stale or math.isnan(chance):
            return True, 0.0, 0.0
        return False, -round(chance, 2), -forecast.chance_of_high_flow

    return sorted(forecasts, key=order)


def short_notes(forecast: IssuedForecast) -> list[str]:
    notes = (note for cell in forecast.table["notes"] for note in cell.split("; "))
    return [note for note in dict.fromkeys(notes) if note and note != "replay"]


def overview_table(forecasts: Sequence[IssuedForecast]) -> TextTable:
    """A line for each gauge."""
    rows = []
    for forecast in forecasts:
        table, (chance, what) = forecast.table, risk(forecast)
        unit = table["unit"].iloc[0]
        rows.append(
            [
                forecast.gauge.name,
                time_text(table["issued"].iloc[0]),
                "STALE" if forecast.is_stale else f"{chance_text(chance) or 'unknown'} {what}",
                f"{value_text(table['forecast'].max(), forecast.gauge.kind)} {unit}".strip(),
            ]
        )
    return TextTable("Gauges, by risk", ["Gauge", "Issued", "Highest chance", "Highest forecast"], [rows], 3)


def verification_tables(scores: pd.DataFrame, chances: pd.DataFrame) -> list[TextTable]:
    levels = levels_in(scores, "coverage")
    groups = [
        [
            [str(gauge), row["kind"], f"t+{row['horizon']}", f"{row['n']:,}", f"{row['unobserved']:,}"]
            + [number(row["RMSE"], True), number(row["Gbench"])]
            + [share_text(row[f"coverage{level}"]) for level in levels]
            for _, row in rows.iterrows()
        ]
        for gauge, rows in scores.groupby("gauge", sort=False)
    ]
    headings = ["Gauge", "Kind", "Horizon", "Scored", "Waiting", "RMSE", "Gbench", *(f"In {each}%" for each in levels)]
    notes = [
        "Waiting forecasts have no observation yet. Gbench is the skill over the last observed value: 0 is no better, "
        "and 1 is perfect. Scores from under a few dozen forecasts say little."
    ]
    tables = [TextTable("Forecasts against what came", headings, groups, 3, notes)]
    if len(chances):
        groups = [
            [
                [str(gauge), row["kind"], f"{row['side']} {row['value']:.10g}", f"t+{row['horizon']}"]
                + [f"{row[name]:,}" for name in ("hits", "misses", "false_alarms")]
                + [number(row["Brier"])]
                for _, row in rows.iterrows()
            ]
            for gauge, rows in chances.groupby("gauge", sort=False)
        ]
        headings = ["Gauge", "Kind", "Threshold", "Horizon", "Hits", "Misses", "False alarms", "Brier"]
        tables.append(TextTable("Chances", headings, groups, 4, [f"An alarm is a chance of {ALARM:.0%} or more."]))
    return tables

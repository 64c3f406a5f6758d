"""Numbers, labels and remarks on a run's scores, for the terminal, the plots and the page alike."""

import math
import re
from itertools import groupby

import pandas as pd

from hydrorun.core.wording import listed
from hydrorun.evaluation.outcome import PAST_ONLY
from hydrorun.reporting.formats.document import Leaky
from hydrorun.spec.operation import Threshold
from hydrorun.stations.columns import Column
from hydrorun.stations.kinds import SeriesKind
from hydrorun.stations.step import iso
from hydrorun.store.run import StoredRun

LOOK_AHEAD = (
    "LOOK-AHEAD: the whole record was decomposed first, so the inputs hold future values. "
    "Only the live scores are those of a real forecast."
)
PERFECT = (
    "LOOK-AHEAD: in the phase perfect, the weather that came stands in for a weather forecast. It shows about the "
    "most that one could gain, and is no real forecast."
)
PERIODS = {"train": "Training", "validation": "Validation", "test": "Test"}
_NAMED_BY_VALUE = r"(below_)?[-+\d.e]+"
"""Matches the name of a threshold that was given as a number alone, such as 100 or below_0.5."""


# Numbers


def number(value: float, has_unit: bool = False) -> str:
    """A number in at most eight characters: three decimals for a score, four figures for a quantity; empty for NaN."""
    if math.isnan(value):
        return ""
    size = abs(value)
    if size >= 1e6 or (has_unit and 0 < size < 1e-4):
        return f"{value:.1e}"
    if not has_unit and size < 10:
        return f"{value:z.3f}"
    whole_digits = math.floor(math.log10(size)) + 1 if size else 1
    decimals = min(6, max(0, 4 - whole_digits))
    return f"{value:z.{decimals}f}"


def value_text(value: float, kind: SeriesKind) -> str:
    """A value of a series, as text. That of a level has the decimals that show its changes, however high its datum."""
    if kind.is_flow or math.isnan(value):
        return number(value, has_unit=True)
    return kind.text(value)


def peak_error_text(forecast: float, observed: float, kind: SeriesKind) -> str:
    """The error on a peak, with its sign; empty if it is undefined.

    That of a flow is a percentage. A share of a level would depend on its datum, so that error is in its unit.
    """
    if math.isnan(forecast):
        return ""
    if not kind.is_flow:
        return f"{forecast - observed:+z.{kind.decimals}f}"
    if observed <= 0:
        return ""
    return f"{forecast / observed - 1:+z.0%}"


def share_text(share: float) -> str:
    """A share as a percentage with one decimal; empty for NaN."""
    return "" if math.isnan(share) else f"{share:.1%}"


def chance_text(chance: float) -> str:
    """A chance as a whole percentage, which is never given as none or as certain; empty for NaN."""
    if math.isnan(chance):
        return ""
    if chance < 0.01:
        return "<1%"
    if chance > 0.99:
        return ">99%"
    return f"{chance:.0%}"


# Labels


def threshold_text(name: str, threshold: Threshold, unit: str = "") -> str:
    """A threshold in words: "above 100 (flood)". A name that only repeats the value is left out."""
    text = f"{threshold.side} {threshold.value:.10g} {unit}".rstrip()
    return text if re.fullmatch(_NAMED_BY_VALUE, name) else f"{text} ({name})"


def threshold_heading(name: str, threshold: Threshold) -> str:
    """A threshold as a heading or a label: "Above 100 (HQ100)"."""
    text = threshold_text(name, threshold)
    return text[0].upper() + text[1:]


def with_unit(text: str, column: Column, squared: bool = False) -> str:
    """The text with the column's unit, if that is known: "RMSE (m³/s)", or when squared "MSE (m³/s)²"."""
    if not column.unit:
        return text
    power = "²" if squared else ""
    return f"{text} ({column.unit}){power}"


def errors_in(column: Column) -> str:
    """The end of a table's title that gives the column's unit: "; errors in m³/s". Empty if it is not known."""
    return f"; errors in {column.unit}" if column.unit else ""


def quantity(column: Column, prefix: str = "") -> str:
    """An axis label: "Flow (m³/s)", or with a prefix "Observed flow (m³/s)"."""
    text = f"{prefix} {column.name}".strip()
    return with_unit(f"{text[0].upper()}{text[1:]}", column)


def is_long_range(numbers: list[int]) -> bool:
    """Whether these are four or more numbers that count up in ones, and so are best given by their ends."""
    return len(numbers) > 3 and numbers == list(range(numbers[0], numbers[-1] + 1))


def leads(horizons: list[int]) -> str:
    """Horizons as "t+1 and t+3"; each run of four or more is "t+1 to t+6"."""
    words = []
    for _, places in groupby(range(len(horizons)), key=lambda place: horizons[place] - place):
        run = [horizons[place] for place in places]
        words += [f"t+{run[0]} to t+{run[-1]}"] if is_long_range(run) else [f"t+{horizon}" for horizon in run]
    return listed(words)


def three_of(horizons: list[int]) -> list[int]:
    """The first, the middle and the last of the horizons, each once."""
    if not horizons:
        return []
    middle = horizons[(len(horizons) - 1) // 2]
    return sorted({horizons[0], middle, horizons[-1]})


# Phases and periods


def honest_phase(run: StoredRun) -> str:
    """The phase that shows what the model would do in service."""
    return "live" if run.look_ahead else "test"


def phase_name(run: StoredRun, phase: str) -> str:
    """A phase as a table's cell, marked if its scores rest on look-ahead."""
    looks_ahead = phase == "perfect" or (run.look_ahead and phase != "live")
    return Leaky(f"{phase} (look-ahead)") if looks_ahead else phase


def phase_mark(run: StoredRun, phase: str) -> str:
    """The end of a label that tells a whole-record run's phases apart: ", live" or ", look-ahead". Else empty."""
    if not run.look_ahead:
        return ""
    return ", live" if phase == "live" else ", look-ahead"


def to_the_minute(time: pd.Timestamp) -> str:
    """A time in ISO form without its seconds; the date alone at midnight."""
    return iso(time)[: len("2001-01-31T06:30")]


def period(run: StoredRun, phase: str) -> str:
    """The first and last times of a phase: "2001-01-01 to 2003-12-31"."""
    return " to ".join(to_the_minute(time) for time in run.facts.periods[phase])


def subject(run: StoredRun, phase: str = "test") -> str:
    """What a run forecasts: "daily flow of river.csv". For the test phase, its period follows."""
    what = f"{run.step.name} {run.facts.target.name} of {run.facts.station_file}"
    return f"{what}, {period(run, phase)}" if phase == "test" else what


# Remarks on the scores


def weather_gain(run: StoredRun) -> list[tuple[str, bool]]:
    """A sentence on what weather forecasts did for the test scores, with whether it is bad news.

    They are set against the same spec without them. The list is empty for a run that reads no coming weather.
    """
    if "weather" not in run.forecasts:
        return []
    skill = run.metrics.set_index(["forecaster", "phase", "horizon"])["Gbench"].sort_index()
    horizons = three_of(run.config["horizons"])

    def skill_text(forecaster: str, phase: str) -> str:
        return listed(number(skill[forecaster, phase, horizon]) or "undefined" for horizon in horizons)

    share_with_weather = run.forecasts.loc[run.forecasts["phase"] == "test", "weather"].mean()
    bound = f"With the weather that came (look-ahead, an upper bound) it would be {skill_text('model', 'perfect')}."
    if not share_with_weather:
        sentence = (
            f"No archived weather forecast reaches the test period, so Gbench at {leads(horizons)} is that of past "
            f"values only: {skill_text('model', 'test')}. {bound} future.archive would show what real forecasts gain."
        )
        return [(sentence, False)]
    gain = (skill["model", "test"] - skill[PAST_ONLY, "test"]).mean()
    verb = "gain" if gain >= 0 else "lose"
    sentence = (
        f"Weather forecasts, at hand for {share_with_weather:.0%} of the test, {verb} {abs(gain):.3f} in mean Gbench: "
        f"at {leads(horizons)} it is {skill_text('model', 'test')}, against {skill_text(PAST_ONLY, 'test')} from "
        f"past values only. {bound}"
    )
    return [(sentence, bool(gain < 0))]


def undefined_metrics(run: StoredRun) -> list[str]:
    """A sentence for each reason why the model's scores on the test period have empty cells."""
    rows = run.metrics[(run.metrics["forecaster"] == "model") & run.metrics["phase"].isin(["test", "live"])]
    reasons = []
    for notes in rows["notes"].dropna():
        reasons += notes.split("; ")
    return [f"{reason}." for reason in dict.fromkeys(reasons)]

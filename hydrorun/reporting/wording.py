"""A run in words and formatted numbers, for the terminal, the plots and the page alike."""

import math
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from hydrorun.core.wording import counted, listed
from hydrorun.evaluation.outcome import PAST_ONLY
from hydrorun.reporting.formats.document import Leaky
from hydrorun.spec.decomposition import DECOMPOSITIONS, decompositions_in
from hydrorun.spec.operation import Threshold
from hydrorun.stations.columns import Column
from hydrorun.stations.kinds import SeriesKind
from hydrorun.stations.step import iso
from hydrorun.store.run import StoredRun

StoredSpec = Mapping[str, Any]
"""One of a run's `specs`. It stays plain values, as its model's type may be a user's own, and unknown here."""

LOOK_AHEAD = (
    "LOOK-AHEAD: the whole record was decomposed first, so the inputs hold future values. "
    "Only the live scores are those of a real forecast."
)
PERFECT = (
    "LOOK-AHEAD: in the phase perfect, the weather that came stands in for a weather forecast. It shows about the "
    "most that one could gain, and is no real forecast."
)
PERIODS = {"train": "Training", "validation": "Validation", "test": "Test"}
MODEL_LABELS = ("Inputs", *(keys.title for keys in DECOMPOSITIONS.values()), "Model", "Models")
"""The lines of `design` that say what the model is and what it reads."""

_NETWORKS = {
    "ffnn": "feed-forward network",
    "elman": "Elman network",
    "lstm": "LSTM network",
    "gru": "GRU network",
    "elm": "extreme learning machine",
}
_TRAINERS = {
    "lm": "Levenberg–Marquardt",
    "bayesian": "Bayesian regularisation",
    "adam": "Adam",
    "gdm": "descent with momentum",
    "gda": "descent with an adaptive rate",
    "hybrid": "least squares and descent",
    "ga": "a genetic algorithm",
}
_STRATEGIES = {
    "miso": "one model for each horizon",
    "mimo": "one model for all horizons",
    "mismo": "one model for every {block} horizons",
    "recursive": "one model, fed with its own forecasts",
    "recurrent": "a model for each step, fed with the earlier ones' forecasts",
}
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


def _is_long_range(numbers: list[int]) -> bool:
    """Whether these are four or more numbers that count up in ones, and so are best given by their ends."""
    return len(numbers) > 3 and numbers == list(range(numbers[0], numbers[-1] + 1))


def leads(horizons: list[int]) -> str:
    """Horizons as "t+1 and t+3"; a run of four or more is "t+1 to t+6"."""
    if _is_long_range(horizons):
        return f"t+{horizons[0]} to t+{horizons[-1]}"
    return listed(f"t+{horizon}" for horizon in horizons)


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


def _to_the_minute(time: pd.Timestamp) -> str:
    """A time in ISO form without its seconds; the date alone at midnight."""
    return iso(time)[: len("2001-01-31T06:30")]


def period(run: StoredRun, phase: str) -> str:
    """The first and last times of a phase: "2001-01-01 to 2003-12-31"."""
    return " to ".join(_to_the_minute(time) for time in run.facts.periods[phase])


def subject(run: StoredRun, phase: str = "test") -> str:
    """What a run forecasts: "daily flow of river.csv". For the test phase, its period follows."""
    what = f"{run.step.name} {run.facts.target.name} of {run.facts.station_file}"
    return f"{what}, {period(run, phase)}" if phase == "test" else what


# What was run


def _column_lags(lags: Any) -> str:
    """One column's lags in words. They are a count, a list, or a mapping that gives those for each of its parts."""
    if isinstance(lags, Mapping):
        return f"({lags_text(lags)})"
    if isinstance(lags, int):
        return counted(lags, "lag")
    if isinstance(lags, list) and _is_long_range(lags):
        return f"lags {lags[0]} to {lags[-1]}"
    return f"lags {lags}"


def lags_text(lags: Mapping[str, Any]) -> str:
    """A spec's `lags` section in words: "flow 3 lags, rain lags 0 to 5". A column without lags is left out."""
    return ", ".join(f"{column} {_column_lags(each)}" for column, each in lags.items() if each)


def inputs_text(run: StoredRun, spec: StoredSpec) -> str:
    """The lags, running means and cycles that one of a run's specs gives its model, in words."""
    clauses = [lags_text(spec["lags"])]
    columns_by_windows: dict[str, list[str]] = {}
    for column, windows in spec.get("means", {}).items():
        columns_by_windows.setdefault(listed(windows), []).append(column)
    for windows, columns in columns_by_windows.items():
        clauses.append(f"means of {listed(columns)} over {windows} {run.step.noun}s")
    if spec.get("season"):
        clauses.append("the season")
    clauses += [f"the time of the {cycle}" for cycle in spec.get("cycles", [])]
    return "; ".join(filter(None, clauses))


def transforms_text(spec: StoredSpec) -> str:
    """A spec's transforms by column: "flow: log, change; rain: sqrt". Empty if it has none."""
    return "; ".join(f"{column}: {', '.join(names)}" for column, names in spec.get("transform", {}).items() if names)


def pretrained_share(spec: StoredSpec) -> float:
    """The pretrained network's share of each forecast: 1 where it is the model, less in a blend, and else 0."""
    model = spec["model"]
    if model["type"] == "pretrained":
        return 1.0
    blend = model.get("pretrained")
    return float(blend["share"]) if blend else 0.0


def model_text(run: StoredRun) -> str:
    """A run's first model in words that a newcomer can read: "LSTM network of 32 hidden units plus a linear term".

    A type that has no words here, such as a user's own, keeps those that it gave when the run was fitted.
    """
    model = run.specs[0]["model"]
    kind = model["type"]
    if kind in _NETWORKS and model["hidden"]:
        layers = model["hidden"] if isinstance(model["hidden"], list) else [model["hidden"]]
        text = f"{_NETWORKS[kind]} of {' + '.join(map(str, layers))} hidden units"
    elif kind == "svr":
        text = f"svr ({model['kernel']})"
    elif kind == "boosting":
        text = "boosting"
    else:
        return run.facts.model
    return f"{text} plus a linear term" if model["skip"] else text


def _optimizer_clause(spec: StoredSpec) -> str:
    """A clause on how the model was trained: ", trained by Adam". Empty if it needs no optimizer."""
    if not spec["optimizer"]:
        return ""
    kind = spec["optimizer"]["type"]
    return f", trained by {_TRAINERS.get(kind, kind)}"


def _strategy_clause(run: StoredRun, spec: StoredSpec) -> str:
    """A clause on how several horizons are forecast: "; one model for each horizon". Empty for t+1 alone."""
    if run.config["horizons"] == [1]:
        return ""
    return f"; {_STRATEGIES[spec['strategy']].format(block=spec['block'])}"


def _input_lines(run: StoredRun, spec: StoredSpec) -> dict[str, str]:
    """The lines of `design` that say what the model of a run's only spec reads, by label."""
    if pretrained_share(spec) == 1:
        read = [spec["data"]["target"], spec["model"]["rain"], spec["model"]["temp"]]
        lines = {"Inputs": f"the whole past of {listed(filter(None, read))}"}
    else:
        lines = {"Inputs": inputs_text(run, spec)}
    if future := spec.get("future"):
        source = f"forecasts from {run.facts.archive.file}" if run.facts.archive else "no archived forecasts"
        lines["Weather"] = f"coming {listed(future['columns'])}; {source}"
    for section in decompositions_in(spec).values():
        columns = [column for column in section.series or spec["lags"] if spec["lags"][column]]
        lines[section.title] = f"{section.describe()} of {listed(columns)}"
    if transforms := transforms_text(spec):
        lines["Transform"] = transforms
    return lines


def _model_lines(run: StoredRun, spec: StoredSpec) -> dict[str, str]:
    """The lines of `design` that say what the model of a run's only spec is, by label."""
    share = pretrained_share(spec)
    if share == 1:
        return {"Model": model_text(run)}
    inputs = counted(run.facts.inputs, "input")
    lines = {"Model": f"{model_text(run)} on {inputs}{_optimizer_clause(spec)}{_strategy_clause(run, spec)}"}
    if share:
        tuned = ", tuned" if spec["model"]["pretrained"]["tune"] else ""
        lines["Blend"] = f"{share:.0%} of each forecast is the pretrained network's{tuned}"
    return lines


def _record_text(run: StoredRun) -> str:
    """A run's files and target: "river.csv + rain.csv: daily flow (m³/s)"."""
    files = " + ".join(entry.file for entry in run.facts.data)
    target = run.facts.target
    return f"{files}: {run.step.name} {target.name} ({target.unit or 'no unit given'})"


def _trials_text(run: StoredRun, trials: pd.DataFrame) -> str:
    """How a run's candidates were chosen, and how their `trials` ended: "ga search: 40 ok, 2 failed"."""
    nouns = {"select": "selection", "search": "search"}
    methods = [f"{run.config[key]['method']} {noun}" for key, noun in nouns.items() if run.config[key]]
    counts = [f"{count:,} {status}" for status, count in trials["status"].value_counts().items()]
    return f"{listed(methods)}: {', '.join(counts)}"


def _dropped_text(run: StoredRun) -> str:
    """How many samples were lost at a run's first horizon, by cause. Empty if none were."""
    horizon, dropped = next(iter(run.facts.samples_dropped.items()))
    causes = {"to warm-up": dropped.warm_up, "to gaps": dropped.gaps, "between periods": dropped.between_phases}
    lost = [f"{count:,} {cause}" for cause, count in causes.items() if count]
    return f"samples at t+{horizon}: {', '.join(lost)}" if lost else ""


def design(run: StoredRun) -> dict[str, str]:
    """What was run, as lines of text by their labels: the record, the inputs, the model and the periods."""
    facts, specs = run.facts, run.specs
    lines = {"Record": _record_text(run)}
    if facts.kind:
        lines["Kind"] = str(facts.kind)
    if len(specs) == 1:
        lines |= _input_lines(run, specs[0])
        lines |= _model_lines(run, specs[0])
    else:
        lines["Models"] = f"{len(specs)}, each with its own structure{_strategy_clause(run, specs[0])}"
    if run.trials is not None:
        lines["Trials"] = _trials_text(run, run.trials)
    if run.rules:
        sizes = sorted({len(base["rules"]) for base in run.rules})
        lines["Rules"] = f"{listed(sizes, 'or')}, set out in the report"
    if run.members is not None:
        lines["Ensemble"] = f"the mean of seeds {run.members['seed'].min()} to {run.members['seed'].max()}"
    for phase in facts.periods:
        lines[phase.capitalize()] = period(run, phase)
    if facts.refit_until:
        lines["Refit"] = f"trained again up to {_to_the_minute(facts.refit_until)}, for forecasts from then on"
    if dropped := _dropped_text(run):
        lines["Dropped"] = dropped
    return lines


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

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
MODEL_LABELS = ("Inputs", *(keys.title for keys in DECOMPOSITIONS.values()), "Model", "Models")
"""The lines of `design` that say what the model is and what it reads."""


def honest_phase(run: StoredRun) -> str:
    """The phase that shows what the model would do in service."""
    return "live" if run.look_ahead else "test"


def phase_name(run: StoredRun, phase: str) -> str:
    looks_ahead = phase == "perfect" or (run.look_ahead and phase != "live")
    return Leaky(f"{phase} (look-ahead)") if looks_ahead else phase


def number(value: float, has_unit: bool = False) -> str:
    """Three decimals for a score, four figures for a quantity; never more than eight characters."""
    size = abs(value)
    if math.isnan(value):
        return ""
    if size >= 1e6 or (has_unit and 0 < size < 1e-4):
        return f"{value:.1e}"
    whole_digits = math.floor(math.log10(size)) + 1 if size else 1
    decimals = min(6, max(0, 4 - whole_digits)) if has_unit or size >= 10 else 3
    return f"{value:z.{decimals}f}"


def value_text(value: float, kind: SeriesKind) -> str:
    """A value of a series. That of a level has the decimals that show its changes, however high its datum."""
    return number(value, True) if kind.is_flow or math.isnan(value) else kind.text(value)


def peak_error_text(forecast: float, observed: float, kind: SeriesKind) -> str:
    """A share of a flow. A share of a level would depend on its datum, so that error is in its unit."""
    if math.isnan(forecast) or (kind.is_flow and observed <= 0):
        return ""
    return f"{forecast / observed - 1:+z.0%}" if kind.is_flow else f"{forecast - observed:+z.{kind.decimals}f}"


def share_text(share: float) -> str:
    return "" if math.isnan(share) else f"{share:.1%}"


def chance_text(chance: float) -> str:
    """A chance is never given as none or as certain."""
    if math.isnan(chance):
        return ""
    return "<1%" if chance < 0.01 else ">99%" if chance > 0.99 else f"{chance:.0%}"


def threshold_text(name: str, threshold: Threshold, unit: str = "") -> str:
    """Such as "above 100 (flood)". A name that only repeats the value is left out."""
    text = f"{threshold.side} {threshold.value:.10g} {unit}".rstrip()
    return text if re.fullmatch(r"(below_)?[-+\d.e]+", name) else f"{text} ({name})"


def with_unit(text: str, column: Column, squared: bool = False) -> str:
    """Such as "RMSE (m³/s)"; the text alone if the column's unit is not known."""
    return f"{text} ({column.unit}){'²' * squared}" if column.unit else text


def errors_in(column: Column) -> str:
    """The end of a table's title."""
    return f"; errors in {column.unit}" if column.unit else ""


def quantity(column: Column, prefix: str = "") -> str:
    """An axis label: "Flow (m³/s)", or with a prefix "Observed flow (m³/s)"."""
    text = f"{prefix} {column.name}".strip()
    return with_unit(f"{text[0].upper()}{text[1:]}", column)


def leads(horizons: list[int]) -> str:
    """Horizons as "t+1 and t+3"; a run of four or more is "t+1 to t+6"."""
    if len(horizons) > 3 and horizons == list(range(horizons[0], horizons[-1] + 1)):
        return f"t+{horizons[0]} to t+{horizons[-1]}"
    return listed(f"t+{horizon}" for horizon in horizons)


def three_of(horizons: list[int]) -> list[int]:
    """At most three: the first, the middle and the last."""
    return sorted({horizons[0], horizons[(len(horizons) - 1) // 2], horizons[-1]}) if horizons else []


def _to_the_minute(time: pd.Timestamp) -> str:
    return time.isoformat().removesuffix("T00:00:00")[:16]


def period(run: StoredRun, phase: str) -> str:
    return " to ".join(_to_the_minute(time) for time in run.facts.periods[phase])


def subject(run: StoredRun, phase: str = "test") -> str:
    """What is forecast and, in the test period, when."""
    what = f"{run.step.name} {run.facts.target.name} of {run.facts.station_file}"
    return f"{what}, {period(run, phase)}" if phase == "test" else what


def _lags(lags: Any) -> str:
    if isinstance(lags, Mapping):
        return f"({', '.join(f'{part} {_lags(each)}' for part, each in lags.items() if each)})"
    if isinstance(lags, list) and len(lags) > 3 and lags == list(range(lags[0], lags[-1] + 1)):
        return f"lags {lags[0]} to {lags[-1]}"
    return counted(lags, "lag") if isinstance(lags, int) else f"lags {lags}"


def lags_text(lags: Mapping[str, Any]) -> str:
    return ", ".join(f"{column} {_lags(each)}" for column, each in lags.items() if each)


def model_text(run: StoredRun) -> str:
    """The stored words, which use the spec's short names, as a newcomer can read them."""
    text = str(run.facts.model).replace(" with skip links", " plus a linear term")
    if found := re.fullmatch(r"(ffnn|elman|lstm|gru|elm) ([\d-]+)(.*)", text):
        return f"{_NETWORKS[found[1]]} of {found[2].replace('-', ' + ')} hidden units{found[3]}"
    return text


def _strategy(run: StoredRun, spec: Mapping[str, Any]) -> str:
    """A clause on how several horizons are forecast; none for t+1 alone."""
    return "" if run.config["horizons"] == [1] else f"; {_STRATEGIES[spec['strategy']].format(block=spec['block'])}"


def inputs_text(run: StoredRun, spec: Mapping[str, Any]) -> str:
    windows = {column: listed(each) for column, each in spec.get("means", {}).items()}
    means = [
        f"means of {listed(column for column in windows if windows[column] == each)} over {each} {run.step.noun}s"
        for each in dict.fromkeys(windows.values())
    ]
    cycles = ["the season"] * spec.get("season", False) + [f"the time of the {each}" for each in spec.get("cycles", [])]
    return "; ".join(filter(None, [lags_text(spec["lags"]), *means, *cycles]))


def transforms_text(spec: Mapping[str, Any]) -> str:
    return "; ".join(f"{column}: {', '.join(names)}" for column, names in spec.get("transform", {}).items() if names)


def _model_lines(run: StoredRun, spec: Mapping[str, Any]) -> dict[str, str]:
    lines = {"Inputs": inputs_text(run, spec)}
    if spec["model"]["type"] == "pretrained":
        read = [spec["data"]["target"], spec["model"]["rain"], spec["model"]["temp"]]
        lines["Inputs"] = f"the whole past of {listed(filter(None, read))}"
    if future := spec.get("future"):
        source = f"forecasts from {run.facts.archive.file}" if run.facts.archive else "no archived forecasts"
        lines["Weather"] = f"coming {listed(future['columns'])}; {source}"
    for section in decompositions_in(spec).values():
        columns = [column for column in section.series or spec["lags"] if spec["lags"][column]]
        lines[section.title] = f"{section.describe()} of {listed(columns)}"
    if transforms := transforms_text(spec):
        lines["Transform"] = transforms
    trainer = spec["optimizer"] and spec["optimizer"]["type"]
    trained = f", trained by {_TRAINERS.get(trainer, trainer)}" if trainer else ""
    lines["Model"] = f"{model_text(run)} on {counted(run.facts.inputs, 'input')}{trained}{_strategy(run, spec)}"
    if spec["model"]["type"] == "pretrained":
        lines["Model"] = run.facts.model
    if blend := spec["model"].get("pretrained"):
        lines["Blend"] = f"{blend['share']:.0%} of each forecast is the pretrained network's" + (
            ", tuned" if blend["tune"] else ""
        )
    return lines


def design(run: StoredRun) -> dict[str, str]:
    """What was run, as labelled lines."""
    facts, specs = run.facts, run.specs
    files = " + ".join(entry.file for entry in facts.data)
    unit = facts.target.unit or "no unit given"
    lines = {"Record": f"{files}: {run.step.name} {facts.target.name} ({unit})"}
    if facts.kind:
        lines["Kind"] = str(run.kind)
    if len(specs) == 1:
        lines |= _model_lines(run, specs[0])
    else:
        lines["Models"] = f"{len(specs)}, each with its own structure{_strategy(run, specs[0])}"
    if run.trials is not None:
        methods = [
            f"{run.config[key]['method']} {noun}"
            for key, noun in (("select", "selection"), ("search", "search"))
            if run.config[key]
        ]
        counts = [f"{count:,} {status}" for status, count in run.trials["status"].value_counts().items()]
        lines["Trials"] = f"{listed(methods)}: {', '.join(counts)}"
    if sizes := sorted({len(base["rules"]) for base in run.rules}):
        lines["Rules"] = listed(sizes, "or") + ", set out in the report"
    if run.members is not None:
        lines["Ensemble"] = f"the mean of seeds {run.members['seed'].min()} to {run.members['seed'].max()}"
    lines |= {phase.capitalize(): period(run, phase) for phase in facts.periods}
    if until := facts.refit_until:
        lines["Refit"] = f"trained again up to {_to_the_minute(until)}, for forecasts from then on"
    horizon, dropped = next(iter(facts.samples_dropped.items()))
    causes = {"to warm-up": dropped.warm_up, "to gaps": dropped.gaps, "between periods": dropped.between_phases}
    if lost := [f"{count:,} {cause}" for cause, count in causes.items() if count]:
        lines["Dropped"] = f"samples at t+{horizon}: {', '.join(lost)}"
    return lines


def weather_gain(run: StoredRun) -> list[tuple[str, bool]]:
    """What the weather forecasts did for the test scores, against the same spec without them."""
    if "weather" not in run.forecasts:
        return []
    skill = run.metrics.set_index(["forecaster", "phase", "horizon"])["Gbench"].sort_index()
    horizons = three_of(run.config["horizons"])

    def scores(forecaster: str, phase: str) -> str:
        return listed(number(skill[forecaster, phase, horizon]) or "undefined" for horizon in horizons)

    share = run.forecasts.loc[run.forecasts["phase"] == "test", "weather"].mean()
    bound = f"With the weather that came (look-ahead, an upper bound) it would be {scores('model', 'perfect')}."
    if not share:
        sentence = (
            f"No archived weather forecast reaches the test period, so Gbench at {leads(horizons)} is that of past "
            f"values only: {scores('model', 'test')}. {bound} future.archive would show what real forecasts gain."
        )
        return [(sentence, False)]
    gain = (skill["model", "test"] - skill[PAST_ONLY, "test"]).mean()
    sentence = (
        f"Weather forecasts, at hand for {share:.0%} of the test, {'gain' if gain >= 0 else 'lose'} {abs(gain):.3f} in "
        f"mean Gbench: at {leads(horizons)} it is {scores('model', 'test')}, against {scores(PAST_ONLY, 'test')} from "
        f"past values only. {bound}"
    )
    return [(sentence, bool(gain < 0))]


def undefined_metrics(run: StoredRun) -> list[str]:
    """Why the model's scores on the test period have empty cells."""
    rows = run.metrics[(run.metrics["forecaster"] == "model") & run.metrics["phase"].isin(["test", "live"])]
    return [f"{note}." for note in dict.fromkeys(part for note in rows["notes"].dropna() for part in note.split("; "))]

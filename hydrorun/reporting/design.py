"""What was run, in words: the record, the inputs, the model and the periods."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from hydrorun.core.wording import counted, listed
from hydrorun.reporting.wording import is_long_range, period, to_the_minute
from hydrorun.spec.decomposition import DECOMPOSITIONS, decompositions_in
from hydrorun.store.run import StoredRun

StoredSpec = Mapping[str, Any]
"""One of a run's `specs`. It stays plain values, as its model's type may be a user's own, and unknown here."""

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


def _column_lags(lags: Any) -> str:
    """One column's lags in words. They are a count, a list, or a mapping that gives those for each of its parts."""
    if isinstance(lags, Mapping):
        return f"({lags_text(lags)})"
    if isinstance(lags, int):
        return counted(lags, "lag")
    if isinstance(lags, list) and is_long_range(lags):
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
        lines["Refit"] = f"trained again up to {to_the_minute(facts.refit_until)}, for forecasts from then on"
    if dropped := _dropped_text(run):
        lines["Dropped"] = dropped
    return lines

"""A run in words and formatted numbers, for the terminal, the plots and the page alike."""

import math
from collections.abc import Mapping
from typing import Any

from hydrorun.evaluation.outcome import BASELINES
from hydrorun.reporting.formats.document import Leaky
from hydrorun.spec.errors import counted, listed
from hydrorun.store.run import Run

LOOK_AHEAD = (
    "LOOK-AHEAD: the whole record was decomposed first, so the inputs hold future values. "
    "Only the live scores are those of a real forecast."
)
_TIE = 1e-6
_BASELINE_NAMES = {
    "persistence": "persistence",
    "climatology": "climatology",
    "linear": "the linear baseline",
}


def honest_phase(run: Run) -> str:
    """The phase that shows what the model would do in service."""
    return "live" if run.look_ahead else "test"


def phase_name(run: Run, phase: str) -> str:
    return Leaky(f"{phase} (look-ahead)") if run.look_ahead and phase != "live" else phase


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


def unit_of(column: Mapping[str, Any]) -> str:
    return str(column["unit"] or "file's units")


def quantity(column: Mapping[str, Any], prefix: str = "") -> str:
    """An axis label: "Flow (m³/s)", or with a prefix "Observed flow (m³/s)"."""
    text = f"{prefix} {column['name']}".strip()
    return f"{text[0].upper()}{text[1:]} ({unit_of(column)})"


def leads(horizons: list[int]) -> str:
    """Horizons as "t+1 and t+3"; a run of four or more is "t+1 to t+6"."""
    if len(horizons) > 3 and horizons == list(range(horizons[0], horizons[-1] + 1)):
        return f"t+{horizons[0]} to t+{horizons[-1]}"
    return listed(f"t+{horizon}" for horizon in horizons)


def three_of(horizons: list[int]) -> list[int]:
    """At most three: the first, the middle and the last."""
    return sorted({horizons[0], horizons[(len(horizons) - 1) // 2], horizons[-1]}) if horizons else []


def period(run: Run, phase: str) -> str:
    return " to ".join(time.removesuffix("T00:00:00")[:16] for time in run.info["periods"][phase])


def _lags(lags: Any) -> str:
    if isinstance(lags, Mapping):
        return f"({', '.join(f'{part} {_lags(each)}' for part, each in lags.items() if each)})"
    if isinstance(lags, list) and len(lags) > 3 and lags == list(range(lags[0], lags[-1] + 1)):
        return f"lags {lags[0]} to {lags[-1]}"
    return counted(lags, "lag") if isinstance(lags, int) else f"lags {lags}"


def lags_text(lags: Mapping[str, Any]) -> str:
    return ", ".join(f"{column} {_lags(each)}" for column, each in lags.items() if each)


def decompositions(spec: Mapping[str, Any]) -> dict[str, tuple[dict[str, Any], str]]:
    """A spec's wavelet and SSA sections, each with a few words on it."""
    result = {}
    if wavelet := spec["wavelet"]:
        text = f"{wavelet['name']}, level {wavelet['level']}, {wavelet['mode']} {wavelet['transform']}"
        result["Wavelet"] = wavelet, text
    if ssa := spec.get("ssa"):
        result["SSA"] = ssa, f"window {ssa['window']}, {ssa['mode']} SSA"
    return result


def _model_lines(run: Run, spec: Mapping[str, Any]) -> dict[str, str]:
    windows = {column: listed(each) for column, each in spec.get("means", {}).items()}
    means = [
        f"means of {listed(column for column in windows if windows[column] == each)} over {each} {run.step.noun}s"
        for each in dict.fromkeys(windows.values())
    ]
    lines = {"Inputs": "; ".join([lags_text(spec["lags"]), *means, *["the season"] * spec.get("season", False)])}
    for label, (section, text) in decompositions(spec).items():
        lines[label] = (
            f"{text} of {listed(column for column in section['series'] or spec['lags'] if spec['lags'][column])}"
        )
    if transforms := [f"{column}: {', '.join(names)}" for column, names in spec["transform"].items() if names]:
        lines["Transform"] = "; ".join(transforms)
    trainer = f", trained by {spec['optimizer']['type']}" if spec["optimizer"] else ""
    return lines | {
        "Model": f"{run.info['model']} on {counted(run.info['inputs'], 'input')}{trainer}; {spec['strategy']}"
    }


def design(run: Run) -> dict[str, str]:
    """What was run, as labelled lines."""
    info, specs = run.info, run.specs
    files = " + ".join(entry["file"] for entry in info["data"])
    lines = {"Record": f"{files}: {run.step.name} {info['target']['name']} ({unit_of(info['target'])})"}
    if len(specs) == 1:
        lines |= _model_lines(run, specs[0])
    else:
        lines["Models"] = f"{len(specs)}, each with its own structure; {specs[0]['strategy']}"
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
    lines |= {phase.capitalize(): period(run, phase) for phase in info["periods"]}
    horizon, dropped = next(iter(info["samples_dropped"].items()))
    causes = {"warm_up": "to warm-up", "gaps": "to gaps", "between_phases": "between periods"}
    if lost := [f"{dropped[cause]:,} {words}" for cause, words in causes.items() if dropped[cause]]:
        lines["Dropped"] = f"samples at t+{horizon}: {', '.join(lost)}"
    return lines


def verdict(run: Run) -> list[tuple[str, bool]]:
    """Sentences on how the model's RMSE compares with each baseline's, each marked true if it is bad news."""
    honest = run.metrics[run.metrics["phase"].isin(["test", "live"]) & ~run.metrics["look_ahead"]]
    scores = honest.groupby(["horizon", "forecaster"])["RMSE"].first().unstack()
    model = scores["model"].fillna(math.inf)
    subject = "Run live, the model" if run.look_ahead else "The model"
    sentences, beaten = [], []
    for baseline in BASELINES:
        name, theirs = _BASELINE_NAMES[baseline], scores[baseline]
        worse = scores.index[model > theirs * (1 + _TIE)].tolist()
        same = scores.index[(model - theirs).abs() <= theirs * _TIE].tolist()
        if worse:
            at = max(worse, key=lambda h: model[h] / max(theirs[h], 1e-300))
            figures = f"RMSE {number(model[at], True)} against {number(theirs[at], True)}"
            where = f" at t+{at}" if len(worse) > 1 else ""
            sentences.append((f"{subject} loses to {name} at {leads(worse)} ({figures}{where}).", True))
        if same:
            sentences.append((f"{subject} ties with {name} at {leads(same)}.", False))
        if not worse and not same:
            beaten.append(name)
    if beaten:
        where = "every horizon" if len(scores) > 1 else leads(scores.index.tolist())
        sentences.insert(0, (f"{subject} beats {listed(beaten)} at {where}.", False))
    return sentences


def undefined_metrics(run: Run) -> list[str]:
    """Why the model's scores on the test period have empty cells."""
    rows = run.metrics[(run.metrics["forecaster"] == "model") & run.metrics["phase"].isin(["test", "live"])]
    return [f"{note}." for note in dict.fromkeys(part for note in rows["notes"].dropna() for part in note.split("; "))]

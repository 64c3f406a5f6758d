"""`--check`: figures against the committed reference, and on a paper's own record against the paper too."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from hydrorun.core.errors import InputError
from hydrorun.core.wording import counted
from hydrorun.scoring.metrics import METRICS
from hydrorun.store.writing import replace_text
from hydrorun.studies.manifest import matches
from hydrorun.studies.plan import CONTROL, Plan
from hydrorun.studies.results import BASELINES, Results, sources_of

_EXACT = 1e-4
"""How far a control's figures may differ, in shares of their size: rounding alone."""
_WORK = {"learning": 0.2, "trials": 0.1, "trial_score": 0.2}
"""The same for the signs that a trainer or a search has done its work. A test score can be near without it."""
_QUICK_TRIAL_SCORE = 0.01
"""So few epochs leave rounding no time to grow."""
_NO_LEARNING = 1e-7
_KEYS = ["record", "model", "horizon", "source", "metric"]


@dataclass(frozen=True)
class Verdict:
    with_paper: int
    with_reference: int
    """How many figures were compared with each."""
    faults: list[str]

    @property
    def sentence(self) -> str:
        counts = (("the paper", self.with_paper), ("hydrorun's reference", self.with_reference))
        scope = " and ".join(f"{counted(count, 'figure')} against {name}" for name, count in counts if count)
        return (
            f"Check failed ({counted(len(self.faults), 'fault')}): {scope}."
            if self.faults
            else f"Check passed: {scope}."
        )


def _path(plan: Plan) -> Path:
    return plan.study.folder / f"reference-{plan.budget_name}.csv"


def _stored(plan: Plan) -> pd.DataFrame:
    path = _path(plan)
    if not path.exists():
        return pd.DataFrame(columns=[*_KEYS, "value"])
    try:
        return pd.read_csv(path, dtype={"record": str, "model": str, "value": float})[[*_KEYS, "value"]]
    except (OSError, ValueError, KeyError):
        raise InputError(f"{path}: cannot be read as reference results. Restore the file.") from None


def require_reference(plan: Plan) -> None:
    """Said before the work is done: a check with nothing to compare must not pass."""
    known = set(_stored(plan)["record"])
    for source in plan.sources.values():
        if not source.is_the_papers and source.digest not in known:
            raise InputError(
                f"{plan.study.name}: there are no reference results for the {plan.budget_name} budget on this "
                f"{source.record.file}, so it cannot be checked. Use --quick and the usual stand-ins, or drop --check."
            )


def _figures(results: Results) -> pd.DataFrame:
    """The median test RMSE of each model and the signs of its work; every test metric of the controls."""
    table = results.summary["median"].rename("value").reset_index().query("phase == 'test'").dropna(subset="value")
    control = table["model"].str.startswith(CONTROL)
    same = ~table["model"].isin(results.leaky) & table["source"].isin(["live", "causal"])
    table = table[(control | ((table["metric"] == "RMSE") & ~table["source"].isin(BASELINES))) & ~same]
    table = pd.concat([table[table["source"] != "climatology"], _work(results)])
    digests = {fit.model: fit.measurement.digest for fit in results.plan.jobs}
    return table.assign(record=table["model"].map(digests))[[*_KEYS, "value"]].sort_values(_KEYS)


def _work(results: Results) -> pd.DataFrame:
    """Means over seeds, under the horizon 0."""
    rows = [
        {"model": fit.model, "horizon": 0, "source": sources_of(fit, "test")[0], "metric": name, "value": value}
        for fit, row in results.rows("work")
        if fit.model in results.models
        for name, value in row.items()
    ]
    return pd.DataFrame(rows, columns=[*_KEYS[1:], "value"]).groupby(_KEYS[1:], as_index=False).mean()


def update_reference(results: Results) -> Path:
    """Replace the stored results of the records that were run."""
    stored, new = _stored(results.plan), _figures(results)
    kept = stored[~stored["record"].isin(new["record"])]
    table = pd.concat([kept, new] if len(kept) else [new]).sort_values(_KEYS)
    replace_text(_path(results.plan), table.to_csv(index=False, float_format="%.7g", lineterminator="\n"))
    return _path(results.plan)


def _leeway(plan: Plan, model: str, metric: str, expected: float) -> float:
    if metric == "trial_score" and plan.budget_name == "quick":
        return _QUICK_TRIAL_SCORE * abs(expected)
    if metric in _WORK:
        return _WORK[metric] * abs(expected) + _NO_LEARNING
    share = _EXACT if model.startswith(CONTROL) else plan.study.manifest.drift
    return share * (abs(expected) + (not METRICS[metric].has_unit or metric == "BIAS") * 0.1)


def _against_reference(results: Results) -> Iterator[str]:
    """A fault, or nothing, for each figure."""
    plan, now = results.plan, _figures(results).set_index(_KEYS)["value"].to_dict()
    digests = {source.digest for source in plan.sources.values()}
    for *key, expected in _stored(plan).itertuples(index=False):
        record, model, horizon, source, metric = key
        if record in digests:
            value = now.get(tuple(key), math.nan)
            found, at = "missing" if math.isnan(value) else f"{value:.6g}", f", t+{horizon}" * bool(horizon)
            fault = f"{model}{at}: {source} {metric} is {found}; the reference is {expected:.6g}."
            yield "" if abs(value - expected) <= _leeway(plan, model, metric, expected) else fault


def _against_paper(results: Results) -> Iterator[str]:
    study = results.plan.study
    metric = study.manifest.metric
    for (model, horizon, phase, name), published in study.figures.items():
        own = model in results.models and results.plan.sources[results.models[model]].is_the_papers
        tolerance = next((each for each in study.manifest.tolerances if matches(model, each.models)), None)
        if own and tolerance and (phase, name) == ("test", metric):
            value = results.values.get((model, horizon, phase, metric, "reproduced"), math.nan)
            worse = METRICS[metric].loss(value) - METRICS[metric].loss(published)
            close = (worse if tolerance.or_better else abs(worse)) <= tolerance.within
            found = "missing" if math.isnan(value) else f"{value:.4g}"
            fault = f"{model}, t+{horizon}: test {metric} is {found}, not within {tolerance.within} of {published}."
            yield "" if close else fault


def check(results: Results) -> Verdict:
    paper, reference = list(_against_paper(results)), list(_against_reference(results))
    faults = [fault for fault in paper + reference if fault]
    return Verdict(len(paper), len(reference), faults + ["Some fits failed."] * bool(results.failures))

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
from hydrorun.studies.plan import CONTROL, OF_BASELINES, RECIPE, Plan
from hydrorun.studies.results import BASELINES, Results, sources_of

_EXACT = 1e-4
"""How far a control's figures may differ, in shares of their size: rounding alone."""
_WORK = {"learning": 0.2, "trials": 0.1, "trial_score": 0.2}
"""How far each sign that a trainer or a search has done its work may differ. A test score can be near without it."""
_QUICK_TRIAL_SCORE = 0.01
"""How far `trial_score` may differ at the quick budget, whose few epochs leave rounding no time to grow."""
_NO_LEARNING = 1e-7
"""Added to the leeway of a sign of work, which may be 0 but for rounding."""
_NEAR_ZERO = 0.1
"""Added to the size of a score that may lie near 0, before a share of that size is taken as its leeway."""
_BASELINE_METRICS = ("RMSE", "NSE")
"""What a reference holds of each baseline. Together they give the variance that turns any model's RMSE into its NSE."""
_KEYS = ["record", "model", "horizon", "source", "metric"]
"""The columns that identify a figure in a reference file. `record` is the digest of its values."""


@dataclass(frozen=True)
class Verdict:
    """The result of checking one study."""

    with_paper: int
    with_reference: int
    """How many figures were compared with each."""
    faults: list[str]

    @property
    def sentence(self) -> str:
        """Whether the check passed, and how many figures it compared."""
        compared = []
        if self.with_paper:
            compared.append(f"{counted(self.with_paper, 'figure')} against the paper")
        if self.with_reference:
            compared.append(f"{counted(self.with_reference, 'figure')} against hydrorun's reference")
        outcome = f"failed ({counted(len(self.faults), 'fault')})" if self.faults else "passed"
        return f"Check {outcome}: {' and '.join(compared)}."


def _reference_path(plan: Plan) -> Path:
    """The file of the reference results for a plan's study and budget."""
    return plan.study.folder / f"reference-{plan.budget_name}.csv"


def _stored_reference(plan: Plan) -> pd.DataFrame:
    """The reference results for a plan's study and budget, as `_KEYS` and `value`. Empty if there are none."""
    path = _reference_path(plan)
    if not path.exists():
        return pd.DataFrame(columns=[*_KEYS, "value"])
    try:
        return pd.read_csv(path, dtype={"record": str, "model": str, "value": float})[[*_KEYS, "value"]]
    except (OSError, ValueError, KeyError):
        raise InputError(f"{path}: cannot be read as reference results. Restore the file.") from None


def require_reference(plan: Plan) -> None:
    """Raise `InputError` if a plan runs on a stand-in that has no reference results.

    This is asked before the work is done: a check with nothing to compare must not pass.
    """
    known = set(_stored_reference(plan)["record"])
    for source in plan.sources.values():
        if not source.is_the_papers and source.digest not in known:
            raise InputError(
                f"{plan.study.name}: there are no reference results for the {plan.budget_name} budget on this "
                f"{source.record.file}, so it cannot be checked. Use --quick and the usual stand-ins, or drop --check."
            )


def _checked_figures(results: Results) -> pd.DataFrame:
    """The figures that a reference holds, as `_KEYS` and `value`.

    They are the median test RMSE of each model and the signs of its work, every test metric of the controls, and the
    baselines' scores.
    """
    table = results.summary["median"].rename("value").reset_index().query("phase == 'test'").dropna(subset="value")
    table = table[~table["model"].str.startswith(OF_BASELINES)]
    is_control = table["model"].str.startswith(CONTROL)
    is_rmse_of_model = (table["metric"] == "RMSE") & ~table["source"].isin(BASELINES)
    repeats_reproduced = ~table["model"].isin(results.leaky) & table["source"].isin(["live", "causal"])
    table = table[(is_control | is_rmse_of_model) & ~repeats_reproduced & (table["source"] != "climatology")]
    table = pd.concat([table, _signs_of_work(results), _baselines(results)])
    digests = {fit.model: fit.measurement.digest for fit in results.plan.jobs}
    return table.assign(record=table["model"].map(digests))[[*_KEYS, "value"]].sort_values(_KEYS)


def _signs_of_work(results: Results) -> pd.DataFrame:
    """How far each model's training and search got, as means over its seeds, under the horizon 0."""
    rows = [
        {"model": fit.model, "horizon": 0, "source": sources_of(fit, "test")[0], "metric": name, "value": value}
        for fit, row in results.rows("work")
        if fit.model in results.models
        for name, value in row.items()
    ]
    return pd.DataFrame(rows, columns=[*_KEYS[1:], "value"]).groupby(_KEYS[1:], as_index=False).mean()


def _baselines(results: Results) -> pd.DataFrame:
    """The test scores of persistence, climatology and init's recipe, once for each record and horizon."""
    rows = []
    for fit, row in results.rows("scores"):
        is_model = row["forecaster"] == "model"
        is_wanted = fit.protocol == RECIPE if is_model else fit.model.startswith(OF_BASELINES)
        if is_wanted and row["phase"] == "test":
            source = RECIPE if is_model else row["forecaster"]
            rows += [(fit.model, row["horizon"], source, metric, row[metric]) for metric in _BASELINE_METRICS]
    table = pd.DataFrame(rows, columns=[*_KEYS[1:], "value"])
    return table.astype({"horizon": int, "value": float}).dropna(subset="value")


def update_reference(results: Results) -> Path:
    """Replace the reference results of the records that were run, and return the path of their file."""
    stored = _stored_reference(results.plan)
    new = _checked_figures(results)
    kept = stored[~stored["record"].isin(new["record"])]
    table = pd.concat([kept, new] if len(kept) else [new]).sort_values(_KEYS)
    replace_text(_reference_path(results.plan), table.to_csv(index=False, float_format="%.7g", lineterminator="\n"))
    return _reference_path(results.plan)


def _leeway(plan: Plan, model: str, metric: str, expected: float) -> float:
    """How far a model's figure in a metric, or a sign of work, may lie from the `expected` one of the reference."""
    if metric == "trial_score" and plan.budget_name == "quick":
        return _QUICK_TRIAL_SCORE * abs(expected)
    if metric in _WORK:
        return _WORK[metric] * abs(expected) + _NO_LEARNING
    is_exact = model.startswith(CONTROL)
    share = _EXACT if is_exact else plan.study.manifest.drift
    if metric == "NSE" and not is_exact:  # as far as that share of the RMSE moves it
        return ((1 + share) ** 2 - 1) * (1 - expected)
    may_be_near_zero = not METRICS[metric].has_unit or metric == "BIAS"
    size = abs(expected) + _NEAR_ZERO if may_be_near_zero else abs(expected)
    return share * size


def _against_reference(results: Results) -> Iterator[str | None]:
    """For each reference figure of the records that were run, a sentence if it is missed, and else None."""
    plan = results.plan
    figures = _checked_figures(results).set_index(_KEYS)["value"].to_dict()
    digests = {source.digest for source in plan.sources.values()}
    for *key, expected in _stored_reference(plan).itertuples(index=False):
        record, model, horizon, source, metric = key
        if record not in digests:
            continue
        value = figures.get(tuple(key), math.nan)
        if abs(value - expected) <= _leeway(plan, model, metric, expected):
            yield None
        else:
            where = f"{model}, t+{horizon}" if horizon else model
            found = "missing" if math.isnan(value) else f"{value:.6g}"
            yield f"{where}: {source} {metric} is {found}; the reference is {expected:.6g}."


def _against_paper(results: Results) -> Iterator[str | None]:
    """For each published test score that is to be met, a sentence if it is missed, and else None.

    Those are the scores in the study's own metric, of the models that have a tolerance and ran on the paper's record.
    """
    study = results.plan.study
    metric = study.manifest.metric
    for (model, horizon, phase, name), published in study.figures.items():
        if (phase, name) != ("test", metric) or model not in results.models:
            continue
        tolerance = next((each for each in study.manifest.tolerances if matches(model, each.models)), None)
        if not tolerance or not results.source_of(model).is_the_papers:
            continue
        value = results.values.get((model, horizon, phase, metric, "reproduced"), math.nan)
        worse_by = METRICS[metric].loss(value) - METRICS[metric].loss(published)
        distance = worse_by if tolerance.or_better else abs(worse_by)
        if distance <= tolerance.within:
            yield None
        else:
            found = "missing" if math.isnan(value) else f"{value:.4g}"
            yield f"{model}, t+{horizon}: test {metric} is {found}, not within {tolerance.within} of {published}."


def check(results: Results) -> Verdict:
    """Compare a study's results with the paper's and with the reference. A fit that failed is a fault too."""
    paper = list(_against_paper(results))
    reference = list(_against_reference(results))
    faults = [fault for fault in paper + reference if fault]
    if results.failures:
        faults.append("Some fits failed.")
    return Verdict(len(paper), len(reference), faults)

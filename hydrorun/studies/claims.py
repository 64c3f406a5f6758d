"""Whether a paper's conclusions hold, under each protocol."""

import math
from collections.abc import Iterator

import numpy as np

from hydrorun.core.errors import InputError
from hydrorun.reporting.formats.document import TextTable
from hydrorun.scoring.metrics import METRICS
from hydrorun.studies.manifest import Claim, matches
from hydrorun.studies.results import SOURCES, Results, source_name

_TIE = 0.0025
_TIE_SHARE = 0.02

Rivals = tuple[list[str], list[list[str]]]
"""Models, and the groups of rivals that they are said to beat."""


def _rivals(claim: Claim, results: Results) -> Iterator[Rivals]:
    study, run = results.plan.study, results.models
    if claim.pairs:
        these, those = ([m.name for m in study.models if matches(m.name, each)] for each in (claim.these, claim.beat))
        if len(these) != len(those):
            raise InputError(f"{study.name}: the claim '{claim.text}' pairs unequal lists. Correct its patterns.")
        yield from (([one], [[other]]) for one, other in zip(these, those, strict=True) if one in run and other in run)
        return
    for record in results.plan.sources:
        names = [name for name in run if run[name] == record]
        yield (
            [name for name in names if matches(name, claim.these)],
            [[name for name in names if matches(name, [pattern])] for pattern in claim.beat],
        )


def credits_a_decomposition(claim: Claim, results: Results) -> bool:
    """Whether it says that models with a decomposition beat models without."""
    pairs = [(set(these), set().union(*rivals)) for these, rivals in _rivals(claim, results) if these]
    return bool(pairs) and all(these <= results.leaky and not rivals & results.leaky for these, rivals in pairs)


def count_outcomes(claim: Claim, results: Results, source: str) -> tuple[int, int, int]:
    """In how many comparisons the claim holds, is too close to call, and fails.

    Under `same_memory`, the causal models must beat their own controls as well as the paper's rivals.
    """
    if source == "same_memory" and not credits_a_decomposition(claim, results):
        return 0, 0, 0
    metric = results.plan.study.manifest.metric
    spreads = results.summary["mad"].to_dict()

    def loss(models: list[str], horizon: int, source: str) -> tuple[float, float]:
        keys = [key for model in models if (key := (model, horizon, "test", metric, source)) in results.values]
        pairs = [(METRICS[metric].loss(results.values[key]), spreads.get(key, 0.0)) for key in keys]
        value, spread = np.median(pairs, axis=0) if pairs else (math.nan, math.nan)
        return value, spread

    def outcome(ours: tuple[float, float], theirs: tuple[float, float]) -> float:
        tie = _TIE_SHARE * abs(ours[0]) if METRICS[metric].has_unit else _TIE
        margin = theirs[0] - ours[0]
        return float(np.sign(margin) * (abs(margin) > max(tie, ours[1] + theirs[1])))

    def compared(these: list[str], rivals: list[list[str]], horizon: int) -> float:
        own = "causal" if source == "same_memory" else source
        against = [loss(group, horizon, own) for group in rivals] + [loss(these, horizon, source)] * (own != source)
        return float(np.min([outcome(loss(these, horizon, own), theirs) for theirs in against]))

    horizons = sorted(set(results.seeds["horizon"]))
    outcomes = [compared(these, rivals, horizon) for these, rivals in _rivals(claim, results) for horizon in horizons]
    return outcomes.count(1), outcomes.count(0), outcomes.count(-1)


def claim_table(results: Results, notes: list[str]) -> TextTable:
    def cell(claim: Claim, source: str) -> str:
        counts = count_outcomes(claim, results, source)
        return " / ".join(map(str, counts)) if any(counts) else ""

    manifest = results.plan.study.manifest
    sources = SOURCES if results.leaky else SOURCES[:2]
    rows = [[claim.text, *(cell(claim, source) for source in sources)] for claim in manifest.claims]
    title = f"The paper's conclusions by test {manifest.metric}: holds / too close to call / fails"
    how = (
        "Each cell counts comparisons, one for each record, horizon and pair of models: 3 / 1 / 0 means that the "
        "conclusion holds in three, is too close to call in one, and fails in none. Too close is within rounding, "
        "or within the spread over seeds; it is no test of the luck of the test period."
    )
    if results.leaky:
        how += " Under same memory, the causal models must also beat their controls, which read as far back."
    headings = ["Conclusion", *(source_name(source).capitalize() for source in sources)]
    return TextTable(title, headings, [rows], 1, [how, *notes])

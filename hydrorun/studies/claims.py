"""Whether a paper's conclusions hold, under each protocol."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hydrorun.core.errors import InputError
from hydrorun.reporting.formats.document import TextTable
from hydrorun.scoring.metrics import METRICS
from hydrorun.studies.manifest import Claim, matches
from hydrorun.studies.results import Results, source_name

_TIE = 0.0025
"""Two scores without a unit that are no further apart than this are too close to call."""
_TIE_SHARE = 0.02
"""So are two scores with a unit that differ by no more than this share of one."""
_HOLDS, _TOO_CLOSE, _FAILS = 1, 0, -1
"""The outcomes of a comparison. The lowest of several is the worst for the claim."""


class Outcomes(NamedTuple):
    """In how many comparisons a claim holds, is too close to call, and fails."""

    holds: int
    too_close: int
    fails: int


class _Contest(NamedTuple):
    """Some models, and the groups of rivals that a claim says they beat."""

    models: list[str]
    rivals: list[list[str]]


class _Loss(NamedTuple):
    """A test score, turned so that lower is better, and its median deviation over seeds."""

    value: float
    spread: float


def _contests(claim: Claim, results: Results) -> Iterator[_Contest]:
    """A claim's contests among the models that were run: one for each of its pairs, or else one on each record."""
    study = results.plan.study
    if claim.pairs:
        these = [model.name for model in study.models if matches(model.name, claim.these)]
        those = [model.name for model in study.models if matches(model.name, claim.beat)]
        if len(these) != len(those):
            raise InputError(f"{study.name}: the claim '{claim.text}' pairs unequal lists. Correct its patterns.")
        for model, rival in zip(these, those, strict=True):
            if model in results.models and rival in results.models:
                yield _Contest([model], [[rival]])
        return
    for record in results.plan.sources:
        names = results.models_on(record)
        rivals = [_matching(names, [pattern]) for pattern in claim.beat]
        yield _Contest(_matching(names, claim.these), rivals)


def _matching(names: list[str], patterns: list[str]) -> list[str]:
    """The names that match any of the patterns."""
    return [name for name in names if matches(name, patterns)]


def credits_a_decomposition(claim: Claim, results: Results) -> bool:
    """Whether a claim says that models with a decomposition beat models without."""
    contests = [contest for contest in _contests(claim, results) if contest.models]
    models = {name for contest in contests for name in contest.models}
    rivals = set().union(*(group for contest in contests for group in contest.rivals))
    return bool(contests) and models <= results.leaky and not rivals & results.leaky


def count_outcomes(claim: Claim, results: Results, source: str) -> Outcomes:
    """How a claim fares on the figures of one `source`, in each of its contests at each horizon.

    Under `same_memory`, the causal models must beat their own controls as well as the paper's rivals.
    """
    if source == "same_memory" and not credits_a_decomposition(claim, results):
        return Outcomes(0, 0, 0)
    horizons = sorted(set(results.seeds["horizon"]))
    outcomes = []
    for contest in _contests(claim, results):
        outcomes += [_worst_outcome(contest, results, horizon, source) for horizon in horizons]
    return Outcomes(outcomes.count(_HOLDS), outcomes.count(_TOO_CLOSE), outcomes.count(_FAILS))


def _worst_outcome(contest: _Contest, results: Results, horizon: int, source: str) -> float:
    """The outcome of a contest at one horizon against its hardest rival. NaN if any score is missing."""
    judged = "causal" if source == "same_memory" else source
    ours = _median_loss(results, contest.models, horizon, judged)
    theirs = [_median_loss(results, group, horizon, judged) for group in contest.rivals]
    if source == "same_memory":
        theirs.append(_median_loss(results, contest.models, horizon, source))
    has_unit = METRICS[results.metric].has_unit
    return float(np.min([_outcome(ours, rival, has_unit) for rival in theirs]))


def _median_loss(results: Results, models: list[str], horizon: int, source: str) -> _Loss:
    """The median loss and spread of some models, in the study's own metric. NaN if none of them has a score."""
    losses = []
    for model in models:
        key = (model, horizon, "test", results.metric, source)
        if key in results.values:
            losses.append((METRICS[results.metric].loss(results.values[key]), results.deviations.get(key, 0.0)))
    if not losses:
        return _Loss(math.nan, math.nan)
    return _Loss(*np.median(losses, axis=0))


def _outcome(ours: _Loss, theirs: _Loss, has_unit: bool) -> float:
    """Whether our loss is below theirs by more than a tie and both spreads, or above it so. NaN if either is."""
    margin = theirs.value - ours.value
    if math.isnan(margin):
        return math.nan
    tie = _TIE_SHARE * abs(ours.value) if has_unit else _TIE
    if abs(margin) > max(tie, ours.spread + theirs.spread):
        return _HOLDS if margin > 0 else _FAILS
    return _TOO_CLOSE


def claim_table(results: Results, notes: list[str]) -> TextTable:
    """A row for each of the paper's claims, with its outcomes under each source. The `notes` follow the table's own."""

    def cell(claim: Claim, source: str) -> str:
        counts = count_outcomes(claim, results, source)
        return " / ".join(map(str, counts)) if any(counts) else ""

    sources = results.sources_for(results.leaky)
    rows = [[claim.text, *(cell(claim, source) for source in sources)] for claim in results.plan.study.manifest.claims]
    title = f"The paper's conclusions by test {results.metric}: holds / too close to call / fails"
    how = (
        "Each cell counts comparisons, one for each record, horizon and pair of models: 3 / 1 / 0 means that the "
        "conclusion holds in three, is too close to call in one, and fails in none. Too close is within rounding, "
        "or within the spread over seeds; it is no test of the luck of the test period."
    )
    if results.leaky:
        how += " Under same memory, the causal models must also beat their controls, which read as far back."
    headings = ["Conclusion", *(source_name(source).capitalize() for source in sources)]
    return TextTable(title, headings, [rows], 1, [how, *notes])

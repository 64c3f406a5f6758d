"""A study's finding in a few sentences, from the figures of this run."""

import math
from collections.abc import Iterator

from hydrorun.core.wording import counted, listed
from hydrorun.scoring.metrics import METRICS
from hydrorun.studies.claims import Outcomes, count_outcomes
from hydrorun.studies.manifest import Claim
from hydrorun.studies.results import BASELINES, HONEST_SOURCES, SOURCES, Results, source_name
from hydrorun.studies.tables import Rebuilt, score_text

_NAMED = 4
"""The most conclusions that get a sentence each; half as many where each needs three. A table has them all."""
_NEAR = 0.1
"""A score without a unit that is further than this from the published one is reported as a miss."""


def finding(results: Results) -> list[str]:
    """Paragraphs on what a study ran on, how the paper's proposal scored, and whether its first claims hold."""
    most = _NAMED // 2 if results.leaky else _NAMED
    paragraphs = [" ".join(_on_record(results)), " ".join(_on_scores(results)), " ".join(_on_misses(results))]
    paragraphs += [_on_claim(claim, results) for claim in results.plan.study.manifest.claims[:most]]
    return [paragraph for paragraph in paragraphs if paragraph]


def _on_record(results: Results) -> Iterator[str]:
    """Sentences on whether the study ran on the paper's record, and with the paper's amount of work."""
    plan = results.plan
    stand_ins = [source.choice.stand_in for source in plan.sources.values() if source.choice.stand_in]
    if stand_ins:
        names = [f"{each.river} in other years" if each.other_years else each.river for each in stand_ins]
        rivers = listed(dict.fromkeys(names))
        yield f"This ran on {rivers}. It shows how the design behaves there, and does not test the published figures."
    else:
        yield "This ran on the paper's own record."
    if plan.budget_name != "full":
        yield f"The {plan.budget_name} budget does less work than the paper did."


def _on_scores(results: Results) -> Iterator[str]:
    """Sentences on the scores of the paper's own proposal, on its first record and at the featured horizon."""
    plan = results.plan
    record = next(iter(plan.sources))
    families = results.families_on(record)
    if not families:
        return
    label, models = next(iter(families.items()))
    values = {source: results.score(models, plan.horizon, source) for source in (*SOURCES, *BASELINES)}
    text = {source: score_text(value, results.metric) for source, value in values.items()}
    if not text["reproduced"]:
        return

    where = plan.sources[record].ahead(plan.horizon)
    if len(plan.sources) > 1:
        where += f" ({plan.label_of(record)})"
    scored = [name for name in models if plan.horizon in results.horizons[name]]
    score = f"median test {results.metric}" if len(scored) > 1 else f"test {results.metric}"
    published = f", where the paper has {text['published']}" if text["published"] else ""
    yield f"{label}, {where}: the {score} is {text['reproduced']} by the paper's protocol{published}."
    if results.any_leaky(models):
        live, causal, same_memory = (text[source] or "no score" for source in HONEST_SOURCES)
        yield (
            f"That protocol looks ahead. Run live, the design has {live}, and fitted causally {causal}; "
            f"the same memory without a decomposition gives {same_memory}."
        )
    if baselines := [f"{source_name(source)} {text[source]}" for source in BASELINES if text[source]]:
        yield f"Beside it stand {listed(baselines)}."
    if better := _better_baselines(values, results.metric):
        yield f"Without look-ahead, this design scores worse than {listed(better)}."


def _on_misses(results: Results) -> Iterator[str]:
    """A sentence for each table whose published test scores hydrorun misses on the paper's own record."""
    if METRICS[results.metric].has_unit:
        return
    for table in results.plan.study.manifest.tables:
        scores = Rebuilt(table, results).beside_the_paper()
        missed = [each for each in scores if abs(each.median - each.published) > _NEAR]
        if not missed:
            continue
        yield (
            f"In Table {table.printed_number}, the median test {results.metric} misses the published one by over "
            f"{_NEAR} in {len(missed)} of {counted(len(scores), 'row')}."
        )
        if reached := sum(each.lowest <= each.published <= each.highest for each in missed):
            yield f"In {reached} of those, the published score lies between the worst seed's and the best's."
        if table.note:
            yield "The note under that table says more."


def _better_baselines(values: dict[str, float], metric: str) -> list[str]:
    """Those of persistence and climatology that beat both the live and the causal score, among `values` by source.

    Empty if either score is missing, since that one might have been the better.
    """
    loss = METRICS[metric].loss
    honest = [loss(values[source]) for source in ("live", "causal")]
    if any(map(math.isnan, honest)):
        return []
    return [baseline for baseline in ("persistence", "climatology") if loss(values[baseline]) < min(honest)]


def _on_claim(claim: Claim, results: Results) -> str:
    """A paragraph on whether a claim holds as reproduced, and without look-ahead. Empty if it could not be tried."""
    reproduced = count_outcomes(claim, results, "reproduced")
    causal = count_outcomes(claim, results, "causal")
    same_memory = count_outcomes(claim, results, "same_memory")
    if not any(reproduced):
        return ""
    sentences = [f"As reproduced, “{claim.text}” {_outcomes_text(reproduced)}."]
    if sum(causal) < sum(reproduced):
        sentences.append("It cannot be judged without look-ahead, as causal fits gave no score.")
    elif causal != reproduced or any(same_memory):
        sentences.append(f"Fitted causally, it {_outcomes_text(causal)}.")
    if any(same_memory):
        sentences.append(f"Against the same memory as well, it {_outcomes_text(same_memory)}.")
    return " ".join(sentences)


def _outcomes_text(outcomes: Outcomes) -> str:
    """A claim's outcomes as the end of a sentence, such as "holds in 2 of 3 comparisons and fails in 1"."""
    counts = {"holds": outcomes.holds, "is too close to call": outcomes.too_close, "fails": outcomes.fails}
    first, *others = (verb for verb, count in counts.items() if count)
    total = sum(outcomes)
    if others:
        phrases = [f"{verb} in {counts[verb]}" for verb in others]
        return listed([f"{first} in {counts[first]} of {total} comparisons", *phrases])
    if total == 1:
        return first
    if total == 2:
        return f"{first} in both comparisons"
    return f"{first} in all {total} comparisons"

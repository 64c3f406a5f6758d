"""A study's finding in a few sentences, from the figures of this run."""

import math
from collections.abc import Iterator

from hydrorun.core.wording import listed
from hydrorun.scoring.metrics import METRICS
from hydrorun.studies.claims import count_outcomes
from hydrorun.studies.manifest import Claim
from hydrorun.studies.results import BASELINES, SOURCES, Results, source_name
from hydrorun.studies.tables import score_text

_NAMED = 4
"""The most conclusions that get a sentence each; half as many where each needs three. A table has them all."""


def finding(results: Results) -> list[str]:
    """Each item is a paragraph."""
    named = results.plan.study.manifest.claims[: _NAMED // 2 if results.leaky else _NAMED]
    claims = [text for claim in named if (text := _on_claim(claim, results))]
    return list(filter(None, [" ".join(_on_record(results)), " ".join(_on_scores(results)), *claims]))


def _on_record(results: Results) -> Iterator[str]:
    plan = results.plan
    stand_ins = [source.choice.stand_in for source in plan.sources.values() if source.choice.stand_in]
    if stand_ins:
        rivers = listed(dict.fromkeys(each.river + " in other years" * each.other_years for each in stand_ins))
        yield f"This ran on {rivers}. It shows how the design behaves there, and does not test the published figures."
    else:
        yield "This ran on the paper's own record."
    if plan.budget_name != "full":
        yield f"The {plan.budget_name} budget does less work than the paper did."


def _on_scores(results: Results) -> Iterator[str]:
    """Of the paper's own proposal, on its first record."""
    plan, metric = results.plan, results.plan.study.manifest.metric
    record = next(iter(plan.sources))
    label, models = next(iter(results.families_on(record).items()), ("", list[str]()))
    values = {source: results.score(models, plan.horizon, source) for source in (*SOURCES, *BASELINES)}
    text = {source: score_text(value, metric) for source, value in values.items()}
    if not text["reproduced"]:
        return
    at = plan.sources[record].ahead(plan.horizon) + f" ({plan.label_of(record)})" * (len(plan.sources) > 1)
    several = sum(plan.horizon in results.horizons[name] for name in models) > 1
    published = f", where the paper has {text['published']}" * bool(text["published"])
    score = f"{'median ' * several}test {metric}"
    yield f"{label}, {at}: the {score} is {text['reproduced']} by the paper's protocol{published}."
    if results.leaky & set(models):
        yield (
            f"That protocol looks ahead. Run live, the score is {text['live']}, and fitted causally {text['causal']}; "
            f"the same memory without a decomposition gives {text['same_memory']}."
        )
    if baselines := [f"{source_name(source)} {text[source]}" for source in BASELINES if text[source]]:
        yield f"Beside it stand {listed(baselines)}."
    loss = METRICS[metric].loss
    best = min((loss(values[each]) for each in ("live", "causal") if not math.isnan(values[each])), default=math.nan)
    if better := [each for each in BASELINES[:2] if loss(values[each]) < best]:
        yield f"Without look-ahead, this design scores worse than {listed(better)}."


def _on_claim(claim: Claim, results: Results) -> str:
    counts = {source: count_outcomes(claim, results, source) for source in ("reproduced", "causal", "same_memory")}
    if not any(counts["reproduced"]):
        return ""
    sentences = [f"As reproduced, “{claim.text}” {_outcome(counts['reproduced'])}."]
    if counts["causal"] != counts["reproduced"] or any(counts["same_memory"]):
        sentences.append(f"Fitted causally, it {_outcome(counts['causal'])}.")
    if any(counts["same_memory"]):
        sentences.append(f"Against the same memory as well, it {_outcome(counts['same_memory'])}.")
    return " ".join(sentences)


def _outcome(counts: tuple[int, int, int]) -> str:
    found = [
        (verb, count) for verb, count in zip(("holds", "is too close to call", "fails"), counts, strict=True) if count
    ]
    if len(found) == 1:
        return found[0][0] + f" in all {sum(counts)} comparisons".replace("all 2 ", "both ") * (sum(counts) > 1)
    (verb, count), *others = found
    return listed(
        [f"{verb} in {count} of {sum(counts)} comparisons", *(f"{verb} in {count}" for verb, count in others)]
    )

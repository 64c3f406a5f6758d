"""The one rule, and the one wording, for whether a forecaster beats another. `fit`, `report` and `audit` all use it."""

from collections.abc import Iterator, Mapping

import pandas as pd

from hydrorun.core.wording import listed
from hydrorun.evaluation.outcome import BASELINES
from hydrorun.reporting.formats.document import Unsure
from hydrorun.reporting.wording import honest_phase, leads, number, weather_gain
from hydrorun.scoring.significance import Difference, difference
from hydrorun.store.run import StoredRun

CONFIDENCE = 0.95

# The outcomes of a comparison, as the column `verdict` of a report has them.
BEATS = "beats"
LOSES = "loses"
TIES = "ties"
UNCLEAR = "unclear"
NO_VERDICT = "no verdict"

SCOPE = "A verdict is on floods like those of the test period. One greater flood could reverse it."
"""What a verdict does not mean, for wherever one is shown."""

_BASELINE_NAMES = {"persistence": "persistence", "climatology": "climatology", "linear": "the linear baseline"}

Sentence = tuple[str, bool]
"""A sentence's text, and whether it is bad news."""


def outcome(found: Difference, confidence: float = CONFIDENCE, p: float | None = None) -> str:
    """How the first of two forecasters fares against the second: BEATS, LOSES, TIES, UNCLEAR or NO_VERDICT.

    `p` replaces the test's own, where that was adjusted for being one of several.
    """
    if found.obstacle:
        return NO_VERDICT
    if not found.extra:
        return TIES
    if p is None:
        p = found.p
    if p >= 1 - confidence:
        return UNCLEAR
    return BEATS if found.extra < 0 else LOSES


def p_text(p: float) -> str:
    """A p-value to three decimals, or "<0.001"."""
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def sentences(subject: str, rival: str, by_horizon: Mapping[int, Difference]) -> Iterator[Sentence]:
    """How the forecaster `subject` fares against `rival`, in one sentence for all the horizons that share an outcome.

    `by_horizon` has the subject's RMSE less the rival's. `subject` starts each sentence, so it needs a capital.
    """
    groups: dict[str, dict[int, Difference]] = {}
    for horizon, found in by_horizon.items():
        groups.setdefault(outcome(found), {})[horizon] = found
    for word, alike in groups.items():
        yield _sentence_text(subject, rival, word, alike), any(found.extra > 0 for found in alike.values())


def _sentence_text(subject: str, rival: str, word: str, by_horizon: Mapping[int, Difference]) -> str:
    """How `subject` fares against `rival` at horizons that all have the outcome `word`."""
    at = leads(list(by_horizon))
    if word == BEATS:
        return f"{subject} beats {rival} at {at}."
    if word == TIES:
        return Unsure(f"{subject} ties with {rival} at {at}.")

    rmse = _rmse_text({horizon: found.extra for horizon, found in by_horizon.items()})
    if word == LOSES:
        return f"{subject} loses to {rival} at {at}: {rmse}."
    if word == NO_VERDICT:
        obstacles = listed(dict.fromkeys(found.obstacle for found in by_horizon.values()), "or")
        return Unsure(f"{subject} against {rival} has no verdict at {at}: {rmse}, but {obstacles}.")
    first, *others = by_horizon.values()
    p = "" if others else f" (p {p_text(first.p)})"
    return Unsure(f"{subject} against {rival} is unclear at {at}: {rmse}, but that may be luck{p}.")


def _rmse_text(extras: Mapping[int, float]) -> str:
    """How an RMSE differs from a rival's, from its excess at each horizon: "its RMSE is lower by up to 2.000"."""
    higher = {horizon: extra for horizon, extra in extras.items() if extra > 0}
    lower = [extra for horizon, extra in extras.items() if horizon not in higher]
    if not higher:
        return f"its RMSE is lower {_by_text(lower)}"
    text = f"its RMSE is higher {_by_text(list(higher.values()))}"
    return f"{text} at {leads(list(higher))}, and otherwise lower {_by_text(lower)}" if lower else text


def _by_text(extras: list[float]) -> str:
    """The size of one difference as "by 2.000", or of several as "by up to 2.000"."""
    size = number(max(map(abs, extras)), has_unit=True)
    return f"by {size}" if len(extras) == 1 else f"by up to {size}"


def with_scope(findings: list[Sentence]) -> list[Sentence]:
    """The findings of a verdict as a reader is shown them: followed by `SCOPE`, if there are any."""
    return [*findings, (Unsure(SCOPE), False)] if findings else []


def verdict(run: StoredRun) -> list[Sentence]:
    """How the model's honest test forecasts compare with each baseline's, and what any weather forecasts gained.

    The baselines that it beats at every horizon share the first sentence.
    """
    forecasts = run.forecasts
    tested = forecasts[forecasts["phase"].isin(["test", honest_phase(run)]) & ~forecasts["look_ahead"]]
    horizons = sorted(set(tested["horizon"]))
    subject = "Run live, the model" if run.look_ahead else "The model"

    beaten = []
    findings: list[Sentence] = []
    for baseline in BASELINES:
        by_horizon = {horizon: _difference_from(baseline, tested, horizon) for horizon in horizons}
        if all(outcome(found) == BEATS for found in by_horizon.values()):
            beaten.append(_BASELINE_NAMES[baseline])
        else:
            findings += sentences(subject, _BASELINE_NAMES[baseline], by_horizon)
    if beaten:
        where = "every horizon" if len(horizons) > 1 else leads(horizons)
        findings.insert(0, (f"{subject} beats {listed(beaten)} at {where}.", False))
    return findings + weather_gain(run)


def _difference_from(baseline: str, forecasts: pd.DataFrame, horizon: int) -> Difference:
    """The model's RMSE less a baseline's, with its test, over the rows of a run's `forecasts` at one horizon."""
    rows = forecasts[forecasts["horizon"] == horizon]
    observed, own, theirs = (rows[name].to_numpy(float) for name in ("observed", "forecast", baseline))
    return difference(observed, own, theirs, horizon)

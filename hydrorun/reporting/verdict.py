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
    """How the forecaster `subject` fares against `rival`, in one sentence for each set of horizons that fare alike.

    `by_horizon` has the subject's RMSE less the rival's. `subject` starts each sentence, so it needs a capital.
    """
    groups: dict[tuple[str, str | None, bool], dict[int, Difference]] = {}
    for horizon, found in by_horizon.items():
        is_worse = found.extra > 0
        groups.setdefault((outcome(found), found.obstacle, is_worse), {})[horizon] = found
    for (_, _, is_worse), alike in groups.items():
        yield _sentence_text(subject, rival, alike), is_worse


def _sentence_text(subject: str, rival: str, by_horizon: Mapping[int, Difference]) -> str:
    """How `subject` fares against `rival` at horizons that all have the same outcome, obstacle and sign."""
    at = leads(list(by_horizon))
    largest = max(by_horizon.values(), key=lambda found: abs(found.extra))
    word = outcome(largest)
    if word == BEATS:
        return f"{subject} beats {rival} at {at}."
    if word == TIES:
        return Unsure(f"{subject} ties with {rival} at {at}.")

    is_one_horizon = len(by_horizon) == 1
    size = number(abs(largest.extra), has_unit=True)
    direction = "higher" if largest.extra > 0 else "lower"
    rmse = f"its RMSE is {direction} by {size}" if is_one_horizon else f"its RMSE is {direction} by up to {size}"
    if word == LOSES:
        return f"{subject} loses to {rival} at {at}: {rmse}."
    if word == NO_VERDICT:
        return Unsure(f"{subject} against {rival} has no verdict at {at}: {rmse}, but {largest.obstacle}.")
    p = f" (p {p_text(largest.p)})" if is_one_horizon else ""
    return Unsure(f"{subject} against {rival} is unclear at {at}: {rmse}, but that may be luck{p}.")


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

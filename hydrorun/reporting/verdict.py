"""The one rule, and the one wording, for whether a forecaster beats another. `fit`, `report` and `audit` all use it."""

from collections.abc import Iterator, Mapping

from hydrorun.core.wording import listed
from hydrorun.evaluation.outcome import BASELINES
from hydrorun.reporting.formats.document import Unsure
from hydrorun.reporting.wording import honest_phase, leads, number, weather_gain
from hydrorun.scoring.significance import Difference, difference
from hydrorun.store.run import StoredRun

CONFIDENCE = 0.95
BEATS, LOSES, TIES, UNCLEAR, NO_VERDICT = "beats", "loses", "ties", "unclear", "no verdict"
_BASELINE_NAMES = {"persistence": "persistence", "climatology": "climatology", "linear": "the linear baseline"}

Sentence = tuple[str, bool]
"""With whether it is bad news."""


def outcome(found: Difference, confidence: float = CONFIDENCE, p: float | None = None) -> str:
    """For the first of the two forecasters. `p` replaces the test's own, where that was adjusted."""
    if found.obstacle:
        return NO_VERDICT
    if not found.extra:
        return TIES
    if (found.p if p is None else p) >= 1 - confidence:
        return UNCLEAR
    return BEATS if found.extra < 0 else LOSES


def p_text(p: float) -> str:
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def sentences(subject: str, rival: str, by_horizon: Mapping[int, Difference]) -> Iterator[Sentence]:
    """One for each outcome, with its horizons. `subject` starts a sentence."""
    groups: dict[tuple[str, str | None, bool], list[int]] = {}
    for horizon, found in by_horizon.items():
        groups.setdefault((outcome(found), found.obstacle, found.extra > 0), []).append(horizon)
    for (word, obstacle, is_worse), horizons in groups.items():
        at, found = leads(horizons), max((by_horizon[each] for each in horizons), key=lambda each: abs(each.extra))
        size = f"{'up to ' * (len(horizons) > 1)}{number(abs(found.extra), True)}"
        rmse = f"its RMSE is {'higher' if is_worse else 'lower'} by {size}"
        luck = f"that may be luck{f' (p {p_text(found.p)})' * (len(horizons) == 1)}"
        texts = {
            BEATS: f"{subject} beats {rival} at {at}.",
            LOSES: f"{subject} loses to {rival} at {at}: {rmse}.",
            TIES: f"{subject} ties with {rival} at {at}.",
            UNCLEAR: f"{subject} against {rival} is unclear at {at}: {rmse}, but {luck}.",
            NO_VERDICT: f"{subject} against {rival} has no verdict at {at}: {rmse}, but {obstacle}.",
        }
        yield texts[word] if word in (BEATS, LOSES) else Unsure(texts[word]), is_worse


def verdict(run: StoredRun) -> list[Sentence]:
    """How the model's honest test forecasts compare with each baseline's."""
    tested = run.forecasts[run.forecasts["phase"].isin(["test", honest_phase(run)]) & ~run.forecasts["look_ahead"]]
    subject, beaten, others = "Run live, the model" if run.look_ahead else "The model", [], list[Sentence]()
    for baseline in BASELINES:
        by_horizon = {}
        for horizon in sorted(set(tested["horizon"])):
            rows = tested[tested["horizon"] == horizon]
            observed, own, theirs = (rows[name].to_numpy(float) for name in ("observed", "forecast", baseline))
            by_horizon[horizon] = difference(observed, own, theirs, horizon)
        if all(outcome(found) == BEATS for found in by_horizon.values()):
            beaten.append(_BASELINE_NAMES[baseline])
        else:
            others += sentences(subject, _BASELINE_NAMES[baseline], by_horizon)
    where = "every horizon" if len(by_horizon) > 1 else leads(list(by_horizon))
    return [(f"{subject} beats {listed(beaten)} at {where}.", False)] * bool(beaten) + others + weather_gain(run)

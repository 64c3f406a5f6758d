"""What a comparison is to show."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hydrorun.core.errors import InputError
from hydrorun.core.wording import did_you_mean, listed
from hydrorun.evaluation.outcome import BASELINES, PAST_ONLY
from hydrorun.scoring.metrics import METRICS
from hydrorun.spec.base import as_list

PHASES = ("train", "validation", "test", "live", "perfect")
TESTED = ("test", "live", "perfect")
"""The phases that forecast the test period."""


def _names(flag: str, given: Any, known: Sequence[str]) -> list[str] | None:
    if given is None:
        return None
    by_folded, words = {name.casefold(): name for name in known}, [str(word) for word in as_list(given) if word != ""]
    if [word.casefold() for word in words] == ["all"]:
        return list(known)
    for word in words or [""]:
        if word.casefold() not in by_folded:
            raise InputError(
                f"{flag} {word}: not known.{did_you_mean(word, known)} Choose among {listed(known, most=20)}, or all."
            )
    return list(dict.fromkeys(by_folded[word.casefold()] for word in words))


def _horizons(given: Any) -> list[int] | None:
    try:
        return None if given is None else sorted({int(each) for each in as_list(given)})
    except (TypeError, ValueError):
        raise InputError(f"--horizons {given}: give whole numbers, such as 1,3 or 1-5.") from None


@dataclass(frozen=True)
class Choices:
    """None leaves a choice to the format: a table shows the usual few, and CSV everything."""

    phases: list[str] | None = None
    metrics: list[str] | None = None
    horizons: list[int] | None = None
    baselines: list[str] | None = None
    against: str | None = None
    confidence: float = 0.95
    own_samples: bool = False
    across: str | None = None
    """The key whose values head the columns of a sweep's grids."""

    @classmethod
    def parse(
        cls, phases: Any = None, metrics: Any = None, horizons: Any = None, baselines: Any = None, **others: Any
    ) -> "Choices":
        """Each list may be text with commas, in any letter case."""
        no_baselines = baselines is not None and [str(each).casefold() for each in as_list(baselines)] in ([], ["none"])
        choices = cls(
            _names("--phases", phases, PHASES),
            _names("--metrics", metrics, list(METRICS)),
            _horizons(horizons),
            [] if no_baselines else _names("--baselines", baselines, (*BASELINES, PAST_ONLY)),
            **others,
        )
        if not 0.5 <= choices.confidence < 1:
            raise InputError(f"--confidence {choices.confidence:g}: give a share from 0.5 to below 1, such as 0.95.")
        return choices

    @property
    def shown_phases(self) -> list[str]:
        if self.phases and "perfect" in self.phases:  # which is never shown without the honest score
            return list(dict.fromkeys([*self.phases, "test"]))
        return self.phases or ["test", "live"]

    @property
    def shown_metrics(self) -> list[str]:
        return self.metrics or ["RMSE", "NSE", "KGE", "Gbench"]

    @property
    def shown_baselines(self) -> list[str]:
        return ["persistence"] if self.baselines is None else self.baselines

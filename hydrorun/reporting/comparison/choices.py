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
ALL_BASELINES = (*BASELINES, PAST_ONLY)
"""Every forecaster but the model that a run may have scored."""


@dataclass(frozen=True)
class Choices:
    """The options of `report`. A list that is None is left to the format: a table shows the usual few, and CSV all."""

    phases: list[str] | None = None
    metrics: list[str] | None = None
    horizons: list[int] | None = None
    baselines: list[str] | None = None
    against: str | None = None
    """The run or baseline that the others are tested against. None means the one of lowest RMSE."""
    confidence: float = 0.95
    own_samples: bool = False
    """Whether each run keeps its stored scores where the runs were scored on different samples."""
    across: str | None = None
    """The key whose values head the columns of a sweep's grids."""

    @classmethod
    def parse(
        cls, phases: Any = None, metrics: Any = None, horizons: Any = None, baselines: Any = None, **others: Any
    ) -> "Choices":
        """Check the options as a user gave them. Each list may be text with commas, in any letter case."""
        choices = cls(
            _parse_names("--phases", phases, PHASES),
            _parse_names("--metrics", metrics, list(METRICS)),
            _parse_horizons(horizons),
            _parse_baselines(baselines),
            **others,
        )
        if not 0.5 <= choices.confidence < 1:
            raise InputError(f"--confidence {choices.confidence:g}: give a share from 0.5 to below 1, such as 0.95.")
        return choices

    @property
    def shown_phases(self) -> list[str]:
        """The phases that a table shows. `perfect` is never shown without the honest score of `test`."""
        if not self.phases:
            return ["test", "live"]
        if "perfect" in self.phases and "test" not in self.phases:
            return [*self.phases, "test"]
        return self.phases

    @property
    def shown_metrics(self) -> list[str]:
        """The metrics that a table shows."""
        return self.metrics or ["RMSE", "NSE", "KGE", "Gbench"]

    @property
    def shown_baselines(self) -> list[str]:
        """The baselines that a table shows."""
        return ["persistence"] if self.baselines is None else self.baselines


def _parse_names(flag: str, given: Any, known: Sequence[str]) -> list[str] | None:
    """The `known` names that were `given` for the option `flag`, each once, or all for "all"; None for None."""
    if given is None:
        return None
    words = [str(word) for word in as_list(given) if word != ""]
    if [word.casefold() for word in words] == ["all"]:
        return list(known)
    by_folded = {name.casefold(): name for name in known}
    for word in words or [""]:  # an empty list is refused too
        if word.casefold() not in by_folded:
            raise InputError(
                f"{flag} {word}: not known.{did_you_mean(word, known)} Choose among {listed(known, most=20)}, or all."
            )
    return list(dict.fromkeys(by_folded[word.casefold()] for word in words))


def _parse_horizons(given: Any) -> list[int] | None:
    """The horizons that were `given` for --horizons, in order and each once; None if the option was left out."""
    if given is None:
        return None
    try:
        return sorted({int(each) for each in as_list(given)})
    except (TypeError, ValueError):
        raise InputError(f"--horizons {given}: give whole numbers, such as 1,3 or 1-5.") from None


def _parse_baselines(given: Any) -> list[str] | None:
    """The baselines that were `given` for --baselines, of which "none" gives none; None if the option was left out."""
    if given is None:
        return None
    words = [str(word).casefold() for word in as_list(given)]
    if words in ([], ["none"]):
        return []
    return _parse_names("--baselines", given, ALL_BASELINES)

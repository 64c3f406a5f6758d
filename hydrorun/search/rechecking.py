"""Whether the results that another version of hydrorun stored are comparable with those of this one."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Protocol

from hydrorun.core.errors import InputError, RunError
from hydrorun.core.wording import counted
from hydrorun.core.workers.base import LOST, Workers
from hydrorun.search.trial import FAILED, INVALID, OK, PRUNED, Result
from hydrorun.spec.experiment import Spec

TOLERANCE = 0.001
"""The share by which a comparable figure may differ, since libraries round differently from version to version."""
_NEAR_ZERO = 1e-6
"""A difference that is only rounding whatever the figure, such as in a bias that should be 0."""
_MOST_RUN_AGAIN = 8


class Keyed(Protocol):
    """A trial of any kind: calling it gives its result."""

    @property
    def key(self) -> str:
        """Its name in the journal, which is the same for trials that must give the same result."""

    @property
    def spec(self) -> Spec:
        """What it trains and scores."""

    def __call__(self) -> Result: ...


@dataclass
class Recheck:
    """Runs a few of another version's finished trials again, and refuses to go on unless they give the same figures.

    They are chosen, the latest first, so that every station, type of model, optimizer and decomposition is in one.
    """

    stored: Mapping[str, Mapping[str, Any]]
    """The other version's results, by their keys."""
    version: str
    """What messages call that version, such as "hydrorun 0.2.0"."""
    refusal: str
    """The error's message, in which {reason} stands for what differed."""
    covered: set[str] = field(default_factory=set)
    """The traits of the trials that have been run again."""
    count: int = 0
    """How many those trials are."""
    kept: set[str] = field(default_factory=set)
    """The keys of the stored results that have been asked for, and have passed."""

    def require_same(self, trials: Sequence[Keyed], workers: Workers) -> None:
        """Run again those stored `trials` that are of a new kind. Raises `InputError` if any figure differs."""
        by_key = {trial.key: trial for trial in trials}
        chosen = self._choose([trial for key, trial in by_key.items() if self._status(key) == OK])
        for i, result in workers.run(chosen):
            if result is None:
                raise RunError(f"A finished trial could not be checked: {LOST}. Try --jobs 1.")
            if difference := _difference(self.stored[chosen[i].key], result):
                reason = f"a trial that {self.version} finished was run again, and {difference}"
                raise InputError(self.refusal.replace("{reason}", reason))
        self.kept |= {key for key in by_key if self._status(key) in (OK, PRUNED)}

    def retries(self, key: str) -> bool:
        """Whether the trial with this key failed in the other version, and so gets another chance in this one."""
        return self._status(key) in (FAILED, INVALID)

    @property
    def note(self) -> str:
        """What the user is told of the check so far."""
        if not self.count:
            return f"This was started by {self.version}, none of whose scores could be used: every trial was run anew."
        return (
            f"This was started by {self.version}. Of the {counted(len(self.stored), 'trial')} done before, "
            f"{len(self.kept):,} could be kept: this version ran {self.count} of them again, to the same scores."
        )

    def _status(self, key: str) -> str | None:
        """The status of the stored result with this key, if there is one."""
        return self.stored.get(key, {}).get("status")

    def _choose(self, finished: Sequence[Keyed]) -> list[Keyed]:
        """Those of the `finished` trials that are to be run again, for a trait that none before them had."""
        chosen = []
        for trial in reversed(finished):
            traits = set(_traits(trial.spec))
            if self.count < _MOST_RUN_AGAIN and not traits <= self.covered:
                chosen.append(trial)
                self.covered |= traits
                self.count += 1
        return chosen


def _traits(spec: Spec) -> Iterator[str]:
    """Names for the record and for the pieces of code that a spec's score depends on."""
    yield f"record {spec.data.path}"
    for part in spec.parts():
        yield f"model {part.model.type}"
        yield f"strategy {part.strategy}"
        yield from (f"{name} {keys.mode}" for name, keys in part.decompositions.items())
        if part.optimizer:
            yield f"optimizer {part.optimizer.type}"
        if part.network:
            yield "network"


def _difference(stored: Mapping[str, Any], result: Result) -> str:
    """Words for the first way in which a trial's new `result` differs from the `stored` one. Empty if none does."""
    if result.status != OK:
        return f"it now has no score ({result.reason.rstrip('.')})"
    if result.n != stored.get("n"):
        return f"it is now scored on {result.n} samples, not {stored.get('n')}"
    figures = {name: value for name, value in asdict(result).items() if name != "seconds"}
    return next(_changed_figures(stored, figures, "result"), "")


def _changed_figures(old: Any, new: Any, name: str) -> Iterator[str]:
    """Words for each number that is in both the `old` and the `new` values of this `name`, and has changed."""
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        for key in filter(new.__contains__, old):
            yield from _changed_figures(old[key], new[key], key)
    elif isinstance(old, list) and isinstance(new, list):
        for before, now in zip(old, new, strict=False):
            yield from _changed_figures(before, now, name)
    elif isinstance(old, int | float) and isinstance(new, int | float):
        is_undefined = math.isnan(old) and math.isnan(new)
        if not is_undefined and not math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=_NEAR_ZERO):
            yield f"its {name} went from {old:.5g} to {new:.5g}"

"""Getting results for trials: from the journal if they were run before, else from the workers."""

from collections.abc import Callable, Iterator, MutableMapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Protocol

from hydrorun.core.progress import Progress
from hydrorun.core.workers.base import LOST, Workers
from hydrorun.search.trial import FAILED, Result


class Keyed(Protocol):
    """A trial of any kind: calling it gives its result."""

    @property
    def key(self) -> str:
        """Its name in the journal, which is the same for trials that must give the same result."""

    def __call__(self) -> Result: ...


@dataclass(frozen=True)
class TrialRunner:
    """Trials in, results out. Each new result goes into the journal, so that a search can be resumed."""

    workers: Workers = field(default_factory=Workers)
    journal: MutableMapping[str, dict[str, Any]] = field(default_factory=dict)
    progress: Progress = field(default_factory=Progress)
    show: Callable[[Callable[[], list[dict[str, Any]]]], None] = lambda rows: None
    """Called after each trial with a way to get the table of trials so far."""

    def results(self, trials: Sequence[Keyed | Result]) -> Iterator[tuple[int, Result]]:
        """Each position and its result, as they become known. A `Result` stands for a trial that cannot be run."""
        new: dict[str, Keyed] = {}
        positions: dict[str, list[int]] = {}  # trials with one key are run once
        for i, trial in enumerate(trials):
            if isinstance(trial, Result):
                yield i, trial
                continue
            key = trial.key
            if key in self.journal:
                yield i, Result(**self.journal[key])
            else:
                new.setdefault(key, trial)
                positions.setdefault(key, []).append(i)
        self.progress.skip(len(trials) - len(new))
        keys = list(new)
        for number, result in self.workers.run(list(new.values())):
            key = keys[number]
            if result is not None:  # a trial whose worker died is tried again on resuming
                self.journal[key] = asdict(result)
            self.progress.advance()
            for i in positions[key]:
                yield i, result or Result(FAILED, reason=LOST)

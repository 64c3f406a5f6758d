"""Getting results for trials: from the journal if they were run before, else from the workers."""

from collections.abc import Callable, Iterator, MutableMapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from hydrorun.core.progress import Progress
from hydrorun.core.workers.base import LOST, Workers
from hydrorun.search.rechecking import Keyed, Recheck
from hydrorun.search.trial import FAILED, Result


@dataclass(frozen=True)
class TrialRunner:
    """Trials in, results out. Each new result goes into the journal, so that a search can be resumed."""

    workers: Workers = field(default_factory=Workers)
    journal: MutableMapping[str, dict[str, Any]] = field(default_factory=dict)
    progress: Progress = field(default_factory=Progress)
    show: Callable[[Callable[[], list[dict[str, Any]]]], None] = lambda rows: None
    """Called after each trial with a way to get the table of trials so far."""
    recheck: Recheck | None = None
    """What checks the journal's results before they are used, if another version of hydrorun stored them."""

    def results(self, trials: Sequence[Keyed | Result]) -> Iterator[tuple[int, Result]]:
        """Each position and its result, as they become known. A `Result` stands for a trial that cannot be run."""
        if self.recheck:
            runnable = [trial for trial in trials if not isinstance(trial, Result)]
            self.recheck.require_same(runnable, self.workers)
        new: dict[str, Keyed] = {}
        positions: dict[str, list[int]] = {}  # trials with one key are run once
        for i, trial in enumerate(trials):
            if isinstance(trial, Result):
                yield i, trial
                continue
            key = trial.key
            if self._is_done(key):
                yield i, Result.of_stored(self.journal[key])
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

    def closing_notes(self) -> list[str]:
        """Once the trials have run, tell the user of any that another version finished. Returns that, for the page."""
        if not self.recheck:
            return []
        self.progress.note(self.recheck.note)
        return [self.recheck.note]

    def _is_done(self, key: str) -> bool:
        """Whether the journal has a result for this key. Another version's failure is none: it may have been mended."""
        is_retried = self.recheck is not None and self.recheck.retries(key)
        return key in self.journal and not is_retried

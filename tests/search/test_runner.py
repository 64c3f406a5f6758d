"""Results come from the journal if they can, and go into it if they are new."""

from dataclasses import asdict, dataclass

from hydrorun.core.errors import InputError, RunError
from hydrorun.core.workers.base import LOST, Workers
from hydrorun.search.runner import TrialRunner
from hydrorun.search.scorer import none_succeeded
from hydrorun.search.trial import FAILED, INVALID, OK, Result


@dataclass
class Counted:
    key: str
    calls: int = 0

    def __call__(self):
        self.calls += 1
        return Result(OK, reason=self.key)


def test_only_new_trials_are_run_and_equal_ones_only_once():
    journal, invalid = {"old": asdict(Result(OK, 7.0))}, Result(INVALID)
    new, old, twin = Counted("new"), Counted("old"), Counted("new")
    results = dict(TrialRunner(journal=journal).results([new, old, invalid, twin]))
    assert results == {0: Result(OK, reason="new"), 1: Result(OK, 7.0), 2: invalid, 3: Result(OK, reason="new")}
    assert (new.calls, old.calls, twin.calls) == (1, 0, 0)
    assert list(journal) == ["old", "new"]


def test_a_trial_whose_process_died_fails_but_is_left_for_resuming():
    class Dying(Workers):
        def run(self, tasks):
            return [(0, None)]

    runner = TrialRunner(Dying())
    assert list(runner.results([Counted("a")])) == [(0, Result(FAILED, reason=LOST))]
    assert runner.journal == {}


def test_only_a_fault_of_the_input_makes_a_trial_invalid():
    assert [Result.of_error(kind("why")) for kind in (InputError, RunError, ValueError)] == [
        Result(INVALID, reason="why"),
        Result(FAILED, reason="why"),
        Result(FAILED, reason="ValueError: why"),
    ]


def test_when_all_fail_the_commonest_reason_is_given():
    error = none_succeeded(Result(FAILED, reason=reason) for reason in "abb")
    assert str(error) == "All 3 trials failed; 2 times for this reason: b"

"""Another version's finished trials are kept only if this one gives the same figures."""

import json
from dataclasses import asdict, dataclass, replace

import pytest

import hydrorun
from hydrorun.core.errors import InputError
from hydrorun.search.rechecking import Recheck
from hydrorun.search.runner import TrialRunner
from hydrorun.search.trial import FAILED, OK, Result
from hydrorun.spec.experiment import Spec
from hydrorun.store.journal import Journal
from tests.helpers import NO_PLOTS
from tests.records import river

SCORED = Result(OK, 2.0, [2.0], 100, extra={"test_NSE": 0.8, "scores": [{"KGE": 0.5, "PFC": float("nan")}]})


@dataclass
class Counted:
    key: str
    result: Result
    model: str = "linear"
    path: str = "r.csv"
    calls: int = 0

    @property
    def spec(self):
        return Spec.model_validate({"data": self.path, "model": self.model})

    def __call__(self):
        self.calls += 1
        return self.result


def runner_after(**results):
    journal = {key: asdict(result) for key, result in results.items()}
    return TrialRunner(journal=journal, recheck=Recheck(dict(journal), "hydrorun 0.1", "No: {reason}."))


def test_the_latest_finished_trial_of_each_kind_is_run_again_and_the_stored_results_are_used():
    runner = runner_after(a=SCORED, b=SCORED, c=SCORED, d=SCORED)
    near = replace(SCORED, score=2.001, seconds=9.0, extra=SCORED.extra | {"test_new": 1.0})
    trials = [Counted("a", near, path="s.csv"), Counted("b", near, "elm"), *(Counted(key, near) for key in "cde")]
    assert [result.score for _, result in runner.results(trials)] == [2.0, 2.0, 2.0, 2.0, 2.001]
    assert [trial.calls for trial in trials] == [1, 1, 0, 1, 1]
    assert runner.closing_notes() == [
        "This was started by hydrorun 0.1. Of the 4 trials done before, 4 could be kept: this version ran 3 of them "
        "again, to the same scores."
    ]


def test_no_more_than_eight_are_run_again():
    trials = [Counted(key, SCORED, path=f"{key}.csv") for key in "abcdefghij"]
    list(runner_after(**dict.fromkeys("abcdefghij", SCORED)).results(trials))
    assert [trial.calls for trial in trials] == [0, 0, *[1] * 8]


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        (replace(SCORED, score=2.003), "its score went from 2 to 2.003"),
        (replace(SCORED, n=99), "it is now scored on 99 samples, not 100"),
        (replace(SCORED, extra={"scores": [{"KGE": 0.6}]}), "its KGE went from 0.5 to 0.6"),
        (Result(FAILED, reason="It diverged."), "it now has no score (It diverged)"),
    ],
)
def test_another_figure_is_refused_before_any_new_trial_is_stored(now, expected):
    runner = runner_after(a=SCORED)
    with pytest.raises(InputError) as refusal:
        list(runner.results([Counted("new", now), Counted("a", now)]))
    assert str(refusal.value) == f"No: a trial that hydrorun 0.1 finished was run again, and {expected}."
    assert list(runner.journal) == ["a"]


def test_a_trial_that_failed_in_the_other_version_is_tried_again():
    runner = runner_after(a=Result(FAILED))
    assert list(runner.results([Counted("a", SCORED)])) == [(0, SCORED)]
    assert "every trial was run anew" in runner.closing_notes()[0]


def test_a_later_versions_result_may_hold_more():
    assert Result.of_stored({"status": OK, "score": 1.0, "watts": 5}) == Result(OK, 1.0)


@pytest.mark.usefixtures("no_pages")
def test_a_sweep_goes_on_in_another_version_with_all_its_notes(station, tmp_path, monkeypatch):
    write = Journal.__setitem__

    def interrupting(journal, key, result):
        write(journal, key, result)
        raise KeyboardInterrupt

    spec = {"data": station(river(300)), "model": "pretrained", **NO_PLOTS}
    with monkeypatch.context() as patch:
        patch.setattr(Journal, "__setitem__", interrupting)
        with pytest.raises(KeyboardInterrupt):
            hydrorun.sweep(spec, tmp_path, lags=[1, 2], jobs=1)
    (start,) = tmp_path.glob("*/resume.json")
    start.write_text(json.dumps(json.loads(start.read_text()) | {"version": "0.1.9"}))

    sweep = hydrorun.resume(start.parent, jobs=1)
    assert len(Journal(sweep.folder).path.read_text().splitlines()) == len(sweep.trials) == 2
    page = sweep.report.read_text(encoding="utf-8")
    assert "started by hydrorun 0.1.9" in page
    assert "a linear regression, in the place of the pretrained network" in page
    assert "--set model=ffnn" in page

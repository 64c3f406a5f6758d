"""`reproduce --check` must notice a broken part. Each test runs one model of a real study, whole and then broken."""

import functools
import itertools
from dataclasses import replace

import pytest
import pywt

from hydrorun.core import cache
from hydrorun.features.decompositions import dwt
from hydrorun.features.decompositions import wavelet as wavelets
from hydrorun.models import ffnn
from hydrorun.models.anfis import model as anfis
from hydrorun.models.anfis import trainers
from hydrorun.models.trainers.adam import Adam
from hydrorun.scoring import metrics
from hydrorun.search import methods, selection
from hydrorun.search.trial import OK, Result
from hydrorun.studies.check import check
from hydrorun.studies.files import Files
from hydrorun.studies.plan import AS_PUBLISHED, make_plan
from hydrorun.studies.results import Results
from hydrorun.studies.study import find_studies
from tests.records import ROOT

RIVERS = ROOT.parent / "shared" / "rivers"


@functools.cache
def quick_plan(name):
    return make_plan(find_studies([name])[0], "quick", Files(RIVERS if name == "ajichai" else None), "cpu")


def wrong_figures(name, model, only_as_published=False):
    """The check's faults for one model of a study, but for the figures that were not made."""
    plan = quick_plan(name)
    plan = replace(plan, jobs=[job for job in plan.jobs if job.model == model])
    cache.forget()
    try:
        results = [
            Result(OK) if only_as_published and job.protocol != AS_PUBLISHED else job.measurement() for job in plan.jobs
        ]
    finally:
        cache.forget()  # no other test may meet what a broken part has left there
    return [fault for fault in check(Results(plan, results)).faults if "is missing" not in fault]


wrong_figures_when_whole = functools.cache(wrong_figures)


def stalled(method):
    """A trainer that repeats its first epoch, or a search that repeats its first generation."""

    def steps(*arguments):
        for first in itertools.repeat(next(method(*arguments))):  # noqa: UP028 (a search is sent its losses)
            yield first

    return steps


def stall(module, name):
    return lambda patch: patch.setattr(module, name, stalled(getattr(module, name)))


def stall_search(name):
    return lambda patch: patch.setitem(methods.METHODS, name, stalled(methods.METHODS[name]))


def draw_one_candidate(patch):
    patch.setitem(methods.METHODS, "random", lambda *given: (each[:1] for each in methods.random_search(*given)))


def freeze_premises(patch):
    patch.setattr(trainers.StepLength, "after", lambda self, error: 0.0)


def freeze_adam(patch):
    patch.setattr(Adam, "step", lambda self, gradient, rate: None)


def break_a_metric(patch):
    patch.setitem(metrics.METRICS, "PFC", metrics.Metric(lambda sample: 1.001 * metrics.pfc(sample), "low"))


def break_the_extension(patch):
    transform = pywt.dwt
    patch.setattr(pywt, "dwt", lambda values, filters, mode: transform(values, filters, "reflect"))


def leak_into_live(patch):
    live = dwt.live
    patch.setattr(dwt, "live", lambda values, issues, *rest: live(values, issues + 1, *rest))


FAULTS = {
    "metric": ("zakhrouf-ch2", "control WFFNN", break_a_metric),
    "extension": ("zakhrouf-ch2", "control WFFNN", break_the_extension),
    "live": ("zakhrouf-ch2", "control WFFNN", leak_into_live),
    "lm": ("zakhrouf-ch2", "FFNN", stall(ffnn, "levenberg_marquardt")),
    "gdm": ("zakhrouf-ch3", "FFNN", stall(ffnn, "momentum_descent")),
    "adam": ("zakhrouf-ch4", "Sidi Aich FFNN", freeze_adam),
    "premises": ("zakhrouf-ch2", "ANFIS", freeze_premises),
    "premises-on-the-papers-record": ("zhou-mackey-glass", "ANFIS(SL) 2 rules", freeze_premises),
    "ga-of-premises": ("zhou-mackey-glass", "R-ANFIS(GL) 2 rules", stall(anfis, "genetic")),
    "ga": ("zakhrouf-ch5", "FFNN", stall_search("ga")),
    "pso": ("zakhrouf-ch4", "Sidi Aich FFNN", stall_search("pso")),
    "random": ("badrzadeh-ch5", "Dingo ANFIS1", draw_one_candidate),
    "selection": ("ajichai", "WANN-ELM-GA", stall(selection, "evolve")),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_broken_part_fails_the_check(monkeypatch, fault):
    name, model, damage = FAULTS[fault]
    if name == "ajichai" and not RIVERS.is_dir():
        pytest.skip("no monthly record is bundled")
    assert wrong_figures_when_whole(name, model) == []
    monkeypatch.setattr(wavelets, "_dwt_bank", wavelets._dwt_bank.__wrapped__)
    damage(monkeypatch)
    assert any("the reference is" in each for each in wrong_figures(name, model, only_as_published=True))

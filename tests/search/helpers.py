import pandas as pd

from hydrorun.core.workers.base import Workers
from hydrorun.search.runner import TrialRunner
from hydrorun.search.tuning import Tuner
from hydrorun.spec.loading import load_spec
from hydrorun.stations.loading import load_record

SMALL_ELM = {"type": "elm", "hidden": 8, "ridge": 1e-4}
"""A quick model whose seed matters. Choosing its ridge would take most of a trial's time."""


def comparable(trials):
    return trials.drop(columns="seconds")


def spec_and_record(path, **keys):
    spec, _ = load_spec({"data": path, "model": SMALL_ELM, "lags": {"flow": 2, "rain": 1}, **keys})
    return spec, load_record(spec.data)


def tuned(path, workers=None, **keys):
    """The winning spec and the table of trials, without a run of the winner."""
    tuner = Tuner(*spec_and_record(path, **keys), TrialRunner(workers or Workers()))
    return tuner.run(), pd.DataFrame(tuner.rows())

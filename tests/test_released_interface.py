"""What users' scripts import, written as they would have written it for the first release."""

import numpy as np
import pytest

import hydrorun
from hydrorun.forecasting.progress import Progress
from hydrorun.models.base import History, Job, Model, solved
from hydrorun.models.registry import MODELS
from hydrorun.scoring.metrics import Sample, nse
from hydrorun.spec.experiment import Spec, SSASpec, WaveletSpec
from hydrorun.spec.models import ModelSpec
from hydrorun.stations.loading import load_record
from tests.helpers import NO_PLOTS
from tests.records import FIXTURES


@pytest.mark.parametrize("name", hydrorun.__all__)
def test_every_public_name_is_there(name):
    assert getattr(hydrorun, name)


def test_a_spec_can_be_built_from_its_sections():
    spec = Spec(data="river.csv", model="linear", wavelet=WaveletSpec(name="haar"), ssa=SSASpec(window=6))
    assert (list(spec.decompositions), spec.look_ahead, spec.is_pretrained) == (["wavelet", "ssa"], False, False)


def test_a_forecast_names_its_run_or_its_file(station):
    stored, from_a_file = (hydrorun.forecast(each).run for each in (FIXTURES / "format-2" / "operation", station()))
    assert (stored.name, stored.is_stored, stored.info["format"], type(stored)) == ("operation", True, 2, hydrorun.Run)
    assert (from_a_file.name, from_a_file.is_stored, len(from_a_file.series)) == ("river", False, 600)
    assert (from_a_file.info["step"], from_a_file.info["data"]) == ("1D", [{"file": "river.csv"}])
    assert (from_a_file.specs[0]["model"]["rain"], list(from_a_file.series)) == ("rain", ["time", "observed", "rain"])
    assert (str(from_a_file.step), from_a_file.kind.name, from_a_file.look_ahead) == ("1D", "flow", False)
    assert isinstance(from_a_file, hydrorun.Run)


def test_a_users_own_model_runs_alone_and_in_a_stack(station, tmp_path, monkeypatch):
    monkeypatch.setattr(ModelSpec, "family", dict(ModelSpec.family))

    class MeanSpec(ModelSpec):
        type: str = "mean"

    class Mean(Model[MeanSpec]):
        def fit(self, job: Job) -> History:
            self.weights["mean"] = job.train.targets.mean(dim=0)
            return solved(self.predict, job)

        def predict(self, inputs):
            return self.weights["mean"].expand(len(inputs), -1)

    class Tasks(Progress):
        def begin(self, task, steps=None):
            begun.append(task)

    monkeypatch.setitem(MODELS, "mean", Mean)
    begun, spec = [], {"data": {"path": station()}, "model": "mean", **NO_PLOTS}
    trained = hydrorun.fit(spec, tmp_path, progress=Tasks()).forecasts.query("phase == 'train'")
    assert nse(Sample(trained["observed"].to_numpy(), trained["forecast"].to_numpy())) == pytest.approx(0, abs=1e-9)
    assert "Training mean for t+1" in begun
    assert hydrorun.Progress is Progress

    stacked = hydrorun.fit(spec | {"model": {"type": "stack", "members": ["mean", "linear"]}}, tmp_path)
    record = load_record(Spec.model_validate(spec).data)
    np.testing.assert_allclose(stacked.series["observed"], record.observed["flow"])

import numpy as np
import torch
from torch.utils._python_dispatch import TorchDispatchMode
from typer.testing import CliRunner

from hydrorun.cli.app import app
from hydrorun.core.device import computing
from hydrorun.evaluation.experiment import Experiment
from hydrorun.models.base import TrainingJob
from hydrorun.models.registry import create_model
from hydrorun.spec.loading import load_spec
from hydrorun.spec.models import ModelSpec
from hydrorun.stations.loading import load_inputs, load_record
from hydrorun.store.model import load_model

STRATEGIES = ["miso", "mimo", "mismo", "recursive", "recurrent"]
NO_PLOTS = {"plots": {"formats": []}}


def experiment(path, data=None, **keys):
    spec, _ = load_spec({"data": {"path": path, **(data or {})}, "model": "linear", "device": "cpu", **keys})
    return Experiment(spec, load_inputs(spec))


def tables(path, data=None, **keys):
    """An experiment's tables, without a run folder."""
    return experiment(path, data, **keys).run().tables


def scores(metrics, metric, phase="test", forecaster="model"):
    """A metric by horizon."""
    rows = metrics[(metrics["forecaster"] == forecaster) & (metrics["phase"] == phase)]
    return rows.set_index("horizon")[metric]


def cli(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)


def normal(*shape, seed=0):
    return torch.randn(shape, generator=torch.Generator().manual_seed(seed), dtype=torch.float64)


def fitted(kind, train, optimizer=None, validation=None, **keys):
    """A model and its history, from samples alone."""
    spec = ModelSpec.parse({"type": kind, **keys})
    model = create_model(spec, train.inputs.shape[1], train.targets.shape[1])
    settings = spec.optimizer_from(optimizer)
    with computing():
        return model, model.fit(TrainingJob(train, validation, settings, torch.Generator().manual_seed(0)))


class LargestTensor(TorchDispatchMode):
    """Notes the size of the largest tensor that is made."""

    size = 0

    def __torch_dispatch__(self, func, types, args=(), kwargs=None):
        result = func(*args, **(kwargs or {}))
        self.size = max(self.size, result.numel() if isinstance(result, torch.Tensor) else 0)
        return result


def assert_model_gives_stored_forecasts(run):
    """The stored model, on the record cut at an issue time, repeats the stored forecast."""
    forecaster, data = load_model(run).forecaster, load_spec(run.folder / "config.yaml")[0].data
    stored = run.forecasts[run.forecasts["phase"] == ("live" if run.look_ahead else "test")]
    for issued in stored["issued"].iloc[[0, 20]]:
        record = load_record(data.model_copy(update={"end": issued.isoformat()}))
        got = forecaster.issue(record, np.array([len(record) - 1]))[0]
        np.testing.assert_allclose(
            got, stored.get("past_only", stored["forecast"])[stored["issued"] == issued], rtol=1e-6
        )

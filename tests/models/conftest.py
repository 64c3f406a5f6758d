import pandas as pd
import pytest

from hydrorun.evaluation import tables
from hydrorun.evaluation.experiment import Experiment
from hydrorun.spec.loading import load_spec
from tests.records import record_of


@pytest.fixture(scope="session")
def experiments_on(tmp_path_factory):
    """Writes and reads a frame once, and returns a function that makes an experiment on it from a spec's keys."""

    def read(frame):
        path = tmp_path_factory.mktemp("station") / "river.csv"
        frame.to_csv(path, index=False)
        record = record_of(path)
        return lambda **keys: Experiment(load_spec({"data": path, "device": "cpu", **keys})[0], record)

    return read


@pytest.fixture
def unscored(monkeypatch):
    """Leaves a run's table of metrics empty, for tests that look only at forecasts. It takes as long as a small fit."""
    monkeypatch.setattr(tables, "metric_table", lambda *arguments: pd.DataFrame())

import shutil
from datetime import datetime

import numpy as np
import pytest

import hydrorun
from tests.helpers import NO_PLOTS
from tests.records import river

KEYS = {"model": "linear", "lags": {"flow": 3, "rain": 2}, "horizons": [1, 2, 3], "intervals": [0.9], **NO_PLOTS}


@pytest.fixture(autouse=True)
def _old_records_are_current(request, monkeypatch):
    """The made-up records lie in the past. Only a test that sets the `clock` has their forecasts marked so."""
    if "clock" not in request.fixturenames:
        monkeypatch.setattr(
            "hydrorun.operation.clock.have_passed", lambda record, issue, horizons, at: np.zeros(len(horizons), bool)
        )


@pytest.fixture
def clock(monkeypatch):
    """Sets the present, from a time with the offset of the computer's zone."""

    def set_to(time):
        monkeypatch.setattr("hydrorun.operation.clock.read_clock", lambda: datetime.fromisoformat(time))

    return set_to


@pytest.fixture(scope="session")
def already_fitted():
    """Where an untouched copy of each run is kept, by the file and the keys that it was fitted with."""
    return {}


@pytest.fixture
def fit(tmp_path, tmp_path_factory, station, no_pages, already_fitted):
    """Fits a frame, by default the first 1,200 days of river(1400), into the folder runs.

    A test's first run is copied from an earlier test's, if that had the same file and keys.
    """

    def fit(frame=None, file="fitted.csv", data=None, **keys):
        path, runs = station(river(1400)[:1200] if frame is None else frame, file), tmp_path / "runs"
        key = file, path.read_bytes(), repr((data, keys))
        if key in already_fitted and not runs.exists():
            return hydrorun.load_run(shutil.copytree(already_fitted[key], runs / already_fitted[key].name))
        run = hydrorun.fit({"data": {"path": path, **(data or {})}, **KEYS, **keys}, runs)
        already_fitted[key] = shutil.copytree(run.folder, tmp_path_factory.mktemp("fitted") / run.folder.name)
        return run

    return fit

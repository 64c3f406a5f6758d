import pytest

import hydrorun
from tests.helpers import NO_PLOTS
from tests.records import river

KEYS = {"model": "linear", "lags": {"flow": 3, "rain": 2}, "horizons": [1, 2, 3], "intervals": [0.9], **NO_PLOTS}


@pytest.fixture
def fit(tmp_path, station, no_pages):
    """Fits a frame, by default the first 1,200 days of river(1400), into the folder runs."""

    def fit(frame=None, file="fitted.csv", data=None, **keys):
        path = station(river(1400)[:1200] if frame is None else frame, file)
        return hydrorun.fit({"data": {"path": path, **(data or {})}, **KEYS, **keys}, tmp_path / "runs")

    return fit

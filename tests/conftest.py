import gc
import hashlib
import os

import pytest
from hypothesis import HealthCheck, settings

from hydrorun.network.registry import DESIGNS
from hydrorun.network.weights import read_weights, weights_file
from hydrorun.stations import loading
from hydrorun.stations.reading.reader import read_station
from tests.pages import skip_pages
from tests.records import river

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

QUICK_FOLDERS = ("evaluation", "features", "forecasting", "network", "scoring", "spec", "stations")


def pytest_collection_finish():
    gc.freeze()  # or Python would keep searching torch and every test for garbage
    gc.set_threshold(100_000)


def pytest_collection_modifyitems(items):
    """The folders of small tests come last, so that the processes that share the files end together."""
    items.sort(key=lambda item: item.nodeid.split("/")[1] in QUICK_FOLDERS)


@pytest.fixture(autouse=True, scope="session")
def _no_waiting_for_the_disk():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", lambda descriptor: None)
        yield


@pytest.fixture(autouse=True)
def _plain_terminal(monkeypatch):
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE", "HYDRORUN_DEBUG"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(autouse=True, scope="session")
def _one_core_each():
    """The tests already share the cores, so further processes start only where a test asks for them."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LOKY_MAX_CPU_COUNT", "1")
        yield


@pytest.fixture
def station(tmp_path):
    """Writes a frame or text as a station file, and returns its path."""

    def write(content=None, name="river.csv", encoding="utf-8"):
        content = river() if content is None else content
        text = content if isinstance(content, str) else content.to_csv(index=False)
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


@pytest.fixture
def no_pages(monkeypatch):
    skip_pages(monkeypatch)


@pytest.fixture(scope="session")
def small_weights(tmp_path_factory):
    """The first of the bundled networks alone, which tunes and forecasts in a third of the time."""
    bundled, path = read_weights(DESIGNS[1].bundled_weights), tmp_path_factory.mktemp("weights") / "small.safetensors"
    first = {name: array[:1] for name, array in bundled.arrays.items()}
    path.write_bytes(weights_file(bundled.design, first, {"seen_until": f"{bundled.seen_until:%F}"}))
    return path


@pytest.fixture(scope="session")
def _records_read():
    return {}


@pytest.fixture(autouse=True)
def _read_each_file_once(request, monkeypatch, _records_read):
    """Outside the reader's own tests, a file of the same name and contents is parsed once for the same keys.

    The records are shared, so their values are made read-only.
    """

    def remembered(spec, key, data):
        if not os.path.isfile(spec.path):  # noqa: PTH113 (Path.is_file raises on a long name)
            return read_station(spec, key, data)
        keys = [each.model_dump_json(exclude={"path", "join"}) for each in (spec, data)]
        known_as = spec.path.name, hashlib.sha256(spec.path.read_bytes()).digest(), key, *keys
        if known_as not in _records_read:
            _records_read[known_as] = record = read_station(spec, key, data)
            for values in record.observed.values():
                values.flags.writeable = False
        return _records_read[known_as]

    if not request.node.nodeid.startswith("tests/stations/"):
        monkeypatch.setattr(loading, "read_station", remembered)

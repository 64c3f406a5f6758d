import gc

import pytest
from hypothesis import HealthCheck, settings

from tests.records import river

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # or Python would keep searching torch and every test for garbage
    gc.set_threshold(100_000)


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
    """Runs are stored without their page and plots, which take half the time of a small fit."""
    monkeypatch.setattr("hydrorun.api.fitting.publish", lambda *arguments: None)

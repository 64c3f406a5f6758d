import pytest

from hydrorun.api import single_run


@pytest.fixture
def no_page(monkeypatch):
    """Later fits write no report.html, plots or peaks, which would take a third of their time."""
    monkeypatch.setattr(single_run, "publish", lambda *_: None)

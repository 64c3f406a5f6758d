import pytest

from hydrorun.api import fitting


@pytest.fixture
def no_page(monkeypatch):
    """Later fits write no report.html, plots or peaks, which would take a third of their time."""
    monkeypatch.setattr(fitting, "publish", lambda *_: None)

import pytest

from hydrorun.store.journal import TrialsFile


@pytest.fixture(autouse=True)
def _trials_written_once(monkeypatch):
    """Nobody watches trials.csv grow, so in this process it is written only when the trials end."""
    monkeypatch.setattr(TrialsFile, "show", lambda self, rows: setattr(self, "pending", rows))
